package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// checkSettledFees warns if nothing shows that last month's fees have left the market value, since the
// unit value would then rise by them. A bare market value can show nothing, so it is warned of only once.
func (s *strikeChecks) checkSettledFees(fees events.Money) {
	if fees.Sign() <= 0 || s.Terms.MarketValueIncludesFees {
		return
	}
	doubt := "a market value cannot show whether they have"
	last := s.ValuePositions(s.Closed)
	if s.Portfolio != nil && last != nil {
		fall := cashIn(last).Add(s.paidInSince(last.PositionsDate)).Sub(cashIn(s.Portfolio))
		if fall.Add(fall).Cmp(fees) >= 0 {
			return
		}
		doubt = "its cash less its payables has not fallen by that"
	} else if year, month, _ := s.Closed.Time().Date(); s.hadFeesBefore(events.NewDate(year, month, 1)) {
		return
	}
	s.warn(events.FeesUnsettled, "", fees, "last month's fees of %v are taken to have been paid, and %s; if not, the unit value is %v too high, "+
		"so post them as a payable, or set market_value_includes_fees", fees, doubt, s.perUnit(fees))
}

func (s *strikeChecks) hadFeesBefore(day events.Date) bool {
	earlier := s.StrikeUpTo(day - 1)
	return earlier != nil && earlier.FeeAccruals != nil
}

// cashIn sums the lines that are amounts: cash, receivables and payables.
func cashIn(v *securities.Valuation) (cash events.Money) {
	for i := range v.Lines {
		if line := &v.Lines[i]; line.IsAmount() {
			cash = cash.Add(line.Value)
		}
	}
	return cash
}
