package actuary

import (
	"cmp"
	"slices"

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
	o := q.projection(f)
	for _, indexing := range q.indexings() {
		add(measuresByIndexing[indexing], o.value(dues, indexing))
	}
	add(Accumulated, reserve)
	add(Projected, projected)
	add(EntryAge, entryAge)
	into.Payments = append(into.Payments, o.yearly(append([]life.Due{{Value: f.Owed}}, dues...))...)
	return nil
}

func (o *projection) yearly(dues []life.Due) (years []Payments) {
	f := o.fund
	for i, value := range life.ByYear(dues) {
		years = append(years, Payments{Fund: f.ID, Year: i + 1, To: anniversary(f.Date, i+1), PresentValue: f.Money(value)})
	}
	column := func(indexing Indexing, of func(*Payments) *events.Money) {
		paid := make([]life.Due, len(dues))
		for i, due := range dues {
			paid[i] = life.Due{Time: due.Time, Value: o.payment(due, indexing)}
		}
		for i, amount := range life.ByYear(paid) {
			*of(&years[i]) = f.Money(amount)
		}
	}
	column(NotIndexed, func(p *Payments) *events.Money { return &p.NotIndexed })
	if slices.Contains(o.indexings(), Consistent) {
		column(Consistent, func(p *Payments) *events.Money { return &p.Consistent })
	}
	if slices.Contains(o.indexings(), AtExpectedReturn) {
		column(AtExpectedReturn, func(p *Payments) *events.Money { return &p.ExpectedReturn })
	}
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
		o := m.projection(f)
		for n, member := range f.Members {
			if member.Died {
				continue
			}
			dues, err := DuesOf(f.Members[n:n+1], f.Basis, life.Forever, (*study.Member).Paid)
			if err != nil {
				return nil, err
			}
			reserve := f.Money(member.Reserve())
			q := Quote{f.Date + 1, f.ID, member.ID, "A", member.Units, member.Adjusted, reserve, reserve, f.Struck}
			if !m.given() {
				quotes = append(quotes, q)
			}
			for _, indexing := range m.indexings() {
				q.Method = LumpSumMethod('A' + rune(indexing))
				if only == "" || only == q.Method {
					q.LumpSum = f.Money(o.value(dues, indexing))
					quotes = append(quotes, q)
				}
			}
		}
	}
	if quotes == nil {
		err = events.Refuse(events.Faultf(events.WrongStatus, "member",
			"has only a survivor's pension, which cannot be taken as a lump sum"))
	}
	return quotes, err
}

// Event returns the event that pays the lump sum.
func (q *Quote) Event() events.Event {
	return events.Event{
		Type:   events.LumpSum,
		Date:   q.Date,
		Fund:   q.Fund,
		Member: q.Member,
		Amount: q.LumpSum,
		Units:  q.Units,
		Memo:   "method " + string(q.Method),
	}
}
