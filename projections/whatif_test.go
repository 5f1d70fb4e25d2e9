package projections_test

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A rerun is of the true history, so it gives the restated unit values.
func TestAnyHistoryRerunsToItsRestatedValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		w.do("opening date=2023-01-01 fund=savings amount=50000\nopening date=2023-01-01 fund=savings member=Z units=50000") // so late units are worth something
		for range rapid.IntRange(10, 50).Draw(t, "steps") {
			w.step()
		}
		other := w.folded.Plan() // other terms, to no effect
		for i := range other.Funds {
			other.Funds[i].Tolerance, _ = events.ParseDecimal("0.99")
		}
		twins, err := w.folded.Rerun(&study.Rerun{Log: w.events, Plans: []events.Plan{w.folded.Plan(), other}})
		must(t, err)
		want, err := w.folded.Values("")
		must(t, err)
		for _, restated := range w.restate().Values {
			at := slices.IndexFunc(want, func(v projections.Value) bool { return v.Date == restated.Date && v.Fund == restated.Fund })
			want[at].UnitValue = restated.Restated
		}
		for _, twin := range twins {
			got, err := twin.Values("")
			must(t, err)
			for i := range want {
				if got[i].UnitValue.Cmp(want[i].UnitValue) != 0 {
					t.Fatalf("got %v\nwant %v", got[i], want[i])
				}
			}
			corrected := slices.ContainsFunc(w.log[4:], func(r events.Record) bool { return r.Late != "" || r.Target != 0 || r.BirthDate != 0 })
			if !corrected && figures(t, twin) != figures(t, w.folded) {
				t.Fatalf("got %s\nwant %s", figures(t, twin), figures(t, w.folded))
			}
		}
	})
}

// A rerun must give what a ledger that really had those terms would have published.
func TestARerunIsTheLedgerThatMightHaveBeen(t *testing.T) {
	const terms = "name = 'Real'\n[basis]\ntable = 'sult'\n[funds.pension]\nstart = 2023-01-01\npayments_per_year = 1\n"
	designs := []string{
		"method = 'hurdle'\nhurdle = 0.04\naccrual_rate = 0.01", "method = 'hurdle'\nhurdle = 0.06\naccrual_rate = 0.02", "method = 'fixed'\nhurdle = 0.04\naccrual_rate = 0.01",
		"method = 'smith-mckelvey'\nhurdle = 0.04\naccrual_rate = 0.01", "method = 'pooled'\nhurdle = 0.03\naccrual_rate = 0.01",
		"method = 'hurdle'\nhurdle = 0.04\naccrual_rate = 0.01\ncap = 0.03\nfloor = -0.02\nfloor_benefit = 1\nfee = 0.01",
	}
	var ledgers []*books
	var plans []events.Plan
	for _, design := range designs {
		b := newBooks(t, terms+design)
		b.do(people + "\nopening date=2023-01-01 member=A units=10000 form=joint-50\nopening date=2023-01-01 amount=130000\nvaluation date=2023-01-01")
		for i, percent := range []int64{15, -20, 8, 30} {
			year := 2023 + i
			b.do(fmt.Sprintf("accrual date=%d-01-01 member=C pay=50000\ncontribution date=%[1]d-01-01 amount=7000", year))
			b.pay(fmt.Sprint(year, "-01-01"))
			gain := study.Round(precise.Of(b.position("pension").Assets).Mul(precise.Int(percent)).Quo(precise.Int(100)), 2)
			b.do(fmt.Sprintf("market_change date=%d-12-31 amount=%v\nvaluation date=%[1]d-12-31\nstrike date=%[1]d-12-31", year, gain))
		}
		plan, err := config.ParsePlan("plan.toml", []byte(terms+design))
		must(t, err)
		ledgers = append(ledgers, b)
		plans = append(plans, plan)
	}
	for _, b := range ledgers {
		twins, err := b.folded.Rerun(&study.Rerun{Log: b.events, Plans: slices.Clone(plans)})
		must(t, err)
		for i, twin := range twins {
			values, err := twin.Values("")
			must(t, err)
			got := values[3]
			want := ledgers[i].lastValue("pension")
			apart := func(a, b events.Decimal, limit string) bool {
				most, _ := events.ParseDecimal(limit)
				return a.Sub(b).Abs().Cmp(most) > 0
			}
			if apart(events.Decimal(got.UnitValue), events.Decimal(want.UnitValue), "0.000002") || apart(events.Decimal(got.Unfunded), events.Decimal(want.Unfunded), "0.25") {
				t.Errorf("from %v to %q: got %v and %v, want %v and %v", b.folded.Plan().Funds[0].Method, designs[i], got.UnitValue, got.Unfunded, want.UnitValue, want.Unfunded)
			}
		}
	}
}

func TestASurveyIsTheValuation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		for range rapid.IntRange(10, 40).Draw(t, "steps") {
			w.step()
		}
		date := w.day + 50 // past every event
		if !w.try(w.lines(fmt.Sprintf("valuation date=%v", date))) {
			return
		}
		funds, err := w.replay(date).Survey(study.Survey{Fund: "pension", Log: w.events})
		must(t, err)
		schedule := funds[0].Basis.Schedule(1 << 20)
		total := funds[0].Owed
		for _, m := range funds[0].Members {
			must(t, schedule.Add(m.Benefit, m.Paid()))
		}
		for _, due := range schedule.Dues() {
			total = total.Add(due.Value)
		}
		if gap := total.Sub(precise.Of(funds[0].Liability)).Abs(); study.Round(gap, 1).Sign() != 0 {
			t.Fatalf("the expected payments are worth %v, and the valuation says %v", total, funds[0].Liability)
		}
	})
}

func (b *books) events(yield func(*events.Record, error) bool) {
	for _, record := range b.log {
		if !yield(&record, nil) {
			return
		}
	}
}

func TestANewMembersAccrualsAreMadeUpToAYear(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do(`member date=2023-02-01 member=D birth_date=1963-01-01
		accrual date=2023-01-31 member=B amount=10
		accrual date=2023-02-28 member=B amount=10
		accrual date=2023-03-31 member=B amount=10
		accrual date=2023-03-31 member=C amount=10
		accrual date=2023-03-31 member=C amount=99 ref=wrong
		reversal reverses=wrong
		accrual date=2023-03-30 member=D amount=9
		accrual date=2023-03-31 member=D amount=1`)
	funds, err := b.folded.Survey(study.Survey{Log: b.events})
	must(t, err)
	var accruals []string
	for _, m := range funds[0].Members {
		accruals = append(accruals, short(m.ID, study.Round(m.Accrual, 2)))
	}
	b.same("a year's accruals", accruals, "B 120; C 120; D 120")
}
