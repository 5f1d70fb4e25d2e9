package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkRetire(i *Inspection) {
	e := i.Event
	i.need(e.Form != events.Deferred, events.Malformed, events.FieldForm,
		"a retirement starts the pension; use life, certain-YEARS or joint-PERCENT")
	i.needForm()
	i.needBasis(i.Terms, events.FieldFund)
	switch {
	case i.To != nil:
		i.needTransfer()
		i.need(!i.To.Accumulates(), events.WrongFund, events.FieldToFund, "an accumulation fund pays no pension; name a benefit fund")
	case i.Terms.Accumulates():
		i.need(false, events.Malformed, events.FieldToFund, "missing; name the benefit fund in which these units buy a pension")
	default:
		i.need(!e.Amount.Given() && !e.Units.Given() && !e.Share.Given(), events.Malformed, events.FieldToFund,
			"missing; amount, units and share say how much moves to another fund, and the whole pension starts")
	}
	i.need(!e.Rate.Given() || i.To != nil && (i.To.Method == events.Fixed || i.Terms.Method == events.Fixed), events.Malformed, events.FieldRate,
		"only a conversion to or from a fixed fund has one; leave it empty")
}

func retireEntry(t *Terms, e *events.Event) Entry {
	elected := &PensionDetails{Form: Clone(e.Form), share: e.Share, rate: e.Rate, converts: true, linked: e.Allocation != ""}
	if !e.Amount.Given() && !e.Units.Given() && !e.Share.Given() {
		elected.share = Whole
	}
	retirement := Entry{Effect: Retires, Amount: e.Amount, Units: e.Units, Pension: elected}
	if t.Accumulates() {
		retirement.Effect = Sells
	}
	return retirement
}

func (p *Period) takeRetirement(e *Entry) error {
	p.Today.retirements = append(p.Today.retirements, e) // after the day's accruals
	return nil
}

func (p *Period) retire(e *Entry) error {
	m := e.Member
	started := p.Account(e.Member).Pension
	switch {
	case p.Members.DiedBy(m, e.Pension.Date-1) != 0:
		p.lapse(e, refusef(events.AfterDeath, "member %s died on %v", p.Members.ID(m), p.Members.Person(m).Died))
	case e.Pension.linked && (started != nil || p.OwnUnits(m).Sign() == 0):
	case started != nil:
		p.lapse(e, refusef(events.WrongStatus,
			"member %s has had a pension from fund %s since %v; to change it, reverse the event that started it",
			p.Members.ID(m), p.Terms.ID, started.Start))
	case p.OwnUnits(m).Sign() == 0:
		p.lapse(e, refusef(events.TooFewUnits,
			"member %s has no units of fund %s on %v; check the member and the fund, and strike any purchase first",
			p.Members.ID(m), p.Terms.ID, p.Today.Date))
	case p.VestedHolding(m, p.Today.Date).Sign() == 0:
		p.useVesting(m, p.Today.Date)
		p.lapse(e, refusef(events.TooFewUnits,
			"member %s has nothing vested in fund %s on %v; see fundledger service-years, and post any service that is missing", p.Members.ID(m), p.Terms.ID, p.Today.Date))
	default:
		pension, err := p.newPension(m, e.Pension, e.Pension.Date)
		if err == nil {
			err = p.needEarliestAge(m, pension)
		}
		if err == nil {
			err = p.startPension(e.Seq, m, pension)
		}
		if err != nil {
			p.lapse(e, err)
		} else if e.Pension.To != nil {
			return p.takeSale(e)
		}
	}
	return nil
}

// newPension returns the pension that a member elects, from a day.
func (p *Period) newPension(m membership.Index, elected *PensionDetails, start events.Date) (*Pension, error) {
	form := cmp.Or(elected.Form, events.Life)
	if p.Terms.PayDays == nil {
		return nil, refusef(events.WrongFund, "fund %s has no pay days; give it a first_pay_day, or pay 1, 2, 3, 4, 6 or 12 times a year", p.Terms.ID)
	}
	first := p.Terms.PayDays.Next(start)
	pension := &Pension{
		Start:         start,
		Form:          form,
		Beneficiary:   elected.Beneficiary,
		First:         first,
		certain:       first,
		survivorShare: form.SurvivorShare(),
	}
	if elected.certainUntil != 0 {
		pension.certain = max(first, p.Terms.PayDays.Next(elected.certainUntil))
	} else {
		pension.certain += paydays.Instalment(life.CertainPayments(form, p.Terms.PaymentsPerYear))
	}
	if pension.survivorShare.Sign() == 0 {
		return pension, nil
	}
	if pension.Beneficiary == membership.None {
		pension.Beneficiary = p.Members.DetailsOn(m, p.Today.Date).Beneficiary
	}
	switch {
	case pension.Beneficiary == membership.None:
		return nil, refusef(events.NoLifeData,
			"member %s has no beneficiary for a joint pension, or several; name one here, or in a member event", p.Members.ID(m))
	case p.Members.DiedBy(pension.Beneficiary, start-1) != 0:
		return nil, refusef(events.AfterDeath, "member %s's beneficiary %s died on %v; name another, or choose another form",
			p.Members.ID(m), p.Members.ID(pension.Beneficiary), p.Members.Person(pension.Beneficiary).Died)
	}
	return pension, nil
}

// A conversion is what starting a pension does to deferred units.
type conversion struct {
	before, after precise.Real // the factors
	ratio         precise.Real // none if either factor is
	plansOwn      bool
}

