package books

import (
	"cmp"
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A settlement is what an entry does to a payee's claim, when it stands for no instalment.
type settlement uint8

const (
	paysArrears settlement = iota + 1
	recovers
	writesOff
	refunds
)

// settles returns an entry for money that the plan pays a person, or if negative gets from
// one. An accumulation fund owes exactly its assets, so there the money is outside the fund.
func settles(t *Terms, how settlement, paid events.Money) Entry {
	e := Entry{Effect: Flows, Pension: &PensionDetails{settles: how, paid: paid}}
	if !t.Accumulates() {
		e.Amount = paid.Neg()
		e.Cost = paid.Neg()
	}
	return e
}

func checkRecovery(i *Inspection) {
	i.needNoSign("money that is recovered is written without a minus sign")
}

// A recovery undoes part of a benefit payment, so the liability rises with the assets.
func recoveryEntry(t *Terms, e *events.Event) Entry {
	entry := settles(t, recovers, e.Amount.Neg())
	entry.GainSource = GainSourceOf(Deaths)
	if e.Source == events.Restatement { // the sponsor has paid in the payee's place
		entry.Pension.settles = writesOff
		entry.MakesGood = true
		entry.GainSource = GainSourceOf(Adjustments)
	}
	return entry
}

// arrearsEntry is for a benefit payment that a restatement found due.
func arrearsEntry(t *Terms, e *events.Event) Entry {
	entry := settles(t, paysArrears, e.Amount)
	entry.MakesGood = true
	entry.GainSource = GainSourceOf(Adjustments)
	return entry
}

func checkWriteOff(i *Inspection) {
	i.needNoSign("an overpayment is written off without a minus sign")
}

// A write-off gives up money that the liability was net of. No money moves.
func writeOffEntry(t *Terms, e *events.Event) Entry {
	entry := settles(t, writesOff, e.Amount.Neg())
	entry.Amount = events.Money{}
	return entry
}

func checkRefund(i *Inspection) {
	if i.Terms.Accumulates() {
		i.needNoSign("money that comes back is a recovery")
	}
}

// A refund pays money that is in no fund, or if negative gets it back.
func refundEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Flows, Pension: &PensionDetails{settles: refunds, paid: e.Amount}}
}

func checkSetOff(i *Inspection) {
	i.need(i.Event.Due == 0 || i.Event.Amount.Sign() > 0 && !i.Terms.Accumulates(), events.Malformed, events.FieldDue,
		"only an amount that settles a pension has one; leave it empty")
}

// Set-offs come in pairs. One fund counts money as paid, and another gets it for an overpayment.
func setOffEntry(t *Terms, e *events.Event) Entry {
	switch {
	case e.Amount.Sign() < 0:
		return settles(t, recovers, e.Amount)
	case e.Due != 0 && !t.Accumulates():
		return pensionPaymentEntry(e.Amount)
	default:
		return settles(t, paysArrears, e.Amount)
	}
}

// SettlesClaim reports whether an entry pays, recovers or writes off money that stands for no instalment.
func (e *Entry) SettlesClaim() bool { return e.Pension != nil && e.Pension.settles != 0 }

// settleClaim books such an entry against the claims that it is for.
func (p *Period) settleClaim(e *Entry) error {
	holder := e.Member
	if e.Pension.Deceased != membership.None {
		holder = e.Pension.Deceased
	}
	paid := e.Pension.paid
	switch {
	case e.Pension.settles == refunds && !p.Terms.Accumulates():
		a := p.edit(e.Member)
		p.needOwed(e, a.RefundDue.Sub(a.Refunded))
		if paid.Sign() < 0 && e.Pension.target == 0 && paid.Neg().Cmp(a.overRefunded()) > 0 {
			p.refuseIfNew(e, events.WrongStatus, "member %s has been refunded only %v too much by fund %s; see fundledger owed",
				p.Members.ID(e.Member), a.overRefunded().Show(p.Terms.MoneyPlaces), p.Terms.ID)
		}
		a.Refunded = a.Refunded.Add(paid)
	case e.Pension.settles == recovers || e.Pension.settles == writesOff:
		p.lessenOverpayment(e, holder)
	case p.underRules1(): // it made good a difference that no claim shows
		c := p.edit(holder).editClaim(e.Member)
		c.Paid = c.Paid.Add(paid)
		c.takenAsPaid = c.takenAsPaid.Sub(paid)
	default:
		if p.Terms.Accumulates() {
			p.needOwed(e, p.balance(holder, p.Account(holder).ClaimOf(e.Member)))
		}
		p.payClaim(holder, e.Member, paid)
	}
	return nil
}

