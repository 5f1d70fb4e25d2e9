package projections

import (
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A CutOff is how the clock stands for a fund that has one.
type CutOff struct {
	Today  events.Date // in its time zone
	Passed bool
}

// ordersIn reports whether an event may deal at a fund's strike. One that is divided may go to any.
func ordersIn(f *fund, e *events.Event) bool {
	if e.Fund != f.terms.ID {
		return e.ToFund == f.terms.ID || e.Fund == "" && e.Type == events.Contribution
	}
	return e.ToFund != "" || rules[e.Type].entry(f.terms, e).effect.isOrder()
}

// pastCutOff reports whether an order's price could be known by now.
func (a *admitter) pastCutOff(e *events.Event) bool {
	return hasRule(e.Type) && slices.ContainsFunc(a.before.funds, func(f *fund) bool {
		cutOff, has := a.CutOffs[f.terms.ID]
		return has && ordersIn(f, e) && (e.Date < cutOff.Today || e.Date == cutOff.Today && cutOff.Passed)
	})
}

// screenCutOff moves an order to the first day whose cut-off is still to come, so
// that nobody deals at a price that they could know. A batch with a reason for being
// late keeps its dates. An order of a day that was closed before today stays late.
func (a *admitter) screenCutOff(r *row) {
	e := r.event
	if len(a.CutOffs) == 0 || !hasRule(e.Type) {
		return
	}
	from := e.Date
	for _, f := range a.before.funds {
		cutOff, has := a.CutOffs[f.terms.ID]
		if !has || !ordersIn(f, e) {
			continue
		}
		if e.Date <= f.closed && (e.Date != cutOff.Today || !cutOff.Passed) || e.Date < f.terms.Start && e.Fund == f.terms.ID {
			if e.Fund == f.terms.ID {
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
		deferred.Date, r.event, r.posted, r.date = from, &deferred, e.Date, from
		a.deferred++
	}
}
