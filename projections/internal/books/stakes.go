package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Stake is one part of what an account is worth to a person.
type Stake struct {
	Person membership.Index
	Kind   StakeKind
	OnHold bool         // it is owed, and is not to be paid before a release
	Worth  precise.Real // negative if the person owes it
}

// SameAs reports whether two stakes in one account differ in nothing but their worth.
func (s Stake) SameAs(other Stake) bool {
	return s.Person == other.Person && s.Kind == other.Kind && s.OnHold == other.OnHold
}

// A StakeKind says in what way a person has some value.
type StakeKind uint8

// The kinds of stake.
const (
	InUnits StakeKind = iota // savings at the unit value, or a pension at its reserve
	AsPaid                   // the same pension at what it pays, which a yearly adjustment or a pool's guarantee keeps apart from its reserve
	Due
	Overpaid
	Refundable
)

// AppendStakes adds all that an account holds and owes at the close of the period. A pension
// that the basis cannot value is taken at the given factor.
func (p *Period) AppendStakes(stakes []Stake, m membership.Index, usualFactor precise.Real) []Stake {
	a := p.Account(m)
	add := func(person membership.Index, kind StakeKind, owed events.Money) {
		if owed.Sign() != 0 {
			onHold := owed.Sign() > 0 && p.Members.HeldOn(person, p.End)
			stakes = append(stakes, Stake{Person: person, Kind: kind, OnHold: onHold, Worth: precise.Of(owed)})
		}
	}
	if p.Holding(m).Sign() != 0 {
		stakes = p.appendHolding(stakes, m, usualFactor)
	}
	for _, o := range p.Owings(m, p.End) {
		add(o.Payee, Due, o.Net().Add(o.Overpaid))
		add(o.Payee, Overpaid, o.Overpaid.Neg())
	}
	add(m, Refundable, a.RefundDue.Sub(a.Refunded))
	return stakes
}

func (p *Period) appendHolding(stakes []Stake, m membership.Index, usualFactor precise.Real) []Stake {
	if p.Terms.Accumulates() {
		return append(stakes, Stake{Person: m, Kind: InUnits, Worth: precise.Of(p.Holding(m)).Mul(precise.Of(p.Value))})
	}
	a := p.Account(m)
	size := &PensionAmount{Units: p.OwnUnits(m), Guarantee: a.Guarantee}
	factor, valued := p.factorOnBasis(m)
	if !valued {
		size.Units = p.Holding(m) // after a death, only the share that continues
		factor = usualFactor
		if a.Died == 0 { // the pension may have popped up, which only a basis's factor allows for
			size.Units = p.Terms.ShareOf(size.Units, a.ShareOn(p.Now()))
		}
	}
	pension := precise.Of(size.Units).Mul(p.ExactValue)
	if !p.Terms.poolPays() { // a pool pays for a guarantee as it goes, and holds no reserve for it
		pension = precise.Max(pension, p.Terms.Minimum(a.Guarantee))
	}
	holders := heirs{{Member: m}}
	if a.Died != 0 {
		holders = p.pensionHeirs(m, p.Now())
	} else if a.SharesPayments(membership.None) {
		holders = p.sharers(m)
	}
	stakes = holders.appendShares(stakes, InUnits, pension.Mul(factor))
	if p.Terms.Yearly() || p.Terms.poolPays() {
		stakes = holders.appendShares(stakes, AsPaid, p.worthAsPaid(size, factor))
	}
	return stakes
}

// sharers returns a living member and those who share the pension, each with their part of it.
func (p *Period) sharers(m membership.Index) (holders heirs) {
	whole := PaymentDue{Day: p.Now(), Amount: p.pensionOn(m, p.Now(), false)}
	if whole.Amount.Sign() == 0 {
		return heirs{{Member: m}}
	}
	for _, person := range p.Account(m).payeesInLife(m) {
		if part := p.SharedPart(m, person, whole).Amount; part.Sign() > 0 {
			holders = append(holders, membership.Beneficiary{Member: person, Share: proRata(Whole, part, whole.Amount, events.MaxPlaces)})
		}
	}
	return holders
}

