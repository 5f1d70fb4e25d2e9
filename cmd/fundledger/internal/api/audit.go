package api

import (
	"context"
	"slices"
	"strconv"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A StrikeQuery picks one strike.
type StrikeQuery struct {
	Fund events.FundID `json:"fund"`
	Date events.Date   `json:"date"`
	At   events.Seq    `json:"at,omitzero"`
}

// Explain shows one strike's inputs, formulas and rounding.
var Explain = define(heavy(read("explain", "explain", "One strike's inputs, formulas and rounding")),
	func(ctx context.Context, s *Session, q StrikeQuery) (*replay.Explanation, error) {
		if q.Fund == "" || q.Date == 0 {
			return nil, missing("fund or date")
		}
		return s.Ledger.Explain(ctx, q.At, q.Fund, q.Date)
	}).shown(func(_ StrikeQuery, e *replay.Explanation) Table { return StepsTable(e.Steps).Write })

// StepsTable has a row for each step of an explanation.
func StepsTable(steps []projections.Step) render.Report[projections.Step] {
	type row = projections.Step
	return render.Report[row]{Name: "steps", Rows: render.Each(steps), Columns: []render.Column[row]{
		render.Text("name", func(s *row) string { return s.Name }),
		render.Text("meaning", func(s *row) string { return s.Meaning }),
		render.Text("formula", func(s *row) string { return s.Formula }),
		render.Text("figures", func(s *row) string { return s.Figures }),
		render.Number("result", func(s *row) events.Decimal {
			result, _ := events.ParseDecimal(s.Result)
			return result
		}),
	}}
}

// InputsTable has a row for each event of an explanation.
func InputsTable(inputs []replay.Input) render.Report[replay.Input] {
	type row = replay.Input
	return render.Report[row]{Name: "inputs", Rows: render.Each(inputs), Sparse: true, Columns: []render.Column[row]{
		render.Seq("seq", func(i *row) events.Seq { return i.Seq }),
		render.Date("date", func(i *row) events.Date { return i.Date }),
		render.Text("type", func(i *row) string { return i.Type.String() }),
		render.Seq("of", func(i *row) events.Seq { return i.Target }),
		render.Text("member", func(i *row) events.MemberID { return i.Member }),
		render.Number("amount", func(i *row) events.Money { return i.Amount }),
		render.Number("assets", func(i *row) events.Money { return i.Assets }),
		render.Number("liability", func(i *row) events.Money { return i.Liability }),
		render.Number("units", func(i *row) events.Units { return i.Units }),
		render.Text("late", func(i *row) string { return marked(i.Late, "late") }),
	}}
}

// marked returns a word for the rows that are so, and nothing for the rest.
func marked(is bool, word string) string {
	if is {
		return word
	}
	return ""
}

// A RestateQuery picks a restatement. Members chooses which list a table has.
type RestateQuery struct {
	At      events.Seq    `json:"at,omitzero"`
	Fund    events.FundID `json:"fund,omitzero"`
	Members bool          `json:"members,omitzero"`
}

// Restate works out what unit values should have been, and who is due what. It posts nothing.
var Restate = define(heavy(read("restate", "restatement", "What unit values should have been, and who is due what")), restate).
	shown(func(q RestateQuery, r *projections.Restatement) Table {
		if q.Members {
			return DuesTable(r.Members).Write
		}
		return RestatedTable(r.Values).Write
	})

func restate(ctx context.Context, s *Session, q RestateQuery) (*projections.Restatement, error) {
	if err := s.checkNames(ctx, replay.View{At: q.At}, q.Fund, ""); err != nil {
		return nil, err
	}
	r, err := s.Ledger.Restate(ctx, q.At)
	if err != nil || q.Fund == "" {
		return r, err
	}
	r.Values = slices.DeleteFunc(r.Values, func(v projections.RestatedValue) bool { return v.Fund != q.Fund })
	r.Members = slices.DeleteFunc(r.Members, func(d projections.Due) bool { return d.Fund != q.Fund })
	r.Events = slices.DeleteFunc(r.Events, func(e events.Event) bool { return e.Fund != q.Fund })
	r.Notices = slices.DeleteFunc(r.Notices, func(n projections.Notice) bool { return n.Fund != q.Fund })
	return r, nil
}

// RestatedTable has a row for each strike that a restatement changes.
func RestatedTable(values []projections.RestatedValue) render.Report[projections.RestatedValue] {
	type row = projections.RestatedValue
	return render.Report[row]{Name: "restated", Rows: render.Each(values), Columns: []render.Column[row]{
		render.Date("date", func(v *row) events.Date { return v.Date }),
		render.Text("fund", func(v *row) events.FundID { return v.Fund }),
		render.Number("published", func(v *row) events.UnitValue { return v.Published }),
		render.Number("restated", func(v *row) events.UnitValue { return v.Restated }),
		render.Number("error_bp", func(v *row) events.Decimal { return v.ErrorBP }),
		render.Text("material", func(v *row) string { return strconv.FormatBool(v.Material) }),
	}}
}

// DuesTable has a row for each member that a restatement concerns.
func DuesTable(dues []projections.Due) render.Report[projections.Due] {
	type row = projections.Due
	return render.Report[row]{Name: "dues", Rows: render.Each(dues), Columns: []render.Column[row]{
		render.Text("fund", func(d *row) events.FundID { return d.Fund }),
		render.Text("member", func(d *row) events.MemberID { return d.Member }),
		render.Number("units_due", func(d *row) events.Units { return d.Units }),
		render.Number("value", func(d *row) events.Money { return d.Value }),
		render.Number("pension_due", func(d *row) events.Money { return d.Pension }),
		render.Number("written_off", func(d *row) events.Units { return d.WrittenOff }),
		render.Number("sponsor_owes", func(d *row) events.Money { return d.SponsorOwes }),
	}}
}

// MadeGood is the receipt of a restatement.
type MadeGood struct {
	ledger.Receipt
	Restatement *projections.Restatement `json:"restatement"`
}

// MakeGood posts the compensation that a restatement finds due.
var MakeGood = define(heavy(write(events.Poster, "make_good", "restatement", "Post what a restatement finds due")),
	func(ctx context.Context, s *Session, _ None) (MadeGood, error) {
		found, receipt, err := s.writer().MakeGood(ctx)
		return MadeGood{receipt, found}, err
	}).shown(func(_ None, m MadeGood) Table { return DuesTable(m.Restatement.Members).Write })

// A Reconciliation is outside balances to hold against the ledger.
type Reconciliation struct {
	replay.View
	Paging
	Balances  []events.Balance `json:"balances"`
	Tolerance events.Decimal   `json:"tolerance,omitzero"`

	// With PayDate the balances are another system's pay list, for every fund or for Fund.
	PayDate events.Date   `json:"pay_date,omitzero"`
	Fund    events.FundID `json:"fund,omitzero"`
}

// Reconcile lists where another system's balances differ from the ledger's.
var Reconcile = list(heavy(write(events.Reader, "reconcile", "reconciliations",
	"Where outside balances differ from the ledger")), DifferencesTable,
	func(ctx context.Context, s *Session, r Reconciliation) ([]replay.Difference, error) {
		if r.PayDate != 0 {
			return reconcilePayments(ctx, s, r)
		}
		if r.Fund != "" || slices.ContainsFunc(r.Balances, func(b events.Balance) bool { return b.Figure == events.PaymentFigure }) {
			return nil, missing("pay_date")
		}
		view, err := s.notAfterToday(ctx, replay.View{AsOf: r.AsOf, At: s.at(r.At)})
		if err != nil {
			return nil, err
		}
		return replay.Reconcile(ctx, s.Ledger, view, r.Balances, r.Tolerance)
	})

// DifferencesTable has a row for each figure that a reconciliation finds.
func DifferencesTable(differences []replay.Difference) render.Report[replay.Difference] {
	type row = replay.Difference
	return render.Report[row]{Name: "differences", Rows: render.Each(differences), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(d *row) events.Date { return d.Date }),
		render.Text("fund", func(d *row) events.FundID { return d.Fund }),
		render.Text("member", func(d *row) events.MemberID { return d.Member }),
		render.Text("figure", func(d *row) events.Figure { return d.Figure }),
		render.Number("ledger", func(d *row) events.Decimal { return d.Ledger }),
		render.Number("file", func(d *row) events.Decimal { return d.File }),
		render.Number("difference", func(d *row) events.Decimal { return d.Difference }),
		render.Seq("line", func(d *row) events.Seq { return events.Seq(d.Line) }),
	}}
}
