package actuary

import (
	"cmp"
	"context"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Sharing is the assumptions of Kingston's asset shares.
type Sharing struct {
	Returns  []events.Decimal `json:"returns,omitzero"`  // of each year; without them, those that the fund went on to earn
	Amortise int              `json:"amortise,omitzero"` // the years in which past service is paid for; the default is 15
}

// A Share is a member at the end of a year. Its money allows for the chance of their having died.
type Share struct {
	Fund        events.FundID   `json:"fund"`
	Member      events.MemberID `json:"member"`
	Year        int             `json:"year"`
	Date        events.Date     `json:"date"`
	Assets      events.Money    `json:"assets"`
	Unfunded    events.Money    `json:"unfunded"` // past-service contributions still to come
	Pension     events.Money    `json:"pension"`
	UnitPension events.Money    `json:"unit_pension"` // by the fund's own method
	Difference  events.Money    `json:"difference"`
}

// An account is one member's own share of the assets, from which Kingston's method works
// out the pension without using units.
type account struct {
	assets, unfunded, contribution precise.Real
	pension                        precise.Real
	factor                         precise.Real   // of the payments still to come, as valued now
	years                          []precise.Real // each year's part of it
}

// Shares carries each member's assets forward, beside the fund's unit method on the same experience.
// It returns the rows that are wanted.
func Shares(ctx context.Context, q *Sharing, f *study.Fund, wanted func(member events.MemberID, year int) bool) (rows []Share, err error) {
	var c events.Checklist
	for _, rate := range q.Returns {
		c.Need(growth(rate).Sign() > 0 && precise.Of(rate).Cmp(precise.Int(10)) < 0, "returns",
			"%v is no year's return; write four percent as 0.04 or 4%%", rate)
	}
	c.Need(len(q.Returns) >= 1 && len(q.Returns) <= 100, "returns",
		"give those of 1 to 100 years, or choose a date that fund %s has been struck a year past", f.ID)
	c.Need(q.Amortise >= 0 && q.Amortise <= 100, "amortise", "use 1 to 100 years")
	if err := cmp.Or(c.Err(), Valued(f)); err != nil {
		return nil, err
	}
	accounts, reserve, err := q.open(ctx, f)
	if err != nil || reserve.Sign() <= 0 {
		return nil, err
	}
	units := newUnitFund(f, reserve)
	for year, gross := range q.Returns {
		earned := study.Round(growth(gross).Mul(precise.One.Sub(precise.Of(f.Fee))).Sub(precise.One), events.MaxPlaces)
		var paidIn, paidOut precise.Real
		start := f.Basis.Growth(life.Time(year) * life.Year)
		end := f.Basis.Growth(life.Time(year+1) * life.Year)
		for i := range accounts {
			a := &accounts[i]
			if year >= cmp.Or(q.Amortise, AmortiseYears) {
				a.contribution = precise.Real{}
			}
			payments := a.years[year].Mul(start)
			paidIn = paidIn.Add(a.contribution)
			paidOut = paidOut.Add(payments.Mul(f.Members[i].Pension))
			a.assets = a.assets.Add(a.contribution).Sub(payments.Mul(a.pension)).Mul(growth(earned))
			a.unfunded = a.unfunded.Sub(a.contribution).Mul(growth(f.Hurdle))
			a.factor = a.factor.Sub(a.years[year])
		}
		units.year(paidIn, paidOut, earned)
		if units.Err != nil {
			return nil, units.Err
		}
		for i, m := range f.Members {
			a := &accounts[i]
			if study.Round(a.factor.Mul(end), 6).Sign() <= 0 { // nothing is left to pay
				continue
			}
			a.pension = a.assets.Add(a.unfunded).Quo(a.factor.Mul(end))
			if wanted(m.ID, year+1) {
				byUnits := m.Pension.Mul(units.value)
				rows = append(rows, Share{
					Fund:        f.ID,
					Member:      m.ID,
					Year:        year + 1,
					Date:        anniversary(f.Date, year+1),
					Assets:      f.Money(a.assets),
					Unfunded:    f.Money(a.unfunded),
					Pension:     f.Money(a.pension),
					UnitPension: f.Money(byUnits),
					Difference:  f.Money(a.pension.Sub(byUnits)),
				})
			}
		}
	}
	return rows, nil
}

// open shares the assets out in proportion to the reserves.
func (q *Sharing) open(ctx context.Context, f *study.Fund) (accounts []account, reserve precise.Real, err error) {
	horizon := life.Time(len(q.Returns)) * life.Year
	for i, m := range f.Members {
		dues, err := DuesOf(f.Members[i:i+1], f.Basis, horizon, func(*study.Member) precise.Real { return precise.One })
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return nil, reserve, err
		}
		accounts = append(accounts, account{
			pension: m.Pension,
			factor:  m.Factor,
			years:   life.ByYear(append(dues, life.Due{Time: horizon})),
		})
		reserve = reserve.Add(m.PlainReserve())
	}
	for i := range accounts {
		a := &accounts[i]
		a.assets = a.pension.Mul(a.factor).Mul(precise.Of(f.Assets).Sub(f.Owed)).Quo(reserve)
		a.unfunded = a.pension.Mul(a.factor).Sub(a.assets)
		a.contribution = Instalment(a.unfunded, f.Hurdle, cmp.Or(q.Amortise, AmortiseYears))
	}
	return accounts, reserve, nil
}

