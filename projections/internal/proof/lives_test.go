package proof

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A person is what the author remembers of someone, so as to propose events that may be
// accepted. The careful office has the last word: what it refuses never happened.
type person struct {
	id, partner events.MemberID
	funds       []events.FundID // in which they may have units
	allocates   bool
	dead, held  bool
}

// A happening proposes an event for a person, or returns nil.
type happening func(a *author, p *person, day events.Date) *events.Event

// happenings has a row for each thing that can happen. One that is listed twice is twice as likely.
var happenings = []happening{
	contribution, contribution, splitContribution, withdrawal, accrual, accrual, purchase, exchange, exchange,
	retirement, retirement, annuityPurchase, death, death, lumpSum, adjustment, newDetails, holdOrRelease,
	(*author).proposeForAccount, (*author).proposeForAccount, (*author).proposeForAccount, (*author).proposeForAccount, (*author).proposeForAccount,
	sponsorMoney, valuation, repricing, feePayment, shoreUp, laterOpening,
}

const (
	households    = 3
	openingAssets = 2_400_000 // of each fund
)

func (a *author) makeLives() {
	a.openFunds()
	for i := range households {
		a.enrolHousehold(1 + 2*i)
	}
	a.makeCareers()
	for period := range a.periods {
		days := make([]events.Date, a.between(2, 8))
		for i := range days {
			days[i] = a.dayIn(period)
		}
		slices.Sort(days)
		for _, day := range slices.Compact(days) {
			if e := a.propose(day); e != nil {
				a.add(period, e)
				a.remember(e)
			}
		}
	}
	a.declareEachYear()
	last := a.periods + quietPeriods - 2
	for _, f := range a.design.funds {
		if f.method != events.Accumulation && a.oneIn(2) {
			a.add(last, event("valuation date=%v fund=%s", a.end(last), f.id))
		}
	}
}

func (a *author) add(period int, e *events.Event) {
	e.Ref = fmt.Sprint("fact-", len(a.facts))
	a.facts = append(a.facts, fact{period: period, truth: e, putRight: period})
}

func (a *author) propose(day events.Date) *events.Event {
	p := pick(a, a.people...)
	if p.funds == nil {
		p = pick(a, a.people...)
	}
	if p.dead {
		return nil
	}
	if a.design.hasSources() && a.oneIn(4) {
		return a.giveSource(a.proposeForAccount(p, day))
	}
	return a.giveSource(pick(a, happenings...)(a, p, day))
}

func (a *author) remember(e *events.Event) {
	for _, p := range a.people {
		if p.id != e.Member {
			continue
		}
		p.dead = p.dead || e.Type == events.Death
		p.held = e.Type == events.Hold || p.held && e.Type != events.Release
		p.allocates = p.allocates || e.Type == events.Member && e.Allocation != ""
		if fund := cmp.Or(e.ToFund, e.Fund); fund != "" {
			p.funds = append(p.funds, fund)
		}
	}
}

// openFunds gives each fund a large member to whom nothing happens, so that no fund runs dry.
func (a *author) openFunds() {
	id := a.member(0)
	a.add(0, event("member date=%v member=%s birth_date=1965-06-15 sex=female", firstDay, id))
	for _, f := range a.design.funds {
		holding := "units=2000000"
		if f.method != events.Accumulation {
			form := events.Deferred
			if a.design.has(f.id, "top_up") { // spread over a few small pensions, it would magnify every rounding
				form = events.Life
			}
			holding = fmt.Sprintf("units=%d cost=2300000 form=%s", a.unitsFor(f.id, 180_000/a.payDays), form)
		}
		a.add(0, event("opening date=%v fund=%s amount=%d", firstDay, f.id, openingAssets))
		a.add(0, event("opening date=%v fund=%s member=%s %s", firstDay, f.id, id, holding))
	}
}

func (a *author) enrolHousehold(first int) {
	p := &person{id: a.member(first), partner: a.member(first + 1)}
	partner := &person{id: p.partner, partner: p.id}
	a.people = append(a.people, p, partner)
	born := a.between(1948, 1975)
	enrol := "member date=%v member=%s birth_date=%d-%02d-10 sex=%s beneficiary=%s"
	a.add(0, event(enrol, firstDay, partner.id, born+a.between(-4, 6), a.between(1, 12), "female", ""))
	a.add(0, event(enrol, firstDay, p.id, born, a.between(1, 12), "male", pick(a, partner.id, partner.id, partner.id, "")))
	if a.oneIn(4) {
		named := "member date=%v member=%s beneficiary=%s share=%s"
		a.add(0, event(named, firstDay+1, p.id, partner.id, "0.6"))
		a.add(0, event(named, firstDay+1, p.id, a.member(max(first-1, 0)), "0.4"))
	}
	for _, f := range a.design.funds {
		if a.oneIn(3) {
			continue
		}
		e := event("opening date=%v fund=%s member=%s units=%d", firstDay, f.id, p.id, a.between(20_000, 60_000))
		if f.method != events.Accumulation {
			units := a.unitsFor(f.id, a.between(100, 600))
			e = event("opening date=%v fund=%s member=%s units=%d cost=50000 form=deferred", firstDay, f.id, p.id, units)
			if born < 1960 && !a.oneIn(4) {
				e.Form = a.form()
			}
		}
		if a.oneIn(4) {
			e.Amount = events.Money(e.Units)
			e.Units = events.Units{}
		}
		a.add(0, a.giveSource(e))
		a.remember(e)
		if f.method != events.Accumulation && a.oneIn(2) {
			a.describeOpening(e)
		}
	}
}

