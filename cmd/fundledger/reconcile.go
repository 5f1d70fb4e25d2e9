package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) reconcile() *cobra.Command {
	var in input
	var q api.Reconciliation
	command := &cobra.Command{
		Use:   "reconcile FILE",
		Short: "Hold a custodian's balances, or another system's holdings or pay list, against the ledger",
		Long: `List where a file differs from the ledger, and exit with 1 if it does.

Rows of fund and amount are a fund's assets. Rows of fund, member, and units or value are holdings,
and a member whom the file leaves out of a fund is a difference too. Rows without a date are as of
--as-of, or the present. Rows of date, fund and unit_value, as in a published values.csv, must be
exactly the ledger's strikes. The file is read as post reads it, and a custodian's map serves both.

With --pay-date the file is another system's pay list, with rows of member and amount. Each payee's
total is held against our pay run of that date, whether or not that has been posted.`,
		Example: `  fundledger reconcile positions.csv --map custodian.toml
  fundledger reconcile old-system.xlsx --as-of 2024-12-31 --tolerance 0.001
  fundledger reconcile old-pay-list.csv --pay-date 2025-01-01 --tolerance 0.01`,
		Args: takes("a file, or - for standard input", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := in.reading.Check(); err != nil {
				return usageError{err}
			}
			if q.Fund != "" && q.PayDate == 0 {
				return usagef("--fund is for a pay list; give --pay-date too")
			}
			if err := in.loadMap(); err != nil {
				return err
			}
			file, err := openInput(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			read := file.ReadBalances
			figure := "figure"
			if q.PayDate != 0 {
				read = file.ReadPayList
				figure = "payment"
			}
			var found []replay.Difference
			err = a.connected(ctx, func(conn api.Conn) error {
				plan, err := api.Plan.Call(ctx, conn, api.None{})
				if err != nil {
					return err
				}
				var reading intake.Reading
				q.Balances, reading, err = read(ctx, plan, in.reading)
				if err != nil {
					return err
				}
				for _, warning := range reading.Warnings {
					a.say("warning: %s: %s", args[0], warning)
				}
				found, err = api.Reconcile.Call(ctx, conn, q)
				return err
			})
			if err != nil {
				return err
			}
			if err := a.emit(api.DifferencesTable(found).Write); err != nil {
				return err
			}
			if len(found) > 0 {
				return fmt.Errorf("%s and the ledger have %s", args[0], count(len(found), "difference"))
			}
			a.say("note: %s agrees with the ledger on %s", args[0], count(len(q.Balances), figure))
			return nil
		}),
	}
	in.addFlags(command)
	addViewFlags(command, &q.View)
	command.Flags().Var(dateFlag(&q.PayDate), "pay-date", "the file is a pay list; hold it against the pay run of this date")
	command.Flags().Var(textFlag(&q.Fund, "FUND"), "fund", "the pay list is only this fund's")
	command.MarkFlagsMutuallyExclusive("pay-date", "as-of")
	command.Flags().Var(parsed[events.Decimal]{&q.Tolerance, "N", func(text string) (events.Decimal, error) {
		n, err := events.ParseDecimal(text)
		if err != nil || n.Sign() < 0 {
			return n, errors.New("use a plain number, such as 0.05")
		}
		return n, nil
	}}, "tolerance", "ignore differences of up to this much money, or this many units")
	return command
}
