package bankmatch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Side says who has some money.
type Side string

// The sides.
const (
	Both       Side = "both"
	BankOnly   Side = "bank"
	LedgerOnly Side = "ledger"
)

// A Basis is what a match rests on, besides equal amounts.
type Basis string

// The bases.
const (
	ByReference Basis = "matched by its reference"
	ByAmount    Basis = "matched by its amount and date"
)

// A Row is money that the bank has booked, or the ledger holds, or both.
type Row struct {
	Side      Side            `json:"side"`
	Date      events.Date     `json:"date"`
	Kind      Kind            `json:"kind,omitzero"`
	Amount    events.Money    `json:"amount"` // above zero for money that comes in
	Reference string          `json:"reference,omitzero"`
	Member    events.MemberID `json:"member,omitzero"`
	Events    int             `json:"events,omitzero"`
	Seq       events.Seq      `json:"seq,omitzero"` // of the first event
	Line      int             `json:"line,omitzero"`
	Note      string          `json:"note,omitzero"`
}

func (l *ledgerSide) rows(entries []*entry) []Row {
	var rows []Row
	for _, e := range entries {
		rows = append(rows, e.row())
	}
	for _, g := range l.unmatchedGroups() {
		row := g.row()
		row.Side = LedgerOnly
		row.Note = "not on the statement"
		if row.Kind == Reversal {
			row.Note = "the receipt was reversed, and its money has not gone back"
		}
		rows = append(rows, row)
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(a.Date, b.Date) })
	return rows
}

// unmatchedGroups has a group for each run, or each employer's day of a file, that is missing
// whole. Where the bank has booked part of one, each item that is left stands alone.
func (l *ledgerSide) unmatchedGroups() []*group {
	deposit := partOfBatch(func(i *item) string { return i.employer })
	partlyBooked := map[groupKey]bool{}
	for _, i := range l.items {
		if i.matched && (i.run == nil || i.back == nil) {
			partlyBooked[deposit(i)] = true
		}
	}
	return grouping(func(i *item) (groupKey, bool) {
		expected := l.has(i.date) && !i.isReversed()
		if i.kind == Reversal { // nothing is owed back unless the bank shows that it came
			expected = i.original.matched
		}
		switch {
		case partlyBooked[deposit(i)] || i.kind == Return || i.kind == Cheque:
			return single(i), expected
		case i.kind == Remittance:
			return runOf(i), expected
		default:
			return deposit(i), expected
		}
	}).groups(l.items)
}

func (g *group) row() Row {
	first := g.items[0]
	row := Row{Date: g.date, Kind: first.kind, Amount: g.amount, Reference: g.reference, Events: len(g.items), Seq: first.seq}
	if len(g.items) == 1 {
		row.Reference = cmp.Or(row.Reference, first.reference)
		row.Member = first.member
	}
	return row
}

func (e *entry) row() Row {
	if e.matched != nil {
		row := e.matched.row()
		row.Side = Both
		row.Date = e.Date
		row.Line = e.Line
		row.Note = string(e.by)
		return row
	}
	row := Row{Side: BankOnly, Date: e.Date, Amount: e.Amount, Reference: cmp.Or(e.References...), Line: e.Line, Note: e.Text}
	switch payment := e.about; {
	case payment == nil:
	case e.ofRun:
		row.Reference = payment.run.id
		row.Note = explain("remittance", payment.run.amount.Neg(), e.Amount)
	default:
		row.Reference = payment.reference
		row.Member = payment.member
		row.Note = explain("payment", payment.amount, e.Amount)
		if e.Amount.Sign() > 0 && payment.back != nil {
			row.Note = explain("return", payment.back.amount, e.Amount)
		}
	}
	return row
}

// explain says why an entry that names some money in the ledger does not match it.
func explain(named string, held, booked events.Money) string {
	switch {
	case held.Sign() < 0 && booked.Sign() > 0:
		return fmt.Sprintf("money has come back from this %s, and no such return is posted; post the bank's file of returns with bank post", named)
	case held.Cmp(booked) == 0:
		return fmt.Sprintf("this %s is matched to another entry, so it may have been booked twice; ask the bank", named)
	default:
		return fmt.Sprintf("the ledger has this %s as %s; ask the bank about the difference of %s", named, held, booked.Sub(held).Abs())
	}
}
