package bank

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
)

// A Format is a kind of file that a bank takes or sends.
type Format string

// The formats in which an [Order] can be written.
const (
	NACHA  Format = "nacha"           // credits of class PPD, in US dollars
	SEPA   Format = "pain.001.001.09" // credit transfers, in euros
	SEPA03 Format = "pain.001.001.03" // the same, for a bank that takes only the older version
)

// A Payer is whoever sends an [Order].
type Payer struct {
	Name    string
	Account Account // NACHA needs only its Routing

	// The bank gives these, for NACHA only.
	CompanyID string
	Origin    string // in the file's header; the CompanyID if empty
	BankName  string // may be empty
}

// An Address is written only in a SEPA file, and only if it has a town and a country.
type Address struct {
	Street, Town, Postcode, Region string
	Country                        string // two letters, as in ISO 3166
}

// A Credit is one payment to one account.
type Credit struct {
	// Reference is what a return will quote, so no two credits should ever share one. For
	// NACHA it is a [Trace]. For SEPA it is the end-to-end id: up to 35 letters, digits and hyphens.
	Reference string

	Member  events.MemberID // NACHA shows its first 15 characters
	Name    string
	Address Address
	Account Account
	Amount  events.Money
}

// An Order tells a bank to pay some credits on one day.
type Order struct {
	Format      Format
	Payer       Payer
	Date        events.Date // on which the money should arrive; a banking day
	Description string      // for the payee's statement; "PENSION" if empty, and NACHA keeps 10 characters

	// A bank takes two files for the same one if these agree. Store them to write a file again.
	Created time.Time // written as its own zone shows it
	ID      string    // SEPA's message id, like a Reference; NACHA shows its last 8 characters
	OfDay   int       // NACHA only: how many files were created earlier that day, up to 35

	CRLF bool // end lines as Windows does, which some banks ask for

	// Credits is read twice, and must give the same both times.
	Credits iter.Seq[Credit]
}

// Totals are the control totals that a bank asks for beside a file.
type Totals struct {
	Count  int          `json:"count"`
	Amount events.Money `json:"amount"`
	Hash   string       `json:"hash,omitzero"` // NACHA's entry hash
}

// Write checks the whole order, and only then writes its file. It holds one credit at a time.
// The same order always gives the same bytes.
func (o *Order) Write(to io.Writer) (Totals, error) {
	totals, err := o.Check()
	if err != nil {
		return Totals{}, err
	}
	out := bufio.NewWriterSize(to, 64<<10)
	if o.Format == NACHA {
		writeNACHA(out, o)
	} else {
		writeSEPA(out, o, totals)
	}
	return totals, out.Flush() // it reports the first write that failed
}

// Check returns the order's control totals, or the first reason why it cannot be written.
func (o *Order) Check() (Totals, error) {
	if err := o.checkHeader(); err != nil {
		return Totals{}, err
	}
	var sums controlSums
	for credit := range o.Credits {
		if err := o.Format.CheckCredit(credit); err != nil {
			return Totals{}, fmt.Errorf("the payment to %s: %w", credit.Member, err)
		}
		if err := o.checkReference(credit.Reference); err != nil {
			return Totals{}, fmt.Errorf("the payment to %s: reference %q: %w", credit.Member, credit.Reference, err)
		}
		sums.add(&credit)
		if o.Format == NACHA && sums.cents > maxNACHAFileCents || sums.count > maxCredits {
			return Totals{}, errors.New("the payments are more than one file can hold; send some of them first, with an earlier date")
		}
	}
	if sums.count == 0 {
		return Totals{}, errors.New("a bank's file needs at least one payment")
	}
	totals := Totals{Count: sums.count, Amount: fromMinorUnits(sums.cents, 2)}
	if o.Format == NACHA {
		totals.Hash = fmt.Sprintf("%010d", sums.hash)
	}
	return totals, nil
}

const (
	maxCredits          = 9_000_000 // a NACHA file counts its blocks of ten records in six digits
	maxNACHACreditCents = 99_999_999_99
	maxNACHAFileCents   = 9_999_999_999_99
	maxSEPACreditCents  = 999_999_999_99
)

