// Package truehistory runs what the books would be had no mistake been made: every event that
// stands, at its own date, under the terms and the members' details of that date. It has no
// formulas of its own. It files events and strikes with package books, as a replay does.
//
// A [Run] is either of the whole plan, when it works out unit values afresh, or of a few members,
// when it takes them as they stand. Start with [Run.File], and then [Run.Differences].
package truehistory

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// A Log yields stored events in order. Given members, it may leave out any event that names
// none of them and is no reversal.
type Log func(members ...events.MemberID) iter.Seq2[*events.Record, error]

// A Holder is a member in a fund.
type Holder struct {
	Fund   events.FundID
	Member membership.Index
}

// Actual is the real books, as at each fund's last strike with the corrections since.
type Actual struct {
	books.State
	Periods []*books.Period // in the order of the funds
}

// NewActual takes the corrections into a copy of the books.
func NewActual(s *books.State) (*Actual, error) {
	actual := &Actual{State: s.Fork()}
	for i, f := range s.Funds {
		p, err := f.AfterCorrections(s.Members.View)
		if err != nil {
			return nil, fmt.Errorf("fund %s: %w", f.Terms.ID, err)
		}
		actual.Funds[i] = p.Fund
		actual.Periods = append(actual.Periods, p)
	}
	return actual, nil
}

// A Run is one true history.
type Run struct {
	Books    books.State
	Observer books.Observer
	Until    events.Date // if set, no later strike is repeated

	// Outside is the money that members' closed orders brought into the plan, less what they really took out.
	Outside map[Holder]events.Money

	given      map[Holder][]books.Entry // the closed openings and adjustments of units
	reassigned map[Holder]events.Units  // by forfeitures and splits

	Problems, Lapsed []books.Problem
	Notices          []books.Notice

	actual   *Actual
	known    books.State // the actual terms, with this run's members
	whole    bool
	newFrom  events.Seq
	paid     map[legKey]events.Money // by each closed withdrawal, in fact
	openLegs map[legKey]*events.Event
}

type legKey struct {
	fund events.FundID
	seq  events.Seq
}

// OfPlan starts a run of every member and every price.
func OfPlan(actual *Actual) *Run {
	r := newRun(actual, actual.Members.People)
	r.whole = true
	for i, f := range actual.Funds {
		r.Books.Funds[i] = books.NewFund(f.TermsOn(f.Terms.Start), books.RulesVersion)
		r.Books.Funds[i].NameAs(f)
	}
	r.Books.Securities = new(securities.Book)
	r.Books.Securities.Adopt(actual.Plan)
	r.Books.Link()
	for m := range membership.Index(len(actual.Members.IDs)) {
		r.include(m)
	}
	return r
}

// OfMembers starts a run of a few members, as some people are known to be. Events from
// newFrom are of a batch that is being admitted.
func OfMembers(actual *Actual, members []membership.Index, people []*membership.Person, newFrom events.Seq) *Run {
	r := newRun(actual, people)
	r.newFrom = newFrom
	for i, f := range actual.Funds {
		r.Books.Funds[i] = books.NewPart(f)
		r.Books.Funds[i].RepeatValuation()
	}
	r.Books.LinkAccounts()
	for _, m := range members {
		r.include(m)
	}
	return r
}

func newRun(actual *Actual, people []*membership.Person) *Run {
	r := &Run{
		Outside:    map[Holder]events.Money{},
		given:      map[Holder][]books.Entry{},
		reassigned: map[Holder]events.Units{},
		actual:     actual,
		known:      actual.State,
		paid:       map[legKey]events.Money{},
		openLegs:   map[legKey]*events.Event{},
	}
	r.known.Members = actual.Members.Fork()
	r.known.Members.People = people
	r.Books = books.State{Plan: actual.Plan, Rules: books.RulesVersion, Members: r.known.Members.Fork(), Funds: make([]*books.Fund, len(actual.Funds))}
	return r
}

// ampleUnits stand for what other members have forfeited. Only the change in that account can be read from a run of a few.
var ampleUnits, _ = events.ParseUnits("1000000000000000")

