package api

import (
	"bytes"
	"cmp"
	"context"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/projections"
)

// A BankFile is a file of returns and notices of change, or a pain.002.
type BankFile struct {
	Name    string `json:"name,omitzero"`
	Content []byte `json:"content"`
	DryRun  bool   `json:"dry_run,omitzero"`
}

// Answered is the receipt of the bank's notices, with what became of each.
type Answered struct {
	ledger.Receipt
	Answers []ledger.BankAnswer `json:"answers"`
}

func (s *Session) postNotices(ctx context.Context, notices []bank.Notice, dryRun bool) (Answered, error) {
	answers, receipt, err := s.writer().PostBankNotices(ctx, notices, dryRun)
	return Answered{receipt, append([]ledger.BankAnswer{}, answers...)}, err
}

// PostBankFile posts what the bank has said of some payments.
var PostBankFile = define(heavy(write(events.Poster, "bank_post", "bank/answers", "Post a file of returns and notices of change, or a pain.002")), postBankFile).
	shown(func(_ BankFile, a Answered) Table { return AnswersTable(a.Answers).Write })

func postBankFile(ctx context.Context, s *Session, file BankFile) (Answered, error) {
	name := cmp.Or(file.Name, "request")
	report, err := bank.Read(name, bytes.NewReader(file.Content), intake.Options{})
	if err != nil {
		return Answered{}, err
	}
	if report.Format.HasStatements() {
		return Answered{}, events.Refuse(events.Fault{
			Code: events.Malformed, File: name,
			Message: "this is a statement; hold it against the ledger with fundledger bank reconcile, and post a return that it shows with fundledger bank return",
		})
	}
	answered, err := s.postNotices(ctx, report.Notices, file.DryRun)
	for _, warning := range report.Warnings {
		answered.Notices = append(answered.Notices, projections.Notice{Kind: projections.Incomplete, Message: warning.String()})
	}
	return answered, err
}

// A ReturnByHand says that a payment came back, or that a whole run was never paid, where the bank sent no file.
type ReturnByHand struct {
	Reference string `json:"reference"` // of the payment, or the run's id
	Reason    string `json:"reason"`
	SendAgain bool   `json:"send_again,omitzero"` // the account is good, so the next run sends it there
	DryRun    bool   `json:"dry_run,omitzero"`
}

// PostReturn records a return of which the office has heard by other means.
var PostReturn = define(heavy(write(events.Poster, "bank_return", "bank/returns", "Record that a payment came back, or that a run was never paid")), postReturn).
	shown(func(_ ReturnByHand, a Answered) Table { return AnswersTable(a.Answers).Write })

func postReturn(ctx context.Context, s *Session, r ReturnByHand) (Answered, error) {
	check := events.Event{Type: events.Reversal, Reverses: "-", Reason: r.Reason} // for the limits of a reason
	switch {
	case r.Reference == "":
		return Answered{}, missing("reference")
	case strings.TrimSpace(r.Reason) == "":
		return Answered{}, missing("reason")
	case check.Check() != nil:
		return Answered{}, events.Refuse(check.Check()...)
	}
	notices := []bank.Notice{{Reference: r.Reference, Code: "OFFICE", Meaning: r.Reason, Action: bank.NewDetails, Unpaid: true}}
	if r.SendAgain {
		notices[0].Action = bank.Resend
	}
	trial, err := s.postNotices(ctx, notices, true)
	if err == nil && trial.Answers[0].Member == "" { // a mistyped reference is no task
		fault := events.Faultf(events.UnknownEvent, "reference", "no payment or run has it; see fundledger remittances, and remit --run N")
		fault.Value = r.Reference
		return Answered{}, events.Refuse(fault)
	}
	if err != nil || r.DryRun {
		return trial, err
	}
	return s.postNotices(ctx, notices, false)
}

// AnswersTable has a row for each payment that the bank has spoken of.
func AnswersTable(answers []ledger.BankAnswer) render.Report[ledger.BankAnswer] {
	type row = ledger.BankAnswer
	return render.Report[row]{Name: "answers", Rows: render.Each(answers), Columns: []render.Column[row]{
		render.Text("reference", func(a *row) string { return a.Reference }),
		render.Text("code", func(a *row) string { return a.Code }),
		render.Number("amount", func(a *row) events.Money { return a.Amount }),
		render.Text("member", func(a *row) events.MemberID { return a.Member }),
		render.Text("outcome", func(a *row) ledger.Outcome { return a.Outcome }),
		render.Text("remedy", func(a *row) events.Remedy { return a.Remedy }),
		render.Text("meaning", func(a *row) string { return a.Meaning }),
	}}
}

// BankTasks lists what the office has yet to do about the bank's answers.
var BankTasks = list(heavy(read("bank_tasks", "bank/tasks", "What the office has yet to do about returns and notices")), BankTasksTable,
	func(ctx context.Context, s *Session, _ Paging) ([]projections.BankTask, error) {
		return s.Ledger.BankTasks(ctx)
	})

// BankTasksTable has a row for each open task.
func BankTasksTable(tasks []projections.BankTask) render.Report[projections.BankTask] {
	type row = projections.BankTask
	return render.Report[row]{Name: "tasks", Rows: render.Each(tasks), Columns: []render.Column[row]{
		render.Seq("task", func(t *row) events.Seq { return t.Seq }),
		render.Date("date", func(t *row) events.Date { return t.Date }),
		render.Text("member", func(t *row) events.MemberID { return t.Member }),
		render.Text("code", func(t *row) string { return t.Code }),
		render.Text("reference", func(t *row) string { return t.Reference }),
		render.Number("amount", func(t *row) events.Money { return t.Amount }),
		render.Text("remedy", func(t *row) events.Remedy { return t.Remedy }),
		render.Text("action", func(t *row) string { return t.Action }),
	}}
}

// A TaskClosing ends a task that was left for review.
type TaskClosing struct {
	Task   events.Seq `json:"task"`
	Reason string     `json:"reason,omitzero"`
}

// CloseBankTask ends a task that was left for review.
var CloseBankTask = receipted(heavy(write(events.Poster, "close_bank_task", "bank/tasks/{task}/close", "End a task that was left for review")),
	func(ctx context.Context, s *Session, c TaskClosing) (ledger.Receipt, error) {
		return s.writer().CloseBankTask(ctx, c.Task, c.Reason)
	})
