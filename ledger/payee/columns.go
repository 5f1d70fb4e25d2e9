package payee

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/tax"
)

// A column is one detail, as a file gives it and as it is stored.
type column struct {
	name   string
	others string // its other names, with spaces between
	part   Part
	cell
	mask func(string) string // or nil to hide it all
}

// A cell turns one detail into text and back. The empty text is a detail that is not given.
type cell struct {
	kind    kind
	read    func(*Details, string) error // checks what a person wrote
	write   func(*Details) string
	restore func(*Details, string) error // takes what write gave
}

type kind uint8

const (
	textKind kind = iota
	codeKind      // text that a spreadsheet may have taken for a number
	moneyKind
	rateKind
)

// columns are stored by their places, so a new one goes at the end.
var columns = [...]column{
	{"name", "full_name payee_name account_holder account_name", Name, text(plain, func(d *Details) *string { return &d.Name }), initials},
	{"street", "address address_1 address_line_1 street_address", Address, text(plain, func(d *Details) *string { return &d.Address.Street }), nil},
	{"town", "city", Address, text(plain, func(d *Details) *string { return &d.Address.Town }), nil},
	{"postcode", "zip zip_code postal_code", Address, code(plain, func(d *Details) *string { return &d.Address.Postcode }), nil},
	{"region", "state province", Address, text(plain, func(d *Details) *string { return &d.Address.Region }), nil},
	{"country", "country_code", Address, text(parseCountry, func(d *Details) *string { return &d.Address.Country }), nil},
	{"tax_id", "ssn tin social_security_number", TaxID, code(plain, func(d *Details) *string { return &d.TaxID }), lastFour},

	{"routing", "routing_number aba aba_number", Bank, code(bank.ParseRouting, func(d *Details) *string { return &d.Account.Routing }), lastFour},
	{"account", "account_number account_no bank_account", Bank, code(bank.ParseAccountNumber, func(d *Details) *string { return &d.Account.Number }), lastFour},
	{"account_type", "", Bank, flag("savings saving sav s 32", "checking chequing check chk current c 22", func(d *Details) *bool { return &d.Account.Savings }), nil},
	{"iban", "", Bank, text(bank.ParseIBAN, func(d *Details) *string { return &d.Account.IBAN }), lastFour},
	{"bic", "swift swift_code", Bank, text(bank.ParseBIC, func(d *Details) *string { return &d.Account.BIC }), nil},

	{"filing_status", "", Elections, text(tax.ParseStatus, func(d *Details) *tax.Status { return &d.Election.Status }), nil},
	{"other_income", "", Elections, money(func(d *Details) *events.Money { return &d.Election.OtherIncome }), nil},
	{"deductions", "", Elections, money(func(d *Details) *events.Money { return &d.Election.Deductions }), nil},
	{"credits", "", Elections, money(func(d *Details) *events.Money { return &d.Election.Credits }), nil},
	{"extra_withholding", "additional_withholding", Elections, money(func(d *Details) *events.Money { return &d.Election.Extra }), nil},
	{"job_income", "", Elections, money(func(d *Details) *events.Money { return &d.Election.JobIncome }), nil},
	{"allowances", "", Elections, cell{textKind, readAllowances, writeAllowances, readAllowances}, nil},
	{"no_withholding", "", Elections, flag(yes, no, func(d *Details) *bool { return &d.Election.NoWithholding }), nil},
	{"lump_sum_rate", "", Elections, rate(func(d *Details) *events.Decimal { return &d.Election.LumpSumRate }), nil},
	{"not_rollover_eligible", "", Elections, flag(yes, no, func(d *Details) *bool { return &d.NotEligible }), nil},
	{"tax_code", "distribution_code", Elections, text(parseTaxCode, func(d *Details) *tax.Code { return &d.TaxCode }), nil},
	{"tax_rate", "state_rate state_tax_rate withholding_rate", Elections, rate(func(d *Details) *events.Decimal { return &d.TaxRate }), nil},
	{"tax_amount", "state_amount state_tax_amount withholding_amount", Elections, money(func(d *Details) *events.Money { return &d.TaxAmount }), nil},

	{"standing_deductions", "", Deductions, cell{textKind, readStanding, writeStanding, readStanding}, nil},

	{"after_tax_cost", "", Elections, money(func(d *Details) *events.Money { return &d.AfterTaxCost }), nil},
	{"after_tax_recovered", "", Elections, money(func(d *Details) *events.Money { return &d.AfterTaxRecovered }), nil},
	{"tax_free", "", Elections, money(func(d *Details) *events.Money { return &d.TaxFree }), nil},

	// The share decides which account the money goes to, so it counts as a bank detail.
	{"rollover", "", Bank, rate(func(d *Details) *events.Decimal { return &d.Rollover }), nil},
	{"rollover_name", "", Bank, text(plain, func(d *Details) *string { return &d.RolloverName }), nil},
	{"rollover_routing", "", Bank, code(bank.ParseRouting, func(d *Details) *string { return &d.RolloverAccount.Routing }), lastFour},
	{"rollover_account", "", Bank, code(bank.ParseAccountNumber, func(d *Details) *string { return &d.RolloverAccount.Number }), lastFour},

	{"first_roth_year", "", Elections, cell{textKind, readRothYear, writeRothYear, readRothYear}, nil},
}

