package console

import (
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// events shows a page of the log, newest first.
func (v *visit) events(t table, q api.LogQuery) {
	before, _ := strconv.ParseInt(v.query.Get("before_from"), 10, 64)
	if v.query.Get("download") == t.ID {
		v.table(t, api.LogTable(v.everyEvent(q)).Write)
		return
	}
	q.Last = t.PerPage + 1
	q.Paging = api.Paging{}
	if before > 1 {
		q.ToSeq = events.Seq(before - 1)
		t.Pages = append(t.Pages, link{Label: "Newest", URL: v.Here("before_from", "") + "#" + t.ID})
	}
	rows := newestFirst(ask(v, api.Log, q))
	if len(rows) == t.PerPage+1 {
		rows = rows[:t.PerPage]
		t.Pages = append(t.Pages, link{Label: "Older", URL: v.Here("before_from", rows[t.PerPage-1].Seq) + "#" + t.ID})
	}
	t.Hide = append(t.Hide, "id", "batch", "recorded")
	v.table(t, api.LogTable(render.Each(rows)).Write)
}

// everyEvent yields all the matching events, newest first. It holds one page at a time.
func (v *visit) everyEvent(q api.LogQuery) iter.Seq2[*api.LogRow, error] {
	return func(yield func(*api.LogRow, error) bool) {
		q.Last = api.LogPage
		q.Paging = api.Paging{}
		for {
			rows, err := api.Log.Call(v.r.Context(), v.conn, q)
			if err != nil {
				yield(nil, err)
				return
			}
			for i := range slices.Backward(rows) {
				if !yield(&rows[i], nil) {
					return
				}
			}
			if len(rows) < api.LogPage || rows[0].Seq == 1 {
				return
			}
			q.ToSeq = rows[0].Seq - 1
		}
	}
}

func eventLog(v *visit) error {
	v.Title = "Log"
	v.Lead = "Every event, newest first. None is ever changed or removed."
	if v.Size >= render.SheetRows {
		v.Lead += " A workbook holds about a million rows, so filter the log or download it as CSV."
	}
	v.add("form", form{Buttons: []button{{Label: "Filter"}}, Fields: []field{
		typeField("Any", true), v.fundField("Any"), {Name: "member", Label: "Member"}, {Name: "ref", Label: "Ref or id"},
		{Name: "from", Label: "From", Kind: "date"}, {Name: "to", Label: "To", Kind: "date"},
	}})
	var q api.LogQuery
	if err := v.decode(&q); err != nil {
		return err
	}
	q.Wait = 0
	v.events(table{
		ID:      "log",
		Title:   "Events",
		Empty:   "No event matches. Clear a filter, or move the date of the view.",
		PerPage: 50,
	}, q)
	return nil
}

func event(v *visit) error {
	var q api.ProofQuery
	v.err = v.decode(&q)
	rows := ask(v, api.Log, api.LogQuery{FromSeq: q.Seq, Paging: api.Paging{Limit: 1}})
	if v.err != nil {
		return v.err
	}
	if len(rows) == 0 || rows[0].Seq != q.Seq {
		return api.Problemf(client.NotFound, "There is no event %d. The log has %s.", q.Seq, count(v.Size, "event"))
	}
	r := &rows[0]
	grid := &render.Grid{Limit: 1}
	v.Title = fmt.Sprint("Event ", r.Seq)
	v.err = api.LogTable(render.Each(rows)).Write(render.Target{Grid: grid})
	card := facts{Title: sentence(r.Type.String())}
	for at, c := range grid.Columns {
		if c.Name != "seq" && c.Name != "type" {
			card.Facts = append(card.Facts, fact{sentence(c.Name), legible(c.Name, grid.Rows[0][at]), v.target("", grid, grid.Rows[0], at), c.Name == "id"})
		}
	}
	if r.Sets != "" {
		card.Facts = append(card.Facts, fact{Label: "Sets", Value: r.Sets, Code: true})
	}
	card.Facts = append(card.Facts, payrollFacts(r.Payroll)...)
	v.add("facts", card)
	v.Actions = []link{
		{Label: "Its batch", URL: v.URL("log", "from_seq", r.First, "to_seq", r.Last)}, {Label: "The books as known then", URL: v.URL("", "at", r.Last)},
		{Label: "CSV", URL: v.Here("download", "event")}, {Label: "XLSX", URL: v.Here("download", "event", "format", "xlsx")},
	}
	switch {
	case r.Type == events.Strike:
		v.Actions = slices.Insert(v.Actions, 0, link{Label: "Its working", URL: v.URL("explain", "fund", r.Fund, "date", r.Date)})
	case r.Office != nil && r.Type == events.Request:
		v.Actions = slices.Insert(v.Actions, 0, link{Label: "The request", URL: v.URL("approval", "request", r.Seq)})
	case r.Office != nil && r.Type == events.Decision:
		v.Actions = slices.Insert(v.Actions, 0, link{Label: "The request", URL: v.URL("approval", "request", r.Office.Request)})
	case r.Target != 0:
		v.Actions = slices.Insert(v.Actions, 0, link{Label: "What it reverses", URL: v.URL("event", "seq", r.Target)})
	case r.Plan != nil:
		v.table(table{ID: "terms", Title: "Terms", PerPage: 200}, changedTerms(nil, r.Plan).Write)
	}
	if v.query.Get("download") == "event" {
		v.table(table{ID: "event"}, api.LogTable(render.Each(rows)).Write)
	}
	return nil
}
