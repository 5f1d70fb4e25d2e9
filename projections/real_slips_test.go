package projections_test

import (
	"encoding/csv"
	"errors"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// tspSeries are the Thrift Savings Plan's funds, in the order of its files' columns.
var tspSeries = strings.Fields("LInc L2025 L2030 L2035 L2040 L2045 L2050 L2055 L2060 L2065 G F C S I")

// tspPrices has each date's rows of prices, of which a file that is kept by hand may have several.
type tspPrices map[events.Date][]map[string]events.Decimal

func readTSP(t *testing.T, name, dateLayout string, dateColumn int, series []string) tspPrices {
	t.Helper()
	text, err := os.ReadFile("../../shared/data/prices/" + name)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("%s is absent; it is other people's material, and not in the repository", name)
	}
	must(t, err)
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.FieldsPerRecord = -1
	rows, err := reader.ReadAll()
	must(t, err)
	prices := tspPrices{}
	for _, row := range rows[1:] {
		day, err := time.Parse(dateLayout, row[dateColumn])
		if err != nil {
			continue
		}
		figures := map[string]events.Decimal{}
		for i, cell := range slices.Delete(row, dateColumn, dateColumn+1) {
			if price, _ := events.ParseDecimal(strings.TrimSpace(cell)); price.Sign() > 0 {
				figures[series[i]] = price
			}
		}
		date := events.NewDate(day.Date())
		prices[date] = append(prices[date], figures)
	}
	return prices
}

// A slipTrial prices one fund, which holds every series, from the file that was kept by hand.
type slipTrial struct {
	t     *testing.T
	books *projections.State

	caught, missed, falseAlarms []string
}

// post reports whether a batch is accepted.
func (s *slipTrial) post(batch ...events.Event) bool {
	admission, err := s.books.Admit(projections.Proposal{Batch: &events.Batch{Events: batch, Late: "a trial"}, Today: events.MaxDate})
	if err == nil {
		s.books = admission.State
	}
	return err == nil
}

func priceEvents(day events.Date, source string, rows ...map[string]events.Decimal) (batch []events.Event) {
	for _, row := range rows {
		for _, name := range slices.Sorted(maps.Keys(row)) {
			batch = append(batch, events.Event{Type: events.Price, Date: day, Security: name, Price: row[name], Source: source})
		}
	}
	return batch
}

// hasSlip reports whether a day's rows lack its prices, or have one that the reference does not.
func hasSlip(rows []map[string]events.Decimal, right map[string]events.Decimal) bool {
	for _, row := range rows {
		for name, price := range right {
			if row[name].Given() && row[name].Cmp(price) != 0 {
				return true
			}
		}
	}
	return len(rows) == 0
}

// day posts a day's prices and strikes. After an alarm it puts any slip right, as an office would.
func (s *slipTrial) day(day events.Date, byHand tspPrices, right map[string]events.Decimal, secondSource bool) {
	var batch []events.Event
	for dated := s.books.Closed("all") + 1; dated <= day; dated++ {
		batch = append(batch, priceEvents(dated, "by hand", byHand[dated]...)...)
	}
	if secondSource {
		batch = append(priceEvents(day, "reference", right), batch...)
	}
	for _, name := range slices.Sorted(maps.Keys(right)) {
		if len(byHand[day]) == 0 || byHand[day][0][name].Given() {
			batch = append(batch, events.Event{Type: events.Position, Date: day, Fund: "all", Security: name, Quantity: decimal(s.t, "1000")})
		}
	}
	strike := events.Event{Type: events.Strike, Date: day, Fund: "all"}
	slipped := hasSlip(byHand[day], right)
	if s.post(append(batch, strike)...) {
		// With a second source, a day that the file lacks is priced from that.
		if slipped && (!secondSource || len(byHand[day]) > 0) {
			s.missed = append(s.missed, day.String())
		}
		return
	}
	if slipped {
		s.caught = append(s.caught, day.String())
	} else {
		s.falseAlarms = append(s.falseAlarms, day.String())
	}
	strike.Force = "checked"
	batch = slices.DeleteFunc(batch, func(e events.Event) bool { return e.Type == events.Price })
	if !s.post(slices.Concat(batch, priceEvents(day, "by hand", right), []events.Event{strike})...) {
		s.t.Fatalf("%v cannot be struck on the right prices", day)
	}
}

func decimal(t *testing.T, text string) events.Decimal {
	t.Helper()
	number, err := events.ParseDecimal(text)
	must(t, err)
	return number
}

// A slip is a business day whose prices are absent from the file that was kept by hand, or differ
// from two other copies of the plan's prices. docs/reference/pricing.md has these counts.
func TestTheChecksOnRealSlips(t *testing.T) {
	t.Parallel()
	byHand := readTSP(t, "tsp-with-errors.csv", "1/2/2006", 0, tspSeries)
	core := readTSP(t, "tsp-daily.csv", time.DateOnly, 5, tspSeries[10:])
	export := readTSP(t, "tsp-export-2022.csv", time.DateOnly, 0, tspSeries)
	last := slices.Max(slices.Collect(maps.Keys(byHand)))
	days := slices.DeleteFunc(slices.Sorted(maps.Keys(core)), func(day events.Date) bool { return day > last })
	for _, c := range []struct {
		name, terms                 string
		secondSource                bool
		caught, missed, falseAlarms int
	}{
		{name: "one source", terms: "price_tolerance = '10%'", caught: 10, missed: 5, falseAlarms: 6},
		{name: "one source and a tight tolerance", terms: "price_tolerance = '2%'", caught: 12, missed: 3, falseAlarms: 682},
		{name: "two sources", terms: "source_tolerance = '0.1%'", secondSource: true, caught: 5, missed: 3},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			plan, err := config.ParsePlan("plan.toml", []byte("name = 'Slips'\n[funds.all]\nmethod = 'accumulation'\nstart = "+days[0].String()+
				"\nmax_price_age = 0\nhold_unchanged = true\n"+c.terms))
			must(t, err)
			s := &slipTrial{t: t, books: projections.New(0)}
			s.post(events.Event{Type: events.Terms, Date: days[0], Plan: &plan})
			for _, day := range days {
				right := map[string]events.Decimal{}
				for _, row := range slices.Concat(export[day], core[day]) {
					maps.Copy(right, row)
				}
				s.day(day, byHand, right, c.secondSource)
			}
			t.Logf("in %d days it caught %v, missed %v, and had %d false alarms", len(days), s.caught, s.missed, len(s.falseAlarms))
			if len(s.caught) != c.caught || len(s.missed) != c.missed || len(s.falseAlarms) != c.falseAlarms {
				t.Errorf("want %d caught, %d missed and %d false alarms", c.caught, c.missed, c.falseAlarms)
			}
		})
	}
}
