package projections_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// examplePlan opens books on a plan of examples/plans. With a start, every fund begins then.
func examplePlan(t *testing.T, name, start string) *books {
	t.Helper()
	text, err := os.ReadFile("../examples/plans/" + name + ".toml")
	must(t, err)
	if start != "" {
		text = regexp.MustCompile(`(?m)^start = .*`).ReplaceAll(text, []byte("start = "+start))
	}
	return newBooks(t, string(text))
}

// published returns each row of a real plan's figures, by its column names.
func published(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	path = "../../shared/data/plans/" + path
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("%s is absent; it is other people's material, and not in the repository", path)
	}
	must(t, err)
	lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	must(t, err)
	for _, cells := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = cells[i]
		}
		rows = append(rows, row)
	}
	if rows == nil {
		t.Fatalf("%s has no rows", path)
	}
	return rows
}

func float(t *testing.T, figure string) float64 {
	t.Helper()
	n, err := strconv.ParseFloat(figure, 64)
	must(t, err)
	return n
}

func day(t *testing.T, text string) events.Date {
	t.Helper()
	date, err := events.ParseDate(text)
	must(t, err)
	return date
}

// strikeWithReturn strikes a fund whose assets have just earned a return.
func (b *books) strikeWithReturn(fund events.FundID, date string, earned float64) {
	b.t.Helper()
	gain := math.Round(float64(cents(b.position(fund).Assets)) * earned)
	b.do(fmt.Sprintf("market_change fund=%[1]s date=%[2]s amount=%.2[3]f\nstrike fund=%[1]s date=%[2]s", fund, date, gain/100))
}

// payments posts a pay run, and returns its events.
func (b *books) payments(date events.Date) []events.Event {
	b.t.Helper()
	run, _, err := b.folded.PayRun(date, "")
	must(b.t, err)
	if run != nil {
		must(b.t, b.admit(run))
	}
	return run
}

func (b *books) pensionOf(fund events.FundID, member events.MemberID) projections.Pension {
	b.t.Helper()
	pensions, err := b.folded.Pensions(fund, member)
	must(b.t, err)
	return pensions[0]
}

// A declaredYear is a year's return and the change that was declared for it, in percent.
type declaredYear struct {
	year           int
	earned, change float64
}

// annuityOn works out Wisconsin's rule on its own: what a pension of 1,000 pays on a day.
func annuityOn(due, began time.Time, years []declaredYear, core bool) float64 {
	const first = 1000.0
	pension := first
	for _, y := range years {
		if due.Before(time.Date(y.year+1, time.May, 1, 0, 0, 0, 0, time.UTC)) {
			break
		}
		months := min(max(12*(y.year-began.Year())+13-int(began.Month()), 0), 12)
		switch {
		case core:
			pension = max(pension*(1+y.change/100*float64(months)/12), first)
		case began.Before(time.Date(y.year+1, time.May, 1, 0, 0, 0, 0, time.UTC)):
			pension *= 1 + y.change/100
		}
	}
	return pension
}

