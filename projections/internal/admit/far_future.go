package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// maxDaysAhead lets an office post what it knows of the coming year, and stops a
// mistyped year.
const maxDaysAhead = 366

// screenFarFuture refuses a row with a date that is too far ahead.
func (a *admitter) screenFarFuture(r *row) {
	e := r.event()
	if a.Today == 0 || max(e.Date, e.Due, e.CashDate) <= a.Today+maxDaysAhead {
		return
	}
	if e.Type == events.Strike || e.Type == events.Death { // these cannot be ahead at all
		return
	}
	latest := a.countFrom(e) + maxDaysAhead
	if target := a.Targets[int(r.index)]; target != nil { // a stored mistake must stay reversible on its own date
		latest = max(latest, target.Date)
	}
	for _, dated := range [...]struct {
		field events.Field
		date  events.Date
	}{{events.FieldDate, e.Date}, {events.FieldDue, e.Due}, {events.FieldCashDate, e.CashDate}} {
		if dated.date > latest {
			a.refuse(r, books.FaultAt(e, events.Malformed, dated.field,
				"too far ahead, since the latest is %v; check the year, or post it nearer the day", latest))
		}
	}
}

// countFrom returns today, or the start of an event's fund if that is later. An event
// that names no fund may be meant for any.
func (a *admitter) countFrom(e *events.Event) events.Date {
	from := a.Today
	for _, f := range a.before.Funds {
		if e.Fund == "" || e.Fund == f.Terms.ID || e.ToFund == f.Terms.ID {
			from = max(from, f.Terms.Start)
		}
	}
	return from
}
