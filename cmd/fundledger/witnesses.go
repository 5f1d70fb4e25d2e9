package main

import (
	"context"
	"errors"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay/audit"
)

const cosignUsage = "have the checkpoint cosigned by this witness, as 'KEY URL', or by those in this file"

func addWitnessFlag(command *cobra.Command, witnesses *[]witness.Witness, usage string) {
	command.Flags().Var(parsed[[]witness.Witness]{witnesses, "WITNESS", func(text string) ([]witness.Witness, error) {
		if data, err := readSmall(text, maxNoteBytes); err == nil {
			text = string(data)
		}
		return witness.ParseList(*witnesses, text)
	}}, "witness", usage)
}

// cosign asks all the witnesses at once, and hands each cosignature to keep as it comes.
// The ledger is held only while a proof is made, so nobody waits for a slow witness.
func (a *app) cosign(ctx context.Context, checkpoint audit.Checkpoint, witnesses []witness.Witness, keep func(witness.Cosignature) error) error {
	var turn sync.Mutex
	prove := func(ctx context.Context, from, to events.Seq) ([]events.Hash, error) {
		turn.Lock()
		defer turn.Unlock()
		return call(ctx, a, api.Consistency, api.ConsistencyQuery{FromSeq: from, At: to})
	}
	failures := make([]error, len(witnesses))
	var asking sync.WaitGroup
	for i, w := range witnesses {
		asking.Go(func() {
			cosignature, err := w.Cosign(ctx, checkpoint, prove)
			if err == nil {
				turn.Lock()
				defer turn.Unlock()
				err = keep(cosignature)
			}
			failures[i] = err
		})
	}
	asking.Wait()
	var absent []string
	for i, err := range failures {
		if err != nil {
			a.say("%v", err)
			absent = append(absent, witnesses[i].Name)
		}
	}
	if absent != nil {
		return errors.New("the checkpoint is written, but is not cosigned by " + strings.Join(absent, ", ") + "; mend that and run it again")
	}
	return nil
}