// payWisconsin starts two pensions a year and checks every payment. It returns how many were held at their floor.
func payWisconsin(t *testing.T, fund events.FundID, years []declaredYear) (atFloor int) {
	t.Helper()
	start := fmt.Sprint(years[0].year, "-01-01")
	b := examplePlan(t, "wisconsin", start)
	in := func(format string, args ...any) { // so that every line is of this fund
		b.do(strings.ReplaceAll(fmt.Sprintf(format, args...), " date=", " fund="+string(fund)+" date="))
	}
	b.do(fmt.Sprintf("member date=%s member=Rest birth_date=%d-01-01", start, years[0].year-30))
	in("opening date=%[1]s amount=200000000\nopening date=%[1]s member=Rest amount=7000000\nvaluation date=%[1]s", start)
	began := map[events.MemberID]time.Time{}
	checked := 0
	pay := func(date string) {
		for _, e := range b.payments(day(t, date)) {
			want := annuityOn(e.Due.Time(), began[e.Member], years, fund == "core")
			if math.Abs(float(t, e.Amount.String())-want) > 0.010001 { // payments are rounded down, from a rounded pension value
				t.Fatalf("%s is paid %v for %v, want %.4f", e.Member, e.Amount, e.Due, want)
			}
			if want == 1000 && annuityOn(e.Due.Time(), began[e.Member], years, false) < 1000 {
				atFloor++
			}
			checked++
		}
	}
	for _, y := range years {
		for _, month := range []int{2 + y.year%2*4, 9 + y.year%3} {
			date := fmt.Sprintf("%d-%02d-01", y.year, month)
			id := events.MemberID("R" + date)
			began[id] = day(t, date).Time()
			b.do(fmt.Sprintf("member date=%s member=%s birth_date=%d-%02d-01", date, id, y.year-65, month))
			in("accrual date=%[1]s member=%[2]s amount=1000\nretire date=%[1]s member=%[2]s", date, id)
		}
		pay(fmt.Sprint(y.year, "-12-01"))
		b.strikeWithReturn(fund, fmt.Sprint(y.year, "-12-31"), y.earned/100)
		in("declaration date=%d-03-15 rate=%.4f force=published", y.year+1, y.change/100)
	}
	pay(fmt.Sprint(years[len(years)-1].year+1, "-06-01"))
	if checked < 10*len(years)*len(years) {
		t.Errorf("only %d payments were checked", checked)
	}
	return atFloor
}

// publishedYears returns the last unbroken run of a file's years.
func publishedYears(t *testing.T, path string) (years []declaredYear) {
	t.Helper()
	for _, row := range published(t, path) {
		y := declaredYear{int(float(t, row["year"])), float(t, row["investment_return_pct"]), float(t, row["annuity_adjustment_pct"])}
		if years != nil && y.year != years[len(years)-1].year+1 {
			years = nil
		}
		years = append(years, y)
	}
	return years
}

func TestWisconsinsPublishedYears(t *testing.T) {
	t.Parallel()
	if payWisconsin(t, "core", publishedYears(t, "wisconsin/core.csv")) == 0 {
		t.Error("no pension was held at its floor")
	}
	payWisconsin(t, "variable", publishedYears(t, "wisconsin/variable.csv"))
}

func TestWisconsinsRulesOnOtherYears(t *testing.T) {
	t.Parallel()
	if payWisconsin(t, "core", []declaredYear{{2024, 12, 3.4}, {2025, -20, -4.5}, {2026, 2, -0.8}, {2027, 9, 0}, {2028, 18, 2.7}}) == 0 {
		t.Error("no pension was held at its floor")
	}
	payWisconsin(t, "variable", []declaredYear{{2024, 12, 6}, {2025, -20, -23}, {2026, 6, 0}})
}

func TestTheCarpentersPublishedAccruals(t *testing.T) {
	t.Parallel()
	b := examplePlan(t, "carpenters", "")
	accrues := func(year, contributions, want string) {
		t.Helper()
		id := "M" + year + contributions
		b.do(fmt.Sprintf("member date=2007-01-01 member=%[1]s birth_date=1970-01-01\naccrual fund=traditional date=%s-12-31 member=%[1]s pay=%[3]s", id, year, contributions))
		b.same("the pension of "+year, []string{b.pensionOf("traditional", events.MemberID(id)).Pension.String()}, want)
	}
	for _, row := range published(t, "carpenters/statement.csv")[1:] { // the first row sums up many years
		accrues(row["plan_year"], row["contributions"], row["monthly_benefit"])
	}
	example := published(t, "carpenters/examples.csv")[1]
	accrues("2010", example["input_a"], example["published"])

	// A million hours show what is left of each: 7.60 less 1.25, less the reserve's share, less 16.7%.
	for _, row := range published(t, "carpenters/reserve-surcharge.csv") {
		b.do(fmt.Sprintf("member date=2017-01-01 member=%[1]s birth_date=1970-01-01\naccrual fund=sustainable date=%[1]s member=%[1]s pay=7600000 hours=1000000", row["from"]))
		left := float(t, b.pensionOf("sustainable", events.MemberID(row["from"])).Pension.String()) / 8700
		b.same("what is left from "+row["from"], []string{fmt.Sprintf("%.4f", left)}, fmt.Sprintf("%.2f00", 6.35*(1-float(t, row["percent"])/100)*0.833))
	}
}

