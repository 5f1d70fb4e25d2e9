package projections_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
)

// survival is the chance of living from one exact age to another on the standard
// table, worked out apart from the ledger, with D linear between whole ages.
func survival(from, to, rate float64) float64 {
	d := func(age float64) float64 {
		return math.Pow(1+rate, -age) * math.Exp(-0.00022*age-0.0000027*(math.Pow(1.124, age)-1)/math.Log(1.124))
	}
	between := func(age float64) float64 {
		whole, part := math.Modf(age)
		return (1-part)*d(whole) + part*d(whole+1)
	}
	return between(to) / between(from) * math.Pow(1+rate, to-from)
}

func number(t rapid.TB, figure any) float64 {
	n, _ := rat(t, figure).Float64()
	return n
}

// A cohort run is a plan whose members are groups, so that a fraction of one can die.
type cohorts struct {
	*books
	r      *rapid.T
	rates  map[events.FundID]float64
	ages   map[events.MemberID]float64 // at the start of 2023
	months int                         // between pay days
	cents  float64                     // roundings so far, of up to a cent each
}

var cohortFunds = []events.FundID{"bonds", "pension"}

func TestAFundedPlanStaysFunded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := cohorts{r: t, rates: map[events.FundID]float64{}, ages: map[events.MemberID]float64{}, months: rapid.SampledFrom([]int{12, 12, 1}).Draw(t, "months")}
		plan := "name = 'Funded'\n[basis]\ntable = 'sult'\n"
		for _, fund := range cohortFunds {
			percent := rapid.IntRange(0, 7).Draw(t, "hurdle")
			c.rates[fund] = float64(percent) / 100
			plan += fmt.Sprintf("[funds.%s]\nmethod = 'hurdle'\nreturn = 'balanced'\nstart = 2023-01-01\nhurdle = '%d%%'\n"+
				"payments_per_year = %d\nvalue_places = 12\nunit_places = 9\n", fund, percent, 12/c.months)
		}
		c.books = newBooks(t, plan)
		for i := range 4 {
			id := events.MemberID(fmt.Sprint("M", i))
			year := rapid.IntRange(1950, 1970).Draw(t, "year")
			month := rapid.IntRange(1, 12).Draw(t, "month")
			day := rapid.IntRange(1, 28).Draw(t, "day")
			c.ages[id] = float64(2023-year) - float64(month-1)/12 - float64(day-1)/360
			c.do(fmt.Sprintf("member date=2023-01-01 member=%s birth_date=%d-%02d-%02d", id, year, month, day))
		}
		for year := range rapid.IntRange(1, 2+c.months/2).Draw(t, "years") {
			c.live(2023 + year)
			for _, fund := range cohortFunds {
				p := c.position(fund)
				slack := 0.01 * c.cents
				if c.months == 1 {
					// The reserve counts twelve equal months and the fund real days. They differ by
					// at most two days' interest on the payments, which are under 15% of the reserve.
					slack += 0.15 * c.rates[fund] * 2 / 365 * float64(year+1) * number(t, p.Liability)
				}
				if unfunded := number(t, p.Unfunded); math.Abs(unfunded) > slack {
					t.Fatalf("%v: fund %s owes %v, with %v unfunded; rounding allows %.2f", p.Date, fund, p.Liability, p.Unfunded, slack)
				}
			}
		}
	})
}

func (c *cohorts) choose(what string) (events.MemberID, events.FundID) {
	return events.MemberID(fmt.Sprint("M", rapid.IntRange(0, 3).Draw(c.r, what))), rapid.SampledFrom(cohortFunds).Draw(c.r, "fund")
}

func (c *cohorts) live(year int) {
	first := events.NewDate(year, 1, 1)
	for range 3 {
		id, fund := c.choose("accrues")
		c.do(fmt.Sprintf("accrual date=%v fund=%s member=%s amount=%d", first, fund, id, rapid.IntRange(100, 5000).Draw(c.r, "amount")))
		notice := strings.Fields(c.notices[0].Message)
		c.do(fmt.Sprintf("contribution date=%v fund=%s amount=%s", first, fund, notice[len(notice)-1]))
		c.cents++
	}
	id, fund := c.choose("retires")
	_ = c.admit(c.lines(fmt.Sprintf("retire date=%v fund=%s member=%s", first, fund, id))) // refused without deferred units
	for month := 0; month < 12; month += c.months {
		c.cents += float64(len(c.pay(events.NewDate(year, 1, 1).Time().AddDate(0, month, 0).Format("2006-01-02"))))
		last := events.NewDate(first.Time().AddDate(0, month+c.months, -1).Date())
		rows := c.expectedDeaths(last, float64(year-2023)+float64(month)/12)
		for _, fund := range cohortFunds {
			gain := number(c.t, c.position(fund).Assets) * float64(rapid.IntRange(-25, 30).Draw(c.r, "return")*c.months) / 1200
			rows += fmt.Sprintf("market_change date=%v fund=%s amount=%.2f\nvaluation date=%[1]v fund=%[2]s\n", last, fund, gain)
		}
		c.do(rows)
		if month+c.months == 12 {
			id, from := c.choose("exchanges")
			to := map[events.FundID]string{"bonds": "pension", "pension": "bonds"}[from]
			_ = c.admit(c.lines(fmt.Sprintf("exchange date=%v fund=%s to_fund=%s member=%s share=0.%d", last, from, to, id, rapid.IntRange(1, 9).Draw(c.r, "tenths"))))
			c.cents += 2
		}
		c.do(fmt.Sprintf("strike date=%v fund=", last))
	}
}

func (c *cohorts) expectedDeaths(last events.Date, elapsed float64) (rows string) {
	holdings, err := c.folded.Holdings("", "")
	must(c.t, err)
	for _, h := range holdings {
		age := c.ages[h.Member] + elapsed
		dying := 1 - survival(age, age+float64(c.months)/12, c.rates[h.Fund])
		rows += fmt.Sprintf("adjustment date=%v fund=%s member=%s units=%.9f\n", last, h.Fund, h.Member, -dying*number(c.t, h.Units))
	}
	return rows
}
