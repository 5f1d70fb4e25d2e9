package api

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
	"github.com/fundledger/fundledger/replay"
)

// A Subject picks the members that a calculation is about.
type Subject struct {
	replay.View
	Fund   events.FundID   `json:"fund,omitzero"`
	Member events.MemberID `json:"member,omitzero"`
}

// Of returns the subject of a request that embeds one.
func (s Subject) Of() Subject { return s }

// About is a request that embeds a [Subject].
type About interface{ Of() Subject }

// A Calculation is an operation on a ledger's members. Its On function runs the same
// calculation on members from elsewhere, such as a census file.
type Calculation[In About, Out any] struct {
	*Op[In, Out]
	On func(context.Context, *actuarial.Survey, In) (Out, error)
}

func calculation[In About, Out any](name, path, summary string, careers bool, on func(context.Context, *actuarial.Survey, In) (Out, error), table func(In, Out) Table) Calculation[In, Out] {
	op := define(heavy(write(events.Reader, name, path, summary)), func(ctx context.Context, s *Session, in In) (out Out, err error) {
		survey, err := s.survey(ctx, in.Of(), careers)
		if err != nil {
			return out, err
		}
		return on(ctx, survey, in)
	})
	return Calculation[In, Out]{op.shown(table), on}
}

func (s *Session) survey(ctx context.Context, of Subject, careers bool) (*actuarial.Survey, error) {
	books, err := s.Books(ctx, of.View)
	if err != nil {
		return nil, err
	}
	var log actuarial.Log
	if careers {
		log = s.Ledger.Events(ctx, 1)
	}
	return actuarial.SurveyBooks(books, of.Fund, of.Member, log)
}

// listed makes no rows an empty list, which JSON shows as [] and not as null.
func listed[Row any](rows []Row, err error) ([]Row, error) { return append([]Row{}, rows...), err }

// A MeasureQuery asks for liabilities. Payments chooses which list a table has.
type MeasureQuery struct {
	Subject
	actuarial.Measuring
	Payments bool `json:"payments,omitzero"`
}

// Measure values the liability on several bases, and projects the payments.
var Measure = calculation("measure", "measurements", "The liability on several bases, and the expected payments", true,
	func(_ context.Context, survey *actuarial.Survey, q MeasureQuery) (*actuarial.Measurement, error) {
		return survey.Measure(q.Measuring)
	},
	func(q MeasureQuery, m *actuarial.Measurement) Table {
		if q.Payments {
			return ExpectedPaymentsTable(m.Payments).Write
		}
		return MeasuresTable(m.Liabilities).Write
	})

// MeasuresTable has a row for each measure of each fund.
func MeasuresTable(rows []actuarial.Liability) render.Report[actuarial.Liability] {
	type row = actuarial.Liability
	return render.Report[row]{Name: "measure", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("measure", func(r *row) actuarial.Measure { return r.Measure }),
		render.Number("liability", func(r *row) events.Money { return r.Liability }),
		render.Number("assets", func(r *row) events.Money { return r.Assets }),
		render.Number("unfunded", func(r *row) events.Money { return r.Unfunded }),
	}}
}

// ExpectedPaymentsTable has a row for each year of each fund.
func ExpectedPaymentsTable(rows []actuarial.Payments) render.Report[actuarial.Payments] {
	type row = actuarial.Payments
	return render.Report[row]{Name: "payments", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Count("year", func(r *row) int { return r.Year }),
		render.Date("to", func(r *row) events.Date { return r.To }),
		render.Number("no_indexing", func(r *row) events.Money { return r.NotIndexed }),
		render.Number("consistent_indexing", func(r *row) events.Money { return r.Consistent }),
		render.Number("expected_return", func(r *row) events.Money { return r.ExpectedReturn }),
		render.Number("present_value", func(r *row) events.Money { return r.PresentValue }),
	}}
}

// A QuoteQuery asks for lump sums, paid on the day after the view's date.
type QuoteQuery struct {
	Subject
	actuarial.Market
	actuarial.Commutation
	Method actuarial.LumpSumMethod `json:"method,omitzero"`
}

