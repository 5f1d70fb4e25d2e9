package console

import (
	"fmt"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func approvals(v *visit) error {
	v.Title = "Approvals"
	v.Lead = "Batches that wait for a second person. They change no figure until they are approved."
	empty := "Nothing is waiting."
	if v.Plan.Approval == nil {
		empty += " This plan asks for no second person; an [approval] section in its terms would."
	}
	v.table(table{ID: "approvals", Title: "Waiting", Empty: empty}, api.ApprovalsTable(ask(v, api.Approvals, api.Paging{})).Write)
	v.table(table{ID: "decisions", Title: "Decided", Lead: "The latest 100. The log has the rest.", Empty: "Nothing has been decided yet.", PerPage: 10},
		decisionsTable(v.decided()).Write)
	return nil
}

// A decided is a decision, with the request that it ended.
type decided struct{ decision, request api.LogRow }

// decided returns the latest decisions, newest first.
func (v *visit) decided() (all []decided) {
	decisions := ask(v, api.Log, api.LogQuery{View: v.View, Types: []events.Type{events.Decision}, Last: 100})
	for _, decision := range newestFirst(decisions) {
		seq := decision.Office.Request
		for _, request := range ask(v, api.Log, api.LogQuery{FromSeq: seq, ToSeq: seq}) {
			all = append(all, decided{decision, request})
		}
	}
	return all
}

func decisionsTable(all []decided) render.Report[decided] {
	return render.Report[decided]{Name: "decisions", Rows: render.Each(all), Sparse: true, Columns: []render.Column[decided]{
		render.Seq("request", func(d *decided) events.Seq { return d.request.Seq }),
		render.Text("sent_by", func(d *decided) string { return d.request.By }),
		render.Text("summary", func(d *decided) string { return d.request.Memo }),
		render.Number("total", func(d *decided) events.Money { return d.request.Office.Total }),
		render.Text("outcome", func(d *decided) string { return verdict(d.decision.Office.Approved) }),
		render.Text("by", func(d *decided) string { return d.decision.By }),
		render.Text("recorded", func(d *decided) string { return d.decision.Recorded.Format(time.RFC3339) }),
		render.Text("reason", func(d *decided) string { return d.decision.Reason }),
	}}
}

func verdict(approved bool) string {
	if approved {
		return "Approved"
	}
	return "Rejected"
}

func approval(v *visit) error {
	var waiting api.Waiting
	v.err = v.decode(&waiting)
	r := ask(v, api.Review, waiting)
	if v.err != nil {
		return v.err
	}
	v.Title = fmt.Sprint("Request ", r.Seq)
	v.Lead = r.Summary
	card := facts{Title: "The request", Half: true, Facts: []fact{
		{Label: "From", Value: r.By}, {Label: "Sent", Value: r.Recorded.Format("2006-01-02 15:04 MST")}, {Label: "Needs approval for", Value: grounds(r.Why)},
		{Label: "Moves", Value: shown(r.Total) + " " + v.Plan.Currency},
	}}
	if r.Batch.Late != "" {
		card.Facts = append(card.Facts, fact{Label: "Late because", Value: r.Batch.Late})
	}
	v.add("facts", card)
	if r.Decision == nil {
		v.add("form", v.decision(&r))
	} else {
		v.showDecision(&r)
	}
	v.Notes = append(v.Notes, noticesOf(r.Receipt)...)
	if r.Refusal != nil {
		v.table(table{ID: "faults", Title: "Why it can no longer be posted"}, faultsTable(r.Refusal.Faults).Write)
	}
	v.effects(r.Receipt)
	if len(r.Batch.Events) == 0 {
		return nil // it is for a new user, whom the summary names
	}
	if plan := r.Batch.Events[0].Plan; plan != nil && r.Decision != nil {
		v.table(table{ID: "terms", Title: "Terms", PerPage: 200}, changedTerms(nil, plan).Write)
		return nil
	} else if plan != nil {
		v.table(table{ID: "terms", Title: "Terms that would change", PerPage: 100}, changedTerms(&v.Plan, plan).Write)
		return nil
	}
	v.reversed(r.Batch.Events)
	v.table(table{ID: "proposed-totals", Title: "Totals"}, api.TotalsTable(api.TotalsOf(&r.Batch, v.Plan.MoneyPlaces)).Write)
	title := "Events that it would post"
	if r.Decision != nil {
		title = "Events that were sent"
	}
	v.table(table{ID: "proposed", Title: title}, api.ProposedTable(r.Batch.Events, v.Plan.MoneyPlaces).Write)
	return nil
}

func (v *visit) showDecision(r *ledger.Review) {
	d := r.Decision
	card := facts{Title: verdict(d.Approved), Half: true, Facts: []fact{
		{Label: "By", Value: d.By}, {Label: "When", Value: d.Recorded.Format("2006-01-02 15:04 MST")},
	}}
	if d.Reason != "" {
		card.Facts = append(card.Facts, fact{Label: "Reason", Value: d.Reason})
	}
	if r.Receipt.Posted > 0 {
		v.Actions = append(v.Actions, link{Label: "What it posted", URL: v.URL("log", "from_seq", r.Receipt.First, "to_seq", r.Receipt.Last)})
	}
	v.add("facts", card)
}

func (v *visit) decision(r *ledger.Review) form {
	f := form{ID: "decide", Title: "Decision", Action: v.URL("approval", "request", r.Seq), Post: true, Half: true}
	own := strings.EqualFold(r.By, v.User.Name)
	if v.need(events.Approver) != nil && (!own || v.need(events.Poster) != nil) {
		f.Lead = "An approver or an admin decides this."
		return f
	}
	f.Fields = []field{{Name: "reason", Label: "Reason, if you reject it", Wide: true}}
	f.Buttons = []button{{Label: "Reject", Value: "reject", Quiet: true}}
	if own {
		f.Lead = "You sent this, so someone else must approve it. Reject it to withdraw it."
	} else if r.Refusal == nil { // Approve comes second, so that pressing Enter in the reason rejects
		f.Buttons = append(f.Buttons, button{Label: "Approve and post", Value: "approve"})
	}
	return f
}

// reversed shows the first few events that a batch would cancel, since finding each reads the log.
func (v *visit) reversed(batch []events.Event) {
	var rows []api.LogRow
	for i := range batch[:min(len(batch), 3)] {
		if batch[i].Reverses != "" {
			rows = append(rows, ask(v, api.Log, api.LogQuery{Ref: batch[i].Reverses, Paging: api.Paging{Limit: 1}})...)
		}
	}
	if rows != nil {
		t := table{ID: "reversed", Title: "Events that it would cancel", Hide: []string{"id", "batch", "recorded"}}
		if len(batch) > 3 {
			t.Lead = "The first few."
		}
		v.table(t, api.LogTable(render.Each(rows)).Write)
	}
}

func decide(v *visit) error {
	var rejection api.Rejection
	v.err = v.decode(&rejection)
	if v.value("do") == "approve" {
		v.conclude(ask(v, api.Approve, rejection.Waiting))
	} else {
		v.reject(rejection)
	}
	if v.err != nil && api.ProblemOf(v.err).Code == events.NotWaiting { // someone else was first
		v.login.tell(note{Text: fmt.Sprintf("Request %d has been decided.", rejection.Request)})
		v.redirect = v.URL("approvals")
		v.err = nil
	}
	return nil
}

func (v *visit) reject(rejection api.Rejection) {
	ask(v, api.Reject, rejection)
	if v.err == nil {
		v.login.tell(note{Tone: good, Text: fmt.Sprintf("Rejected request %d. Nothing was posted.", rejection.Request)})
		v.redirect = v.URL("approvals")
	}
}

func refusals(v *visit) error {
	v.Title = "Refused from the inbox"
	v.Lead = "None of these was posted. Their senders must mend them and send them again."
	refused := ask(v, api.Refusals, api.Paging{})
	v.table(table{ID: "refusals", Title: "Messages", Empty: "No message has been refused."}, api.RefusalsTable(refused).Write)
	if len(refused) > 0 && v.need(events.Poster) == nil {
		choice := field{Name: "number", Label: "Number", Kind: "select", None: "Choose", Required: true}
		for _, r := range refused {
			choice.Choices = append(choice.Choices, fmt.Sprint(r.Number))
		}
		v.add("form", form{
			Title:   "Dismiss one that has been dealt with",
			Post:    true,
			Fields:  []field{choice},
			Buttons: []button{{Label: "Dismiss", Quiet: true}},
		})
	}
	return nil
}

func dismiss(v *visit) error {
	var number api.Number
	v.err = v.decode(&number)
	v.redirect = v.URL("refusals")
	ask(v, api.Dismiss, number)
	return nil
}
