package admit

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// checkBenchmark holds what the assets have earned since the last strike, before fees, against the index.
func (s *strikeChecks) checkBenchmark() {
	name, tolerance := s.controls.Benchmark, s.controls.BenchmarkTolerance
	gain := s.Totals.MarketMovement.Sub(s.opening.MarketMovement).Add(s.Totals.Dividends.Sub(s.opening.Dividends))
	invested := s.Assets.Sub(gain)
	if !tolerance.Given() || invested.Sign() <= 0 {
		return
	}
	s.run(events.OffBenchmark, true)
	levels := s.book.Benchmarks.Find(name)
	from, to := levels.Latest(s.Closed, ""), levels.Latest(s.End, "")
	if to == nil || s.ageOf(to.Date) > 0 {
		s.hold(events.OffBenchmark, name, events.Money{}, "its benchmark %s has no level for that day; post a benchmark event", name)
		return
	}
	if from == nil {
		s.warn(events.OffBenchmark, name, events.Money{}, "its benchmark %s has no level up to %v, so this return could not be held against it", name, s.Closed)
		return
	}
	expected := precise.Of(to.Price).Quo(precise.Of(from.Price)).Sub(precise.One)
	earned := precise.Of(gain).Quo(precise.Of(invested))
	apart := earned.Sub(expected)
	if apart.Abs().Cmp(precise.Of(tolerance)) <= 0 {
		return
	}
	effect := s.Terms.Money(apart.Mul(precise.Of(invested)))
	security, cause := s.furthestFrom(expected, apart.Sign())
	s.hold(events.OffBenchmark, security, effect, "it earned %s and its benchmark %s earned %s, further apart than the benchmark_tolerance of %s%s%s; check the prices and the index",
		percent(earned), name, percent(expected), percentOf(tolerance), s.moves(effect), cause)
}

// furthestFrom finds the security that did most to take the fund above an index's return, or with −1 below it.
func (s *strikeChecks) furthestFrom(expected precise.Real, direction int) (security, cause string) {
	if !s.Today.FromPositions {
		return "", ""
	}
	var most precise.Real
	for i := range s.Portfolio.Lines {
		line := &s.Portfolio.Lines[i]
		last := s.before(line.Security)
		if last == nil || !last.Quote.Price.Given() || !line.Quote.Price.Given() {
			continue
		}
		was := worthOfOne(&last.Quote, last.Rate)
		earned := worthOfOne(&line.Quote, line.Rate).Quo(was).Sub(precise.One)
		beyond := earned.Sub(expected).Mul(was).Mul(precise.Of(line.Quantity))
		if beyond.Sign() == direction && beyond.Abs().Cmp(most) > 0 {
			most = beyond.Abs()
			security = line.Security
			cause = fmt.Sprintf("; %s, which earned %s, accounts for %s of it", security, percent(earned), s.perUnit(s.Terms.Money(beyond)))
		}
	}
	return security, cause
}
