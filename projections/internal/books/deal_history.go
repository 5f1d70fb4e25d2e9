package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Deal is something that an account did on terms that the event alone does not
// give. An account lists them, latest first, so that each can be undone exactly.
type Deal struct {
	Seq       events.Seq
	Kind      DealKind
	Units     events.Units // bought or sold; of a conversion, those before it
	Amount    events.Money
	guarantee Guarantee // given up in a sale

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

// StartedBy reports whether an event started the account's pension.
func (d *Deal) StartedBy(seq events.Seq) bool {
	for d != nil && d.Kind != Retired {
		d = d.Earlier
	}
	return d != nil && d.Seq == seq
}

func (d *Deal) without(gone *Deal) *Deal {
	if d == gone {
		return d.Earlier
	}
	kept := *d
	kept.Earlier = d.Earlier.without(gone)
	return &kept
}

// conversions returns what later conversions have made of one unit.
func (d *Deal) conversions(later func(*Deal) bool) precise.Real {
	ratio := precise.One
	for ; d != nil && later(d); d = d.Earlier {
		if d.Kind >= Retired {
			ratio = ratio.Mul(d.ratio)
		}
	}
	return ratio
}

// SinceAdded returns an undo entry's units and guarantee as they now stand.
func (f *Fund) SinceAdded(e *Entry) (events.Units, Guarantee) {
	if e.Pension == nil {
		return e.Units, Guarantee{}
	}
	deals := f.Account(e.Member).Deals
	if deals == nil || e.Pension.added == 0 {
		return e.Units, e.Pension.guarantee
	}
	ratio := deals.conversions(func(d *Deal) bool { return d.Kind < Retired || d.Through >= e.Pension.added })
	return Scaled(e.Units, ratio, f.Terms.UnitPlaces), e.Pension.guarantee.Times(ratio)
}

// fileUnwinding files the late reversal of an event that has deals.
func (f *Fund) fileUnwinding(seq, target events.Seq, m membership.Index) {
	f.Open.Day(f.Closed + 1).Entries.Add(Entry{
		Seq:     seq,
		Effect:  Unwinds,
		Late:    true,
		Member:  m,
		Pension: &PensionDetails{target: target},
	})
}

func (f *Fund) undoDeals(e Entry, _ events.Date) (Entry, error) {
	return Entry{Effect: Unwinds, Pension: &PensionDetails{target: e.Seq}}, nil
}

func (p *Period) takeUnwinding(e *Entry) error {
	p.Today.unwindings = append(p.Today.unwindings, e)
	return nil
}

// beginUnwinding undoes a plain retirement or a lump sum at once. Whatever dealt waits
// for the strike, and a pension that it started is not paid meanwhile.
func (p *Period) beginUnwinding(e *Entry) error {
	a := p.Account(e.Member)
	if a.Deals.StartedBy(e.Pension.target) {
		halted := *a.Pension
		halted.halted, p.edit(e.Member).Pension = true, &halted
	}
	if d := a.Deals.Find(e.Pension.target); d != nil && d.Kind != Retired && d.Kind != Commuted { // a deal follows the retirement that it is part of
		p.Sales = append(p.Sales, e)
		return nil
	}
	return p.unwind(e)
}

// unwind undoes an event's deals, latest first. Units are dealt at today's price.
func (p *Period) unwind(e *Entry) (err error) {
	m := e.Member
	for err == nil {
		deals := p.Account(m).Deals
		d := deals.Find(e.Pension.target)
		if d == nil {
			break
		}
		ratio := deals.conversions(func(later *Deal) bool { return later != d })
		p.edit(m).Deals = deals.without(d)
		undo := Entry{Seq: e.Seq, Member: m, Units: Scaled(d.Units, ratio, p.Terms.UnitPlaces), Amount: d.Amount}
		switch d.Kind {
		case Bought:
			undo.Effect = UndoesPurchase
			err = p.sell(&undo)
		case Sold:
			undo.Effect = UndoesSale
			err = p.buy(&undo)
			p.MoveGuarantee(m, d.guarantee.Times(ratio))
		case Commuted:
			err = p.commute(e, undo.Units, undo.Amount, d.guarantee.Times(ratio))
			if p.Account(m).Pension != nil {
				p.Notify(Payable, e, "the pension runs again from today; any pay day since the lump sum is to be paid by hand")
			}
		default:
			err = p.unretire(m, d)
			p.emit(Move{Kind: Converted, Entry: e, Member: m})
		}
	}
	return err
}
