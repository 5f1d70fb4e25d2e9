package admit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// screen checks each event on its own against the books as they were before the
// batch, and returns the rows in the order of a day.
func (a *admitter) screen() []*row {
	if a.before.Plan == nil {
		a.refusal.Add(events.Faultf(events.BadTerms, "", "the ledger has no plan yet; run init"))
		return nil
	}
	a.screenReason()
	room := make([]row, a.Batch.Len())
	rows := make([]*row, 0, a.Batch.Len()+a.Batch.Len()/16)
	for i := range room {
		if i < len(a.Skip) && a.Skip[i] {
			continue
		}
		room[i].batch = a.Batch
		room[i].index = int32(i)
		a.inHand(&room[i], func(r *row) {
			if a.screenRow(r) {
				rows = append(rows, r)
			}
		})
	}
	rows = a.screenMembers(rows)
	a.screenReversals(rows)
	a.screenListedTwice(rows)
	return inDayOrder(rows)
}

// screenRow reports whether a row is sound enough for the checks that compare it with others.
func (a *admitter) screenRow(r *row) bool {
	if r.event().Type == events.Correction { // takeRestatement checks those
		return false
	}
	r.date = r.event().Date
	if faults := r.event().Check(); faults != nil {
		a.refuse(r, faults...)
		return false
	}
	a.screenFarFuture(r)
	a.screenCutOff(r)
	a.screenGrace(r)
	a.screenPlanAccount(r)
	a.screenEmployer(r)
	a.screenEvent(r)
	return true
}

func (a *admitter) screenReason() {
	reason := events.Event{Type: events.Reversal, Reverses: "-", Reason: a.Late}
	for _, fault := range reason.Check() {
		fault.Field = "--late"
		a.refusal.Add(fault)
	}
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
	e := r.event()
	if e.Type.Has(events.AboutMember) {
		a.screenPersonal(r)
		return
	}
	if e.Type.Has(events.MarketData) {
		a.screenMarketData(r)
		return
	}
	switch e.Type {
	case events.Terms:
		a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldType, "terms are posted on their own; use amend"))
		return
	case events.Reversal:
		return
	case events.Rebalance, events.SplitOrder:
		if !a.screenWholeAccount(r) {
			return
		}
	case events.Contribution:
		if e.Fund == "" { // its funds are known once the batch's allocations are in
			i := books.Inspection{Event: e, Terms: a.before.Funds[0].Terms}
			i.NeedPlaces()
			r.step = books.Buying
			a.refuse(r, i.Faults...)
			return
		}
	case events.Strike:
		r.step = books.Striking
		a.hasStrike = true
		a.strikes[fundDay{e.Fund, e.Date}] = r
		if e.Date > a.Today {
			a.refuse(r, books.FaultAt(e, events.FutureStrike, events.FieldDate, "is in the future; strike it on or after that day"))
		}
		if e.Fund == "" {
			r.step = books.StrikingAll
			if e.Force != "" {
				a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldFund, "missing; a strike is forced for one fund at a time"))
			}
			return
		}
	default:
	}
	f := a.before.Fund(e.Fund)
	to := a.before.Fund(e.ToFund)
	switch {
	case f == nil:
		a.refuse(r, a.before.UnknownFund(e.Fund, events.FieldFund))
	case to == nil && e.ToFund != "":
		a.refuse(r, a.before.UnknownFund(e.ToFund, events.FieldToFund))
	case e.Date < f.Terms.Start:
		a.refuse(r, notStarted(e, f))
	case e.Type != events.Strike:
		i := &a.inspection
		*i = books.Inspection{Event: e, Terms: f.Terms}
		if to != nil {
			i.To = to.Terms
		}
		i.NeedPlaces()
		i.NeedAmountForCashDate()
		i.NeedSource()
		books.Rules[e.Type].Check(i)
		a.refuse(r, i.Faults...)
		r.step = books.Effects[books.Rules[e.Type].Entry(f.Terms, e).Effect].Step
		if books.Rules[e.Type].FollowsStrike {
			r.step = books.Deciding
		}
		// Trustees meet weeks after the strike, and shore up from a day that they choose.
		if e.Date <= f.Closed && e.Type != events.Declaration && (r.step != books.Deciding || e.Date < f.Closed) {
			a.screenLate(r, f)
		}
	}
}

func notStarted(e *events.Event, f *books.Fund) events.Fault {
	return books.FaultAt(e, events.NotStarted, events.FieldDate, "fund %s starts on %v; date it on or after that", f.Terms.ID, f.Terms.Start)
}

// screenReversals ties each reversal to its target.
func (a *admitter) screenReversals(rows []*row) {
	var byRef map[string]*row
	reversed := map[[2]int64]bool{}
	for r, e := range a.withEvents(rows) {
		if e.Type != events.Reversal {
			continue
		}
		stored := a.Targets[int(r.index)].Dealing()
		if stored != nil {
			r.target = &row{own: &stored.Event, seq: stored.Seq, date: stored.Date}
		} else {
			if byRef == nil {
				byRef = a.rowsByRef(rows)
			}
			r.target = byRef[r.event().Reverses]
		}
		if !a.screenReversal(r, reversed) {
			continue
		}
		// A reversal belongs with its target, so that a strike later in the same
		// batch never sees the event.
		r.date = r.target.date
		r.step = books.Reversing
		if r.target.seq != 0 && a.books.Rules > 1 { // a stored event goes first, so that another can take its place
			r.date = 0
		}
	}
}