// A unitFund runs the same years through the ledger's own unit method, with no limits or
// guarantees, for comparison with the accounts.
type unitFund struct {
	*Scratch
	id            events.FundID
	start         events.Date
	assets, value precise.Real
}

func toFourPlaces(x precise.Real) events.Money { return events.Money(study.Round(x, 4)) }

func newUnitFund(f *study.Fund, reserve precise.Real) *unitFund {
	one := study.Round(precise.One, 0)
	terms := events.Fund{
		ID:              f.ID,
		Method:          f.Method,
		Start:           events.NewDate(2001, time.January, 1),
		InitialValue:    events.UnitValue(one),
		ValuePlaces:     events.MaxPlaces,
		ValueRounding:   events.HalfUp,
		Hurdle:          f.Hurdle,
		PaymentsPerYear: 1,
		Interest:        events.Compound,
		Adjustment:      f.Adjustment,
	}
	switch f.Method {
	case events.Hurdle:
		terms.Return = events.TimeWeighted
	case events.SmithMcKelvey:
		terms.K = one
	default:
	}
	plan := events.Plan{
		Name:        "units",
		Currency:    "XXX",
		MoneyPlaces: 4,
		YearStart:   events.MonthDay{Month: time.January, Day: 1},
		Funds:       []events.Fund{terms},
	}
	u := &unitFund{NewScratch(plan), f.ID, terms.Start, positive(precise.Of(f.Assets).Sub(f.Owed)), precise.One}
	u.Post(events.Event{
		Type:   events.Opening,
		Date:   u.start,
		Fund:   u.id,
		Amount: toFourPlaces(u.assets),
	}, events.Event{Type: events.Opening, Date: u.start, Fund: u.id, Cost: toFourPlaces(reserve)})
	return u
}

func (u *unitFund) year(paidIn, paidOut precise.Real, earned events.Decimal) {
	end := anniversary(u.start-1, 1)
	in := toFourPlaces(paidIn)
	out := toFourPlaces(paidOut.Mul(u.value))
	invested := u.assets.Add(precise.Of(in.Sub(out)))
	struck := u.Post(
		events.Event{Type: events.Contribution, Date: u.start, Fund: u.id, Amount: in},
		events.Event{Type: events.BenefitPayment, Date: u.start, Fund: u.id, Amount: out},
		events.Event{Type: events.MarketChange, Date: end, Fund: u.id, Amount: toFourPlaces(invested.Mul(precise.Of(earned)))},
		events.Event{Type: events.Strike, Date: end, Fund: u.id},
	)
	for _, v := range struck {
		u.start = end + 1
		u.assets = precise.Of(v.Assets)
		u.value = precise.Of(v.UnitValue)
	}
}

// YearlyReturns returns what a fund earned in each whole year after a date, by its last strike in each.
func YearlyReturns(levels []study.Level, after events.Date) (returns []events.Decimal) {
	on := func(date events.Date) (total precise.Real) {
		for _, level := range levels {
			if level.Date <= date {
				total = level.Total
			}
		}
		return total
	}
	const weekend = 4 // a year's last strike may come a few days early
	for year := 1; len(levels) > 0 && anniversary(after, year) <= levels[len(levels)-1].Date+weekend && year <= 100; year++ {
		opening := on(anniversary(after, year-1))
		closing := on(anniversary(after, year))
		returns = append(returns, study.Round(closing.Quo(opening).Sub(precise.One), events.MaxPlaces))
	}
	return returns
}
