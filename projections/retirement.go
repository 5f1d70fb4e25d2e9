package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func (p *period) takeRetirement(e *entry) error {
	p.today.retirements = append(p.today.retirements, e) // after the day's accruals
	return nil
}

func (p *period) retire(e *entry) error {
	m := e.member
	started := p.account(e.member).pension
	switch {
	case p.diedBy(m, e.life.date-1) != 0:
		p.lapse(e, refusal(events.AfterDeath, "member %s died on %v", p.id(m), p.person(m).died))
	case e.life.linked && (started != nil || p.ownUnits(m).Sign() == 0):
	case started != nil:
		p.lapse(e, refusal(events.WrongStatus,
			"member %s has had a pension from fund %s since %v; to change it, reverse the event that started it",
			p.id(m), p.terms.ID, started.start))
	case p.ownUnits(m).Sign() == 0:
		p.lapse(e, refusal(events.TooFewUnits,
			"member %s has no units of fund %s on %v; check the member and the fund, and strike any purchase first",
			p.id(m), p.terms.ID, p.today.date))
	default:
		pension, err := p.newPension(m, e.life, e.life.date)
		if err == nil {
			err = p.startPension(e.seq, m, pension)
		}
		if err != nil {
			p.lapse(e, err)
		} else if e.life.to != nil {
			return p.takeSale(e)
		}
	}
	return nil
}

// newPension returns the pension that a member elects, from a day.
func (p *period) newPension(m member, elected *particulars, start events.Date) (*pension, error) {
	form := cmp.Or(elected.form, events.Life)
	if p.terms.payDays == nil {
		return nil, refusal(events.WrongFund, "fund %s has no monthly pay days", p.terms.ID)
	}
	first := p.terms.payDays.next(start)
	pension := &pension{
		start:         start,
		form:          form,
		beneficiary:   elected.beneficiary,
		first:         first,
		certain:       first,
		survivorShare: form.SurvivorShare(),
	}
	if elected.certainUntil != 0 {
		pension.certain = max(first, p.terms.payDays.next(elected.certainUntil))
	} else {
		pension.certain += instalment(life.CertainPayments(form, p.terms.PaymentsPerYear))
	}
	if pension.survivorShare.Sign() == 0 {
		return pension, nil
	}
	if pension.beneficiary == nobody {
		pension.beneficiary = p.detailsOn(m, p.today.date).beneficiary
	}
	switch {
	case pension.beneficiary == nobody:
		return nil, refusal(events.NoLifeData,
			"member %s has no beneficiary for a joint pension; name one here, or in a member event", p.id(m))
	case p.diedBy(pension.beneficiary, start-1) != 0:
		return nil, refusal(events.AfterDeath, "member %s's beneficiary %s died on %v; name another, or choose another form",
			p.id(m), p.id(pension.beneficiary), p.person(pension.beneficiary).died)
	}
	return pension, nil
}

// startPension converts a member's deferred units to a pension of equal reserve:
//
//	new units = units × deferred factor / the pension's factor
//
// That covers early and late retirement, and the cost of the form.
func (p *period) startPension(seq events.Seq, m member, started *pension) error {
	deferred := *p.account(m)
	deferred.died = 0 // it may be news from before the death
	paying := deferred
	paying.pension = started
	before, err := p.factor(m, &deferred, started.start, p.terms.basis)
	if err != nil {
		return err
	}
	after, err := p.factor(m, &paying, started.start, p.terms.basis)
	if err != nil {
		return err
	}
	ratio := precise.One
	if p.ownUnits(m).Sign() > 0 {
		if before.Sign() == 0 || after.Sign() == 0 {
			return refusal(events.OutsideTable,
				"member %s would be past the table's last age by the first payment; check the birth date", p.id(m))
		}
		ratio = before.Quo(after)
	}
	p.record(m, deal{seq: seq, kind: retired, units: p.ownUnits(m), ratio: ratio, through: p.today.date})
	err = p.convert(seq, m, ratio)
	p.putInPayment(m, started)
	return err
}

