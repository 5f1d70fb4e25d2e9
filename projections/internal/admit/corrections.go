package admit

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/correct"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/restate"
)

// pending is what a batch has changed in members' histories since its last corrections.
type pending struct {
	causes    []correct.Cause
	elections []correct.Cause                         // of an allocation, which may reach contributions that are waiting
	former    map[membership.Index]*membership.Person // as they were known before those
	transfers map[membership.Index]bool
}

// cause notes a row that changes a member's history.
func (a *admitter) cause(r *row, booked bool) {
	a.pending.causes = append(a.pending.causes, a.causeOf(r, booked))
}

func (a *admitter) causeOf(r *row, booked bool) correct.Cause {
	cause := correct.Cause{Seq: r.seq, Subject: new(*r.event()), Booked: booked} // a copy, which outlasts the row's step
	if r.target != nil {
		cause.Subject = r.target.event()
		cause.Target = r.target.seq
		cause.NoCash = r.event().NoCash
	}
	cause.Member = a.books.Members.IndexOf(cause.Subject.Member)
	return cause
}

// takePersonal applies a fact about a member, or its reversal, and notes whether it reaches back.
func (a *admitter) takePersonal(r *row) {
	e := r.event()
	if r.target != nil {
		e = r.target.event()
	}
	members := &a.books.Members
	m := members.IndexOf(e.Member)
	known := members.Enrolled(e.Member) || r.target != nil || a.before.Members.Enrolled(e.Member)
	was := members.DetailsOn(m, e.Date)
	named := members.BeneficiariesOn(m, e.Date)
	person := members.Person(m)
	if r.target == nil {
		books.MemberRules[e.Type].Take(&a.books, r.seq, e)
	} else {
		books.MemberRules[e.Type].Undo(&a.books, r.seq, r.target.seq, e)
	}
	if e.Type == events.Death || books.Describes(e) {
		a.markAllForDryRun(r)
		a.changed[m] = true
	}
	if a.books.Rules == 1 || !known {
		return
	}
	hasLeft := person.HasLeft() || members.Person(m).HasLeft()
	is := members.DetailsOn(m, e.Date)
	closed := slices.ContainsFunc(a.books.Funds, func(f *books.Fund) bool { return e.Date <= f.Closed && f.Closed >= f.Terms.Start })
	lifeChanged := was.Birth != 0 && is.Birth != was.Birth || was.Sex != "" && is.Sex != was.Sex
	renamed := !slices.Equal(members.BeneficiariesOn(m, e.Date), named)
	switch {
	case lifeChanged, closed && (e.Type == events.Death || renamed || is.Allocation != was.Allocation):
		a.cause(r, false)
	case renamed && person.Died != 0:
		a.cause(r, false)
	case e.Type.Has(events.AboutService) && a.books.VestingMatteredSince(m, serviceFrom(e), hasLeft), is.Birth != was.Birth && a.books.VestingMatteredSince(m, 0, hasLeft):
		a.cause(r, false)
	case is.Allocation != was.Allocation:
		a.pending.elections = append(a.pending.elections, a.causeOf(r, false))
	default:
		return
	}
	if a.pending.former[m] == nil {
		a.pending.former[m] = person
	}
}

// takeNoCash takes a second reversal, which only tells a restatement that the money never moved.
func (a *admitter) takeNoCash(r *row, earlier events.Seq) {
	if !books.HasRule(r.target.event().Type) || a.books.Rules == 1 {
		a.refuse(r, books.FaultAt(r.event(), events.AlreadyReversed, events.FieldReverses, "already reversed by event %d; an event is reversed once", earlier))
		return
	}
	_ = a.books.EachLeg(r.target.event(), func(leg *events.Event) error {
		for _, id := range []events.FundID{leg.Fund, leg.ToFund} {
			if f := a.books.Fund(id); f != nil && f.EffectiveDay(earlier, leg.Date) > f.Closed {
				a.refuse(r, books.FaultAt(r.event(), events.WrongStatus, events.FieldReverses,
					"event %d reversed it, and the books take its money back at the next strike of fund %s; move no money, strike, and then post this again", earlier, id))
			}
		}
		return nil
	})
	r.late = true
	r.extra = &extras{sets: (&books.Sets{Cause: earlier}).Encode()}
	a.number(r)
}

