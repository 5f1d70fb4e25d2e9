package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// splitPension turns some of a member's units into another person's own pension, of equal reserve:
//
//	new units = units × the member's factor / the other person's factor
//
// With no form, it starts at once if the member's has, and is otherwise deferred.
func (p *Period) splitPension(order *Entry, asked events.Units) error {
	m := order.Member
	to := order.Pension.Beneficiary
	part := p.Parts(m)[Undivided]
	units := Lesser(asked, p.VestedHolding(m, p.End))
	if units.Cmp(asked) < 0 {
		p.refuseIfNew(order, events.TooFewUnits, "member %s now has only %v vested units of fund %s; split no more than there is",
			p.Members.ID(m), units.Show(p.Terms.UnitPlaces), p.Terms.ID)
	}
	p.keepEarlierOrders(order, part.Units.Sub(units))
	ratio, started, err := p.priceSplit(order, units)
	if err != nil {
		p.refuseIfNew(order, FaultsOf(err)[0].Code, "%s", FaultsOf(err)[0].Message)
		p.lapse(order, err)
		return nil
	}
	if err := p.IncreaseForLateRetirement(to); err != nil {
		return err
	}
	if started != nil {
		p.putInPayment(to, started)
	}
	share := precise.Of(units).Quo(precise.Of(part.Units))
	givenUp := p.Account(m).Guarantee.Times(share)
	afterTax := proRata(p.Account(m).Rights.OrNone().AfterTax, units, part.Units, p.Terms.MoneyPlaces)
	p.MoveGuarantee(m, givenUp.neg())
	p.editRights(m, func(r *Rights) { r.AfterTax = Plain(r.AfterTax.Sub(afterTax)) })
	if err := p.reassign(order, m, p.drawn(m, part, units, p.End)); err != nil {
		return err
	}
	received := Scaled(units, ratio, p.Terms.UnitPlaces)
	givenUp.first = events.Money{}
	givenUp.refund = events.Money{}
	p.MoveGuarantee(to, givenUp.Times(ratio))
	p.addToPension(to, received, events.Money{})
	p.editRights(to, func(r *Rights) { r.AfterTax = Plain(r.AfterTax.Add(afterTax)) })
	p.reviewIfLeaver(m, p.End)
	return p.reassign(order, to, Part{Units: received, VestingBasis: p.outrightPension(to, received)})
}

// keepEarlierOrders objects to a split that would lower what an earlier one shares, by leaving the member too few units.
func (p *Period) keepEarlierOrders(order *Entry, left events.Units) {
	var promised events.Money
	for _, payee := range p.Account(order.Member).Rights.OrNone().Payees {
		for _, shared := range payee.Shared {
			if p.Members.DiedBy(payee.Member, p.End) != 0 || shared.From > order.Pension.Date {
				continue
			}
			promised = promised.Add(shared.Amount)
			if shared.Share.Sign() > 0 || promised.Cmp(p.Worth(left)) > 0 {
				p.refuseIfNew(order, events.WrongStatus, "would lower the payments that member %s shares with %s under an earlier split; take less, or give this one the form shared too",
					p.Members.ID(order.Member), payee.ID)
				return
			}
		}
	}
}

// priceSplit returns the other person's units for each of the member's, and any pension that starts with them. It changes nothing.
func (p *Period) priceSplit(order *Entry, units events.Units) (ratio precise.Real, started *Pension, err error) {
	m := order.Member
	to := order.Pension.Beneficiary
	for _, person := range [...]membership.Index{m, to} {
		if died := p.Members.DiedBy(person, p.End); died != 0 {
			return ratio, nil, refusef(events.AfterDeath, "member %s died on %v", p.Members.ID(person), died)
		}
	}
	if units.Sign() == 0 {
		return ratio, nil, refusef(events.TooFewUnits, "member %s has no vested units of fund %s to split; check the member, the fund and the dates", p.Members.ID(m), p.Terms.ID)
	}
	account := *p.Account(to)
	form := order.Pension.Form
	if form == "" && p.Account(m).Pension != nil && p.OwnUnits(to).Sign() == 0 {
		form = events.Life
	}
	switch {
	case form == "" || form == events.Deferred && account.Pension == nil:
		account.deferredFrom = max(account.deferredFrom, p.Now()) // for someone past retirement age, it is payable from now
	case p.OwnUnits(to).Sign() != 0 || form == events.Deferred:
		return ratio, nil, refusef(events.WrongStatus, "member %s has a pension of their own in fund %s, and a member's units in one fund have one form; leave form empty to add to it",
			p.Members.ID(to), p.Terms.ID)
	default:
		started, err = p.newPension(to, &PensionDetails{Form: form, Beneficiary: membership.None}, p.Now())
		if err == nil {
			err = p.completeForm(to, started)
		}
		account.Pension = started
	}
	if err != nil {
		return ratio, nil, err
	}
	own, err := p.Factor(m, p.Account(m), p.Now(), p.Terms.Basis)
	if err != nil {
		return ratio, nil, err
	}
	theirs, err := p.Factor(to, &account, p.Now(), p.Terms.Basis)
	if err == nil && theirs.Sign() == 0 {
		err = refusef(events.OutsideTable, "member %s has no payments ahead in fund %s; check the birth date", p.Members.ID(to), p.Terms.ID)
	}
	if err != nil {
		return ratio, nil, err
	}
	return own.Quo(theirs), started, nil
}

