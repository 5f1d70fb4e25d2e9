package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/tax"
	"github.com/fundledger/fundledger/projections"
)

// A remittance takes three steps: the run is posted, its file is written, and that is recorded.
// The first makes each payment part of one run. A run that lacks the last is finished by the next
// remit of the same date, so a crash loses no file.
type remitCommand struct {
	*app
	run      ledger.RemitRun
	again    int // the run to write again
	path     string
	taxTable string
	members  []string

	conn   api.Conn
	result api.Remitted
}

func (a *app) remit() *cobra.Command {
	r := &remitCommand{app: a}
	command := &cobra.Command{
		Use:   "remit --date DATE --file FILE",
		Short: "Send posted payments to the bank, less tax and deductions",
		Long: `Send every payment to a person that is posted, dated up to DATE and not yet sent. It writes the
bank's file, NACHA or SEPA as the plan's [payer] says, and lists each payment. DATE is the day on
which the money should arrive, or if banks are closed the next on which they are open.

Each payment is sent once. If the command is interrupted, run it again. --run writes an earlier
run's file again, byte for byte. A payee who is held or has no bank details is left out with a
warning, and stays owed. With nothing to send, it writes no file.`,
		Example: `  fundledger remit --date 2026-03-02 --dry-run
  fundledger remit --date 2026-03-02 --file march.ach --output register.csv
  fundledger remit --run 14 --file march.ach
  fundledger remit --date 2026-03-09 --member 0042 --cheque`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error { return r.send(ctx) }),
	}
	flags := command.Flags()
	flags.Var(dateFlag(&r.run.Date), "date", "the day on which the money should arrive")
	flags.Var(textFlag(&r.path, "FILE"), "file", "where to write the bank's file, which must not be there yet")
	flags.BoolVar(&r.run.DryRun, "dry-run", false, "list the payments, and post and write nothing")
	flags.StringArrayVar(&r.members, "member", nil, "only this `MEMBER`; it may be given several times")
	flags.BoolVar(&r.run.ByCheque, "cheque", false, "work out the net of those members, whom the office pays itself, and write no file")
	flags.Var(textFlag(&r.taxTable, "FILE"), "tax-table", "load another year's withholding table, which the ledger then keeps")
	flags.IntVar(&r.again, "run", 0, "list the earlier run with this `NUMBER`, and with --file write its file again")
	command.MarkFlagsOneRequired("date", "run")
	for _, other := range []string{"date", "dry-run", "member", "cheque", "tax-table"} {
		command.MarkFlagsMutuallyExclusive("run", other)
	}
	command.MarkFlagsMutuallyExclusive("cheque", "file")
	return command
}

func (r *remitCommand) send(ctx context.Context) error {
	if err := r.prepare(); err != nil {
		return err
	}
	if r.run.Date != 0 && !r.run.DryRun {
		r.writes("nothing was sent")
	}
	r.makeRoomForPayees(7000, 40)
	err := r.connected(ctx, func(conn api.Conn) error {
		r.conn = conn
		if r.run.Date == 0 {
			return r.writeAgain(ctx, r.again)
		}
		return r.sendNew(ctx)
	})
	if err != nil {
		return err
	}
	r.sumUp()
	return r.emitList(r.result.Register != nil, r.writeRegister)
}

func (r *remitCommand) prepare() (err error) {
	for _, member := range r.members {
		if member == "" {
			return usagef("--member is empty; give a value, or leave the flag out")
		}
		r.run.Members = append(r.run.Members, events.MemberID(member))
	}
	switch {
	case r.run.ByCheque && r.members == nil:
		return usagef("--cheque needs --member, for each person whom the office pays itself")
	case r.path == "" && r.run.Date != 0 && !r.run.DryRun && !r.run.ByCheque:
		return usagef("name the bank's file with --file FILE, or try the run with --dry-run")
	case r.path != "" && !r.run.DryRun:
		r.run.File, err = r.checkBankFilePath(r.path)
	}
	if err != nil || r.taxTable == "" {
		return err
	}
	r.run.TaxTable, err = os.ReadFile(r.taxTable)
	if err != nil {
		return err
	}
	return new(tax.Tables).Load(r.taxTable, bytes.NewReader(r.run.TaxTable)) // so that a fault names the file
}

func (r *remitCommand) sendNew(ctx context.Context) (err error) {
	finished, err := r.finishInterrupted(ctx)
	if err != nil || finished {
		return err
	}
	if !r.run.DryRun && isTaken(r.path) {
		trial, err := r.try(ctx)
		if err != nil {
			return err
		}
		if trial.Register != nil && !trial.Register.Written {
			return errTaken(r.path)
		}
	}
	r.result, err = api.Remit.Call(ctx, r.conn, r.run)
	r.notify("", r.result.Notices)
	if err != nil || r.run.DryRun || r.result.Register == nil || r.result.Register.Written {
		return err
	}
	r.reach("posted")
	return r.deliver(ctx, r.result.Register)
}

func (r *remitCommand) try(ctx context.Context) (api.Remitted, error) {
	trial := r.run
	trial.DryRun = true
	return api.Remit.Call(ctx, r.conn, trial)
}

