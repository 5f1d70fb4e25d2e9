package projections_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

var designs = []string{
	"", "paid_in_arrears = true", "cap = '5%'\nfloor = '-5%'", "cap = '2%'\ntop_up = true", "smoothing_years = 3\nexcess = 'carry'",
	"floor_benefit = 0.9\ngrandfathered = true", "fixed_share = 0.3\nfixed_fund = 'fixed'", "death_benefit_payments = 20\nfee = '1%'",
	"adjust_on = '03-31'\npaid_from = '05-01'",
}

func wildPlan(t *rapid.T) string {
	return `name = "Wild"
		[basis]
		table = "sult"
		[funds.savings]
		method = "accumulation"
		start = 2023-01-01
		[funds.fixed]
		method = "fixed"
		start = 2023-01-01
		hurdle = 0.03
		market_rate = 0.05
		[funds.annuity]
		method = "pooled"
		start = 2023-01-01
		hurdle = 0.04
		payments_per_year = 4
		[funds.pension]
		method = "hurdle"
		start = 2023-01-01
		hurdle = 0.04
		` + rapid.SampledFrom(designs).Draw(t, "design")
}

var wildEvents = []string{
	"accrual fund=BENEFIT member=WHO amount=50", "accrual fund=BENEFIT member=WHO amount=20 cost=900", "purchase fund=BENEFIT member=WHO amount=3000",
	"contribution fund=savings member=WHO amount=5000", "contribution fund= member=WHO amount=999.99",
	"exchange fund=FUND to_fund=FUND member=WHO share=0.5", "exchange fund=FUND to_fund=FUND member=WHO amount=700",
	"retire fund=BENEFIT member=WHO form=FORM", "retire fund=FUND to_fund=BENEFIT member=WHO form=FORM share=0.6",
	"adjustment fund=FUND member=WHO units=-3", "adjustment fund=FUND member=WHO units=4", "disbursement fund=savings member=WHO amount=100",
	"death member=WHO", "valuation fund=BENEFIT", "benefit_payment fund=BENEFIT member=WHO amount=10", "recovery fund=BENEFIT member=WHO amount=5",
	"lump_sum fund=BENEFIT member=WHO amount=800", "lump_sum fund=BENEFIT member=WHO amount=90 units=1",
	"member member=WHO birth_date=1959-07-31",
}

type wild struct {
	*books
	r    *rapid.T
	day  events.Date
	refs []string
}

func newWild(t *rapid.T) *wild {
	w := &wild{books: newBooks(t, wildPlan(t)), r: t, day: events.NewDate(2023, time.January, 1)}
	w.do(`member date=2023-01-01 member=A birth_date=1955-02-28 beneficiary=B allocation=savings=50%;annuity=50%
		member date=2023-01-01 member=B birth_date=1960-02-29 beneficiary=A allocation=pension=100%
		member date=2023-01-01 member=C birth_date=1958-06-15 beneficiary=A allocation=savings=100%
		opening date=2023-01-01 member=A units=100 cost=15000 form=joint-60 ref=opening
		opening date=2023-01-01 amount=100000
		opening date=2023-01-01 fund=fixed amount=100000
		accrual date=2023-01-01 fund=annuity member=C amount=1000
		contribution date=2023-01-01 fund=annuity amount=60000`)
	w.refs = []string{"opening"}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(w.story())
		}
	})
	return w
}

func (w *wild) event(date events.Date) string {
	words := strings.Fields(rapid.SampledFrom(wildEvents).Draw(w.r, "event"))
	for i, word := range words {
		name, blank, _ := strings.Cut(word, "=")
		if choices := map[string][]string{
			"BENEFIT": {"pension", "annuity", "fixed"}, "FUND": {"pension", "savings", "annuity", "fixed"},
			"WHO": {"A", "B", "C"}, "FORM": {"life", "joint-50", "certain-0.5"},
		}[blank]; choices != nil {
			words[i] = name + "=" + rapid.SampledFrom(choices).Draw(w.r, name)
		}
	}
	w.refs = append(w.refs, fmt.Sprint("r", len(w.refs)))
	return fmt.Sprintf("%s date=%v ref=%s", strings.Join(words, " "), date, w.refs[len(w.refs)-1])
}

// story gives the log as lines that a test could post.
func (w *wild) story() string {
	var text strings.Builder
	for i := range w.log {
		r := &w.log[i]
		fmt.Fprintf(&text, "\n%d: %v", r.Seq, r.Type)
		for _, field := range events.Fields()[events.FieldDate:] {
			if value := r.Get(field); value != "" {
				fmt.Fprintf(&text, " %v=%s", field, value)
			}
		}
	}
	return text.String()
}

