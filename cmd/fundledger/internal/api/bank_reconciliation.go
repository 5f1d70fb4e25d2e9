package api

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/bankmatch"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay"
)

// A BankStatement is a bank's file of statements, and how to hold it against the ledger.
type BankStatement struct {
	Content []byte `json:"content"`
	Name    string `json:"name,omitzero"`

	Account string      `json:"account,omitzero"`
	From    events.Date `json:"from,omitzero"`
	To      events.Date `json:"to,omitzero"`
	Days    *int        `json:"days,omitzero"`
	All     bool        `json:"all,omitzero"`

	DateFormat string `json:"date_format,omitzero"`
	Decimal    string `json:"decimal,omitzero"`
	Encoding   string `json:"encoding,omitzero"`
	Sheet      string `json:"sheet,omitzero"`
}

// A BankReconciliation says how a bank's statements stand against the ledger.
type BankReconciliation struct {
	From      events.Date     `json:"from"`
	To        events.Date     `json:"to"`
	Matched   int             `json:"matched"`
	Unmatched int             `json:"unmatched"`
	AddsUp    bool            `json:"adds_up"`
	Rows      []bankmatch.Row `json:"rows"`
	Warnings  []events.Fault  `json:"warnings,omitzero"`
}

// How many days apart the bank and the ledger may date the same money.
const (
	usualBankDays = 5
	mostBankDays  = 90
)

// ReconcileBank lists the money that only the bank has, or only the ledger.
var ReconcileBank = define(heavy(write(events.Reader, "bank_reconcile", "bank-reconciliations",
	"Hold a bank's statement against the remittances, returns and contributions")), reconcileBank).
	shown(func(_ BankStatement, r BankReconciliation) Table { return BankReconciliationTable(r.Rows).Write })

func reconcileBank(ctx context.Context, s *Session, q BankStatement) (BankReconciliation, error) {
	plan, err := Plan.do(ctx, s, None{})
	if err != nil {
		return BankReconciliation{}, err
	}
	report, err := q.read(plan.Currency)
	if err != nil {
		return BankReconciliation{}, err
	}
	period, err := q.period(report.Statements)
	if err != nil {
		return BankReconciliation{}, err
	}
	log := bankmatch.Log{Records: s.Ledger.Events(ctx, 1), Find: replay.NewFinder(s.Ledger).Record}
	rows, err := bankmatch.Reconcile(log, report.Statements, period)
	if err != nil {
		return BankReconciliation{}, err
	}
	result := BankReconciliation{From: period.From, To: period.To, Rows: []bankmatch.Row{}, Warnings: report.Warnings}
	result.AddsUp = !slices.ContainsFunc(report.Warnings, func(w events.Fault) bool { return w.Code == events.ControlFailed })
	for _, row := range rows {
		if row.Side == bankmatch.Both {
			result.Matched++
		} else {
			result.Unmatched++
		}
		if q.All || row.Side != bankmatch.Both {
			result.Rows = append(result.Rows, row)
		}
	}
	return result, nil
}

// read returns the statements that are asked for, which must be in the plan's currency.
func (q *BankStatement) read(currency string) (*bank.Report, error) {
	options := intake.Options{DateFormat: q.DateFormat, Decimal: q.Decimal, Encoding: q.Encoding, Sheet: q.Sheet}
	if err := options.Check(); err != nil {
		return nil, Problemf(client.BadRequest, "%v", err)
	}
	q.Name = cmp.Or(q.Name, "request")
	report, err := bank.Read(q.Name, bytes.NewReader(q.Content), options)
	if err != nil {
		return nil, err
	}
	if !report.Format.HasStatements() {
		return nil, q.refuse(0, "it holds returns or statuses, and no statement; post it with bank post")
	}
	report.Statements = slices.DeleteFunc(report.Statements, func(s bank.Statement) bool {
		return q.Account != "" && !strings.EqualFold(strings.ReplaceAll(s.Account, " ", ""), strings.ReplaceAll(q.Account, " ", ""))
	})
	if len(report.Statements) == 0 {
		return nil, q.refuse(0, "it has no statement of that account; see its accounts with bank read")
	}
	for _, s := range report.Statements {
		if s.Currency != "" && s.Currency != currency {
			return nil, q.refuse(s.Line, "this statement is in %s, and the plan is in %s; choose one of the plan's accounts with --account", s.Currency, currency)
		}
	}
	return report, nil
}

func (q *BankStatement) refuse(line int, format string, args ...any) error {
	fault := events.Faultf(events.Malformed, "", format, args...)
	fault.File = q.Name
	fault.Line = line
	return events.Refuse(fault)
}

// period returns the days that the statements cover, unless the request gives others.
func (q *BankStatement) period(statements []bank.Statement) (bankmatch.Period, error) {
	var from, to events.Date
	for _, s := range statements {
		if s.From != 0 {
			from = min(cmp.Or(from, s.From), s.From)
			to = max(to, s.To)
		}
	}
	days := *cmp.Or(q.Days, new(usualBankDays))
	period := bankmatch.Period{From: cmp.Or(q.From, from), To: cmp.Or(q.To, to), Slack: events.Date(days)}
	switch {
	case days < 0 || days > mostBankDays:
		return period, Problemf(client.BadRequest, "days: use a number from 0 to %d", mostBankDays)
	case period.From == 0 || period.To == 0:
		return period, q.refuse(0, "it does not say which days it covers; give them with --from and --to")
	case period.From > period.To:
		return period, Problemf(client.BadRequest, "from is %s and to is %s, which leaves no days; correct one of them", period.From, period.To)
	}
	return period, nil
}

// BankReconciliationTable has a row for each entry or group of events that a reconciliation lists.
func BankReconciliationTable(rows []bankmatch.Row) render.Report[bankmatch.Row] {
	type row = bankmatch.Row
	return render.Report[row]{Name: "reconciliation", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("side", func(r *row) bankmatch.Side { return r.Side }),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("kind", func(r *row) bankmatch.Kind { return r.Kind }),
		render.Number("amount", func(r *row) events.Money { return r.Amount }),
		render.Text("reference", func(r *row) string { return r.Reference }),
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Seq("events", func(r *row) events.Seq { return events.Seq(r.Events) }),
		render.Seq("seq", func(r *row) events.Seq { return r.Seq }),
		render.Seq("line", func(r *row) events.Seq { return events.Seq(r.Line) }),
		render.Text("note", func(r *row) string { return r.Note }),
	}}
}
