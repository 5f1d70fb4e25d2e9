package admit

import (
	"cmp"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/correct"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

func (a *admitter) hasPlanAccount() bool { return a.before.Funds[0].PlanAccount != membership.None }

// screenPlanAccount keeps the forfeiture account from being taken for a person.
func (a *admitter) screenPlanAccount(r *row) {
	e := r.event()
	if e.Member != events.ForfeitureAccount || !a.hasPlanAccount() {
		return
	}
	holdsSavings := func(id events.FundID) bool { return a.before.Fund(id) == nil || a.before.Fund(id).Terms.Accumulates() }
	if !books.RuleOf(e.Type).ForPlanAccount || e.Share.Given() || e.Fund == "" || !holdsSavings(e.Fund) || !holdsSavings(e.ToFund) {
		a.refuse(r, books.FaultAt(e, events.WrongStatus, events.FieldMember,
			"is the plan's own account; in a savings fund it pays an expense by a disbursement, or an employer's contributions by a negative contribution, each of an amount or units"))
	}
}

// screenWholeAccount checks a rebalance or a split. It reports whether the event names a fund, and so is to be checked there too.
func (a *admitter) screenWholeAccount(r *row) bool {
	e := r.event()
	i := books.Inspection{Event: e, Terms: a.before.Funds[0].Terms}
	if e.Type == events.SplitOrder {
		i.CheckSplit()
	}
	if e.Fund == "" {
		i.NeedPlaces()
	}
	a.refuse(r, i.Faults...)
	for _, part := range e.Allocation.Parts() {
		switch f := a.before.Fund(part.Fund); {
		case f == nil:
			a.refuse(r, a.before.UnknownFund(part.Fund, events.FieldAllocation))
		case !f.Terms.Accumulates():
			a.refuse(r, books.FaultAt(e, events.WrongFund, events.FieldAllocation, "fund %s is a benefit fund; name savings funds only, and post an exchange to buy a pension", part.Fund))
		case e.Date < f.Terms.Start:
			a.refuse(r, notStarted(e, f))
		}
	}
	if e.Fund == "" && e.Allocation == "" && a.before.Legs(e) == nil {
		a.refuse(r, books.FaultAt(e, events.WrongFund, events.FieldFund, "missing; the plan has no savings on that date, so name the fund of member %s's pension", e.Member))
	}
	r.step = books.Selling
	return e.Fund != ""
}

// fillSplit refuses a split of savings that are not there, and divides an amount that names no fund as the account was invested.
func (a *admitter) fillSplit(r *row) bool {
	e := r.event()
	if f := a.books.Fund(e.Fund); f != nil && !f.Terms.Accumulates() || a.History == nil {
		return true
	}
	if died := a.books.Members.DiedBy(a.books.Members.IndexOf(e.ToMember), e.Date-1); died != 0 {
		a.refuse(r, books.FaultAt(e, events.AfterDeath, events.FieldToMember, "died on %v; name the person who is to have the part", died))
		return false
	}
	day := cmp.Or(e.ValuedOn, e.Date)
	worth, err := correct.VestedOn(&a.books, a.logSoFar, e, day)
	if err != nil {
		a.refuse(r, books.FaultsOf(err)...)
		return false
	}
	var all events.Money
	for i, f := range a.books.Funds {
		if e.Fund == "" || e.Fund == f.Terms.ID {
			all = all.Add(worth[i])
		}
	}
	divides := e.Fund == "" && e.Allocation == "" && e.Amount.Given()
	switch {
	case all.Sign() == 0 && (divides || books.IsValuedEarlier(e) || !a.mayHaveUnitsAtStrike(e)), divides && e.Amount.Cmp(all) > 0:
		a.refuse(r, books.FaultAt(e, events.TooFewUnits, events.FieldMember,
			"has only %v of vested savings on %v; split no more than that, and strike any contribution first", all.Show(a.books.Plan.MoneyPlaces), day))
		return false
	case divides:
		var parts []events.Part
		for i, share := range books.Apportion(books.Whole, worth, events.MaxPlaces-2) {
			parts = append(parts, events.Part{Fund: a.books.Funds[i].Terms.ID, Share: share})
		}
		r.own = new(*e)
		r.own.Allocation, _ = events.NewAllocation(parts...) // they add up
		r.filled = r.filled.With(events.FieldAllocation)
	}
	return true
}

// mayHaveUnitsAtStrike reports whether purchases could give a member units by the strike that deals an order.
func (a *admitter) mayHaveUnitsAtStrike(order *events.Event) bool {
	m := a.books.Members.IndexOf(order.Member)
	for _, f := range a.books.Funds {
		if !f.Terms.Accumulates() || order.Fund != "" && order.Fund != f.Terms.ID {
			continue
		}
		if order.Date <= f.Closed && a.heldUnitsBefore(m, f) {
			return true
		}
		for i := range f.Open {
			for e := range f.Open[i].Standing {
				if e.Member == m && e.Effect == books.Buys {
					return true
				}
			}
		}
	}
	return false
}

// needVestedForPension refuses money that has yet to vest where it would buy a pension, which is the member's at once.
func (a *admitter) needVestedForPension(i *books.Inspection) {
	if source := a.books.Plan.Accounts.Source(i.Event.Source); source != nil && source.Vesting != "" && !i.Terms.Accumulates() {
		i.Add(books.FaultAt(i.Event, events.WrongFund, events.FieldSource,
			"vests with service, so it cannot buy a pension in fund %s; name a savings fund for member %s's contribution", i.Terms.ID, i.Event.Member))
	}
}

// noteOrderToTry notes an entry that only a strike can hold against the member's sources and vesting.
func (a *admitter) noteOrderToTry(r *row, subject *events.Event, f *books.Fund, e *books.Entry) {
	takes := e.Effect == books.Sells || e.Effect == books.Retires || e.Purpose == books.Repays || e.Effect == books.Flows && e.Units.Sign() < 0
	limited := f.Terms.Accounts != nil || f.Account(e.Member).SharesPayments(membership.None)
	if r.target != nil || e.Effect != books.Splits && (!takes || !limited) {
		return
	}
	if a.ordersToTry == nil {
		a.ordersToTry = map[*books.Fund]events.Date{}
	}
	a.ordersToTry[f] = max(a.ordersToTry[f], subject.Date, f.Closed+1)
}

// tryOrders refuses the orders that ask for more than there is at the latest prices. One that a strike of this batch has dealt has been tried by that.
func (a *admitter) tryOrders() {
	if a.ordersToTry != nil && a.refusal.Err() == nil {
		a.refuseNew(a.books.TryOrders(func(f *books.Fund) events.Date { return a.ordersToTry[f] }))
	}
}

// refuseNew refuses the rows of this batch that have a problem.
func (a *admitter) refuseNew(problems []books.Problem) {
	for _, found := range problems {
		if found.Seq >= a.first && found.Seq <= a.books.Size {
			a.refuse(a.accepted[found.Seq-a.first], books.FaultsOf(found.Err)...)
		}
	}
}

// keepHeldSavings refuses to sell savings for a member who is on hold, since a court may yet give them to another.
func (a *admitter) keepHeldSavings() {
	for r, e := range a.withEvents(a.accepted) {
		if e.Type != events.Disbursement || e.Member == "" || r.late || a.books.Rules == 1 {
			continue
		}
		f := a.books.Fund(e.Fund)
		if (f == nil || f.Terms.Accumulates()) && e.Amount.Sign() >= 0 && a.books.Members.HeldOn(a.books.Members.IndexOf(e.Member), e.Date) {
			a.refuse(r, books.FaultAt(e, events.WrongStatus, events.FieldMember, "is on hold on %v, so their savings cannot be paid out; post a release first", e.Date))
		}
	}
}

// warnOfUndivided names the openings that give savings no source, in a plan that has sources.
func (a *admitter) warnOfUndivided() {
	count := 0
	for _, e := range a.withEvents(a.accepted) {
		if e.Type == events.Opening && e.Member != "" && e.Source == "" && e.Member != events.ForfeitureAccount {
			if t := a.books.Fund(e.Fund).Terms; t.Accounts != nil && t.Accounts.Sources != nil {
				count++
			}
		}
	}
	if count > 0 {
		a.note(books.Notice{Kind: books.Incomplete, Message: fmt.Sprintf(
			"openings with no source: %d; their units are vested and pre-tax until an assignment event gives them one", count)})
	}
}
