// Package netpay turns what a person is due into what the bank sends: gross, less tax, less
// deductions. docs/concepts/paying-people.md gives the rules. It has no clock and no I/O.
//
// Start with [Run.Disburse]. pension.go and lump_sum.go tax the two kinds of payment.
package netpay

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/payee"
	"github.com/fundledger/fundledger/ledger/tax"
	"github.com/fundledger/fundledger/projections"
)

// A Run works out one day's payments. Fill in its exported fields, and call [Run.Expect] first.
type Run struct {
	Date    events.Date // on which the money arrives, which decides the tax year
	Payer   *events.Payer
	Tables  *tax.Tables
	Payroll *projections.Payroll
	Books   *projections.State

	// Details returns a person's details, which are empty if there are none.
	Details func(events.MemberID) (*payee.Details, error)

	benefit  func(events.MemberID) (projections.Benefit, error)
	accounts map[events.MemberID]account
}

// An account is what this run does to a member's account, which may pay several people.
type account struct {
	toPay     events.Money // in lump sums that have yet to be worked out
	recovered events.Money // of after-tax money
}

// A Problem keeps one person out of a run. Any other error stops the run.
type Problem struct{ error }

func problemf(format string, args ...any) error { return Problem{fmt.Errorf(format, args...)} }

// Expect notes the lump sums that the run will pay, so that those from one account share its after-tax money.
func (r *Run) Expect(all []projections.Unsent) {
	r.benefit = r.Books.Benefits()
	r.accounts = map[events.MemberID]account{}
	for i := range all {
		for j := range all[i].Payments {
			if payment := &all[i].Payments[j]; payment.Kind == projections.PaysLumpSum {
				holder := cmp.Or(payment.Deceased, all[i].Member)
				a := r.accounts[holder]
				a.toPay = a.toPay.Add(payment.Amount)
				r.accounts[holder] = a
			}
		}
	}
}

// A payslip is the work on one person.
type payslip struct {
	*Run
	member  events.MemberID
	details *payee.Details
	earlier []projections.Instalment

	own       events.Disbursal   // to the payee's own account
	rollovers []events.Disbursal // each rollover, and the rest of its payment
}

