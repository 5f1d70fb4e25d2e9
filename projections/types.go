package projections

import (
	"github.com/fundledger/fundledger/projections/internal/access"
	"github.com/fundledger/fundledger/projections/internal/admit"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/restate"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// The plain data that reports and admissions return. A new exported field or
// method on one of these types is a promise.
type (
	// A Value is one strike. Units and assets are after its orders have dealt.
	Value = books.Value
	// A Position is what a fund owes and owns at the close of a day.
	Position = books.Position
	// A Notice is something about an accepted batch that its poster should see.
	Notice = books.Notice
	// A NoticeKind names what a notice is about, for programs to act on.
	NoticeKind = books.NoticeKind
	// A Source is a reason why a valuation differs from the liability that was expected.
	Source = books.Source
	// A MovementKind says what made a movement.
	MovementKind = books.MovementKind
	// A User is someone who has been given a token.
	User = access.User
	// A Request is a batch that waits for a second person.
	Request = access.Request
	// A Proposal is a batch, with what only the log and the clock know about it.
	Proposal = admit.Proposal
	// A History yields a log's events in order. Given members, it may leave out any event
	// that names none of them and is no reversal.
	History = truehistory.Log
	// A CutOff is how the clock stands for a fund that has one.
	CutOff = admit.CutOff
	// A FundDay names one fund's day.
	FundDay = admit.FundDay
	// A Restatement is what the books would say had every event come on time, and no
	// reversed one at all.
	Restatement = restate.Restatement
	// A RestatedValue is a published unit value beside what it should have been.
	RestatedValue = restate.RestatedValue
	// A Due is what a restatement finds for one member in one fund.
	Due = restate.Due
)

// The kinds of notice.
const (
	Shortfall     = books.Shortfall     // a member had less than was asked for
	SponsorCost   = books.SponsorCost   // a late reversal left a difference
	CountedTwice  = books.CountedTwice  // a market value may include waiting cash
	Doubtful      = books.Doubtful      // a check has found something that does not hold the strike
	NoEffect      = books.NoEffect      // a late event changes no figure
	AlreadyStruck = books.AlreadyStruck // the published value stands
	Repeat        = books.Repeat        // rows had been posted before
	LooksAlike    = books.LooksAlike    // a new member's id is easily taken for another's
	Costed        = books.Costed        // the ledger worked out what accruals cost
	Lapsed        = books.Lapsed        // an event could not take effect
	Payable       = books.Payable       // money is to be paid, or paid back, outside a pay run
	Waiting       = books.Waiting       // a pensioner's units are about to move
	Incomplete    = books.Incomplete    // a restatement lacks something, or must be run again
	Repriced      = books.Repriced      // a restatement corrects a benefit fund's unit value
	Deferred      = books.Deferred      // orders missed the cut-off
	Omitted       = books.Omitted       // there were more notices than are listed
	Corrected     = books.Corrected     // a closed period has changed, so compensation may be due
	Held          = books.Held          // a pay run has left out a payee
	RequestWaits  = books.RequestWaits  // a strike closes the period of a request that waits for approval
	Forfeited     = books.Forfeited     // a member has lost unvested units
	Restored      = books.Restored      // and has them back
	Unowned       = books.Unowned       // a fund has assets and no units
)

// The sources of gain or loss.
const (
	Openings    = books.Openings    // opening costs, against the basis
	Accruals    = books.Accruals    // costs that were given, against the basis
	Adjustments = books.Adjustments // units added or taken at no cost
	Payments    = books.Payments    // benefits paid, against the reserve that they released
	Conversions = books.Conversions // lump sums, and fixed pensions priced at a market rate
	Deaths      = books.Deaths      // reserves released, less what continues or is paid
	Forfeitures = books.Forfeitures // reserves of unvested pensions released, less those restored
	Survival    = books.Survival    // the balance: the deaths that were expected
	Data        = books.Data        // corrected birth dates and sexes
	Guarantees  = books.Guarantees  // the change in what floors add to the reserve
	NewBasis    = books.NewBasis    // an amended basis
	Stated      = books.Stated      // the whole difference, when the actuary gave the figure
)

// The kinds of movement.
const (
	Posted     = books.Posted     // an event, or the late reversal of one
	Dealt      = books.Dealt      // an order, at a strike
	Fee        = books.Fee        // the fee that a strike deducts
	Reinvested = books.Reinvested // dividends, as units
	Died       = books.Died       // a holding ends, or passes to a survivor
	Converted  = books.Converted  // units change to a pension of equal reserve
	Interest   = books.Interest   // the liability grows at the hurdle rate
	Indexed    = books.Indexed    // and moves with the unit value
	Rebased    = books.Rebased    // and with an amended basis
	Closed     = books.Closed     // nothing moves: a day ends, or a strike does
	Restated   = books.Restated   // a restatement corrects what the market did to the assets
	Reassigned = books.Reassigned // units pass to another holder or source, or are forfeited, and no money moves
)
