package actuary

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Insurance is a death benefit for each working member, insured from now until retirement.
type Insurance struct {
	Premiums []Premium `json:"premiums,omitzero"` // by age
	Cover    int       `json:"cover,omitzero"`    // in payments of the projected pension; the default is 100
	Variant  Variant   `json:"variant,omitzero"`  // or all

	// The basis of the policies' cash values, if it isn't the plan's.
	PolicyTable *events.Table  `json:"policy_table,omitzero"`
	PolicyRate  events.Decimal `json:"policy_rate,omitzero"`
}

// A Premium is an insurer's figures at one age, for each 1,000 of cover.
type Premium struct {
	Age           events.Decimal `json:"age"`
	Premium       events.Decimal `json:"premium,omitzero"`
	CashValue     events.Decimal `json:"cash_value,omitzero"` // at retirement; term insurance has none
	Nonforfeiture events.Decimal `json:"nonforfeiture_factor,omitzero"`
	TermRate      events.Decimal `json:"term_rate,omitzero"` // for one year at this age
}

func (q *Insurance) check(c *events.Checklist) {
	c.Need(q.Premiums != nil || q.Variant == "" && q.Cover == 0, "premiums", "missing; an insured death benefit needs the insurer's rates")
	c.Need(q.Cover >= 0 && q.Cover <= 1000, "cover", "use 1 to 1000 payments")
	CheckRates(c, "policy_rate", q.PolicyRate)
	if q.PolicyTable != nil {
		c.Add((&events.Mortality{Table: *q.PolicyTable}).Check()...)
	}
	for i, p := range q.Premiums {
		c.Need(i == 0 || p.Age.Cmp(q.Premiums[i-1].Age) > 0, "premiums",
			"the age %v is out of order; list each once, youngest first", p.Age)
		c.Need(min(p.Premium.Sign(), p.CashValue.Sign(), p.Nonforfeiture.Sign(), p.TermRate.Sign()) >= 0, "premiums",
			"a figure for the age %v is negative", p.Age)
	}
}

var thousand = precise.Int(1000)

// rate interpolates a column of the premiums at an age, for each 1 of cover. An empty
// column of cash values or nonforfeiture factors gives 0.
func (q *Insurance) rate(m *study.Member, age life.Time, name string, column func(Premium) events.Decimal) (precise.Real, error) {
	rows := slices.DeleteFunc(slices.Clone(q.Premiums), func(p Premium) bool { return !column(p).Given() })
	if len(rows) == 0 && (name == "cash_value" || name == "nonforfeiture_factor") {
		return precise.Real{}, nil
	}
	if len(rows) > 0 {
		rate, within := interpolate(rows, age.Years(), func(p Premium) (x, y events.Decimal) { return p.Age, column(p) })
		if within {
			return rate.Quo(thousand), nil
		}
	}
	return precise.Real{}, events.Refuse(events.Faultf(events.OutsideTable, "premiums",
		"member %s needs a %s at age %v; add that age, or one on each side of it", m.ID, name, study.Round(age.Years(), 2)))
}

func (q *Insurance) face(c *career) precise.Real {
	return c.projected.Mul(precise.Int(int64(cmp.Or(q.Cover, 100))))
}

func (q *Insurance) policy(m *study.Member, c *career, variant Variant) (p policy, err error) {
	if variant == "" || m.Left == 0 {
		return p, nil
	}
	at := func(age life.Time) (premium, cashValue precise.Real) {
		premium, premiumErr := q.rate(m, age, "premium", func(p Premium) events.Decimal { return p.Premium })
		cashValue, cashErr := q.rate(m, age, "cash_value", func(p Premium) events.Decimal { return p.CashValue })
		err = cmp.Or(err, premiumErr, cashErr)
		return premium.Mul(q.face(c)), cashValue.Mul(q.face(c))
	}
	p.variant = variant
	p.premium, p.cashValue = at(m.Benefit.Life.Age)
	if variant == Link {
		p.entryPremium, p.entryCashValue = at(m.Benefit.Life.Age - m.Service)
	}
	return p, err
}

// A TermCost is the part of a whole life policy's year that is only protection.
type TermCost struct {
	Fund      events.FundID   `json:"fund"`
	Member    events.MemberID `json:"member"`
	Year      int             `json:"year"`
	Age       events.Decimal  `json:"age"`
	Cover     events.Money    `json:"cover"`
	CashValue events.Money    `json:"cash_value"` // at the year's end
	TermCost  events.Money    `json:"term_cost"`
}

// TermCosts gives each working member's policy years by the short cut of Rosser's Appendix B:
//
//	T = S·(P + d) × q′(x+n−1) × ä(x+n)
func TermCosts(q *Costing, funds []study.Fund) (rows []TermCost, err error) {
	if err := q.check(funds); err != nil {
		return nil, err
	}
	for i := range funds {
		f := &funds[i]
		if err := Valued(f); err != nil {
			return nil, err
		}
		mortality := f.Mortality
		rate := cmp.Or(q.PolicyRate, f.Hurdle)
		if q.PolicyTable != nil {
			mortality = &events.Basis{Unisex: &events.Mortality{Table: *q.PolicyTable}}
		}
		basis := life.NewBasis(mortality, rate)
		for n := range f.Members {
			rows, err = q.termCosts(rows, f, &f.Members[n], basis, precise.Of(rate).Quo(growth(rate)))
			if err != nil {
				return nil, err
			}
		}
	}
	return rows, nil
}

func (q *Costing) termCosts(rows []TermCost, f *study.Fund, m *study.Member, basis *life.Basis, discount precise.Real) ([]TermCost, error) {
	c, err := careerOf(f, m, q.PayGrowth)
	if err != nil || m.Left == 0 {
		return rows, err
	}
	annuity := func(years int) precise.Real {
		insured := m.Benefit.Life
		insured.Age += life.Time(years) * life.Year
		insured.Selected = false
		value, outside := basis.Value(insured, life.Annuity{PerYear: 1})
		if outside != nil && err == nil {
			err = events.Refuse(events.Faultf(events.OutsideTable, "policy_table", "member %s: %v; use another table", m.ID, outside))
		}
		return value
	}
	factor, err := q.rate(m, m.Benefit.Life.Age, "nonforfeiture_factor", func(p Premium) events.Decimal { return p.Nonforfeiture })
	// This is P + d, which is the same in every policy year. Rosser punched it on a card.
	constantPart := factor.Add(discount)
	if factor.Sign() == 0 {
		constantPart = precise.One.Quo(annuity(0)) // P + d for the net level premium
	}
	face := q.face(&c)
	for year := 0; year < len(c.years) && err == nil; year++ {
		age := m.Benefit.Life.Age + life.Time(year)*life.Year
		atRisk := face.Mul(precise.Min(constantPart.Mul(annuity(year+1)), precise.One))
		rate, missing := q.rate(m, age, "term_rate", func(p Premium) events.Decimal { return p.TermRate })
		err = cmp.Or(err, missing)
		rows = append(rows, TermCost{
			Fund:      f.ID,
			Member:    m.ID,
			Year:      year + 1,
			Age:       study.Round(age.Years(), 2),
			Cover:     f.Money(face),
			CashValue: f.Money(face.Sub(atRisk)),
			TermCost:  f.Money(atRisk.Mul(rate)),
		})
	}
	return rows, err
}
