package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A deal is something that an account did on terms that the event alone does not
// give. An account lists them, latest first, so that each can be undone exactly.
type deal struct {
	seq       events.Seq
	kind      dealKind
	units     events.Units // bought or sold; of a conversion, those before it
	amount    events.Money
	guarantee guarantee // given up in a sale

	// A conversion multiplied the units that had come in up to a day. A lump sum has its own day.
	ratio   precise.Real
	through events.Date

	to      events.FundID // where a sale's proceeds went, and the day that they got there
	arrives events.Date

	earlier *deal
}

type dealKind uint8

const (
	bought dealKind = iota
	sold
	commuted  // for a lump sum
	retired   // a conversion to a pension
	increased // a conversion for working past retirement age
)

// journals reports whether an order needs a deal. A plain order in an accumulation
// fund does not: its event and its strike say all that it did.
func (f *fund) journals(order *entry) bool { return order.life != nil || !f.terms.accumulates() }

func (f *fund) record(m member, d deal) *deal {
	a := f.edit(m)
	d.earlier, a.journal = a.journal, &d
	return &d
}

// find returns an event's latest deal, or nil.
func (d *deal) find(seq events.Seq) *deal {
	for d != nil && d.seq != seq {
		d = d.earlier
	}
	return d
}

// startedBy reports whether an event started the account's pension.
func (d *deal) startedBy(seq events.Seq) bool {
	for d != nil && d.kind != retired {
		d = d.earlier
	}
	return d != nil && d.seq == seq
}

func (d *deal) without(gone *deal) *deal {
	if d == gone {
		return d.earlier
	}
	kept := *d
	kept.earlier = d.earlier.without(gone)
	return &kept
}

// conversions returns what later conversions have made of one unit.
func (d *deal) conversions(later func(*deal) bool) precise.Real {
	ratio := precise.One
	for ; d != nil && later(d); d = d.earlier {
		if d.kind >= retired {
			ratio = ratio.Mul(d.ratio)
		}
	}
	return ratio
}

// sinceAdded returns an undo entry's units and guarantee as they now stand.
func (f *fund) sinceAdded(e *entry) (events.Units, guarantee) {
	if e.life == nil {
		return e.units, guarantee{}
	}
	journal := f.account(e.member).journal
	if journal == nil || e.life.added == 0 {
		return e.units, e.life.guarantee
	}
	ratio := journal.conversions(func(d *deal) bool { return d.kind < retired || d.through >= e.life.added })
	return scaled(e.units, ratio, f.terms.UnitPlaces), e.life.guarantee.times(ratio)
}

// fileUnwinding files the late reversal of an event that has deals.
func (f *fund) fileUnwinding(seq, target events.Seq, m member) {
	f.open.day(f.closed + 1).entries.add(entry{
		seq:    seq,
		effect: unwinds,
		late:   true,
		member: m,
		life:   &particulars{target: target},
	})
}

func (f *fund) undoDeals(e entry, _ events.Date) (entry, error) {
	return entry{effect: unwinds, life: &particulars{target: e.seq}}, nil
}

func (p *period) takeUnwinding(e *entry) error {
	p.today.unwindings = append(p.today.unwindings, e)
	return nil
}

// beginUnwinding undoes a plain retirement or a lump sum at once. Whatever dealt waits
// for the strike, and a pension that it started is not paid meanwhile.
func (p *period) beginUnwinding(e *entry) error {
	a := p.account(e.member)
	if a.journal.startedBy(e.life.target) {
		halted := *a.pension
		halted.halted, p.edit(e.member).pension = true, &halted
	}
	if d := a.journal.find(e.life.target); d != nil && d.kind != retired && d.kind != commuted { // a deal follows the retirement that it is part of
		p.sales = append(p.sales, e)
		return nil
	}
	return p.unwind(e)
}

// unwind undoes an event's deals, latest first. Units are dealt at today's price.
func (p *period) unwind(e *entry) (err error) {
	m := e.member
	for err == nil {
		journal := p.account(m).journal
		d := journal.find(e.life.target)
		if d == nil {
			break
		}
		ratio := journal.conversions(func(later *deal) bool { return later != d })
		p.edit(m).journal = journal.without(d)
		undo := entry{seq: e.seq, member: m, units: scaled(d.units, ratio, p.terms.UnitPlaces), amount: d.amount}
		switch d.kind {
		case bought:
			undo.effect = undoesPurchase
			err = p.sell(&undo)
		case sold:
			undo.effect = undoesSale
			err = p.buy(&undo)
			p.moveGuarantee(m, d.guarantee.times(ratio))
		case commuted:
			err = p.commute(e, undo.units, undo.amount, d.guarantee.times(ratio))
			if p.account(m).pension != nil {
				p.notify(Payable, e, "the pension runs again from today; any pay day since the lump sum is to be paid by hand")
			}
		default:
			err = p.unretire(m, d)
			p.tell(move{kind: Converted, entry: e, member: m})
		}
	}
	return err
}
