package api

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A ReturnsQuery also picks one kind of period or all.
type ReturnsQuery struct {
	FundQuery
	Kind projections.ReturnKind `json:"kind,omitzero"`
}

// view leaves out the as-of date, so that a past period is shown with any restatement since.
func (q ReturnsQuery) view() replay.View { return replay.View{At: q.At} }

// Returns lists what a unit of each fund has earned.
var Returns = ofBooks("returns", "Each fund's return by month and year, and over 1, 3, 5 and 10 years, beside its benchmark", ReturnsTable, returns)

func returns(books *projections.State, q ReturnsQuery) ([]projections.Return, error) {
	if !slices.Contains([]projections.ReturnKind{"", projections.MonthReturn, projections.YearReturn, projections.TrailingReturn}, q.Kind) {
		return nil, Problemf(client.BadRequest, "kind %.60q: use month, year or trailing", q.Kind)
	}
	all, err := books.Returns(q.Fund, q.AsOf)
	return slices.DeleteFunc(all, func(r projections.Return) bool { return q.Kind != "" && r.Kind != q.Kind }), err
}

// ReturnsTable has a row for each fund and period.
func ReturnsTable(returns []projections.Return) render.Report[projections.Return] {
	type row = projections.Return
	return render.Report[row]{Name: "returns", Rows: render.Each(returns), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("kind", func(r *row) projections.ReturnKind { return r.Kind }),
		render.Text("period", func(r *row) string { return r.Period }),
		render.Date("from", func(r *row) events.Date { return r.From }),
		render.Date("to", func(r *row) events.Date { return r.To }),
		render.Number("return", func(r *row) events.Decimal { return r.Return }),
		render.Number("benchmark", func(r *row) events.Decimal { return r.Benchmark }),
		render.Number("annualised", func(r *row) events.Decimal { return r.Annualised }),
		render.Number("benchmark_annualised", func(r *row) events.Decimal { return r.BenchmarkAnnualised }),
		render.Number("unit_value_change", func(r *row) events.Decimal { return r.UnitValueChange }),
		render.Text("partial", func(r *row) string { return trueOrEmpty(r.Partial) }),
		render.Text("restated", func(r *row) string { return trueOrEmpty(r.Restated) }),
	}}
}

func trueOrEmpty(holds bool) string {
	if holds {
		return "true"
	}
	return ""
}

// PublicFigures is all that the public folder is made from. It has no place for a member,
// a user, a security or a fund's size, so none of them can reach the web.
type PublicFigures struct {
	Plan     string       `json:"plan"`
	Currency string       `json:"currency"`
	Funds    []PublicFund `json:"funds"`
}

// A PublicFund is a fund that has public = true.
type PublicFund struct {
	Fund      events.FundID              `json:"fund"`
	Pays      bool                       `json:"pays_pensions,omitzero"`
	Benchmark string                     `json:"benchmark,omitzero"`
	Values    []projections.ValueInForce `json:"values,omitzero"`
	Returns   []projections.Return       `json:"returns,omitzero"`
}

// A PublicQuery picks the log's size.
type PublicQuery struct {
	At events.Seq `json:"at,omitzero"`
}

// Public gives the figures of the public funds.
var Public = define(read("public_figures", "public-figures", "The unit values and returns of the public funds, as the public folder shows them"),
	func(ctx context.Context, s *Session, q PublicQuery) (PublicFigures, error) {
		books, err := s.Books(ctx, replay.View{At: q.At})
		if err != nil {
			return PublicFigures{}, err
		}
		return PublicFiguresOf(books)
	})

// PublicFiguresOf takes from the books what anyone may see. A strike that waits for its release is not in them.
func PublicFiguresOf(books *projections.State) (figures PublicFigures, err error) {
	plan := books.Plan()
	figures = PublicFigures{Plan: plan.Name, Currency: plan.Currency, Funds: []PublicFund{}}
	for i := range plan.Funds {
		terms := &plan.Funds[i]
		schedule := plan.Schedule(terms.ID)
		if !schedule.Public {
			continue
		}
		fund := PublicFund{Fund: terms.ID, Pays: terms.Method != events.Accumulation, Benchmark: schedule.Benchmark}
		if fund.Values, err = books.ValuesInForce(terms.ID); err != nil {
			return figures, err
		}
		if fund.Returns, err = books.Returns(terms.ID, 0); err != nil {
			return figures, err
		}
		figures.Funds = append(figures.Funds, fund)
	}
	return figures, nil
}

// ValuesInForceTable has a row for each strike.
func ValuesInForceTable(values []projections.ValueInForce) render.Report[projections.ValueInForce] {
	type row = projections.ValueInForce
	return render.Report[row]{Name: "values", Rows: render.Each(values), Columns: []render.Column[row]{
		render.Date("date", func(v *row) events.Date { return v.Date }),
		render.Text("fund", func(v *row) events.FundID { return v.Fund }),
		render.Number("unit_value", func(v *row) events.UnitValue { return v.UnitValue }),
		render.Number("restated", func(v *row) events.UnitValue { return v.Restated }),
	}}
}
