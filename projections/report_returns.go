package projections

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/performance"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// A ReturnKind says what sort of period a return is for.
type ReturnKind string

// The kinds of period.
const (
	MonthReturn    = ReturnKind(performance.Month)
	YearReturn     = ReturnKind(performance.Year)
	TrailingReturn = ReturnKind(performance.Trailing)
)

// A Return is what a unit of a fund earned from the close of one day to the close of another.
// Its figures are shares, so 0.03 is three percent.
type Return struct {
	Fund    events.FundID `json:"fund"`
	Kind    ReturnKind    `json:"kind"`
	Period  string        `json:"period"` // such as 2024-03, 2024 or 5y
	From    events.Date   `json:"from"`
	To      events.Date   `json:"to"`
	Partial bool          `json:"partial,omitzero"` // it is not the whole of its month or year

	// Return counts dividends that became units, and a benefit fund's hurdle. A fixed fund has none.
	Return    events.Decimal `json:"return,omitzero"`
	Benchmark events.Decimal `json:"benchmark,omitzero"`

	// A trailing period has these two, which are yearly rates.
	Annualised          events.Decimal `json:"annualised,omitzero"`
	BenchmarkAnnualised events.Decimal `json:"benchmark_annualised,omitzero"`

	UnitValueChange events.Decimal `json:"unit_value_change"`
	Restated        bool           `json:"restated,omitzero"` // it rests on a unit value other than the published one
}

// Returns gives a fund's returns, or with "" every fund's: its months, its years, and then the
// last 1, 3, 5 and 10 years. They come from the unit values in force, so a restatement changes them.
//
// If last is not 0, they stop at that date. Unlike an as-of view, that keeps any later restatement.
func (s *State) Returns(fund events.FundID, last events.Date) (returns []Return, err error) {
	funds, err := s.books.ChosenFunds(fund)
	if err != nil {
		return nil, err
	}
	plan := s.Plan()
	for _, f := range funds {
		strikes, err := f.StrikesInForce()
		if err != nil {
			return nil, err
		}
		closes := closesOf(strikes)
		benchmark := s.books.BenchmarkLevels(f.Terms.ID)
		history := performance.History{Holidays: plan.Schedule(f.Terms.ID).Holidays, YearStart: plan.YearStart}
		for i := range closes {
			history.Days = append(history.Days, closes[i].date)
		}
		for _, period := range history.Periods(cmp.Or(last, events.MaxDate)) {
			from, to := &closes[period.From], &closes[period.To]
			row := Return{
				Fund:     f.Terms.ID,
				Kind:     ReturnKind(period.Kind),
				Period:   period.Name,
				From:     from.date,
				To:       to.date,
				Partial:  period.Partial,
				Restated: from.restated || to.restated,
			}
			var changeErr, returnErr, benchmarkErr error
			row.UnitValueChange, _, changeErr = rates(precise.Of(from.unitValue), precise.Of(to.unitValue), 0)
			if f.Terms.Method != events.Fixed {
				row.Return, row.Annualised, returnErr = rates(from.worth, to.worth, period.Years)
			}
			opening := levelOn(benchmark, &history, from.date)
			closing := levelOn(benchmark, &history, to.date)
			row.Benchmark, row.BenchmarkAnnualised, benchmarkErr = rates(opening, closing, period.Years)
			if err := errors.Join(changeErr, returnErr, benchmarkErr); err != nil {
				return nil, err
			}
			returns = append(returns, row)
		}
	}
	return returns, nil
}

// rates returns closing / opening − 1, and if there are years, its yearly rate. Neither is
// given unless both levels are above zero.
func rates(opening, closing precise.Real, years int) (whole, yearly events.Decimal, err error) {
	const places = 6
	if opening.Sign() <= 0 || closing.Sign() <= 0 {
		return whole, yearly, nil
	}
	growth := closing.Quo(opening)
	whole, err = growth.Sub(precise.One).Round(places, events.HalfUp)
	if err == nil && years > 0 {
		yearly, err = precise.Root(growth, int64(years)).Sub(precise.One).Round(places, events.HalfUp)
	}
	return whole, yearly, err
}

