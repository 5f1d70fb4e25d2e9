package main

import (
	"context"
	"fmt"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// submit posts one batch, or only tries it, and passes on its notices.
func (a *app) submit(ctx context.Context, batch events.Batch, dryRun bool) (ledger.Receipt, error) {
	receipt, err := withLedger(ctx, a, func(l *ledger.Ledger) (ledger.Receipt, error) {
		if !dryRun {
			return l.Post(ctx, batch)
		}
		receipts, err := l.DryRun(ctx, batch)
		if err != nil {
			return ledger.Receipt{}, err
		}
		return receipts[0], nil
	})
	a.notify("", receipt.Notices)
	return receipt, err
}

func emitReceipt(a *app, receipt ledger.Receipt, prose func(*page)) error {
	columns := receiptColumns(func(r *ledger.Receipt) *ledger.Receipt { return r })
	return emitResult(a, receipt, render.Report[ledger.Receipt]{Name: "receipt", Columns: columns, Rows: render.Each([]ledger.Receipt{receipt})}, prose)
}

func receiptColumns[Row any](of func(*Row) *ledger.Receipt) []render.Column[Row] {
	return []render.Column[Row]{
		render.Count("posted", func(r *Row) int { return of(r).Posted }),
		render.Count("skipped", func(r *Row) int { return of(r).Skipped }),
		render.Count("enrolled", func(r *Row) int { return of(r).Enrolled }),
		render.Seq("first_seq", func(r *Row) events.Seq { return of(r).First }),
		render.Seq("last_seq", func(r *Row) events.Seq { return of(r).Last }),
	}
}

// span names the events that a receipt is for.
func span(r *ledger.Receipt) string {
	if r.First == r.Last {
		return fmt.Sprintf("event %d", r.First)
	}
	return fmt.Sprintf("events %d to %d", r.First, r.Last)
}
