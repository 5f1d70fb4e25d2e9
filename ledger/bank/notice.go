package bank

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
)

// A Notice is a bank's word that a payment came back or was rejected, or that a payee's
// details have changed.
type Notice struct {
	Line int         `json:"line"`
	Date events.Date `json:"date,omitzero"` // of the bank's file, if it has one

	// Reference is that of the original [Credit]. It is empty in a notice about a whole
	// SEPA order, which then applies to each of the order's credits.
	Reference string `json:"reference,omitzero"`
	Order     string `json:"order,omitzero"` // the ID of the original SEPA order

	// What the bank quotes of the original, if it does. Check these after matching the reference.
	Amount  events.Money `json:"amount,omitzero"` // zero in a notice of change
	Account string       `json:"-"`               // its number or its IBAN

	Code    string `json:"code"`    // such as R02, C01 or AC04
	Meaning string `json:"meaning"` // of the code, in plain words
	Text    string `json:"-"`       // the bank's own words, which may name a person
	Action  Action `json:"action"`

	// Unpaid is set if the notice shows that a credit's money came back, or never left. It is
	// not set for a change, a returned debit, a disputed return, or a rejected duplicate,
	// whose first copy may have been paid.
	Unpaid bool `json:"unpaid"`

	DiedOn events.Date `json:"died_on,omitzero"` // if the bank gives the date

	// For the action Update. Use [Notice.Correct].
	Corrected    Account `json:"-"` // only the details that change
	CorrectsType bool    `json:"-"` // Corrected.Savings is one of them
}

// Correct returns an account with the changes that the notice asks for.
func (n *Notice) Correct(account Account) Account {
	account.Routing = cmp.Or(n.Corrected.Routing, account.Routing)
	account.Number = cmp.Or(n.Corrected.Number, account.Number)
	if n.CorrectsType {
		account.Savings = n.Corrected.Savings
	}
	return account
}

// An Action is what a [Notice] asks the office to do.
type Action string

// The actions.
const (
	NewDetails Action = "new-details" // stop using the account, and pay again once there is another
	Hold       Action = "hold"        // pay nothing more, to any account, until a person has looked into it
	Death      Action = "death"       // hold, and verify the death
	Resend     Action = "resend"      // the fault was the payer's; mend it, and pay again
	Update     Action = "update"      // the money arrived; use the corrected details from now on
	Review     Action = "review"      // show it to a person, and send nothing again until then
)