func (a *admitter) rowsByRef(rows []*row) map[string]*row {
	byRef := map[string]*row{}
	for r, e := range a.withEvents(rows) {
		if e.Ref != "" {
			byRef[e.Ref] = r
		}
	}
	return byRef
}

func (a *admitter) screenReversal(r *row, reversed map[[2]int64]bool) bool {
	refuse := func(code events.Code, field events.Field, format string, args ...any) bool {
		a.refuse(r, books.FaultAt(r.event(), code, field, format, args...))
		return false
	}
	if r.target == nil {
		return refuse(events.UnknownEvent, events.FieldReverses, "no event has this id or ref; find it with fundledger log")
	}
	target := r.target.event()
	key := [2]int64{int64(r.target.seq), int64(r.target.index)}
	switch {
	case target.Type.Has(events.Final):
		return refuse(events.Irreversible, events.FieldReverses, "%s", cmp.Or(irreversible[target.Type], "this type of event is final"))
	case reversed[key]:
		return refuse(events.AlreadyReversed, events.FieldReverses, "this batch reverses it twice; remove one")
	case r.event().Fund != "" && r.event().Fund != target.Fund:
		return refuse(events.Malformed, events.FieldFund, "not the fund of the event that it reverses; leave it empty")
	}
	reversed[key] = true
	if target.Type.Has(events.MarketData) {
		return a.screenMarketDataReversal(r)
	}
	if f := closedFor(a.before, target); f != nil && target.Type != events.Member {
		r.late = true
		if strings.TrimSpace(a.Late+reasonOf(r.event())) == "" {
			return refuse(events.Closed, events.FieldReverses,
				"fund %s is closed to %v; give the reversal a reason, or post with --late REASON", f.Terms.ID, f.Closed)
		}
	} else if r.target.seq != 0 && a.pastCutOff(target) {
		r.late = true
		if strings.TrimSpace(a.Late+reasonOf(r.event())) == "" {
			return refuse(events.Closed, events.FieldReverses,
				"the order's cut-off has passed; give the reversal a reason, or post with --late REASON")
		}
	}
	return true
}

// irreversible gives the cure for reversing an event that is final.
var irreversible = map[events.Type]string{
	events.Strike:     "a published unit value never changes; correct the events behind it instead",
	events.Terms:      "terms cannot be reversed; amend the plan again",
	events.User:       "use fundledger user revoke",
	events.Request:    "use fundledger reject",
	events.Decision:   "a decision stands; post the batch again, or reverse its events",
	events.Correction: "it only follows from other events; correct or reverse those",
	events.Reversal:   "a reversal cannot be reversed; post the original event again",
}

// reasonOf lets a file with only the usual columns give a reason as its memo.
func reasonOf(reversal *events.Event) string { return cmp.Or(reversal.Reason, reversal.Memo) }

func (a *admitter) screenPersonal(r *row) {
	e := r.event()
	if e.Type == events.Member {
		if e.Share.Given() && (e.Beneficiary == "" || e.Share.Sign() == 0) {
			a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldShare, "give a beneficiary with it, and more than 0; or leave it empty"))
		}
		if e.BirthDate > e.Date {
			a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldBirthDate,
				"member %s is enrolled before being born; check the year", e.Member))
		}
		for _, part := range e.Allocation.Parts() {
			if f := a.before.Fund(part.Fund); f == nil {
				a.refuse(r, a.before.UnknownFund(part.Fund, events.FieldAllocation))
			} else if !f.Terms.Accumulates() && f.Terms.Basis == nil {
				a.refuse(r, books.FaultAt(e, events.NoBasis, events.FieldAllocation,
					"fund %s has no mortality to price a pension with; %s", part.Fund, books.AddBasis))
			}
		}
	}
	if e.Type.Has(events.AboutService) {
		a.screenService(r)
	}
	if e.Type != events.Death {
		return
	}
	r.step = books.Dying
	if e.Date > a.Today {
		a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldDate, "is in the future; check the date of member %s's death", e.Member))
	}
	if f := closedFor(a.before, e); f != nil {
		a.screenLate(r, f)
	}
}

// closedFor returns a fund that an event moves and that is closed on its date.
func closedFor(s *books.State, e *events.Event) (closed *books.Fund) {
	if e.Type != events.Death {
		_ = s.EachLeg(e, func(leg *events.Event) error {
			if f := s.Fund(leg.Fund); f != nil && e.Date <= f.Closed {
				closed = f
			}
			return nil
		})
		return closed
	}
	m, known := s.Members.Indexes[e.Member]
	for _, f := range s.Funds {
		if known && e.Date <= f.Closed && (f.Holding(m).Sign() != 0 || f.Account(m) != books.BlankAccount) {
			closed = f
		}
	}
	return closed
}

func (a *admitter) screenLate(r *row, f *books.Fund) {
	r.late = true
	if strings.TrimSpace(a.Late) == "" {
		a.refuse(r, books.FaultAt(r.event(), events.Closed, events.FieldDate,
			"fund %s is closed to %v; post with --late REASON", f.Terms.ID, f.Closed))
	}
}
