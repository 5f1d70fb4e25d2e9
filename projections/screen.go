package projections

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// screen checks each event on its own against the books as they were before the
// batch, and returns the rows in the order of a day.
func (a *admitter) screen() []*row {
	if a.before.plan == nil {
		a.refusal.Add(events.Faultf(events.BadTerms, "", "the ledger has no plan yet; run init"))
		return nil
	}
	reason := events.Event{Type: events.Reversal, Reverses: "-", Reason: a.Late}
	for _, fault := range reason.Check() {
		fault.Field = "--late"
		a.refusal.Add(fault)
	}
	room := make([]row, len(a.Events))
	rows := make([]*row, 0, len(a.Events)+len(a.Events)/16)
	for i := range a.Events {
		if i < len(a.Skip) && a.Skip[i] {
			continue
		}
		r := &room[i]
		r.event = &a.Events[i]
		r.index = int32(i)
		r.date = a.Events[i].Date
		if faults := r.event.Check(); faults != nil {
			a.refuse(r, faults...)
			continue
		}
		a.screenCutOff(r)
		a.screenEvent(r)
		rows = append(rows, r)
	}
	rows = a.screenMembers(rows)
	a.screenReversals(rows)
	return inDayOrder(rows)
}

// inDayOrder sorts by date, step and place in the batch. It sorts the runs that are
// in order already, since a payroll is a few long ones.
func inDayOrder(rows []*row) []*row {
	var runs [][]*row
	for start, end := 0, 1; start < len(rows); start, end = end, end+1 {
		for end < len(rows) && rows[end].date == rows[start].date && rows[end].step == rows[start].step && rows[end].index == rows[end-1].index+1 {
			end++
		}
		runs = append(runs, rows[start:end])
	}
	slices.SortFunc(runs, func(x, y []*row) int {
		return cmp.Or(cmp.Compare(x[0].date, y[0].date), cmp.Compare(x[0].step, y[0].step), cmp.Compare(x[0].index, y[0].index))
	})
	return slices.Concat(runs...)
}

func (a *admitter) screenEvent(r *row) {
	e := r.event
	switch e.Type {
	case events.Terms:
		a.refuse(r, faultAt(e, events.Malformed, events.FieldType, "terms are posted on their own; use amend"))
		return
	case events.Reversal:
		return
	case events.Member, events.Death:
		a.screenPersonal(r)
		return
	case events.Contribution:
		if e.Fund == "" { // its funds are known once the batch's allocations are in
			i := inspection{event: e, terms: a.before.funds[0].terms}
			i.needPlaces()
			r.step = buying
			a.refuse(r, i.faults...)
			return
		}
	case events.Strike:
		r.step = striking
		if e.Date > a.Today {
			a.refuse(r, faultAt(e, events.FutureStrike, events.FieldDate, "is in the future; strike it on or after that day"))
		}
		if e.Fund == "" {
			r.step = strikingAll
			if e.Force != "" {
				a.refuse(r, faultAt(e, events.Malformed, events.FieldFund, "missing; a strike is forced for one fund at a time"))
			}
			return
		}
	default:
	}
	f := a.before.fund(e.Fund)
	to := a.before.fund(e.ToFund)
	switch {
	case f == nil:
		a.refuse(r, a.before.unknownFund(e.Fund, events.FieldFund))
	case to == nil && e.ToFund != "":
		a.refuse(r, a.before.unknownFund(e.ToFund, events.FieldToFund))
	case e.Date < f.terms.Start:
		a.refuse(r, notStarted(e, f))
	case e.Type != events.Strike:
		i := &a.inspection
		*i = (inspection{event: e, terms: f.terms, closed: f.closed})
		if to != nil {
			i.to = to.terms
		}
		i.needPlaces()
		rules[e.Type].check(i)
		a.refuse(r, i.faults...)
		if e.Date <= f.closed {
			a.screenLate(r, f)
		}
		r.step = effects[rules[e.Type].entry(f.terms, e).effect].step
	}
}

