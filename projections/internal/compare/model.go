package compare

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A model is a made-up membership, run on books in memory so that the ledger's own rules
// work out its costs, payments and unit values.
type model struct {
	*actuary.Scratch
	events.Policy
	history *history
	prices  priceIndex

	plan    events.Plan
	start   events.Date
	funds   []*modelFund
	cohorts []cohort
	living  *life.Basis  // at no interest
	pay     precise.Real // of a whole year's entrants, were all alive
}

// A modelFund is one fund of a model: its strikes so far, and its investments.
type modelFund struct {
	strikeSeries
	portfolio
	Modelled
	assets, unfunded events.Money
	accrues          bool          // members earn in it
	companion        events.FundID // its fixed or deposit fund
}

func (q *Request) model(ctx context.Context, h *history, into *Comparison) error {
	prices, err := q.priceIndex()
	if err != nil {
		return err
	}
	var start, last events.Date
	if n := len(h.levels); n > 0 {
		start = monthAfter(max(h.levels[0].Date-weekend, q.From-1), 1)
		last = min(h.levels[n-1].Date+weekend, cmp.Or(q.To, events.MaxDate), events.MaxDate-366)
	}
	if start == 0 || monthAfter(start, 1)-1 > last {
		return events.Refuse(events.Faultf(events.Malformed, "",
			"the history has no whole month on those dates; check it, and --from and --to"))
	}
	if start > q.From+31 && q.From != 0 || q.To > last+31 {
		into.note("the history runs only from %v to %v", start, monthAfter(last+1, 0)-1)
	}
	for i := range q.Plans {
		p := &q.Plans[i]
		m := &model{Policy: p.Policy, history: h, prices: prices, start: start}
		if err := m.open(p.Terms); err != nil {
			return failed(p, start, err)
		}
		for month := 0; monthAfter(start, month+1)-1 <= last; month++ {
			m.month(month)
			if cmp.Or(m.Err, ctx.Err()) != nil {
				return failed(p, monthAfter(start, month), cmp.Or(m.Err, ctx.Err()))
			}
		}
		var series []strikeSeries
		for _, f := range m.funds {
			series = append(series, f.strikeSeries)
		}
		q.report(p, series, prices, into)
	}
	return nil
}

// monthAfter returns the first day of the month that is the given number of months after a
// date's.
func monthAfter(date events.Date, months int) events.Date {
	year, month, _ := date.Time().Date()
	return events.NewDate(year, month+time.Month(months), 1)
}

func (m *model) money(x precise.Real) events.Money {
	return events.Money(study.Round(x, m.plan.MoneyPlaces))
}

// adaptPlan fills in what a model needs of a plan, and drops what is only for running a real one.
func (m *model) adaptPlan(plan events.Plan) error {
	var c events.Checklist
	given := plan.Funds
	plan.Funds = nil
	plan.Schedules = nil
	plan.Approval = nil
	plan.Basis = cmp.Or(plan.Basis, &events.Basis{Unisex: &events.Mortality{Table: events.Table{Name: "SULT", Standard: true}}})
	add := func(f events.Fund, accrues bool, equities precise.Real) *modelFund {
		if m.Equities.Given() && (accrues || equities.Sign() > 0) {
			equities = precise.Of(m.Equities)
		}
		plan.Funds = append(plan.Funds, f)
		m.funds = append(m.funds, &modelFund{
			strikeSeries: strikeSeries{terms: f, weight: precise.One},
			portfolio:    portfolio{share: equities},
			accrues:      accrues,
			companion:    f.FixedFund,
		})
		return m.funds[len(m.funds)-1]
	}
	for _, f := range given {
		f.Start = m.start
		f.Tolerance = events.Decimal{}
		f.MarketValueIncludesFees = false
		f.MarketValueIncludesOrders = false
		f.DeathBenefitPayments = 0
		f.Declared = false // its trustees follow the advice
		f.Past = events.Past{}
		f.UnitPlaces = events.MaxPlaces
		if f.Method == events.Accumulation {
			add(f, false, precise.One)
			continue
		}
		if f.Yearly() {
			// The model strikes only at month ends, so move the adjustment to one.
			day := f.AdjustOn.In(2002)
			_, f.AdjustOn.Month, f.AdjustOn.Day = (monthAfter(day+1, 0) - 1).Time().Date()
		}
		f.RetirementAge = cmp.Or(f.RetirementAge, 65)
		c.Need(f.RetirementAge >= entryAge+10, "funds."+string(f.ID)+".retirement_age",
			"the model's members enter at %d; use %d or more", entryAge, entryAge+10)
		accrues := !slices.ContainsFunc(given, func(other events.Fund) bool { return other.FixedFund == f.ID })
		equities := precise.One
		if f.Method == events.Fixed {
			equities = precise.Real{}
		}
		added := add(f, accrues, equities)
		if accrues && m.FinalAverageYears > 0 {
			c.Need(f.FixedFund == "", "compare.final_average_years", "cannot go with a fixed_share; remove one")
			added.companion = f.ID + "-deposit"
			add(events.Fund{
				ID:              added.companion,
				Method:          events.Fixed,
				Start:           f.Start,
				InitialValue:    f.InitialValue,
				ValuePlaces:     f.ValuePlaces,
				ValueRounding:   f.ValueRounding,
				UnitPlaces:      f.UnitPlaces,
				Hurdle:          f.Hurdle,
				PaymentsPerYear: f.PaymentsPerYear,
				Interest:        f.Interest,
				Design:          events.Design{RetirementAge: f.RetirementAge, PaidInArrears: f.PaidInArrears, FirstPayDay: f.FirstPayDay},
			}, false, equities)
		}
	}
	slices.SortFunc(plan.Funds, func(a, b events.Fund) int { return cmp.Compare(a.ID, b.ID) })
	m.plan = plan
	return c.Err()
}

