package main

import (
	"cmp"
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// A singleEvent is one run of a command that posts an event made from its flags.
type singleEvent struct {
	*app
	event  events.Event
	batch  events.Batch // its options
	dryRun bool
}

// singleEvent gives a command the flags that all such commands share.
func (a *app) singleEvent(command *cobra.Command, kind events.Type) *singleEvent {
	s := &singleEvent{app: a, event: events.Event{Type: kind}}
	flags := command.Flags()
	flags.Var(dateFlag(&s.event.Date), "date", "the day on which it takes effect (default today)")
	flags.Var(textFlag(&s.event.Reason, "TEXT"), "reason", "why, for the auditor")
	flags.Var(textFlag(&s.batch.Late, "REASON"), "late", "accept a date that a strike has closed")
	flags.BoolVar(&s.dryRun, "dry-run", false, "show what would change, and post nothing")
	return s
}

func (s *singleEvent) post(ctx context.Context) error {
	s.writes("nothing was posted")
	e := s.event
	e.Date = cmp.Or(e.Date, events.NewDate(time.Now().Date()))
	s.batch.Events = []events.Event{e}
	receipt, err := s.send(ctx)
	if err != nil {
		return err
	}
	return emitReceipt(s.app, receipt, func(p *page) {
		switch {
		case receipt.Posted == 0:
			p.line("This %v was posted before; nothing changed.", e.Type)
		case s.dryRun:
			p.line("Dry run: the %v of %v for member %s can be posted. Nothing was posted.", e.Type, e.Date, e.Member)
		default:
			p.line("Posted the %v of %v for member %s, as %s.", e.Type, e.Date, e.Member, span(&receipt))
		}
	})
}

func (s *singleEvent) send(ctx context.Context) (ledger.Receipt, error) {
	if !s.dryRun {
		return call(ctx, s.app, api.Batch, s.batch)
	}
	tried, err := call(ctx, s.app, api.Rehearse, api.Rehearsal{Batches: []events.Batch{s.batch}})
	if err := cmp.Or(err, tried.Refusal.Err()); err != nil {
		return ledger.Receipt{}, err
	}
	return tried.Receipts[0], nil
}
