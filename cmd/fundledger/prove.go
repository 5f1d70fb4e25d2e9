package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay/audit"
)

func (a *app) prove() *cobra.Command {
	var checkpointPath string
	command := &cobra.Command{
		Use:   "prove SEQ",
		Short: "Write a proof that one event is in the log",
		Long: `Write, as JSON, one event with its path to the root of a signed checkpoint.
It tells nothing of any other event, and verify --proof checks it with no ledger.`,
		Example: `  fundledger prove 1042 --output 1042.proof
  fundledger prove 1042 --checkpoint 2025-03.checkpoint`,
		Args: takes("the event's number", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			var seq events.Seq
			if err := seqFlag(&seq).Set(args[0]); err != nil {
				return usagef("%q: %v; fundledger log --ref finds it", args[0], err)
			}
			proof, err := withLedger(ctx, a, func(l *ledger.Ledger) (*audit.Proof, error) {
				var checkpoint audit.Checkpoint
				var err error
				if checkpointPath == "" {
					checkpoint, _, err = l.Checkpoint(ctx)
				} else if checkpoint, err = readCheckpoint(checkpointPath); err == nil {
					err = about(checkpointPath, checkpoint.CheckLog(ctx, l))
				}
				if err != nil {
					return nil, err
				}
				keys, err := l.Keys()
				if err != nil {
					return nil, err
				}
				return audit.Prove(ctx, l, seq, checkpoint, keys)
			})
			if err != nil {
				return err
			}
			return a.emit(func(to render.Target) error { return render.Object(to.Writer, proof) })
		}),
	}
	command.Flags().Var(textFlag(&checkpointPath, "FILE"), "checkpoint", "prove it against this earlier checkpoint, not a new one")
	return command
}