func (p *period) convert(seq events.Seq, m member, ratio precise.Real) error {
	defer p.tell(move{kind: Converted, entry: &entry{seq: seq}, member: m})
	a := p.edit(m)
	own := p.ownUnits(m)
	a.guarantee = a.guarantee.times(ratio)
	return p.moveUnits(m, scaled(own, ratio, p.terms.UnitPlaces).Sub(own))
}

func (p *period) putInPayment(m member, started *pension) {
	a := p.edit(m)
	a.pension = started
	p.hasPensions = true
	started.sizes = &size{from: started.start, units: p.ownUnits(m), guarantee: a.guarantee}
	if started.survivorShare.Sign() > 0 {
		beneficiary := p.edit(started.beneficiary)
		beneficiary.named = append(slices.Clip(beneficiary.named), m)
	}
	if a.died != 0 || p.person(started.beneficiary).died != 0 {
		p.watched.add(m)
	}
}

// unretire converts a pension back. If nothing has been added or taken since,
// the member gets exactly the units that there were.
func (p *period) unretire(m member, d *deal) error {
	a := p.edit(m)
	own := p.ownUnits(m)
	a.pension = nil
	a.widowed = 0
	a.continuing = events.Decimal{}
	a.guarantee = a.guarantee.times(precise.One.Quo(d.ratio))
	since := own.Sub(scaled(d.units, d.ratio, p.terms.UnitPlaces))
	restored := d.units.Add(scaled(since, precise.One.Quo(d.ratio), p.terms.UnitPlaces))
	if restored.Sign() < 0 || own.Sign() == 0 {
		restored = events.Units{}
	}
	return p.moveUnits(m, restored.Sub(own))
}

// catchUpLate comes before units are added for a member who is working past
// retirement age. The new ones are payable from now, so the older ones are first
// increased for the payments forgone.
func (p *period) catchUpLate(m member) error {
	a := p.account(m)
	now := p.now()
	if p.terms.basis == nil || a.pension != nil || a.died != 0 {
		return nil
	}
	_, birth, err := p.lifeOf(m, now)
	if err != nil || p.terms.payDays.next(p.deferredUntil(a, birth)) >= p.terms.payDays.next(now) {
		return err
	}
	current := *a
	current.deferredFrom = now
	before, err := p.factor(m, a, now, p.terms.basis)
	if err != nil {
		return err
	}
	after, err := p.factor(m, &current, now, p.terms.basis)
	p.edit(m).deferredFrom = now
	if err != nil || after.Sign() == 0 || p.ownUnits(m).Sign() == 0 {
		return err
	}
	ratio := before.Quo(after)
	p.record(m, deal{kind: increased, ratio: ratio, through: now - 1})
	return p.convert(0, m, ratio)
}

// openPension puts an opening holding in payment, if its form says that it is.
func (p *period) openPension(e *entry) {
	m := e.member
	form := e.life.form
	started := p.account(m).pension
	switch {
	case form == events.Deferred:
	case form == "":
		_, birth, err := p.lifeOf(m, p.now())
		if err == nil && started == nil && p.deferredUntil(blankAccount, birth) <= p.terms.Start {
			p.object(e, events.NoLifeData, "member %s has reached the retirement age of %d; give the form of the pension in payment, such as life, or deferred if none is",
				p.id(m), p.terms.RetirementAge)
		}
	case started != nil && started.form != form, started == nil && p.ownUnits(m).Sign() != 0:
		p.object(e, events.WrongStatus, "member %s has units of fund %s in another form; a member's units in one fund have one form",
			p.id(m), p.terms.ID)
	case started == nil:
		pension, err := p.newPension(m, e.life, e.life.date)
		if err != nil {
			p.lapse(e, err)
			return
		}
		p.record(m, deal{seq: e.seq, kind: retired, ratio: precise.One})
		p.putInPayment(m, pension)
	}
}
