package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/ledger"
)

func (a *app) rebuild() *cobra.Command {
	var backup string
	command := &cobra.Command{
		Use:   "rebuild",
		Short: "Make a lost or damaged log again from the stream",
		Long: `Make the log again from the stream, checking every hash and strike. An empty folder joins the
ledger on an outside server this way. Any old log is kept as ledger.db-until-TIME.`,
		Example: `  fundledger rebuild
  fundledger rebuild --backup plan-2025-03-31.db --nats nats://127.0.0.1:4222`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if err := a.onFolder(); err != nil {
				return err
			}
			l, err := ledger.Rebuild(ctx, a.settings.Data, backup, a.options())
			if err != nil {
				return err
			}
			summary, err := l.Verify(ctx)
			err = errors.Join(err, l.Close())
			if err != nil {
				return err
			}
			return a.summarise(summary, "Rebuilt the log in "+a.settings.Data+".")
		}),
	}
	command.Flags().StringVar(&backup, "backup", "", "start from the backup in this `FILE`, as a trimmed stream needs")
	return command
}
