package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/payee"
)

func (a *app) payee() *cobra.Command {
	command := &cobra.Command{
		Use:   "payee import|list|erase|restore",
		Short: "Keep names, accounts and tax elections, encrypted beside the log",
		Example: `  fundledger payee import payees.csv
  fundledger payee list`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("say what to do: import, list, erase or restore")
		},
	}
	command.AddCommand(a.importPayees(), a.listPayees(), a.erasePayee(), a.restorePayees())
	return command
}

func (a *app) importPayees() *cobra.Command {
	var in input
	var request ledger.PayeeImport
	command := &cobra.Command{
		Use:   "import FILE",
		Short: "Add or change people's details, all or none",
		Long: `Add or change people's details. Only the member column is needed. An empty cell or a missing
column keeps what is on file, unless you give --replace.

The usual columns are name, street, town, postcode, region, country, tax_id, routing, account,
account_type, iban, bic, filing_status, other_income, deductions, credits and extra_withholding.
docs/reference/payees.md has the others, such as tax_rate, standing_deductions and rollover.

The details are encrypted, and the log records only that they changed. The first import makes the
key, which --payee-key should keep outside the data folder.`,
		Example: `  fundledger payee import payees.csv --payee-key /keys/payee.key
  fundledger payee import changes.xlsx --dry-run`,
		Args: takes("a file, or - for standard input", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := in.reading.Check(); err != nil {
				return usageError{err}
			}
			a.writes("no details were changed")
			var receipt ledger.Receipt
			err := a.connected(ctx, func(conn api.Conn) error {
				plan, err := api.Plan.Call(ctx, conn, api.None{})
				if err == nil {
					err = a.readPayees(args[0], plan.Currency, in.reading, &request)
				}
				if err == nil {
					receipt, err = api.ImportPayees.Call(ctx, conn, request)
				}
				return err
			})
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) { p.imported(&receipt) })
		}),
	}
	in.addNotationFlags(command)
	flags := command.Flags()
	flags.BoolVar(&request.Replace, "replace", false, "clear whatever the file does not give for the people in it")
	flags.BoolVar(&request.DryRun, "dry-run", false, "check the file, and change nothing")
	flags.BoolVar(&request.NewKey, "new-key", false, "go on under a new key, because the old one is lost")
	return command
}

func (a *app) readPayees(path, currency string, options intake.Options, into *ledger.PayeeImport) (err error) {
	var file *intake.File
	if into.File = path; path == "-" {
		into.File = "stdin"
		file, err = intake.Load(into.File, os.Stdin)
	} else {
		file, err = intake.Open(path)
	}
	if err != nil {
		return err
	}
	defer file.Close()
	var reading intake.Reading
	into.Payees, reading, err = payee.Read(file, currency, options)
	for _, warning := range reading.Warnings {
		a.say("warning: %s: %s", into.File, warning)
	}
	return err
}

func (p *page) imported(r *ledger.Receipt) {
	switch {
	case r.DryRun:
		p.line("Dry run: the file is sound, and would set the details of %s.", count(r.Posted, "payee"))
	case r.Posted == 0:
		p.line("Nothing has changed: the details of %s were on file already.", count(r.Skipped, "payee"))
	default:
		p.line("Changed the details of %s, in %s; %d were the same as before.", count(r.Posted, "payee"), span(r), r.Skipped)
	}
}

func (a *app) listPayees() *cobra.Command {
	var q api.PayeesQuery
	command := &cobra.Command{
		Use:   "list",
		Short: "Show people's details, masked",
		Long: `Show people's details. They are masked unless you give --unmasked, which needs the right that
user add --sees-payees gives. Whoever has the data folder and the key, and gives no token, has it.`,
		Example: `  fundledger payee list
  fundledger payee list --request 1042 --unmasked`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			a.outputIsSecret = q.Unmasked
			return report(ctx, a, api.Payees, q)
		}),
	}
	addMemberFlag(command, &q.Member)
	command.Flags().BoolVar(&q.Unmasked, "unmasked", false, "show the details in full")
	command.Flags().Var(seqFlag(&q.Request), "request", "show the details that this request for approval would set")
	return command
}

func (a *app) erasePayee() *cobra.Command {
	var erasure api.Erasure
	command := &cobra.Command{
		Use:   "erase MEMBER",
		Short: "Remove a person's details for good",
		Long: `Remove every version of a person's details from the store, on every node. Every figure and proof
stands. A bank file that paid the person can no longer be written again.

Backups that were made before still hold the details, encrypted, until you destroy them.`,
		Example: `  fundledger payee erase 0042 --reason "kept for seven years after the last payment"`,
		Args:    takes("the member", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			a.writes("nothing was erased")
			erasure.Member = events.MemberID(args[0])
			receipt, err := call(ctx, a, api.ErasePayee, erasure)
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) {
				if receipt.Posted == 0 {
					p.line("The store has no details of %s.", erasure.Member)
					return
				}
				p.line("Erased the details of %s, in %s. Earlier backups and bank files still hold them.", erasure.Member, span(&receipt))
			})
		}),
	}
	command.Flags().Var(textFlag(&erasure.Reason, "TEXT"), "reason", "why, for the auditor; it stays in the log, so name nobody")
	return command
}

func (a *app) restorePayees() *cobra.Command {
	return &cobra.Command{
		Use:     "restore BACKUP",
		Short:   "Mend a lost or damaged payee store from a backup",
		Long:    "Add the details in a backup to the store, and leave the log as it is. What has been erased stays erased.",
		Example: `  fundledger payee restore /backups/plan-2025-03-31.db`,
		Args:    takes("the backup", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := a.onFolder(); err != nil {
				return err
			}
			err := a.connected(ctx, func(conn api.Conn) error {
				if conn.Session == nil || !conn.Session.Role.Covers(events.Admin) {
					return usagef("this command needs the data folder to itself, as an admin; stop the service first")
				}
				return conn.Session.Ledger.RestorePayees(ctx, args[0])
			})
			if err == nil {
				a.say("note: restored the payees in %s; fundledger verify says whether any have changed since", args[0])
			}
			return err
		}),
	}
}
