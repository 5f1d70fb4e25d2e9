package events

import (
	"encoding/hex"
	"errors"
)

// A Payroll holds the details of an event that has the trait [OfPayroll]. It has exactly one
// part, which the event's type decides. None of them holds a name, an address or an account.
type Payroll struct {
	Payee   *PayeeChange  `json:"payee,omitzero"`   // of a payee event
	Run     *Run          `json:"run,omitzero"`     // of a remittance
	Payment *Disbursal    `json:"payment,omitzero"` // of a bank_payment
	Answer  *BankResponse `json:"answer,omitzero"`  // of a bank_return or a bank_notice
	Ends    Seq           `json:"ends,omitzero"`    // the remittance whose file is written, or the bank_notice whose task is closed
}

// A Digest stands for one version of a payee's details. It is keyed, so nobody who lacks the
// key can test a guess against it.
type Digest [16]byte

func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// MarshalText writes the digest in hexadecimal.
func (d Digest) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (d *Digest) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(d)) {
		return errors.New("not a digest")
	}
	_, err := hex.Decode(d[:], text)
	return err
}

// A PayeeChange says that a person's details in the payee store have changed. The event's memo
// names the parts that did.
type PayeeChange struct {
	Details Digest `json:"details"`
	Bank    bool   `json:"bank,omitzero"` // an account is among them
}

// A Run is one file for the bank. Its event is dated on the day that the money should arrive, and
// its amount is the file's total. The rest of its batch are its bank_payment events.
type Run struct {
	Number   int    `json:"number"`             // from 1
	ID       string `json:"id"`                 // by which the bank knows the file
	Payer    Payer  `json:"payer"`              // as the terms stood
	Count    int    `json:"count"`              // of the credits in the file
	OfDay    int    `json:"of_day,omitzero"`    // how many files were made earlier on the same day
	File     string `json:"file,omitzero"`      // where it was to be written
	UpTo     Date   `json:"up_to"`              // the last date of the payments that it took
	Chosen   bool   `json:"chosen,omitzero"`    // it was only for some people
	ByCheque bool   `json:"by_cheque,omitzero"` // it has no file, because the office pays by other means
}

// A Disbursal is what one person was sent in one run. Its event's amount is the net:
//
//	net = the parts' gross − their tax − the deductions + resent
type Disbursal struct {
	Reference string `json:"reference,omitzero"` // the trace number or end-to-end id; none if nothing was left to send
	Details   Digest `json:"details,omitzero"`   // the version of the payee's details that was used
	Rollover  bool   `json:"rollover,omitzero"`  // it went to the payee's other plan or IRA

	// Payments are the events that it pays. They add up to the parts' gross, plus the offset, plus
	// any share that the next event rolls over.
	Payments []Seq `json:"payments,omitzero"`
	// Offset is what was not sent again, because it had gone out for payments that were then reversed.
	Offset Money `json:"offset,omitzero"`

	Parts      []GrossPart `json:"parts,omitzero"`
	Deductions []Deduction `json:"deductions,omitzero"`

	// Resends are earlier bank_payment events that came back. Resent is their money, which has been taxed already.
	Resends []Seq `json:"resends,omitzero"`
	Resent  Money `json:"resent,omitzero"`
}

// The names under which tax is listed beside the recipients of deductions.
const (
	FederalTax = "federal_tax"
	OtherTax   = "other_tax"
)

// KeptBack yields each amount of tax and each deduction, with whom it is owed to.
func (d *Disbursal) KeptBack(yield func(Deduction) bool) {
	var federal, other Money
	for i := range d.Parts {
		federal = federal.Add(d.Parts[i].Federal)
		other = other.Add(d.Parts[i].OtherTax)
	}
	for _, kept := range append([]Deduction{{FederalTax, federal}, {OtherTax, other}}, d.Deductions...) {
		if kept.Amount.Sign() != 0 && !yield(kept) {
			return
		}
	}
}

// A GrossPart is money that is taxed as one: an instalment of a pension, or a single payment.
type GrossPart struct {
	Code     string   `json:"code,omitzero"`     // for box 7 of Form 1099-R; none if no form reports it
	Deceased MemberID `json:"deceased,omitzero"` // whose account it is paid from, if not the payee's
	Due      Date     `json:"due,omitzero"`      // of a pension, its pay day
	Periods  int      `json:"periods,omitzero"`  // and how many there are in a year

	Gross    Money `json:"gross"`
	TaxFree  Money `json:"tax_free,omitzero"`  // after-tax money that is paid back
	Exempt   Money `json:"exempt,omitzero"`    // any more that is not taxable, as in a rollover
	Federal  Money `json:"federal,omitzero"`   // tax withheld
	OtherTax Money `json:"other_tax,omitzero"` // for a state, or for another country

	Undetermined bool `json:"undetermined,omitzero"` // the ledger could not work out the tax-free part
	BySource     bool `json:"by_source,omitzero"`    // the tax-free part is what its sources had had paid in, which the books count
}

// Taxable returns the part on which tax is due.
func (p *GrossPart) Taxable() Money { return p.Gross.Sub(p.TaxFree).Sub(p.Exempt) }

// A Deduction is money that is kept from a payee and owed to someone else.
type Deduction struct {
	Recipient string `json:"recipient"`
	Amount    Money  `json:"amount"`
}

// A BankResponse is what the bank said of a payment. A bank_return's amount is the money that came back.
// A bank_notice moves no money in the ledger: it is a notice of change, or something that matched no payment.
type BankResponse struct {
	Payment   Seq    `json:"payment,omitzero"` // the bank_payment event, if one matched
	Reference string `json:"reference"`
	Code      string `json:"code"`
	Remedy    Remedy `json:"remedy"`
	Died      Date   `json:"died,omitzero"` // as the bank reports it
}

// A Remedy is what must happen after the bank has answered.
type Remedy string

// The remedies.
const (
	SendAgain      Remedy = "send_again"   // the fault was not the payee's, so the next run sends it
	NewAccount     Remedy = "new_account"  // nothing is sent until the bank details change, or a release
	ConfirmDeath   Remedy = "verify_death" // nothing is sent until a release, or the estate's details
	AwaitRelease   Remedy = "release"      // nothing is sent until a release
	ReviewByHand   Remedy = "review"       // a person must look at it, and then close the task
	DetailsUpdated Remedy = "updated"      // a notice of change has been taken into the details
)
