package api

import (
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
)

// A PensionQuoteQuery picks a member, a day of retirement, and one form or all.
type PensionQuoteQuery struct {
	MemberQuery
	Date events.Date `json:"date"`
	Form events.Form `json:"form,omitzero"`
}

// PensionQuotes lists what each form would pay a member.
var PensionQuotes = ofBooks("pension-quotes", "What each form of pension would pay a member who retired on a day", PensionQuotesTable,
	func(books *projections.State, q PensionQuoteQuery) (_ []projections.PensionQuote, err error) {
		if q.Form != "" {
			q.Form, err = events.ParseForm(string(q.Form))
		}
		if err != nil || q.Form == events.Deferred {
			return nil, Problemf(client.BadRequest, "form: give one that starts a pension, such as life, certain-10 or joint-50")
		}
		return books.QuotePensions(q.Member, q.Date, q.Fund, q.Form)
	})

// PensionQuotesTable has a row for each fund and form.
func PensionQuotesTable(quotes []projections.PensionQuote) render.Report[projections.PensionQuote] {
	type row = projections.PensionQuote
	return render.Report[row]{Name: "quote", Rows: render.Each(quotes), Columns: []render.Column[row]{
		render.Text("fund", func(q *row) events.FundID { return q.Fund }),
		render.Text("form", func(q *row) events.Form { return q.Form }),
		render.Date("start", func(q *row) events.Date { return q.Start }),
		render.Number("pension", func(q *row) events.Money { return q.Pension }),
		render.Number("survivor_pension", func(q *row) events.Money { return q.SurvivorPension }),
	}}
}
