package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkOpening(i *Inspection) {
	e := i.Event
	switch {
	case e.Amount.Given() && e.Member != "":
		i.need(!e.Units.Given(), events.Malformed, events.FieldAmount, "give a member's amount or units, not both")
	case e.Amount.Given():
		i.need(!e.Units.Given() && !e.Cost.Given(), events.Malformed, events.FieldAmount,
			"opening assets stand alone; put member, units and cost on another row")
	case e.Member != "":
		i.need(e.Units.Given(), events.Malformed, events.FieldUnits, "missing; say how many units the member brings, or give the balance or the pension as amount")
	case e.Units.Given():
		i.need(false, events.Malformed, events.FieldMember, "missing; say who holds these units")
	default:
		i.need(e.Cost.Given(), events.Malformed, events.FieldAmount, "missing; give amount, or member and units, or cost")
	}
	i.needLiabilityForCost()
	i.needNoSign("an opening cannot be negative")
	checkOpeningForm(i)
}

func checkOpeningForm(i *Inspection) {
	if e := i.Event; e.Form != "" {
		i.need(e.Member != "" && !i.Terms.Accumulates(), events.Malformed, events.FieldForm,
			"only a member's units in a benefit fund have one; leave it empty")
		i.need(i.Terms.Accumulates() || i.Terms.PayDays != nil, events.WrongFund, events.FieldForm,
			"the ledger runs pensions that are paid 1, 2, 3, 4, 6 or 12 times a year, or 26 or 52 with a first_pay_day")
	}
	i.needForm()
}

func openingEntry(t *Terms, e *events.Event) Entry {
	opening := Entry{Effect: Opens, GainSource: GainSourceOf(Openings), Amount: e.Amount, Units: e.Units, Cost: e.Cost}
	switch {
	case e.Member != "" && (e.Amount.Given() || e.Date > t.Start || t.Past != events.Past{}):
		return Entry{Effect: BringsIn, Units: e.Units, Cost: e.Cost, Pension: &PensionDetails{Form: Clone(e.Form), paid: e.Amount}}
	case e.Date > t.Start:
		opening.Effect = Flows
	case !t.Accumulates() && e.Member != "":
		pension := events.Money(Scaled(e.Units, precise.Of(t.InitialValue), events.MaxPlaces))
		opening.Pension = &PensionDetails{Form: Clone(e.Form), guarantee: Guarantee{accrued: pension, Opening: pension}}
	}
	return opening
}

func (p *Period) takeOpening(e *Entry) error {
	p.Assets = p.Assets.Add(e.Amount)
	p.Totals.Opening = p.Totals.Opening.Add(e.Amount)
	p.Cash.Opening = p.Cash.Opening.Add(precise.Of(e.Amount))
	p.Owed.Opening = p.Owed.Opening.Add(precise.Of(e.Cost))
	p.followIndex(e.Amount)
	return p.takeUnits(e)
}

// bringIn takes a member's opening that needs the values of its day: one in money, or of a group that joins later.
func (p *Period) bringIn(given *Entry) (err error) {
	e := &Entry{Seq: given.Seq, Effect: Opens, GainSource: GainSourceOf(Openings), Member: given.Member, Source: given.Source, Units: given.Units, Cost: given.Cost}
	amount := given.Pension.paid
	value := p.pensionValueKnown(p.Today.Date)
	switch {
	case !amount.Given():
	case p.Terms.Accumulates():
		e.Units, err = events.UnitsFor(amount, value, p.Terms.UnitPlaces, events.HalfUp)
		p.cutShort.Add(PartialFill{seq: e.Seq, units: e.Units})
	default:
		e.Units, err = p.Terms.unitsToPay(precise.Of(amount), value)
	}
	if err != nil {
		return err
	}
	if !p.Terms.Accumulates() {
		pension := cmp.Or(amount, events.Money(Scaled(e.Units, precise.Of(value), events.MaxPlaces)))
		e.Pension = new(*given.Pension)
		e.Pension.guarantee = Guarantee{accrued: pension, Opening: pension}
	}
	if p.Today.Date == p.Terms.Start {
		return p.takeOpening(e)
	}
	if !e.Cost.Given() {
		e.GainSource = 0 // the liability rises by the reserve
	}
	return p.takeFlow(e)
}

// openPension puts an opening holding in payment, if its form says that it is.
func (p *Period) openPension(e *Entry) {
	m := e.Member
	form := e.Pension.Form
	started := p.Account(m).Pension
	switch {
	case form == events.Deferred && started == nil:
	case form == "":
		_, birth, err := p.LifeOf(m, p.Now())
		if err == nil && started == nil && p.DeferredUntil(BlankAccount, birth) <= e.Pension.Date {
			p.refuseIfNew(e, events.NoLifeData, "member %s has reached the retirement age of %d; give the form of the pension in payment, such as life, or deferred if none is",
				p.Members.ID(m), p.Terms.RetirementAge)
		}
	case started != nil && started.Form != form, started == nil && p.OwnUnits(m).Sign() != 0:
		p.refuseIfNew(e, events.WrongStatus, "member %s has units of fund %s in another form; a member's units in one fund have one form",
			p.Members.ID(m), p.Terms.ID)
	case started == nil:
		pension, err := p.newPension(m, e.Pension, e.Pension.Date)
		if err == nil {
			pension.broughtIn = !p.underRules1()
			err = p.completeForm(m, pension)
		}
		if err != nil {
			p.lapse(e, err)
			return
		}
		p.recordDeal(m, Deal{Seq: e.Seq, Kind: Retired, ratio: precise.One})
		p.putInPayment(m, pension)
		if pension.broughtIn && p.Members.DiedBy(m, p.Now()-1) != 0 {
			p.Today.survivors = append(p.Today.survivors, e)
		}
	}
}

// settleOpenedDeath passes a pension that is brought in to its survivors before the day's
// payments. Those would otherwise release no reserve.
func (p *Period) settleOpenedDeath(e *Entry) error { return p.settleDeath(e.Member) }

func (f *Fund) undoOpening(e Entry, day events.Date) (Entry, error) {
	undo := Entry{
		Effect:     Flows,
		GainSource: e.GainSource,
		Amount:     e.Amount.Neg(),
		Units:      e.Units.Neg(),
		Carried:    f.carry(e.Cost, day).Neg(),
	}
	if e.Pension != nil {
		undo.Pension = &PensionDetails{added: day, guarantee: e.Pension.guarantee.neg()}
	}
	return undo, nil
}
