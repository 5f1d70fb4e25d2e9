package main

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) books(ctx context.Context, view replay.View) (*projections.State, error) {
	return withLedger(ctx, a, func(l *ledger.Ledger) (*projections.State, error) { return l.Read(ctx, view) })
}

// report writes rows of the books in some view.
func report[Found, Row any](ctx context.Context, a *app, view replay.View, show func(Found) render.Report[Row], find func(*projections.State) (Found, error)) error {
	books, err := a.books(ctx, view)
	if err != nil {
		return err
	}
	found, err := find(books)
	if err != nil {
		return err
	}
	return a.emit(show(found).Write)
}

// noteOpen says which figures no strike has fixed yet.
func (a *app) noteOpen(positions []projections.Position, meaning string) {
	for _, p := range positions {
		if p.Open {
			a.say("note: fund %s: the period is open on %v, so %s", p.Fund, p.Date, meaning)
		}
		if p.WaitingOrders > 0 {
			a.say("note: fund %s: the period is open, with %s waiting for the next strike and not counted here", p.Fund, count(p.WaitingOrders, "order"))
		}
	}
}
