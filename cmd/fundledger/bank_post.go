package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func (a *app) bankPost() *cobra.Command {
	var file api.BankFile
	command := &cobra.Command{
		Use:   "post FILE",
		Short: "Post the bank's returns, rejections and notices of change",
		Long: `Post a file of NACHA returns and notices of change, or a pain.002. It is safe to post it twice.

A returned payment is owed again at its net amount. After a bad account it goes out with the first
remit after the details change. A reported death or a frozen account stops the payee until you have
looked into it. A notice of change updates the details. bank tasks lists what is left to do.

A notice that fits no payment is kept as a task. The rest are posted, and the exit status is 1.`,
		Example: `  fundledger bank post returns.ach`,
		Args:    takes("a file, or - for standard input", false),
		RunE: a.run(func(ctx context.Context, args []string) (err error) {
			a.writes("nothing was posted")
			file.Name, file.Content, err = readWhole(args[0])
			if err != nil {
				return err
			}
			answered, err := call(ctx, a, api.PostBankFile, file)
			if err != nil {
				return err
			}
			return a.showAnswers(file.Name, &answered)
		}),
	}
	command.Flags().BoolVar(&file.DryRun, "dry-run", false, "show what would become of each notice, and post nothing")
	return command
}

// readWhole reads a file or standard input, as far as any reader of bank files would.
func readWhole(path string) (name string, content []byte, err error) {
	const beyondAnyLimit = 1<<28 + 1
	name, from := "stdin", os.Stdin
	if path != "-" {
		name = path
		from, err = os.Open(path)
		if err != nil {
			return name, nil, err
		}
		defer from.Close()
	}
	content, err = io.ReadAll(io.LimitReader(from, beyondAnyLimit))
	return name, content, err
}

func (a *app) showAnswers(file string, answered *api.Answered) error {
	a.notify("", answered.Notices)
	if answered.Waits() {
		a.say("note: the new bank details wait for approval; someone else must run fundledger approve %d", answered.Request)
	}
	if err := a.emit(api.AnswersTable(answered.Answers).Write); err != nil {
		return err
	}
	unmatched := new(events.Refusal)
	tasks := 0
	for _, answer := range answered.Answers {
		if answer.Outcome == ledger.Unmatched {
			unmatched.Add(events.Fault{
				Code: events.UnknownEvent, File: file, Line: answer.Line,
				Message: fmt.Sprintf("%s for %s matches nothing: %s", answer.Code, answer.Reference, answer.Meaning),
			})
		}
		if answer.Remedy != "" && answer.Remedy != events.SendAgain && answer.Remedy != events.DetailsUpdated {
			tasks++
		}
	}
	switch {
	case answered.DryRun:
		a.say("note: dry run; nothing was posted")
	case len(answered.Answers) == 0:
		a.say("note: %s has no return, rejection or change", file)
	default:
		a.say("note: posted %s, and skipped %d posted before", count(len(answered.Answers)-answered.Skipped, "answer"), answered.Skipped)
		if tasks > 0 {
			a.say("note: this leaves %s; see fundledger bank tasks", count(tasks, "task"))
		}
	}
	a.afterRefusal = ""
	return unmatched.Err()
}

func (a *app) bankReturn() *cobra.Command {
	var back api.ReturnByHand
	command := &cobra.Command{
		Use:   "return REFERENCE --reason TEXT",
		Short: "Record a return of which the bank sent no file",
		Long: `Record that a payment came back, as a letter or a statement may say, or that a cheque was stopped.
It is owed again, and waits for new bank details unless you give --send-again.

Given a run's id, which fundledger remittances lists, it records that the bank paid none of that file.
The next remit then sends it all again.`,
		Example: `  fundledger bank return 011000010000042 --reason "account closed, by the bank's letter of 9 March"
  fundledger bank return P20260302-RUN00014 --reason "the bank refused the file"`,
		Args: takes("the payment's reference, or the run's id", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			a.writes("nothing was posted")
			back.Reference = args[0]
			answered, err := call(ctx, a, api.PostReturn, back)
			if err != nil {
				return err
			}
			return a.showAnswers("", &answered)
		}),
	}
	command.Flags().Var(textFlag(&back.Reason, "TEXT"), "reason", "what the bank said; it stays in the log, so name nobody")
	command.Flags().BoolVar(&back.SendAgain, "send-again", false, "the account is good, so let the next remit send it there")
	command.Flags().BoolVar(&back.DryRun, "dry-run", false, "show the payments, and post nothing")
	must(command.MarkFlagRequired("reason"))
	return command
}

func (a *app) bankTasks() *cobra.Command {
	return &cobra.Command{
		Use:     "tasks",
		Short:   "List what is left to do about returns and notices",
		Example: `  fundledger bank tasks`,
		Args:    cobra.NoArgs,
		RunE:    a.run(func(ctx context.Context, _ []string) error { return report(ctx, a, api.BankTasks, api.Paging{}) }),
	}
}

func (a *app) bankClose() *cobra.Command {
	var closing api.TaskClosing
	command := &cobra.Command{
		Use:     "close TASK --reason TEXT",
		Short:   "End a task that was left for review",
		Example: `  fundledger bank close 1042 --reason "the bank sent it to us by mistake"`,
		Args:    takes("the task's number; fundledger bank tasks lists them", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := seqFlag(&closing.Task).Set(args[0]); err != nil {
				return usagef("%q is not a task's number; see fundledger bank tasks", args[0])
			}
			a.writes("nothing changed")
			receipt, err := call(ctx, a, api.CloseBankTask, closing)
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) { p.line("Closed task %d.", closing.Task) })
		}),
	}
	command.Flags().Var(textFlag(&closing.Reason, "TEXT"), "reason", "what you found, for the auditor")
	must(command.MarkFlagRequired("reason"))
	return command
}
