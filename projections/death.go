package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

var whole, _ = events.ParseDecimal("1")

// continuingOn returns the share of a dead member's pension that is paid on a day.
func (a *account) continuingOn(days *payDays, day events.Date) events.Decimal {
	switch {
	case a.pension == nil || a.pension.start > a.died:
		return events.Decimal{}
	case days.next(day) < a.pension.certain:
		return whole
	case a.widowed == 0 || a.widowed >= day:
		return a.pension.survivorShare
	default:
		return events.Decimal{}
	}
}

// watchList takes the watched members, each once.
func (p *period) watchList() []member {
	list := slices.Compact(slices.Sorted(slices.Values(p.watched.items)))
	p.watched = trail[member]{}
	return list
}

// settleDeaths brings a benefit fund's accounts into line with the deaths before
// now. An account's state follows from the dates alone, so a death that is
// reported late, or reversed, needs no other handling.
func (p *period) settleDeaths() error {
	for _, m := range p.watchList() {
		for _, holder := range append([]member{m}, p.account(m).named...) {
			if err := p.settle(holder); err != nil {
				return err
			}
		}
		a := p.account(m)
		if p.person(m).died >= p.now() || a.continuing.Sign() > 0 && a.pension.survivorShare.Sign() == 0 {
			p.watched.add(m) // the death, or the end of the certain payments, is still to come
		}
	}
	return nil
}

func (p *period) settle(m member) error {
	was := p.account(m)
	own := p.ownUnits(m)
	is := *was
	is.died = p.diedBy(m, p.now()-1)
	is.widowed = 0
	is.own = own
	is.continuing = events.Decimal{}
	if is.pension != nil && is.pension.survivorShare.Sign() > 0 {
		is.widowed = p.diedBy(is.pension.beneficiary, p.now()-1)
	}
	held := own
	is.deathBenefit = (events.Money{})
	if is.died != 0 {
		is.continuing, is.deathBenefit = is.continuingOn(p.terms.payDays, p.now()), p.deathBenefitOf(&is)
		is.heir = m
		if is.continuing.Sign() > 0 {
			is.heir = p.payee(m, p.now())
		}
		held = scaled(own, precise.Of(is.continuing), p.terms.UnitPlaces)
	}
	unchanged := is.died == was.died && is.widowed == was.widowed && is.heir == was.heir &&
		is.continuing.Cmp(was.continuing) == 0 && is.deathBenefit.Cmp(was.deathBenefit) == 0
	if unchanged || was.died == 0 && own.Sign() == 0 && is.pension == nil {
		return nil
	}
	before := p.owedTo(m)
	*p.edit(m) = is
	err := p.moveHolding(m, held.Sub(p.holding(m)))
	p.gain(Deaths, before.Sub(p.owedTo(m)))
	p.tell(move{kind: Died, entry: &entry{seq: p.person(m).death}, member: m, date: p.settledOn(&is)})
	return err
}

// settledOn returns the day at whose close an account came to stand as it does.
func (p *period) settledOn(a *account) events.Date {
	day := max(a.died, a.widowed)
	if a.died != 0 && a.pension != nil && a.pension.certain > a.pension.first {
		if last := p.terms.payDays.day(a.pension.certain - 1); last < p.now() {
			day = max(day, last)
		}
	}
	return max(day, p.closed+1)
}

// deathBenefitOf returns the lump sum for a member who died before retiring.
func (p *period) deathBenefitOf(a *account) events.Money {
	terms := p.terms
	if closed := p.strikesFrom(a.died); len(closed) > 0 {
		terms = closed[0].terms
	}
	if terms.DeathBenefitPayments == 0 || a.pension != nil && a.pension.start <= a.died {
		return events.Money{}
	}
	pension := terms.pension(&size{units: a.own, guarantee: a.guarantee}, whole, p.pensionValueOn(a.died))
	return scaled(pension, precise.Int(int64(terms.DeathBenefitPayments)), terms.moneyPlaces)
}

// owedTo returns a member's part of the liability for the analysis of gains,
// which counts a death benefit when it arises and has its own line for guarantees.
func (p *period) owedTo(m member) precise.Real {
	var one appraisal
	if p.terms.basis == nil || p.appraiseMember(m, &one) != nil {
		return precise.Real{}
	}
	paid := p.account(m).paidOnDeath
	return one.units.Mul(p.exactValue).Add(precise.Of(one.unpaid.Add(paid)))
}

// payOutDeaths sells what dead members hold of an accumulation fund.
func (p *period) payOutDeaths() error {
	for _, m := range p.watchList() {
		person := p.person(m)
		held := p.holding(m)
		if person.died > p.end {
			p.watched.add(m)
		}
		if p.diedBy(m, p.end) == 0 || held.Sign() == 0 {
			continue
		}
		paid, err := p.terms.moneyPaidOut(held, p.value)
		if err != nil {
			return err
		}
		paid = p.withinAssets(paid)
		p.moveMoney(paid.Neg())
		p.record(m, deal{seq: person.death, kind: sold, units: held, amount: paid})
		p.notify(Payable, &entry{member: m}, "died on %v; %v units were sold, and %v is payable to %s",
			person.died, held.Show(p.terms.UnitPlaces), paid.Show(p.terms.moneyPlaces), p.heirOf(m))
		if err := p.moveHolding(m, held.Neg()); err != nil {
			return err
		}
		p.tell(move{
			kind:   Dealt,
			entry:  &entry{seq: person.death, effect: sells, member: m},
			member: m,
			amount: paid.Neg(),
			units:  held.Neg(),
			price:  p.value,
		})
	}
	return nil
}

// payee returns who is paid for a dead member on a day. The member's own id
// stands for the estate.
func (p *period) payee(m member, day events.Date) member {
	heir := p.detailsOn(m, day).beneficiary
	if pension := p.account(m).pension; pension != nil && pension.beneficiary != nobody {
		heir = pension.beneficiary
	}
	if heir == nobody || p.diedBy(heir, day-1) != 0 {
		return m
	}
	return heir
}

func (p *period) heirOf(m member) string {
	if heir := p.payee(m, p.today.date); heir != m {
		return "member " + string(p.id(heir))
	}
	return "the estate"
}
