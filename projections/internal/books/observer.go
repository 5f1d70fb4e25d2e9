package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// An Observer follows what a walk does. Each callback is optional, and only Resize and OnMarket may change a figure.
type Observer struct {
	OnMove    func(*Period, *Move)
	OnDayEnd  func(*Period) // before any strike
	OnNextDay func(*Period, events.Date)

	// OnPaymentByHand follows a payment of a pension that the ledger does not run, with what the member's units pay.
	OnPaymentByHand func(p *Period, payment *Entry, pension events.Money)

	// OnFeesSettled follows the named fees that leave the market value at the start of a day.
	OnFeesSettled func(p *Period, day events.Date, amount events.Money)

	// Resize returns an entry's figure, given another that it goes in step with.
	Resize func(p *Period, e *Entry, figure, base precise.Real) precise.Real

	// OnMarket returns the change in the assets to book for a dividend or a move of the market.
	OnMarket func(p *Period, e *Entry, change events.Money) events.Money

	// SheetFor returns where to show the working of a fund's period, or nil.
	SheetFor func(f *Fund, end events.Date) *worksheet.Sheet
}

// A Move is a change to a fund's books that has just been made.
type Move struct {
	Kind      MovementKind
	Entry     *Entry // that caused it, if one did
	Member    membership.Index
	Date      events.Date // if it isn't the day being walked
	Amount    events.Money
	Liability precise.Real

	// Owed says, of a fee, that its money stays with the custodian for now.
	Owed bool

	// Of a deal.
	Units events.Units
	Price events.UnitValue
}

func (p *Period) observesMoves() bool { return p.observer != nil && p.observer.OnMove != nil }

func (p *Period) emit(m Move) {
	if p.observesMoves() {
		p.observer.OnMove(p, new(m))
	}
}

// emitFlow reports an entry that moves what it says.
func (p *Period) emitFlow(e *Entry) {
	if p.observesMoves() {
		p.emit(Move{Kind: Posted, Entry: e, Member: e.Member, Amount: e.Amount, Liability: precise.Of(e.Cost).Add(e.Carried)})
	}
}

// EmitLiability reports a change in the liability alone.
func (p *Period) EmitLiability(kind MovementKind, e *Entry, change precise.Real) {
	p.emit(Move{Kind: kind, Entry: e, Member: membership.None, Liability: change})
}

// EmitNextDay says that nothing more happens before the start of a day.
func (p *Period) EmitNextDay(day events.Date) {
	if p.observer != nil && p.observer.OnNextDay != nil {
		p.observer.OnNextDay(p, day)
	}
}

func (p *Period) emitDayEnd() {
	if p.observer != nil && p.observer.OnDayEnd != nil {
		p.observer.OnDayEnd(p)
	}
}

func (p *Period) scalesFigures() bool { return p.observer != nil && p.observer.Resize != nil }

func (p *Period) scaledFigure(e *Entry, amount events.Money, base func() precise.Real) events.Money {
	if !p.scalesFigures() {
		return amount
	}
	return p.Terms.Money(p.observer.Resize(p, e, precise.Of(amount), base()))
}

// A MovementKind says what made a movement.
type MovementKind uint8

// The kinds of movement.
const (
	Posted     MovementKind = iota // an event, or the late reversal of one
	Dealt                          // an order, at a strike
	Fee                            // the fee that a strike deducts
	Reinvested                     // dividends, as units
	Died                           // a holding ends, or passes to a survivor
	Converted                      // units change to a pension of equal reserve
	Interest                       // the liability grows at the hurdle rate
	Indexed                        // and moves with the unit value
	Rebased                        // and with an amended basis
	Closed                         // nothing moves: a day ends, or a strike does
	Restated                       // a restatement corrects what the market did to the assets
	Reassigned                     // units pass to another holder or source, or are forfeited, and no money moves
)

func (p *Period) emitPaymentByHand(payment *Entry, day events.Date) {
	if p.observer != nil && p.observer.OnPaymentByHand != nil && payment.Member != membership.None && payment.Pension.Deceased == membership.None {
		p.observer.OnPaymentByHand(p, payment, p.pensionOn(payment.Member, day, false))
	}
}

// marketFigure returns what a dividend or a move of the market does to these books.
func (p *Period) marketFigure(e *Entry, change events.Money) events.Money {
	if p.observer != nil && p.observer.OnMarket != nil {
		return p.observer.OnMarket(p, e, change)
	}
	return p.scaledFigure(e, change, p.Invested)
}