// warnOfMovedTransfer says when it is too late to claim that a late transfer's money never moved.
func (a *admitter) warnOfMovedTransfer(r *row) {
	e := r.target.event()
	if !r.event().NoCash || e.ToFund == "" {
		return
	}
	f := a.books.Fund(e.Fund)
	if day := f.EffectiveDay(r.target.seq, e.Date); day != e.Date && day <= f.Closed {
		a.note(books.Notice{Kind: books.Corrected, Fund: e.Fund, Member: e.Member, Date: e.Date, Message: fmt.Sprintf(
			"event %d was late, and a strike has moved its money to fund %s; the next strike moves it back, in spite of --no-cash", r.target.seq, e.ToFund)})
	}
}

// reachOpenEntries makes a cause of each election that comes after a contribution which it should have divided.
func (a *admitter) reachOpenEntries() {
	if a.pending.elections == nil {
		return
	}
	latest := map[membership.Index]events.Date{}
	for _, election := range a.pending.elections {
		latest[election.Member] = 0
	}
	for _, f := range a.books.Funds {
		for i := range f.Open {
			for e := range f.Open[i].Standing {
				if _, elected := latest[e.Member]; elected && e.Effect == books.Buys && e.Seq < a.first {
					latest[e.Member] = max(latest[e.Member], f.Open[i].Date)
				}
			}
		}
	}
	for _, election := range a.pending.elections {
		if latest[election.Member] >= election.Subject.Date {
			a.pending.causes = append(a.pending.causes, election)
		}
	}
	a.pending.elections = nil
}

// reachMembers makes an amendment a cause for each member whose open entries it may change. A
// late one may change the account of anyone in a benefit fund, or under its account terms.
func (a *admitter) reachMembers(r *row) {
	seen := map[membership.Index]bool{}
	reach := func(m membership.Index) {
		if !seen[m] {
			seen[m] = true
			a.pending.causes = append(a.pending.causes, correct.Cause{Seq: r.seq, Member: m, Subject: r.event()})
		}
	}
	for _, f := range a.books.Funds {
		was := a.before.Fund(f.Terms.ID)
		if was == nil {
			continue
		}
		then, corrected := was.TermsOn(r.event().Date), f.TermsOn(r.event().Date)
		if r.late && then != corrected && (!f.Terms.Accumulates() || !then.VestsAs(corrected)) {
			for m := range membership.Index(len(f.Holdings)) {
				if f.Holding(m).Sign() != 0 || f.Account(m) != books.BlankAccount {
					reach(m)
				}
			}
		}
		newSources := f.Terms.Accumulates() && len(f.Sources) != len(was.Sources)
		if sameAccruals(was.Terms, f.Terms) && !newSources {
			continue
		}
		for i := range f.Open {
			for e := range f.Open[i].Standing {
				if e.Effect == books.Accrues || e.Effect == books.Retires || newSources && e.Member != membership.None {
					reach(e.Member)
				}
			}
		}
	}
}

func sameAccruals(a, b *books.Terms) bool {
	return a.AccrualRate.Cmp(b.AccrualRate) == 0 && a.AccrualAmount.Cmp(b.AccrualAmount) == 0 && a.Accruing == b.Accruing && a.FixedShare.Cmp(b.FixedShare) == 0 &&
		a.FixedFund == b.FixedFund && a.PaymentsPerYear == b.PaymentsPerYear
}

// settle adds the corrections that the batch needs so far. It comes before each strike, and at the end.
func (a *admitter) settle() {
	a.reachOpenEntries()
	if len(a.pending.causes) > 0 && a.refusal.Err() == nil {
		a.correct()
	}
	a.pending.causes = nil
	clear(a.pending.former)
	if len(a.pending.transfers) > 0 && a.refusal.Err() == nil {
		for _, found := range a.books.TryArrivals(a.pending.transfers) {
			if found.Seq >= a.first {
				a.refuse(a.accepted[found.Seq-a.first], books.FaultsOf(found.Err)...)
			}
		}
	}
	clear(a.pending.transfers)
}

