package projections

import (
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A CutOff is how the clock stands for a fund that has one.
type CutOff struct {
	Today  events.Date // in its time zone
	Passed bool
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
		divided := e.Fund == "" && e.Type == events.Contribution // among funds that are not known yet
		if !has || !divided && (e.Fund != f.terms.ID || !rules[e.Type].entry(f.terms, e).effect.isOrder()) {
			continue
		}
		if e.Date <= f.closed && (e.Date != cutOff.Today || !cutOff.Passed) || e.Date < f.terms.Start && !divided {
			return
		}
		if from = max(from, cutOff.Today); cutOff.Passed {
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
