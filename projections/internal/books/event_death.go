package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

func (s *State) takeDeath(seq events.Seq, e *events.Event) {
	m := s.Members.IndexOf(e.Member)
	s.Members.Update(m, func(p *membership.Person) {
		p.Died = e.Date
		p.Death = seq
	})
	s.queueDeath(m)
}

func (s *State) undoDeath(reversal, target events.Seq, e *events.Event) {
	m := s.Members.IndexOf(e.Member)
	s.Members.Update(m, func(p *membership.Person) {
		p.Died = 0
		p.Death = 0
	})
	s.queueDeath(m)
	for _, f := range s.Funds {
		if f.Terms.Vests() && !f.frozen {
			f.ReviewEmployment(m, s.Members.Person(m))
		}
		if f.underRules1() && !f.frozen && f.Account(m).Deals.Find(target) != nil { // the holding was paid out
			f.fileUnwinding(reversal, target, m)
		}
	}
}

// queueDeath tells each fund that a member's death is to be looked at.
func (s *State) queueDeath(m membership.Index) {
	s.LastDeath = max(s.LastDeath, s.Members.Person(m).Died)
	for _, f := range s.Funds {
		if !f.frozen {
			f.DeathsToSettle.Add(m)
		}
	}
}

func checkDeathBenefit(i *Inspection) {
	i.needNoSign(paidOutIsPositive)
}

func deathBenefitEntry(t *Terms, e *events.Event) Entry {
	if t.Accumulates() {
		return settles(t, paysArrears, e.Amount)
	}
	return Entry{Effect: Flows, Amount: e.Amount.Neg(), Cost: e.Amount.Neg(), Pension: &PensionDetails{Payments: 1, lumpSum: true, moneyBack: e.Source == events.MoneyBack}}
}

// continuingOn returns the share of a dead member's pension that is paid on a day.
func (a *Account) continuingOn(days *paydays.Calendar, day events.Date) events.Decimal {
	switch {
	case !a.Pension.beganBy(a.Died):
		return events.Decimal{}
	case days.Next(day) < a.Pension.certain && !a.Pension.onDeath:
		return Whole
	case a.Widowed == 0 || a.Widowed >= day:
		return a.Pension.survivorShare
	default:
		return events.Decimal{}
	}
}

// takeDeathsToSettle empties the list of deaths to settle, and returns each member once.
func (p *Period) takeDeathsToSettle() []membership.Index {
	list := slices.Compact(slices.Sorted(slices.Values(p.DeathsToSettle.Items)))
	p.DeathsToSettle = sharedlist.List[membership.Index]{}
	return list
}

// settleDeaths brings a benefit fund's accounts into line with the deaths before
// now. An account's state follows from the dates alone, so a death that is
// reported late, or reversed, needs no other handling.
func (p *Period) settleDeaths() error {
	for _, m := range p.takeDeathsToSettle() {
		for _, holder := range append([]membership.Index{m}, p.Account(m).named...) {
			if err := p.settleDeath(holder); err != nil {
				return err
			}
		}
		a := p.Account(m)
		if p.Members.Person(m).Died >= p.Now() || a.Continuing.Sign() > 0 && p.isCertain(a.Pension) {
			p.DeathsToSettle.Add(m) // the death, or the end of the certain payments, is still to come
		}
	}
	return nil
}

// isCertain reports whether a pension still pays whoever dies.
func (p *Period) isCertain(pension *Pension) bool {
	return pension.survivorShare.Sign() == 0 || p.Terms.PayDays.Next(p.Now()) < pension.certain && !pension.onDeath
}

func (p *Period) settleDeath(m membership.Index) error {
	was := p.Account(m)
	own := p.OwnUnits(m)
	is := *was
	is.Died = p.Members.DiedBy(m, p.Now()-1)
	is.Widowed = 0
	is.own = own
	is.Continuing = events.Decimal{}
	if is.Pension == nil || is.Pension.onDeath {
		is.Pension = p.spousePension(m, &is)
	}
	if is.Pension != nil && is.Pension.survivorShare.Sign() > 0 {
		is.Widowed = p.Members.DiedBy(is.Pension.Beneficiary, p.Now()-1)
	}
	held := own
	is.DeathBenefit = events.Money{}
	if is.Died != 0 {
		is.Continuing = is.continuingOn(p.Terms.PayDays, p.Now())
		is.DeathBenefit = p.deathBenefitOf(&is)
		is.Heir = m
		if is.Continuing.Sign() > 0 {
			is.Heir = p.heirsIn(m, is.Pension, p.Now()).sole(m)
		}
		held = Scaled(own, precise.Of(is.Continuing), p.Terms.UnitPlaces)
	}
	unchanged := is.Died == was.Died && is.Widowed == was.Widowed && is.Heir == was.Heir && is.Pension == was.Pension &&
		is.Continuing.Cmp(was.Continuing) == 0 && is.DeathBenefit.Cmp(was.DeathBenefit) == 0
	if unchanged || was.Died == 0 && own.Sign() == 0 && is.Pension == nil {
		return nil
	}
	before := p.owedTo(m)
	*p.edit(m) = is
	if is.Pension != was.Pension && is.Pension != nil {
		p.HasPensions = true
		p.nameBeneficiary(m, is.Pension)
	}
	err := p.MoveHolding(m, held.Sub(p.Holding(m)))
	p.recountDue(m)
	p.gain(Deaths, before.Sub(p.owedTo(m)))
	p.emit(Move{Kind: Died, Entry: &Entry{Seq: p.Members.Person(m).Death}, Member: m, Date: p.settledOn(&is)})
	return err
}

