// Package admit accepts or refuses a new batch. It owns the order of a batch, the
// cut-offs, and the controls on strikes and amendments. It changes only a fork of
// the books, and replay never runs it.
//
// Start with [Batch]. It screens each row alone (screen.go), applies the rows in the
// order of a day, and then tries each fund's open period (dry_run.go).
package admit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// A Proposal is a batch, with what only the log and the clock know about it.
type Proposal struct {
	*events.Batch
	Today   events.Date
	Skip    []bool                 // by index: events that were posted before
	Targets map[int]*events.Record // by index: the stored event that a reversal names
	CutOffs map[events.FundID]CutOff
	// ReversedBy holds, by index, the earlier reversal of an event whose money a row says never moved.
	ReversedBy map[int]events.Seq

	// History reads the log behind the books, from which corrections are worked out. Without
	// it, books that are under the first version of the rules stay so.
	History truehistory.Log
	// WorkedOut says that the ledger made the batch from what it owes, as in a pay run.
	WorkedOut bool
}

// admitter is the work of one call to [Batch].
type admitter struct {
	Proposal
	Admission
	books     books.State
	refusal   events.Refusal
	omitted   int
	hasStrike bool // whose notices say what each order did
	deferred  int  // orders that missed the cut-off
	graced    int  // late contributions that are owed no lost earnings

	cursor     events.Cursor    // reads the row in hand
	inspection books.Inspection // of the row in hand

	needs  map[*books.Fund][]unitsNeeded
	broken map[*books.Fund]bool // a strike failed, so later figures would mislead

	toDryRun map[*books.Fund]*row // funds to try, each with the first row that gives cause
	costs    map[events.FundID]costs

	strikes map[fundDay]*row
	begun   map[fundDay]bool

	ordersToTry map[*books.Fund]events.Date // the last day with a new order that sources or vesting may limit
	lateTotals  map[memberDay]events.Money  // of the batch's contributions

	pending pending
	changed map[membership.Index]bool // whose facts the batch changes
	named   map[events.Seq]bool       // the older events that it is known to make impossible
	failure error                     // that is no fault of the batch
}

// Batch checks a batch against the books, which it leaves as they are. It
// accepts all of the batch, or returns an [*events.Refusal].
func Batch(s *books.State, p Proposal) (*Admission, error) {
	if s.AsOf != 0 {
		return nil, errors.New("projections: books as of a past date take no new events")
	}
	a := &admitter{
		Proposal: p, Admission: Admission{batch: p.Batch, before: s, first: s.Size + 1, late: p.Late},
		cursor: p.Cursor(), books: s.Fork(), needs: map[*books.Fund][]unitsNeeded{}, broken: map[*books.Fund]bool{},
		toDryRun: map[*books.Fund]*row{}, costs: map[events.FundID]costs{},
		changed: map[membership.Index]bool{}, named: map[events.Seq]bool{},
		strikes: map[fundDay]*row{}, begun: map[fundDay]bool{},
		pending: pending{former: map[membership.Index]*membership.Person{}, transfers: map[membership.Index]bool{}},
	}
	if p.History != nil {
		a.books.Adopt(books.RulesVersion)
	}
	if p.Unread != nil {
		a.refusal = *p.Unread
		a.refusal.Faults = slices.Clone(p.Unread.Faults)
	}
	if p.Len() == 1 && p.At(0).Plan != nil && p.At(0).Type == events.Terms {
		a.takeTerms(&row{own: p.At(0)})
	} else {
		a.takeEvents()
	}
	if a.failure != nil {
		return nil, a.failure
	}
	if a.refusal.Err() != nil {
		return nil, &events.Refusal{Faults: a.refusal.Faults, More: a.refusal.More}
	}
	a.noteClosedPeriod()
	if a.deferred > 0 {
		a.Notices = append(a.Notices, books.Notice{Kind: books.Deferred, Message: fmt.Sprintf(
			"orders that came after the cut-off, and deal at the first strike that is still to come: %d", a.deferred)})
	}
	if a.graced > 0 {
		a.Notices = append(a.Notices, books.Notice{Kind: books.Deferred, Message: fmt.Sprintf(
			"late contributions within the plan's grace period or under its minimum, which buy at the next strike with no lost earnings: %d", a.graced)})
	}
	if a.omitted > 0 {
		a.Notices = append(a.Notices, books.Notice{Kind: books.Omitted, Message: fmt.Sprintf("and %d more notices", a.omitted)})
	}
	admission := a.Admission
	after := a.books // a copy, so that the admitter can be freed
	if len(a.accepted) == 0 {
		after = s.Fork() // no event says that the rules have changed
	}
	admission.State = &after
	return &admission, nil
}

