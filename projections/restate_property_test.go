package projections_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
)

// A custodied ledger has a custodian, whose figure follows the ledger's real cash.
type custodied struct {
	*books
	cents int64
}

func cents(amount events.Money) int64 {
	whole, _ := new(big.Int).SetString(strings.Replace(amount.Show(2).String(), ".", "", 1), 10)
	return whole.Int64()
}

func money(cents int64) string { return big.NewRat(cents, 100).FloatString(2) }

// close grows the cash, strikes on a figure that may be out by some thousandths, and
// returns the events that correct that.
func (c *custodied) close(date events.Date, growth, keyed int64) (correction string) {
	c.cents = c.cents * growth / 1000
	wrong := c.cents * keyed / 1000
	c.do(fmt.Sprintf("market_value date=%v amount=%s ref=%[1]v\nstrike date=%[1]v", date, money(wrong)))
	correction = fmt.Sprintf("reversal reverses=%v\nmarket_value date=%[1]v amount=%s", date, money(c.cents))
	c.cents += cents(c.lastValue("pension").Assets) - wrong
	return correction
}

func (c *custodied) makeGood() {
	for _, e := range c.restate().Events {
		c.cents += cents(e.Amount)
	}
	c.books.makeGood()
}

func near[Kind any](a, b events.Number[Kind], within string) bool {
	limit, _ := events.ParseDecimal(within)
	return events.Decimal(a.Sub(b).Abs()).Cmp(limit) <= 0
}

// One ledger gets wrong prices, late orders and mistaken ones, and has them corrected
// and made good at random times. The other gets the truth on time.
func TestMakingGoodMatchesALedgerWithNoErrors(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var ledgers [2]*custodied
		for i := range ledgers {
			ledgers[i] = &custodied{newBooks(t, savingsPlan), 300_000_00}
			ledgers[i].do("opening date=2023-01-01 amount=300000\nopening date=2023-01-01 member=A units=10000\n" +
				"opening date=2023-01-01 member=B units=10000\nopening date=2023-01-01 member=C units=10000")
		}
		right := ledgers[0]
		wrong := ledgers[1]
		date := events.NewDate(2023, time.January, 1)
		var corrections []string
		for days := rapid.IntRange(2, 12).Draw(t, "days"); days > 0 || len(corrections) > 0; days, date = days-1, date+1 {
			for len(corrections) > 0 && (days <= 0 || rapid.Bool().Draw(t, "corrects")) {
				wrong.do(corrections[0])
				corrections = corrections[1:]
			}
			if rapid.IntRange(0, 3).Draw(t, "makes good") == 0 {
				wrong.makeGood()
			}
			for i := range rapid.IntRange(0, 3*max(min(days, 1), 0)).Draw(t, "orders") {
				order := fmt.Sprintf("%s date=%v member=%s amount=%s ref=%[2]v-%[5]d", rapid.SampledFrom([]string{"contribution", "disbursement"}).Draw(t, "type"),
					date, rapid.SampledFrom([]string{"A", "B", "C"}).Draw(t, "member"), money(rapid.Int64Range(1, 1500_00).Draw(t, "cents")), i)
				switch rapid.IntRange(0, 4).Draw(t, "fate") {
				case 0:
					right.do(order)
					corrections = append(corrections, order)
				case 1:
					wrong.do(order)
					corrections = append(corrections, fmt.Sprintf("reversal reverses=%v-%d", date, i))
				default:
					right.do(order)
					wrong.do(order)
				}
			}
			growth := rapid.Int64Range(950, 1060).Draw(t, "growth")
			keyed := int64(1000)
			if days > 0 && rapid.Bool().Draw(t, "mistyped") {
				keyed = rapid.Int64Range(800, 1250).Draw(t, "keyed")
			}
			right.close(date, growth, 1000)
			if correction := wrong.close(date, growth, keyed); keyed != 1000 {
				corrections = append(corrections, correction)
			}
		}
		wrong.makeGood()
		right.close(date, 1010, 1000)
		wrong.close(date, 1010, 1000)
		want, wantErr := right.folded.Holdings("", "")
		got, gotErr := wrong.folded.Holdings("", "")
		must(t, errors.Join(wantErr, gotErr))
		for i := range want {
			if !near(got[i].Units, want[i].Units, "0.001") || !near(got[i].Value, want[i].Value, "0.10") {
				t.Fatalf("got %v\nwant %v", got, want)
			}
		}
		if found := wrong.restate(); len(found.Events) > 0 {
			t.Fatalf("after a further strike, more is due: %+v", found.Members)
		}
	})
}