// finishInterrupted writes the file of a run for the same date that has none yet. It leaves alone a
// run whose own command may still be at work, since the office would then have the file twice.
func (r *remitCommand) finishInterrupted(ctx context.Context) (finished bool, err error) {
	runs, err := api.Remittances.Call(ctx, r.conn, api.Paging{})
	if err != nil {
		return false, err
	}
	isOnlyWriter := r.conn.Session != nil && r.settings.NATS == ""
	for _, run := range runs {
		switch {
		case run.Written:
		case finished || r.run.File == "" || run.UpTo != r.run.Date || run.File != r.run.File && !isOnlyWriter:
			r.say("warning: the file of run %d, for %v, has not been written; unless that is under way, run fundledger remit --run %[1]d --file FILE", run.Number, run.Date)
		default:
			finished, err = r.finish(ctx, &run)
			if err != nil {
				return false, err
			}
		}
	}
	if !finished {
		return false, nil
	}
	if more, err := r.try(ctx); err == nil && more.Register != nil {
		r.say("warning: more payments have been posted since; run remit again, with another file")
	}
	return true, nil
}

// finish reports whether it has used the path that this command was given.
func (r *remitCommand) finish(ctx context.Context, run *projections.Remittance) (usedPath bool, err error) {
	if path, isHere := pathHere(run.File); isHere && run.File != r.run.File {
		removeLeftovers(path)
		if isTaken(path) && r.writeBankFile(ctx, run.Number, path) == nil {
			r.say("note: run %d was interrupted after it wrote %s, so that is its file", run.Number, path)
			_, err := api.MarkWritten.Call(ctx, r.conn, api.RunNumber{Run: run.Number})
			return false, err
		}
	}
	r.say("note: run %d was posted earlier, and its file was not recorded as written; if the bank has that file already, do not send it again", run.Number)
	removeLeftovers(r.path)
	return true, r.writeAgain(ctx, run.Number)
}

func (r *remitCommand) writeAgain(ctx context.Context, number int) (err error) {
	r.result.Register, err = api.Register.Call(ctx, r.conn, api.RunNumber{Run: number})
	switch {
	case err != nil || r.path == "":
		return err
	case r.result.Register.Written:
		if err := r.writeBankFile(ctx, number, r.path); err != nil {
			return err
		}
		r.say("warning: this is a copy of the file of run %d; if the bank has had it, do not send it again", number)
		return nil
	default:
		return r.deliver(ctx, r.result.Register)
	}
}

// deliver writes a run's file for the first time, and records that.
func (r *remitCommand) deliver(ctx context.Context, run *ledger.Register) error {
	r.afterRefusal = ""
	if err := r.writeBankFile(ctx, run.Number, r.path); err != nil {
		r.say("run %d is posted, but its file is not written; once you can, run fundledger remit --run %[1]d --file FILE", run.Number)
		return err
	}
	r.reach("written")
	if _, err := api.MarkWritten.Call(ctx, r.conn, api.RunNumber{Run: run.Number}); err != nil {
		r.say("%s is whole, but the ledger does not know that yet; run the same command again", r.path)
		return err
	}
	run.Written = true
	r.reach("recorded")
	return nil
}

func (r *remitCommand) sumUp() {
	run := r.result.Register
	r.noteNeeds("", &r.result.Receipt)
	switch {
	case r.result.Waits():
		r.say("note: once it is approved, run the same command again to write the file")
	case run == nil:
		r.say("note: there is nothing to send up to %v, so no file is written; fundledger remittances lists earlier runs", r.run.Date)
	default:
		r.say("note: %s: %s to arrive on %v; gross %v, withheld %v, deductions %v, net %v",
			r.nameOf(run), count(run.Count, "payment"), run.Date, run.Gross, run.Federal.Add(run.OtherTax), run.Deductions, run.Net)
		if len(run.Missing) > 0 {
			r.say("note: not in this run, though they had the last period's pension: %s", r.namesOf(run.Missing))
		}
	}
}

func (r *remitCommand) nameOf(run *ledger.Register) string {
	switch {
	case r.run.DryRun:
		return "dry run"
	case run.ByCheque:
		return fmt.Sprintf("run %d, by cheque", run.Number)
	case r.path == "" || run.Count == 0:
		return fmt.Sprintf("run %d", run.Number)
	default:
		return fmt.Sprintf("wrote %s, the file of run %d", r.path, run.Number)
	}
}

func (r *remitCommand) namesOf(rows []ledger.RegisterRow) string {
	const most = 20
	var names []string
	for _, row := range rows[:min(len(rows), most)] {
		names = append(names, fmt.Sprintf("%s (%v)", row.Member, row.Previous))
	}
	if len(rows) > most {
		names = append(names, fmt.Sprintf("and %d more", len(rows)-most))
	}
	return strings.Join(names, ", ")
}

func (r *remitCommand) writeRegister(to render.Target) error {
	table := api.RegisterTable(r.result.Register)
	table.Sparse = r.result.Register != nil
	return table.Write(to)
}