// include gives the run a member's death, and the payments of which only the real books have a record.
func (r *Run) include(m membership.Index) {
	for i, f := range r.Books.Funds {
		if r.Books.Members.Person(m).Died != 0 {
			f.DeathsToSettle.Add(m)
		}
		if r.Books.Plan.Accounts != nil {
			f.ReviewEmployment(m, r.Books.Members.Person(m))
		}
		if m == f.PlanAccount && !r.whole && f.Terms.Accumulates() {
			_ = f.MoveHolding(m, ampleUnits) // far below the limit
		}
		actual := r.actual.Funds[i].Account(m)
		if actual.PaidAtStrike.Sign() != 0 {
			f.EditAccount(m, func(a *books.Account) { a.PaidAtStrike = actual.PaidAtStrike })
		}
		if actual.ShortpaidByHand.Sign() != 0 && !r.whole {
			f.EditAccount(m, func(a *books.Account) { a.ShortpaidByHand = actual.ShortpaidByHand })
		}
		// Without a basis, only the claim shows that a recovery was not for a pension run by hand.
		if f.Terms.Basis == nil && actual.HasClaim(m) {
			f.EditAccount(m, func(a *books.Account) { a.OpenClaim(m) })
		}
	}
}

// Counts reports whether a stored event that stands is part of the true history. What only
// made a mistake good is not, but a payment always is.
func Counts(record *events.Record) bool {
	makesGood := record.Source == events.Restatement && (record.Type == events.Adjustment || record.Type == events.Repricing)
	return books.HasRule(record.Type) && !makesGood
}

// Legs returns what a stored event is in each fund, with whatever the ledger filled in worked out afresh.
func (r *Run) Legs(record *events.Record) []events.Event {
	record = record.Dealing()
	if record.Type == events.SplitOrder { // how its amount is divided is part of the order
		return r.StoredLegs(record)
	}
	posted := record.Posted()
	filled, _ := r.known.Fill(&posted)
	if !books.HasLegs(filled) && filled.Fund != "" {
		return []events.Event{*filled}
	}
	legs := r.known.Legs(filled)
	unusable := func(leg events.Event) bool {
		f := r.known.Fund(leg.Fund)
		return f == nil || leg.Date < f.Terms.Start
	}
	if filled.Allocation == "" && filled.Fund == "" || slices.ContainsFunc(legs, unusable) {
		return r.StoredLegs(record)
	}
	return legs
}

// StoredLegs returns what a stored event was in each fund when it was posted.
func (r *Run) StoredLegs(record *events.Record) []events.Event {
	e := &record.Dealing().Event
	if !books.HasLegs(e) {
		return []events.Event{*e}
	}
	return r.known.Legs(e)
}

// File enters an event at its own date. Every event is filed, in log order, before the first strike.
func (r *Run) File(seq events.Seq, legs []events.Event) error {
	for i := range legs {
		if err := r.fileLeg(seq, &legs[i]); err != nil {
			return fmt.Errorf("event %d: %w", seq, err)
		}
	}
	return nil
}

// DayOf returns the day on which a leg counts in the true history.
func (r *Run) DayOf(seq events.Seq, leg *events.Event) events.Date {
	actual := r.actual.Fund(leg.Fund)
	e := r.Books.EntryFor(actual, seq, leg)
	return dayOf(actual, &e, leg.Date)
}

// dayOf is an entry's own date, but a late order's money has not moved until it has dealt.
func dayOf(actual *books.Fund, e *books.Entry, date events.Date) events.Date {
	if effective := actual.EffectiveDay(e.Seq, date); effective > actual.Closed && e.Effect.IsOrder() && e.IsBookedLate() {
		return effective
	}
	return date
}

func (r *Run) fileLeg(seq events.Seq, leg *events.Event) error {
	f := r.Books.Fund(leg.Fund)
	actual := r.actual.Fund(leg.Fund)
	key := legKey{f.Terms.ID, seq}
	e := r.Books.EntryFor(f, seq, leg)
	outside := e.Effect.IsOrder() && e.IsBookedLate()
	day := dayOf(actual, &e, leg.Date)
	holder := Holder{f.Terms.ID, e.Member}
	switch {
	case day > actual.Closed:
		r.openLegs[key] = new(*leg)
	case outside && e.Effect == books.Sells:
		_, amount := actual.RealDeal(&e, leg.Date)
		r.paid[key] = amount.Neg()
		r.Outside[holder] = r.Outside[holder].Add(amount)
	case e.Effect == books.BringsIn, (e.Effect == books.Opens || e.Effect == books.Flows) && e.Units.Sign() != 0:
		r.given[holder] = append(r.given[holder], e)
	case outside && !r.whole:
		r.Outside[holder] = r.Outside[holder].Add(e.Amount)
	}
	if day != leg.Date {
		e.Late = true
		f.Open.Day(day).Entries.Add(e)
		return nil
	}
	_, _, err := r.Books.File(f, seq, leg)
	return err
}