func (a *author) describeOpening(opening *events.Event) {
	details := []string{"arrears amount=700", "arrears amount=-300", "highest_pension amount=650", "accrued_pension amount=620", "grandfathered_pension amount=640"}
	switch {
	case opening.Form.Refunds():
		details = []string{"refund_left amount=30000"}
	case opening.Form.PopsUp():
		details = []string{"pop_up_pension amount=700"}
	case opening.Form != events.Deferred:
		details = append(details, "started due=2022-09-01", "started due=2014-01-01", "first_pension amount=99")
	}
	a.add(0, event("opening_detail date=%v fund=%s member=%s item=%s", firstDay, opening.Fund, opening.Member, pick(a, details...)))
}

// declareEachYear proposes a declaration after every strike. Those that no adjustment waits for are refused.
func (a *author) declareEachYear() {
	for _, f := range a.design.funds {
		if a.design.has(f.id, "past.advised_change") {
			a.add(0, event("declaration date=%v fund=%s rate=0.02", firstDay, f.id))
		}
		for period := 1; period <= a.periods+quietPeriods && a.design.has(f.id, "declared"); period++ {
			rate := pick(a, "0.05", "-0.04", "0.021", "0")
			a.add(period, event("declaration date=%v fund=%s rate=%s force=minuted", a.start(period)-events.Date(a.IntN(2)), f.id, rate))
		}
	}
}

// unitsFor returns the units that pay a pension on a fund's first day.
func (a *author) unitsFor(fund events.FundID, pension int) int {
	if a.design.has(fund, "initial_value") {
		return pension / 10
	}
	return pension
}

func (a *author) form() events.Form {
	return pick[events.Form](a, events.Life, "joint-50", "joint-100", "certain-1", "certain-10", "joint-50-certain-1", "joint-100-popup", "refund", "joint-50-refund")
}

func (a *author) anyFund() events.FundID { return pick(a, a.design.funds...).id }

// fundOf returns a savings fund or a benefit fund, and one of the person's own if there is one.
func (a *author) fundOf(p *person, savings bool) events.FundID {
	wrongKind := func(id events.FundID) bool { return a.design.accumulates(id) != savings }
	if own := slices.DeleteFunc(slices.Clone(p.funds), wrongKind); len(own) > 0 {
		return pick(a, own...)
	}
	return a.fundOfKind(savings)
}

func (a *author) fundOfKind(savings bool) events.FundID {
	for {
		if id := a.anyFund(); a.design.accumulates(id) == savings {
			return id
		}
	}
}

// allocation leaves out a fund that counts waiting cash, whose custodian would have to know the split.
func (a *author) allocation() events.Allocation {
	first, second := a.anyFund(), a.anyFund()
	if a.design.has(first, "market_value_includes_orders") || a.design.has(second, "market_value_includes_orders") {
		return ""
	}
	parts := fmt.Sprintf("%s=70%%;%s=30%%", first, second)
	if first == second {
		parts = string(first) + "=100%"
	}
	allocation, _ := events.ParseAllocation(parts)
	return allocation
}

func contribution(a *author, p *person, day events.Date) *events.Event {
	e := event("contribution date=%v fund=%s member=%s amount=%v source=employee memo=payroll", day, a.fundOfKind(true), p.id, a.money(100, 9000))
	if a.oneIn(6) {
		e.CashDate = day
	}
	return e
}

// splitContribution is in whole money, so that no cent goes to a fund for its name.
func splitContribution(a *author, p *person, day events.Date) *events.Event {
	e := event("contribution date=%v member=%s amount=%d", day, p.id, a.between(100, 9000))
	if !p.allocates || a.oneIn(4) {
		e.Allocation = a.allocation()
	}
	return e
}

func withdrawal(a *author, p *person, day events.Date) *events.Event {
	what := pick(a, "disbursement amount=%v", "disbursement units=%v", "benefit_payment amount=%v", "contribution amount=-%v")
	return event(what+" date=%v fund=%s member=%s", a.money(100, 15_000), day, a.fundOf(p, true), p.id)
}

func accrual(a *author, p *person, day events.Date) *events.Event {
	fund := a.fundOfKind(false)
	earned := ""
	if !a.design.has(fund, "accrual_amount") {
		earned = fmt.Sprintf("pay=%v hours=%d", a.money(2000, 30_000), a.between(100, 900))
	}
	what := pick(a, earned, earned, "amount=30", "amount=45.50 cost=5000")
	return event("accrual date=%v fund=%s member=%s %s", day, fund, p.id, what)
}