func (m *model) fund(id events.FundID) *modelFund {
	return m.funds[slices.IndexFunc(m.funds, func(f *modelFund) bool { return f.terms.ID == id })]
}

func (m *model) open(plan events.Plan) error {
	if err := m.adaptPlan(plan); err != nil {
		return err
	}
	m.Scratch = actuary.NewScratch(m.plan)
	m.living = life.NewBasis(m.plan.Basis, events.Decimal{})
	m.pay = precise.Int(entrants * firstPay)
	m.Post(m.enrolAll()...)
	if m.Err != nil {
		return m.Err
	}
	surveyed, err := m.Survey(study.Survey{Opening: true})
	var openings []events.Event
	for _, found := range surveyed {
		reserve := found.Reserve()
		f := m.fund(found.ID)
		cost := m.money(reserve)
		f.assets = cost
		if m.Funded.Given() && found.Method != events.Pooled {
			f.assets = m.money(reserve.Mul(precise.Of(m.Funded)))
		}
		f.unfunded = cost.Sub(f.assets)
		openings = append(openings, events.Event{Type: events.Opening, Date: m.start, Fund: found.ID, Cost: cost})
	}
	for _, f := range m.funds {
		if f.terms.Method == events.Accumulation {
			f.assets = m.money(m.pay)
			openings = append(openings, events.Event{Type: events.Member, Date: m.start, Member: "saver"},
				events.Event{Type: events.Opening, Date: m.start, Fund: f.terms.ID, Member: "saver", Units: f.unitsFor(m.pay)})
		}
		f.SponsorPaid = m.money(precise.Real{})
		openings = append(openings, events.Event{Type: events.Opening, Date: m.start, Fund: f.terms.ID, Amount: f.assets})
	}
	m.Post(openings...)
	return cmp.Or(err, m.Err)
}

// unitsFor returns the units that make an amount at the fund's first value.
func (f *modelFund) unitsFor(amount precise.Real) events.Units {
	return events.Units(study.Round(amount.Quo(precise.Of(f.terms.InitialValue)), events.MaxPlaces))
}

func (m *model) deposit(f *modelFund, day events.Date, amount events.Money) events.Event {
	f.assets = f.assets.Add(amount)
	f.SponsorPaid = f.SponsorPaid.Add(amount)
	return events.Event{Type: events.Contribution, Date: day, Fund: f.terms.ID, Amount: amount}
}

// contribute posts a batch of accruals, and returns the sponsor's deposits: their cost, and
// a year's instalment of what is unfunded. A surplus is taken back by instalments in the
// same way.
func (m *model) contribute(day events.Date, accruals []events.Event) (deposits []events.Event) {
	// A deposit of nothing brings each fund's books up to the day, so that the change in
	// its liability is the accruals' cost alone.
	var zeroDeposits []events.Event
	for _, f := range m.funds {
		if f.terms.Method != events.Accumulation {
			zeroDeposits = append(zeroDeposits, m.deposit(f, day, m.money(precise.Real{})))
		}
	}
	m.Post(zeroDeposits...)
	before, beforeErr := m.Liabilities("")
	m.Post(accruals...)
	after, afterErr := m.Liabilities("")
	m.Err = cmp.Or(m.Err, beforeErr, afterErr)
	if m.Err != nil {
		return nil
	}
	for i := range after {
		f := m.fund(after[i].Fund)
		normalCost := precise.Of(after[i].Liability.Sub(before[i].Liability))
		years := cmp.Or(m.AmortiseYears, actuary.AmortiseYears)
		due := normalCost.Add(actuary.Instalment(precise.Of(f.unfunded), f.terms.Hurdle, years))
		if due.Sign() != 0 && f.terms.Method != events.Accumulation {
			deposits = append(deposits, m.deposit(f, day, m.money(due)))
		}
	}
	return deposits
}

