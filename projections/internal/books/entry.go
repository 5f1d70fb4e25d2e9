package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An Entry is an event reduced to what it does to a fund.
type Entry struct {
	Seq        events.Seq
	Effect     Effect
	Late       bool
	Timed      bool  // its money moves on a day of its own
	MakesGood  bool  // it is part of a restatement
	GainSource uint8 // of the gain that it makes, from 1; see GainSourceOf
	Source     SourceIndex
	Purpose    Purpose // of an order
	Member     membership.Index
	Amount     events.Money
	Units      events.Units
	Cost       events.Money // a change in the liability
	Carried    precise.Real // one that isn't a round sum: what a late correction takes back. Of a repricing its factor, and of a withdrawal its share.
	Pension    *PensionDetails
}

// PensionDetails are what only entries about lives and pensions need.
type PensionDetails struct {
	Date      events.Date // the event's own, even if it is late
	guarantee Guarantee   // a change to the member's

	// Of a pension that starts.
	Form         events.Form
	Beneficiary  membership.Index
	certainUntil events.Date // if it carries on from another fund
	linked       bool        // it starts only if it can: with another fund's, or in whatever form is in payment

	// Of a transfer.
	To          *Terms
	share, rate events.Decimal
	converts    bool
	allocation  events.Allocation // of a rebalance
	parts       []MovingPart      // of its proceeds

	// Of a split, whose Beneficiary is the other person.
	valued bool // on an earlier day

	// Of a benefit.
	Payments  int32 // 1, or −1 for a late reversal
	due       events.Date
	Deceased  membership.Index
	lumpSum   bool
	moneyBack bool // it is the refund of a pension's price

	// Of money that stands for no instalment.
	settles settlement
	paid    events.Money // or the amount of an opening or of its detail

	item   events.OpeningItem
	units  events.Units // of that
	forced bool         // of a declaration

	sets *correction

	// Of a late reversal.
	added  events.Date // the day that the units came in
	target events.Seq
}

// GainSourceOf returns the number by which an entry names a source of gain.
func GainSourceOf(source Source) uint8 { return uint8(slices.Index(Sources[:], source) + 1) }

// PayDay returns the pay day that a payment names, or 0.
func (e *Entry) PayDay() events.Date {
	if e.Pension == nil || e.Pension.Payments == 0 {
		return 0
	}
	return e.Pension.due
}