func (o *Order) checkHeader() error {
	if err := o.Format.CheckPayer(o.Payer); err != nil {
		return fmt.Errorf("the payer's %w", err)
	}
	switch {
	case o.Date == 0 || o.Created.IsZero() || o.Credits == nil:
		return errors.New("an order needs its date, the time when it was created and its credits")
	case !o.Format.IsBankingDay(o.Date):
		return fmt.Errorf("banks are closed on %s; use %s or %s", o.Date, o.Format.BankingDayBy(o.Date), o.Format.BankingDayFrom(o.Date))
	case o.Format == NACHA && (o.OfDay < 0 || o.OfDay >= len(fileModifiers)):
		return fmt.Errorf("a bank takes up to %d NACHA files in a day; send this one tomorrow", len(fileModifiers))
	case o.Format != NACHA && !isSEPAID(o.ID):
		return fmt.Errorf("the order's id %q: %w", o.ID, errSEPAID)
	}
	return nil
}

func (o *Order) checkReference(reference string) error {
	if o.Format != NACHA {
		if !isSEPAID(reference) {
			return errSEPAID
		}
		return nil
	}
	if len(reference) != traceDigits || !isDigits(reference) || reference[:8] != o.Payer.Account.Routing[:8] {
		return errors.New("a trace number is the first 8 digits of the payer's routing number and 7 more")
	}
	return nil
}

// CheckPayer returns an error, which starts with the name of a key, if the format cannot
// be written for a payer.
func (f Format) CheckPayer(payer Payer) error {
	if f != NACHA && f != SEPA && f != SEPA03 {
		return fmt.Errorf("format %q: use %s, %s or %s", f, NACHA, SEPA, SEPA03)
	}
	if err := checkName(payer.Name); err != nil {
		return err
	}
	if f != NACHA {
		return f.checkSEPAAccount(payer.Account)
	}
	const width = 10
	switch {
	case payer.CompanyID == "" || nachaText(payer.CompanyID, width) != payer.CompanyID:
		return errors.New("company_id: give the id of up to 10 characters that the bank knows the plan by")
	case nachaText(payer.Origin, width) != payer.Origin:
		return errors.New("origin: give up to 10 characters, as the bank asks")
	}
	return checkParsed("routing", payer.Account.Routing, ParseRouting)
}

// CheckCredit returns an error, which starts with the name of a column, if the format
// cannot carry a credit. A caller can then leave that credit out, and pay the others.
// The reference is not checked, so it can be chosen afterwards.
func (f Format) CheckCredit(credit Credit) error {
	limit := int64(maxSEPACreditCents)
	if f == NACHA {
		limit = maxNACHACreditCents
	}
	if cents, whole := toCents(credit.Amount); !whole || cents <= 0 || cents > limit {
		return fmt.Errorf("amount: %s is not a whole number of cents from 0.01 to %s", credit.Amount, fromMinorUnits(limit, 2))
	}
	if err := checkName(credit.Name); err != nil {
		return err
	}
	if f != NACHA {
		return f.checkSEPAAccount(credit.Account)
	}
	if err := checkParsed("routing", credit.Account.Routing, ParseRouting); err != nil {
		return err
	}
	return checkParsed("account", credit.Account.Number, ParseAccountNumber)
}

// CanSpell reports whether a name has any letter or digit that a bank's file can carry.
func CanSpell(name string) bool { return strings.ContainsFunc(toASCII(name), isLetterOrDigit) }

func checkName(name string) error {
	if !CanSpell(name) {
		return errors.New("name: the bank needs one in Latin, Greek or Cyrillic letters")
	}
	return nil
}

// checkParsed returns an error unless a detail is just as its parser returns it.
func checkParsed(column, text string, parse func(string) (string, error)) error {
	parsed, err := parse(text)
	switch {
	case text == "":
		return fmt.Errorf("%s: missing", column)
	case err != nil:
		return fmt.Errorf("%s: %w", column, err)
	case parsed != text:
		return fmt.Errorf("%s: write it in capitals, without spaces", column)
	}
	return nil
}

// controlSums add up a file or a batch.
type controlSums struct {
	count int
	cents int64
	hash  int64
}

func (s *controlSums) add(credit *Credit) {
	cents, _ := toCents(credit.Amount)
	s.count++
	s.cents += cents
	if len(credit.Account.Routing) == routingDigits {
		bank, _ := strconv.ParseInt(credit.Account.Routing[:8], 10, 64)
		s.hash = (s.hash + bank) % 1e10
	}
}

func (o *Order) lineEnd() string {
	if o.CRLF {
		return "\r\n"
	}
	return "\n"
}

func (o *Order) description() string {
	if checkName(o.Description) != nil {
		return "PENSION"
	}
	return o.Description
}
