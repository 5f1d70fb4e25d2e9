package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An entry is an event reduced to what it does to a fund.
type entry struct {
	seq     events.Seq
	effect  effect
	late    bool
	member  member
	amount  events.Money
	units   events.Units
	cost    events.Money // a change in the liability
	carried precise.Real // one that isn't a round sum: what a late correction takes back
}

type effect uint8

const (
	opens effect = iota
	flows        // signed changes in assets, units and liability at the start of a day
	accrues
	earns
	movesMarket
	setsIndex
	setsMarketValue
	setsLiability
	buys
	sells
	undoesPurchase
	undoesSale
)

// A step is a place in the order of a day, by which a batch is numbered.
type step uint8

const (
	enrolling step = iota
	opening
	flowing
	earning
	marking
	valuing
	// Orders deal after the strike but are logged before it, so that a reader
	// knows at a strike all that it closes.
	buying
	selling
	reversing
	striking
	strikingAll
)

// effects lists, for each effect, its step, what it does when its day is
// walked, and the entry that undoes it once its period is closed. Without an
// undo, a late reversal changes nothing.
var effects = [...]struct {
	step step
	take func(*period, *entry) error
	undo func(*fund, entry, events.Date) (entry, error)
}{
	opens:           {opening, (*period).takeOpening, (*fund).undoOpening},
	flows:           {flowing, (*period).takeFlow, (*fund).undoFlow},
	accrues:         {flowing, (*period).takeAccrual, (*fund).undoAccrual},
	earns:           {earning, (*period).takeDividend, (*fund).undoAmount},
	movesMarket:     {earning, (*period).takeMarketChange, (*fund).undoAmount},
	setsIndex:       {earning, (*period).takeIndex, nil},
	setsMarketValue: {marking, (*period).takeMarketValue, nil},
	setsLiability:   {valuing, (*period).takeValuation, (*fund).undoValuation},
	buys:            {buying, (*period).takePurchase, (*fund).undoPurchase},
	sells:           {selling, (*period).takeSale, (*fund).undoSale},
	undoesPurchase:  {selling, (*period).takeSale, nil},
	undoesSale:      {buying, (*period).takePurchase, nil},
}

func (e effect) isOrder() bool { return effects[e].step >= buying }
