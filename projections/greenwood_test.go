package projections_test

import (
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// From J. A. Greenwood's discussion in Transactions of the Society of Actuaries 4
// (1952). Table 1 has deaths in a million at ages 63 to 74 in 1953, and the factor
// by which each falls in a year.
var (
	greenwoodDeaths = map[string][]int64{
		"male":   {21967, 23760, 25972, 28588, 31567, 34881, 38502, 42399, 46567, 50958, 55541, 60288},
		"female": {11712, 12194, 13113, 14495, 16379, 18819, 21872, 25578, 29959, 34943, 40375, 45974},
	}
	greenwoodFactors = []int64{9886, 9888, 9890, 9893, 9896, 9899, 9902, 9905, 9909, 9913, 9917, 9921}
)

func rat(t rapid.TB, figure any) *big.Rat {
	t.Helper()
	r, ok := new(big.Rat).SetString(fmt.Sprint(figure))
	if !ok {
		t.Fatalf("%v is no number", figure)
	}
	return r
}

func TestGreenwoodsPooledFunds(t *testing.T) {
	const table = "../../shared/data/mortality/t806.xml"
	if _, err := os.Stat(table); err != nil {
		t.Skipf("%s is absent; it is other people's material, and not in the repository", table)
	}
	for _, test := range []struct {
		name, sexes string
		entries     int
		want        string // for 1954 to 1965
	}{
		{"Table 2", "male", 1, "1.0074 1.0145 1.0215 1.0285 1.0359 1.0436 1.0519 1.0608 1.0702 1.0802 1.0908 1.1016"},
		{"Table 2", "female", 1, "1.0046 1.0082 1.0111 1.0136 1.0161 1.0190 1.0229 1.0282 1.0355 1.0453 1.0580 1.0736"},
		{"Table 2", "male female", 1, "1.0059 1.0111 1.0158 1.0203 1.0249 1.0299 1.0357 1.0425 1.0507 1.0606 1.0724 1.0862"},
		{"Table 3", "male", 12, "1.0074 1.0145 1.0214 1.0282 1.0348 1.0414 1.0479 1.0543 1.0607 1.0671 1.0734 1.0795"},
		{"Table 3", "female", 12, "1.0046 1.0086 1.0122 1.0154 1.0184 1.0213 1.0241 1.0270 1.0302 1.0337 1.0377 1.0421"},
		{"Table 3", "male female", 12, "1.0059 1.0113 1.0164 1.0212 1.0258 1.0303 1.0348 1.0393 1.0439 1.0486 1.0535 1.0587"},
	} {
		t.Run(test.name+" "+test.sexes, func(t *testing.T) {
			b := newBooks(t, `name = "Greenwood"
				basis = { table = "`+table+`", female = { setback = 5 } }
				[funds.pension]
				method = "pooled"
				start = 1953-01-01
				hurdle = "3%"
				payments_per_year = 1
				paid_in_arrears = true
				retirement_age = 63
				value_places = 4
				value_rounding = "down"`)
			value := "1"
			for i, printed := range strings.Fields(test.want) {
				greenwoodYear(b, 1953+i, strings.Fields(test.sexes), test.entries, value)
				value = b.lastValue("pension").UnitValue.String()
				if gap := new(big.Rat).Sub(rat(t, value), rat(t, printed)); gap.Abs(gap).Cmp(big.NewRat(1, 10_000)) > 0 {
					t.Errorf("%d: %s, and Greenwood has %s", 1954+i, value, printed)
				}
			}
		})
	}
}

// greenwoodYear lets a million enter with a unit each, as one member, and takes
// their deaths as fractions of the holding. The ledger does the rest.
func greenwoodYear(b *books, year int, sexes []string, entries int, value string) {
	t := b.t
	for _, sex := range sexes {
		if year < 1953+entries {
			b.do(fmt.Sprintf(`member date=%[1]d-01-01 member=%[2]s%[1]d sex=%[2]s birth_date=%[3]d-01-01
				accrual date=%[1]d-01-01 member=%[2]s%[1]d amount=%[4]s
				retire date=%[1]d-01-01 member=%[2]s%[1]d`, year, sex, year-63, new(big.Rat).Mul(rat(t, value), big.NewRat(1e6, 1)).FloatString(0)))
			var count int
			var reserve string
			_, err := fmt.Sscanf(b.notices[0].Message, "fund pension: accruals costed from the basis: %d, for %s", &count, &reserve)
			must(t, err)
			b.do(fmt.Sprintf("contribution date=%d-01-01 amount=%s", year, reserve))
		}
	}
	interest := new(big.Rat).Mul(rat(t, b.position("pension").Assets), big.NewRat(4, 100))
	holdings, err := b.folded.Holdings("", "")
	must(t, err)
	for _, h := range holdings {
		id := string(h.Member)
		sex := id[:len(id)-4]
		age := year - int(rat(t, id[len(id)-4:]).Num().Int64())
		deaths := new(big.Rat).Mul(rat(t, h.Units), big.NewRat(-greenwoodDeaths[sex][age], 1e6))
		for range year - 1953 {
			deaths.Mul(deaths, big.NewRat(greenwoodFactors[age], 1e4))
		}
		b.do(fmt.Sprintf("adjustment date=%d-12-31 member=%s units=%s", year, id, deaths.FloatString(0)))
	}
	b.pay(fmt.Sprintf("%d-12-31", year))
	b.do(fmt.Sprintf("market_change date=%[1]d-12-31 amount=%[2]s\nvaluation date=%[1]d-12-31\nstrike date=%[1]d-12-31", year, interest.FloatString(2)))
}