// worthAsPaid values a pension at the latest pension value that is known. A shore-up ends
// with the next adjustment, so what it adds counts for a year.
func (p *Period) worthAsPaid(size *PensionAmount, factor precise.Real) precise.Real {
	lasting := p.Terms.Pension(size, Whole, p.PensionValueOn(events.MaxDate))
	shoredUp := p.PensionOf(size, Whole, p.Now()).Sub(p.Terms.Pension(size, Whole, p.PensionValueOn(p.Now())))
	return precise.Of(lasting).Mul(factor).Add(precise.Of(shoredUp).Mul(precise.Int(int64(p.Terms.PaymentsPerYear))))
}

func (h heirs) appendShares(stakes []Stake, kind StakeKind, worth precise.Real) []Stake {
	if len(h) == 1 {
		return append(stakes, Stake{Person: h[0].Member, Kind: kind, Worth: worth})
	}
	for _, heir := range h {
		share := partOf(h, heir.Member, Whole, events.MaxPlaces)
		stakes = append(stakes, Stake{Person: heir.Member, Kind: kind, Worth: worth.Mul(precise.Of(share))})
	}
	return stakes
}

// PaysAs reports whether equal accounts are worth the same at the close of two periods of one fund.
func (p *Period) PaysAs(other *Period) bool {
	return p.Terms == other.Terms && p.ExactValue.Cmp(other.ExactValue) == 0 &&
		slices.Equal(p.pensionValues.Items, other.pensionValues.Items) && slices.Equal(p.shoreUps, other.shoreUps)
}

func (p *Period) factorOnBasis(m membership.Index) (factor precise.Real, valued bool) {
	if p.Terms.Basis == nil {
		return factor, false
	}
	factor, err := p.Factor(m, p.Account(m), p.Now(), p.Terms.Basis)
	return factor, err == nil
}

// StatedWorth returns what the units or the pension that an entry names would be worth to
// its member, without its sign. For a repricing it is the change that the factor makes.
func (p *Period) StatedWorth(e *Entry, usualFactor precise.Real) precise.Real {
	switch {
	case e.Effect == Reprices:
		return e.Carried.Sub(precise.One).Abs().Mul(p.Liability)
	case e.Member == membership.None || e.Effect != Accrues && e.Units.Sign() == 0:
		return precise.Real{}
	case p.Terms.Accumulates():
		return precise.Of(e.Units.Abs()).Mul(precise.Of(p.Value))
	}
	factor, valued := p.factorOnBasis(e.Member)
	if !valued || p.Account(e.Member).Died != 0 {
		factor = usualFactor
	}
	if e.Effect == Accrues {
		return precise.Of(e.Amount).Mul(factor)
	}
	return precise.Of(e.Units.Abs()).Mul(p.ExactValue).Mul(factor)
}

// UsualFactor returns a benefit fund's liability for each 1 of pension. It is never less
// than a year's payments, so that pensions which were given no cost still have a worth.
func (p *Period) UsualFactor() precise.Real {
	least := precise.Int(int64(p.Terms.PaymentsPerYear))
	if p.Terms.Accumulates() || p.Units.Sign() <= 0 {
		return least
	}
	return precise.Max(least, p.Liability.Quo(precise.Of(p.Units).Mul(p.ExactValue)))
}

// StatedMoney returns the money that an entry says is paid or received, without its sign.
func (e *Entry) StatedMoney() events.Money {
	switch {
	case e.SettlesClaim():
		return e.Pension.paid.Abs()
	case e.Effect == Earns, e.Effect == PaysFee:
		return e.Amount.Abs()
	default:
		return e.Cash().Abs()
	}
}
