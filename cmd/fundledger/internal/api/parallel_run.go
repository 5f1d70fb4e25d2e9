package api

import (
	"context"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// reconcilePayments holds a pay list against what was paid on a date, together with what a pay
// run on that date would still pay. So it gives the same answer before and after the run.
func reconcilePayments(ctx context.Context, s *Session, r Reconciliation) ([]replay.Difference, error) {
	if r.AsOf != 0 {
		return nil, Problemf(client.BadRequest, "as_of: not used with pay_date; leave it out")
	}
	books, err := s.Books(ctx, replay.View{At: s.at(r.At)})
	if err != nil {
		return nil, err
	}
	unpaid, _, err := books.PayRunWithInterest(r.PayDate, r.Fund, s.historyTo(ctx, books.Size()))
	if err != nil {
		return nil, err
	}
	unpaid = slices.DeleteFunc(unpaid, func(e events.Event) bool { return e.Type == events.SetOff }) // no money is sent
	paid, err := paidUpTo(ctx, s, PaymentsQuery{Date: r.PayDate, Fund: r.Fund}, books.Size())
	if err != nil {
		return nil, err
	}
	listed := slices.DeleteFunc(slices.Clone(r.Balances), func(b events.Balance) bool {
		return r.Fund != "" && b.Fund != "" && b.Fund != r.Fund
	})
	return replay.ReconcilePayments(books.Plan(), r.PayDate, append(paid, unpaid...), listed, r.Tolerance)
}

// historyTo reads the log up to an event. It yields everyone's records, whoever is asked for.
func (s *Session) historyTo(ctx context.Context, last events.Seq) projections.History {
	return func(...events.MemberID) iter.Seq2[*events.Record, error] {
		return func(yield func(*events.Record, error) bool) {
			for record, err := range s.Ledger.Events(ctx, 1) {
				if err == nil && record.Seq > last || !yield(record, err) {
					return
				}
			}
		}
	}
}