func TestBenefitFundsComeBackToALedgerWithNoErrors(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plan := "name = 'P'\n[basis]\ntable = 'sult'\n[funds.pension]\nstart = 2023-01-01\nhurdle = 0.04\nmethod = " +
			rapid.SampledFrom([]string{"'hurdle'", "'hurdle'\nreturn = 'balanced'", "'hurdle'\nreturn = 'dietz'", "'smith-mckelvey'", "'pooled'"}).Draw(t, "method")
		right := newBooks(t, plan)
		wrong := newBooks(t, plan)
		date := events.NewDate(2023, time.January, 1)
		assets := 900_000
		both := func(format string, args ...any) {
			right.do(fmt.Sprintf(format, args...))
			wrong.do(fmt.Sprintf(format, args...))
		}
		both(people + "\nopening date=2023-01-01 amount=900000\nopening date=2023-01-01 member=B units=6000 cost=900000")
		var corrections []string
		for range rapid.IntRange(1, 5).Draw(t, "periods") {
			paid := rapid.IntRange(0, 50_000).Draw(t, "paid")
			both("accrual date=%v member=C amount=%d\ncontribution date=%v amount=%d\npurchase date=%[1]v member=B amount=7000", date+5, paid/150, date+20, paid)
			date += 40
			assets = (assets + paid) * rapid.IntRange(90, 110).Draw(t, "growth") / 100
			right.do(fmt.Sprintf("market_value date=%v amount=%d\nstrike date=%[1]v", date, assets))
			wrong.do(fmt.Sprintf("market_value date=%v amount=%d ref=%[1]v\nstrike date=%[1]v", date, assets*rapid.IntRange(90, 110).Draw(t, "keyed")/100))
			corrections = append(corrections, fmt.Sprintf("reversal reverses=%v\nmarket_value date=%[1]v amount=%d", date, assets))
			assets += 7000
		}
		wrong.do(strings.Join(corrections, "\n"))
		for range 2 {
			wrong.makeGood()
			date += 10
			both("market_value date=%v amount=%d\nstrike date=%[1]v", date, assets)
		}
		got := wrong.lastValue("pension")
		want := right.lastValue("pension")
		if !near(got.UnitValue, want.UnitValue, "0.000001") || !near(got.Units, want.Units, "0.0001") || !near(got.Liability, want.Liability, "0.15") {
			t.Fatalf("got %+v\nwant %+v", got, want)
		}
		if found := wrong.restate(); len(found.Events) > 0 {
			t.Fatalf("more is due: %+v", found.Events)
		}
	})
}

func TestAnyLivesAreMadeGoodOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		w.do("opening date=2023-01-01 fund=savings amount=50000\nopening date=2023-01-01 fund=savings member=Z units=50000") // so late units are worth something
		for range rapid.IntRange(10, 60).Draw(t, "steps") {
			w.step()
		}
		w.makeGood()
		for range 10 {
			w.step()
		}
		w.makeGood()
	})
}

// corrects reports whether an event changes the past. A new birth date corrects the old one.
func corrects(r events.Record) bool {
	return r.Late != "" || r.BirthDate != 0 || r.Type == events.Correction
}

// A reversal makes the restatement run, and one of an open event must find nothing.
func TestLivesWithNothingLateNeedNoRestating(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		w.do("dividend date=2023-01-01 amount=1 ref=open\nreversal reverses=open")
		for range rapid.IntRange(10, 60).Draw(t, "steps") {
			folded := w.folded
			size := len(w.log)
			w.step()
			if slices.ContainsFunc(w.log[size:], corrects) {
				w.folded = folded
				w.log = w.log[:size]
			}
		}
		if found := w.restate(); len(found.Values)+len(found.Events) > 0 {
			t.Fatalf("found %+v", found)
		}
	})
}