// Columns returns the name of each detail, in the order of a file.
func Columns() []string {
	names := make([]string, len(columns))
	for i := range columns {
		names[i] = columns[i].name
	}
	return names
}

func text[T ~string](parse func(string) (T, error), field func(*Details) *T) cell {
	return cell{
		read: func(d *Details, text string) (err error) {
			*field(d) = ""
			if text != "" {
				*field(d), err = parse(text)
			}
			return err
		},
		write: func(d *Details) string { return string(*field(d)) },
		restore: func(d *Details, text string) error {
			*field(d) = T(text)
			return nil
		},
	}
}

func code(parse func(string) (string, error), field func(*Details) *string) cell {
	c := text(parse, field)
	c.kind = codeKind
	return c
}

const (
	yes = "yes y true 1 x"
	no  = "no n false 0"
)

// flag takes the words for each answer, of which the first is the usual one.
func flag(set, unset string, field func(*Details) *bool) cell {
	forSet := strings.Fields(set)
	forUnset := strings.Fields(unset)
	read := func(d *Details, text string) error {
		text = strings.ToLower(text)
		*field(d) = slices.Contains(forSet, text)
		if !*field(d) && text != "" && !slices.Contains(forUnset, text) {
			return fmt.Errorf("use %s or %s", forSet[0], forUnset[0])
		}
		return nil
	}
	write := func(d *Details) string {
		if *field(d) {
			return forSet[0]
		}
		return ""
	}
	return cell{textKind, read, write, read}
}

func number[Kind any](of kind, parse func(string) (events.Number[Kind], error), field func(*Details) *events.Number[Kind]) cell {
	return cell{
		kind: of,
		read: func(d *Details, text string) (err error) {
			*field(d) = events.Number[Kind]{}
			if text != "" {
				*field(d), err = parse(text)
			}
			return err
		},
		write:   func(d *Details) string { return field(d).String() },
		restore: func(d *Details, text string) error { return field(d).UnmarshalText([]byte(text)) },
	}
}

func money(field func(*Details) *events.Money) cell { return number(moneyKind, parseMoney, field) }

func rate(field func(*Details) *events.Decimal) cell { return number(rateKind, parseRate, field) }

var (
	largestAmount, _ = events.ParseMoney("999999999.99")
	whole, _         = events.ParseDecimal("1")
)

func parseMoney(text string) (events.Money, error) {
	const cents = 2
	amount, err := events.ParseMoney(text)
	if err != nil || amount.Sign() < 0 || amount.Places() > cents || amount.Cmp(largestAmount) > 0 {
		return events.Money{}, errors.New("give an amount in whole cents, from 0 up to a thousand million")
	}
	return amount.Show(cents), nil
}

func parseRate(text string) (events.Decimal, error) {
	rate, err := events.ParseRate(text)
	if err != nil || rate.Sign() < 0 || rate.Cmp(whole) > 0 {
		return events.Decimal{}, errors.New("give a rate from 0 to 1; write five percent as 0.05 or 5%")
	}
	return rate, nil
}

// plain puts any text on one line.
func plain(text string) (string, error) {
	const longest = 200
	if len(text) > longest || !utf8.ValidString(text) {
		return "", fmt.Errorf("give up to %d bytes of UTF-8 text", longest)
	}
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " "), nil
}

