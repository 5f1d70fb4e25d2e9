package main

import (
	"fmt"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

type postResult struct {
	DryRun   bool                `json:"dry_run"`
	Posted   int                 `json:"posted"`
	Skipped  int                 `json:"skipped"`
	Files    []fileResult        `json:"files"`
	IfStruck []projections.Value `json:"if_struck,omitzero"`

	// Of a dry run with openings. The totals leave out the rows that have faults.
	ControlTotals []projections.ControlTotal `json:"control_totals,omitzero"`
	Refusal       *events.Refusal            `json:"refusal,omitzero"`
}

type fileResult struct {
	File string `json:"file"`
	ledger.Receipt
	Reading intake.Reading `json:"reading"`
	Totals  []api.Total    `json:"totals"`
}

func (p *posting) show() error {
	columns := append([]render.Column[fileResult]{render.Text("file", func(f *fileResult) string { return f.File })},
		api.ReceiptColumns(func(f *fileResult) *ledger.Receipt { return &f.Receipt })...)
	report := render.Report[fileResult]{Name: "posted", Columns: columns, Rows: render.Each(p.result.Files)}
	return emitResult(p.app, p.result, report, func(page *page) {
		for i := range p.result.Files {
			file := &p.result.Files[i]
			if p.result.DryRun {
				page.rehearsed(file)
			} else {
				page.posted(file)
			}
		}
		if p.result.IfStruck != nil {
			page.table("Unit values if struck next", api.ValuesTable(p.result.IfStruck).Write)
		}
		if p.result.ControlTotals != nil {
			heading := "Control totals of the ledger, with these files in it"
			if p.result.Refusal != nil {
				heading += ", but without their faulty rows"
			}
			page.table(heading, api.ControlTotalsTable(p.result.ControlTotals).Write)
		}
		if p.result.DryRun {
			page.line("")
			page.line("Dry run: nothing was posted.")
		}
	})
}

func (p *page) posted(f *fileResult) {
	switch {
	case f.Waits():
		p.line("%s: %s", f.File, waits(&f.Receipt))
	case f.Posted > 0:
		p.line("%s: posted %s, as %s.", f.File, outcome(f), span(&f.Receipt))
	case f.Reversed > 0:
		p.line("%s: skipped %s, and nothing changed.", f.File, api.Skipped(&f.Receipt, count))
	case f.Skipped > 0:
		p.line("%s: already posted; skipped %s, and nothing changed.", f.File, count(f.Skipped, "duplicate"))
	default:
		p.line("%s: has no events; nothing changed.", f.File)
	}
	if f.Posted > 0 {
		p.strikes(f.Values)
		p.deaths(f.Deaths)
		p.changes(f.Changes)
	}
}

func outcome(f *fileResult) string {
	text := count(f.Posted, "event")
	var notes []string
	if f.Enrolled > 0 {
		notes = append(notes, "enrolling "+count(f.Enrolled, "member"))
	}
	if f.Skipped > 0 {
		notes = append(notes, api.Skipped(&f.Receipt, count)+" skipped")
	}
	if notes != nil {
		text += " (" + strings.Join(notes, "; ") + ")"
	}
	return text
}

func (p *page) strikes(values []projections.Value) {
	const most = 12
	switch {
	case len(values) > most:
		p.table(fmt.Sprintf("Unit values (each fund's last, of %d strikes)", len(values)), api.ValuesTable(api.LatestValues(values)).Write)
	case len(values) > 0:
		p.table("Unit values", api.ValuesTable(values).Write)
	}
}

func (p *page) rehearsed(f *fileResult) {
	r := &f.Reading
	p.line("%s: read as %s", f.File, api.DescribeReading(r))
	for _, origin := range r.Fields {
		switch {
		case origin.Columns == nil:
			p.line("  %-8s  always %s", origin.Field, origin.Value)
		case len(origin.Columns) > 1 || origin.Columns[0] != origin.Field:
			p.line("  %-8s  from %s", origin.Field, strings.Join(origin.Columns, ", "))
		}
	}
	p.line("%s read, %d left out by the map, %s checked.", count(r.Rows, "row"), r.SkippedRows, count(r.TotalsRows, "totals row"))
	p.line("Would post %s, enrolling %s, and skip %s.",
		count(f.Posted, "event"), count(f.Enrolled, "member"), api.Skipped(&f.Receipt, count))
	p.duplicates(f.Duplicates)
	p.table("Totals of the file", api.TotalsTable(f.Totals).Write)
	p.strikes(f.Values)
	p.deaths(f.Deaths)
	p.changes(f.Changes)
}

func (p *page) duplicates(runs []ledger.Lines) {
	const most = 20
	var listed []string
	for _, run := range runs[:min(len(runs), most)] {
		if run.First == run.Last {
			listed = append(listed, fmt.Sprint(run.First))
		} else {
			listed = append(listed, fmt.Sprintf("%d to %d", run.First, run.Last))
		}
	}
	if len(runs) > most {
		listed = append(listed, "and more, which --format json lists")
	}
	if listed != nil {
		p.line("Lines that are duplicates: %s.", strings.Join(listed, ", "))
	}
}