// month runs the model's nth month, from 0: its payments, its returns and its strike.
func (m *model) month(n int) {
	first := monthAfter(m.start, n)
	last := monthAfter(m.start, n+1) - 1
	var batch []events.Event
	switch n % 12 {
	case 0:
		batch = m.newYear(first)
	case 6:
		m.Post(m.deaths(first)...)
	}
	payments, _, err := m.PayRun(last, "")
	m.Err = cmp.Or(m.Err, err)
	if m.Err != nil {
		return
	}
	opening, _ := m.history.on(first - 1)
	closing, own := m.history.on(last)
	for _, f := range m.funds {
		var paidLater precise.Real // what the payments add to the mean of the money at work
		for i := range payments {
			if e := &payments[i]; e.Fund == f.terms.ID {
				e.Date = e.Due
				e.Memo = ""
				f.assets = f.assets.Sub(e.Amount)
				paidLater = paidLater.Add(precise.Of(e.Amount).Mul(precise.Int(int64(e.Due - first))).Quo(precise.Int(int64(last - first + 1))))
			}
		}
		if f.assets.Sign() <= 0 {
			// The sponsor pays what the fund cannot, and a little more, since a return
			// cannot be measured on no assets.
			batch = append(batch, m.deposit(f, first, m.money(m.pay.Quo(hundred)).Sub(f.assets)))
		}
		batch = append(batch, m.market(f, first, last, opening, closing, paidLater)...)
		if n%12 == 11 && f.terms.Method != events.Accumulation {
			batch = append(batch, events.Event{Type: events.Valuation, Date: last, Fund: f.terms.ID})
		}
	}
	batch = append(batch, payments...)
	batch = append(batch, events.Event{Type: events.Strike, Date: last})
	struck := m.Post(batch...)
	for _, v := range struck {
		f := m.fund(v.Fund)
		f.assets = v.Assets
		f.unfunded = v.Unfunded
		if own {
			f.values = append(f.values, v)
			f.modelled = append(f.modelled, f.Modelled)
		}
	}
}

// market returns a month's income, change in prices and any index level.
func (m *model) market(f *modelFund, first, last events.Date, opening, closing study.Level, paidLater precise.Real) []events.Event {
	assets := precise.Of(f.assets)
	f.invest(assets, precise.Max(precise.Of(f.unfunded), precise.Real{}), m.NewMoney)
	f.Equities = study.Round(f.equities.Quo(assets), 4)
	bonds, _ := latest(m.history.bonds, first-1)
	price := closing.Price.Quo(opening.Price)
	total := closing.Total.Quo(opening.Total)
	atWork := assets.Add(paidLater).Quo(assets)
	interest := precise.NewPowers(precise.One.Add(precise.Of(cmp.Or(bonds.BondRate, f.terms.Hurdle))), 12).At(1).Sub(precise.One)
	gain := f.equities.Mul(price.Sub(precise.One)).Mul(atWork)
	income := f.equities.Mul(total.Sub(price)).Add(f.bonds.Mul(interest)).Mul(atWork)
	f.equities = f.equities.Add(gain)
	batch := []events.Event{
		{Type: events.Dividend, Date: last, Fund: f.terms.ID, Amount: m.money(income)},
		{Type: events.MarketChange, Date: last, Fund: f.terms.ID, Amount: m.money(gain)},
	}
	if f.terms.InitialIndex.Given() {
		began, _ := m.history.on(m.start - 1)
		level := closing.Price.Quo(began.Price)
		if f.terms.Return == events.Indexed {
			level = closing.Total.Quo(began.Total)
		}
		batch = append(batch, events.Event{
			Type:   events.Index,
			Date:   last,
			Fund:   f.terms.ID,
			Amount: events.Money(study.Round(level.Mul(precise.Of(f.terms.InitialIndex)), events.MaxIndexPlaces)),
		})
	}
	return batch
}
