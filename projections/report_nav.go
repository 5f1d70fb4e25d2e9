package projections

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/securities"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A NAVLine is what one of a fund's positions is worth on a day. Cash, receivables and payables
// have no quantity or price.
type NAVLine struct {
	Security  string         `json:"security"`
	Quantity  events.Decimal `json:"quantity,omitzero"`
	Price     events.Decimal `json:"price,omitzero"`
	PriceDate events.Date    `json:"price_date,omitzero"`
	Value     events.Money   `json:"value"`

	// These are given only where they apply.
	Per      events.Decimal `json:"per,omitzero"`
	Currency string         `json:"currency,omitzero"` // if it is not the plan's
	Rate     events.Decimal `json:"fx_rate,omitzero"`
	RatePer  events.Decimal `json:"fx_per,omitzero"`
	Source   string         `json:"price_source,omitzero"`
	Missing  string         `json:"missing,omitzero"` // what it lacks, to be valued

	Seq      events.Seq `json:"seq"` // of the position
	PriceSeq events.Seq `json:"price_seq,omitzero"`
}

// NAV values a fund's positions on an open day, by security. For a closed day, see [Fold.NAV].
func (s *State) NAV(fund events.FundID, date events.Date) ([]NAVLine, error) {
	f := s.books.Fund(fund)
	switch {
	case f == nil:
		return nil, events.Refuse(s.books.UnknownFund(fund, events.FieldFund))
	case date <= f.Closed && date >= f.Terms.Start:
		return nil, events.Refuse(events.Faultf(events.Closed, "date", "fund %s is closed to %v in these books; replay them to its strike", fund, f.Closed))
	default:
		return navOf(f, date, s.books.Plan.Currency)
	}
}

// NAV has the fold value a fund's positions on a day, as they are known to the strike that
// closes it. The result is to be asked for once the fold has passed that strike.
func (f *Fold) NAV(id events.FundID, date events.Date) (result func() ([]NAVLine, error)) {
	var lines []NAVLine
	err := noPositions(id, date)
	f.fold.Observer.SheetFor = func(fund *books.Fund, end events.Date) *worksheet.Sheet {
		if fund.Terms.ID == id && fund.Closed < date && date <= end {
			lines, err = navOf(fund, date, f.fold.Books.Plan.Currency)
		}
		return nil
	}
	return func() ([]NAVLine, error) { return lines, err }
}

func noPositions(fund events.FundID, date events.Date) error {
	return events.Refuse(events.Faultf(events.NoMarketValue, "", "fund %s has no positions on or before %v; post them, or choose a later day", fund, date))
}

var missingFigures = map[securities.Gap]string{securities.NoPrice: "price", securities.NoRate: "fx_rate", securities.TooLarge: "a value below 10^15"}

func navOf(f *books.Fund, date events.Date, currency string) ([]NAVLine, error) {
	valuation := f.ValuePositions(date)
	if valuation == nil {
		return nil, noPositions(f.Terms.ID, date)
	}
	lines := make([]NAVLine, len(valuation.Lines))
	for i, line := range valuation.Sorted() {
		rate := cmp.Or(line.Rate, new(securities.Quote))
		lines[i] = NAVLine{
			Security:  line.Security,
			Quantity:  line.Quantity,
			Price:     line.Quote.Price,
			PriceDate: line.Quote.Date,
			Value:     line.Value,
			Rate:      rate.Price,
			RatePer:   rate.Per,
			Source:    line.Quote.Source,
			Missing:   missingFigures[line.Gap],
			Seq:       line.Seq,
			PriceSeq:  line.Quote.Seq,
		}
		if line.Quote.Per.Cmp(books.Whole) != 0 {
			lines[i].Per = line.Quote.Per
		}
		if line.Quote.Currency != currency {
			lines[i].Currency = line.Quote.Currency
		}
	}
	return lines, nil
}
