package tables

import (
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/internal/actuary"
	"github.com/fundledger/fundledger/internal/compare"
	"github.com/fundledger/fundledger/internal/option"
)

// Measures has a row for each measure of each fund.
func Measures(rows []actuary.Liability) render.Report[actuary.Liability] {
	type row = actuary.Liability
	return render.Report[row]{Name: "measure", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("measure", func(r *row) actuary.Measure { return r.Measure }),
		render.Number("liability", func(r *row) events.Money { return r.Liability }),
		render.Number("assets", func(r *row) events.Money { return r.Assets }),
		render.Number("unfunded", func(r *row) events.Money { return r.Unfunded }),
	}}
}

// ExpectedPayments has a row for each year of each fund.
func ExpectedPayments(rows []actuary.Payments) render.Report[actuary.Payments] {
	type row = actuary.Payments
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
func Quotes(rows []actuary.Quote) render.Report[actuary.Quote] {
	type row = actuary.Quote
	return render.Report[row]{Name: "lump_sum", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Text("method", func(r *row) actuary.LumpSumMethod { return r.Method }),
		render.Number("units", func(r *row) events.Units { return r.Units }),
		render.Number("pension", func(r *row) events.Money { return r.Pension }),
		render.Number("reserve", func(r *row) events.Money { return r.Reserve }),
		render.Number("lump_sum", func(r *row) events.Money { return r.LumpSum }),
	}}
}

// Prices has a row for each feature of each fund.
func Prices(rows []option.Price) render.Report[option.Price] {
	type row = option.Price
	return render.Report[row]{Name: "price", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("feature", func(r *row) option.Feature { return r.Feature }),
		render.Number("price", func(r *row) events.Money { return r.Price }),
		render.Number("standard_error", func(r *row) events.Money { return r.StandardError }),
		render.Number("plain_liability", func(r *row) events.Money { return r.Plain }),
	}}
}

// Costs has a row for each funding method of each fund.
func Costs(rows []actuary.Cost) render.Report[actuary.Cost] {
	type row = actuary.Cost
	return render.Report[row]{Name: "cost", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("method", func(r *row) actuary.Method { return r.Method }),
		render.Text("variant", func(r *row) actuary.Variant { return r.Variant }),
		render.Number("past_service_cost", func(r *row) events.Money { return r.PastServiceCost }),
		render.Number("assets", func(r *row) events.Money { return r.Assets }),
		render.Number("unfunded", func(r *row) events.Money { return r.Unfunded }),
		render.Number("normal_cost", func(r *row) events.Money { return r.NormalCost }),
		render.Number("safe_minimum", func(r *row) events.Money { return r.SafeMinimum }),
		render.Number("maximum_deduction", func(r *row) events.Money { return r.MaximumDeduction }),
	}}
}

// Repayments is an amortisation schedule.
func Repayments(rows []actuary.Repayment) render.Report[actuary.Repayment] {
	type row = actuary.Repayment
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
func RollForward(rows []actuary.Step) render.Report[actuary.Step] {
	type row = actuary.Step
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
func TermCosts(rows []actuary.TermCost) render.Report[actuary.TermCost] {
	type row = actuary.TermCost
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
func Justified(rows []actuary.Justified) render.Report[actuary.Justified] {
	type row = actuary.Justified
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
func Shares(rows []actuary.Share) render.Report[actuary.Share] {
	type row = actuary.Share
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
func Comparison(rows []compare.Row) render.Report[compare.Row] {
	type row = compare.Row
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
func ComparisonSummary(rows []compare.Summary) render.Report[compare.Summary] {
	type row = compare.Summary
	const upToTheFalls = 9
	last := render.Within(Comparison(nil).Columns[:upToTheFalls], func(r *row) *compare.Row { return &r.Row })
	return render.Report[row]{Name: "summary", Rows: render.Each(rows), Sparse: true, Columns: append(last,
		render.Number("lowest_purchasing_power", func(r *row) events.Decimal { return r.LowestPurchasingPower }),
		render.Number("highest_unfunded", func(r *row) events.Money { return r.HighestUnfunded }),
		render.Number("lowest_first_pension", func(r *row) events.Decimal { return r.LowestFirstPension }),
		render.Number("highest_first_pension", func(r *row) events.Decimal { return r.HighestFirstPension }),
		render.Number("sponsor_paid", func(r *row) events.Money { return r.SponsorPaid }),
	)}
}