// A SharedPayment gives another person a share or an amount of each of a member's instalments, while both live.
type SharedPayment struct {
	From   events.Date    `json:"from"`
	Share  events.Decimal `json:"share,omitzero"`
	Amount events.Money   `json:"amount,omitzero"`
}

func (p *Period) takeSharedPayment(e *Entry) error {
	p.Today.sharings = append(p.Today.sharings, e) // after the day's retirements, and before its payments
	return nil
}

func (p *Period) sharePayments(e *Entry) error {
	m := e.Member
	added := SharedPayment{From: p.Today.Date, Share: Plain(e.Pension.share), Amount: Plain(e.Amount)}
	p.editAlternate(m, e.Pension.Beneficiary, func(a *Alternate) { a.Shared = append(slices.Clip(a.Shared), added) })
	p.recountDue(m)
	pension := p.pensionOn(m, p.Today.Date, false)
	var promised precise.Real
	for _, payee := range p.Account(m).Rights.Payees {
		for _, shared := range payee.Shared {
			if p.Members.DiedBy(payee.Member, p.Today.Date-1) == 0 {
				promised = promised.Add(precise.Of(shared.Amount)).Add(precise.Of(pension).Mul(precise.Of(shared.Share)))
			}
		}
	}
	if pension.Sign() == 0 || promised.Cmp(precise.Of(pension)) > 0 {
		p.refuseIfNew(e, events.TooFewUnits, "member %s's pension from fund %s is %v on %v, and splits would share %v of it; share no more than there is",
			p.Members.ID(m), p.Terms.ID, pension.Show(p.Terms.MoneyPlaces), p.Today.Date, p.Terms.Money(promised))
	}
	return nil
}

// SharesPayments reports whether a split gives a person, or with [membership.None] anyone, a part of an account's instalments.
func (a *Account) SharesPayments(with membership.Index) bool {
	return slices.ContainsFunc(a.Rights.OrNone().Payees, func(payee Alternate) bool {
		return payee.Shared != nil && (with == membership.None || payee.Member == with)
	})
}

// SharedPart returns a person's part of an instalment of a living member's pension. The member has what the splits leave.
func (p *Period) SharedPart(m, person membership.Index, due PaymentDue) PaymentDue {
	rights := p.Account(m).Rights
	switch {
	case person != m && !p.Account(m).SharesPayments(person):
		return PaymentDue{Day: due.Day}
	case rights == nil:
		return due
	}
	left := due.Amount
	var part events.Money
	for _, payee := range rights.OrNone().Payees {
		for _, shared := range payee.Shared {
			if shared.From > due.Day || p.Members.DiedBy(payee.Member, due.Day-1) != 0 {
				continue
			}
			amount := Lesser(left, shared.Amount.Add(proRata(due.Amount, shared.Share, Whole, p.Terms.MoneyPlaces)))
			left = left.Sub(amount)
			if payee.Member == person {
				part = part.Add(amount)
			}
		}
	}
	if person == m {
		part = left
	}
	if part.Cmp(due.Amount) == 0 && person == m {
		return due
	}
	due.Units = proRata(due.Units, part, due.Amount, p.Terms.UnitPlaces)
	due.Guaranteed = proRata(due.Guaranteed, part, due.Amount, p.Terms.MoneyPlaces)
	due.Amount = part
	due.Shared = true
	return due
}

// payeesInLife returns the member, and then everyone who shares the member's instalments.
func (a *Account) payeesInLife(m membership.Index) []membership.Index {
	payees := []membership.Index{m}
	for _, payee := range a.Rights.OrNone().Payees {
		if payee.Shared != nil {
			payees = append(payees, payee.Member)
		}
	}
	return payees
}

// keepShared objects to ending a pension that someone else still has a part of.
func (p *Period) keepShared(e *Entry) {
	day := p.Today.Date
	if e.Pension != nil {
		day = e.Pension.Date
	}
	for _, payee := range p.Account(e.Member).Rights.OrNone().Payees {
		if payee.Shared != nil && payee.Shared[0].From <= day && p.Members.DiedBy(payee.Member, day) == 0 {
			p.refuseIfNew(e, events.WrongStatus, "member %s shares the payments from fund %s with %s, who would lose them; reverse that split first",
				p.Members.ID(e.Member), p.Terms.ID, payee.ID)
		}
	}
}

// NameHolder says in a payment whose account it is from, if that is not its payee's own.
func (p *Period) NameHolder(e *events.Event, holder, payee membership.Index, day events.Date) {
	if p.Account(holder).SharesPayments(payee) && p.Members.DiedBy(holder, day-1) == 0 {
		e.FromMember = p.Members.ID(holder)
		e.Deceased = ""
	}
}
