// Package payee says what a plan knows of the people whom it pays: names, addresses, tax ids,
// accounts and elections. It reads them from files, checks them and masks them. Package ledger
// keeps them, encrypted, beside the log. docs/reference/payees.md lists the columns.
//
// Start with [Details] and the table in columns.go. No error of this package repeats a detail.
package payee

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/tax"
)

// Details are one person's. Any of them may be missing.
type Details struct {
	Name    string
	Address bank.Address
	TaxID   string
	Account bank.Account

	Election    tax.Election
	TaxCode     tax.Code // in place of the one that age gives
	NotEligible bool     // lump sums cannot be rolled over, as a hardship withdrawal cannot

	// Tax for a state or another country: a share of what is taxable, and an amount from each pension payment.
	TaxRate   events.Decimal
	TaxAmount events.Money

	Standing []Deduction

	// After-tax money in the member's own account.
	AfterTaxCost      events.Money // when payments began
	AfterTaxRecovered events.Money // before this ledger paid any
	TaxFree           events.Money // of each pension payment, in place of the Simplified Method's
	FirstRothYear     int          // if it was before the ledger had any Roth money

	// The share of each lump sum that goes straight to another plan or an IRA.
	Rollover        events.Decimal
	RolloverName    string
	RolloverAccount bank.Account
}

// noTaxID is the tax id of a payee who is known to have given none.
const noTaxID = "none"

// LacksTaxID reports whether the payee is known to have given no number that the United States
// would accept. An empty tax id says nothing, since the office may keep those elsewhere.
func (d *Details) LacksTaxID() bool {
	const length = 9
	digits := strings.ReplaceAll(strings.ReplaceAll(d.TaxID, "-", ""), " ", "")
	isNumber := len(digits) == length && strings.Trim(digits, "0123456789") == "" && strings.Trim(digits, "0") != ""
	return d.TaxID != "" && !isNumber
}

// A Deduction is taken from each pension payment. It has an amount or a rate.
type Deduction struct {
	Recipient string
	Amount    events.Money
	Rate      events.Decimal // of the gross
}

// An Update sets some of a person's details, and keeps the others.
type Update struct {
	Member events.MemberID `json:"member"`
	// Set has each new value under its column's name. An empty value clears the column.
	Set  map[string]string `json:"set,omitzero"`
	Line int               `json:"line,omitzero"` // in the file

	// BlankTaxID says that the file has a column of tax ids, and none for this person. Someone
	// who has no details yet is then taken to have given none.
	BlankTaxID bool `json:"blank_tax_id,omitzero"`
}

// Apply returns the details as the update leaves them, or its faults.
func (u *Update) Apply(d Details) (Details, []events.Fault) {
	var faults []events.Fault
	refuse := func(column string, err error) {
		faults = append(faults, events.Fault{Code: events.Malformed, Line: u.Line, Field: column, Message: err.Error()})
	}
	was := d
	if u.BlankTaxID && d.ChangesFrom(new(Details)) == nil {
		d.TaxID = noTaxID
	}
	known := 0
	for i := range columns {
		c := &columns[i]
		if text, given := u.Set[c.name]; given {
			known++
			if err := c.read(&d, strings.TrimSpace(text)); err != nil {
				refuse(c.name, err)
			}
		}
	}
	if known < len(u.Set) {
		for _, name := range slices.Sorted(maps.Keys(u.Set)) {
			if !slices.Contains(Columns(), name) {
				refuse(fmt.Sprintf("%.40s", name), errors.New("not a payee's column; use one of "+strings.Join(Columns(), ", ")))
			}
		}
	}
	if _, given := u.Set["bic"]; !given && d.Account.IBAN != was.Account.IBAN {
		d.Account.BIC = "" // it was the old bank's
	}
	if faults == nil {
		if err := d.check(); err != nil {
			column, problem, _ := strings.Cut(err.Error(), ": ")
			refuse(column, errors.New(problem))
		}
	}
	return d, faults
}

// check returns an error, which starts with a column's name, for details that do not go together.
func (d *Details) check() error {
	paired := func(prefix string, account bank.Account) error {
		switch {
		case account.Routing == "" && account.Number != "":
			return errors.New(prefix + "routing: missing; an account number needs its bank's routing number")
		case account.Routing != "" && account.Number == "":
			return errors.New(prefix + "account: missing; a routing number needs an account number")
		default:
			return nil
		}
	}
	if err := cmp.Or(paired("", d.Account), paired("rollover_", d.RolloverAccount), d.Election.Check()); err != nil {
		return err
	}
	if d.AfterTaxCost.Given() && d.AfterTaxRecovered.Cmp(d.AfterTaxCost) > 0 {
		return errors.New("after_tax_recovered: more than after_tax_cost; check both")
	}
	return nil
}

// A Part is a group of columns. The log says which parts have changed, and nothing more.
type Part string

// The parts.
const (
	Name       Part = "name"
	Address    Part = "address"
	TaxID      Part = "tax id"
	Bank       Part = "bank details"
	Elections  Part = "tax elections"
	Deductions Part = "deductions"
)

// ChangesFrom returns the parts in which the details differ from earlier ones.
func (d *Details) ChangesFrom(earlier *Details) (parts []Part) {
	for i := range columns {
		if c := &columns[i]; !slices.Contains(parts, c.part) && c.write(d) != c.write(earlier) {
			parts = append(parts, c.part)
		}
	}
	return parts
}

// Values returns the details that are given, by column. Masked, they show only the end of a
// number, a name's initials, and that anything else is there.
func (d *Details) Values(masked bool) map[string]string {
	values := map[string]string{}
	for i := range columns {
		c := &columns[i]
		switch text := c.write(d); {
		case text == "":
		case !masked:
			values[c.name] = text
		case c.mask != nil:
			values[c.name] = c.mask(text)
		default:
			values[c.name] = stars
		}
	}
	return values
}

const stars = "****"

func lastFour(text string) string {
	const shown, leastHidden = 4, 4
	return stars + text[min(max(len(text)-shown, leastHidden), len(text)):]
}

func initials(name string) string {
	var letters []string
	for word := range strings.FieldsSeq(name) {
		letters = append(letters, string([]rune(word)[0])+".")
	}
	return strings.Join(letters, " ")
}

// AppendBinary adds the form in which details are encrypted: for each column that is given,
// its number and its text. It never fails.
func (d *Details) AppendBinary(data []byte) ([]byte, error) {
	for i := range columns {
		if text := columns[i].write(d); text != "" {
			data = binary.AppendUvarint(append(data, byte(i)), uint64(len(text)))
			data = append(data, text...)
		}
	}
	return data, nil
}

// UnmarshalBinary reads what AppendBinary wrote. It does not judge what an earlier release accepted.
func (d *Details) UnmarshalBinary(data []byte) error {
	*d = Details{}
	text := string(data)
	for at := 0; at < len(data); {
		number := int(data[at])
		size, width := binary.Uvarint(data[at+1:])
		at += 1 + width
		switch {
		case width <= 0 || size > uint64(len(data)-at):
			return errors.New("a payee's details are cut short")
		case number >= len(columns):
			return events.ErrNewerFormat
		}
		if err := columns[number].restore(d, text[at:at+int(size)]); err != nil {
			return fmt.Errorf("a payee's %s: %w", columns[number].name, err)
		}
		at += int(size)
	}
	return nil
}
