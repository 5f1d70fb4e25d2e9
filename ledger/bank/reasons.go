package bank

type reason struct {
	action  Action
	meaning string
}

// reasons has NACHA's codes of returns and changes, and ISO 20022's reasons for a rejection.
var reasons = map[string]reason{
	"R01": {Review, "not enough money for a debit"},
	"R02": {NewDetails, "account closed"},
	"R03": {NewDetails, "account not found"},
	"R04": {NewDetails, "account number not valid"},
	"R06": {Review, "returned at the request of the plan's bank"},
	"R09": {Review, "money for a debit not yet collected"},
	"R12": {NewDetails, "branch sold to another bank"},
	"R13": {NewDetails, "bank cannot be reached"},
	"R14": {Hold, "representative payee has died or cannot act"},
	"R15": {Death, "payee or account holder has died"},
	"R16": {Hold, "account frozen"},
	"R17": {Resend, "a field is wrong"},
	"R18": {Resend, "the date is wrong"},
	"R19": {Resend, "the amount is wrong"},
	"R20": {NewDetails, "account takes no payments"},
	"R23": {Hold, "payee refused the credit"},
	"R24": {Review, "duplicate entry"},
	"R25": {Resend, "an addenda record is wrong"},
	"R26": {Resend, "a field is missing"},
	"R27": {Resend, "the trace number is wrong"},
	"R28": {NewDetails, "routing number fails its check digit"},
	"R90": {Hold, "sanctions"},

	"C01": {Update, "new account number"},
	"C02": {Update, "new routing number"},
	"C03": {Update, "new routing and account numbers"},
	"C04": {Review, "the payee's name differs"},
	"C05": {Update, "new account type"},
	"C06": {Update, "new account number and type"},
	"C07": {Update, "new routing number, account number and type"},
	"C09": {Review, "the payee's id differs"},

	"AC01": {NewDetails, "IBAN wrong"},
	"AC03": {NewDetails, "IBAN wrong"},
	"AC04": {NewDetails, "account closed"},
	"AC06": {Hold, "account blocked"},
	"AG01": {Hold, "account may not take this payment"},
	"AM04": {Resend, "not enough money in the plan's account"},
	"AM05": {Review, "duplicate payment"},
	"DU01": {Review, "duplicate file"},
	"FF01": {Resend, "the file is faulty"},
	"MD07": {Death, "payee has died"},
	"MS02": {Hold, "payee refused the credit"},
	"MS03": {Review, "no reason given"},
	"NARR": {Review, "see the bank's own words"},
	"RC01": {NewDetails, "BIC wrong"},
	"RJCT": {Review, "no reason given"},
	"RR01": {Hold, "regulations ask for the payer's account or id"},
	"RR02": {Hold, "regulations ask for the payer's name or address"},
	"RR03": {Hold, "regulations ask for the payee's name or address"},
	"RR04": {Hold, "regulations forbid it"},
}

// isDispute reports whether a code dishonors or contests an earlier return.
func isDispute(code string) bool { return len(code) == 3 && "R61" <= code && code <= "R77" }

// explain fills in what the notice's code means.
func (n *Notice) explain() {
	known, listed := reasons[n.Code]
	switch {
	case isDispute(n.Code):
		known = reason{Review, "an earlier return is dishonored or contested"}
	case !listed:
		known = reason{Review, "a code that is not known here; ask the bank"}
	}
	n.Action = known.action
	n.Meaning = known.meaning
}
