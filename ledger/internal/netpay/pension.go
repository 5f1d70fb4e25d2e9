package netpay

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/tax"
	"github.com/fundledger/fundledger/projections"
)

// takePension adds a payment to the part for its period. Several funds' pensions are taxed as
// one, and several months' arrears month by month.
func (s *payslip) takePension(payment *projections.UnsentPayment, part events.GrossPart) {
	part.Due = payment.Due
	part.Periods = payment.Periods
	period := projections.Instalment{Due: part.Due, Periods: part.Periods}
	for i := range s.own.Parts {
		if other := &s.own.Parts[i]; other.Deceased == part.Deceased && period.SharesPeriod(other.Due, other.Periods) {
			other.Gross = other.Gross.Add(part.Gross)
			return
		}
	}
	s.own.Parts = append(s.own.Parts, part)
}

// taxPension fills in a part that is a pension. More for a period that has been paid bears only
// the further tax, and nothing that is taken once a period.
func (s *payslip) taxPension(part *events.GrossPart) error {
	if part.Periods == 0 {
		return nil
	}
	var before *projections.Instalment
	periodIsNew := true
	for i := range s.earlier {
		if sent := &s.earlier[i]; sent.SharesPeriod(part.Due, part.Periods) {
			periodIsNew = false
			if sent.Deceased == part.Deceased {
				before = sent
			}
		}
	}
	if before == nil {
		if err := s.findTaxFree(part); err != nil {
			return err
		}
	}
	if err := s.withholdFederal(part, before); err != nil {
		return asProblem(err)
	}
	part.OtherTax = share(part.Taxable(), s.details.TaxRate)
	if periodIsNew {
		part.OtherTax = part.OtherTax.Add(s.details.TaxAmount)
	}
	part.OtherTax = nonZero(part.OtherTax)
	s.deduct(part.Gross, periodIsNew)
	if len(s.own.Parts) > 1 {
		s.earlier = append(s.earlier, projections.Instalment{Deceased: part.Deceased, Due: part.Due, Periods: part.Periods, Taxable: part.Taxable()})
	}
	return nil
}

func (s *payslip) withholdFederal(part *events.GrossPart, before *projections.Instalment) error {
	if s.Payer.Withholding != events.USFederal {
		return nil
	}
	table, err := s.Tables.Year(s.Date.Time().Year())
	if err != nil {
		return err
	}
	var taxable, withheld events.Money
	if before != nil {
		taxable = before.Taxable
		withheld, err = table.Withhold(taxable, part.Periods, s.election())
		if err != nil {
			return err
		}
	}
	onAll, err := table.Withhold(taxable.Add(part.Taxable()), part.Periods, s.election())
	part.Federal = nonZero(onAll.Sub(withheld))
	return err
}

func (s *payslip) deduct(gross events.Money, periodIsNew bool) {
	for _, standing := range s.details.Standing {
		amount := share(gross, standing.Rate)
		if periodIsNew {
			amount = amount.Add(standing.Amount)
		}
		at := slices.IndexFunc(s.own.Deductions, func(d events.Deduction) bool { return d.Recipient == standing.Recipient })
		switch {
		case amount.Sign() == 0:
		case at < 0:
			s.own.Deductions = append(s.own.Deductions, events.Deduction{Recipient: standing.Recipient, Amount: amount})
		default:
			s.own.Deductions[at].Amount = s.own.Deductions[at].Amount.Add(amount)
		}
	}
}

// findTaxFree pays back after-tax money by the Simplified Method, unless the details give the amount.
func (s *payslip) findTaxFree(part *events.GrossPart) error {
	cost, err := s.costOf(part.Deceased)
	switch {
	case err != nil:
		return err
	case cost.holder.TaxFree.Sign() > 0:
		part.TaxFree = least(cost.holder.TaxFree, part.Gross)
		if cost.amount.Sign() > 0 {
			part.TaxFree = nonZero(least(part.TaxFree, cost.amount.Sub(cost.recovered)))
		}
	case cost.amount.Sign() > 0 && s.isInUS():
		benefit, err := s.benefit(cmp.Or(part.Deceased, s.member))
		if err != nil {
			return err
		}
		guaranteed, _ := strconv.Atoi(benefit.GuaranteedYears.Show(0).String()) // a form's years are whole, or there are none
		annuity := tax.Annuity{
			Start: benefit.Start, Cost: cost.amount, Periods: part.Periods,
			Born: benefit.Born, SurvivorBorn: benefit.SurvivorBorn, GuaranteedYears: guaranteed,
		}
		taxFree, err := annuity.TaxFree(part.Gross, cost.recovered)
		part.Undetermined = errors.Is(err, tax.ErrGeneralRule)
		if err != nil && !part.Undetermined {
			return problemf("%v; post them, or import the amount as tax_free", err)
		}
		part.TaxFree = nonZero(taxFree)
	}
	s.recover(part.Deceased, part.TaxFree)
	return nil
}
