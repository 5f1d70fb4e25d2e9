package tables

import (
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// LogRow is an event, with the time that its id holds.
type LogRow struct {
	events.Record
	Recorded time.Time `json:"recorded"`
}

// Log has a row for each event.
func Log(rows iter.Seq2[*LogRow, error]) render.Report[LogRow] {
	type row = LogRow
	text := func(field events.Field) render.Column[row] {
		return render.Text(field.String(), func(r *row) string { return r.Get(field) })
	}
	return render.Report[row]{Name: "log", Rows: rows, Sparse: true, Columns: []render.Column[row]{
		render.Seq("seq", func(r *row) events.Seq { return r.Seq }),
		render.Text("id", func(r *row) string { return r.ID.String() }),
		text(events.FieldType),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		text(events.FieldFund),
		text(events.FieldMember),
		render.Number("amount", func(r *row) events.Money { return r.Amount }),
		render.Number("units", func(r *row) events.Units { return r.Units }),
		render.Number("cost", func(r *row) events.Money { return r.Cost }),
		text(events.FieldSource),
		text(events.FieldRef),
		text(events.FieldMemo),
		text(events.FieldReverses),
		text(events.FieldReason),
		text(events.FieldForce),
		render.Date("birth_date", func(r *row) events.Date { return r.BirthDate }),
		text(events.FieldSex),
		text(events.FieldBeneficiary),
		text(events.FieldAllocation),
		render.Number("pay", func(r *row) events.Money { return r.Pay }),
		text(events.FieldForm),
		text(events.FieldToFund),
		render.Number("share", func(r *row) events.Decimal { return r.Share }),
		render.Number("rate", func(r *row) events.Decimal { return r.Rate }),
		render.Date("due", func(r *row) events.Date { return r.Due }),
		text(events.FieldDeceased),
		render.Text("late", func(r *row) string { return r.Late }),
		render.Number("unit_value", func(r *row) events.UnitValue { return r.UnitValue }),
		render.Seq("batch", func(r *row) events.Seq { return r.First }),
		render.Text("by", func(r *row) string { return r.By }),
		render.Text("recorded", func(r *row) string { return r.Recorded.Format(time.RFC3339) }),
		render.Text("approved_by", func(r *row) string { return r.ApprovedBy }),
		render.Date("deals_from", func(r *row) events.Date { return r.DealsFrom }),
	}}
}

// Summary is the one row of a replay.
func Summary(summary ledger.Summary) render.Report[ledger.Summary] {
	type row = ledger.Summary
	return render.Report[row]{Name: "replay", Rows: render.Each([]row{summary}), Columns: []render.Column[row]{
		render.Seq("events", func(s *row) events.Seq { return s.Events }),
		render.Count("strikes", func(s *row) int { return s.Strikes }),
		render.Text("root", func(s *row) string { return s.Root.String() }),
		render.Text("digest", func(s *row) string { return s.Digest.String() }),
	}}
}

// ReceiptColumns are those of any row that has a receipt.
func ReceiptColumns[Row any](of func(*Row) *ledger.Receipt) []render.Column[Row] {
	return []render.Column[Row]{
		render.Count("posted", func(r *Row) int { return of(r).Posted }),
		render.Count("skipped", func(r *Row) int { return of(r).Skipped }),
		render.Count("enrolled", func(r *Row) int { return of(r).Enrolled }),
		render.Seq("first_seq", func(r *Row) events.Seq { return of(r).First }),
		render.Seq("last_seq", func(r *Row) events.Seq { return of(r).Last }),
		render.Seq("request", func(r *Row) events.Seq { return of(r).Request }),
	}
}

// Receipt is the one row of a write.
func Receipt(receipt ledger.Receipt) render.Report[ledger.Receipt] {
	columns := ReceiptColumns(func(r *ledger.Receipt) *ledger.Receipt { return r })
	return render.Report[ledger.Receipt]{Name: "receipt", Columns: columns, Rows: render.Each([]ledger.Receipt{receipt})}
}

// Users has a row for each token that has been given.
func Users(users []projections.User) render.Report[projections.User] {
	type row = projections.User
	return render.Report[row]{Name: "users", Rows: render.Each(users), Columns: []render.Column[row]{
		render.Text("name", func(u *row) string { return u.Name }),
		render.Text("role", func(u *row) events.Role { return u.Role }),
		render.Text("added", func(u *row) string { return u.Added.Format(time.RFC3339) }),
		render.Text("by", func(u *row) string { return u.By }),
		render.Text("revoked", func(u *row) string { return strconv.FormatBool(u.Revoked) }),
	}}
}

// Requests has a row for each batch that waits for approval.
func Requests(requests []projections.Request) render.Report[projections.Request] {
	type row = projections.Request
	return render.Report[row]{Name: "approvals", Rows: render.Each(requests), Columns: []render.Column[row]{
		render.Seq("request", func(r *row) events.Seq { return r.Seq }),
		render.Text("by", func(r *row) string { return r.By }),
		render.Text("recorded", func(r *row) string { return r.Recorded.Format(time.RFC3339) }),
		render.Text("why", func(r *row) string { return Grounds(r.Why) }),
		render.Count("events", func(r *row) int { return r.Events }),
		render.Number("total", func(r *row) events.Money { return r.Total }),
		render.Text("summary", func(r *row) string { return r.Summary }),
	}}
}

// Grounds lists why a batch needs approval.
func Grounds(grounds []events.Ground) string {
	words := make([]string, len(grounds))
	for i, ground := range grounds {
		words[i] = string(ground)
	}
	return strings.Join(words, ", ")
}

// Proposed has a row for each event that is not in the log yet, with money to at least some places.
func Proposed(batch []events.Event, moneyPlaces int) render.Report[LogRow] {
	report := Log(func(yield func(*LogRow, error) bool) {
		var row LogRow
		for i := range batch {
			row.Event = batch[i]
			for _, amount := range [...]*events.Money{&row.Amount, &row.Cost, &row.Pay} {
				if amount.Given() && moneyPlaces > 0 {
					*amount = amount.Show(moneyPlaces)
				}
			}
			if !yield(&row, nil) {
				return
			}
		}
	})
	report.Columns = report.Columns[2 : 2+len(events.Fields())]
	return report
}
