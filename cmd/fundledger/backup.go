package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) backup() *cobra.Command {
	return &cobra.Command{
		Use:   "backup --output FILE",
		Short: "Write a verified copy of the log",
		Long: `Copy the log, also while it is served, and verify the copy before it takes the name.
It includes the payee store, encrypted. Neither the signing key nor the payee key is in it;
keep copies of those somewhere safer.`,
		Example: `  fundledger backup --output /backups/plan-2025-03-31.db`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			path := a.output
			if existing, err := os.Lstat(path); path == "" || err == nil && !existing.Mode().IsRegular() {
				return usagef("name an ordinary file for the backup with --output FILE, so that it can be read back")
			}
			a.output = ""
			var summary ledger.Summary
			err := a.replaceFile(path, 0o600, func(file *os.File) error {
				err := a.connected(ctx, func(conn api.Conn) error {
					backup, err := api.Backup.Call(ctx, conn, api.None{})
					if err != nil {
						return err
					}
					return backup.Write(file)
				})
				if err == nil {
					summary, err = verifyBackup(ctx, file.Name(), "the copy")
				}
				return err
			})
			if err != nil {
				return err
			}
			return a.summarise(summary, "Wrote and verified "+path+".")
		}),
	}
}

func verifyBackup(ctx context.Context, path, name string) (ledger.Summary, error) {
	summary, err := ledger.VerifyBackup(ctx, path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && ctx.Err() == nil {
		err = fmt.Errorf("%s is not a sound backup: %s; check the ledger with fundledger verify, and make another", name, err.Error())
	}
	return summary, err
}

func (a *app) summarise(summary ledger.Summary, outcome string) error {
	return emitResult(a, summary, api.SummaryTable(summary), func(p *page) {
		p.summary(summary)
		p.line("%s", outcome)
	})
}

func (a *app) restore() *cobra.Command {
	return &cobra.Command{
		Use:   "restore BACKUP",
		Short: "Make a ledger of a backup, in a folder that has none",
		Long:  "Verify a backup and make it the folder's log. It then catches up from the folder's stream, or the one of --nats.",
		Example: `  fundledger restore plan-2025-03-31.db --data restored
  fundledger restore plan-2025-03-31.db --data node3 --nats nats://127.0.0.1:4222`,
		Args: takes("the backup", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := a.onFolder(); err != nil {
				return err
			}
			restored, err := ledger.Restore(ctx, a.settings.Data, args[0])
			if err != nil {
				return err
			}
			var summary ledger.Summary
			a.writes("")
			err = a.connected(ctx, func(conn api.Conn) (err error) {
				if conn.Session != nil { // a mere read would not notice that the stream differs from the log
					err = conn.Session.Ledger.Ready(ctx)
				}
				if err == nil {
					summary, err = api.Replay.Call(ctx, conn, replay.View{})
				}
				return err
			})
			if err != nil {
				return fmt.Errorf("the backup is restored, but may be out of date, and takes no posts yet: %w", err)
			}
			return a.summarise(summary, fmt.Sprintf(
				"Restored %s into %s, and took %d more from the stream.",
				count(restored.Events, "event"), a.settings.Data, summary.Events-restored.Events))
		}),
	}
}

func (a *app) trim() *cobra.Command {
	var backup string
	command := &cobra.Command{
		Use:   "trim --backup FILE",
		Short: "Remove from the stream what a backup holds",
		Long: `Verify a backup, check that it is the start of this ledger, and remove those events from the stream.
The log keeps them all. From then on a lost log, or a node that is further behind, needs that backup or a later one.`,
		Example: `  fundledger trim --backup /backups/plan-2025-03-31.db`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			a.writes("nothing was trimmed")
			summary, err := verifyBackup(ctx, backup, backup)
			if err != nil {
				return err
			}
			trimmed, err := call(ctx, a, api.Trim, summary)
			if err != nil {
				return err
			}
			return emitResult(a, trimmed, api.SummaryTable(summary), func(p *page) {
				p.line("Removed %s from the stream. Keep %s, or a later backup.", count(int64(trimmed.Messages), "message"), backup)
			})
		}),
	}
	command.Flags().StringVar(&backup, "backup", "", "the backup's `FILE`")
	must(command.MarkFlagRequired("backup"))
	return command
}