// Quote works out a lump sum in place of a pension.
var Quote = Calculation[QuoteQuery, []actuarial.Quote]{
	define(heavy(write(events.Reader, "quote", "quotes", "A lump sum in place of a pension")), quoteFromLedger).
		shown(func(_ QuoteQuery, quotes []actuarial.Quote) Table { return QuotesTable(quotes).Write }),
	quote,
}

func quote(_ context.Context, survey *actuarial.Survey, q QuoteQuery) ([]actuarial.Quote, error) {
	if q.Member == "" {
		return nil, missing("member")
	}
	return listed(survey.Commute(q.Market, q.Method, q.Commutation))
}

// quoteFromLedger quotes from the books of the day of payment, which have that day's terms.
// If that day has been struck, only the books of its eve still have its start.
func quoteFromLedger(ctx context.Context, s *Session, q QuoteQuery) ([]actuarial.Quote, error) {
	var day events.Date
	if q.AsOf != 0 {
		day = q.AsOf + 1
	}
	books, err := s.Books(ctx, replay.View{AsOf: day, At: q.At})
	if err != nil {
		return nil, err
	}
	struck := func(f events.Fund) bool {
		return f.Method != events.Accumulation && (q.Fund == "" || q.Fund == f.ID) && f.Start <= day && books.Closed(f.ID) >= day
	}
	if slices.ContainsFunc(books.Plan().Funds, struck) {
		books, err = s.Books(ctx, q.View)
		if err != nil {
			return nil, err
		}
	}
	survey, err := actuarial.SurveyForLumpSums(books, day, q.Fund, q.Member)
	if err != nil {
		return nil, err
	}
	return quote(ctx, survey, q)
}

// QuotesTable has a row for each method of each lump sum.
func QuotesTable(rows []actuarial.Quote) render.Report[actuarial.Quote] {
	type row = actuarial.Quote
	return render.Report[row]{Name: "lump_sum", Rows: render.Each(rows), Sparse: true, Columns: append([]render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Text("method", func(r *row) actuarial.LumpSumMethod { return r.Method }),
		render.Number("units", func(r *row) events.Units { return r.Units }),
		render.Number("pension", func(r *row) events.Money { return r.Pension }),
		render.Number("reserve", func(r *row) events.Money { return r.Reserve }),
		render.Number("lump_sum", func(r *row) events.Money { return r.LumpSum }),
	}, render.IfAny(rows,
		render.Number("factor", func(r *row) events.Decimal { return r.Factor }),
		render.Number("employee_factor", func(r *row) events.Decimal { return r.EmployeeFactor }),
		render.Number("early_pension", func(r *row) events.Money { return r.EarlyPension }),
		render.Number("settled", func(r *row) events.Money { return r.Settled }),
		render.Number("remaining", func(r *row) events.Money { return r.Remaining }),
	)...)}
}

// A PriceQuery asks for the price of limits and guarantees.
type PriceQuery struct {
	Subject
	actuarial.OptionModel
}

// Price prices floors, caps and guarantees by simulation.
var Price = calculation("price", "prices", "The price of floors, caps and guarantees, by simulation", false,
	func(ctx context.Context, survey *actuarial.Survey, q PriceQuery) ([]actuarial.OptionPrice, error) {
		return listed(survey.Price(ctx, q.OptionModel))
	},
	func(_ PriceQuery, prices []actuarial.OptionPrice) Table { return PricesTable(prices).Write })

// PricesTable has a row for each feature of each fund.
func PricesTable(rows []actuarial.OptionPrice) render.Report[actuarial.OptionPrice] {
	type row = actuarial.OptionPrice
	return render.Report[row]{Name: "price", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("feature", func(r *row) actuarial.OptionFeature { return r.Feature }),
		render.Number("price", func(r *row) events.Money { return r.Price }),
		render.Number("standard_error", func(r *row) events.Money { return r.StandardError }),
		render.Number("plain_liability", func(r *row) events.Money { return r.Plain }),
	}}
}