func notStarted(e *events.Event, f *fund) events.Fault {
	return faultAt(e, events.NotStarted, events.FieldDate, "fund %s starts on %v; date it on or after that", f.terms.ID, f.terms.Start)
}

func (s *State) unknownFund(id events.FundID, field events.Field) events.Fault {
	known := make([]string, len(s.funds))
	for i, f := range s.funds {
		known[i] = string(f.terms.ID)
	}
	return events.Fault{
		Code:    events.UnknownFund,
		Field:   field.String(),
		Value:   string(id),
		Message: "not in the plan; use one of " + strings.Join(known, ", "),
	}
}

// screenReversals ties each reversal to its target.
func (a *admitter) screenReversals(rows []*row) {
	var byRef map[string]*row
	reversed := map[[2]int64]bool{}
	for _, r := range rows {
		if r.event.Type != events.Reversal {
			continue
		}
		stored := a.Targets[int(r.index)].Dealing()
		if stored != nil {
			r.target = &row{event: &stored.Event, seq: stored.Seq, date: stored.Date}
		} else {
			if byRef == nil {
				byRef = rowsByRef(rows)
			}
			r.target = byRef[r.event.Reverses]
		}
		if !a.screenReversal(r, reversed) {
			continue
		}
		// A reversal belongs with its target, so that a strike later in the same
		// batch never sees the event.
		r.date = r.target.date
		r.step = reversing
	}
}

func rowsByRef(rows []*row) map[string]*row {
	byRef := map[string]*row{}
	for _, r := range rows {
		if r.event.Ref != "" {
			byRef[r.event.Ref] = r
		}
	}
	return byRef
}

func (a *admitter) screenReversal(r *row, reversed map[[2]int64]bool) bool {
	refuse := func(code events.Code, field events.Field, format string, args ...any) bool {
		a.refuse(r, faultAt(r.event, code, field, format, args...))
		return false
	}
	if r.target == nil {
		return refuse(events.UnknownEvent, events.FieldReverses, "no event has this id or ref; find it with fundledger log")
	}
	target := r.target.event
	key := [2]int64{int64(r.target.seq), int64(r.target.index)}
	switch {
	case !reversible(target.Type):
		return refuse(events.Irreversible, events.FieldReverses, "%s", irreversible[target.Type])
	case reversed[key]:
		return refuse(events.AlreadyReversed, events.FieldReverses, "this batch reverses it twice; remove one")
	case r.event.Fund != "" && r.event.Fund != target.Fund:
		return refuse(events.Malformed, events.FieldFund, "not the fund of the event that it reverses; leave it empty")
	}
	reversed[key] = true
	if f := a.before.closedFor(target); f != nil && target.Type != events.Member {
		r.late = true
		if strings.TrimSpace(a.Late+reasonOf(r.event)) == "" {
			return refuse(events.Closed, events.FieldReverses,
				"fund %s is closed to %v; give the reversal a reason, or post with --late REASON", f.terms.ID, f.closed)
		}
	} else if r.target.seq != 0 && a.pastCutOff(target) {
		r.late = true
		if strings.TrimSpace(a.Late+reasonOf(r.event)) == "" {
			return refuse(events.Closed, events.FieldReverses,
				"the order's cut-off has passed; give the reversal a reason, or post with --late REASON")
		}
	}
	return true
}

var irreversible = map[events.Type]string{
	events.Strike:   "a published unit value never changes; correct the events behind it instead",
	events.Terms:    "terms cannot be reversed; amend the plan again",
	events.User:     "use fundledger user revoke",
	events.Request:  "use fundledger reject",
	events.Decision: "a decision stands; post the batch again, or reverse its events",
	events.Reversal: "a reversal cannot be reversed; post the original event again",
}

// reasonOf lets a file with only the usual columns give a reason as its memo.
func reasonOf(reversal *events.Event) string { return cmp.Or(reversal.Reason, reversal.Memo) }