// UnitsGiven returns the units that closed openings, adjustments, forfeitures and splits gave a member, with no money.
func (r *Run) UnitsGiven(holder Holder) events.Units {
	units := r.reassigned[holder]
	for _, e := range r.given[holder] {
		units = units.Add(r.Books.Fund(holder.Fund).UnitsMovedBy(&e))
	}
	return units
}

// onMove holds each withdrawal against what it really paid.
func (r *Run) onMove(p *books.Period, m *books.Move) {
	if m.Kind == books.Dealt && m.Entry.Effect == books.Sells {
		paid, known := r.paid[legKey{p.Terms.ID, m.Entry.Seq}]
		if short := m.Amount.Neg().Sub(paid); known && short.Sign() != 0 {
			p.EditAccount(m.Member, func(a *books.Account) { a.Shortpaid = a.Shortpaid.Add(short) })
		}
	}
	if m.Kind == books.Reassigned {
		holder := Holder{p.Terms.ID, m.Member}
		r.reassigned[holder] = r.reassigned[holder].Add(m.Units)
	}
	if r.Observer.OnMove != nil {
		r.Observer.OnMove(p, m)
	}
}

// A Strike is one of the real books' strikes.
type Strike struct {
	*books.ClosedPeriod
	Fund *books.Fund // in the run
}

// Strikes repeats every strike, in log order. In a run of the whole plan, before sees each period just before it closes.
func (r *Run) Strikes(before func(Strike, *books.Period)) error {
	var strikes []Strike
	for i, f := range r.actual.Funds {
		for at := range f.Strikes.Items {
			if r.Until == 0 || f.Strikes.Items[at].Date <= r.Until {
				strikes = append(strikes, Strike{&f.Strikes.Items[at], r.Books.Funds[i]})
			}
		}
	}
	slices.SortFunc(strikes, func(a, b Strike) int { return cmp.Compare(a.Seq, b.Seq) })
	observer := r.Observer
	observer.OnMove = r.onMove
	for at := range strikes {
		heldFundsFirst(strikes[at:])
		if err := r.strike(strikes[at], &observer, before); err != nil {
			return explained(strikes[at], err)
		}
	}
	return nil
}

// heldFundsFirst brings to the front a strike of the same batch and day that the first one
// needs. The real books had them in another order if the holding was not known then.
func heldFundsFirst(strikes []Strike) {
	together := 1
	for together < len(strikes) && strikes[together].Batch == strikes[0].Batch && strikes[together].Date == strikes[0].Date {
		together++
	}
	for range together - 1 { // funds that hold each other have no right order
		held := strikes[0].Fund.HeldFunds(strikes[0].Date)
		at := slices.IndexFunc(strikes[:together], func(s Strike) bool { return slices.Contains(held, s.Fund) })
		if at < 0 {
			return
		}
		strikes[0], strikes[at] = strikes[at], strikes[0]
	}
}

func (r *Run) strike(strike Strike, observer *books.Observer, before func(Strike, *books.Period)) (err error) {
	var p *books.Period
	if r.whole {
		strike.Fund.TakeTerms(strike.Terms)
		p, err = strike.Fund.Walk(strike.Date, r.Books.Members.View, 0, observer)
		if err != nil {
			return err
		}
		before(strike, p)
		_, err = p.Strike(strike.Seq)
	} else {
		p, err = strike.Fund.StrikePart(r.Books.Members.View, r.newFrom, observer)
	}
	if err != nil || p == nil {
		return err
	}
	joined, err := r.Books.SendTransfers(p, strike.Batch)
	for _, period := range append(joined, p) {
		r.Problems = append(r.Problems, period.Problems...)
		r.Lapsed = append(r.Lapsed, period.Lapsed...)
		r.Notices = append(r.Notices, period.Notices...)
	}
	return err
}

func explained(strike Strike, err error) error {
	fault := books.FaultsOf(err)[0]
	fault.Message = fmt.Sprintf("the strike of %v cannot be restated, with its corrections in place: %s", strike.Date, fault.Message)
	return events.Refuse(fault)
}
