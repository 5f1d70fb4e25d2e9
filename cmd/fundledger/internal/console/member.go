package console

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func members(v *visit) error {
	v.Title = "Members"
	q := api.MembersQuery{View: v.View, Search: strings.TrimSpace(v.value("search"))}
	found := ask(v, api.Members, q)
	if len(found) == 1 && string(found[0].ID) == q.Search && !v.query.Has("download") {
		v.redirect = v.URL("member", "member", q.Search)
	}
	v.add("form", form{Fields: []field{{
		Name:  "search",
		Label: "Member id, or part of one",
		Kind:  "search",
	}}, Buttons: []button{{Label: "Search"}}})
	empty := "Nobody is enrolled yet. Post member events, or a payroll file with Enrol ticked."
	if q.Search != "" {
		empty = "No member's id contains that. Try fewer characters."
	}
	v.table(table{ID: "members", Title: count(len(found), "member"), Empty: empty}, api.MembersTable(found).Write)
	if v.query.Get("download") == "holdings" {
		v.table(table{ID: "holdings"}, api.HoldingsTable(ask(v, api.Holdings, api.MemberQuery{FundQuery: api.FundQuery{View: v.View}})).Write)
	}
	v.Actions = []link{{Label: "All holdings, CSV", URL: v.Here("download", "holdings")}, {Label: "XLSX", URL: v.Here("download", "holdings", "format", "xlsx")}}
	return nil
}

func (v *visit) chosenMember() (events.MemberID, error) {
	if v.value("member") == "" {
		return "", api.Problemf(client.BadRequest, "Choose a member first.")
	}
	return events.MemberID(v.value("member")), nil
}

func member(v *visit) error {
	id, err := v.chosenMember()
	if err != nil {
		return err
	}
	q := api.MemberQuery{FundQuery: api.FundQuery{View: v.View}, Member: id}
	v.Title = "Member " + string(id)
	holdings := ask(v, api.Holdings, q)
	pensions := ask(v, api.Pensions, q)
	if v.err != nil {
		return v.err
	}
	v.Actions = []link{{Label: "Statement", URL: v.URL("statement", "member", id)}, {Label: "Every event", URL: v.URL("log", "member", id)}}
	for _, m := range ask(v, api.Members, api.MembersQuery{View: v.View, Search: string(id)}) {
		if m.ID == id {
			v.Lead = describe(m)
		}
	}
	if books, err := v.conn.Session.Books(v.r.Context(), v.View); err == nil && books.OnHold(id) {
		v.Notes = append(v.Notes, note{Tone: warn, Text: "Payments to this person are on hold. What falls due stays owed until a release is posted."})
	}
	var cards []figure
	for _, h := range holdings {
		if terms, _ := v.Plan.Fund(h.Fund); terms.Method == events.Accumulation {
			cards = append(cards, figure{
				Label:  "Value in " + string(h.Fund),
				Value:  shown(h.Value),
				Change: shown(h.Units) + " units",
			})
		}
	}
	for _, p := range pensions {
		cards = append(cards, figure{
			Label:  "Pension from " + string(p.Fund),
			Value:  shown(p.Pension),
			Change: fmt.Sprintf("each payment, %s", p.Form),
		})
	}
	if cards != nil {
		v.add("figures", figures{Figures: cards})
	}
	own := []string{"member"}
	v.table(table{ID: "holdings", Title: "Holdings", Empty: "No units at this date.", Hide: own}, api.HoldingsTable(holdings).Write)
	if v.Plan.Accounts != nil {
		v.table(table{ID: "accounts", Title: "Sources and vesting", Empty: "No units at this date.", Hide: own}, api.AccountsTable(ask(v, api.Accounts, q)).Write)
	}
	if years := ask(v, api.ServiceYears, api.ServiceQuery{View: v.View, Member: id}); len(years) > 0 {
		v.table(table{ID: "service", Title: "Service", Hide: own}, api.ServiceYearsTable(years).Write)
	}
	if forfeitures := ask(v, api.Forfeitures, q); len(forfeitures) > 0 {
		v.table(table{ID: "forfeitures", Title: "Forfeitures", Hide: own}, api.ForfeituresTable(forfeitures).Write)
	}
	if len(pensions) > 0 {
		v.table(table{ID: "pensions", Title: "Pension", Hide: own}, api.PensionsTable(pensions).Write)
	}
	if debts := ask(v, api.Owed, api.OwedQuery{View: v.View, Member: id}); len(debts) > 0 {
		v.table(table{ID: "owed", Title: "Owed", Lead: owedSigns, Hide: own}, api.OwedTable(debts).Write)
	}
	v.events(table{
		ID:      "history",
		Title:   "History",
		Empty:   "No event names this member by this date.",
		Hide:    own,
		PerPage: 15,
	}, api.LogQuery{View: v.View, Member: id})
	return nil
}

func describe(m projections.Member) string {
	var parts []string
	for _, part := range [...]struct{ format, value string }{
		{"%s", string(m.Sex)}, {"born %s", m.BirthDate.String()}, {"died %s", m.Died.String()}, {"beneficiary %s", string(m.Beneficiary)}, {"allocation %s", string(m.Allocation)},
		{"hired %s", m.Hired.String()}, {"left %s", m.Left.String()}, {"works for %s", m.Employers},
	} {
		if part.value != "" {
			parts = append(parts, fmt.Sprintf(part.format, part.value))
		}
	}
	return strings.Join(parts, " · ")
}

func statement(v *visit) error {
	id, err := v.chosenMember()
	if err != nil {
		return err
	}
	var q api.StatementQuery
	v.Title = "Statement of " + string(id)
	v.Printable = true
	v.Actions = []link{{Label: "Back to the member", URL: v.URL("member", "member", id)}}
	v.add("form", form{Hidden: url.Values{"member": {string(id)}}, Buttons: []button{{Label: "Show"}}, Fields: []field{
		{Name: "from", Label: "From", Kind: "date"}, {Name: "to", Label: "To", Kind: "date"},
	}})
	if err := v.decode(&q); err != nil {
		return err
	}
	q.Member = id
	if v.View.AsOf != 0 {
		q.To = min(cmp.Or(q.To, v.View.AsOf), v.View.AsOf)
	}
	lines := ask(v, api.Statement, q)
	v.Lead = fmt.Sprintf("%s. Amounts are in %s.", v.Plan.Name, v.Plan.Currency)
	if len(lines) == 0 {
		v.add("notes", notes{"Movements", []note{{Text: "This member had no units and no movements between those dates."}}})
	}
	for n := 1; len(lines) > 0; n++ {
		own := lines[:slices.IndexFunc(lines, func(l replay.StatementLine) bool { return l.Item == replay.Closing })+1]
		v.table(table{
			ID:      fmt.Sprint("statement-", n),
			Title:   "Fund " + string(own[0].Fund),
			Lead:    fmt.Sprintf("%v to %v", own[0].Date, own[len(own)-1].Date),
			Hide:    []string{"fund", "ref"},
			PerPage: 5000,
		}, api.StatementTable(own).Write)
		lines = lines[len(own):]
	}
	return nil
}