func (a *admitter) correct() {
	first := a.accepted[a.pending.causes[0].Seq-a.first]
	if a.History == nil {
		a.refuse(first, events.Faultf(events.Closed, "", "it changes a member's history, so the proposal needs its History"))
		return
	}
	people := slices.Clone(a.books.Members.People)
	for m, person := range a.pending.former { // each has a place of its own, so the order does not matter
		if int(m) < len(people) {
			people[m] = person
		}
	}
	result, err := correct.Members(correct.Request{Books: &a.books, Log: a.logSoFar, Causes: a.pending.causes, People: people, NewFrom: a.first})
	if _, refused := errors.AsType[*events.Refusal](err); refused || errors.Is(err, events.ErrRange) {
		a.refuse(first, books.FaultsOf(err)...)
		return
	}
	if err != nil {
		a.failure = err
		return
	}
	for _, found := range result.Problems {
		for _, fault := range books.FaultsOf(found.Err) {
			if found.Seq >= a.first {
				a.refuse(a.accepted[found.Seq-a.first], fault)
				continue
			}
			fault.Message = fmt.Sprintf("event %d: %s", found.Seq, fault.Message)
			a.refuse(first, fault)
		}
	}
	for _, m := range result.Members {
		a.changed[m] = true
	}
	a.note(result.Notices...)
	a.screenLateService(result.Corrections)
	a.takeCorrections(first, result.Corrections)
}

func (a *admitter) takeCorrections(cause *row, corrections []books.Correction) {
	for i := range corrections {
		c := &corrections[i]
		r := &row{own: &c.Event, index: cause.index, extra: &extras{sets: c.Sets.Encode()}}
		a.number(r)
		f := a.books.Fund(c.Fund)
		if err := a.books.Correct(r.seq, r.event(), r.extras().sets); err != nil {
			a.failure = err
		}
		a.markForDryRun(cause, f)
	}
}

// logSoFar is the stored log, followed by the rows that have been accepted.
func (a *admitter) logSoFar(members ...events.MemberID) iter.Seq2[*events.Record, error] {
	return func(yield func(*events.Record, error) bool) {
		for record, err := range a.History(members...) {
			if err == nil && record.Seq >= a.first {
				break
			}
			if !yield(record, err) || err != nil {
				return
			}
		}
		sofar := a.Admission
		sofar.State = &a.books
		for record := range sofar.Records() {
			if !yield(record, nil) {
				return
			}
		}
	}
}

// takeRestatement takes a batch's correction events. Only a restatement can say what they set,
// so they must be the ones that it finds now.
func (a *admitter) takeRestatement() {
	var stated []int
	for i, e := range a.All() {
		if e.Type == events.Correction {
			stated = append(stated, i)
		}
	}
	if stated == nil {
		return
	}
	r := &row{own: a.At(stated[0]), index: int32(stated[0])}
	refuse := func() {
		a.refuse(r, books.FaultAt(r.event(), events.Malformed, events.FieldType,
			"only the ledger works these out; use fundledger correct, reverse or restate --post"))
	}
	if a.History == nil || r.event().Source != events.Restatement {
		refuse()
		return
	}
	result, err := restate.Run(a.before, a.History())
	if err != nil {
		a.failure = err
		return
	}
	same := func(index int, c books.Correction) bool { return a.At(index).Content() == c.Content() }
	comeFirst := stated[len(stated)-1] == len(stated)-1
	if !comeFirst || !slices.EqualFunc(stated, result.Corrections, same) {
		refuse()
		return
	}
	a.takeCorrections(r, result.Corrections)
}

// noteClosedPeriod says when a batch has changed a closed period in a way that may have cost others.
func (a *admitter) noteClosedPeriod() {
	changes := func(r *row) bool {
		return r.late || r.extras().sets != "" && r.event().Source != events.Restatement && r.event().Units.Given()
	}
	if a.books.Rules > 1 && slices.ContainsFunc(a.accepted, changes) {
		a.note(books.Notice{Kind: books.Corrected, Message: "this changes a closed period, so compensation may be due; see fundledger restate --members"})
	}
}

// heldUnitsBefore reports whether a member has had anything in a fund.
func (a *admitter) heldUnitsBefore(m membership.Index, f *books.Fund) bool {
	if f.Account(m) != books.BlankAccount || m == f.PlanAccount {
		return true
	}
	id := a.books.Members.ID(m)
	for record, err := range a.History(id) {
		if err != nil {
			return false
		}
		inFund := func(part events.Part) bool { return part.Fund == f.Terms.ID }
		if record.Member == id && books.HasRule(record.Type) && (record.Fund == f.Terms.ID || slices.ContainsFunc(record.Allocation.Parts(), inFund)) {
			return true
		}
	}
	return false
}