// levelOn returns an index's closing level for a day, or 0 if that is not known. A monthly series
// may date it on the weekend that ends the month.
func levelOn(index *securities.Series, history *performance.History, day events.Date) precise.Real {
	level := index.Latest(day, "")
	if level == nil || level.Date != day {
		day = history.LastDayOfClose(day)
		level = index.Latest(day, "")
	}
	if level == nil || !history.StandsFor(level.Date, day, index.Latest(events.MaxDate, "").Date > day) {
		return precise.Real{}
	}
	return precise.Of(level.Price)
}

// A fundClose is where a unit stood at the close of a day.
type fundClose struct {
	date      events.Date
	unitValue events.UnitValue
	restated  bool
	worth     precise.Real // of one unit of the first day, with all that it has earned put back in
}

// closesOf returns a close for each strike from the fund's first day as an investment.
//
// An accumulation unit grows by V/V0 × (1 + I/(N·V)), where I is the dividends that became units.
// A benefit unit grows by f·g, or under the difference rule f + g − 1, where f is V*/V*0.
// That f takes in any repricing, so an error and the repricing that mends it cancel out.
func closesOf(strikes []books.ClosedPeriod) (closes []fundClose) {
	if len(strikes) == 0 {
		return nil
	}
	initial := strikes[0].Terms.InitialValue
	last := fundClose{date: strikes[0].Terms.Start - 1, unitValue: initial, worth: precise.One}
	lastValue := precise.Of(initial)
	if startsAtInitialValue(&strikes[0]) {
		closes = append(closes, last)
	}
	for i := range strikes {
		strike := &strikes[i]
		price := &strike.Price
		value := price.Exact
		if strike.Terms.Accumulates() {
			value = precise.Of(price.UnitValue)
		}
		growth := value.Quo(lastValue)
		switch {
		case price.Distributed.Sign() > 0:
			newUnits := precise.Of(price.Distributed).Quo(precise.Of(price.Outstanding).Mul(value))
			growth = growth.Mul(precise.One.Add(newUnits))
		case strike.Terms.Accumulates():
		case strike.Terms.Adjustment == events.Difference:
			growth = growth.Add(strike.Terms.Growth.Over(last.date+1, strike.Date)).Sub(precise.One)
		default:
			growth = growth.Mul(strike.Terms.Growth.Over(last.date+1, strike.Date))
		}
		last = fundClose{strike.Date, price.UnitValue, isRestated(strike), last.worth.Mul(growth)}
		lastValue = value
		if closes != nil || strike.Units.Sign() > 0 {
			closes = append(closes, last)
		}
	}
	return closes
}

// startsAtInitialValue reports whether there was a return before the first strike. An accumulation
// fund that was empty until then kept its initial value. One that was taken over with the default
// of 1 says nothing of what a unit was worth.
func startsAtInitialValue(first *books.ClosedPeriod) bool {
	if !first.Terms.Accumulates() {
		return first.Units.Sign() > 0
	}
	initial := first.Terms.InitialValue
	return first.Price.UnitValue.Cmp(initial) != 0 && precise.Of(initial).Cmp(precise.One) != 0
}

func isRestated(strike *books.ClosedPeriod) bool {
	return strike.Price.UnitValue.Cmp(strike.UnitValue) != 0
}

// A ValueInForce is a published unit value, with the one that a restatement has put in its place.
type ValueInForce struct {
	Date      events.Date      `json:"date"`
	Fund      events.FundID    `json:"fund"`
	UnitValue events.UnitValue `json:"unit_value"`
	Restated  events.UnitValue `json:"restated,omitzero"` // only if it differs
}

// ValuesInForce returns a row for each of the rows of [State.Values].
func (s *State) ValuesInForce(fund events.FundID) (values []ValueInForce, err error) {
	funds, err := s.books.ChosenFunds(fund)
	for _, f := range funds {
		strikes, err := f.StrikesInForce()
		if err != nil {
			return nil, err
		}
		for i := range strikes {
			strike := &strikes[i]
			row := ValueInForce{Date: strike.Date, Fund: strike.Fund, UnitValue: strike.UnitValue}
			if isRestated(strike) {
				row.Restated = strike.Price.UnitValue
			}
			values = append(values, row)
		}
	}
	slices.SortStableFunc(values, func(a, b ValueInForce) int { return cmp.Compare(a.Date, b.Date) })
	return values, err
}
