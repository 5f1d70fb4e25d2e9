package admit

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Moved returns the value that the batch moves, which is held against a plan's approval limit.
//
// The books are struck on trial without the batch and with it, on the same day, and compared.
// So no type of event is named here, and a new one is judged from its first day. The result is
// the largest of the sums in [movement], since they are mostly sides of the same transaction.
// If the books cannot be compared, it is the largest amount that there is.
func (a *Admission) Moved() events.Money {
	if total, plain := a.plainOrders(); plain {
		return total
	}
	found, err := a.compare()
	if err != nil {
		return events.Money(books.MaxUnits)
	}
	sums := []precise.Real{found.stated, found.mispriced, a.revalued()}
	for _, change := range [...]risesAndFalls{found.people, found.pensionsAsPaid, found.assets, found.liability, found.fees} {
		sums = append(sums, change.rises, change.falls)
	}
	total, err := slices.MaxFunc(sums, precise.Real.Cmp).Round(a.State.Plan.MoneyPlaces, events.HalfUp)
	if err != nil {
		return events.Money(books.MaxUnits)
	}
	return events.Money(total)
}

// A movement is a batch's effect, summed over all funds.
type movement struct {
	people            risesAndFalls // in what each holds or is owed
	pensionsAsPaid    risesAndFalls
	assets, liability risesAndFalls
	fees              risesAndFalls // that are owed

	// These two find what cancels out by the day of the trial.
	stated    precise.Real // the money, cost or units on each row
	mispriced precise.Real // by a price that a later one hides
}

// risesAndFalls sums changes in each direction, so that a transfer counts once and not twice.
type risesAndFalls struct{ rises, falls precise.Real }

func (s *risesAndFalls) add(change precise.Real) {
	switch change.Sign() {
	case 1:
		s.rises = s.rises.Add(change)
	case -1:
		s.falls = s.falls.Sub(change)
	}
}

// plainOrders sums a batch that only enrols people and places orders for stated sums of
// their savings. Each moves exactly its sum, and a payroll feed cannot wait for trial strikes.
func (a *Admission) plainOrders() (total events.Money, plain bool) {
	plain = a.sameMembers()
	for r, event := range a.withEvents(a.accepted) {
		if event.Type == events.Member {
			continue
		}
		if !plain || r.late || !books.HasRule(event.Type) {
			return total, false
		}
		a.eachEntry(r, event, func(f *books.Fund, e *books.Entry) {
			plain = plain && f.Terms.Accumulates() && e.Effect.IsOrder() && e.Pension == nil && !e.Timed && e.Amount.Given()
			total = total.Add(e.Amount.Abs())
		})
	}
	return total, plain
}

// eachEntry visits what a row states in each fund. A reversal states what its target did.
func (a *Admission) eachEntry(r *row, event *events.Event, visit func(*books.Fund, *books.Entry)) {
	subject := r
	if r.target != nil {
		subject = r.target
		event = subject.event()
	}
	if !books.HasRule(event.Type) {
		return
	}
	var entry books.Entry
	_ = a.State.EachLeg(event, func(leg *events.Event) error {
		f := a.State.Fund(leg.Fund)
		entry = a.State.EntryFor(f, subject.seq, leg)
		visit(f, &entry)
		return nil
	})
}

// sameMembers reports whether the batch leaves alone the facts of everyone who was known before it.
func (a *Admission) sameMembers() bool {
	aboutMember := false
	for e := range a.subjects {
		aboutMember = aboutMember || e.Type.Has(events.AboutMember)
	}
	if !aboutMember {
		return true
	}
	for m := range membership.Index(len(a.before.Members.IDs)) {
		if a.before.Members.Person(m) != a.State.Members.Person(m) {
			return false
		}
	}
	return true
}

// A trialFund is one fund, struck on trial without the batch and with it.
type trialFund struct {
	before, after *books.Period
	usualFactor   precise.Real // the same for both, or a pension given no cost would only dilute it
}

func (a *Admission) compare() (found movement, err error) {
	sameMembers := a.sameMembers()
	ids := a.fundsReached(sameMembers)
	day := a.trialDay(ids)
	earlier := a.before.Fork()
	earlier.Adopt(a.State.Rules)
	marketBefore, marketAfter := marketByDay{}, marketByDay{}
	before, beforeErr := earlier.TrialStrike(day, ids, marketBefore.observer())
	after, afterErr := a.State.TrialStrike(day, ids, marketAfter.observer())
	if err := cmp.Or(beforeErr, afterErr); err != nil {
		return found, err
	}
	samePrices := !slices.ContainsFunc(a.accepted, func(r *row) bool { return r.extras().value != nil || r.extras().sets != "" })
	funds := map[events.FundID]trialFund{}
	for i, id := range ids {
		if before[i] == nil {
			continue // the batch adds the fund, so it is empty
		}
		t := trialFund{before: before[i], after: after[i], usualFactor: before[i].UsualFactor()}
		if t.before.Units.Sign() == 0 {
			t.usualFactor = t.after.UsualFactor()
		}
		funds[id] = t
		found.addFund(&t)
		found.addPeople(&t, sameMembers && samePrices && t.before.PaysAs(t.after))
		gap := widestGap(marketBefore[id], marketAfter[id], a.before.Fund(id).Totals.MarketMovement)
		found.mispriced = found.mispriced.Add(precise.Max(a.mispricing(t.after), precise.Of(gap)))
	}
	for r, event := range a.withEvents(a.accepted) {
		a.eachEntry(r, event, func(f *books.Fund, e *books.Entry) { found.addEntry(funds[f.Terms.ID], e) })
	}
	return found, nil
}