// settledOn returns the day at whose close an account came to stand as it does.
func (p *Period) settledOn(a *Account) events.Date {
	day := max(a.Died, a.Widowed)
	if a.Died != 0 && a.Pension != nil && a.Pension.certain > a.Pension.First {
		if last := p.Terms.PayDays.Day(a.Pension.certain - 1); last < p.Now() {
			day = max(day, last)
		}
	}
	return max(day, p.Closed+1)
}

// deathBenefitOf returns the lump sum for a member who died before retiring, or with money to come back.
func (p *Period) deathBenefitOf(a *Account) events.Money {
	terms := p.TermsOn(a.Died)
	if a.Pension.beganBy(a.Died) {
		return p.moneyBack(a)
	}
	if terms.DeathBenefitPayments == 0 {
		return events.Money{}
	}
	pension := terms.Pension(&PensionAmount{Units: a.own, Guarantee: a.Guarantee}, Whole, p.PensionValueOn(a.Died))
	return Scaled(pension, precise.Int(int64(terms.DeathBenefitPayments)), terms.MoneyPlaces)
}

// owedTo returns a member's part of the liability for the analysis of gains,
// which counts a death benefit when it arises and has its own line for guarantees.
func (p *Period) owedTo(m membership.Index) precise.Real {
	var one MemberValuation
	if p.Terms.Basis == nil || p.ValueMember(m, &one) != nil {
		return precise.Real{}
	}
	var paid events.Money
	if p.underRules1() {
		paid = p.Account(m).PaidOnDeath
	}
	return one.units.Mul(p.ExactValue).Add(precise.Of(one.Unpaid.Add(paid)))
}

// payOutDeaths sells what dead members hold of an accumulation fund.
func (p *Period) payOutDeaths() error {
	for _, m := range p.takeDeathsToSettle() {
		person := p.Members.Person(m)
		held := p.Holding(m)
		if person.Died > p.End {
			p.DeathsToSettle.Add(m)
		}
		if p.Members.DiedBy(m, p.End) == 0 || held.Sign() == 0 {
			continue
		}
		paid, err := p.Terms.MoneyPaidOut(held, p.Value)
		if err != nil {
			return err
		}
		paid = p.withinAssets(paid)
		p.MoveMoney(paid.Neg())
		p.recordDeal(m, Deal{Seq: person.Death, Kind: Sold, Units: held, Amount: paid, Tax: p.emptySources(m, paid)})
		payee := "the estate"
		if h := p.deathHeirs(m); len(h) > 1 {
			payee = "the beneficiaries"
		} else if h[0].Member != m {
			payee = "member " + string(p.Members.ID(h[0].Member))
		}
		if p.underRules1() {
			p.payOutUnderRules1(m, held, paid)
		} else {
			a := p.edit(m)
			a.SoldAtDeath = a.SoldAtDeath.Add(held)
			a.DeathBenefit = a.DeathBenefit.Add(paid)
			payee += " by the next pay run"
		}
		p.Notify(Payable, &Entry{Member: m}, "died on %v; %v units were sold, and %v is payable to %s",
			person.Died, held.Show(p.Terms.UnitPlaces), paid.Show(p.Terms.MoneyPlaces), payee)
		if err := p.MoveHolding(m, held.Neg()); err != nil {
			return err
		}
		p.emit(Move{
			Kind:   Dealt,
			Entry:  &Entry{Seq: person.Death, Effect: Sells, Member: m},
			Member: m,
			Amount: paid.Neg(),
			Units:  held.Neg(),
			Price:  p.Value,
		})
	}
	return nil
}
