package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) bankReconcile() *cobra.Command {
	var in input
	var q api.BankStatement
	command := &cobra.Command{
		Use:   "reconcile FILE",
		Short: "Hold a bank's statement against the ledger",
		Long: `Match a statement's entries with the ledger's remittances, returns and contributions, and list what
is on one side only. Exit with 1 if anything is, or if the statement does not add up. Nothing is posted.

The statement may be camt.053, BAI2, MT940, or a table such as CSV. Money that came in is above zero.`,
		Example: `  fundledger bank reconcile march.xml
  fundledger bank reconcile export.csv --from 2026-03-01 --to 2026-03-31 --all`,
		Args: takes("a statement, or - for standard input", false),
		RunE: a.run(func(ctx context.Context, args []string) (err error) {
			if err := in.reading.Check(); err != nil {
				return usageError{err}
			}
			q.DateFormat, q.Decimal, q.Encoding, q.Sheet = in.reading.DateFormat, in.reading.Decimal, in.reading.Encoding, in.reading.Sheet
			q.Name, q.Content, err = loadBankFile(args[0])
			if err != nil {
				return err
			}
			result, err := call(ctx, a, api.ReconcileBank, q)
			if err != nil {
				return err
			}
			return a.showBankReconciliation(q.Name, result)
		}),
	}
	flags := command.Flags()
	flags.Var(textFlag(&q.Account, "ACCOUNT"), "account", "only this account's statements (default all in the file)")
	flags.Var(dateFlag(&q.From), "from", "the first day whose money the bank should have booked (default the statement's)")
	flags.Var(dateFlag(&q.To), "to", "the last such day (default the statement's)")
	flags.Var(parsed[*int]{&q.Days, "N", parseCount}, "days", "how many days apart the bank and the ledger may date the same money (default 5)")
	flags.BoolVar(&q.All, "all", false, "also list what matches")
	in.addNotationFlags(command)
	return command
}

func (a *app) showBankReconciliation(name string, result api.BankReconciliation) error {
	for _, warning := range result.Warnings {
		a.say("warning: %v", warning)
	}
	if err := a.emit(api.BankReconciliationTable(result.Rows).Write); err != nil {
		return err
	}
	summary := fmt.Sprintf("%s, from %s to %s: %d matched, and %d on one side only", name, result.From, result.To, result.Matched, result.Unmatched)
	switch {
	case !result.AddsUp:
		return fmt.Errorf("%s; the statement does not add up", summary)
	case result.Unmatched > 0:
		return errors.New(summary)
	}
	a.say("note: %s", summary)
	return nil
}
