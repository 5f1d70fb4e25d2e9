package events

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A FundID names a fund of the plan.
type FundID string

// A MemberID is an opaque key for a member. It is stored for ever, so it should
// not be a name or a government number.
type MemberID string

// An Event is something that happened, as its poster tells it.
type Event struct {
	Type     Type     `json:"type"`
	Date     Date     `json:"date,omitzero"` // the business date
	Fund     FundID   `json:"fund,omitzero"`
	Member   MemberID `json:"member,omitzero"`
	Amount   Money    `json:"amount,omitzero"` // of an index event, the level; of a repricing, the factor
	Units    Units    `json:"units,omitzero"`
	Cost     Money    `json:"cost,omitzero"`   // the liability that an accrual or opening brings
	Source   string   `json:"source,omitzero"` // whose money it is, such as "employer"
	Ref      string   `json:"ref,omitzero"`    // the poster's own key, unique for ever
	Memo     string   `json:"memo,omitzero"`
	Reverses string   `json:"reverses,omitzero"` // the id or ref that a reversal cancels
	Reason   string   `json:"reason,omitzero"`   // why it does
	Force    string   `json:"force,omitzero"`    // why a strike overrides its checks
	Plan     *Plan    `json:"plan,omitzero"`     // the whole plan, in a terms event

	BirthDate   Date       `json:"birth_date,omitzero"`
	Due         Date       `json:"due,omitzero"` // the pay day that a payment is for
	Sex         Sex        `json:"sex,omitzero"`
	Beneficiary MemberID   `json:"beneficiary,omitzero"`
	Allocation  Allocation `json:"allocation,omitzero"`
	Pay         Money      `json:"pay,omitzero"` // the earnings behind an accrual
	Form        Form       `json:"form,omitzero"`
	ToFund      FundID     `json:"to_fund,omitzero"`  // where a sale's proceeds go
	Share       Decimal    `json:"share,omitzero"`    // of a holding, or a beneficiary's, from 0 to 1
	Rate        Decimal    `json:"rate,omitzero"`     // the market rate of a conversion, or a declared change
	Deceased    MemberID   `json:"deceased,omitzero"` // whose death a payment follows from

	// CashDate is when the money reached or left the custodian, if not on the day that
	// the event took effect.
	CashDate Date `json:"cash_date,omitzero"`
	// NoCash says, of a reversal, that the money of the event it cancels never moved.
	NoCash bool `json:"no_cash,omitzero"`

	Hours Decimal     `json:"hours,omitzero"` // worked, or behind an accrual
	Item  OpeningItem `json:"item,omitzero"`

	Employer   EmployerID `json:"employer,omitzero"`
	ToMember   MemberID   `json:"to_member,omitzero"`   // who gets a part in a split
	FromMember MemberID   `json:"from_member,omitzero"` // whose pension a shared payment is part of
	ValuedOn   Date       `json:"valued_on,omitzero"`   // the day whose units a split is of

	// These are of market data. A price or a rate is for Per of the thing, if that is given.
	Security string  `json:"security,omitzero"` // or the name of an index
	Quantity Decimal `json:"quantity,omitzero"`
	Price    Decimal `json:"price,omitzero"`
	Per      Decimal `json:"per,omitzero"`
	Currency string  `json:"currency,omitzero"`
}

// Restatement is the source of the events that make good a restatement.
const Restatement = "restatement"

// MoneyBack is the source of a death benefit that refunds the rest of a pension's price.
const MoneyBack = "money_back"

// InterestOnArrears is the source of the disbursements by which a pay run pays that interest.
const InterestOnArrears = "interest_on_arrears"

// Check returns the faults that e would have in any plan.
func (e *Event) Check() []Fault {
	if !e.Type.known() {
		return []Fault{Faultf(Malformed, "type", "missing; say what happened, such as contribution")}
	}
	if e.Type.Has(OfPayroll) {
		return []Fault{Faultf(Malformed, "type", "%v events cannot be posted; use fundledger payee, remit or bank", e.Type)}
	}
	if e.Type.Official() {
		return []Fault{Faultf(Malformed, "type", "%v events cannot be posted; use fundledger user, approve or reject", e.Type)}
	}
	if e.Type == Checked {
		return []Fault{Faultf(Malformed, "type", "only the ledger stores these, with a strike; leave the row out")}
	}
	var faults []Fault
	needs := typeTable[e.Type].needs
	for field := range (e.given() | needs | 1<<FieldFund).all {
		given, problem := e.inspect(field)
		switch {
		case !given && (needs.has(field) || field == FieldFund && e.Type == Contribution && e.Member == ""):
			problem = fmt.Sprintf("missing; every %v needs one", e.Type)
		case given && !e.Type.Takes(field):
			problem = fmt.Sprintf("not used by %v events; leave it empty", e.Type)
		}
		if problem != "" {
			faults = append(faults, Fault{Code: Malformed, Field: field.String(), Value: e.Get(field), Message: problem})
		}
	}
	if e.Form == Shared && e.Type != SplitOrder && e.Type.Takes(FieldForm) {
		faults = append(faults, Fault{Code: Malformed, Field: FieldForm.String(), Value: string(e.Form), Message: "only a split has this form; use life, certain-YEARS or joint-PERCENT"})
	}
	if (e.Type == Terms) != (e.Plan != nil) {
		faults = append(faults, Faultf(Malformed, "type", "terms come from a plan file; use init or amend"))
	}
	return faults
}

