package projections

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Proposal is a batch, with what only the log and the clock know about it.
type Proposal struct {
	*events.Batch
	Today   events.Date
	Skip    []bool                 // by index: events that were posted before
	Targets map[int]*events.Record // by index: the stored event that a reversal names
	CutOffs map[events.FundID]CutOff
}

// A row is an event on its way through admission.
type row struct {
	event  *events.Event
	index  int32       // in the batch
	date   events.Date // by which it is sorted
	posted events.Date // its own date, if it missed the cut-off
	step   step
	late   bool
	filled events.Filled
	seq    events.Seq
	target *row              // of a reversal
	value  *events.UnitValue // of a strike
}

// admitter is the work of one call to Admit.
type admitter struct {
	Proposal
	Admission
	books    State
	refusal  events.Refusal
	omitted  int
	deferred int // orders that missed the cut-off

	inspection inspection // of the row in hand

	claims map[*fund][]claim
	broken map[*fund]bool // a strike failed, so later figures would mislead

	touched map[*fund]*row // funds to try, each with the first row that gives cause
	costs   map[events.FundID]costs
}

// Admit checks a batch against the books, which it leaves as they are. It
// accepts all of the batch, or returns an [*events.Refusal].
func (s *State) Admit(p Proposal) (*Admission, error) {
	if s.asOf != 0 {
		return nil, errors.New("projections: books as of a past date take no new events")
	}
	a := &admitter{
		Proposal: p, Admission: Admission{before: s, first: s.size + 1, late: p.Late},
		books: s.fork(), claims: map[*fund][]claim{}, broken: map[*fund]bool{},
		touched: map[*fund]*row{}, costs: map[events.FundID]costs{},
	}
	if p.Unread != nil {
		a.refusal = events.Refusal{Faults: slices.Clone(p.Unread.Faults), More: p.Unread.More}
	}
	if len(p.Events) == 1 && p.Events[0].Plan != nil && p.Events[0].Type == events.Terms {
		a.takeTerms(&row{event: &p.Events[0]})
	} else if rows := a.screen(); a.refusal.Err() == nil {
		// Figures worked out around a faulty row would only add false faults.
		a.takeAll(rows)
	}
	if a.refusal.Err() != nil {
		return nil, &events.Refusal{Faults: a.refusal.Faults, More: a.refusal.More}
	}
	if a.deferred > 0 {
		a.Notices = append(a.Notices, Notice{Kind: Deferred, Message: fmt.Sprintf(
			"orders that came after the cut-off, and deal at the first strike that is still to come: %d", a.deferred)})
	}
	if a.omitted > 0 {
		a.Notices = append(a.Notices, Notice{Kind: Omitted, Message: fmt.Sprintf("and %d more notices", a.omitted)})
	}
	admission := a.Admission
	books := a.books // let go of the rest
	admission.State = &books
	return &admission, nil
}

func (a *admitter) refuse(r *row, faults ...events.Fault) {
	for _, fault := range faults {
		a.refusal.Add(a.Place(int(r.index), fault))
	}
}

// fail refuses a row whose figures could not be worked out.
func (a *admitter) fail(r *row, f *fund, err error) {
	a.broken[f] = true
	if refusal, ok := errors.AsType[*events.Refusal](err); ok {
		a.refuse(r, refusal.Faults...)
		a.refusal.More += refusal.More
		return
	}
	a.refuse(r, events.Faultf(events.OverLimit, "",
		"fund %s: a figure would pass 10^20 (%v); check the amounts and the unit value", f.terms.ID, err))
}

func (a *admitter) note(notices ...Notice) {
	for _, notice := range notices {
		if len(a.Notices) >= events.MaxFaults {
			a.omitted++
			continue
		}
		if notice.member != nobody {
			notice.Member = a.books.members.ids[notice.member]
		}
		notice.member = 0
		a.Notices = append(a.Notices, notice)
	}
}

func (a *admitter) number(r *row) {
	a.books.size++
	r.seq, a.accepted = a.books.size, append(a.accepted, r)
}

