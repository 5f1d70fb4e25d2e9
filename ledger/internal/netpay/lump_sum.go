package netpay

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/tax"
	"github.com/fundledger/fundledger/projections"
)

// takeLumpSum taxes a withdrawal, a lump sum or a death benefit, and rolls over any share of it.
func (s *payslip) takeLumpSum(payment *projections.UnsentPayment) error {
	taxFree, err := s.taxFreeShare(payment)
	if err != nil {
		return err
	}
	kind := tax.EligibleRollover
	if isToEstate := payment.Deceased == s.member; isToEstate || s.details.NotEligible {
		kind = tax.Nonperiodic
	}
	cash := events.GrossPart{Code: s.codeOf(payment, false), Deceased: payment.Deceased, Gross: payment.Amount, TaxFree: taxFree}
	rolled := share(payment.Amount, s.details.Rollover)
	if kind != tax.EligibleRollover || !s.isInUS() || rolled.Sign() == 0 {
		err := s.taxOnce(&cash, kind)
		pay(&s.own, payment)
		s.own.Parts = append(s.own.Parts, cash)
		return err
	}
	// What is rolled over comes first out of the taxable part.
	cash.Gross = cash.Gross.Sub(rolled)
	cash.TaxFree = nonZero(least(taxFree, cash.Gross))
	over := events.GrossPart{Code: s.codeOf(payment, true), Deceased: payment.Deceased, Gross: rolled, TaxFree: nonZero(taxFree.Sub(cash.TaxFree))}
	over.Exempt = nonZero(over.Taxable())
	// Each side has an event of its own, so that either can come back alone.
	rollover := events.Disbursal{Rollover: true, Parts: []events.GrossPart{over}}
	pay(&rollover, payment)
	s.rollovers = append(s.rollovers, rollover)
	if cash.Gross.Sign() > 0 {
		err = s.taxOnce(&cash, kind)
		s.rollovers = append(s.rollovers, events.Disbursal{Payments: []events.Seq{payment.Seq}, Parts: []events.GrossPart{cash}})
	}
	return err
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

// taxFreeShare pays back after-tax money in the proportion that the payment bears to the whole account.
func (s *payslip) taxFreeShare(payment *projections.UnsentPayment) (events.Money, error) {
	id := cmp.Or(payment.Deceased, s.member)
	a := s.accounts[id]
	balance := a.toPay
	a.toPay = a.toPay.Sub(payment.Amount)
	s.accounts[id] = a
	holder, recovered, err := s.afterTax(payment.Deceased)
	if err != nil || holder.AfterTaxCost.Cmp(recovered) <= 0 {
		return events.Money{}, err
	}
	benefit, err := s.Benefit(id)
	if err != nil {
		return events.Money{}, err
	}
	taxFree, err := tax.ProRata(payment.Amount, holder.AfterTaxCost.Sub(recovered), balance.Add(benefit.Value))
	s.recover(payment.Deceased, taxFree)
	return nonZero(taxFree), asProblem(err)
}
