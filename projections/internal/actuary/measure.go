package actuary

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Measuring is the assumptions of a measurement.
type Measuring struct {
	Market
	PayGrowth events.Decimal `json:"pay_growth,omitzero"`
}

// A Measurement is funds' liabilities in several ways, and the payments behind them.
type Measurement struct {
	Liabilities []Liability `json:"liabilities"`
	Payments    []Payments  `json:"payments"`
}

// A Measure is a way to value the pensions.
type Measure string

// The measures that need no market.
const (
	AtHurdle    Measure = "hurdle"
	Accumulated Measure = "accumulated"
	Projected   Measure = "projected"
	EntryAge    Measure = "entry_age_normal"
)

var measuresByIndexing = [...]Measure{
	Consistent:       "consistent_indexing",
	AtExpectedReturn: "expected_return",
	NotIndexed:       "no_indexing",
}

// A Liability is one measure of one fund.
type Liability struct {
	Date      events.Date   `json:"date"`
	Fund      events.FundID `json:"fund"`
	Measure   Measure       `json:"measure"`
	Liability events.Money  `json:"liability"`
	Assets    events.Money  `json:"assets"`
	Unfunded  events.Money  `json:"unfunded"`
}

// Payments are those that are expected in a year, for the pensions earned so far.
type Payments struct {
	Fund           events.FundID `json:"fund"`
	Year           int           `json:"year"` // from 1
	To             events.Date   `json:"to"`
	NotIndexed     events.Money  `json:"no_indexing"`
	Consistent     events.Money  `json:"consistent_indexing,omitzero"`
	ExpectedReturn events.Money  `json:"expected_return,omitzero"`
	PresentValue   events.Money  `json:"present_value"` // at the hurdle rate
}

// MeasureFunds values each fund.
func MeasureFunds(q *Measuring, funds []study.Fund) (*Measurement, error) {
	var c events.Checklist
	q.check(&c)
	CheckRates(&c, "pay_growth", q.PayGrowth)
	if c.Err() != nil {
		return nil, c.Err()
	}
	result := &Measurement{[]Liability{}, []Payments{}}
	for i := range funds {
		if err := q.measure(&funds[i], result); err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (q *Measuring) measure(f *study.Fund, into *Measurement) error {
	if err := Valued(f); err != nil {
		return err
	}
	dues, err := DuesOf(f.Members, f.Basis, life.Forever, (*study.Member).Paid)
	if err != nil {
		return err
	}
	add := func(measure Measure, value precise.Real) {
		liability := f.Money(value.Add(f.Owed))
		into.Liabilities = append(into.Liabilities, Liability{f.Date, f.ID, measure, liability, f.Assets, liability.Sub(f.Assets)})
	}
	var projected, entryAge precise.Real
	for i := range f.Members {
		c, err := careerOf(f, &f.Members[i], q.PayGrowth)
		if err != nil {
			return err
		}
		projected = projected.Add(precise.Max(c.accrued, c.projected.Mul(c.served)).Mul(c.pension))
		entryAge = entryAge.Add(c.entryAgeNormal(policy{}).liability)
	}
	reserve := f.Reserve()
	add(AtHurdle, reserve)
	payments := map[Indexing][]life.Due{}
	if !q.given() {
		payments[NotIndexed] = q.projection(f, NotIndexed).paymentsOf(dues)
	}
	for _, indexing := range q.indexings() {
		o := q.projection(f, indexing)
		payments[indexing], err = o.payments(f.Members)
		if err != nil {
			return err
		}
		add(measuresByIndexing[indexing], o.value(payments[indexing]))
	}
	add(Accumulated, reserve)
	add(Projected, projected)
	add(EntryAge, entryAge)
	into.Payments = append(into.Payments, yearly(f, dues, payments)...)
	return nil
}

// yearly adds up by year the dues at the hurdle rate, and the payments under each indexing.
// What is owed already falls in the first year.
func yearly(f *study.Fund, dues []life.Due, payments map[Indexing][]life.Due) (years []Payments) {
	byYear := func(dues []life.Due) []precise.Real { return life.ByYear(append([]life.Due{{Value: f.Owed}}, dues...)) }
	for i, value := range byYear(dues) {
		years = append(years, Payments{Fund: f.ID, Year: i + 1, To: anniversary(f.Date, i+1), PresentValue: f.Money(value)})
	}
	column := func(indexing Indexing, of func(*Payments) *events.Money) {
		paid, projected := payments[indexing]
		if !projected {
			return
		}
		amounts := byYear(paid)
		for i, amount := range amounts[:min(len(amounts), len(years))] {
			*of(&years[i]) = f.Money(amount)
		}
	}
	column(NotIndexed, func(p *Payments) *events.Money { return &p.NotIndexed })
	column(Consistent, func(p *Payments) *events.Money { return &p.Consistent })
	column(AtExpectedReturn, func(p *Payments) *events.Money { return &p.ExpectedReturn })
	for len(years) > 0 && years[len(years)-1].NotIndexed.Sign() == 0 {
		years = years[:len(years)-1]
	}
	return years
}