// inspect reports whether a field is given, and what is wrong with its value, if anything.
func (e *Event) inspect(field Field) (given bool, problem string) {
	if number := e.number(field); number != nil {
		switch {
		case !number.given:
		case !number.postable():
			problem = "too large; the limit is 15 digits before the point"
		case field == FieldPrice || field == FieldPer || field == FieldRate && e.Type == FXRate:
			if number.Sign() <= 0 {
				problem = "must be above zero; if there is none for the day, leave it out"
			}
		case field == FieldRate && e.Type == Declaration:
			if number.Abs().Cmp(one) >= 0 {
				problem = "outside -1 to 1; write a rise of four percent as 0.04 or 4%, and a cut with a minus sign"
			}
		case field == FieldShare && !isShare(*number), field == FieldRate && (!isShare(*number) || number.Cmp(one) == 0):
			problem = "outside 0 to 1; write four percent as 0.04 or 4%"
		}
		return number.given, problem
	}
	if date := e.date(field); date != nil {
		if *date != 0 && (*date < MinDate || *date > MaxDate) {
			problem = errDateRange.Error()
		}
		return *date != 0, problem
	}
	if field == FieldNoCash {
		return e.NoCash, ""
	}
	text := *e.text(field)
	switch {
	case text == "":
		return false, ""
	case field == FieldMemo || field == FieldReason || field == FieldForce:
		return true, textProblem(text, MaxMemoBytes)
	case field == FieldCurrency:
		return true, currencyProblem(text)
	case field == FieldSex || field == FieldForm || field == FieldAllocation || field == FieldItem:
		spelt, err := spelling(field, text)
		switch {
		case err != nil:
			return true, err.Error()
		case spelt != text:
			return true, fmt.Sprintf("write it as %q", spelt)
		}
		return true, textProblem(text, MaxMemoBytes)
	default:
		return true, idProblem(text)
	}
}

func textProblem(text string, limit int) string {
	switch {
	case len(text) > limit:
		return fmt.Sprintf("%d bytes long; shorten it to %d", len(text), limit)
	case !utf8.ValidString(text):
		return "not UTF-8 text; save the file as UTF-8"
	default:
		return ""
	}
}

// idProblem refuses what would let two keys look alike and be different.
func idProblem(id string) string {
	plain := len(id) <= MaxIDBytes
	for i := 0; plain && i < len(id); i++ {
		plain = '!' <= id[i] && id[i] <= '~'
	}
	if plain {
		return ""
	}
	if problem := textProblem(id, MaxIDBytes); problem != "" {
		return problem
	}
	invisible := func(r rune) bool {
		return unicode.IsControl(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
	}
	if strings.TrimSpace(id) != id || strings.ContainsFunc(id, invisible) {
		return "has an invisible character, or a space at one end; remove it"
	}
	return ""
}

// OtherFigure returns the first field in which two events state different figures.
func (e *Event) OtherFigure(other *Event) (field Field, differs bool) {
	for field := range (e.given() | other.given()).all {
		number := e.number(field)
		if number != nil && (number.given != other.number(field).given || number.Cmp(*other.number(field)) != 0) {
			return field, true
		}
	}
	return FieldCurrency, e.Currency != other.Currency
}

// Content returns a hash of what e says, however its numbers were spelled.
func (e *Event) Content() Hash {
	trimmed := *e
	for field := range e.given().all {
		if number := trimmed.number(field); number != nil && number.given {
			*number = number.Show(0)
		}
	}
	data := append(make([]byte, 0, 256), byte(e.Type))
	data = binary.AppendUvarint(data, uint64(e.Date))
	return sha256.Sum256(trimmed.appendFields(data))
}
