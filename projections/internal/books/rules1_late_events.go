package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Under rules 1 each type of event had its own way of being undone once its period was closed.
// This file keeps those ways so that old logs replay to what they published. Nothing that is
// posted now comes here.

func (f *Fund) undoPurchase(e Entry, day events.Date) (Entry, error) {
	if f.keepsDealFor(&e) {
		return f.undoDeals(e, day)
	}
	dealt := &f.StrikesFrom(day)[0]
	units, err := dealt.Terms.UnitsReceived(e.Amount, dealt.UnitValue)
	return Entry{Effect: UndoesPurchase, Units: units, Amount: e.Amount}, err
}

func (f *Fund) undoSale(e Entry, day events.Date) (Entry, error) {
	if f.keepsDealFor(&e) {
		return f.undoDeals(e, day)
	}
	if moved, short := f.PartialFill(e.Seq); short {
		return Entry{Effect: UndoesSale, Units: moved.units, Amount: moved.amount}, nil
	}
	dealt := &f.StrikesFrom(day)[0]
	units, amount, err := dealt.Terms.SaleInFull(&e, dealt.UnitValue)
	return Entry{Effect: UndoesSale, Units: units, Amount: amount}, err
}

// recallTransfer undoes the far side of a transfer that has left its fund.
func (s *State) recallTransfer(seq, target events.Seq, from *Fund, m membership.Index) {
	sale := from.Account(m).Deals.Find(target)
	if sale == nil || sale.to == "" {
		return
	}
	to := s.Fund(sale.to)
	if !from.frozen {
		a := from.edit(m)
		a.Transferred = a.Transferred.Add(sale.Amount)
	}
	switch {
	case to.frozen:
	case sale.arrives > to.Closed:
		to.Open.Day(sale.arrives).Cancel(target)
	default:
		a := to.edit(m)
		a.Transferred = a.Transferred.Sub(sale.Amount)
		if a.Deals.Find(target) == nil { // the proceeds never bought
			a.RefundDue = a.RefundDue.Sub(sale.Amount)
		}
		to.fileUnwinding(seq, target, m)
	}
}

// chargeSponsor reports the gap between an order's original money and what
// undoing its units costs now. No other member bears it.
func (p *Period) chargeSponsor(reversal *Entry, cost events.Money) {
	if cost.Sign() == 0 {
		return
	}
	p.sponsorCost = p.sponsorCost.Add(cost)
	p.Notify(SponsorCost, reversal, "event %d undoes %v units that first dealt for %v; the difference of %v is the sponsor's %s",
		reversal.Seq, reversal.Units.Show(p.Terms.UnitPlaces), reversal.Amount.Show(p.Terms.MoneyPlaces),
		cost.Abs().Show(p.Terms.MoneyPlaces), costOrGain(cost))
}

func (f *Fund) undoAccrual(e Entry, day events.Date) (Entry, error) {
	period := &f.StrikesFrom(day)[0]
	units, err := period.Terms.UnitsReceived(e.Amount, period.ValueBefore)
	undo := Entry{
		Effect:  Flows,
		Units:   units.Neg(),
		Pension: &PensionDetails{added: day, guarantee: Guarantee{accrued: e.Amount.Neg()}},
	}
	if e.Cost.Given() { // or else the units are valued as they go
		undo.GainSource = GainSourceOf(Accruals)
		undo.Carried = f.carry(e.Cost, day).Neg()
	}
	return undo, err
}

// unretire converts a pension back. If nothing has been added or taken since,
// the member gets exactly the units that there were.
func (p *Period) unretire(m membership.Index, d *Deal) error {
	a := p.edit(m)
	own := p.OwnUnits(m)
	a.Pension = nil
	a.Widowed = 0
	a.Continuing = events.Decimal{}
	a.Guarantee = a.Guarantee.Times(precise.One.Quo(d.ratio))
	since := own.Sub(Scaled(d.Units, d.ratio, p.Terms.UnitPlaces))
	restored := d.Units.Add(Scaled(since, precise.One.Quo(d.ratio), p.Terms.UnitPlaces))
	if restored.Sign() < 0 || own.Sign() == 0 {
		restored = events.Units{}
	}
	return p.MoveUnits(m, restored.Sub(own))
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
			if d.to == "" { // it was sold for a death
				p.payOutUnderRules1(m, d.Units.Neg(), d.Amount.Neg())
			}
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

// WaitsUnderRules1 returns an open event of some members
// that came late under rules 1 and has yet to deal. It returns 0 if there is none.
func (f *Fund) WaitsUnderRules1(about func(membership.Index) bool) events.Seq {
	for e := range f.Open.On(f.Closed + 1) {
		undoes := e.Effect == Unwinds || e.Effect == UndoesPurchase || e.Effect == UndoesSale
		transfers := e.Late && e.Pension != nil && e.Pension.To != nil
		if (undoes || transfers) && about(e.Member) {
			return e.Seq
		}
	}
	return 0
}
