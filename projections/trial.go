package projections

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// touch notes that a fund's open period must be tried before the batch is accepted.
func (a *admitter) touch(r *row, f *fund) {
	if a.touched[f] == nil {
		a.touched[f] = r
	}
}

// touchAll is for a change to the members or the terms.
func (a *admitter) touchAll(r *row) {
	for _, f := range a.books.funds {
		if f.terms.basis != nil {
			a.touch(r, f)
		}
	}
}

// try walks a fund's open period, since only that shows whether each life can be
// valued, and whether a pension can start.
func (a *admitter) try(f *fund) {
	r := a.touched[f]
	if r == nil || a.broken[f] {
		return
	}
	p, err := f.fork().walk(events.MaxDate, a.books.members.census, a.first, nil)
	if err != nil {
		a.fail(r, f, err)
		return
	}
	a.hear(r, p)
}

// hear takes what a walk found about this batch. It reports whether all is well.
func (a *admitter) hear(cause *row, p *period) bool {
	for _, found := range p.problems {
		switch {
		case found.seq >= a.first:
			a.fail(a.accepted[found.seq-a.first], p.fund, found.err)
		case found.grave:
			for _, fault := range faultsOf(found.err) {
				fault.Message = fmt.Sprintf("open event %d: %s", found.seq, fault.Message)
				a.fail(cause, p.fund, events.Refuse(fault))
			}
		default:
			continue
		}
		a.broken[a.books.fund(p.terms.ID)] = true
	}
	if p.costed > 0 {
		total := a.costs[p.terms.ID]
		a.costs[p.terms.ID] = costs{total.count + p.costed, total.cost.Add(p.cost)}
	}
	return !a.broken[a.books.fund(p.terms.ID)]
}

// costs are of the accruals that the ledger costed.
type costs struct {
	count int
	cost  events.Money
}

func (a *admitter) noteCosts(f *fund) {
	if c := a.costs[f.terms.ID]; c.count > 0 {
		a.costed = a.costed.Add(c.cost)
		a.note(Notice{
			Kind:    Costed,
			member:  nobody,
			Message: fmt.Sprintf("fund %s: accruals costed from the basis: %d, for %v", f.terms.ID, c.count, c.cost),
		})
	}
}
