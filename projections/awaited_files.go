package projections

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// AwaitedFile says what a fund that is priced from positions still waits for on a day, or returns "".
// It is for a job that strikes with nobody watching. A fund's checks may allow an older price, since
// one security may not have traded, but a whole file of them is only late.
//
// A file is awaited if it gave prices or rates for the fund's last strike, and none of those has been
// given for this day. The function batchEnd returns the last event of the batch that holds an event.
func (s *State) AwaitedFile(fund events.FundID, day events.Date, batchEnd func(events.Seq) (events.Seq, error)) (string, error) {
	f := s.books.Fund(fund)
	if f == nil || day <= f.Closed || !f.HasPositions() {
		return "", nil
	}
	today := f.ValuePositions(day)
	if today == nil {
		return "", nil
	}
	figures := s.figuresOfLastStrike(f, today)
	for len(figures) > 0 {
		end, err := batchEnd(figures[0].seq)
		if err != nil {
			return "", err
		}
		count, _ := slices.BinarySearchFunc(figures, end+1, func(g givenFigure, seq events.Seq) int { return cmp.Compare(g.seq, seq) })
		if !slices.ContainsFunc(figures[:count], func(g givenFigure) bool { return g.givenAgain }) {
			return "the file with " + figures[0].what, nil
		}
		figures = figures[max(count, 1):]
	}
	switch {
	case today.Seq == 0: // the strike's own checks deal with a day that has nothing
		return "", nil
	case hasOnlyOlderPrices(f, today):
		return "that day's prices", nil
	case s.books.Plan.Schedule(fund).MaxPositionAge == nil && hasDealtSince(f, today.PositionsDate):
		return "that day's positions, since orders have dealt after the last ones", nil
	default:
		return "", nil
	}
}

// A givenFigure is a price or a rate that is dated on a fund's last strike.
type givenFigure struct {
	seq        events.Seq
	what       string
	givenAgain bool // for the day in question, by the same source
}

// figuresOfLastStrike returns those that bear on what the fund still holds, in the log's order.
func (s *State) figuresOfLastStrike(f *books.Fund, today *securities.Valuation) (figures []givenFigure) {
	addSeries := func(what string, series *securities.Series) {
		for _, quote := range series.BySource(f.Closed) {
			sameSource := func(q securities.Quote) bool { return strings.EqualFold(q.Source, quote.Source) }
			figure := givenFigure{quote.Seq, what + series.Name, slices.ContainsFunc(series.On(today.Date), sameSource)}
			if quote.Source != "" {
				figure.what += " from " + quote.Source
			}
			figures = append(figures, figure)
		}
	}
	pricedToday := map[string]bool{}
	rates := map[string]bool{}
	for i := range today.Lines {
		line := &today.Lines[i]
		if needsPrice(f, line) {
			pricedToday[line.Security] = line.Quote.Date == today.Date
			addSeries("the price of ", s.books.Securities.Prices.Find(line.Security))
		}
		if currency, _ := events.WholeCurrency(line.Quote.Currency); line.Rate != nil && !rates[currency] {
			rates[currency] = true
			addSeries("the exchange rate of ", s.books.Securities.Rates.Find(currency))
		}
	}
	if last := f.ValuePositions(f.Closed); last != nil {
		for i := range last.Lines {
			line := &last.Lines[i]
			if priced, held := pricedToday[line.Security]; held && line.Quote.Own && line.Quote.Date == f.Closed {
				figures = append(figures, givenFigure{line.Quote.Seq, "the price of " + line.Security, priced})
			}
		}
	}
	slices.SortFunc(figures, func(a, b givenFigure) int { return cmp.Compare(a.seq, b.seq) })
	return figures
}

// needsPrice reports whether a line is priced from outside the plan.
func needsPrice(f *books.Fund, line *securities.Line) bool {
	return line.Quantity.Sign() != 0 && f.Sibling(line.Security) == nil
}

// hasOnlyOlderPrices covers a fund's first strike from positions, which has no files to go by.
func hasOnlyOlderPrices(f *books.Fund, v *securities.Valuation) bool {
	older := false
	for i := range v.Lines {
		if line := &v.Lines[i]; needsPrice(f, line) {
			if line.Quote.Date == v.Date {
				return false
			}
			older = true
		}
	}
	return older
}

// hasDealtSince reports whether money has come in or gone out that positions of some date cannot show.
func hasDealtSince(f *books.Fund, positions events.Date) bool {
	return slices.ContainsFunc(f.StrikesFrom(positions), func(s books.ClosedPeriod) bool { return s.Assets.Cmp(s.AssetsBeforeDealing) != 0 })
}
