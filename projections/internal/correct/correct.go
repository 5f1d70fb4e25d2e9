// Package correct puts members' own accounts right when their history changes. It runs the
// true history of their households at the unit values in force, and returns the corrections
// that make the real accounts match. Other members, and the unit values, are left to package
// restate. Start with [Members].
package correct

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// A Cause is an event of a batch that changes a member's history.
type Cause struct {
	Seq     events.Seq
	Member  membership.Index
	Subject *events.Event // the event, or the one that it reverses
	// Target is the event that it reverses, and NoCash says that its money never moved.
	Target events.Seq
	NoCash bool
	// Booked is set if the books have taken the event's effect on the liability already.
	Booked bool
}

// A Request asks for the corrections that some events of a batch need.
type Request struct {
	Books   *books.State // with those events in
	Log     truehistory.Log
	Causes  []Cause
	People  []*membership.Person // as they were known before those events
	NewFrom events.Seq           // the batch's first event
}

// A Result is the corrections, and what the poster should know.
type Result struct {
	Corrections []books.Correction
	Members     []membership.Index
	Problems    []books.Problem // that refuse the batch
	Notices     []books.Notice  // such as the events that drop out
}

// Members works out the corrections. It runs the history twice, with the causes and without,
// since only the difference says what they did to the liability and to money from outside.
func Members(q Request) (*Result, error) {
	actual, err := truehistory.NewActual(q.Books)
	if err != nil {
		return nil, err
	}
	c := &corrector{Request: q, actual: actual, causes: map[membership.Index][]*Cause{}}
	for i := range q.Causes {
		cause := &q.Causes[i]
		c.causes[cause.Member] = append(c.causes[cause.Member], cause)
	}
	c.result.Members = households(actual, q.Causes)
	if c.waitsUnderRules1() {
		return &c.result, nil
	}
	if err := c.run(); err != nil {
		return nil, err
	}
	for i := range actual.Funds {
		if err := c.correctFund(i); err != nil {
			return nil, err
		}
	}
	c.review()
	return &c.result, nil
}

type corrector struct {
	Request
	actual        *truehistory.Actual
	causes        map[membership.Index][]*Cause
	before, after *truehistory.Run
	result        Result
}

func (c *corrector) concerns(m membership.Index) bool {
	_, found := slices.BinarySearch(c.result.Members, m)
	return found
}

func (c *corrector) waitsUnderRules1() bool {
	for _, f := range c.Books.Funds {
		if seq := f.WaitsUnderRules1(c.concerns); seq != 0 {
			fault := events.Faultf(events.WrongStatus, "",
				"event %d, which an earlier release accepted for this household, has yet to deal; strike fund %s, and then post this again", seq, f.Terms.ID)
			c.result.Problems = append(c.result.Problems, books.Problem{Seq: c.Causes[0].Seq, Err: events.Refuse(fault)})
		}
	}
	return c.result.Problems != nil
}

