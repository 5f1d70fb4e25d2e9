package main

import (
	"cmp"
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay/audit"
)

func (a *app) checkpoint() *cobra.Command {
	var witnesses []witness.Witness
	command := &cobra.Command{
		Use:   "checkpoint",
		Short: "Print the log's size and root, signed",
		Long: `Verify the log, and print its size and root as a signed note.

Keep it where the ledger's operators cannot change it. Later, verify --checkpoint
shows that nothing before it has been changed or cut off.`,
		Example: `  fundledger checkpoint --output 2025-03.checkpoint`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if err := witness.NeedURLs(witnesses); err != nil {
				return usageError{err}
			}
			checkpoint, err := call(ctx, a, api.Checkpoint, api.None{})
			if err != nil {
				return err
			}
			uncosigned := a.cosign(ctx, checkpoint, witnesses, func(c witness.Cosignature) error {
				checkpoint.Note = c.AddTo(checkpoint.Note)
				return nil
			})
			type row = audit.Checkpoint
			err = emitResult(a, checkpoint, render.Report[row]{
				Name: "checkpoint",
				Rows: render.Each([]row{checkpoint}),
				Columns: []render.Column[row]{
					render.Text("origin", func(c *row) string { return c.Origin }),
					render.Seq("events", func(c *row) events.Seq { return c.Events }),
					render.Text("root", func(c *row) string { return c.Root.String() }),
					render.Text("note", func(c *row) string { return c.Note }),
				},
			}, func(p *page) { _, p.err = io.WriteString(p.to.Writer, checkpoint.Note) })
			return cmp.Or(err, uncosigned)
		}),
	}
	addWitnessFlag(command, &witnesses, cosignUsage)
	return command
}
