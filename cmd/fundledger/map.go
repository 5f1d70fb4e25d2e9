package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

type drafted struct {
	Map string `json:"map"`
}

func (a *app) draftMap() *cobra.Command {
	var in input
	command := &cobra.Command{
		Use:   "map FILE",
		Short: "Draft a map for a sender's file",
		Long: `Write a draft map from a file's first rows, with a comment on each guess. Nothing is posted.

Settle the lines marked CHECK, and try the map with post --dry-run. The draft is better
where there is a ledger, since the plan's funds can then be recognised.`,
		Example: `  fundledger map march.xlsx --type contribution > payroll.toml
  fundledger post march.xlsx --map payroll.toml --dry-run`,
		Args: takes("a file, or - for standard input", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := in.reading.Check(); err != nil {
				return usageError{err}
			}
			file, err := openInput(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			var plan events.Plan
			err = a.connected(ctx, func(conn api.Conn) (err error) {
				plan, err = api.Plan.Call(ctx, conn, api.None{})
				return err
			})
			if err != nil && !errors.Is(err, ledger.ErrNoLedger) {
				return err
			}
			draft, err := file.DraftMap(plan, in.reading)
			if err != nil {
				return err
			}
			result := drafted{Map: draft}
			report := render.Report[drafted]{Name: "map", Rows: render.Each([]drafted{result}), Columns: []render.Column[drafted]{
				render.Text("map", func(d *drafted) string { return d.Map }),
			}}
			return emitResult(a, result, report, func(p *page) {
				for line := range strings.Lines(draft) {
					p.line("%s", strings.TrimSuffix(line, "\n"))
				}
			})
		}),
	}
	in.addNotationFlags(command)
	in.addFieldFlags(command)
	return command
}
