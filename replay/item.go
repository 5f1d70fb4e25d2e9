package replay

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// An Item is a line of a report.
type Item string

// The items. A reversal counts against the item that it reverses.
const (
	Opening Item = "opening"
	Closing Item = "closing"

	BroughtIn     Item = "brought_in" // from an earlier system
	Contributions Item = "contributions"
	Purchases     Item = "purchases"
	TransfersIn   Item = "transfers_in"
	Accruals      Item = "accruals"
	Dividends     Item = "dividends"
	Market        Item = "market"
	Recoveries    Item = "recoveries"
	Adjustments   Item = "adjustments"
	Conversions   Item = "conversions"
	Benefits      Item = "benefits"
	Withdrawals   Item = "withdrawals"
	Deaths        Item = "deaths"
	TransfersOut  Item = "transfers_out"
	Expenses      Item = "expenses"
	Fees          Item = "fees"

	MemberFees   Item = "member_fees"
	Repayments   Item = "repayments" // of payouts, after a rehire
	Forfeitures  Item = "forfeitures"
	Restorations Item = "restorations"
	Splits       Item = "splits"
	Assignments  Item = "assignments"  // of units to a source
	SourceTotal  Item = "source_total" // one source's part of a statement's closing line

	Interest   Item = "interest"
	Indexation Item = "indexation" // the liability moves with the unit value
	Valuation  Item = "valuation"
	Investment Item = "investment" // the return beyond the hurdle rate that members did not get
)

// noLine is for a type that moves no assets, units or liability.
const noLine Item = ""

// itemsByKind names the movements that no event makes directly.
var itemsByKind = map[projections.MovementKind]Item{
	projections.Fee:        Fees,
	projections.Reinvested: Dividends,
	projections.Died:       Deaths,
	projections.Converted:  Conversions,
	projections.Interest:   Interest,
	projections.Indexed:    Indexation,
	projections.Restated:   Market,
	projections.Rebased:    Valuation,
}

// itemsByType names the movements of each type of event.
var itemsByType = map[events.Type]Item{
	events.Opening:        BroughtIn,
	events.Contribution:   Contributions,
	events.Purchase:       Purchases,
	events.Accrual:        Accruals,
	events.Dividend:       Dividends,
	events.MarketChange:   Market,
	events.MarketValue:    Market,
	events.Position:       Market,
	events.Price:          Market,
	events.FXRate:         Market,
	events.Strike:         Market, // of a fund that another holds
	events.Benchmark:      noLine,
	events.Recovery:       Recoveries,
	events.Adjustment:     Adjustments,
	events.Repricing:      Adjustments,
	events.Valuation:      Valuation,
	events.BenefitPayment: Benefits,
	events.BenefitDue:     Benefits,
	events.DeathBenefit:   Benefits,
	events.LumpSum:        Benefits,
	events.Death:          Deaths,
	events.Disbursement:   Withdrawals,
	events.Exchange:       TransfersIn,
	events.Retire:         TransfersIn,
	events.Member:         noLine,
	events.Index:          noLine,
	events.Correction:     Adjustments,
	events.WriteOff:       Adjustments,
	events.SetOff:         Benefits,
	events.Declaration:    noLine,
	events.ShoreUp:        noLine,
	events.OpeningDetail:  BroughtIn,
	events.Refund:         noLine,
	events.Hold:           noLine,
	events.Release:        noLine,
	events.FeePayment:     noLine,
	events.Hire:           Restorations,
	events.Leave:          Forfeitures,
	events.Hours:          noLine,
	events.Absence:        noLine,
	events.PriorService:   noLine,
	events.Assignment:     Assignments,
	events.Rebalance:      TransfersIn,
	events.MemberFee:      MemberFees,
	events.Repayment:      Repayments,
	events.SplitOrder:     Splits,
}

// itemOf names a movement, given the event behind it or the one that that reverses.
func itemOf(m *projections.Movement, cause *events.Event) Item {
	item, known := itemsByKind[m.Kind]
	if known || cause == nil {
		return item
	}
	item = itemsByType[cause.Type]
	switch {
	case cause.Source == events.InterestOnArrears:
		return Benefits
	case item == Withdrawals && (cause.Member == "" || cause.Member == events.ForfeitureAccount):
		return Expenses
	case item == TransfersIn && m.Kind == projections.Reassigned: // a pension starts with only its vested units
		return Forfeitures
	case item == TransfersIn && (cause.Fund == m.Fund || cause.Fund == "" && cmp.Or(m.Units.Sign(), m.Assets.Sign()) < 0):
		return TransfersOut
	default:
		return item
	}
}
