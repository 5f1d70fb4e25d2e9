package netpay

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/tax"
	"github.com/fundledger/fundledger/projections"
)

// takeLumpSum taxes a withdrawal, a lump sum or a death benefit, and rolls over any share of it.
func (s *payslip) takeLumpSum(payment *projections.UnsentPayment) error {
	portions, err := s.portionsOf(payment)
	if err != nil {
		return err
	}
	kind := tax.EligibleRollover
	rolledShare := s.details.Rollover
	if isToEstate := payment.Deceased == s.member; isToEstate || s.details.NotEligible || !s.isInUS() {
		kind = tax.Nonperiodic
		rolledShare = events.Decimal{}
	}
	var paid, rolled []events.GrossPart
	for _, p := range portions {
		cash, over := s.divide(p, rolledShare)
		if err := s.taxOnce(&cash, kind); err != nil {
			return err
		}
		paid = appendIfAny(paid, cash)
		rolled = appendIfAny(rolled, over)
	}
	if rolled == nil {
		pay(&s.own, payment)
		s.own.Parts = append(s.own.Parts, paid...)
		return nil
	}
	// Each side has an event of its own, so that either can come back alone.
	rollover := events.Disbursal{Rollover: true, Parts: rolled}
	pay(&rollover, payment)
	s.rollovers = append(s.rollovers, rollover)
	if paid != nil {
		s.rollovers = append(s.rollovers, events.Disbursal{Payments: []events.Seq{payment.Seq}, Parts: paid})
	}
	return nil
}

func appendIfAny(parts []events.GrossPart, part events.GrossPart) []events.GrossPart {
	if part.Gross.Sign() == 0 {
		return parts
	}
	return append(parts, part)
}

// A portion is the Roth money of a lump sum, or the rest of it. Each has its own form.
type portion struct {
	events.GrossPart
	distribution tax.Distribution
	isQualified  bool // so Roth earnings are free of tax too
}

func (s *payslip) portionsOf(payment *projections.UnsentPayment) ([]portion, error) {
	sources := payment.Sources
	if !s.isInUS() {
		sources.Roth = events.Money{}
	}
	rest := portion{distribution: s.distributionOf(payment)}
	rest.Deceased = payment.Deceased
	roth := rest
	roth.distribution.Roth = true
	roth.Gross = withoutOffset(sources.Roth, payment)
	roth.TaxFree = least(withoutOffset(sources.RothPaidIn, payment), roth.Gross)
	roth.BySource = true
	rest.Gross = payment.Amount.Sub(roth.Gross)
	cost, err := s.costOf(payment.Deceased)
	if err != nil {
		return nil, err
	}
	roth.isQualified = roth.distribution.IsQualifiedRoth(cmp.Or(cost.holder.FirstRothYear, sources.FirstRothYear))
	err = s.findTaxFreeShare(&rest.GrossPart, payment, cost)
	return []portion{rest, roth}, err
}

// withoutOffset scales a part of a whole payment to what is left to send of it.
func withoutOffset(part events.Money, payment *projections.UnsentPayment) events.Money {
	if payment.Offset.Sign() == 0 {
		return part.Show(cents)
	}
	scaled, _ := tax.ProRata(payment.Amount, part, payment.Amount.Add(payment.Offset)) // it is no more than the payment
	return scaled
}

// divide splits a portion into what is paid and what is rolled over, which comes first out of the taxable part.
func (s *payslip) divide(p portion, rolledShare events.Decimal) (cash, over events.GrossPart) {
	cash, over = p.GrossPart, p.GrossPart
	over.Gross = share(p.Gross, rolledShare)
	cash.Gross = p.Gross.Sub(over.Gross)
	cash.TaxFree = nonZero(least(p.TaxFree, cash.Gross))
	over.TaxFree = nonZero(p.TaxFree.Sub(cash.TaxFree))
	over.Exempt = nonZero(over.Taxable())
	if p.isQualified {
		cash.Exempt = nonZero(cash.Taxable())
	}
	cash.Code = s.codeOf(p.distribution)
	p.distribution.DirectRollover = true
	over.Code = s.codeOf(p.distribution)
	return cash, over
}

// taxOnce withholds from a payment that is no part of a pension.
func (s *payslip) taxOnce(part *events.GrossPart, kind tax.LumpSum) error {
	part.OtherTax = nonZero(share(part.Taxable(), s.details.TaxRate))
	if s.Payer.Withholding != events.USFederal {
		return nil
	}
	withheld, err := kind.Withhold(part.Taxable(), s.election())
	part.Federal = nonZero(withheld)
	return asProblem(err)
}

// findTaxFreeShare pays back after-tax money in the proportion that the payment bears to the whole
// account. Of savings that are kept by source, the sale has done that already.
func (s *payslip) findTaxFreeShare(part *events.GrossPart, payment *projections.UnsentPayment, cost cost) error {
	id := cmp.Or(payment.Deceased, s.member)
	a := s.accounts[id]
	toPay := a.toPay
	a.toPay = toPay.Sub(payment.Amount)
	s.accounts[id] = a
	if cost.inBooks && payment.OfSavings {
		part.TaxFree = least(withoutOffset(payment.Sources.AfterTax, payment), part.Gross)
		part.BySource = part.TaxFree.Sign() > 0
		return nil
	}
	if cost.amount.Cmp(cost.recovered) <= 0 {
		return nil
	}
	benefit, err := s.benefit(id)
	if err != nil {
		return err
	}
	left := benefit.Value
	if cost.inBooks {
		left = benefit.Reserve
	}
	part.TaxFree, err = tax.ProRata(part.Gross, cost.amount.Sub(cost.recovered), toPay.Add(left))
	s.recover(payment.Deceased, part.TaxFree)
	return asProblem(err)
}