func (c *corrector) run() error {
	records, reversals, err := c.history()
	if err != nil {
		return err
	}
	unbooked := map[events.Seq]bool{}
	for _, cause := range c.Causes {
		unbooked[cause.Seq] = unbooked[cause.Seq] || !cause.Booked
	}
	c.before = truehistory.OfMembers(c.actual, c.result.Members, c.People, 0)
	c.after = truehistory.OfMembers(c.actual, c.result.Members, c.actual.Members.People, c.NewFrom)
	for i := range records {
		record := &records[i]
		reversal := reversals[record.Seq]
		if reversal == 0 {
			err = c.after.File(record.Seq, c.after.Legs(record))
		}
		if err == nil && !unbooked[record.Seq] && (reversal == 0 || unbooked[reversal]) {
			err = c.before.File(record.Seq, c.before.Legs(record))
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(c.after.Strikes(nil), c.before.Strikes(nil))
}

// history returns the households' events in the funds, and the reversal of each that has one.
func (c *corrector) history() (records []events.Record, reversals map[events.Seq]events.Seq, err error) {
	reversals = map[events.Seq]events.Seq{}
	named := make(map[events.MemberID]bool, len(c.result.Members))
	ids := make([]events.MemberID, len(c.result.Members))
	for i, m := range c.result.Members {
		ids[i] = c.actual.Members.ID(m)
		named[ids[i]] = true
	}
	for record, err := range c.Log(ids...) {
		switch {
		case err != nil:
			return nil, nil, err
		case record.Type == events.Reversal:
			reversals[record.Target] = record.Seq
		case truehistory.Counts(record) && (named[record.Member] || named[record.Deceased] || named[record.FromMember]):
			records = append(records, *record)
		}
	}
	return records, reversals, nil
}

func (c *corrector) correctFund(fund int) error {
	actual := c.actual.Periods[fund]
	differences, err := c.after.Differences(fund, c.result.Members)
	if err != nil {
		return err
	}
	var corrections []books.Correction
	cost := actual.Terms.Money(c.after.Books.Funds[fund].Liability.Sub(c.before.Books.Funds[fund].Liability))
	for i := range differences {
		d := &differences[i]
		if d.Member == actual.PlanAccount {
			c.correctPlanAccount(fund, d)
		}
		correction := d.Correction(actual)
		c.addMoney(&correction, d, actual)
		if !d.Exists() && !correction.Amount.Given() && !correction.Sets.MoneyAtStrike.Given() && !correction.Sets.UnitsAtStrike.Given() {
			continue
		}
		cost = cost.Sub(correction.Sets.MoneyAtStrike) // the liability moves with that money
		correction.Sets.Cause = c.causeOf(&correction, d.Member)
		corrections = append(corrections, correction)
	}
	if !actual.Terms.Accumulates() && cost.Sign() != 0 {
		if len(corrections) != 1 {
			corrections = append(corrections, books.Correction{Event: events.Event{Type: events.Correction, Date: actual.Closed + 1, Fund: actual.Terms.ID}})
		}
		last := &corrections[len(corrections)-1]
		last.Cost = cost
		last.Sets.Experience = !slices.ContainsFunc(c.Causes, func(cause Cause) bool { return !cause.Subject.Type.Has(events.AboutMember) })
	}
	c.result.Corrections = append(c.result.Corrections, corrections...)
	return nil
}

// correctPlanAccount changes the forfeiture account by what the causes change in it, since the rest is other
// members' history. If it has spent the units that it must give back, the sponsor pays for them at the next strike.
func (c *corrector) correctPlanAccount(fund int, d *truehistory.Difference) {
	change := c.after.Books.Funds[fund].Holding(d.Member).Sub(c.before.Books.Funds[fund].Holding(d.Member))
	d.True = new(*d.Actual)
	d.True.AddUnits(books.Lesser(change.Neg(), d.Actual.Units).Neg(), c.actual.Funds[fund].Terms.UnitPlaces)
}

// addMoney works out what a correction moves. Money that never moved leaves the books at
// once, with its units. The rest really has to move, and does so at the next strike.
func (c *corrector) addMoney(correction *books.Correction, d *truehistory.Difference, actual *books.Period) {
	holder := truehistory.Holder{Fund: actual.Terms.ID, Member: d.Member}
	money := c.after.Outside[holder].Sub(c.before.Outside[holder])
	money = money.Add(d.True.Transferred.Sub(d.Actual.Transferred))
	money = money.Sub(d.True.RefundDue.Sub(d.Actual.RefundDue))
	units, amount := c.neverMoved(d.Member, actual)
	correction.Amount = books.Plain(amount.Neg())
	if actual.Terms.Accumulates() { // what it owes is kept outside it
		money = money.Sub(d.True.DeathPayout.Sub(d.Actual.DeathPayout))
		money = money.Sub(d.True.Shortpaid.Sub(d.Actual.Shortpaid))
		given := c.after.UnitsGiven(holder).Sub(c.before.UnitsGiven(holder)) // no money goes with these
		correction.Sets.UnitsAtStrike = books.Plain(d.Units().Add(units).Sub(given))
	}
	correction.Sets.MoneyAtStrike = books.Plain(money.Add(amount))
}

// neverMoved returns what the books dealt in a fund for orders that are reversed with no cash.
func (c *corrector) neverMoved(m membership.Index, actual *books.Period) (units events.Units, amount events.Money) {
	for _, cause := range c.causes[m] {
		if !cause.NoCash || !books.HasRule(cause.Subject.Type) {
			continue
		}
		_ = c.actual.EachLeg(cause.Subject, func(leg *events.Event) error {
			order := c.actual.EntryFor(c.actual.Fund(leg.Fund), cause.Target, leg)
			if leg.Fund == actual.Terms.ID && (order.Effect.IsOrder() || leg.ToFund != "") || leg.ToFund == actual.Terms.ID {
				dealt, money := actual.RealDeal(&order, leg.Date)
				units = units.Add(dealt)
				amount = amount.Add(money)
			}
			return nil
		})
	}
	return units, amount
}

// causeOf returns the one event that a correction can be reported under, or 0.
func (c *corrector) causeOf(correction *books.Correction, m membership.Index) events.Seq {
	causes := c.causes[m]
	if len(c.Causes) == 1 && c.Causes[0].Subject.ToMember == correction.Member {
		causes = []*Cause{&c.Causes[0]}
	}
	if len(causes) != 1 {
		return 0
	}
	cause := causes[0]
	e := cause.Subject
	inFund := e.Fund == correction.Fund || e.Fund == "" && e.Type != events.Contribution || e.ToFund == correction.Fund ||
		slices.ContainsFunc(e.Allocation.Parts(), func(part events.Part) bool { return part.Fund == correction.Fund })
	movesMoney := correction.Amount.Given() || correction.Sets.MoneyAtStrike.Given() || correction.Sets.UnitsAtStrike.Given()
	switch {
	case e.Type == events.Death:
		return cause.Seq
	case !books.HasRule(e.Type) || !inFund || cause.Booked:
		return 0
	case e.ToFund != "" || books.Rules[e.Type].Entry(c.actual.Fund(correction.Fund).Terms, e).Effect.IsOrder():
		return cause.Seq
	case movesMoney || e.Type == events.Retire: // these have no line of their own in every report
		return 0
	default:
		return cause.Seq
	}
}

// review refuses a late event that could not have happened, and names what the batch makes impossible.
func (c *corrector) review() {
	late := map[events.Seq]bool{}
	for _, cause := range c.Causes {
		if cause.Target == 0 && !cause.Booked && books.HasRule(cause.Subject.Type) {
			late[cause.Seq] = true
		}
	}
	for _, found := range slices.Concat(c.after.Problems, c.after.Lapsed) {
		wasSo := slices.ContainsFunc(c.before.Problems, func(old books.Problem) bool { return old.Seq == found.Seq })
		if late[found.Seq] || found.Fatal && !wasSo {
			c.result.Problems = append(c.result.Problems, found)
			delete(late, found.Seq)
		}
	}
	for _, cause := range c.Causes {
		if e := cause.Subject; late[cause.Seq] && e.ToFund != "" && c.foundNothingToMove(&cause) {
			fault := books.FaultAt(e, events.TooFewUnits, events.FieldMember, "had no units of fund %s to move on %v; check the member, the fund and the date", e.Fund, e.Date)
			c.result.Problems = append(c.result.Problems, books.Problem{Seq: cause.Seq, Err: events.Refuse(fault)})
		}
	}
	known := make(map[books.Notice]bool, len(c.before.Notices))
	for _, notice := range c.before.Notices {
		known[notice] = true
	}
	for _, notice := range c.after.Notices {
		if !known[notice] && notice.Kind != books.SponsorCost {
			c.result.Notices = append(c.result.Notices, notice)
		}
	}
}

// foundNothingToMove reports whether a late transfer sold nothing, and has no late purchase to
// wait for. Such a purchase joins the true history once it has dealt.
func (c *corrector) foundNothingToMove(transfer *Cause) bool {
	f := c.after.Books.Fund(transfer.Subject.Fund)
	if f.Account(transfer.Member).Deals.Find(transfer.Seq) != nil {
		return false
	}
	for e := range f.Open.On(f.Closed + 1) {
		if e.Late && e.Effect == books.Buys && e.Member == transfer.Member {
			return false
		}
	}
	return true
}
