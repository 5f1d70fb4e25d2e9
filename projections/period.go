package projections

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A period is a walk through a fund's open days. It moves the fund's assets and
// units as it goes, and gathers what a strike at its end needs.
type period struct {
	*fund
	census
	end     events.Date
	newFrom events.Seq
	witness *witness         // or nil
	sheet   *worksheet.Sheet // or nil

	before     totals // kept only for the sheet
	cash, owed pricing.Account
	marks      []pricing.Mark
	dividends  events.Money

	purchases, sales []*entry
	waiting          events.Money // the purchases' money

	today today

	feeFrom, grownTo events.Date  // the first days not yet in assetYears, and in carried and the experience
	assetYears       precise.Real // what the fee is charged on
	fee              events.Money
	carried          precise.Real // kept back from pensions, for the next strike to return to the unit value
	indexUnits       precise.Real // the assets and the money since, each over the index level of its day
	level            events.Decimal

	dealt      precise.Real // what the orders added to the liability
	departures []departure
	commuted   []member

	costed int // new accruals that the ledger costed, and for how much
	cost   events.Money

	problems               []problem
	shortfall, sponsorCost events.Money
	notices                []Notice
}

// today holds what waits for a later step of the day being walked.
type today struct {
	date                                                    events.Date
	over                                                    bool // it is the close
	cash, owed                                              events.Money
	carried                                                 precise.Real
	reductions, unwindings, retirements, payments, lumpSums []*entry

	marketValue *entry
	marked      bool // the market moved the assets
	priced      bool // and an event of this very date says so
	gain        events.Money
	index       events.Decimal
	valuations  []*entry
}

// now returns the day at whose start things stand.
func (p *period) now() events.Date {
	if p.today.over {
		return p.today.date + 1
	}
	return p.today.date
}

// walk applies the open entries up to the close of a day, leaving that day's
// valuations to the caller, since a strike treats them differently. Entries from
// newFrom, unless that is 0, are of a batch that is being admitted.
func (f *fund) walk(end events.Date, members census, newFrom events.Seq, w *witness) (*period, error) {
	start := f.closed + 1
	p := &period{
		fund: f, census: members, end: end, newFrom: newFrom, witness: w, today: today{date: start},
		cash:    pricing.Account{Start: start, Opening: precise.Of(f.assets)},
		owed:    pricing.Account{Start: start, Opening: f.liability},
		feeFrom: start, grownTo: start, level: f.index,
	}
	if w != nil && w.sheetFor != nil {
		p.sheet = w.sheetFor(f, end)
	}
	p.showOpening()
	p.follow(f.assets)
	if err := p.rebase(); err != nil {
		return nil, err
	}
	days := f.open.upTo(end)
	for i := range days {
		if err := p.walkDay(&days[i]); err != nil {
			return nil, err
		}
	}
	f.open = f.open[len(days):]
	if p.today.date != end {
		if err := p.valueAtClose(); err != nil {
			return nil, err
		}
		p.today = today{date: end}
	}
	return p, nil
}

func (p *period) walkDay(d *day) error {
	if err := p.valueAtClose(); err != nil {
		return err
	}
	p.approach(d.date)
	p.today = today{date: d.date}
	p.accrueFee(d.date - 1)
	if err := p.catchUp(); err != nil {
		return err
	}
	for entry := range d.standing {
		if err := effects[entry.effect].take(p, entry); err != nil {
			return fmt.Errorf("event %d: %w", entry.seq, err)
		}
	}
	return p.closeDay()
}

// catchUp brings to now whatever changes with time alone.
func (p *period) catchUp() error {
	if p.terms.accumulates() {
		return nil
	}
	if p.now() > p.grownTo && (p.terms.basis != nil || p.carried.Sign() != 0) {
		growth := p.terms.growth.Over(p.grownTo, p.now()-1)
		p.scaleExperience(growth)
		p.carried = p.carried.Mul(growth)
	}
	p.grownTo = max(p.grownTo, p.now())
	return p.settleDeaths()
}

// endDay moves to the close of the day.
func (p *period) endDay() error {
	p.today.over = true
	return p.catchUp()
}

func (p *period) closeDay() error {
	day := &p.today
	if err := p.finishFlows(); err != nil {
		return err
	}
	if day.marketValue != nil {
		p.markTo(day.marketValue)
	}
	p.tellDayEnds()
	if p.terms.accumulates() {
		return nil
	}
	p.follow(day.cash)
	if day.index.Given() {
		p.level = day.index
	}
	if day.cash.Sign() != 0 {
		p.cash.Flows = append(p.cash.Flows, pricing.Flow{Day: day.date, Amount: precise.Of(day.cash)})
	}
	if owed := precise.Of(day.owed).Add(day.carried); owed.Sign() != 0 {
		p.owed.Flows = append(p.owed.Flows, pricing.Flow{Day: day.date, Amount: owed})
	}
	if day.marked {
		p.marks = append(p.marks, pricing.Mark{Day: day.date, Assets: precise.Of(p.assets)})
	}
	return nil
}
