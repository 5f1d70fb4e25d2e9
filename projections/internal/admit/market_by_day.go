package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// marketByDay has, for each fund, all that the market has done to its assets by each open day.
type marketByDay map[events.FundID][]marketToDate

type marketToDate struct {
	date     events.Date
	movement events.Money
}

func (m marketByDay) observer() *books.Observer {
	return &books.Observer{OnDayEnd: func(p *books.Period) {
		m[p.Terms.ID] = append(m[p.Terms.ID], marketToDate{p.Today.Date, p.Totals.MarketMovement})
	}}
}

// widestGap returns the most by which a batch changes the market's effect on any open day.
// The books without the batch start from the given movement.
func widestGap(before, after []marketToDate, was events.Money) (widest events.Money) {
	for _, is := range after {
		for len(before) > 0 && before[0].date <= is.date {
			was = before[0].movement
			before = before[1:]
		}
		if gap := is.movement.Sub(was).Abs(); gap.Cmp(widest) > 0 {
			widest = gap
		}
	}
	return widest
}
