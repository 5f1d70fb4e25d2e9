package tables

import (
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
)

// Measures has a row for each measure of each fund.
func Measures(rows []actuarial.Liability) render.Report[actuarial.Liability] {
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

// ExpectedPayments has a row for each year of each fund.
func ExpectedPayments(rows []actuarial.Payments) render.Report[actuarial.Payments] {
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

// Quotes has a row for each method of each lump sum.
func Quotes(rows []actuarial.Quote) render.Report[actuarial.Quote] {
	type row = actuarial.Quote
	return render.Report[row]{Name: "lump_sum", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Text("method", func(r *row) actuarial.LumpSumMethod { return r.Method }),
		render.Number("units", func(r *row) events.Units { return r.Units }),
		render.Number("pension", func(r *row) events.Money { return r.Pension }),
		render.Number("reserve", func(r *row) events.Money { return r.Reserve }),
		render.Number("lump_sum", func(r *row) events.Money { return r.LumpSum }),
	}}
}

// Prices has a row for each feature of each fund.
func Prices(rows []actuarial.OptionPrice) render.Report[actuarial.OptionPrice] {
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

// Costs has a row for each funding method of each fund.
func Costs(rows []actuarial.Cost) render.Report[actuarial.Cost] {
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

// Repayments is an amortisation schedule.
func Repayments(rows []actuarial.Repayment) render.Report[actuarial.Repayment] {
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

// RollForward has a row for each year of each member's work.
func RollForward(rows []actuarial.Step) render.Report[actuarial.Step] {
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

// TermCosts has a row for each year of each policy.
func TermCosts(rows []actuarial.TermCost) render.Report[actuarial.TermCost] {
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

// Justified has a row for each year of Moran's valuation.
func Justified(rows []actuarial.Justified) render.Report[actuarial.Justified] {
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

// Shares has a row for each year of a member's asset share.
func Shares(rows []actuarial.Share) render.Report[actuarial.Share] {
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

// Comparison has a row for each strike under each plan.
func Comparison(rows []actuarial.CompareRow) render.Report[actuarial.CompareRow] {
	type row = actuarial.CompareRow
	return render.Report[row]{Name: "compare", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("plan", func(r *row) string { return r.Plan }),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Number("unit_value", func(r *row) events.UnitValue { return r.UnitValue }),
		render.Number("unfunded", func(r *row) events.Money { return r.Unfunded }),
		render.Number("pension", func(r *row) events.Decimal { return r.Pension }),
		render.Number("purchasing_power", func(r *row) events.Decimal { return r.PurchasingPower }),
		render.Number("worst_fall", func(r *row) events.Decimal { return r.WorstFall }),
		render.Number("worst_real_fall", func(r *row) events.Decimal { return r.WorstRealFall }),
		render.Number("assets", func(r *row) events.Money { return r.Assets }),
		render.Number("liability", func(r *row) events.Money { return r.Liability }),
		render.Number("first_pension", func(r *row) events.Decimal { return r.FirstPension }),
		render.Number("equities", func(r *row) events.Decimal { return r.Equities }),
		render.Number("sponsor_paid", func(r *row) events.Money { return r.SponsorPaid }),
	}}
}

// ComparisonSummary has a row for each fund under each plan.
func ComparisonSummary(rows []actuarial.CompareSummary) render.Report[actuarial.CompareSummary] {
	type row = actuarial.CompareSummary
	const upToTheFalls = 9
	last := render.Within(Comparison(nil).Columns[:upToTheFalls], func(r *row) *actuarial.CompareRow { return &r.Row })
	return render.Report[row]{Name: "summary", Rows: render.Each(rows), Sparse: true, Columns: append(last,
		render.Number("lowest_purchasing_power", func(r *row) events.Decimal { return r.LowestPurchasingPower }),
		render.Number("highest_unfunded", func(r *row) events.Money { return r.HighestUnfunded }),
		render.Number("lowest_first_pension", func(r *row) events.Decimal { return r.LowestFirstPension }),
		render.Number("highest_first_pension", func(r *row) events.Decimal { return r.HighestFirstPension }),
		render.Number("sponsor_paid", func(r *row) events.Money { return r.SponsorPaid }),
	)}
}