func TestTheCarpentersLagCapAndShoreUp(t *testing.T) {
	t.Parallel()
	b := examplePlan(t, "carpenters", "2020-01-01")
	b.do(`member date=2020-01-01 member=A birth_date=1955-01-01
		member date=2020-01-01 member=W birth_date=1980-01-01
		opening fund=sustainable date=2020-01-01 amount=1000000000000
		opening fund=sustainable date=2020-01-01 member=A amount=1000 form=life
		accrual fund=sustainable date=2020-07-01 member=W pay=15200 hours=2000`)
	b.same("2,000 hours at the published 4.95, times 0.87%", []string{b.pensionOf("sustainable", "W").Pension.String()}, "86.13")
	// 20% is capped at 6%. Then 0.936 / 1.04 is a fall of a tenth. Each is paid a year late.
	for i, year := range []struct {
		earned  float64
		shoreUp bool
		pension string
	}{{0.20, false, "1000.00"}, {-0.064, false, "1060.00"}, {0.04, true, "1060.00"}, {0.04, false, "954.00"}} {
		b.strikeWithReturn("sustainable", fmt.Sprint(2020+i, "-12-31"), year.earned)
		january := fmt.Sprint(2021+i, "-01-01")
		if year.shoreUp {
			b.do("shore_up fund=sustainable date=" + january)
		}
		run, _, err := b.folded.PayRun(day(t, january), "")
		must(t, err)
		b.same("the pension of "+january, []string{run[len(run)-1].Amount.String()}, year.pension)
	}
}

// crefMeasures strikes each business day about the end of March, and returns the year's adjustment.
func crefMeasures(t *testing.T, year int, change float64) (*books, projections.YearlyAdjustment) {
	t.Helper()
	start := fmt.Sprint(year-1, "-04-01")
	b := examplePlan(t, "cref", start)
	b.do(fmt.Sprintf(`member date=%[1]s member=A birth_date=%[2]d-04-01
		opening fund=stock-yearly date=%[1]s member=A amount=1000 form=life cost=1000000000
		opening fund=stock-yearly date=%[1]s amount=1000000000`, start, year-70))
	b.strikeWithReturn("stock-yearly", fmt.Sprint(year, "-03-26"), 1.04*(1+change)-1)
	for date := events.NewDate(year, time.March, 27); date < events.NewDate(year, time.April, 4); date++ {
		if weekday := date.Time().Weekday(); weekday != time.Saturday && weekday != time.Sunday {
			b.strikeWithReturn("stock-yearly", date.String(), 0)
		}
	}
	adjustments, err := b.folded.Adjustments("stock-yearly")
	must(t, err)
	if len(adjustments) != 1 {
		t.Fatalf("%d has the adjustments %v", year, adjustments)
	}
	return b, adjustments[0]
}

func TestCREFsPublishedMeasuringDays(t *testing.T) {
	t.Parallel()
	for _, row := range published(t, "cref/income-changes.csv") {
		b, made := crefMeasures(t, day(t, row["effective"]).Time().Year(), 0)
		b.same("the days", []string{short(made.Date, made.PaidFrom)}, row["measured"]+" "+row["effective"])
	}
}

func TestCREFPaysAprilAtTheOldRate(t *testing.T) {
	t.Parallel()
	b, made := crefMeasures(t, 2024, 0.10) // 31 March was a Sunday, and the Friday a holiday
	b.same("the days", []string{short(made.Date, made.PaidFrom)}, "2024-03-28 2024-05-01")
	run := b.payments(day(t, "2024-05-01"))
	april, may := run[len(run)-2].Amount.String(), float(t, run[len(run)-1].Amount.String())
	const years = 275.0/365 + 88.0/366 // of the hurdle, in two plan years
	if want := 1100 * math.Pow(1.04, 1-years); april != "1000.00" || math.Abs(may-want) > 0.01 {
		t.Errorf("April pays %s and May %.2f, want 1000.00 and %.2f", april, may, want)
	}
}

