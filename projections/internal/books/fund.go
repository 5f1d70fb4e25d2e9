package books

import (
	"cmp"
	"slices"
	"sort"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/securities"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// A Fund is its books at the last strike, and the entries that are open since.
// Entries touch the books only when a strike or a report walks through them by
// date, so the order in which they were posted cannot matter.
type Fund struct {
	Rules  int   // the version in force
	whole  *Fund // of a part of a fund; see [NewPart]
	Terms  *Terms
	Closed events.Date // the last strike, or the day before the start

	// See [State.Link]. A part of a fund has neither.
	securities *securities.Book
	siblings   []*Fund
	peers      []*Fund // see [State.LinkAccounts]

	// frozen is set in an as-of view once the fund is struck after that date.
	// Later events cannot change the view, so the fund ignores them.
	frozen            bool
	membersWhenFrozen membership.View

	Assets       events.Money
	Units        events.Units
	Holdings     []events.Units // by member
	ownsHoldings bool
	Liability    precise.Real
	ExactValue   precise.Real     // V*
	Value        events.UnitValue // V, the unit value in force
	Index        events.Decimal
	Totals       Totals
	FeesOwed     events.Money
	Fees         FeeBook
	mismatch     precise.Real // what the assets would be had they followed the index, less what they are

	Sources        []SourceBook     // each that the plan has ever named, after [Undivided]
	sourcesInForce int64            // a bit for each, from the first period whose terms name it
	PlanAccount    membership.Index // that holds the forfeitures, if there is one
	reviews        sharedlist.List[review]
	nextReview     events.Date
	hasAwards      bool

	Accounts       []*Account // by member
	ownsAccounts   bool
	unshared       memberSet // whose accounts have been copied since the last fork
	HasPensions    bool
	basisSince     events.Date
	DeathsToSettle sharedlist.List[membership.Index] // whose deaths may not be in their accounts yet
	experience     experience
	Year           Year
	pensionValues  sharedlist.List[PensionValue]
	Adjustments    sharedlist.List[Adjustment]
	adjusted       int // how many of those are in the members' accounts
	shoreUps       []ShoreUp

	Open        OpenDays
	cashTimings sharedlist.List[cashTiming]
	hasRefiled  bool // a correction has filed an event afresh

	// What a late reversal or valuation needs to know of closed periods.
	Strikes    sharedlist.List[ClosedPeriod]
	cutShort   sharedlist.List[PartialFill]
	Valuations sharedlist.List[Valuation]
	rebookings sharedlist.List[rebooking]
}

// Totals say where the assets came from since the fund began.
type Totals struct {
	Opening, MoneyIn, MoneyOut, Dividends, MarketMovement events.Money
}

// A ClosedPeriod is a strike, with the unrounded figures behind it.
type ClosedPeriod struct {
	Value          // as published
	Price          Price
	Batch          events.Seq
	Terms          *Terms
	ValueBefore    events.UnitValue
	exactLiability precise.Real // after the orders
	dealt          precise.Real // what they added to it
	owed           pricing.Account

	AssetsBeforeDealing events.Money
	FeeAccruals         []FeeAccrual
}

// A PartialFill is the units and money that an event really moved.
type PartialFill struct {
	seq    events.Seq
	units  events.Units
	amount events.Money
}

// NewFund returns a fund as it stands before its first day.
func NewFund(t *Terms, rules int) *Fund {
	f := &Fund{Rules: rules, PlanAccount: membership.None, Closed: t.Start - 1, Value: t.InitialValue.Show(t.ValuePlaces), ExactValue: precise.Of(t.InitialValue)}
	f.SetTerms(t)
	return f
}

// Fork returns a fund that can be changed without changing f.
func (f *Fund) Fork() *Fund {
	forked := *f
	forked.ownsHoldings = false
	forked.ownsAccounts = false
	forked.unshared = nil
	forked.Sources = f.forkSources()
	forked.Open = slices.Clone(f.Open)
	return &forked
}

// Holding returns the units in a member's account.
func (f *Fund) Holding(m membership.Index) events.Units {
	if int(m) >= len(f.Holdings) {
		return events.Units{}
	}
	return f.Holdings[m]
}

// MaxUnits leaves room for any one movement on top, so no sum overflows.
var MaxUnits, _ = events.ParseUnits("99999999999999999999")

// MoveHolding changes an account's units, and the fund's total with them.
func (f *Fund) MoveHolding(m membership.Index, change events.Units) error {
	if !f.ownsHoldings {
		f.Holdings = slices.Clone(f.Holdings)
		f.ownsHoldings = true
	}
	if missing := int(m) + 1 - len(f.Holdings); missing > 0 {
		f.Holdings = append(f.Holdings, make([]events.Units, missing)...)
	}
	f.Holdings[m] = f.Holdings[m].Add(change)
	f.Units = f.Units.Add(change)
	if f.Units.Cmp(MaxUnits) > 0 {
		return events.ErrRange
	}
	return nil
}

// MoveMoney takes money in, or if it is negative pays it out.
func (f *Fund) MoveMoney(change events.Money) {
	f.Assets = f.Assets.Add(change)
	if change.Sign() >= 0 {
		f.Totals.MoneyIn = f.Totals.MoneyIn.Add(change)
	} else {
		f.Totals.MoneyOut = f.Totals.MoneyOut.Sub(change)
	}
}

// StrikesFrom returns the closed periods from the one that holds the day.
func (f *Fund) StrikesFrom(day events.Date) []ClosedPeriod {
	strikes := f.Strikes.Items
	at := sort.Search(len(strikes), func(i int) bool { return strikes[i].Date >= day }) // by index, since a period is large to copy
	return strikes[at:]
}

// EffectiveDay returns the day on which an event took effect: its own date, or
// the first day that was open when it was posted.
func (f *Fund) EffectiveDay(seq events.Seq, date events.Date) events.Date {
	earlier, _ := slices.BinarySearchFunc(f.Strikes.Items, seq, func(s ClosedPeriod, seq events.Seq) int { return cmp.Compare(s.Seq, seq) })
	if earlier == 0 {
		return date
	}
	return max(date, f.Strikes.Items[earlier-1].Date+1)
}

// PartialFill returns what an event moved if it was cut short.
func (f *Fund) PartialFill(seq events.Seq) (PartialFill, bool) {
	for _, m := range f.cutShort.Items {
		if m.seq == seq {
			return m, true
		}
	}
	return PartialFill{}, false
}

// UnitsMovedBy returns the units that a closed opening or adjustment really moved.
func (f *Fund) UnitsMovedBy(e *Entry) events.Units {
	if moved, short := f.PartialFill(e.Seq); short {
		return moved.units
	}
	return e.Units
}
