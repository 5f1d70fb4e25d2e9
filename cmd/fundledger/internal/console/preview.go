package console

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
)

func preview(v *visit) error {
	v.Title = "Check before posting"
	p, err := v.pending()
	if err != nil {
		return err
	}
	v.Lead = render.Escape(p.Name)
	v.Actions = []link{{Label: "Start again", URL: v.URL("post")}}
	batch, reading, err := p.Read(v.r.Context(), v.conn.Session)
	var tried api.Rehearsed
	if refusal, refused := errors.AsType[*events.Refusal](err); refused {
		tried.Refusal = refusal
	} else if err != nil {
		v.err = err
	} else {
		tried = ask(v, api.Rehearse, api.Rehearsal{Batches: []events.Batch{batch}})
	}
	if reading.Warnings != nil {
		v.Notes = append(v.Notes, note{Tone: warn, Text: "Check that this is as you meant:", Items: reading.Warnings})
	}
	id := url.Values{"id": {p.id}}
	if tried.Refusal != nil {
		v.Notes = append(v.Notes, note{Tone: bad, Text: "This cannot be posted. Mend the " + count(len(tried.Refusal.Faults)+tried.Refusal.More, "fault") + " below, or change an option."})
		v.table(table{ID: "faults", Title: "Faults"}, faultsTable(tried.Refusal.Faults).Write)
	}
	for _, receipt := range tried.Receipts {
		ready := form{
			ID:     "confirm",
			Title:  "Ready to post",
			Action: v.URL("preview"),
			Post:   true,
			Hidden: maps.Clone(id),
			Lead: fmt.Sprintf(
				"This would post %s, enrol %s and skip %s.",
				count(receipt.Posted, "event"), count(receipt.Enrolled, "member"), api.Skipped(&receipt, count)),
		}
		v.Notes = append(v.Notes, noticesOf(receipt)...)
		switch {
		case receipt.Needs != nil:
			ready.Lead += " It needs a second person, for " + grounds(receipt.Needs) + "."
			ready.Buttons = []button{{Label: "Send for approval", Value: "post"}}
		case receipt.Posted > 0:
			ready.Buttons = []button{{Label: "Post " + count(receipt.Posted, "event"), Value: "post"}}
		default:
			ready.Title = "Nothing new to post"
		}
		v.add("form", ready)
		v.effects(receipt)
	}
	if reading.Format != "" {
		batch.Expand()
		v.add("facts", howRead(&reading))
		v.table(table{
			ID:    "proposed-totals",
			Title: "Totals",
			Half:  true,
			Empty: "No row could be read.",
		}, api.TotalsTable(api.TotalsOf(&batch, v.Plan.MoneyPlaces)).Write)
		v.table(table{
			ID:      "proposed",
			Title:   "Events as read",
			Empty:   "No row could be read.",
			PerPage: 15,
		}, api.ProposedTable(batch.Events, v.Plan.MoneyPlaces).Write)
	}
	options := form{
		ID:      "options",
		Title:   "Options",
		Action:  v.URL("preview"),
		Post:    true,
		Hidden:  id,
		Fields:  append(v.givenFields(), readingOptions()...),
		Buttons: []button{{Label: "Read it again", Quiet: true}},
	}
	for i := range options.Fields {
		options.Fields[i].Value = api.ValuesOf(p.Upload).Get(strings.TrimPrefix(options.Fields[i].Name, givenPrefix))
	}
	v.add("form", options)
	return nil
}

// effects shows what a batch would do beyond its own events.
func (v *visit) effects(receipt ledger.Receipt) {
	show := func(rows int, id, title string, write api.Table) {
		if rows > 0 {
			v.table(table{ID: id, Title: title, PerPage: 15}, write)
		}
	}
	show(len(receipt.Values), "proposed-values", "Unit values that it would publish", api.ValuesTable(receipt.Values).Write)
	show(len(receipt.Deaths), "proposed-deaths", "What each death would end", api.DeathsTable(receipt.Deaths).Write)
	show(len(receipt.Changes), "proposed-changes", "What would change for each person", api.PersonalChangesTable(receipt.Changes).Write)
}

func howRead(r *intake.Reading) facts {
	card := facts{Title: "How it was read", Half: true, Facts: []fact{
		{Label: "Format", Value: api.DescribeReading(r)},
		{Label: "Rows", Value: fmt.Sprintf(
			"%s read, %d left out by the map, %s checked", render.Grouped(fmt.Sprint(r.Rows)), r.SkippedRows, count(r.TotalsRows, "totals row"))},
	}}
	var same []string
	for _, origin := range r.Fields {
		switch {
		case origin.Columns == nil:
			card.Facts = append(card.Facts, fact{Label: sentence(origin.Field), Value: "always " + origin.Value})
		case len(origin.Columns) == 1 && strings.EqualFold(strings.ReplaceAll(origin.Columns[0], " ", "_"), origin.Field):
			same = append(same, origin.Field)
		default:
			card.Facts = append(card.Facts, fact{Label: sentence(origin.Field), Value: "from " + strings.Join(origin.Columns, ", ")})
		}
	}
	if same != nil {
		card.Facts = append(card.Facts, fact{Label: "By name", Value: strings.Join(same, ", ")})
	}
	return card
}

func faultsTable(faults []events.Fault) render.Report[events.Fault] {
	type row = events.Fault
	return render.Report[row]{Name: "faults", Rows: render.Each(faults), Sparse: true, Columns: []render.Column[row]{
		render.Seq("line", func(f *row) events.Seq { return events.Seq(f.Line) }),
		render.Text("field", func(f *row) string { return f.Field }),
		render.Text("value", func(f *row) string { return fmt.Sprintf("%.60s", f.Value) }),
		render.Text("fault", func(f *row) string { return inPageWords.Replace(f.Message) }),
	}}
}

// inPageWords rewords a fault's advice, which names a flag, to name the page's option instead.
var inPageWords = strings.NewReplacer(
	"post with --enrol", `tick "Enrol unknown members"`, "post with --again", `tick "Post even if it looks like a repeat"`,
	"post with --repost", `tick "Post reversed rows again"`,
	"post with --late REASON", "give a reason for a closed period",
	"run with --decimal point or --decimal comma", "choose the decimal mark",
	"with --type, as in --type contribution", `under "Type of every row"`, "--type", `"Type of every row"`, "--fund", `"Fund of every row"`,
	"--date-format", `"Dates"`, "--date", `"Date of every row"`, "--decimal", `"Decimal mark"`, "--expect-total", "the expected total", "--expect-count", "the expected events",
	"fundledger log --type member lists those who are", "search for them under Members", "--encoding", `"Encoding"`, "--sheet", `"Sheet"`,
)