func (a *admitter) refuse(r *row, faults ...events.Fault) {
	for _, fault := range faults {
		a.refusal.Add(a.Place(int(r.index), fault))
	}
}

// fail refuses a row whose figures could not be worked out.
func (a *admitter) fail(r *row, f *books.Fund, err error) {
	a.broken[f] = true
	if refusal, ok := errors.AsType[*events.Refusal](err); ok {
		a.refuse(r, refusal.Faults...)
		a.refusal.More += refusal.More
		return
	}
	a.refuse(r, events.Faultf(events.OverLimit, "",
		"fund %s: a figure would pass 10^20 (%v); check the amounts and the unit value", f.Terms.ID, err))
}

func (a *admitter) note(notices ...books.Notice) {
	for _, notice := range notices {
		if len(a.Notices) >= events.MaxFaults {
			a.omitted++
			continue
		}
		a.Notices = append(a.Notices, notice)
	}
}

func (a *admitter) number(r *row) {
	a.books.NoteCorrection(r.event(), r.late)
	a.books.Size++
	r.seq = a.books.Size
	a.accepted = append(a.accepted, r)
}

func (a *admitter) takeTerms(r *row) {
	a.refuse(r, r.event().Check()...)
	if a.refusal.Err() != nil {
		return
	}
	amendment := checkAmendment(&a.books, r.event().Plan, r.event().Date, a.books.Rules > 1 && strings.TrimSpace(a.Late) != "")
	a.refuse(r, amendment.Faults...)
	if a.refusal.Err() != nil {
		return
	}
	if !amendment.changes || len(a.Skip) > 0 && a.Skip[0] {
		a.Skipped++
		return
	}
	plan := *r.event().Plan // the caller keeps its own
	plan.Funds = slices.Clone(plan.Funds)
	r.late = amendment.late
	if r.late {
		a.screenReason()
		a.books.AmendFrom(&plan, r.event().Date)
		a.refuse(r, a.books.Plan.Check()...) // with what later amendments changed
	} else {
		a.books.Amend(&plan)
	}
	a.number(r)
	if a.books.Rules > 1 {
		a.reachMembers(r)
		a.settle()
	}
	a.markAllForDryRun(r)
	for _, f := range a.books.Funds {
		a.dryRun(f)
	}
}

func (a *admitter) takeEvents() {
	rows := a.screen()
	if a.refusal.Err() != nil { // figures worked out around a faulty row would only add false faults
		return
	}
	a.accepted = make([]*row, 0, len(rows))
	a.takeRestatement()
	for _, r := range rows {
		a.inHand(r, a.take)
	}
	a.settle()
	for _, f := range a.books.Funds {
		a.checkUnitsNeeded(f)
		a.dryRun(f)
		a.noteCosts(f)
	}
	a.tryOrders()
	a.checkService()
	for _, r := range a.accepted {
		if r.target != nil && r.target.event().Type == events.Member {
			a.checkEnrolmentReversal(r)
		}
	}
	a.warnOfShares()
	a.keepHeldSavings()
	a.warnOfUndivided()
	if a.books.Rules == 1 {
		a.checkRetractions()
	}
}

func (a *admitter) take(r *row) {
	switch kind := r.event().Type; {
	case kind == events.Strike:
		a.settle()
		a.takeStrike(r)
	case kind.Has(events.MarketData):
		a.takeMarketData(r)
	case kind == events.Reversal:
		a.takeReversal(r)
	case !a.checkAlive(r):
	case kind.Has(events.AboutMember):
		a.number(r)
		a.takePersonal(r)
		if kind == events.Death {
			a.Deaths++
		}
	case a.fill(r):
		a.takeInFunds(r)
	}
}