// fundsReached returns the funds that the batch may have changed. A fact about a member
// reaches them all, and so does a transfer that has yet to deal, or a fund that holds another.
func (a *Admission) fundsReached(sameMembers bool) (ids []events.FundID) {
	hasTransfers := func(s *books.State) bool { return slices.ContainsFunc(s.Funds, (*books.Fund).HasWaitingTransfer) }
	holdsFunds := func(f *books.Fund) bool { return f.HeldFunds(events.MaxDate) != nil }
	all := !sameMembers || hasTransfers(a.before) || hasTransfers(a.State) || slices.ContainsFunc(slices.Concat(a.before.Funds, a.State.Funds), holdsFunds)
	for _, f := range a.State.Funds {
		was := a.before.Fund(f.Terms.ID)
		if all || was == nil || !f.UnchangedSince(was) {
			ids = append(ids, f.Terms.ID)
		}
	}
	return ids
}

// trialDay returns the first day that is open in all the funds and takes in all that is posted.
func (a *Admission) trialDay(ids []events.FundID) events.Date {
	day := a.State.LastDeath
	for e := range a.subjects {
		day = max(day, e.Date)
	}
	for _, f := range a.State.Funds {
		if len(f.Strikes.Items) > 0 || slices.Contains(ids, f.Terms.ID) { // any other may start years ahead
			day = max(day, f.LastOpenDay())
		}
	}
	return day
}

func (found *movement) addFund(t *trialFund) {
	assets := precise.Of(t.after.Assets.Sub(t.before.Assets))
	found.assets.add(assets)
	if t.after.Terms.Accumulates() {
		found.liability.add(assets)
	} else {
		found.liability.add(t.after.Liability.Sub(t.before.Liability))
	}
	found.fees.add(precise.Of(t.after.FeesOwed.Sub(t.before.FeesOwed)))
}

// addPeople compares each account. If nothing has changed for the fund as a whole, it
// values only the accounts that differ, since valuing every life is slow.
func (found *movement) addPeople(t *trialFund, onlyChanged bool) {
	var was, is []books.Stake
	for m := range membership.Index(len(t.after.Members.IDs)) {
		if onlyChanged && t.before.Account(m) == t.after.Account(m) && t.before.Holding(m).Cmp(t.after.Holding(m)) == 0 {
			continue
		}
		was = t.before.AppendStakes(was[:0], m, t.usualFactor)
		is = t.after.AppendStakes(is[:0], m, t.usualFactor)
		for _, old := range was {
			at := slices.IndexFunc(is, old.SameAs)
			if at < 0 {
				found.sumFor(old.Kind).add(old.Worth.Neg())
			} else {
				is[at].Worth = is[at].Worth.Sub(old.Worth)
			}
		}
		for _, change := range is {
			found.sumFor(change.Kind).add(change.Worth)
		}
	}
}

// sumFor keeps the two ways of valuing one pension out of the same sum.
func (found *movement) sumFor(kind books.StakeKind) *risesAndFalls {
	if kind == books.AsPaid {
		return &found.pensionsAsPaid
	}
	return &found.people
}

func (found *movement) addEntry(t trialFund, e *books.Entry) {
	stated := precise.Max(precise.Of(e.StatedMoney()), precise.Of(e.Cost.Abs()))
	if t.after != nil {
		stated = precise.Max(stated, t.after.StatedWorth(e, t.usualFactor))
	}
	found.stated = found.stated.Add(stated)
}

// mispricing returns how far the batch's strikes take a fund's units beyond both the last
// unit value and the trial's. A false price that a later one hides is found only here.
func (a *Admission) mispricing(trial *books.Period) (furthest precise.Real) {
	last := precise.Of(a.before.Fund(trial.Terms.ID).Value)
	lowest := precise.Min(last, precise.Of(trial.Value))
	highest := precise.Max(last, precise.Of(trial.Value))
	for _, v := range a.Values {
		if v.Fund != trial.Terms.ID || v.Seq < a.first {
			continue
		}
		published := precise.Of(v.UnitValue)
		beyond := precise.Max(published.Sub(highest), lowest.Sub(published))
		furthest = precise.Max(furthest, beyond.Quo(published).Mul(precise.Of(v.Liability)))
	}
	return furthest
}
