package books

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/securities"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A Period is a walk through a fund's open days. It moves the fund's assets and
// units as it goes, and gathers what a strike at its end needs.
type Period struct {
	*Fund
	Members  membership.View
	End      events.Date
	newFrom  events.Seq
	observer *Observer        // or nil
	sheet    *worksheet.Sheet // or nil

	before     Totals // kept only for the sheet
	Cash, Owed pricing.Account
	marks      []pricing.Mark
	Dividends  events.Money

	Purchases, Sales []*Entry
	Waiting          events.Money // the purchases' money

	Today Today

	Portfolio *securities.Valuation // on the last day
	valued    []valuedDay           // those still to come

	FeeFrom, grownTo events.Date  // the first days not yet in AssetYears, and in Carried and the experience
	AssetYears       precise.Real // what the fee is charged on
	fee              events.Money
	namedFee         events.Money // what the named fees have accrued, for the strike to deduct
	namedFeesTo      events.Date
	feeAccruals      []FeeAccrual
	Carried          precise.Real // kept back from pensions, for the next strike to return to the unit value
	indexUnits       precise.Real // the assets and the money since, each over the index level of its day
	level            events.Decimal

	dealt       precise.Real // what the orders added to the liability
	departures  []departure
	shares      map[holdingSold]sharesSold
	sharesAsked map[memberDay]events.Decimal

	Unsettled      map[membership.Index]Unsettled
	unsettledUnits events.Units
	unsettledMoney events.Money

	Costed int // new accruals that the ledger costed, and for how much
	Cost   events.Money

	Problems               []Problem
	Lapsed                 []Problem // the entries that had no effect
	shortfall, sponsorCost events.Money
	Notices                []Notice
}

// Today holds what waits for a later step of the day being walked.
type Today struct {
	Date                                events.Date
	Over                                bool // it is the close
	cash, owed                          events.Money
	carried                             precise.Real
	reductions, unwindings, retirements []*Entry
	survivors                           []*Entry // openings of members who have died
	payments, lumpSums, settlements     []*Entry
	details, assignments, sharings      []*Entry

	assigned map[membership.Index]events.Decimal

	MarketValue *Entry
	marked      bool // the market moved the assets
	Priced      bool // and an event of this very date says so
	Gain        events.Money
	Index       events.Decimal
	valuations  []*Entry

	// FromPositions says that the market value is their sum. One that was posted is then the CustodianTotal.
	FromPositions  bool
	CustodianTotal *Entry
	payables       events.Money
}

// Now returns the day at whose start things stand.
func (p *Period) Now() events.Date {
	if p.Today.Over {
		return p.Today.Date + 1
	}
	return p.Today.Date
}

// Walk applies the open entries up to the close of a day, leaving that day's
// valuations to the caller, since a strike treats them differently. Entries from
// newFrom, unless that is 0, are of a batch that is being admitted.
func (f *Fund) Walk(end events.Date, members membership.View, newFrom events.Seq, w *Observer) (*Period, error) {
	p := f.begin(end, members, newFrom, w)
	if f.HasCorrections() && end > f.Closed {
		if err := p.takeCorrections(f.Open[0].lastCorrection); err != nil {
			return nil, err
		}
	}
	if err := p.rebase(); err != nil {
		return nil, err
	}
	p.valueOpenDays()
	days := f.Open.UpTo(end)
	for i := range days {
		if err := p.walkDay(&days[i]); err != nil {
			return nil, err
		}
	}
	f.Open = f.Open[len(days):]
	if p.Today.Date != end {
		if err := p.valueAtClose(); err != nil {
			return nil, err
		}
		p.Today = Today{Date: end}
	}
	return p, nil
}

func (f *Fund) begin(end events.Date, members membership.View, newFrom events.Seq, w *Observer) *Period {
	f.adoptSources()
	start := f.Closed + 1
	p := &Period{Fund: f, Members: members, End: end, newFrom: newFrom, observer: w, Today: Today{Date: start}, FeeFrom: start, grownTo: start}
	if w != nil && w.SheetFor != nil {
		p.sheet = w.SheetFor(f, end)
	}
	p.open()
	return p
}

// open takes the fund's figures as those that the period starts from.
func (p *Period) open() {
	p.Cash = pricing.Account{Start: p.Closed + 1, Opening: precise.Of(p.Assets)}
	p.Owed = pricing.Account{Start: p.Closed + 1, Opening: p.Liability}
	p.level = p.Index
	p.indexUnits = precise.Real{}
	p.showOpening()
	p.followIndex(p.Assets)
}

