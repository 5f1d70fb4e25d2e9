package bank

import "github.com/fundledger/fundledger/events"

// A Statement is what a bank booked on one account, over a day or some days.
// Whatever the file does not give is left empty.
type Statement struct {
	Line     int
	Account  string
	Currency string
	Opening  events.Money // below zero if overdrawn
	Closing  events.Money
	From, To events.Date // the first and last days that it covers
	Entries  []Entry     // only those that are booked
}

// An Entry is one line of a [Statement].
type Entry struct {
	Line       int
	Date       events.Date  // on which it was booked
	Amount     events.Money // above zero for money that came in
	References []string     // the payer's and the bank's
	Text       string       // which may name a person

	// Parts are the payments of a batch, if the bank lists them and they add up to it.
	Parts []Entry
}

// Difference returns the closing balance less the opening balance and the entries. It is
// zero if the statement adds up, and not given if a balance is missing.
func (s *Statement) Difference() events.Money {
	if !s.Opening.Given() || !s.Closing.Given() {
		return events.Money{}
	}
	return s.Closing.Sub(s.Opening).Sub(sumOf(s.Entries))
}

func sumOf(entries []Entry) events.Money {
	sum := events.Money{}.Show(0)
	for i := range entries {
		sum = sum.Add(entries[i].Amount)
	}
	return sum
}

// cover widens the statement's days to take in one more.
func (s *Statement) cover(day events.Date) {
	if day == 0 {
		return
	}
	if s.From == 0 || day < s.From {
		s.From = day
	}
	s.To = max(s.To, day)
}

// refer adds a reference, unless it is one of the ways of saying that there is none.
func (e *Entry) refer(reference string) {
	const most = 20
	reference = oneLine(reference)
	if reference != "" && reference != "NONREF" && reference != "NOTPROVIDED" && len(e.References) < most {
		e.References = append(e.References, reference)
	}
}

// describe adds to the entry's text, as far as there is room.
func (e *Entry) describe(text string) {
	if text != "" && len(e.Text) < maxTextBytes {
		e.Text = oneLine(e.Text + " " + text)
	}
}
