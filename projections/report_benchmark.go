package projections

import "github.com/fundledger/fundledger/events"

// A BenchmarkLevel is where an index closed on a day.
type BenchmarkLevel struct {
	Date  events.Date    `json:"date"`
	Level events.Decimal `json:"level"`
}

// Benchmark returns the name of a fund's benchmark index, and its levels by date. The name is
// empty if the plan gives the fund none.
func (s *State) Benchmark(fund events.FundID) (name string, levels []BenchmarkLevel) {
	if s.books.Plan == nil {
		return "", nil
	}
	for _, quote := range s.books.BenchmarkLevels(fund).Quotes.Items {
		if s.books.AsOf != 0 && quote.Date > s.books.AsOf {
			break
		}
		if last := len(levels) - 1; last >= 0 && levels[last].Date == quote.Date {
			levels = levels[:last]
		}
		levels = append(levels, BenchmarkLevel{Date: quote.Date, Level: quote.Price})
	}
	return s.books.Plan.Schedule(fund).Benchmark, levels
}
