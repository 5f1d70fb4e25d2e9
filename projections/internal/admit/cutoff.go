package admit

import (
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A CutOff is how the clock stands for a fund that has one.
type CutOff struct {
	Today  events.Date // in its time zone
	Passed bool
}

// ordersIn reports whether an event may deal at a fund's strike. One that is divided may go to any.
func ordersIn(f *books.Fund, e *events.Event) bool {
	if e.Fund != f.Terms.ID {
		return e.ToFund == f.Terms.ID || e.Fund == "" && (e.Type == events.Contribution || f.Terms.Accumulates())
	}
	return e.ToFund != "" || books.Rules[e.Type].Entry(f.Terms, e).Effect.IsOrder()
}

// pastCutOff reports whether an order's price could be known by now.
func (a *admitter) pastCutOff(e *events.Event) bool {
	return books.HasRule(e.Type) && slices.ContainsFunc(a.before.Funds, func(f *books.Fund) bool {
		cutOff, has := a.CutOffs[f.Terms.ID]
		return has && ordersIn(f, e) && (e.Date < cutOff.Today || e.Date == cutOff.Today && cutOff.Passed)
	})
}

// screenCutOff moves an order to the first day whose cut-off is still to come, so
// that nobody deals at a price that they could know. A batch with a reason for being
// late keeps its dates. An order of a day that was closed before today stays late.
func (a *admitter) screenCutOff(r *row) {
	e := r.event()
	if len(a.CutOffs) == 0 || !books.HasRule(e.Type) {
		return
	}
	from := e.Date
	for _, f := range a.before.Funds {
		cutOff, has := a.CutOffs[f.Terms.ID]
		if !has || !ordersIn(f, e) {
			continue
		}
		if e.Date <= f.Closed && (e.Date != cutOff.Today || !cutOff.Passed) || e.Date < f.Terms.Start && e.Fund == f.Terms.ID {
			if e.Fund == f.Terms.ID {
				return
			}
			continue // another fund's price may still be open to it
		}
		from = max(from, cutOff.Today)
		if cutOff.Passed {
			from = max(from, cutOff.Today+1)
		}
	}
	switch {
	case from == e.Date:
	case strings.TrimSpace(a.Late) != "":
		r.late = true
	default:
		deferred := *e
		deferred.Date = from
		r.own = &deferred
		r.posted = e.Date
		r.date = from
		a.deferred++
	}
}
