package actuary

import (
	"cmp"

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

// A LumpSumMethod is A, B or C, as the American Academy of Actuaries names them. See
// [Indexing].
type LumpSumMethod string

// A Quote is a lump sum in place of all of a member's payments from the start of a day.
type Quote struct {
	Date    events.Date     `json:"date"`
	Fund    events.FundID   `json:"fund"`
	Member  events.MemberID `json:"member"`
	Method  LumpSumMethod   `json:"method"`
	Units   events.Units    `json:"units"`
	Pension events.Money    `json:"pension"`
	Reserve events.Money    `json:"reserve"`
	LumpSum events.Money    `json:"lump_sum"`
	Struck  events.Date     `json:"struck"` // the date of the unit value
}

// Quotes prices the members' own pensions by each method that the market allows, or by the one given.
func Quotes(m *Market, funds []study.Fund, only LumpSumMethod) (quotes []Quote, err error) {
	var c events.Checklist
	m.check(&c)
	c.Need(only == "" || only == "A" || only == "B" || only == "C", "method", "use A, B or C")
	c.Need(only != "B" || m.ExpectedReturn.Given(), "expected_return", "missing; method B indexes at it")
	c.Need(only != "C" || m.given(), "segment_rates", "missing; method C discounts at them, or on a curve")
	for i := range funds {
		f := &funds[i]
		if err := cmp.Or(c.Err(), Valued(f)); err != nil {
			return nil, err
		}
		projections := map[Indexing]*projection{}
		for _, indexing := range m.indexings() {
			projections[indexing] = m.projection(f, indexing)
		}
		for n, member := range f.Members {
			if member.Died {
				continue
			}
			reserve := f.Money(member.Reserve())
			q := Quote{f.Date + 1, f.ID, member.ID, "A", member.Units, member.Adjusted, reserve, reserve, f.Struck}
			if !m.given() {
				quotes = append(quotes, q)
			}
			for _, indexing := range m.indexings() {
				q.Method = LumpSumMethod('A' + rune(indexing))
				if only != "" && only != q.Method {
					continue
				}
				o := projections[indexing]
				payments, err := o.payments(f.Members[n : n+1])
				if err != nil {
					return nil, err
				}
				q.LumpSum = f.Money(o.value(payments))
				quotes = append(quotes, q)
			}
		}
	}
	if quotes == nil {
		err = events.Refuse(events.Faultf(events.WrongStatus, "member",
			"has only a survivor's pension, which cannot be taken as a lump sum"))
	}
	return quotes, err
}

// Event returns the event that pays the lump sum. It cancels all of the member's units, and names
// the reserve that it was worked out on, so that what is due follows any later correction.
func (q *Quote) Event() events.Event {
	return events.Event{
		Type:   events.LumpSum,
		Date:   q.Date,
		Fund:   q.Fund,
		Member: q.Member,
		Amount: q.LumpSum,
		Cost:   q.Reserve,
		Memo:   "method " + string(q.Method),
	}
}
