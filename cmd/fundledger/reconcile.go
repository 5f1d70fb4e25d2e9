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
	var view replay.View
	var tolerance events.Decimal
	command := &cobra.Command{
		Use:   "reconcile FILE",
		Short: "Hold a custodian's balances or another system's holdings against the ledger",
		Long: `List where a file differs from the ledger, and exit with 1 if it does.

Rows of fund and amount are a fund's assets. Rows of fund, member, and units or value are holdings,
and a member whom the file leaves out of a fund is a difference too. Rows without a date are as of
--as-of, or the present. Rows of date, fund and unit_value, as in a published values.csv, must be
exactly the ledger's strikes. The file is read as post reads it, and a custodian's map serves both.`,
		Example: `  fundledger reconcile positions.csv --map custodian.toml
  fundledger reconcile old-system.xlsx --as-of 2024-12-31 --tolerance 0.001`,
		Args: takes("a file, or - for standard input", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := in.reading.Check(); err != nil {
				return usageError{err}
			}
			if err := in.loadMap(); err != nil {
				return err
			}
			file, err := openInput(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			var balances []events.Balance
			var found []replay.Difference
			err = a.connected(ctx, func(conn api.Conn) error {
				plan, err := api.Plan.Call(ctx, conn, api.None{})
				if err != nil {
					return err
				}
				var reading intake.Reading
				balances, reading, err = file.ReadBalances(ctx, plan, in.reading)
				if err != nil {
					return err
				}
				for _, warning := range reading.Warnings {
					a.say("warning: %s: %s", args[0], warning)
				}
				found, err = api.Reconcile.Call(ctx, conn, api.Reconciliation{
					View:      view,
					Balances:  balances,
					Tolerance: tolerance,
				})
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
			a.say("note: %s agrees with the ledger on %s", args[0], count(len(balances), "figure"))
			return nil
		}),
	}
	in.addFlags(command)
	addViewFlags(command, &view)
	command.Flags().Var(parsed[events.Decimal]{&tolerance, "N", func(text string) (events.Decimal, error) {
		n, err := events.ParseDecimal(text)
		if err != nil || n.Sign() < 0 {
			return n, errors.New("use a plain number, such as 0.05")
		}
		return n, nil
	}}, "tolerance", "ignore differences of up to this much money, or this many units")
	return command
}
