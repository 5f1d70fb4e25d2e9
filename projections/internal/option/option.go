// Package option prices a fund's floors, caps and guarantees by Monte Carlo simulation. It
// uses floats, since nothing that it finds is ever posted.
// docs/reference/measuring-pensions.md gives the model.
//
// Start with [Prices].
package option

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Model is lognormal returns that earn the riskless rate on average.
type Model struct {
	Volatility events.Decimal `json:"volatility"`
	Rate       events.Decimal `json:"rate,omitzero"`  // the default is the hurdle
	Paths      int            `json:"paths,omitzero"` // the default is 20,000
	Seed       int            `json:"seed,omitzero"`
}

// A Feature is a term that is priced.
type Feature string

// The features.
const (
	Floor     Feature = "floor"
	Cap       Feature = "cap"
	Guarantee Feature = "guarantee" // floor_benefit and grandfathered
	All       Feature = "all"
)

// A Price is what a feature adds to the liability of a plain variable pension.
type Price struct {
	Date          events.Date   `json:"date"`
	Fund          events.FundID `json:"fund"`
	Feature       Feature       `json:"feature"`
	Price         events.Money  `json:"price"`
	StandardError events.Money  `json:"standard_error"`
	Plain         events.Money  `json:"plain_liability"`
}

// Prices returns a row for each of a fund's features alone, and one for all of them together.
func Prices(ctx context.Context, m *Model, funds []study.Fund) (prices []Price, err error) {
	var c events.Checklist
	c.Need(m.Volatility.Given() && m.Volatility.Sign() >= 0 && float(m.Volatility) <= 1, "volatility",
		"give the yearly volatility of the fund's return, from 0 to 100%%, such as 12%%")
	c.Need(m.Paths == 0 || m.Paths >= 100 && m.Paths <= 2_000_000, "paths", "use 100 to 2,000,000")
	actuary.CheckRates(&c, "rate", m.Rate)
	for i := range funds {
		f := &funds[i]
		if err := cmp.Or(c.Err(), actuary.Valued(f)); err != nil {
			return nil, err
		}
		found, err := m.price(ctx, f)
		prices = append(prices, found...)
		if err != nil {
			return nil, err
		}
	}
	return prices, nil
}

func float[Number interface{ String() string }](n Number) float64 {
	x, _ := strconv.ParseFloat(n.String(), 64) // one that is not given is 0
	return x
}

// A step is a time at which pensions move, and the payments that are then made until the next.
type step struct {
	years  float64   // since the step before
	values []float64 // for each group: what the payments are worth if they stay at today's level
}

// A group is members whose guarantees are about the same share of their pensions.
type group struct {
	members []study.Member
	least   float64
}

