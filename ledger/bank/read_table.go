package bank

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/currency"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// A tableRow is one row of a statement that is a table.
type tableRow struct {
	Entry
	account, currency              string
	amount, credit, debit, balance events.Decimal
	side                           int  // +1 or −1, if a column says which
	hasSideText                    bool // a column that is only for sides has a value
}

func textColumn(set func(*tableRow, string), names string) intake.Column[tableRow] {
	return intake.Column[tableRow]{Names: strings.Fields(names), Text: func(row *tableRow, text string) error {
		set(row, text)
		return nil
	}}
}

func moneyColumn(cell func(*tableRow) *events.Decimal, names string) intake.Column[tableRow] {
	return intake.Column[tableRow]{Names: strings.Fields(names), Money: true, Number: cell}
}

const dateNames = "date booking_date posting_date posted_date post_date date_posted entry_date transaction_date as_of_date " +
	"buchungstag buchungsdatum boekdatum datum date_operation fecha value_date effective_date"

// sides are the words for which way an unsigned amount went.
var sides = map[string]int{
	"c": 1, "cr": 1, "crdt": 1, "credit": 1, "deposit": 1, "in": 1, "h": 1, "haben": 1, "bij": 1, "+": 1,
	"d": -1, "dr": -1, "db": -1, "dbit": -1, "debit": -1, "withdrawal": -1, "out": -1, "s": -1, "soll": -1, "af": -1, "-": -1,
}

var tableColumns = []intake.Column[tableRow]{
	// A row whose first column has digits is never taken for a total, even if its text says "Total payroll".
	textColumn(func(*tableRow, string) {}, dateNames),
	{Names: strings.Fields(dateNames), Needed: true, Gaps: true, Date: func(r *tableRow) *events.Date { return &r.Date }},

	moneyColumn(func(r *tableRow) *events.Decimal { return &r.amount }, "amount transaction_amount betrag umsatz bedrag montant importe"),
	moneyColumn(func(r *tableRow) *events.Decimal { return &r.credit }, "credit credits credit_amount amount_credit deposit deposits paid_in money_in haben"),
	moneyColumn(func(r *tableRow) *events.Decimal { return &r.debit }, "debit debits debit_amount amount_debit withdrawal withdrawals paid_out money_out soll"),
	moneyColumn(func(r *tableRow) *events.Decimal { return &r.balance }, "balance running_balance running_bal ledger_balance closing_balance saldo solde"),

	textColumn(func(r *tableRow, text string) { r.side, r.hasSideText = sides[strings.ToLower(text)], true },
		"side direction credit_debit debit_credit credit_debit_indicator credit_or_debit cr_dr dr_cr c_d d_c af_bij soll_haben"),
	textColumn(func(r *tableRow, text string) { r.side = cmp.Or(r.side, sides[strings.ToLower(text)]) }, "type transaction_type"),
	textColumn(func(r *tableRow, text string) { r.account = oneLine(text) }, "account account_number account_no auftragskonto rekening"),
	textColumn(func(r *tableRow, text string) { r.currency = strings.ToUpper(oneLine(text)) }, "currency ccy waehrung währung munt devise"),

	textColumn((*tableRow).refer, "reference ref customer_reference payment_reference your_reference referenz"),
	textColumn((*tableRow).refer, "end_to_end_id trace trace_number bank_reference transaction_id"),
	textColumn((*tableRow).describe, "description details narrative text transaction_description buchungstext omschrijving libelle"),
	textColumn((*tableRow).describe, "memo note notes remittance_information verwendungszweck mededelingen"),
}

func (r *reader) readTable(data []byte, options intake.Options) error {
	r.Format = CSV
	rows, err := r.readRows(data, options)
	if err != nil {
		return err
	}
	if err := r.signAmounts(rows); err != nil {
		return err
	}
	type account struct{ id, currency string }
	var accounts []account
	byAccount := map[account][]tableRow{}
	var current account
	for _, row := range rows {
		if !row.Amount.Given() && !row.statesBalance() {
			r.warn(events.Malformed, row.Line, "the row has no amount, and is not counted as an entry")
			if !row.balance.Given() {
				continue
			}
		}
		// An account that is named once stands for the rows below it.
		current = account{cmp.Or(row.account, current.id), cmp.Or(row.currency, current.currency)}
		if byAccount[current] == nil {
			accounts = append(accounts, current)
		}
		byAccount[current] = append(byAccount[current], row)
	}
	for _, a := range accounts {
		rows := byAccount[a]
		statement := Statement{Line: rows[0].Line, Account: a.id, Currency: a.currency}
		r.takeRows(&statement, oldestFirst(rows))
		r.Statements = append(r.Statements, statement)
	}
	return nil
}

// noCurrency is ISO 4217's code for none.
const noCurrency = "XXX"

var mayBeCurrency = regexp.MustCompile(`\b[A-Z]{3}\b`)

