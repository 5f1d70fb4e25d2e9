package api

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A Reversal cancels events by number, id or ref, or the whole batch of one.
type Reversal struct {
	Events []string `json:"events"`
	Reason string   `json:"reason"`
	Batch  bool     `json:"batch,omitzero"`
	NoCash bool     `json:"no_cash,omitzero"`
	DryRun bool     `json:"dry_run,omitzero"`
}

// Reverse cancels events that were posted in error.
var Reverse = receipted(write(events.Poster, "reverse", "reversals", "Cancel events that were posted in error"),
	func(ctx context.Context, s *Session, r Reversal) (ledger.Receipt, error) {
		if len(r.Events) == 0 || r.Batch && len(r.Events) > 1 {
			return ledger.Receipt{}, Problemf(client.BadRequest, "events: give the numbers, ids or refs, or with batch just one")
		}
		return s.writer().Cancel(ctx, ledger.Cancellation(r))
	})

// Corrected is the receipt of a correction, with its reversal and the corrected event.
type Corrected struct {
	ledger.Receipt
	Events []events.Event `json:"events"`
}

// Correct reverses an event and posts it again with some fields changed.
var Correct = define(write(events.Poster, "correct", "corrections", "Reverse an event and post it again with some fields changed"), correct).
	shown(func(_ ledger.Correction, c Corrected) Table { return ReceiptTable(c.Receipt).Write })

func correct(ctx context.Context, s *Session, c ledger.Correction) (Corrected, error) {
	if c.Event == "" {
		return Corrected{}, missing("event")
	}
	plan, err := Plan.do(ctx, s, None{})
	if err == nil {
		c.Set, err = readValues(plan, c.Set)
	}
	if err != nil {
		return Corrected{}, err
	}
	posted, receipt, err := s.writer().Correct(ctx, c)
	return Corrected{receipt, append([]events.Event{}, posted...)}, err
}

// readValues reads fields' values as tolerantly as in a file. It leaves a name that is
// no field for the ledger to refuse, which knows the fields of the event.
func readValues(plan events.Plan, given map[string]string) (map[string]string, error) {
	values := maps.Clone(given)
	faults := new(events.Refusal)
	for _, field := range events.Fields() {
		text, is := given[field.String()]
		if !is {
			continue
		}
		value, err := intake.ReadValue(plan, field, text)
		if refusal, refused := errors.AsType[*events.Refusal](err); refused {
			faults.Add(refusal.Faults...)
		}
		values[field.String()] = value
	}
	return values, faults.Err()
}

// An OwedQuery picks a view, and one person or all.
type OwedQuery struct {
	replay.View
	Paging
	Member events.MemberID `json:"member,omitzero"`
}

// Owed lists what is due and unpaid, in transit, payable on a death, or overpaid.
var Owed = list(read("owed", "owed", "What is due and unpaid, in transit, payable on a death, or overpaid"), OwedTable, owed)

// OwedTable has a row for each person, fund and kind of debt.
func OwedTable(debts []projections.Debt) render.Report[projections.Debt] {
	type row = projections.Debt
	return render.Report[row]{Name: "owed", Rows: render.Each(debts), Columns: []render.Column[row]{
		render.Text("member", func(d *row) events.MemberID { return d.Member }),
		render.Text("fund", func(d *row) events.FundID { return d.Fund }),
		render.Text("kind", func(d *row) projections.DebtKind { return d.Kind }),
		render.Number("amount", func(d *row) events.Money { return d.Amount }),
	}}
}

// PersonalChangesTable has a row for each thing that a batch changes for a person.
func PersonalChangesTable(changes []projections.Change) render.Report[projections.Change] {
	type row = projections.Change
	return render.Report[row]{Name: "changes", Rows: render.Each(changes), Columns: []render.Column[row]{
		render.Text("member", func(c *row) events.MemberID { return c.Member }),
		render.Text("fund", func(c *row) events.FundID { return c.Fund }),
		render.Text("what", func(c *row) projections.Aspect { return c.What }),
		render.Text("before", func(c *row) string { return c.Before }),
		render.Text("after", func(c *row) string { return c.After }),
	}}
}

// WithoutChanges returns a result with a notice in place of its receipts' changes. A short
// request can change everyone in the plan, and its answer must still fit in a message.
func WithoutChanges(result any) any {
	switch r := result.(type) {
	case ledger.Receipt:
		return withoutChanges(r)
	case Posted:
		r.Receipt = withoutChanges(r.Receipt)
		return r
	case Paid:
		r.Receipt = withoutChanges(r.Receipt)
		return r
	case Corrected:
		r.Receipt = withoutChanges(r.Receipt)
		return r
	case MadeGood:
		r.Receipt = withoutChanges(r.Receipt)
		return r
	case Remitted:
		if r.Register != nil {
			r.Register = &ledger.Register{Remittance: r.Register.Remittance}
			r.Notices = append(slices.Clip(r.Notices), projections.Notice{
				Kind: projections.Omitted, Message: "the payments are too many for a message; HTTP gives them all",
			})
		}
		return r
	case ledger.Review:
		r.Receipt = withoutChanges(r.Receipt)
		return r
	case Rehearsed:
		r.Receipts = slices.Clone(r.Receipts)
		for i, receipt := range r.Receipts {
			r.Receipts[i] = withoutChanges(receipt)
		}
		return r
	default:
		return result
	}
}

func withoutChanges(r ledger.Receipt) ledger.Receipt {
	if len(r.Changes) > 0 {
		r.Notices = append(slices.Clip(r.Notices), projections.Notice{
			Kind:    projections.Omitted,
			Message: fmt.Sprintf("the %d changes for each person are too many for a message; HTTP gives them all", len(r.Changes)),
		})
	}
	r.Changes = nil
	return r
}
