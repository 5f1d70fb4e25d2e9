package actuary

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Method is a way to spread the cost of pensions over time.
type Method string

// The funding methods.
const (
	UnitCredit     Method = "unit-credit"
	EntryAgeNormal Method = "entry-age-normal"
	Frozen         Method = "frozen-initial-liability"
	Aggregate      Method = "aggregate"
)

var (
	methods  = []Method{UnitCredit, EntryAgeNormal, Frozen, Aggregate}
	variants = map[Method][]Variant{
		UnitCredit:     {AllFuture, Allocated, Ain},
		EntryAgeNormal: {Allocated, Link},
		Frozen:         {Allocated, Link},
		Aggregate:      {AllFuture},
	}
)

// Costing is the assumptions of a costing.
type Costing struct {
	Method    Method         `json:"method,omitzero"` // or all
	PayGrowth events.Decimal `json:"pay_growth,omitzero"`

	// From earlier years. Without them, the plan is taken to begin now.
	Frozen      events.Money `json:"frozen,omitzero"`       // what is left of the frozen initial liability
	InitialCost events.Money `json:"initial_cost,omitzero"` // the past-service cost at the outset

	Insurance
}

// A Cost is a fund's first year under one method. The safe minimum is the normal cost plus
// interest on what is unfunded. The maximum deduction is the normal cost plus a tenth of
// the initial past-service cost, or what is unfunded if that is less.
type Cost struct {
	Date             events.Date   `json:"date"`
	Fund             events.FundID `json:"fund"`
	Method           Method        `json:"method"`
	Variant          Variant       `json:"variant,omitzero"`
	PastServiceCost  events.Money  `json:"past_service_cost"`
	Assets           events.Money  `json:"assets"`
	Unfunded         events.Money  `json:"unfunded"`
	NormalCost       events.Money  `json:"normal_cost"`
	SafeMinimum      events.Money  `json:"safe_minimum"`
	MaximumDeduction events.Money  `json:"maximum_deduction"`
}

func (q *Costing) check(funds []study.Fund) error {
	var c events.Checklist
	c.Need(q.Method == "" || slices.Contains(methods, q.Method), "method", "use one of %v", methods)
	c.Need(q.Variant == "" || slices.ContainsFunc(methods, func(m Method) bool { return cmp.Or(q.Method, m) == m && slices.Contains(variants[m], q.Variant) }),
		"variant", "use future, allocated or ain with unit-credit, and allocated or link with entry-age-normal or frozen-initial-liability")
	c.Need(len(funds) == 1 || !q.Frozen.Given() && !q.InitialCost.Given(), "fund", "missing; a frozen or initial cost is one fund's")
	c.Need(q.InitialCost.Sign() >= 0, "initial_cost", "cannot be negative")
	CheckRates(&c, "pay_growth", q.PayGrowth)
	q.Insurance.check(&c)
	return c.Err()
}

// Costs returns a row for each fund, method and variant.
func Costs(q *Costing, funds []study.Fund) (costs []Cost, err error) {
	if err := q.check(funds); err != nil {
		return nil, err
	}
	for i := range funds {
		found, err := q.cost(&funds[i])
		costs = append(costs, found...)
		if err != nil {
			return nil, err
		}
	}
	return costs, nil
}

// totals are a fund's members under one method and variant.
type totals struct {
	method                      Method
	variant                     Variant
	liability, normal, benefits precise.Real
	pay, payToCome              precise.Real // by the pension that it earns
}

func (t *totals) add(c *career, p policy) {
	f := c.fund(t.method, p)
	t.liability = t.liability.Add(f.liability)
	t.normal = t.normal.Add(f.normalCost(c, 0))
	t.benefits = t.benefits.Add(c.benefits(p))
	if c.years != nil {
		t.pay = t.pay.Add(c.accrual.Mul(c.years[0].share))
		t.payToCome = t.payToCome.Add(c.accrual.Mul(c.payToCome))
	}
}

func (c *career) fund(method Method, p policy) funding {
	if method == UnitCredit {
		return c.unitCredit(p)
	}
	return c.entryAgeNormal(p)
}

func (q *Costing) cost(f *study.Fund) (costs []Cost, err error) {
	if err := Valued(f); err != nil {
		return nil, err
	}
	var all []totals
	for _, method := range methods {
		choices := variants[method]
		if q.Premiums == nil {
			choices = []Variant{""}
		}
		for _, variant := range choices {
			if cmp.Or(q.Method, method) == method && cmp.Or(q.Variant, variant) == variant {
				all = append(all, totals{method: method, variant: variant, liability: f.Owed, benefits: f.Owed})
			}
		}
	}
	for i := range f.Members {
		m := &f.Members[i]
		c, err := careerOf(f, m, q.PayGrowth)
		if err != nil {
			return nil, err
		}
		for n := 0; n < len(all); n++ {
			p, err := q.policy(m, &c, all[n].variant)
			switch {
			case err == nil:
				all[n].add(&c, p)
			case all[n].variant == Link && q.Variant == "":
				// Only this variant needs premiums from the age at entry. It was not
				// asked for by name, so leave it out.
				all = slices.Delete(all, n, n+1)
				n--
			default:
				return nil, err
			}
		}
	}
	for i := range all {
		costs = append(costs, q.row(f, &all[i]))
	}
	return costs, nil
}

var tenth = precise.One.Quo(precise.Int(10))

func (q *Costing) row(f *study.Fund, t *totals) Cost {
	assets := precise.Of(f.Assets)
	switch {
	case t.method == Aggregate && t.payToCome.Sign() > 0:
		t.liability = assets
	case t.method == Frozen && q.Frozen.Given():
		t.liability = assets.Add(precise.Of(q.Frozen))
	}
	if (t.method == Aggregate || t.method == Frozen) && t.payToCome.Sign() > 0 {
		t.normal = positive(t.benefits.Sub(t.liability)).Mul(t.pay).Quo(t.payToCome)
	}
	row := Cost{
		Date:            f.Date,
		Fund:            f.ID,
		Method:          t.method,
		Variant:         t.variant,
		PastServiceCost: f.Money(t.liability),
		Assets:          f.Assets,
		NormalCost:      f.Money(t.normal),
	}
	row.Unfunded = row.PastServiceCost.Sub(f.Assets)
	unfunded := positive(precise.Of(row.Unfunded))
	row.SafeMinimum = row.NormalCost.Add(f.Money(unfunded.Mul(precise.Of(f.Hurdle))))
	initialCost := positive(precise.Of(cmp.Or(q.InitialCost, row.Unfunded)))
	row.MaximumDeduction = row.NormalCost.Add(f.Money(precise.Min(unfunded, initialCost.Mul(tenth))))
	return row
}