func (p *Period) needOwed(e *Entry, owed events.Money) {
	if e.Pension.target == 0 && e.Pension.paid.Sign() > 0 && e.Pension.paid.Cmp(owed) > 0 {
		p.refuseIfNew(e, events.WrongStatus, "member %s is owed only %v of this kind by fund %s on %v; see fundledger owed",
			p.Members.ID(e.Member), owed.Show(p.Terms.MoneyPlaces), p.Terms.ID, p.Today.Date)
	}
}

// A claimant names a claim.
type claimant struct{ holder, payee membership.Index }

// claimsNamedBy yields the claims that a recovery may be for, likeliest first: the
// payee's own, the payee's on other accounts, and under rules 1 other payees' on the account named.
func (p *Period) claimsNamedBy(e *Entry, holder membership.Index) iter.Seq[claimant] {
	return func(yield func(claimant) bool) {
		has := func(m membership.Index) bool { return p.Account(m).HasClaim(e.Member) }
		a := p.Account(holder)
		if (has(holder) || a.Pension != nil || a.Shortpaid.Sign() != 0 || a.ShortpaidByHand.Sign() != 0 || a.PaidAtStrike.Sign() != 0) && !yield(claimant{holder, e.Member}) {
			return
		}
		if holder != e.Member {
			return
		}
		for m := range membership.Index(len(p.Accounts)) {
			paidOut := p.Account(m).PaidAtStrike.Sign() != 0 && p.DeathPayee(m) == e.Member
			if m != holder && (has(m) || paidOut) && !yield(claimant{m, e.Member}) {
				return
			}
		}
		if !p.underRules1() { // one person's money never settles another's debt
			return
		}
		for _, c := range a.Claims {
			if c.Payee != e.Member && !yield(claimant{holder, c.Payee}) {
				return
			}
		}
	}
}

// lessenOverpayment spreads a recovery or a write-off over the claims that are overpaid.
// Money that was recovered and turns out not to have been overpaid is owed again.
func (p *Period) lessenOverpayment(e *Entry, holder membership.Index) {
	lessen := func(c claimant, amount events.Money) {
		if e.Pension.settles == recovers {
			p.payClaim(c.holder, c.payee, amount.Neg())
			return
		}
		claim := p.edit(c.holder).editClaim(c.payee)
		claim.WrittenOff = claim.WrittenOff.Add(amount)
		p.dateOverpayment(c.holder, claim)
	}
	left := e.Pension.paid.Neg()
	var first *claimant
	for c := range p.claimsNamedBy(e, holder) {
		first = cmp.Or(first, &c)
		if part := Lesser(left, p.Overpaid(c.holder, c.payee)); part.Sign() > 0 {
			lessen(c, part)
			left = left.Sub(part)
		}
		if left.Sign() <= 0 {
			break
		}
	}
	if e.Pension.settles == writesOff && !e.MakesGood {
		left = left.Sub(p.writeOffRefund(e, left))
	}
	if left.Sign() == 0 || p.underRules1() && !e.MakesGood {
		return
	}
	// Without a basis, a pension may be run by hand. It has no claim, and takes any recovery.
	byHand := first == nil && e.Pension.settles == recovers && !p.Terms.Accumulates() && p.Terms.Basis == nil
	if left.Sign() > 0 && !byHand && !e.MakesGood {
		cure := "first post the death or correction that shows more, or see fundledger owed"
		if p.Account(e.Member).overRefunded().Sign() > 0 {
			cure = "a refund was never in the fund, so record one that comes back as a negative refund"
		}
		p.refuseIfNew(e, events.WrongStatus, "member %s has been overpaid only %v by fund %s on %v; %s",
			p.Members.ID(e.Member), e.Pension.paid.Neg().Sub(left).Show(p.Terms.MoneyPlaces), p.Terms.ID, p.Today.Date, cure)
	}
	switch {
	case first != nil:
		lessen(*first, left)
	case p.underRules1():
	case !byHand && !e.MakesGood:
		lessen(claimant{holder, e.Member}, left)
	case p.Terms.Basis != nil:
		p.gain(Deaths, precise.Of(e.Cost))
	}
}

// overRefunded returns what has been refunded for purchases, and turns out not to have been due.
func (a *Account) overRefunded() events.Money {
	return Lesser(a.RefundDue.Sub(a.Refunded), events.Money{}).Neg()
}

// writeOffRefund gives up to some amount of that, and returns how much. The liability was never net of it.
func (p *Period) writeOffRefund(e *Entry, most events.Money) events.Money {
	part := Lesser(most, p.Account(e.Member).overRefunded())
	if part.Sign() <= 0 {
		return events.Money{}
	}
	a := p.edit(e.Member)
	a.Refunded = a.Refunded.Sub(part)
	p.Today.owed = p.Today.owed.Sub(part)
	p.EmitLiability(Posted, e, precise.Of(part).Neg())
	return part
}
