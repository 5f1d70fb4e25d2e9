package admit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// strikeChecks are the checks of one strike. The period has been walked to its day, and is not yet struck.
type strikeChecks struct {
	*books.Period
	plan     *events.Plan
	controls events.Schedule
	book     *securities.Book
	opening  books.Totals // at the last strike

	ran      []events.Code
	findings []finding

	ages      map[events.Date]int
	lastLines map[string]*securities.Line
}

// A finding is something that a check has found. Its message does not name the fund or the day.
type finding struct {
	events.Check
	holds bool
}

func (a *admitter) checksOf(p *books.Period, opening books.Totals, settledFees events.Money) *strikeChecks {
	s := &strikeChecks{
		Period:   p,
		plan:     a.books.Plan,
		controls: a.books.Plan.Schedule(p.Terms.ID),
		book:     a.books.Securities,
		opening:  opening,
		ages:     map[events.Date]int{},
	}
	s.checkPositions()
	s.checkBenchmark()
	s.checkSettledFees(settledFees)
	// Only the first few can be shown, so those are the ones that matter most.
	slices.SortStableFunc(s.findings, func(x, y finding) int {
		return cmp.Or(cmp.Compare(x.rank(), y.rank()), y.Effect.Abs().Cmp(x.Effect.Abs()))
	})
	return s
}

func (f *finding) rank() int {
	switch {
	case !f.holds:
		return 2
	case f.Name == events.MissingPrice:
		return 0
	default:
		return 1
	}
}

// run notes that a check applies to this strike.
func (s *strikeChecks) run(check events.Code, applies bool) {
	if applies && !slices.Contains(s.ran, check) {
		s.ran = append(s.ran, check)
	}
}

func (s *strikeChecks) hold(check events.Code, security string, effect events.Money, format string, args ...any) {
	s.warn(check, security, effect, format, args...)
	last := &s.findings[len(s.findings)-1]
	last.holds = true
	last.Result = events.Overridden // or it is never stored
}

func (s *strikeChecks) warn(check events.Code, security string, effect events.Money, format string, args ...any) {
	found := events.Check{Name: check, Result: events.Warned, Security: security, Message: fmt.Sprintf(format, args...)}
	if effect.Sign() != 0 {
		found.Effect = s.perUnit(effect)
	}
	s.findings = append(s.findings, finding{Check: found})
}

// perUnit returns what some money adds to the unit value. In a benefit fund that is taken to move with the assets.
func (s *strikeChecks) perUnit(amount events.Money) events.UnitValue {
	var effect precise.Real
	switch {
	case s.Terms.Accumulates() && s.Units.Sign() > 0:
		effect = precise.Of(amount).Quo(precise.Of(s.Units))
	case !s.Terms.Accumulates() && s.Assets.Sign() > 0:
		invested := s.Assets.Sub(s.Totals.MarketMovement.Sub(s.opening.MarketMovement))
		effect = precise.Of(amount).Mul(precise.Of(s.Value)).Quo(precise.Max(precise.Of(invested), precise.One))
	}
	rounded, _ := effect.Round(s.Terms.ValuePlaces, events.HalfUp) // one that is too large is left out
	return events.UnitValue(rounded)
}

func (s *strikeChecks) moves(amount events.Money) string {
	return fmt.Sprintf(", which moves the unit value by %v", s.perUnit(amount))
}

func (s *strikeChecks) restsOn(amount events.Money) string {
	if s.perUnit(amount).Sign() == 0 {
		return ""
	}
	return fmt.Sprintf("; it makes up %v of the unit value", s.perUnit(amount))
}

func percentOf(share events.Decimal) string { return percent(precise.Of(share)) }

// judge refuses the strike for each finding that holds it, unless it is forced. It passes on the warnings.
func (a *admitter) judge(r *row, s *strikeChecks) {
	id := s.Terms.ID
	for i := range s.findings {
		found := &s.findings[i]
		switch {
		case found.holds && r.event().Force == "":
			a.refuse(r, events.Faultf(found.Name, "", "fund %s, %v: %s, or strike with --fund %[1]s --force REASON", id, s.End, found.Message))
		case found.holds:
			a.note(books.Notice{Kind: books.Overridden, Fund: id, Date: s.End, Message: "overridden: " + found.Message})
		default:
			a.note(books.Notice{Kind: books.Doubtful, Fund: id, Date: s.End, Message: found.Message})
		}
	}
}

// maxStoredFindings keeps the record well within one message of the stream.
const maxStoredFindings = 500

// numberChecks adds the event that will hold a strike's checks. It returns nil for a fund with neither
// positions nor a benchmark, whose strike says by its reason whether its two checks were overridden.
func (a *admitter) numberChecks(strike *row, f *books.Fund) *row {
	if !f.HasPositions() && !a.books.Plan.Schedule(f.Terms.ID).BenchmarkTolerance.Given() {
		return nil
	}
	r := &row{own: &events.Event{Type: events.Checked, Date: strike.event().Date, Fund: f.Terms.ID}, index: strike.index}
	a.number(r)
	return r
}

// record adds these checks to those of every strike, as they are stored.
func (s *strikeChecks) record(checks events.Checks) *events.Checks {
	shown := s.findings[:min(len(s.findings), maxStoredFindings)]
	for i := range shown {
		checks = append(checks, shown[i].Check)
	}
	for _, name := range s.ran {
		ofCheck := func(f finding) bool { return f.Name == name }
		if !slices.ContainsFunc(s.findings, ofCheck) {
			checks = append(checks, events.Check{Name: name, Result: events.Passed})
		}
		rest := slices.DeleteFunc(slices.Clone(s.findings[len(shown):]), func(f finding) bool { return !ofCheck(f) })
		if len(rest) > 0 {
			checks = append(checks, events.Check{Name: name, Result: rest[0].Result, Message: fmt.Sprintf("and %d more, of smaller effect", len(rest))})
		}
	}
	return &checks
}