func (a *admitter) takeInFunds(r *row) {
	a.number(r)
	corrects := false
	_ = a.books.EachLeg(r.event(), func(leg *events.Event) error {
		f := a.books.Fund(leg.Fund)
		entry, outcome, err := a.books.File(f, r.seq, leg)
		if err != nil {
			a.fail(r, f, err)
			return nil
		}
		corrects = corrects || outcome == books.NeedsCorrection
		a.review(r, leg, f, &entry, outcome)
		if to := a.books.Fund(leg.ToFund); to != nil && !to.Terms.Accumulates() && outcome == books.Booked {
			a.pending.transfers[entry.Member] = true
		}
		return nil
	})
	if corrects {
		a.cause(r, false)
	}
}

func (a *admitter) takeReversal(r *row) {
	if r.target.seq == 0 {
		return // it is in this batch, and has been refused
	}
	if earlier := a.ReversedBy[int(r.index)]; earlier != 0 {
		a.takeNoCash(r, earlier)
		return
	}
	if r.target.event().Type.Has(events.MarketData) {
		a.takeMarketData(r)
		return
	}
	a.number(r)
	if r.target.event().Type.Has(events.AboutMember) {
		a.takePersonal(r)
		return
	}
	a.warnOfMovedTransfer(r)
	corrects := a.books.CancelRefiled(r.target.seq, r.target.event())
	settled := false
	_ = a.books.EachLeg(r.target.event(), func(leg *events.Event) error {
		f := a.books.Fund(leg.Fund)
		if a.broken[f] {
			return nil
		}
		original, undo, outcome, err := a.books.Reverse(r.seq, r.target.seq, leg)
		if err != nil {
			a.fail(r, f, err)
			return nil
		}
		corrects = corrects || outcome == books.NeedsCorrection
		settled = settled || undo.SettlesClaim()
		if a.books.Rules == 1 && (original.Effect == books.Accrues || original.Effect <= books.Flows && original.Units.Sign() > 0) {
			a.needs[f] = append(a.needs[f], unitsNeeded{row: r, member: original.Member})
			undo.Units = events.Units{} // claimed just now
		}
		a.review(r, leg, f, &undo, outcome)
		if a.books.Rules > 1 && original.Member != membership.None {
			a.changed[original.Member] = true
		}
		if leg.ToFund != "" {
			a.markForDryRun(r, a.books.Fund(leg.ToFund))
		}
		return nil
	})
	// Only the member's history can say which claim a recovery was for.
	if corrects || settled && a.books.Rules > 1 {
		a.cause(r, !corrects)
	}
}

// review follows up an entry that a row made, for itself or to undo another.
func (a *admitter) review(r *row, subject *events.Event, f *books.Fund, e *books.Entry, outcome books.Outcome) {
	if outcome == books.NeedsCorrection {
		return
	}
	if outcome == books.ChangesNothing || r.late && subject.Type == events.Valuation && e.Late && e.Carried.Sign() == 0 {
		a.note(books.Notice{
			Kind: books.NoEffect, Fund: subject.Fund, Date: subject.Date,
			Message: fmt.Sprintf("event %d is recorded, but changes no figure until a restatement: it concerns a closed day's %v", r.seq, subject.Type),
		})
		return
	}
	a.noteUnitsNeeded(r, f, e)
	a.noteOrderToTry(r, subject, f, e)
	step := books.Effects[e.Effect].Step
	valuesLives := f.Terms.Basis != nil && step != books.Earning && step != books.Marking
	touchesPension := e.Pension != nil && (f.HasPensions || len(f.Strikes.Items) == 0 || f.HasCorrections() || e.SettlesClaim() || e.Pension.Form != "" || e.Pension.To != nil)
	if valuesLives || touchesPension || e.Effect == books.Declares || e.Effect == books.Details || e.Effect == books.Assigns || e.Effect == books.Awards {
		a.markForDryRun(r, f)
	}
}