// readRows finds the currency that a table's amounts or headings show, if they show one, by
// trying each that is likely.
func (r *reader) readRows(data []byte, options intake.Options) ([]tableRow, error) {
	file, err := intake.Load(r.name, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var closest *events.Refusal
	for _, code := range likelyCurrencies(decode(data[:min(len(data), 4<<10)])) {
		rows, lines, reading, err := intake.ReadForStudy(file, code, options, tableColumns)
		refusal, refused := errors.AsType[*events.Refusal](err)
		switch {
		case err == nil:
			for i := range rows {
				rows[i].Line = lines[i]
				if code != noCurrency {
					rows[i].currency = cmp.Or(rows[i].currency, code)
				}
			}
			for _, warning := range reading.Warnings {
				r.warn(events.Malformed, 0, "%s", warning)
			}
			return rows, nil
		case !refused:
			return nil, err
		case strings.HasPrefix(refusal.Faults[0].Message, "no header row"):
			return nil, r.refuse(0, "not a file of NACHA returns, pain.002, camt.053, BAI2 or MT940, nor a table with a header row; %s", tableCure)
		case !strings.Contains(refusal.Error(), ", and the plan is in "+code):
			return nil, refusal
		}
		closest = cmp.Or(closest, refusal)
	}
	return nil, r.refuse(closest.Faults[0].Line, "the amounts are not all in whole units of one currency; export each account on its own, with plain amounts")
}

const tableCure = "a statement needs the columns date and amount, or date, credit and debit"

func likelyCurrencies(head string) []string {
	const most = 4
	codes := []string{noCurrency}
	for _, word := range mayBeCurrency.FindAllString(head, -1) {
		if _, err := currency.ParseISO(word); err == nil && len(codes) < most && !slices.Contains(codes, word) {
			codes = append(codes, word)
		}
	}
	return append(codes, "USD", "EUR", "GBP", "CHF")
}

// signAmounts gives each row one signed amount, whichever way the table shows its side.
func (r *reader) signAmounts(rows []tableRow) error {
	some := func(is func(tableRow) bool) bool { return slices.ContainsFunc(rows, is) }
	if !some(func(row tableRow) bool { return row.amount.Given() || row.credit.Given() || row.debit.Given() }) &&
		!slices.ContainsFunc(rows, tableRow.statesBalance) {
		return r.refuse(0, "no row has an amount; %s", tableCure)
	}
	debitsAreSigned := !some(func(row tableRow) bool { return row.debit.Sign() > 0 })
	amountsAreSigned := some(func(row tableRow) bool { return row.amount.Sign() < 0 && !row.statesBalance() })
	sidesAreStated := !amountsAreSigned && some(func(row tableRow) bool { return row.side != 0 || row.hasSideText })
	for i := range rows {
		row := &rows[i]
		amount := row.amount
		switch {
		case (row.credit.Given() || row.debit.Given()) && debitsAreSigned:
			amount = row.credit.Add(row.debit)
		case row.credit.Given() || row.debit.Given():
			amount = row.credit.Sub(row.debit)
		case sidesAreStated && row.side < 0 && amount.Given():
			amount = amount.Neg()
		case sidesAreStated && row.side == 0 && amount.Sign() != 0 && !row.statesBalance():
			return r.refuse(row.Line, "the amount has no sign, and the row does not say credit or debit; write one of those, or sign the amounts")
		}
		switch {
		case row.statesBalance():
			if !row.balance.Given() {
				row.balance = amount
			}
		case amount.Given() && row.Date == 0:
			return r.refuse(row.Line, "the row has an amount and no date; give its date, or remove it if it is a total")
		default:
			row.Amount = events.Money(amount)
		}
	}
	return nil
}

var balanceLabel = regexp.MustCompile(`(?i)^((opening|closing|beginning|ending|starting|previous)( ledger)? balance|balance (brought|carried) forward|balance [bc]/f)( as (of|at) .*|\W*)$`)

// statesBalance reports whether a row is a balance, and no entry.
func (r tableRow) statesBalance() bool {
	return balanceLabel.MatchString(r.Text) || r.Text == "" && len(r.References) == 1 && balanceLabel.MatchString(r.References[0])
}

// oldestFirst turns round a table that starts with its latest row. Where all its rows are of one
// day, only the running balance can show that.
func oldestFirst(rows []tableRow) []tableRow {
	dated := slices.DeleteFunc(slices.Clone(rows), func(row tableRow) bool { return row.Date == 0 })
	reversed := slices.Clone(rows)
	slices.Reverse(reversed)
	if len(dated) > 0 && dated[0].Date != dated[len(dated)-1].Date {
		if dated[0].Date > dated[len(dated)-1].Date {
			return reversed
		}
		return rows
	}
	if len(breaks(reversed)) < len(breaks(rows)) {
		return reversed
	}
	return rows
}

// breaks returns the lines whose balance is not the one before plus the amounts between.
func breaks(rows []tableRow) (lines []int) {
	var running events.Money
	for _, row := range rows {
		if running.Given() {
			running = running.Add(row.Amount)
		}
		if stated := events.Money(row.balance); stated.Given() {
			if running.Given() && running.Cmp(stated) != 0 {
				lines = append(lines, row.Line)
			}
			running = stated
		}
	}
	return lines
}

// takeRows works the opening and closing balances out from the running one, which some banks
// give only on a day's last row.
func (r *reader) takeRows(s *Statement, rows []tableRow) {
	for _, row := range rows {
		if row.Amount.Given() {
			s.Entries = append(s.Entries, row.Entry)
			if s.Closing.Given() {
				s.Closing = s.Closing.Add(row.Amount)
			}
		}
		if row.balance.Given() {
			s.Closing = events.Money(row.balance)
			if !s.Opening.Given() {
				s.Opening = s.Closing.Sub(sumOf(s.Entries))
			}
		}
		s.cover(row.Date)
	}
	if lines := breaks(rows); len(lines) > 0 && s.Difference().Sign() != 0 {
		r.warn(events.ControlFailed, lines[0], "this balance is the first that does not follow from the rows before it; look for a row that is missing or changed")
	}
}
