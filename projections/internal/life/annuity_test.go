package life

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func decimal(text string) events.Decimal {
	d, err := events.ParseDecimal(text)
	if err != nil {
		panic(err)
	}
	return d
}

func float(x precise.Real) float64 {
	f, _ := strconv.ParseFloat(x.String(), 64)
	return f
}

func living(age float64) float64 {
	return math.Exp(-0.00022*age - 0.0000027*math.Pow(1.124, age)/math.Log(1.124))
}

// summed values an annuity payment by payment, with no commutation columns.
func summed(rate, age float64, a Annuity, olderBy, share float64) (value float64) {
	discounted := func(t float64, alive func(age float64) float64) float64 {
		at := func(age float64) float64 {
			whole, part := math.Modf(age + 1e-11)
			return math.Pow(1+rate, -whole) * ((1-part)*alive(whole) + part*alive(whole+1)/(1+rate))
		}
		return at(age+t) / at(age)
	}
	other := func(age float64) float64 { return living(age + olderBy) }
	both := func(age float64) float64 { return living(age) * other(age) }
	first := float64(a.First) / 360
	reaches := 1.0
	if a.Deferred {
		reaches = discounted(first, living) * math.Pow(1+rate, first)
	}
	for n := range 110 * a.PerYear {
		t := first + float64(n+a.Skipped)/float64(a.PerYear)
		if n < a.Certain {
			value += reaches * math.Pow(1+rate, -t)
		} else {
			value += discounted(t, living) + share*(reaches*discounted(t, other)-discounted(t, both))
		}
	}
	return value
}

func TestValueIsTheSumOfItsPayments(t *testing.T) {
	random := rand.New(rand.NewPCG(1952, 1963))
	for _, rate := range []string{"0", "0.035", "0.12"} {
		basis := NewBasis(&events.Basis{Unisex: &events.Mortality{Table: events.Table{Standard: true}}}, decimal(rate))
		for range 100 {
			l := Life{Age: 45*Year + Time(random.IntN(int(45*Year)))}
			a := Annuity{PerYear: []int{1, 2, 4, 12, 26}[random.IntN(5)], First: Time(random.IntN(3600)), Skipped: random.IntN(2), Deferred: random.IntN(2) == 0}
			olderBy := random.IntN(21) - 10
			share := 0.0
			switch random.IntN(4) {
			case 0:
				a.Certain = 1 + random.IntN(10*a.PerYear)
			case 1:
				share = 0.6
				a.SurvivorShare = precise.Of(decimal("0.6"))
				a.Beneficiary.Age = l.Age + Time(olderBy)*Year + Time(random.IntN(359)-179)
			case 2:
				a.First = -a.First
				a.Deferred = false
			}
			got, err := basis.Value(l, a)
			want := summed(float(precise.Of(decimal(rate))), float64(l.Age)/360, a, float64(olderBy), share)
			if err != nil || math.Abs(float(got)-want) > 1e-8*max(want, 1) {
				t.Fatalf("at %s, %+v on %+v is %v (%v), want %v", rate, a, l, got, err, want)
			}
		}
	}
}

func TestInsurance(t *testing.T) {
	basis := NewBasis(&events.Basis{Unisex: &events.Mortality{Table: events.Table{Standard: true}}}, decimal("0.05"))
	var want float64
	for year := range 20 {
		age := float64(45 + year)
		want += (living(age) - living(age+1)) / living(45) * math.Pow(1.05, -float64(year)-0.5)
	}
	if got := basis.Insurance(Life{Age: 45 * Year}, 0, 20*Year); math.Abs(float(got)-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRates(t *testing.T) {
	rates := func(texts ...string) (all []events.Decimal) {
		for _, text := range texts {
			all = append(all, decimal(text))
		}
		return all
	}
	table := events.Table{FirstAge: 60, Rates: rates("0.1", "0.2", "0.4", "1"), FirstSelectAge: 60, Select: [][]events.Decimal{rates("0.01", "0.02")}}
	oneWay := &events.Scale{FirstAge: 61, Rates: [][]events.Decimal{rates("0.5")}}
	twoWay := &events.Scale{FirstAge: 60, FirstYear: 2001, Rates: [][]events.Decimal{rates("0.5", "-0.5"), rates("0.5", "0.9")}}
	for name, test := range map[string]struct {
		mortality events.Mortality
		life      Life
		want      []float64 // from age 60
	}{
		"ultimate":  {events.Mortality{}, Life{}, []float64{0.1, 0.2, 0.4, 1}},
		"select":    {events.Mortality{}, Life{Selected: true, SelectedAt: 60}, []float64{0.01, 0.02, 0.4, 1}},
		"setback":   {events.Mortality{Setback: -1}, Life{}, []float64{0.2, 0.4, 1}},
		"joined":    {events.Mortality{Employee: &events.Table{FirstAge: 60, Rates: rates("0.3", "0.3", "0.3")}, RetireeFrom: 62}, Life{}, []float64{0.3, 0.3, 0.4, 1}},
		"one-way":   {events.Mortality{Scale: oneWay, BaseYear: 2000}, Life{Cohort: 1940}, []float64{0.1, 0.1, 0.1, 1}},
		"projected": {events.Mortality{Scale: oneWay, BaseYear: 2000, ProjectedTo: 2001}, Life{Cohort: 1990}, []float64{0.05, 0.1, 0.2, 1}},
		"two-way":   {events.Mortality{Scale: twoWay, BaseYear: 2000}, Life{Cohort: 1942}, []float64{0.075, 0.001, 0.0002, 1}},
	} {
		test.mortality.Table = table
		path := NewBasis(&events.Basis{Unisex: &test.mortality}, decimal("0")).pathOf(test.life)
		for i, want := range test.want {
			if got, found := path.rate(60 + i); !found || float(got) != want {
				t.Errorf("%s at %d: %v, want %v", name, 60+i, got, want)
			}
		}
	}
}
