package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/publication"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/ledger"
)

func (a *app) publish() *cobra.Command {
	var due ledger.Due
	command := &cobra.Command{
		Use:   "publish --output DIR",
		Short: "Strike every date that is due, and write the unit values",
		Long: `Strike every date of each fund's schedule that is due and not yet struck, and write values.csv,
values.json and a signed checkpoint to a folder. A fund with no schedule is due on --date alone.

It is safe to run twice. If a fund lacks a market value or moves past its tolerance, that fund stops
there, the others still publish, and the exit status is 1.`,
		Example: `  fundledger publish --output /srv/www/values
  fundledger publish --date 2025-03-31 --output values`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			dir := a.output
			a.output = ""
			if dir == "" || a.format == render.XLSX {
				return usagef("name the folder for the files with --output DIR; they are CSV and JSON")
			}
			if err := os.MkdirAll(dir, 0o777); err != nil { // before anything is struck
				return err
			}
			a.writes("nothing was published")
			done, err := call(ctx, a, api.Publish, due)
			if err != nil {
				return err
			}
			if err := publication.Write(dir, done.Values, done.Checkpoint); err != nil {
				return err
			}
			a.notify("", done.Notices)
			err = emitResult(a, done.Publication, api.ValuesTable(done.Struck), func(p *page) {
				p.line("Made %s, and wrote %s to %s.", count(len(done.Struck), "strike"), count(len(done.Values), "unit value"), dir)
				p.strikes(done.Struck)
			})
			var funds []string
			for _, held := range done.Held {
				funds = append(funds, string(held.Fund))
				for _, fault := range held.Faults {
					a.say("%v", fault)
				}
			}
			if err == nil && funds != nil {
				err = fmt.Errorf("not published: %s; mend that and run it again", strings.Join(funds, ", "))
			}
			return err
		}),
	}
	command.Flags().Var(dateFlag(&due.Date), "date", "the last date that may be due (default today)")
	return command
}
