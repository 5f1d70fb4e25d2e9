package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A witness hears what a walk does, and but for resize changes none of it. Each of its ears is optional.
type witness struct {
	moved   func(*period, *move)
	paid    func(p *period, payment *entry, pension events.Money)
	dayEnds func(*period) // before any strike
	dayNext func(*period, events.Date)

	// resize returns an entry's figure, given another that it goes in step with.
	resize func(p *period, e *entry, figure, base precise.Real) precise.Real

	// sheetFor returns where to show the working of a fund's period, or nil.
	sheetFor func(f *fund, end events.Date) *worksheet.Sheet
}

// A move is a change to a fund's books that has just been made.
type move struct {
	kind      MovementKind
	entry     *entry // that caused it, if one did
	member    member
	date      events.Date // if it isn't the day being walked
	amount    events.Money
	liability precise.Real

	// Of a deal.
	units events.Units
	price events.UnitValue
}

func (p *period) watches() bool { return p.witness != nil && p.witness.moved != nil }

func (p *period) tell(m move) {
	if p.watches() {
		p.witness.moved(p, new(m))
	}
}

// tellFlow tells of an entry that moves what it says.
func (p *period) tellFlow(e *entry) {
	if p.watches() {
		p.tell(move{kind: Posted, entry: e, member: e.member, amount: e.amount, liability: precise.Of(e.cost).Add(e.carried)})
	}
}

// tellLiability tells of a change in the liability alone.
func (p *period) tellLiability(kind MovementKind, e *entry, change precise.Real) {
	p.tell(move{kind: kind, entry: e, member: nobody, liability: change})
}

// approach says that nothing more happens before the start of a day.
func (p *period) approach(day events.Date) {
	if p.witness != nil && p.witness.dayNext != nil {
		p.witness.dayNext(p, day)
	}
}

func (p *period) tellDayEnds() {
	if p.witness != nil && p.witness.dayEnds != nil {
		p.witness.dayEnds(p)
	}
}

func (p *period) tellPaid(payment *entry, pension func() events.Money) {
	if p.witness != nil && p.witness.paid != nil {
		p.witness.paid(p, payment, pension())
	}
}

func (p *period) resizes() bool { return p.witness != nil && p.witness.resize != nil }

func (p *period) resized(e *entry, amount events.Money, base func() precise.Real) events.Money {
	if !p.resizes() {
		return amount
	}
	return p.terms.money(p.witness.resize(p, e, precise.Of(amount), base()))
}