// Disburse returns what goes to a person's own account, and then any rollovers.
func (r *Run) Disburse(due *projections.Unsent, details *payee.Details) ([]events.Disbursal, error) {
	s := payslip{Run: r, member: due.Member, details: details, earlier: slices.Clip(due.Earlier)}
	for i := range due.Payments {
		if err := s.take(&due.Payments[i]); err != nil {
			return nil, err
		}
	}
	for i := range s.own.Parts {
		if err := s.taxPension(&s.own.Parts[i]); err != nil {
			return nil, err
		}
	}
	for _, back := range due.Returns {
		to := &s.own
		if back.Rollover {
			s.rollovers = append(s.rollovers, events.Disbursal{Rollover: true})
			to = &s.rollovers[len(s.rollovers)-1]
		}
		to.Resends = append(to.Resends, back.Seq)
		to.Resent = to.Resent.Add(back.Net)
	}
	all := s.rollovers
	if s.own.Payments != nil || s.own.Resends != nil {
		all = slices.Insert(all, 0, s.own)
	}
	for i := range all {
		if err := checkNet(&all[i]); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (s *payslip) take(payment *projections.UnsentPayment) error {
	if payment.Kind == projections.PaysLumpSum && payment.Amount.Sign() > 0 {
		return s.takeLumpSum(payment)
	}
	pay(&s.own, payment)
	part := events.GrossPart{Code: s.codeOf(s.distributionOf(payment)), Deceased: payment.Deceased, Gross: payment.Amount}
	switch {
	case payment.Amount.Sign() == 0:
		return nil
	case payment.Kind == projections.PaysPension:
		s.takePension(payment, part)
		return nil
	case payment.Kind == projections.PaysRepayment:
		part.Code = ""
		part.Exempt = part.Gross
	}
	err := s.taxOnce(&part, tax.Nonperiodic)
	s.own.Parts = append(s.own.Parts, part)
	return err
}

func pay(d *events.Disbursal, payment *projections.UnsentPayment) {
	d.Payments = append(d.Payments, payment.Seq)
	if payment.Offset.Sign() != 0 {
		d.Offset = d.Offset.Add(payment.Offset)
	}
}

// checkNet refuses to cut a deduction short, since its recipient would then go unpaid unseen.
func checkNet(d *events.Disbursal) error {
	var totals projections.PayrollTotals
	totals.Add(d)
	if totals.Net.Cmp(d.Resent) >= 0 {
		return nil
	}
	return problemf("tax of %v and deductions of %v are more than the gross of %v; lower them with fundledger payee import",
		totals.Federal.Add(totals.OtherTax), totals.Deductions, totals.Gross.Sub(d.Resent))
}

// isInUS reports whether payments go on Form 1099-R, whether or not tax is withheld.
func (r *Run) isInUS() bool { return r.Payer.Routing != "" }

// distributionOf describes a payment as the codes of Form 1099-R see it.
func (s *payslip) distributionOf(payment *projections.UnsentPayment) tax.Distribution {
	return tax.Distribution{
		Paid: s.Date, Born: payment.Born, Left: payment.Left, AfterDeath: payment.Deceased != "", CourtOrder: payment.CourtOrder,
		Disability: s.details.TaxCode == "3", ForLife: payment.Kind != projections.PaysLumpSum, ToRothIRA: true,
	}
}

func (s *payslip) codeOf(d tax.Distribution) string {
	switch {
	case !s.isInUS():
		return ""
	case s.details.TaxCode != "" && !d.AfterDeath && !d.DirectRollover && !d.Roth:
		return string(s.details.TaxCode)
	default:
		return string(d.Code())
	}
}

// election is that of a payee who has given no form, if the payee has given no tax id.
func (s *payslip) election() tax.Election {
	if !s.details.LacksTaxID() {
		return s.details.Election
	}
	election := tax.Election{Extra: s.details.Election.Extra}
	if rate := s.details.Election.LumpSumRate; rate.Cmp(leastWithoutID) > 0 {
		election.LumpSumRate = rate
	}
	return election
}

var leastWithoutID, _ = events.ParseRate("10%")

const cents = 2

// share returns a share of an amount, rounded half up to the cent.
func share(amount events.Money, rate events.Decimal) events.Money {
	if rate.Sign() == 0 {
		return events.Money{}
	}
	part, _ := events.MoneyFor(events.Units(amount), events.UnitValue(rate), cents, events.HalfUp) // it is no more than the amount
	return part
}

func least(a, b events.Money) events.Money {
	if b.Cmp(a) < 0 {
		return b
	}
	return a
}

// nonZero leaves a zero out of the stored event.
func nonZero(amount events.Money) events.Money {
	if amount.Sign() <= 0 {
		return events.Money{}
	}
	return amount
}

// A cost is the after-tax money in a member's account.
type cost struct {
	holder    *payee.Details // the member's own
	amount    events.Money
	recovered events.Money
	inBooks   bool // the details give none, so it is what the books say bought the pension
}

func (s *payslip) costOf(deceased events.MemberID) (c cost, err error) {
	c.holder = s.details
	id := cmp.Or(deceased, s.member)
	if id != s.member {
		c.holder, err = s.Details(id)
	}
	if err != nil {
		return c, err
	}
	c.amount = c.holder.AfterTaxCost
	c.inBooks = !c.amount.Given()
	if c.inBooks && s.isInUS() && s.Payroll.MayHaveAfterTaxPension(s.Books, id) {
		benefit, err := s.benefit(id)
		if err != nil {
			return c, err
		}
		c.amount = benefit.AfterTax
	}
	if c.amount.Sign() > 0 {
		c.recovered = c.holder.AfterTaxRecovered.Add(s.Payroll.Recovered(id)).Add(s.accounts[id].recovered)
	}
	return c, nil
}

func (s *payslip) recover(deceased events.MemberID, taxFree events.Money) {
	if id := cmp.Or(deceased, s.member); taxFree.Sign() != 0 {
		a := s.accounts[id]
		a.recovered = a.recovered.Add(taxFree)
		s.accounts[id] = a
	}
}

// asProblem blames one payee for a figure that cannot be worked out. A missing table is nobody's.
func asProblem(err error) error {
	if err == nil || errors.Is(err, tax.ErrNoTable) {
		return err
	}
	return Problem{err}
}