var usualCountries = map[string]string{"USA": "US", "U.S.": "US", "U.S.A.": "US", "UNITED STATES": "US", "UK": "GB", "UNITED KINGDOM": "GB"}

// parseCountry keeps a name that it has no code for, since an address is no reason to refuse a file.
func parseCountry(text string) (string, error) {
	const codeLength = 2
	if code, known := usualCountries[strings.ToUpper(text)]; known {
		return code, nil
	}
	if len(text) == codeLength {
		text = strings.ToUpper(text)
	}
	return plain(text)
}

var taxCode = regexp.MustCompile(`^[1-9A-Z]{1,2}$`)

func parseTaxCode(text string) (tax.Code, error) {
	if !taxCode.MatchString(strings.ToUpper(text)) {
		return "", errors.New("give one or two codes from box 7 of Form 1099-R, such as 3")
	}
	return tax.Code(strings.ToUpper(text)), nil
}

func readAllowances(d *Details, text string) error {
	d.Election.Allowances = nil
	if text == "" || strings.EqualFold(text, "none") {
		return nil
	}
	count, err := strconv.Atoi(text)
	if err != nil {
		return errors.New("give a whole number, or none for a form of 2022 or later")
	}
	d.Election.Allowances = &count
	return nil
}

func writeAllowances(d *Details) string {
	if d.Election.Allowances == nil {
		return ""
	}
	return strconv.Itoa(*d.Election.Allowances)
}

func readRothYear(d *Details, text string) (err error) {
	const firstOfAll = 2006
	d.FirstRothYear = 0
	if text == "" {
		return nil
	}
	d.FirstRothYear, err = strconv.Atoi(text)
	if err != nil || d.FirstRothYear < firstOfAll || d.FirstRothYear > events.MaxDate.Time().Year() {
		return fmt.Errorf("give a year from %d on, with all four digits", firstOfAll)
	}
	return nil
}

func writeRothYear(d *Details) string {
	if d.FirstRothYear == 0 {
		return ""
	}
	return strconv.Itoa(d.FirstRothYear)
}

var recipientName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,39}$`)

func readStanding(d *Details, text string) error {
	const most = 20
	d.Standing = nil
	if strings.EqualFold(text, "none") {
		return nil
	}
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' || r == '|' }) {
		deduction, err := parseDeduction(item)
		isSame := func(other Deduction) bool { return other.Recipient == deduction.Recipient }
		switch {
		case err != nil:
			return err
		case slices.ContainsFunc(d.Standing, isSame) || len(d.Standing) == most:
			return fmt.Errorf("list each recipient once, and at most %d", most)
		}
		d.Standing = append(d.Standing, deduction)
	}
	return nil
}

var decimalComma = regexp.MustCompile(`^(\d+),(\d\d?%?)$`)

func parseDeduction(item string) (d Deduction, err error) {
	recipient, figure, _ := strings.Cut(strings.ReplaceAll(item, ":", "="), "=")
	d.Recipient = strings.ToLower(strings.TrimSpace(recipient))
	figure = strings.TrimSpace(figure)
	if strings.Contains(figure, ",") {
		figure = decimalComma.ReplaceAllString(figure, "$1.$2")
	}
	if strings.HasSuffix(figure, "%") {
		d.Rate, err = parseRate(figure)
	} else {
		d.Amount, err = parseMoney(figure)
	}
	if err != nil || !recipientName.MatchString(d.Recipient) || d.Recipient == events.FederalTax || d.Recipient == events.OtherTax {
		return d, errors.New("write each recipient's short id with an amount or a percentage, as in health=120.00;union=1%, or none")
	}
	return d, nil
}

func writeStanding(d *Details) string {
	var items []string
	hundred, _ := events.ParseDecimal("100")
	for _, deduction := range d.Standing {
		figure := deduction.Amount.String()
		if deduction.Rate.Given() {
			percent, _ := events.MoneyFor(events.Units(deduction.Rate), events.UnitValue(hundred), events.MaxPlaces, events.Down) // at most 100
			figure = percent.Show(0).String() + "%"
		}
		items = append(items, deduction.Recipient+"="+figure)
	}
	return strings.Join(items, ";")
}
