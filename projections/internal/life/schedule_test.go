package life

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func TestAScheduleAddsUpToTheReserve(t *testing.T) {
	random := rand.New(rand.NewPCG(1958, 0))
	rate, _ := events.ParseRate("4%")
	basis := NewBasis(&events.Basis{Unisex: &events.Mortality{Table: events.Table{Standard: true}}}, rate)
	age := func() Life { return Life{Age: 20*Year + Time(random.IntN(int(105*Year)))} }
	for range 40 {
		all := basis.Schedule(Forever)
		early := basis.Schedule(3 * Year)
		want := precise.Real{}
		for range 1 + random.IntN(6) {
			b := Benefit{Life: age(), Annuity: Annuity{PerYear: []int{1, 2, 4, 12}[random.IntN(4)], First: Time(random.IntN(2000))}}
			switch random.IntN(6) {
			case 0:
				b.Annuity.Certain = random.IntN(100)
				b.CertainOnly = random.IntN(2) == 0
			case 1:
				b.Annuity.SurvivorShare, b.Annuity.Beneficiary = precise.One.Quo(precise.Int(3)), age()
			case 2:
				b.Cover = 50
				b.CoverTerm = b.Annuity.First
			case 3:
				b.Share = precise.One.Quo(precise.Int(2))
			}
			size := precise.Int(1 + random.Int64N(1000))
			reserve, err := basis.Reserve(b)
			want = want.Add(reserve.Mul(size))
			if err != nil || all.Add(b, size) != nil || early.Add(b, size) != nil {
				t.Fatal(err)
			}
		}
		var got, gotEarly, wantEarly precise.Real
		for _, due := range all.Dues() {
			got = got.Add(due.Value)
			if due.Time < 3*Year {
				wantEarly = wantEarly.Add(due.Value)
			}
			if float(due.Value) < -1e-15 {
				t.Fatalf("%v is due at %d", due.Value, due.Time)
			}
		}
		for _, due := range early.Dues() {
			gotEarly = gotEarly.Add(due.Value)
		}
		if math.Abs(float(got.Sub(want))) > 1e-15 || math.Abs(float(gotEarly.Sub(wantEarly))) > 1e-15 {
			t.Fatalf("the dues add up to %v, want %v; those of three years to %v, want %v", got, want, gotEarly, wantEarly)
		}
	}
}

func TestADueIsTheChanceOfBeingPaid(t *testing.T) {
	basis := NewBasis(&events.Basis{Unisex: &events.Mortality{Table: events.Table{Standard: true}}}, events.Decimal{})
	schedule := basis.Schedule(Forever)
	if err := schedule.Add(Benefit{Life: Life{Age: 65 * Year}, Annuity: Annuity{PerYear: 12}}, precise.One); err != nil {
		t.Fatal(err)
	}
	const a, b, c = 0.00022, 0.0000027, 1.124
	lives := func(years float64) float64 {
		return math.Exp(-a*years - b/math.Log(c)*math.Pow(c, 65)*(math.Pow(c, years)-1))
	}
	dues := schedule.Dues()
	for month, want := range map[int]float64{0: 1, 120: lives(10), 243: 0.75*lives(20) + 0.25*lives(21)} {
		if due := dues[month]; due.Time != Time(30*month) || math.Abs(float(due.Value)-want) > 1e-9 {
			t.Errorf("month %d: got %v at %d, want %v", month, due.Value, due.Time, want)
		}
	}
}