func (p *Period) walkDay(d *OpenDay) error {
	if err := p.valueAtClose(); err != nil {
		return err
	}
	p.EmitNextDay(d.Date)
	if p.Today.Date != d.Date { // corrections may have begun the first day
		p.Today = Today{Date: d.Date}
	}
	p.startFeeDay(d.Date)
	if err := p.catchUp(); err != nil {
		return err
	}
	for _, timing := range d.cashTimings.Items {
		p.cashTimings.Add(timing)
	}
	inTurns := !p.Terms.Accumulates() && !p.underRules1() || p.hasAwards
	for turn := range turnsInDay {
		if !inTurns && turn > 0 {
			break
		}
		for entry := range d.Standing {
			if entry.ComesFirst(d.lastCorrection) || inTurns && entry.turn() != turn {
				continue
			}
			if err := Effects[entry.Effect].take(p, entry); err != nil {
				return fmt.Errorf("event %d: %w", entry.Seq, err)
			}
		}
	}
	return p.closeDay()
}

const turnsInDay = 3

// turn orders the entries of a day that rest on one another, whichever was posted first.
func (e *Entry) turn() int {
	switch e.Effect {
	case Declares, Awards:
		return 0
	case Opens, BringsIn:
		return 1
	default:
		return 2
	}
}

// catchUp brings to now whatever changes with time alone.
func (p *Period) catchUp() error {
	if p.Terms.Accumulates() {
		return nil
	}
	if p.Now() > p.grownTo && (p.Terms.Basis != nil || p.Carried.Sign() != 0) {
		growth := p.Terms.Growth.Over(p.grownTo, p.Now()-1)
		p.scaleExperience(growth)
		p.Carried = p.Carried.Mul(growth)
	}
	p.grownTo = max(p.grownTo, p.Now())
	if err := p.adjustMembers(); err != nil {
		return err
	}
	return p.settleDeaths()
}

// endDay moves to the close of the day.
func (p *Period) endDay() error {
	p.Today.Over = true
	return p.catchUp()
}

func (p *Period) closeDay() error {
	day := &p.Today
	if err := p.finishFlows(); err != nil {
		return err
	}
	p.closeMarket()
	p.emitDayEnd()
	if p.Terms.Accumulates() {
		return nil
	}
	p.followIndex(day.cash)
	if day.Index.Given() {
		p.level = day.Index
	}
	if day.cash.Sign() != 0 {
		p.Cash.Flows = append(p.Cash.Flows, pricing.Flow{Day: day.Date, Amount: precise.Of(day.cash)})
	}
	if owed := precise.Of(day.owed).Add(day.carried); owed.Sign() != 0 {
		p.Owed.Flows = append(p.Owed.Flows, pricing.Flow{Day: day.Date, Amount: owed})
	}
	if day.marked {
		p.marks = append(p.marks, pricing.Mark{Day: day.Date, Assets: precise.Of(p.Assets)})
	}
	return nil
}

// finishFlows takes, in turn, what had to wait for the rest of the day's flows.
func (p *Period) finishFlows() error {
	var reversed, made []*Entry
	for _, e := range p.Today.payments {
		if e.Pension.Payments < 0 {
			reversed = append(reversed, e)
		} else {
			made = append(made, e)
		}
	}
	for _, stage := range [...]struct {
		entries []*Entry
		take    func(*Entry) error
	}{
		{p.Today.assignments, p.assign}, {p.Today.details, p.bookOpeningDetail}, {p.Today.survivors, p.settleOpenedDeath},
		{reversed, p.notePayment}, {p.Today.reductions, p.reduceUnits}, {p.Today.unwindings, p.beginUnwinding}, {p.Today.retirements, p.retire},
		{p.Today.sharings, p.sharePayments}, {made, p.notePayment},
		{p.Today.lumpSums, p.payLumpSum}, {p.Today.settlements, p.settleClaim},
	} {
		for _, e := range stage.entries {
			if err := stage.take(e); err != nil {
				return fmt.Errorf("event %d: %w", e.Seq, err)
			}
		}
	}
	day := &p.Today
	day.details = nil
	day.assignments = nil
	day.sharings = nil
	day.survivors = nil
	day.reductions, day.unwindings, day.retirements, day.payments, day.lumpSums, day.settlements = nil, nil, nil, nil, nil, nil
	return nil
}