func TestNewYorksMonthsAreEqual(t *testing.T) {
	t.Parallel()
	b := examplePlan(t, "nyc-trs", "")
	b.do(`member date=2024-01-01 member=A birth_date=1954-01-01
		opening fund=annuity date=2024-01-01 amount=1000000000
		opening fund=annuity date=2024-01-01 member=A units=40 form=life cost=1000000000`)
	want := 25.0
	for month, earned := range []float64{0, 0, 0.021, -0.034, 0, 0.007, 0, 0.05, -0.01, 0, 0, 0.012} {
		b.strikeWithReturn("annuity", (events.NewDate(2024, time.Month(month+2), 1) - 1).String(), earned)
		want *= (1 + earned) / 1.003274 // the published factor, which is rounded
		if got := float(t, b.lastValue("annuity").UnitValue.String()); math.Abs(got-want) > 0.0006 {
			t.Errorf("month %d ends at %.3f, want %.4f", month+1, got, want)
		}
	}

	b.do("contribution fund=savings date=2024-01-31 member=A amount=100\nstrike fund=savings date=2024-01-31")
	b.strikeWithReturn("savings", "2024-02-29", 0.04)
	holdings, err := b.folded.Holdings("savings", "A")
	must(t, err)
	b.same("100 paid in at 25", []string{short(holdings[0].Units, holdings[0].UnitValue, holdings[0].Value)}, "4 26 104")
}

// buyLifetimePension has A, who turns an age on the plan's first day, buy a pension with 100,000.
func buyLifetimePension(t *testing.T, age int, form string) *books {
	t.Helper()
	b := examplePlan(t, "qsuper", "")
	b.do(fmt.Sprintf(`member date=2025-07-01 member=A birth_date=%d-07-02 beneficiary=S
		member date=2025-07-01 member=S birth_date=1964-01-01
		opening fund=account date=2025-07-01 amount=100000
		opening fund=account date=2025-07-01 member=A amount=100000
		retire fund=account date=2025-07-01 member=A to_fund=lifetime form=%s
		market_change fund=account date=2025-07-01 amount=0
		market_change fund=lifetime date=2025-07-01 amount=0
		strike fund= date=2025-07-01`, 2025-age, form))
	return b
}

func TestQSupersPublishedStartingRates(t *testing.T) {
	t.Parallel()
	for _, row := range published(t, "qsuper/starting-rates.csv") {
		for form, yearly := range map[string]string{"refund": row["single_from_2025_07"], "joint-100-refund": row["spouse_from_2025_07"]} {
			if yearly == "" {
				continue
			}
			b := buyLifetimePension(t, int(float(t, row["age"])), form)
			if got := float(t, b.pensionOf("lifetime", "A").Pension.String()); math.Abs(got-float(t, yearly)/26) > 0.01 {
				t.Errorf("%s at %s pays %.2f a fortnight, want %s a year", form, row["age"], got, yearly)
			}
		}
	}
}

func TestQSuperPaysTheMoneyBack(t *testing.T) {
	t.Parallel()
	for form, deaths := range map[string]string{
		"refund":           "death date=2025-10-10 member=A",
		"joint-100-refund": "death date=2025-10-10 member=A\ndeath date=2026-02-01 member=S",
	} {
		b := buyLifetimePension(t, 62, form)
		b.do(deaths)
		run := b.payments(day(t, "2026-03-01"))
		var pensions, back events.Money
		for _, e := range run {
			if e.Type == events.DeathBenefit {
				back = back.Add(e.Amount)
			} else {
				pensions = pensions.Add(e.Amount)
			}
		}
		// Seven fortnights at 6,686 a year, or fifteen at 6,233.
		want := map[string]string{"refund": "1800.05 98199.95", "joint-100-refund": "3595.95 96404.05"}
		b.same(form, []string{short(pensions, back)}, want[form])
	}
}