// conversionTo returns the ratio of new units to old. Unless the plan has factors of its own, the reserve stays the same:
//
//	new units = units × deferred factor / the pension's factor
//
// That covers early and late retirement, and the cost of the form.
func (p *Period) conversionTo(m membership.Index, a *Account, started *Pension) (c conversion, err error) {
	deferred := *a
	deferred.Pension = nil // any earlier one has ended
	deferred.Died = 0      // it may be news from before the death
	paying := deferred
	paying.Pension = started
	c.before, err = p.Factor(m, &deferred, started.Start, p.Terms.Basis)
	if err == nil {
		err = p.completeForm(m, started)
	}
	if err == nil {
		c.after, err = p.Factor(m, &paying, started.Start, p.Terms.Basis)
	}
	if err != nil || c.before.Sign() == 0 || c.after.Sign() == 0 {
		return c, err
	}
	c.ratio, c.plansOwn, err = p.ownRatio(m, started, c.before, c.after)
	if !c.plansOwn {
		c.ratio = c.before.Quo(c.after)
	}
	return c, err
}

// startPension converts a member's deferred units to a pension.
func (p *Period) startPension(seq events.Seq, m membership.Index, started *Pension) error {
	c, err := p.conversionTo(m, p.Account(m), started)
	if err == nil && c.ratio.Sign() != 0 && p.Terms.Vests() {
		p.useVesting(m, p.Today.Date)
		err = p.measureForfeiture(m, OnRetirement, membership.Employment{Seq: seq}, p.Today.Date).take()
	}
	own := p.OwnUnits(m)
	switch {
	case err != nil:
		return err
	case own.Sign() <= 0:
		c = conversion{ratio: precise.One}
	case c.ratio.Sign() == 0:
		return refusef(events.OutsideTable,
			"member %s would be past the table's last age by the first payment; check the birth date", p.Members.ID(m))
	}
	units := Scaled(own, c.ratio, p.Terms.UnitPlaces)
	reserve := precise.Of(own).Mul(p.ExactValue).Mul(c.before)
	if c.plansOwn { // the plan's sum is in money, rounded once
		value := p.pensionValueKnown(started.Start)
		units, err = p.Terms.unitsToPay(precise.Of(p.Terms.Money(precise.Of(own).Mul(precise.Of(value)).Mul(c.ratio))), value)
		if err != nil {
			return err
		}
		p.gain(Conversions, reserve.Sub(precise.Of(units).Mul(p.ExactValue).Mul(c.after)))
	}
	p.recordDeal(m, Deal{Seq: seq, Kind: Retired, Units: own, ratio: c.ratio, Through: p.Today.Date})
	err = p.convertTo(seq, m, units, c.ratio)
	p.putInPayment(m, started)
	p.addToPension(m, units, p.Terms.Money(reserve))
	return err
}

func (p *Period) convert(seq events.Seq, m membership.Index, ratio precise.Real) error {
	return p.convertTo(seq, m, Scaled(p.OwnUnits(m), ratio, p.Terms.UnitPlaces), ratio)
}

func (p *Period) convertTo(seq events.Seq, m membership.Index, units events.Units, ratio precise.Real) error {
	defer p.emit(Move{Kind: Converted, Entry: &Entry{Seq: seq}, Member: m})
	a := p.edit(m)
	own := p.OwnUnits(m)
	a.Guarantee = a.Guarantee.Times(ratio)
	p.scaleAwards(m, ratio)
	return p.MoveUnits(m, units.Sub(own))
}

func (p *Period) putInPayment(m membership.Index, started *Pension) {
	a := p.edit(m)
	started.amounts = &PensionAmount{from: started.Start, Units: p.OwnUnits(m), Guarantee: a.Guarantee}
	if ended := a.Pension; ended != nil { // what it paid is still its member's due
		started.First = ended.First
		started.amounts.earlier = ended.amounts
	}
	a.Pension = started
	p.HasPensions = true
	p.nameBeneficiary(m, started)
	p.recountDue(m)
}

// nameBeneficiary lets a beneficiary's death reach a pension.
func (p *Period) nameBeneficiary(m membership.Index, started *Pension) {
	if started.survivorShare.Sign() > 0 && !slices.Contains(p.Account(started.Beneficiary).named, m) {
		beneficiary := p.edit(started.Beneficiary)
		beneficiary.named = append(slices.Clip(beneficiary.named), m)
	}
	if p.Members.Person(started.Beneficiary).Died != 0 && !p.underRules1() {
		p.DeathsToSettle.Add(started.Beneficiary)
	}
	if p.Account(m).Died != 0 || p.Members.Person(started.Beneficiary).Died != 0 {
		p.DeathsToSettle.Add(m)
	}
}

// IncreaseForLateRetirement comes before units are added for a member who is working past
// retirement age. The new ones are payable from now, so the older ones are first
// increased for the payments forgone.
func (p *Period) IncreaseForLateRetirement(m membership.Index) error {
	a := p.Account(m)
	now := p.Now()
	if p.Terms.Basis == nil || a.Pension != nil || a.Died != 0 || p.Terms.hasLateFactors() && p.OwnUnits(m).Sign() != 0 {
		return nil
	}
	birth, _, err := p.birthAndSex(m)
	if err != nil {
		return err
	}
	if until := p.DeferredUntil(a, birth); until >= now || p.Terms.PayDays.Next(until) >= p.Terms.PayDays.Next(now) {
		return nil
	}
	current := *a
	current.deferredFrom = now
	before, err := p.Factor(m, a, now, p.Terms.Basis)
	if err != nil {
		return err
	}
	after, err := p.Factor(m, &current, now, p.Terms.Basis)
	p.edit(m).deferredFrom = now
	if err != nil || after.Sign() == 0 || p.OwnUnits(m).Sign() == 0 {
		return err
	}
	ratio := before.Quo(after)
	p.recordDeal(m, Deal{Kind: Increased, ratio: ratio, Through: now - 1})
	return p.convert(0, m, ratio)
}
