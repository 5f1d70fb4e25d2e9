package admit

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// markForDryRun notes that a fund's open period must be tried before the batch is accepted.
func (a *admitter) markForDryRun(r *row, f *books.Fund) {
	if a.toDryRun[f] == nil {
		a.toDryRun[f] = r
	}
}

// markAllForDryRun is for a change to the members or the terms.
func (a *admitter) markAllForDryRun(r *row) {
	for _, f := range a.books.Funds {
		if f.Terms.Basis != nil {
			a.markForDryRun(r, f)
		}
	}
}

// dryRun walks a fund's open period, since only that shows whether each life can be
// valued, and whether a pension can start.
func (a *admitter) dryRun(f *books.Fund) {
	r := a.toDryRun[f]
	if r == nil || a.broken[f] {
		return
	}
	p, err := f.Fork().Walk(events.MaxDate, a.books.Members.View, a.first, nil)
	if err != nil {
		a.fail(r, f, err)
		return
	}
	if a.takeFindings(r, p) {
		a.warnOfPaymentsByHand(p)
	}
}

// takeFindings takes what a walk found about this batch. It reports whether all is well.
func (a *admitter) takeFindings(cause *row, p *books.Period) bool {
	for _, found := range p.Problems {
		switch {
		case found.Seq >= a.first:
			a.fail(a.accepted[found.Seq-a.first], p.Fund, found.Err)
		case found.Fatal:
			for _, fault := range books.FaultsOf(found.Err) {
				fault.Message = fmt.Sprintf("open event %d: %s", found.Seq, fault.Message)
				a.fail(cause, p.Fund, events.Refuse(fault))
			}
		default:
			continue
		}
		a.broken[a.books.Fund(p.Terms.ID)] = true
	}
	for _, found := range p.Lapsed {
		if found.Seq < a.first && a.changed[found.Member] && !a.named[found.Seq] && p.End == events.MaxDate { // a strike names its own
			a.named[found.Seq] = true
			a.note(books.Notice{
				Kind:    books.Lapsed,
				Fund:    p.Terms.ID,
				Date:    p.Closed + 1,
				Member:  p.Members.ID(found.Member),
				Message: fmt.Sprintf("open event %d has no effect: %v", found.Seq, found.Err),
			})
		}
	}
	if p.Costed > 0 {
		total := a.costs[p.Terms.ID]
		a.costs[p.Terms.ID] = costs{total.count + p.Costed, total.cost.Add(p.Cost)}
	}
	return !a.broken[a.books.Fund(p.Terms.ID)]
}

// costs are of the accruals that the ledger costed.
type costs struct {
	count int
	cost  events.Money
}

func (a *admitter) noteCosts(f *books.Fund) {
	if c := a.costs[f.Terms.ID]; c.count > 0 {
		a.note(books.Notice{
			Kind:    books.Costed,
			Message: fmt.Sprintf("fund %s: accruals costed from the basis: %d, for %v", f.Terms.ID, c.count, c.cost),
		})
	}
}