// try posts what may well be refused.
func (w *wild) try(batch []events.Event) bool {
	err := w.admit(batch)
	if _, refused := errors.AsType[*events.Refusal](err); err != nil && !refused {
		w.t.Fatal(err)
	}
	return err == nil
}

func (w *wild) step() {
	switch rapid.IntRange(0, 9).Draw(w.r, "step") {
	case 0, 1:
		w.day += events.Date(rapid.IntRange(0, 200).Draw(w.r, "days"))
		w.try(w.lines(fmt.Sprintf("market_change date=%v amount=%d\nmarket_change date=%[1]v fund=fixed amount=0\n"+
			"market_change date=%[1]v fund=annuity amount=900\nmarket_change date=%[1]v fund=savings amount=0\nstrike date=%[1]v fund=",
			w.day, rapid.IntRange(-9000, 9000).Draw(w.r, "gain"))))
		w.day++
	case 2:
		if payments, _, err := w.folded.PayRun(w.day, ""); err == nil && payments != nil {
			w.pay(w.day.String())
		}
	case 3:
		at := rapid.IntRange(0, len(w.refs)-1).Draw(w.r, "reversed")
		if w.try(w.lines("reversal reverses="+w.refs[at])) && len(w.refs) > 1 {
			w.refs[at] = "gone"
		} else if len(w.refs) == 1 {
			w.refs[0] = "gone"
		}
	default:
		w.try(w.lines(w.event(w.day + events.Date(rapid.IntRange(-60, 40).Draw(w.r, "offset")))))
	}
}

// figures gives every report as text.
func figures(t rapid.TB, s *projections.State) string {
	digest, digestErr := s.Digest()
	pensions, pensionsErr := s.Pensions("", "")
	valuations, valuationsErr := s.Valuations("")
	must(t, errors.Join(digestErr, pensionsErr, valuationsErr, s.Check()))
	return fmt.Sprint(digest, pensions, valuations)
}

func (w *wild) replay(asOf events.Date) *projections.State {
	fold := projections.New(asOf).Fold()
	for i := range w.log {
		must(w.t, fold.Apply(&w.log[i], &w.log[max(w.log[i].Target, 1)-1]))
	}
	return fold.State()
}

func (w *wild) asOf(date events.Date) string {
	books := w.replay(date)
	holdings, holdingsErr := books.Holdings("", "")
	positions, positionsErr := books.Liabilities("")
	must(w.t, errors.Join(holdingsErr, positionsErr))
	return fmt.Sprint(holdings, positions)
}

// Each batch is held against its own fold, and the invariants, as it is posted.
func TestAnyLivesReplay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		closed := map[events.Date]string{}
		var dates []events.Date
		for range rapid.IntRange(10, 60).Draw(t, "steps") {
			before := w.folded
			seen := figures(t, w.folded)
			day := w.day
			w.step()
			if figures(t, before) != seen {
				t.Fatal("a later batch changed earlier books")
			}
			if values, _ := w.folded.Values("pension"); day != w.day && len(values) > 0 && values[len(values)-1].Date == w.day-1 {
				closed[w.day-1] = w.asOf(w.day - 1)
				dates = append(dates, w.day-1)
			}
		}
		if figures(t, w.replay(0)) != figures(t, w.folded) {
			t.Fatal("a replay in one go gives other figures")
		}
		for _, date := range dates {
			if now := w.asOf(date); now != closed[date] {
				t.Fatalf("the books as of %v have changed since they were closed:\nwere %s\n are %s", date, closed[date], now)
			}
		}
	})
}

func TestAnOpenLifeEventReversesToNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		for range rapid.IntRange(5, 30).Draw(t, "steps") {
			w.step()
		}
		without := *w
		without.books = &books{t: t, folded: w.folded, log: slices.Clone(w.log)}
		if !w.try(w.lines(w.event(w.day))) || !w.try(w.lines("reversal reverses="+w.refs[len(w.refs)-1])) {
			return
		}
		var after [2]string
		for i, b := range []*wild{w, &without} {
			for _, fund := range []string{"savings", "fixed", "annuity", "pension"} {
				b.try(b.lines(fmt.Sprintf("strike date=%v fund=%s force=test", w.day+50, fund)))
			}
			digest, err := b.folded.Digest()
			must(t, err)
			after[i] = digest.String()
		}
		if after[0] != after[1] {
			t.Fatal("the reversed event has left a mark")
		}
	})
}
