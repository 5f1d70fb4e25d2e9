package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/journal"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) export() *cobra.Command {
	var dialect journal.Dialect
	var view replay.View
	command := &cobra.Command{
		Use:   "export",
		Short: "Write an audit bundle, or double-entry books",
		Long: `Write an audit bundle: a ZIP file of every event, a signed checkpoint and the published
values. verify --bundle replays it anywhere, and import makes a ledger of it.

--journal writes double-entry books instead, for hledger or beancount, which end by
asserting each balance that the ledger reports.`,
		Example: `  fundledger export --output audit.zip
  fundledger export --journal ledger --output plan.journal
  fundledger export --journal beancount --as-of 2024-12-31`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			switch {
			case dialect == "" && a.output == "":
				return usagef("a bundle is a ZIP file; name it with --output FILE")
			case dialect == "" && view != replay.View{}:
				return usagef("a bundle holds the whole log; --as-of and --at are for --journal")
			}
			return a.connected(ctx, func(conn api.Conn) (err error) {
				var file api.Download
				if dialect == "" {
					file, err = api.Bundle.Call(ctx, conn, api.None{})
				} else {
					file, err = api.Journal.Call(ctx, conn, api.JournalQuery{View: view, Dialect: dialect})
				}
				if err == nil {
					err = a.emit(func(to render.Target) error { return file.Write(to.Writer) })
				}
				if err == nil && dialect == "" {
					a.say("note: wrote %s; check it anywhere with fundledger verify --bundle", a.output)
				}
				return err
			})
		}),
	}
	command.Flags().Var(parsed[journal.Dialect]{&dialect, "DIALECT", func(text string) (journal.Dialect, error) {
		if text == "hledger" || text == string(journal.Ledger) {
			return journal.Ledger, nil
		}
		if text != string(journal.Beancount) {
			return "", errors.New("use ledger or beancount")
		}
		return journal.Beancount, nil
	}}, "journal", "write books for ledger (and hledger) or beancount")
	complete(command, "journal", "ledger", "beancount")
	addViewFlags(command, &view)
	return command
}
