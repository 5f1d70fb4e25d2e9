package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Every unit pays the same pension value. So where a member's own floor or first year gives
// them another change than the fund's, their units change instead.

// adjustMembers takes each adjustment whose day has come into the members' accounts.
func (p *Period) adjustMembers() error {
	for ; p.adjusted < len(p.Adjustments.Items); p.adjusted++ {
		a := &p.Adjustments.Items[p.adjusted]
		if a.Awaited() || a.Applies > p.Now() {
			return nil
		}
		t := p.TermsOn(a.Date)
		if t.FirstYear == "" && !t.FloorAtStart && !t.HighWater {
			continue
		}
		for m := range membership.Index(len(p.Holdings)) {
			if err := p.adjustMember(m, a, t); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *Period) adjustMember(m membership.Index, a *Adjustment, t *Terms) error {
	account := p.Account(m)
	pension := account.Pension
	if p.Holding(m).Sign() == 0 || pension != nil && pension.Start >= a.PaidFrom && !pension.broughtIn {
		return nil
	}
	size := &PensionAmount{Units: p.OwnUnits(m), Guarantee: account.Guarantee}
	if pension != nil {
		size = pension.amounts.on(a.PaidFrom - 1)
	}
	was := precise.Of(size.Units).Mul(precise.Of(a.Before))
	plain := precise.Of(size.Units).Mul(precise.Of(a.Value))
	is := plain
	var change Guarantee
	if pension != nil {
		is, change.first = t.ownChange(pension, a, was, plain, size.Guarantee.first)
	}
	if t.HighWater {
		highest := precise.Max(precise.Max(was, is), precise.Of(account.Guarantee.highest))
		change.highest = exactMoney(highest).Sub(account.Guarantee.highest)
	}
	var more events.Units
	if is.Cmp(plain) != 0 {
		units, err := t.unitsToPay(is, a.Value)
		if err != nil {
			return err
		}
		more = units.Sub(size.Units)
	}
	if p.OwnUnits(m).Add(more).Sign() < 0 { // it was declared late, and the units have been sold since
		more = p.OwnUnits(m).Neg()
	}
	return p.changeUnitsFrom(a.PaidFrom, m, more, change)
}

// ownChange returns what a pension becomes, given what the fund's change would make it, and any change in its first amount.
func (t *Terms) ownChange(pension *Pension, a *Adjustment, was, plain precise.Real, first events.Money) (precise.Real, events.Money) {
	is := plain
	began := pension.began
	if !pension.broughtIn {
		began = cmp.Or(began, pension.Start)
	}
	if t.FirstYear == events.Prorated && began != 0 {
		months := min(max((life.Moment(a.Measured+1)-life.Moment(began))/life.Month, 0), 12)
		is = was.Add(plain.Sub(was).Mul(precise.Int(int64(months))).Quo(precise.Int(12)))
	}
	switch {
	case !pension.broughtIn && t.PayDays.Day(pension.First) >= a.PaidFrom: // nothing has been paid yet
		return is, exactMoney(is).Sub(first)
	case t.FloorAtStart && is.Cmp(was) < 0:
		return precise.Max(is, precise.Min(was, precise.Of(first))), events.Money{}
	default:
		return is, events.Money{}
	}
}

// changeUnitsFrom changes a member's units and guarantees as of a day. A pool pays for the units, and otherwise the sponsor does.
func (p *Period) changeUnitsFrom(day events.Date, m membership.Index, units events.Units, change Guarantee) error {
	if units.Sign() != 0 {
		p.chargeFor(m, units)
		defer p.emit(Move{Kind: Converted, Entry: new(Entry), Member: m, Date: min(max(day, p.Closed+1), p.Today.Date)})
	}
	today := p.Today
	p.Today = Today{Date: day}
	defer func() { p.Today = today }()
	p.MoveGuarantee(m, change)
	if units.Sign() == 0 {
		return nil
	}
	return p.MoveUnits(m, units)
}

func (p *Period) chargeFor(m membership.Index, units events.Units) {
	reserve, err := p.reserveFor(m, units)
	if err != nil { // without a basis, one unit is taken to be worth as much as another
		reserve = p.Owed.Opening.Mul(precise.Of(units)).Quo(precise.Of(p.Units))
	}
	if p.Terms.poolPays() {
		p.Carried = p.Carried.Sub(reserve)
	} else if err == nil {
		p.gain(Conversions, reserve.Neg())
	}
}

// poolPays reports whether the other members pay for a floor or a guarantee, through the unit value.
func (t *Terms) poolPays() bool { return t.Method == events.Pooled || t.Excess == events.Carried }

// unitsToPay returns the fewest units that pay a pension at some value.
func (t *Terms) unitsToPay(pension precise.Real, value events.UnitValue) (events.Units, error) {
	return events.UnitsFor(exactMoney(pension), value, t.UnitPlaces, events.Up)
}

// exactMoney keeps as many places as a stored figure can.
func exactMoney(figure precise.Real) events.Money {
	rounded, _ := figure.Round(events.MaxPlaces, events.HalfUp) // of a pension, which is far below 10^20
	return events.Money(rounded)
}

// addToPension follows units that join a pension in payment, with the price that bought them.
func (p *Period) addToPension(m membership.Index, units events.Units, price events.Money) {
	pension := p.Account(m).Pension
	if pension == nil || units.Sign() <= 0 || p.underRules1() {
		return
	}
	added := Guarantee{first: Scaled(events.Money(units), precise.Of(p.pensionValueKnown(p.Now())), events.MaxPlaces)}
	if pension.Form.Refunds() {
		added.refund = price
	}
	p.MoveGuarantee(m, added)
}
