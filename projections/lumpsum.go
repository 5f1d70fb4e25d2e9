package projections

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkLumpSum(i *inspection) {
	if i.needBenefitFund("a disbursement sells units") {
		i.needBasis(i.terms, events.FieldFund)
		i.needNoSign(paidOutIsPositive)
		i.need(!i.event.Units.Given() || i.event.Units.Sign() != 0, events.Malformed, events.FieldUnits,
			"leave it empty to cancel all of the member's units")
	}
}

func (p *period) takeLumpSum(e *entry) error {
	p.today.lumpSums = append(p.today.lumpSums, e) // after the day's accruals and pensions
	return nil
}

// payLumpSum cancels units in place of every payment from today. The money has gone
// whatever else is wrong, so a stored one takes the units that there are.
func (p *period) payLumpSum(e *entry) error {
	m := e.member
	a := p.account(e.member)
	held := p.ownUnits(m)
	units := p.ownUnits(m)
	switch {
	case held.Sign() == 0 || e.units.Cmp(held) > 0:
		p.object(e, events.TooFewUnits, "member %s has %v units of fund %s on %v; check the member and the fund, or quote the lump sum again",
			p.id(m), held.Show(p.terms.UnitPlaces), p.terms.ID, p.today.date)
		p.notify(Shortfall, e, "event %d pays for more units than the %v that were held; it took those",
			e.seq, held.Show(p.terms.UnitPlaces))
	case e.units.Given():
		units = e.units
	}
	if a.pension != nil && a.paid.paidFrom(p.terms.payDays.next(p.today.date)) {
		p.object(e, events.WrongStatus, "member %s has been paid a pension that this would replace; date it after that pay day, or reverse the payment",
			p.id(m))
	}
	if e.amount.Cmp(p.assets) > 0 {
		p.object(e, events.TooFewUnits, "fund %s has only %v on %v; post it again once the fund has the money",
			p.terms.ID, p.assets.Show(p.terms.moneyPlaces), p.today.date)
	}
	var givenUp guarantee
	if held.Sign() > 0 {
		givenUp = a.guarantee.times(precise.Of(units).Quo(precise.Of(held)))
	}
	amount := p.resized(e, e.amount, func() precise.Real { return precise.Of(units).Mul(p.exactValue) })
	p.record(m, deal{seq: e.seq, kind: commuted, units: units, amount: amount, guarantee: givenUp, through: p.today.date})
	p.commuted = append(p.commuted, m)
	return p.commute(e, units.Neg(), amount.Neg(), givenUp.neg())
}

// commute moves money against units. The liability moves by their reserve, and the
// difference is the sponsor's, or in a pooled fund the other members'.
func (p *period) commute(e *entry, units events.Units, amount events.Money, g guarantee) error {
	reserve, err := p.reserveFor(e.member, units)
	if err != nil {
		p.cannot(e, err)
	}
	p.moveMoney(amount)
	p.today.cash = p.today.cash.Add(amount)
	p.today.carried = p.today.carried.Add(reserve)
	p.experience.booked.add(Conversions, precise.Of(amount).Sub(reserve))
	p.moveGuarantee(e.member, g)
	paid := (move{kind: Posted, entry: e, member: e.member, amount: amount, liability: reserve})
	if p.account(e.member).died == 0 {
		defer p.tell(paid)
	} else { // a survivor loses the units, and never had the money
		p.tell(paid)
		defer p.tell(move{kind: Died, entry: e, member: e.member})
	}
	return p.moveUnits(e.member, units)
}

// noteLumpSums warns of those that a batch's deaths turn out to have come before.
func (a *admitter) noteLumpSums(f *fund) {
	warn := func(m member, seq events.Seq, day events.Date) {
		if person := a.books.members.person(m); person.death >= a.first && person.died < day {
			a.note(Notice{Kind: Payable, Fund: f.terms.ID, Date: day, member: m, Message: fmt.Sprintf(
				"event %d paid a lump sum after this death, and while it stands those units pay no survivor or death benefit; if it is void, reverse it, and post what is not paid back as a disbursement",
				seq)})
		}
	}
	for _, r := range a.accepted {
		if r.event.Type != events.Death {
			continue
		}
		m := a.books.members.position(r.event.Member)
		for d := f.account(m).journal; d != nil; d = d.earlier {
			if d.kind == commuted {
				warn(m, d.seq, d.through)
			}
		}
	}
	for i := range f.open {
		for e := range f.open[i].standing {
			if e.effect == commutes {
				warn(e.member, e.seq, f.open[i].date)
			}
		}
	}
}
