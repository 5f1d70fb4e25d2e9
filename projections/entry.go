package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An entry is an event reduced to what it does to a fund.
type entry struct {
	seq       events.Seq
	effect    effect
	late      bool
	makesGood bool  // it is part of a restatement
	source    uint8 // of the gain that it makes, from 1; see sourceOf
	member    member
	amount    events.Money
	units     events.Units
	cost      events.Money // a change in the liability
	carried   precise.Real // one that isn't a round sum: what a late correction takes back. Of a repricing, its factor.
	life      *particulars
}

// particulars are what only entries about lives and pensions need.
type particulars struct {
	date      events.Date // the event's own, even if it is late
	guarantee guarantee   // a change to the member's

	// Of a pension that starts.
	form         events.Form
	beneficiary  member
	certainUntil events.Date // if it carries on from another fund
	linked       bool        // it starts only if it can, with another fund's

	// Of a transfer.
	to          *terms
	share, rate events.Decimal
	converts    bool

	// Of a benefit.
	payments int32 // 1, or −1 for a late reversal
	due      events.Date
	deceased member
	lumpSum  bool

	// Of a late reversal.
	added  events.Date // the day that the units came in
	target events.Seq
}

func sourceOf(source Source) uint8 { return uint8(slices.Index(sources[:], source) + 1) }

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
	retires
	unwinds
	paysFee
	reprices
	commutes
)

// A step is a place in the order of a day, by which a batch is numbered.
type step uint8

const (
	enrolling step = iota
	opening
	flowing
	retiring
	earning
	marking
	dying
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
	retires:         {retiring, (*period).takeRetirement, (*fund).undoDeals},
	unwinds:         {retiring, (*period).takeUnwinding, nil},
	paysFee:         {flowing, (*period).takeFeePayment, (*fund).undoAmount},
	commutes:        {retiring, (*period).takeLumpSum, (*fund).undoDeals},
	reprices:        {opening, (*period).takeRepricing, (*fund).undoRepricing},
}

func (e effect) isOrder() bool { return effects[e].step >= buying }
