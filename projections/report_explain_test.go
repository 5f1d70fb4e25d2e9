package projections_test

import (
	"context"
	"fmt"
	"regexp"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/replay"
)

// A calculator knows only what a person's would: numbers, operators and brackets.
type calculator struct {
	t    rapid.TB
	keys []string
}

var (
	keys      = regexp.MustCompile(`-?[\d.]+|min|max|\S`)
	digits    = apd.BaseContext.WithPrecision(24)
	operators = []map[string]func(d, x, y *apd.Decimal) (apd.Condition, error){
		{"+": digits.Add, "−": digits.Sub}, {"×": digits.Mul, "/": digits.Quo}, {"^": digits.Pow},
	}
)

func (c *calculator) press() (key string) {
	key = c.keys[0]
	c.keys = c.keys[1:]
	return key
}

func (c *calculator) at(level int) *apd.Decimal {
	if level < len(operators) {
		x := c.at(level + 1)
		for len(c.keys) > 0 && operators[level][c.keys[0]] != nil {
			operation := operators[level][c.press()]
			_, err := operation(x, x, c.at(level+1))
			must(c.t, err)
		}
		return x
	}
	key := c.press()
	switch key {
	case "(", ",":
		x := c.at(0)
		if c.keys[0] == ")" {
			c.press()
		}
		return x
	case "min", "max":
		x := c.at(level)
		y := c.at(level)
		if x.Cmp(y) < 0 == (key == "min") {
			return x
		}
		return y
	default:
		x, _, err := apd.NewFromString(key)
		must(c.t, err)
		return x
	}
}

// checkWorking repeats each step of each strike.
func (b *books) checkWorking() {
	values, err := b.folded.Values("")
	must(b.t, err)
	log := b.stored()
	for _, v := range values {
		e, err := replay.Explain(context.Background(), log, 0, v.Fund, v.Date)
		must(b.t, err)
		published := ""
		for _, step := range e.Steps {
			if step.Name == "V" {
				published = step.Result
			}
			if step.Figures == "" {
				continue
			}
			// The figures are shown to 12 places, and the largest is under a million.
			c := calculator{b.t, keys.FindAllString(step.Figures+" − ("+step.Result+")", -1)}
			if gap := c.at(0); len(c.keys) > 0 || gap.Abs(gap).Cmp(apd.New(1, -5)) > 0 {
				b.t.Fatalf("fund %s, %v: %+v is out by %v", v.Fund, v.Date, step, gap)
			}
		}
		if published != v.UnitValue.String() {
			b.t.Fatalf("fund %s, %v: the working ends at %q, but %v was published", v.Fund, v.Date, published, v.UnitValue)
		}
	}
}

func TestEveryStepOfAnyLivesChecks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		for range rapid.IntRange(10, 30).Draw(t, "steps") {
			w.step()
		}
		w.checkWorking()
	})
}

func TestEveryStepOfEachMethodChecks(t *testing.T) {
	for _, terms := range []string{
		"method = 'hurdle'", "method = 'hurdle'\nreturn = 'balanced'\ninterest = 'simple'", "method = 'hurdle'\nreturn = 'dietz'\nadjustment = 'difference'",
		"method = 'hurdle'\nreturn = 'index'\ninitial_index = 100\ndamping_years = 2", "method = 'smith-mckelvey'\nk = 0.5", "method = 'pooled'", "method = 'fixed'",
	} {
		b := newBooks(t, `name = "P"
			year_start = "07-01"
			[funds.savings]
			method = "accumulation"
			start = 2023-01-01
			dividends = "units"
			fee = 0.02
			market_value_includes_orders = true
			market_value_includes_fees = true
			[funds.pension]
			start = 2023-01-01
			hurdle = 0.04
			`+terms)
		b.do("opening date=2023-01-01 amount=9000\nopening date=2023-01-01 member=A units=100 cost=12000\n" +
			"opening date=2023-01-01 fund=savings amount=500\nopening date=2023-01-01 fund=savings member=A units=500")
		for i, assets := range []int{9900, 8700} {
			b.do(fmt.Sprintf(`contribution date=%[1]d-02-10 amount=700
				benefit_payment date=%[1]d-03-01 amount=300
				market_change date=%[1]d-04-15 amount=-120
				accrual date=%[1]d-05-05 member=A amount=3 cost=400
				dividend date=%[1]d-08-01 amount=90
				dividend date=%[1]d-08-01 fund=savings amount=9
				contribution date=%[1]d-09-01 fund=savings member=A amount=50
				market_value date=%[1]d-12-31 fund=savings amount=640
				index date=%[1]d-12-31 amount=%[3]d
				market_value date=%[1]d-12-31 amount=%[2]d
				strike date=%[1]d-12-31 fund=`, 2023+i, assets, assets/90))
		}
		b.checkWorking()
	}
}