// A CostQuery asks for costs, or for one of the schedules.
type CostQuery struct {
	Subject
	actuarial.Costing
	Amortise    int  `json:"amortise,omitzero"` // the years over which to pay off what is unfunded
	RollForward bool `json:"roll_forward,omitzero"`
	TermCosts   bool `json:"term_costs,omitzero"`
}

// Costed has the one list that was asked for.
type Costed struct {
	Costs      []actuarial.Cost      `json:"costs,omitzero"`
	Repayments []actuarial.Repayment `json:"repayments,omitzero"`
	Steps      []actuarial.Step      `json:"steps,omitzero"`
	TermCosts  []actuarial.TermCost  `json:"term_costs,omitzero"`
}

// Cost works out past-service and normal costs under four funding methods.
var Cost = calculation("cost", "costs", "Past-service and normal costs under four funding methods", true, cost,
	func(q CostQuery, c Costed) Table {
		switch {
		case q.Amortise != 0:
			return RepaymentsTable(c.Repayments).Write
		case q.RollForward:
			return CostRollForwardTable(c.Steps).Write
		case q.TermCosts:
			return TermCostsTable(c.TermCosts).Write
		default:
			return CostsTable(c.Costs).Write
		}
	})

func cost(_ context.Context, survey *actuarial.Survey, q CostQuery) (c Costed, err error) {
	var check events.Checklist
	check.Need(q.Amortise == 0 && !q.RollForward || !q.TermCosts && (q.Amortise == 0 || !q.RollForward), "amortise", "ask for one schedule at a time")
	switch {
	case check.Err() != nil:
		err = check.Err()
	case q.Amortise != 0:
		c.Repayments, err = listed(survey.Amortise(q.Costing, q.Amortise))
	case q.RollForward:
		c.Steps, err = listed(survey.RollForward(q.Costing))
	case q.TermCosts:
		c.TermCosts, err = listed(survey.TermCosts(q.Costing))
	default:
		c.Costs, err = listed(survey.Cost(q.Costing))
	}
	return c, err
}

// CostsTable has a row for each funding method of each fund.
func CostsTable(rows []actuarial.Cost) render.Report[actuarial.Cost] {
	type row = actuarial.Cost
	return render.Report[row]{Name: "cost", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("method", func(r *row) actuarial.Method { return r.Method }),
		render.Text("variant", func(r *row) actuarial.Variant { return r.Variant }),
		render.Number("past_service_cost", func(r *row) events.Money { return r.PastServiceCost }),
		render.Number("assets", func(r *row) events.Money { return r.Assets }),
		render.Number("unfunded", func(r *row) events.Money { return r.Unfunded }),
		render.Number("normal_cost", func(r *row) events.Money { return r.NormalCost }),
		render.Number("safe_minimum", func(r *row) events.Money { return r.SafeMinimum }),
		render.Number("maximum_deduction", func(r *row) events.Money { return r.MaximumDeduction }),
	}}
}

// RepaymentsTable is an amortisation schedule.
func RepaymentsTable(rows []actuarial.Repayment) render.Report[actuarial.Repayment] {
	type row = actuarial.Repayment
	return render.Report[row]{Name: "amortisation", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Count("year", func(r *row) int { return r.Year }),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Number("opening", func(r *row) events.Money { return r.Opening }),
		render.Number("payment", func(r *row) events.Money { return r.Payment }),
		render.Number("interest", func(r *row) events.Money { return r.Interest }),
		render.Number("closing", func(r *row) events.Money { return r.Closing }),
	}}
}

// CostRollForwardTable has a row for each year of each member's work.
func CostRollForwardTable(rows []actuarial.Step) render.Report[actuarial.Step] {
	type row = actuarial.Step
	return render.Report[row]{Name: "roll_forward", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Count("year", func(r *row) int { return r.Year }),
		render.Number("age", func(r *row) events.Decimal { return r.Age }),
		render.Number("liability", func(r *row) events.Money { return r.Liability }),
		render.Number("normal_cost", func(r *row) events.Money { return r.NormalCost }),
		render.Number("premium", func(r *row) events.Money { return r.Premium }),
	}}
}

