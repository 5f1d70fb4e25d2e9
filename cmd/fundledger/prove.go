package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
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
			earlier, err := readCheckpoint(checkpointPath)
			if err != nil {
				return err
			}
			proof, err := call(ctx, a, api.Prove, api.ProofQuery{Seq: seq, Checkpoint: earlier.Note})
			if err != nil {
				return aboutCheckpoint(checkpointPath, err)
			}
			return a.emit(func(to render.Target) error { return render.Object(to.Writer, proof) })
		}),
	}
	command.Flags().Var(textFlag(&checkpointPath, "FILE"), "checkpoint", "prove it against this earlier checkpoint, not a new one")
	return command
}
