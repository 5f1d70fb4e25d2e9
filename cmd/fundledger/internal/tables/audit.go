package tables

import (
	"strconv"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Inputs has a row for each event of an explanation.
func Inputs(inputs []replay.Input) render.Report[replay.Input] {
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

// Statement has a row for each line of a member's statement.
func Statement(lines []replay.StatementLine) render.Report[replay.StatementLine] {
	type row = replay.StatementLine
	return render.Report[row]{Name: "statement", Rows: render.Each(lines), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(l *row) events.FundID { return l.Fund }),
		render.Date("date", func(l *row) events.Date { return l.Date }),
		render.Text("item", func(l *row) replay.Item { return l.Item }),
		render.Number("amount", func(l *row) events.Money { return l.Amount }),
		render.Number("unit_value", func(l *row) events.UnitValue { return l.UnitValue }),
		render.Number("units", func(l *row) events.Units { return l.Units }),
		render.Number("balance", func(l *row) events.Units { return l.Balance }),
		render.Number("value", func(l *row) events.Money { return l.Value }),
		render.Number("pension", func(l *row) events.Money { return l.Pension }),
		render.Seq("seq", func(l *row) events.Seq { return l.Seq }),
		render.Text("reversal", func(l *row) string { return marked(l.Reversal, "reversal") }),
		render.Text("source", func(l *row) string { return l.Source }),
		render.Text("ref", func(l *row) string { return l.Ref }),
	}}
}

// Restated has a row for each strike that a restatement changes.
func Restated(values []projections.RestatedValue) render.Report[projections.RestatedValue] {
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

// Dues has a row for each member that a restatement concerns.
func Dues(dues []projections.Due) render.Report[projections.Due] {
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

// Differences has a row for each figure that a reconciliation finds.
func Differences(differences []replay.Difference) render.Report[replay.Difference] {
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

// marked returns a word for the rows that are so, and nothing for the rest.
func marked(is bool, word string) string {
	if is {
		return word
	}
	return ""
}

// Steps has a row for each step of an explanation.
func Steps(steps []projections.Step) render.Report[projections.Step] {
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

var (
	lineAmount = render.Number("amount", func(l *replay.Line) events.Money { return l.Amount })

	// Changes rolls net assets forward.
	Changes = rollForward("changes", render.Text("source", func(l *replay.Line) string { return l.Source }), lineAmount)
	// Units rolls units forward.
	Units = rollForward("units", render.Number("units", func(l *replay.Line) events.Units { return l.Units }))
	// Funding rolls the unfunded liability forward.
	Funding = rollForward("funding", lineAmount)
)

func rollForward(name string, figures ...render.Column[replay.Line]) func([]replay.Line) render.Report[replay.Line] {
	return func(lines []replay.Line) render.Report[replay.Line] {
		return render.Report[replay.Line]{Name: name, Rows: render.Each(lines), Columns: append([]render.Column[replay.Line]{
			render.Text("fund", func(l *replay.Line) events.FundID { return l.Fund }),
			render.Text("item", func(l *replay.Line) replay.Item { return l.Item }),
		}, figures...)}
	}
}
