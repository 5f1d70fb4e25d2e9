package proof

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// makeMistakes decides how the careless office hears the story. All is put right by the first quiet period.
func (a *author) makeMistakes() {
	rarity := pick(a, 2, 4, 8)
	for i := range a.facts {
		f := &a.facts[i]
		odds := rarity
		switch {
		case f.truth.Date == firstDay: // there are many of these
			odds += 3
		case f.truth.Type == events.Death:
			odds = 2
		}
		if f.period < a.periods && f.truth.Member != a.member(0) && !a.design.isGraced(f.truth) && a.oneIn(odds) {
			a.mistell(f)
		}
	}
	for _, f := range a.facts {
		if f.truth.Type == events.Death && f.told == nil && f.putRight > f.period+1 {
			a.postAfterDeath(f.truth.Member, f.period+1)
		}
	}
	for period := range a.periods {
		if e := a.falseEvent(period); e != nil && a.oneIn(rarity/2) {
			a.facts = append(a.facts, fact{period: period, told: e, putRight: a.later(period), cashMoved: a.oneIn(2)})
		}
		for _, kind := range []choreKind{skipsPayRun, paysEarly, restates, settlesDebts, paymentsBounce, postsBackwards} {
			if a.oneIn(6) || kind == settlesDebts && a.oneIn(3) {
				a.chores = append(a.chores, chore{period: period, kind: kind})
			}
		}
	}
	for i := range a.prices {
		if p := &a.prices[i]; p.period < a.periods && a.oneIn(3*rarity) {
			p.mistyped = pick(a, events.MarketValue, events.MarketValue, events.Dividend, events.Index)
			p.percent = int64(pick(a, 0, a.between(80, 125), a.between(80, 125)))
			p.putRight = a.later(p.period)
		}
	}
	for i := range a.changes {
		if c := &a.changes[i]; a.oneIn(rarity) {
			c.isFalse = a.oneIn(2)
			c.putRight = a.later(c.period)
		}
	}
}

func (a *author) later(period int) int { return min(period+a.between(1, 3), a.periods) }

func (a *author) falseEvent(period int) *events.Event {
	e := a.giveSource(pick(a, happenings...)(a, pick(a, a.people...), a.dayIn(period)))
	if e != nil {
		e.Ref = fmt.Sprint("false-", period)
	}
	return e
}

// postAfterDeath adds an event that a late death will make impossible. Nobody reverses it.
func (a *author) postAfterDeath(member events.MemberID, period int) {
	p := a.people[slices.IndexFunc(a.people, func(p *person) bool { return p.id == member })]
	e := pick[happening](a, accrual, purchase, purchase, exchange, retirement, annuityPurchase, lumpSum)(a, p, a.dayIn(period))
	e.Ref = voidRef + string(member)
	a.facts = append(a.facts, fact{period: period, told: e, putRight: never, cashMoved: true})
}

const (
	voidRef = "void-"
	never   = -1
)

// mistell makes a fact late or wrong. The funds' own openings and the enrolments are only ever wrong.
func (a *author) mistell(f *fact) {
	needed := f.truth.Date == firstDay && (f.truth.Type == events.Member || f.truth.Type == events.Opening && f.truth.Member == "")
	f.putRight = a.later(f.period)
	if !needed && a.oneIn(2) {
		return
	}
	wrong := *f.truth
	wrong.Ref += "-wrong"
	var fields []events.Field
	for _, field := range events.Fields() {
		if slips[field] != nil && wrong.Get(field) != "" && (!needed || field != events.FieldDate && field != events.FieldMember && field != events.FieldFund) {
			fields = append(fields, field)
		}
	}
	field := pick(a, fields...)
	if err := wrong.Set(field, slips[field](a, &wrong, wrong.Get(field))); err != nil {
		wrong.Allocation = f.truth.Allocation // there was no other to choose
	}
	if wrong.CashDate != 0 {
		wrong.CashDate += wrong.Date - f.truth.Date
	}
	f.told = &wrong
	f.cashMoved = !needed && a.oneIn(2)
	f.apart = !needed && a.oneIn(3)
	if a.oneIn(8) {
		f.putRight = f.period
		f.cashMoved = false
	}
}

// slips has a row for each field that can be wrong, which gives a wrong value.
var slips = map[events.Field]func(a *author, e *events.Event, right string) string{
	events.FieldAmount: otherFigure,
	events.FieldUnits:  otherFigure,
	events.FieldCost:   otherFigure,
	events.FieldHours:  otherFigure,
	events.FieldPay:    otherFigure,
	events.FieldShare:  func(*author, *events.Event, string) string { return "0.3" },
	events.FieldRate:   func(*author, *events.Event, string) string { return "0.02" },
	events.FieldSex:    func(a *author, _ *events.Event, _ string) string { return pick(a, "male", "female") },
	events.FieldForm:   func(a *author, _ *events.Event, _ string) string { return string(a.form()) },
	events.FieldToFund: func(a *author, _ *events.Event, _ string) string { return string(a.anyFund()) },
	events.FieldFund: func(a *author, e *events.Event, _ string) string {
		return string(a.fundOfKind(a.design.accumulates(e.Fund)))
	},
	events.FieldMember:      otherPerson,
	events.FieldBeneficiary: otherPerson,
	events.FieldToMember:    otherPerson,
	events.FieldSource:      func(a *author, _ *events.Event, _ string) string { return pick(a, "employee", "employer") },
	events.FieldValuedOn: func(a *author, e *events.Event, _ string) string {
		return events.Date(a.between(int(firstDay), int(e.Date))).String()
	},
	events.FieldAllocation: func(a *author, _ *events.Event, _ string) string { return string(a.allocation()) },
	events.FieldBirthDate: func(a *author, e *events.Event, _ string) string {
		return (e.BirthDate + events.Date(a.between(-3000, 3000))).String()
	},
	events.FieldDate: func(a *author, e *events.Event, _ string) string {
		period := a.periodOf(e.Date)
		return a.dayIn(min(max(period+a.between(-1, 1), 0), a.periods-1)).String()
	},
}

func otherFigure(a *author, e *events.Event, right string) string {
	figure, _ := events.ParseMoney(right)
	percent := int64(pick(a, 50, 80, 130, 200))
	if e.Member == "" && (e.Type == events.Opening || e.Type == events.Repricing) {
		percent = int64(pick(a, 90, 110))
	}
	return money(cents(figure) * percent / 100).String()
}

func otherPerson(a *author, _ *events.Event, _ string) string { return string(pick(a, a.people...).id) }