// TermCostsTable has a row for each year of each policy.
func TermCostsTable(rows []actuarial.TermCost) render.Report[actuarial.TermCost] {
	type row = actuarial.TermCost
	return render.Report[row]{Name: "term_costs", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Count("year", func(r *row) int { return r.Year }),
		render.Number("age", func(r *row) events.Decimal { return r.Age }),
		render.Number("cover", func(r *row) events.Money { return r.Cover }),
		render.Number("cash_value", func(r *row) events.Money { return r.CashValue }),
		render.Number("term_cost", func(r *row) events.Money { return r.TermCost }),
	}}
}

// A LivingCostsQuery asks for Moran's valuation.
type LivingCostsQuery struct {
	Subject
	actuarial.Expectations
}

// LivingCosts works out the unit values that stated expectations justify.
var LivingCosts = calculation("living_costs", "living-costs", "The unit values that stated expectations justify", false,
	func(_ context.Context, survey *actuarial.Survey, q LivingCostsQuery) ([]actuarial.Justified, error) {
		return listed(survey.Justify(q.Expectations))
	},
	func(_ LivingCostsQuery, rows []actuarial.Justified) Table { return JustifiedTable(rows).Write })

// JustifiedTable has a row for each year of Moran's valuation.
func JustifiedTable(rows []actuarial.Justified) render.Report[actuarial.Justified] {
	type row = actuarial.Justified
	return render.Report[row]{Name: "living_costs", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Count("year", func(r *row) int { return r.Year }),
		render.Date("from", func(r *row) events.Date { return r.From }),
		render.Number("unit_value", func(r *row) events.UnitValue { return r.UnitValue }),
		render.Number("purchasing_power", func(r *row) events.Decimal { return r.PurchasingPower }),
		render.Number("annuity", func(r *row) events.Decimal { return r.Annuity }),
		render.Number("special_annuity", func(r *row) events.Decimal { return r.SpecialAnnuity }),
	}}
}

// A SharesQuery asks for Kingston's asset shares: a member's in each year, or everyone's in the last.
type SharesQuery struct {
	Subject
	actuarial.Sharing
}

// AssetShares carries members' assets forward in money, beside the unit method.
var AssetShares = Calculation[SharesQuery, []actuarial.Share]{
	define(heavy(write(events.Reader, "asset_shares", "asset-shares",
		"Members' assets carried forward in money, beside the unit method")), realShares).
		shown(func(_ SharesQuery, rows []actuarial.Share) Table { return SharesTable(rows).Write }),
	func(ctx context.Context, survey *actuarial.Survey, q SharesQuery) ([]actuarial.Share, error) {
		return listed(survey.Shares(ctx, q.Sharing, q.Member))
	},
}

func realShares(ctx context.Context, s *Session, q SharesQuery) ([]actuarial.Share, error) {
	all := q.Subject
	all.Member = "" // the unit method needs everyone
	survey, err := s.survey(ctx, all, false)
	if err != nil {
		return nil, err
	}
	if q.Returns != nil {
		return listed(survey.Shares(ctx, q.Sharing, q.Member))
	}
	books, err := s.Books(ctx, replay.View{At: q.At})
	if err != nil {
		return nil, err
	}
	return listed(survey.SharesAsEarned(ctx, q.Sharing, q.Member, books, s.Ledger.Events(ctx, 1)))
}

// SharesTable has a row for each year of a member's asset share.
func SharesTable(rows []actuarial.Share) render.Report[actuarial.Share] {
	type row = actuarial.Share
	return render.Report[row]{Name: "asset_shares", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Count("year", func(r *row) int { return r.Year }),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Number("assets", func(r *row) events.Money { return r.Assets }),
		render.Number("unfunded", func(r *row) events.Money { return r.Unfunded }),
		render.Number("pension", func(r *row) events.Money { return r.Pension }),
		render.Number("unit_pension", func(r *row) events.Money { return r.UnitPension }),
		render.Number("difference", func(r *row) events.Money { return r.Difference }),
	}}
}