func groupsOf(f *study.Fund) (groups []group) {
	byShare := map[int][]study.Member{}
	for _, m := range f.Members {
		if m.Pension.Sign() > 0 {
			key := int(math.Round(100 * math.Log(max(float(m.Least.Quo(m.Pension)), 0.01))))
			byShare[key] = append(byShare[key], m)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(byShare)) {
		var least, plain precise.Real
		for _, m := range byShare[key] {
			least = least.Add(m.Least.Mul(m.Factor))
			plain = plain.Add(m.PlainReserve())
		}
		if plain.Sign() > 0 {
			groups = append(groups, group{byShare[key], float(least.Quo(plain))})
		}
	}
	return groups
}

// stepsOf puts each payment after the adjustment that sets it. Step 0 is now. A fund that
// adjusts at every strike steps to the mean time of each year's payments.
func stepsOf(f *study.Fund, groups []group, rate float64) (steps []step, err error) {
	var measured, paid life.Time // the next adjustment
	if f.Yearly() {
		now := life.Moment(f.Date + 1)
		from := f.PaidFrom.In(f.Adjusts.Time().Year())
		if from <= f.Adjusts {
			from = f.PaidFrom.In(f.Adjusts.Time().Year() + 1)
		}
		measured = life.Moment(f.Adjusts+1) - now
		paid = life.Moment(from) - now
	}
	var times, weights []float64
	for g := range groups {
		dues, err := actuary.DuesOf(groups[g].members, f.Basis, life.Forever, (*study.Member).Plain)
		if err != nil {
			return nil, err
		}
		for _, due := range dues {
			n := 0
			t := float(due.Time.Years())
			if due.Time >= paid {
				n = 1 + int((due.Time-paid)/life.Year)
			}
			for len(steps) <= n {
				steps = append(steps, step{values: make([]float64, len(groups))})
				times = append(times, 0)
				weights = append(weights, 0)
			}
			value := float(due.Value.Mul(f.Basis.Growth(due.Time))) * math.Pow(1+rate, -t)
			steps[n].values[g] += value
			times[n] += t * value
			weights[n] += value
		}
	}
	for n, last := 1, 0.0; n < len(steps); n++ {
		at := max(float(measured.Years())+float64(n-1), 0)
		if !f.Yearly() && weights[n] > 0 {
			at = times[n] / weights[n]
		}
		steps[n].years = at - last
		last = at
	}
	return steps, nil
}

// A design is the features that are switched on.
type design struct {
	feature         Feature
	lowest, highest float64 // a year's change
	guarantees      bool
}

func designsOf(f *study.Fund) (designs []design) {
	plain := design{highest: math.Inf(1)}
	all := design{All, plain.lowest, plain.highest, slices.ContainsFunc(f.Members, func(m study.Member) bool { return m.Least.Sign() > 0 })}
	if f.Floor.Given() && f.Excess == events.ToSponsor {
		all.lowest = 1 + float(f.Floor)
		designs = append(designs, design{Floor, all.lowest, plain.highest, false})
	}
	if f.Cap.Given() && f.Excess == events.ToSponsor {
		all.highest = 1 + float(f.Cap)
		designs = append(designs, design{Cap, plain.lowest, all.highest, false})
	}
	if all.guarantees {
		designs = append(designs, design{Guarantee, plain.lowest, plain.highest, true})
	}
	return append(designs, all)
}

// A simulation values one fund's payments on paths of returns.
type simulation struct {
	*study.Fund
	groups          []group
	steps           []step
	earned, limited float64 // the year so far
	changes         []float64
}

// value returns what the payments are worth on the path in hand.
func (s *simulation) value(d design) (total float64) {
	level := 1.0
	for n, step := range s.steps {
		change := s.changes[n]
		if n == 1 && s.Excess == events.ToSponsor { // the limits apply to the whole year
			level = min(max(s.earned*change, d.lowest), d.highest) / s.limited
		} else if n > 0 {
			level *= min(max(change, d.lowest), d.highest)
		}
		for g, value := range step.values {
			if d.guarantees {
				total += value * max(level, s.groups[g].least)
			} else {
				total += value * level
			}
		}
	}
	return total
}

func (m *Model) price(ctx context.Context, f *study.Fund) (prices []Price, err error) {
	rate := float(cmp.Or(m.Rate, f.Hurdle))
	hurdle := float(f.Hurdle)
	fee := float(f.Fee)
	volatility := float(m.Volatility)
	s := simulation{Fund: f, groups: groupsOf(f), earned: float(f.Earned), limited: float(f.Limited)}
	s.steps, err = stepsOf(f, s.groups, rate)
	if err != nil {
		return nil, err
	}
	s.changes = make([]float64, len(s.steps))
	grown := make([]float64, len(s.steps))
	assumed := make([]float64, len(s.steps)) // the same on every path
	for n, step := range s.steps {
		grown[n] = math.Pow((1+rate)*(1-fee), step.years)
		assumed[n] = math.Pow(1+hurdle, step.years)
	}
	designs := designsOf(f)
	pairs := cmp.Or(m.Paths, 20_000) / 2
	random := rand.New(rand.NewPCG(uint64(m.Seed), 0))
	shocks := make([]float64, len(s.steps))
	sums := make([]float64, len(designs))
	squares := make([]float64, len(designs))
	for range pairs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for n := range shocks {
			shocks[n] = random.NormFloat64()
		}
		added := make([]float64, len(designs))
		for _, sign := range [...]float64{1, -1} { // antithetic paths, to reduce the error
			for n, step := range s.steps {
				earned := grown[n] * math.Exp(volatility*(sign*shocks[n]*math.Sqrt(step.years)-volatility*step.years/2))
				if f.Adjustment == events.Difference {
					s.changes[n] = max(earned-assumed[n]+1, 0)
				} else {
					s.changes[n] = earned / assumed[n]
				}
			}
			plain := s.value(design{highest: math.Inf(1)})
			for i, d := range designs {
				added[i] += (s.value(d) - plain) / 2
			}
		}
		for i, x := range added {
			sums[i] += x
			squares[i] += x * x
		}
	}
	var plain precise.Real
	for _, member := range f.Members {
		plain = plain.Add(member.PlainReserve())
	}
	money := func(x float64) events.Money {
		amount, _ := events.ParseMoney(strconv.FormatFloat(x, 'f', f.MoneyPlaces, 64)) // one too large is not given
		return amount
	}
	for i, d := range designs {
		n := float64(pairs)
		mean := sums[i] / n
		standardError := math.Sqrt(max(squares[i]/n-mean*mean, 0) / (n - 1))
		prices = append(prices, Price{f.Date, f.ID, d.feature, money(mean), money(standardError), f.Money(plain)})
	}
	return prices, nil
}