func (a *admitter) takeTerms(r *row) {
	a.refuse(r, r.event.Check()...)
	if a.refusal.Err() != nil {
		return
	}
	amendment := a.books.checkAmendment(r.event.Plan, r.event.Date)
	a.refuse(r, amendment.faults...)
	if a.refusal.Err() != nil {
		return
	}
	if !amendment.changes || len(a.Skip) > 0 && a.Skip[0] {
		a.Skipped++
		return
	}
	plan := *r.event.Plan // the caller keeps its own
	plan.Funds = slices.Clone(plan.Funds)
	a.books.amend(&plan)
	a.number(r)
	a.touchAll(r)
	for _, f := range a.books.funds {
		a.try(f)
	}
}

func (a *admitter) takeAll(rows []*row) {
	a.accepted = make([]*row, 0, len(rows))
	for _, r := range rows {
		switch {
		case r.event.Type == events.Strike:
			a.takeStrike(r)
		case r.event.Type == events.Reversal:
			a.takeReversal(r)
		case !a.checkAlive(r):
		case personal(r.event.Type):
			a.number(r)
			a.books.takePersonal(r.seq, r.event)
			if r.event.Type == events.Death {
				a.Deaths++
			}
			if r.event.Type == events.Death || describes(r.event) {
				a.touchAll(r)
			}
		case a.fill(r):
			a.takeInFunds(r)
		}
	}
	for _, f := range a.books.funds {
		a.checkClaims(f)
		a.try(f)
		a.noteCosts(f)
		if a.Deaths > 0 {
			a.noteLumpSums(f)
		}
	}
	var retractions []*row
	for _, r := range a.accepted {
		switch {
		case r.target == nil:
		case r.target.event.Type == events.Member:
			a.checkLeaver(r)
		case r.target.event.Type.Takes(events.FieldForm) || r.target.event.Type == events.Exchange:
			retractions = append(retractions, r)
		}
	}
	a.checkRetractions(retractions)
}

func (a *admitter) takeInFunds(r *row) {
	a.number(r)
	_ = a.books.eachLeg(r.event, func(leg *events.Event) error {
		f := a.books.fund(leg.Fund)
		if entry, matters, err := f.enter(a.books.entry(f, r.seq, leg), r.date, a.books.members.census); err != nil {
			a.fail(r, f, err)
		} else {
			a.review(r, leg, f, &entry, matters)
		}
		return nil
	})
}

func (a *admitter) takeReversal(r *row) {
	if r.target.seq == 0 {
		return // it is in this batch, and has been refused
	}
	a.number(r)
	if target := r.target.event; personal(target.Type) {
		a.books.undoPersonal(r.seq, r.target.seq, target)
		a.touchAll(r)
		if target.Type == events.Death {
			a.noteRevival(target)
		}
		return
	}
	_ = a.books.eachLeg(r.target.event, func(leg *events.Event) error {
		f := a.books.fund(leg.Fund)
		if a.broken[f] {
			return nil
		}
		original, undo, matters, err := a.books.reverseLeg(r.seq, r.target.seq, leg)
		if err != nil {
			a.fail(r, f, err)
			return nil
		}
		if original.effect == accrues || original.effect <= flows && original.units.Sign() > 0 {
			a.claims[f] = append(a.claims[f], claim{row: r, member: original.member})
			undo.units = events.Units{} // claimed just now
		}
		a.review(r, leg, f, &undo, matters)
		if leg.ToFund != "" {
			a.touch(r, a.books.fund(leg.ToFund))
		}
		return nil
	})
}

// review follows up an entry that a row made, for itself or to undo another.
func (a *admitter) review(r *row, subject *events.Event, f *fund, e *entry, matters bool) {
	if !matters || r.late && subject.Type == events.Valuation && e.late && e.carried.Sign() == 0 {
		a.note(Notice{
			Kind: NoEffect, Fund: subject.Fund, Date: subject.Date, member: nobody,
			Message: fmt.Sprintf("event %d is recorded, but changes no figure: it concerns a closed day's %v", r.seq, subject.Type),
		})
		return
	}
	a.claim(r, f, e)
	if f.terms.basis != nil && effects[e.effect].step != earning && effects[e.effect].step != marking || e.life != nil && (f.hasPensions || e.life.form != "" || e.life.to != nil) {
		a.touch(r, f)
	}
}
