package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Deal is something that an account did on terms that the event alone does not
// give. An account lists them, latest first, as a record of what really moved.
type Deal struct {
	Seq       events.Seq
	Kind      DealKind
	Units     events.Units // bought or sold; of a conversion, those before it
	Amount    events.Money
	guarantee Guarantee // given up in a sale
	Tax       *TaxParts // of a payout of savings, unless it is all pre-tax

	// A conversion multiplied the units that had come in up to a day. A lump sum has its own day.
	ratio   precise.Real
	Through events.Date

	to      events.FundID // where a sale's proceeds went, and the day that they got there
	arrives events.Date

	Earlier *Deal
}

// A DealKind says what a deal did.
type DealKind uint8

// The kinds of deal.
const (
	Bought DealKind = iota
	Sold
	Commuted  // for a lump sum
	Retired   // a conversion to a pension
	Increased // a conversion for working past retirement age
)

// keepsDealFor reports whether an order needs a deal. A plain order in an accumulation
// fund does not: its event and its strike say all that it did.
func (f *Fund) keepsDealFor(order *Entry) bool { return order.Pension != nil || !f.Terms.Accumulates() }

func (f *Fund) recordDeal(m membership.Index, d Deal) *Deal {
	a := f.edit(m)
	d.Earlier = a.Deals
	a.Deals = &d
	return &d
}

// Find returns an event's latest deal, or nil.
func (d *Deal) Find(seq events.Seq) *Deal {
	for d != nil && d.Seq != seq {
		d = d.Earlier
	}
	return d
}
