package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A Working is how one strike came to its figures.
type Working struct {
	From   events.Date  // the period's first day
	Inputs []events.Seq // the events that stand in it, by day and log order
	sheet  worksheet.Sheet
}

// A Step names one figure of a strike, and gives its formula with the figures filled in.
type Step = worksheet.Step

// Steps returns the calculation, in order.
func (w *Working) Steps() []Step { return w.sheet.Steps }

// Explain returns a Working that the fold fills in when it reaches a fund's strike.
func (f *Fold) Explain(id events.FundID, date events.Date) *Working {
	w := new(Working)
	f.fold.Observer.SheetFor = func(fund *books.Fund, end events.Date) *worksheet.Sheet {
		if fund.Terms.ID != id || end != date || w.From != 0 {
			return nil
		}
		w.From = fund.Closed + 1
		days := fund.Open.UpTo(end)
		for i := range days {
			for e := range days[i].Standing {
				w.Inputs = append(w.Inputs, e.Seq)
			}
		}
		return &w.sheet
	}
	return w
}
