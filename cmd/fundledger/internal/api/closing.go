package api

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A ClosingQuery picks a day. Terms chooses which list a table has.
type ClosingQuery struct {
	replay.View
	Terms bool `json:"terms,omitzero"`
}

// Closing gives the events and the terms from which another ledger can carry on.
var Closing = define(heavy(read("closing", "closing", "The openings and terms from which another ledger can carry on")),
	func(ctx context.Context, s *Session, q ClosingQuery) (projections.Closing, error) {
		if q.AsOf == 0 {
			return projections.Closing{}, missing("as_of")
		}
		books, err := s.Books(ctx, q.View)
		if err != nil {
			return projections.Closing{}, err
		}
		return books.Closing()
	}).shown(func(q ClosingQuery, closing projections.Closing) Table {
	if q.Terms {
		return closingTermsTable(closing.Terms).Write
	}
	return closingEventsTable(closing.Events).Write
})

func closingTermsTable(terms []projections.ClosingTerm) render.Report[projections.ClosingTerm] {
	type row = projections.ClosingTerm
	return render.Report[row]{Name: "closing_terms", Rows: render.Each(terms), Columns: []render.Column[row]{
		render.Text("fund", func(t *row) events.FundID { return t.Fund }),
		render.Text("key", func(t *row) string { return t.Key }),
		render.Text("value", func(t *row) string { return t.Value }),
	}}
}

// closingEventsTable has the columns that post reads.
func closingEventsTable(list []events.Event) render.Report[events.Event] {
	type row = events.Event
	text := func(field events.Field) render.Column[row] {
		return render.Text(field.String(), func(e *row) string { return e.Get(field) })
	}
	return render.Report[row]{Name: "closing", Rows: render.Each(list), Sparse: true, Columns: []render.Column[row]{
		text(events.FieldType),
		render.Date("date", func(e *row) events.Date { return e.Date }),
		text(events.FieldFund),
		text(events.FieldMember),
		text(events.FieldItem),
		render.Number("amount", func(e *row) events.Money { return e.Amount }),
		render.Number("units", func(e *row) events.Units { return e.Units }),
		render.Number("cost", func(e *row) events.Money { return e.Cost }),
		text(events.FieldForm),
		render.Date("due", func(e *row) events.Date { return e.Due }),
		render.Date("birth_date", func(e *row) events.Date { return e.BirthDate }),
		text(events.FieldSex),
		text(events.FieldBeneficiary),
		render.Number("share", func(e *row) events.Decimal { return e.Share }),
		text(events.FieldAllocation),
		text(events.FieldSource),
		text(events.FieldEmployer),
		render.Number("hours", func(e *row) events.Decimal { return e.Hours }),
		text(events.FieldToMember),
	}}
}
