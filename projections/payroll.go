package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/payroll"
)

// A Payroll follows posted payments to the bank and back. It stands beside the books, because no
// figure of a fund rests on it. The zero value has followed no event. It is not safe for concurrent use.
type Payroll struct{ register payroll.Register }

// The plain data of a [Payroll].
type (
	// A PayrollLog is where a payroll reads events.
	PayrollLog = payroll.Log
	// A PayrollMovement is something that happened to a bank_payment event's money.
	PayrollMovement = payroll.Movement
	// A PayrollBalance is how a person stands with the payroll.
	PayrollBalance = payroll.Balance
	// PayrollTotals add up payments to the bank.
	PayrollTotals = payroll.Totals
	// A Remittance is one run's totals.
	Remittance = payroll.Remittance
	// An Unsent is what a run may send one person.
	Unsent = payroll.Unsent
	// An UnsentPayment is a posted payment that has not been sent.
	UnsentPayment = payroll.Payment
	// A LastPayment is what a person was sent in the latest run that had them.
	LastPayment = payroll.LastPayment
	// A BankTask is something that the bank has said, and that the office has yet to act on.
	BankTask = payroll.Task
	// A BadAccount is one that the bank has refused or corrected.
	BadAccount = payroll.BadAccount
	// A Benefit is what the books know of a member's account that bears on tax.
	Benefit = payroll.Benefit
	// An Instalment is what has been sent of a pension for one period.
	Instalment = payroll.Instalment
)

// The kinds of [PayrollMovement].
const (
	PaymentSent     = payroll.Sent
	PaymentReturned = payroll.Returned
	PaymentVoided   = payroll.Voided
)

// The kinds of [UnsentPayment].
const (
	PaysPension   = payroll.Pension
	PaysLumpSum   = payroll.LumpSum
	PaysInterest  = payroll.Interest
	PaysRepayment = payroll.Repayment
)

// Follow takes in the events after the last that it has, up to the given one. The books must
// have them all, and may have more. After an error the payroll is of no use.
func (p *Payroll) Follow(s *State, log PayrollLog, upTo events.Seq) error {
	return p.register.Follow(&s.books, log, upTo)
}

// Size returns the number of events that it has followed.
func (p *Payroll) Size() events.Seq { return p.register.Size }

// Runs returns every remittance, oldest first. The list is valid until the next [Payroll.Follow].
func (p *Payroll) Runs() []Remittance { return p.register.Runs }

// TaxTables returns the files of withholding tables that were loaded, oldest first.
func (p *Payroll) TaxTables() []string { return p.register.TaxTables }

// Payees returns the people who have details, in order.
func (p *Payroll) Payees() []events.MemberID { return p.register.Payees() }

// Details returns the digest of a person's present details, if there are any.
func (p *Payroll) Details(id events.MemberID) (events.Digest, bool) { return p.register.Details(id) }

// Erased returns the event that last erased a person's details, or 0.
func (p *Payroll) Erased(id events.MemberID) events.Seq { return p.register.Erased(id) }

// WasSent reports whether a posted payment has gone to the bank, and has not been voided.
func (p *Payroll) WasSent(payment events.Seq) bool { return p.register.WasSent(payment) }

// Unsent returns what a run of a day may send, by person, and says whom it must leave out.
func (p *Payroll) Unsent(s *State, day events.Date, byCheque bool) ([]Unsent, []Notice) {
	return p.register.Unsent(&s.books, day, byCheque)
}

// BadAccounts returns the accounts of a person that the bank has refused or corrected since any release.
func (p *Payroll) BadAccounts(s *State, id events.MemberID) []BadAccount {
	return p.register.BadAccounts(&s.books, id)
}

// Last returns what a person was last sent.
func (p *Payroll) Last(id events.MemberID) LastPayment { return p.register.Last(id) }

// LastPensioners returns those who were sent a pension for the latest period, if a pay day is in a later one.
func (p *Payroll) LastPensioners(due events.Date) []events.MemberID {
	return p.register.LastPensioners(due)
}

// Recovered returns the after-tax money that the ledger has paid back from a member's account.
func (p *Payroll) Recovered(id events.MemberID) events.Money { return p.register.Recovered(id) }

// Tasks returns what the office has yet to do about the bank's answers, oldest first.
func (p *Payroll) Tasks(s *State) []BankTask { return p.register.Tasks(&s.books) }

// Balances returns how each person stands who has anything unsent, returned or oversent.
func (p *Payroll) Balances(s *State) []PayrollBalance { return p.register.Balances(&s.books) }

// Benefits returns a function that describes a member's account. Its first call is slow.
func (s *State) Benefits() func(events.MemberID) (Benefit, error) { return payroll.Benefits(&s.books) }

// CheckMember refuses an id that no event has named, as a member or as a beneficiary.
func (s *State) CheckMember(id events.MemberID) error { return s.books.CheckKnown(id) }

// Payer returns the plan's terms with its bank, or nil. The caller must not change them.
func (s *State) Payer() *events.Payer {
	if s.books.Plan == nil {
		return nil
	}
	return s.books.Plan.Payer
}

// MayHaveAfterTaxPension reports, quickly, whether [Benefit.AfterTax] could be more than nothing for a member.
func (p *Payroll) MayHaveAfterTaxPension(s *State, id events.MemberID) bool {
	return p.register.MayHaveAfterTaxPension(&s.books, id)
}