func purchase(a *author, p *person, day events.Date) *events.Event {
	return event("purchase date=%v fund=%s member=%s amount=%v", day, a.fundOfKind(false), p.id, a.money(1000, 20_000))
}

func exchange(a *author, p *person, day events.Date) *events.Event {
	part := pick(a, "share=1", "share=0.5", "amount=4000", "units=8")
	return event("exchange date=%v fund=%s to_fund=%s member=%s %s", day, a.fundOf(p, a.oneIn(2)), a.anyFund(), p.id, part)
}

func retirement(a *author, p *person, day events.Date) *events.Event {
	return event("retire date=%v fund=%s member=%s form=%s beneficiary=%s", day, a.fundOf(p, false), p.id, a.form(), pick(a, "", "", p.partner))
}

func annuityPurchase(a *author, p *person, day events.Date) *events.Event {
	e := event("retire date=%v fund=%s to_fund=%s member=%s %s", day, a.fundOf(p, !a.oneIn(3)), a.fundOfKind(false), p.id, pick(a, "", "", "share=0.6"))
	e.Form = pick(a, "", a.form(), a.form())
	if at := slices.IndexFunc(a.design.funds, func(f fundDesign) bool { return f.method == events.Fixed }); at >= 0 && a.oneIn(2) {
		e.ToFund = a.design.funds[at].id
		e.Rate, _ = events.ParseRate("4.5%")
	}
	return e
}

func death(_ *author, p *person, day events.Date) *events.Event {
	return event("death date=%v member=%s", day, p.id)
}

func lumpSum(a *author, p *person, day events.Date) *events.Event {
	what := pick(a, "amount=40000", "amount=900 units=7", "amount=40000 cost=42000")
	return event("lump_sum date=%v fund=%s member=%s %s", day, a.fundOf(p, false), p.id, what)
}

func adjustment(a *author, p *person, day events.Date) *events.Event {
	what := pick(a, "units=5", "units=-3", "units=4 amount=300")
	return event("adjustment date=%v fund=%s member=%s %s", day, a.fundOf(p, a.oneIn(2)), p.id, what)
}

func newDetails(a *author, p *person, day events.Date) *events.Event {
	e := event("member date=%v member=%s", day, p.id)
	if a.oneIn(3) {
		e.Beneficiary = pick(a, a.people...).id
	} else {
		e.Allocation = a.allocation()
	}
	return e
}

func holdOrRelease(_ *author, p *person, day events.Date) *events.Event {
	if p.held {
		return event("release date=%v member=%s", day, p.id)
	}
	return event("hold date=%v member=%s reason=returned-mail", day, p.id)
}

func sponsorMoney(a *author, _ *person, day events.Date) *events.Event {
	what := pick(a, events.Contribution, events.Disbursement, events.BenefitPayment, events.BenefitDue)
	e := event("%v date=%v fund=%s amount=%v", what, day, a.fundOfKind(what == events.Disbursement && a.oneIn(2)), a.money(500, 40_000))
	if what != events.BenefitDue && a.oneIn(4) {
		e.CashDate = day + events.Date(a.between(1, 20))
	}
	return e
}

// valuation gives an actuary's figure only where no unit value rests on it. The figure could
// not be the same for two offices that have paid on different days.
func valuation(a *author, _ *person, day events.Date) *events.Event {
	fund := a.fundOfKind(false)
	e := event("valuation date=%v fund=%s", day, fund)
	if !a.design.followsPayments(fund) && a.oneIn(2) {
		e.Amount = a.money(2_200_000, 2_600_000)
	}
	return e
}

func repricing(a *author, _ *person, day events.Date) *events.Event {
	return event("repricing date=%v fund=%s amount=1.01 cost=23000", day, a.fundOfKind(false))
}

func feePayment(a *author, _ *person, day events.Date) *events.Event {
	for _, f := range a.design.funds {
		if a.design.has(f.id, "market_value_includes_fees") {
			return event("fee_payment date=%v fund=%s amount=%v", day, f.id, a.money(100, 900))
		}
	}
	return holdOrRelease(a, a.people[0], day)
}

func shoreUp(a *author, p *person, day events.Date) *events.Event {
	for _, f := range a.design.funds {
		if a.design.has(f.id, "high_water") {
			return event("shore_up date=%v fund=%s", day, f.id)
		}
	}
	return accrual(a, p, day)
}

func laterOpening(a *author, p *person, day events.Date) *events.Event {
	fund := a.fundOfKind(a.oneIn(2))
	e := event("opening date=%v fund=%s member=%s amount=%v", a.start(a.periodOf(day)), fund, p.id, a.money(100, 900))
	if !a.design.accumulates(fund) {
		e.Form = pick(a, events.Deferred, events.Life)
	}
	return e
}
