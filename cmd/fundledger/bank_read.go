package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
)

func (a *app) bankRead() *cobra.Command {
	var in input
	var entries bool
	command := &cobra.Command{
		Use:   "read FILE",
		Short: "Show what a file from the bank says",
		Long: `Show what a file from the bank says. It needs no ledger, and posts nothing.

A statement may be camt.053, BAI2, MT940, or a table such as CSV. Each statement in the file gets a
row, and one that does not add up is named in a warning. A file of NACHA returns and notices of
change, or a pain.002, gets a row for each payment that came back and for each change.`,
		Example: `  fundledger bank read returns.ach
  fundledger bank read statement.xml --entries`,
		Args: takes("a file, or - for standard input", false),
		RunE: a.run(func(_ context.Context, args []string) error {
			report, err := a.readBankFile(args[0], in)
			switch {
			case err != nil:
				return err
			case !report.Format.HasStatements():
				if len(report.Notices) == 0 {
					a.say("note: %s has no return, rejection or change", args[0])
				}
				return a.emit(noticesTable(report.Notices).Write)
			case entries:
				return a.emit(entriesTable(report.Statements).Write)
			default:
				return a.emit(statementsTable(report.Statements).Write)
			}
		}),
	}
	command.Flags().BoolVar(&entries, "entries", false, "list a statement's entries, and not its balances")
	in.addNotationFlags(command)
	return command
}

type noticeRow struct {
	Reference string       `json:"reference"`
	Code      string       `json:"code"`
	Amount    events.Money `json:"amount,omitzero"`
	Meaning   string       `json:"meaning"`
}

func noticesTable(notices []bank.Notice) render.Report[noticeRow] {
	var rows []noticeRow
	for _, notice := range notices {
		row := noticeRow{cmp.Or(notice.Reference, notice.Order), notice.Code, notice.Amount, notice.Meaning}
		if notice.Reference == "" {
			row.Meaning = "the whole file is rejected: " + row.Meaning
		}
		if notice.Code == "NARR" && notice.Text != "" {
			row.Meaning += ": " + notice.Text
		}
		rows = append(rows, row)
	}
	return render.Report[noticeRow]{Name: "returns", Rows: render.Each(rows), Columns: []render.Column[noticeRow]{
		render.Text("reference", func(r *noticeRow) string { return r.Reference }),
		render.Text("code", func(r *noticeRow) string { return r.Code }),
		render.Number("amount", func(r *noticeRow) events.Money { return r.Amount }),
		render.Text("meaning", func(r *noticeRow) string { return r.Meaning }),
	}}
}

type bankStatementRow struct {
	Account  string       `json:"account"`
	Currency string       `json:"currency"`
	Opening  events.Money `json:"opening,omitzero"`
	Closing  events.Money `json:"closing,omitzero"`
	Entries  int          `json:"entries"`
}

func statementsTable(statements []bank.Statement) render.Report[bankStatementRow] {
	type row = bankStatementRow
	var rows []row
	for _, s := range statements {
		rows = append(rows, row{s.Account, s.Currency, s.Opening, s.Closing, len(s.Entries)})
	}
	return render.Report[row]{Name: "statements", Rows: render.Each(rows), Columns: []render.Column[row]{
		render.Text("account", func(r *row) string { return r.Account }),
		render.Text("currency", func(r *row) string { return r.Currency }),
		render.Number("opening", func(r *row) events.Money { return r.Opening }),
		render.Number("closing", func(r *row) events.Money { return r.Closing }),
		render.Count("entries", func(r *row) int { return r.Entries }),
	}}
}

type bankEntryRow struct {
	Account   string       `json:"account"`
	Date      events.Date  `json:"date,omitzero"`
	Amount    events.Money `json:"amount"`
	Reference string       `json:"reference"`
	Text      string       `json:"text"`
}

func entriesTable(statements []bank.Statement) render.Report[bankEntryRow] {
	type row = bankEntryRow
	var rows []row
	for _, s := range statements {
		for _, entry := range s.Entries {
			rows = append(rows, row{s.Account, entry.Date, entry.Amount, cmp.Or(entry.References...), entry.Text})
		}
	}
	return render.Report[row]{Name: "entries", Rows: render.Each(rows), Columns: []render.Column[row]{
		render.Text("account", func(r *row) string { return r.Account }),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Number("amount", func(r *row) events.Money { return r.Amount }),
		render.Text("reference", func(r *row) string { return r.Reference }),
		render.Text("text", func(r *row) string { return r.Text }),
	}}
}
