package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay/audit"
)

// A verification is one run of the verify command.
type verification struct {
	*app
	rebuild                   bool
	checkpoint, bundle, proof string
	trusted                   []audit.PublicKey
	result                    api.Verified
}

func (a *app) verify() *cobra.Command {
	v := &verification{app: a}
	command := &cobra.Command{
		Use:   "verify",
		Short: "Check the ledger, a bundle or a proof",
		Long: `Replay the whole log, and then check that members' units add up, that no holding is
negative, that the assets reconcile to the cent, and that every cache matches the log.

--checkpoint also shows that the log extends an earlier one, which catches a log that has been
cut short or rewritten. --bundle and --proof check a file, with no ledger and no NATS.`,
		Example: `  fundledger verify
  fundledger verify --checkpoint 2025-03.checkpoint
  fundledger verify --bundle audit.zip --key ledger.pub --checkpoint 2025-03.checkpoint
  fundledger verify --proof 1042.proof --key ledger.pub`,
		Args: cobra.NoArgs,
		RunE: a.run(v.run),
	}
	flags := command.Flags()
	flags.BoolVar(&v.rebuild, "rebuild-caches", false, "first make the caches again from the events")
	flags.Var(textFlag(&v.checkpoint, "FILE"), "checkpoint", "show that the log extends this checkpoint")
	flags.Var(textFlag(&v.bundle, "FILE"), "bundle", "check this exported bundle instead of the data folder")
	flags.Var(textFlag(&v.proof, "FILE"), "proof", "check this proof of one event instead")
	addKeyFlag(command, &v.trusted)
	command.MarkFlagsMutuallyExclusive("rebuild-caches", "bundle", "proof")
	command.MarkFlagsMutuallyExclusive("checkpoint", "proof")
	return command
}

func (v *verification) run(ctx context.Context, _ []string) error {
	if v.trusted != nil && cmp.Or(v.checkpoint, v.bundle, v.proof) == "" {
		return usagef("--key checks a signature; give --checkpoint, --bundle or --proof with it")
	}
	if v.proof != "" {
		return v.checkProof()
	}
	earlier, err := readCheckpoint(v.checkpoint)
	if err != nil {
		return err
	}
	asked := api.Verification{Checkpoint: earlier.Note, Keys: v.trusted}
	if v.bundle != "" {
		err = v.withBundle(ctx, v.bundle, v.trusted, func(bundle *audit.Bundle) (err error) {
			v.result.Bundle = &bundle.Attestation
			v.result.Summary, err = ledger.Summarise(bundle.Head)
			if err == nil {
				v.result.Extends, err = asked.Extends(ctx, bundle, bundle.Keys)
			}
			return err
		})
	} else {
		err = v.connected(ctx, func(conn api.Conn) (err error) {
			if v.rebuild {
				_, err = api.RebuildCaches.Call(ctx, conn, api.None{})
			}
			if err == nil {
				v.result, err = api.Verify.Call(ctx, conn, asked)
			}
			return err
		})
	}
	if err != nil {
		return aboutCheckpoint(v.checkpoint, err)
	}
	if v.result.Extends != nil && v.result.Extends.Key == "" {
		v.say("warning: this folder knows no key, so the checkpoint's signature was not checked; give one with --key")
	}
	return emitResult(v.app, v.result, api.SummaryTable(v.result.Summary), v.show)
}

func (v *verification) show(p *page) {
	p.summary(v.result.Summary)
	if signed := v.result.Bundle; signed != nil {
		p.line("The invariants hold, and the bundle's events and values are those of its checkpoint.")
		p.line("signed  %s", signed.Key)
	} else {
		p.line("The invariants hold, and the caches match the log.")
	}
	if earlier := v.result.Extends; earlier != nil {
		p.line("The log extends the checkpoint of %s, by %d more.",
			count(earlier.Checkpoint.Events, "event"), v.result.Events-earlier.Checkpoint.Events)
		if earlier.Key != "" {
			p.line("signed  %s", earlier.Key)
		}
	}
}

func (v *verification) checkProof() error {
	data, err := readSmall(v.proof, maxProofBytes)
	if err != nil {
		return err
	}
	proof, err := audit.ParseProof(data)
	if err != nil {
		return about(v.proof, err)
	}
	record, signed, err := proof.Check(v.trusted...)
	if err != nil {
		return about(v.proof, err)
	}
	v.noteOwnKey(v.proof, v.trusted)
	result := struct {
		Event api.LogRow `json:"event"`
		audit.Attestation
	}{api.LogRow{Record: *record, Recorded: record.Recorded()}, signed}
	report := api.LogTable(func(yield func(*api.LogRow, error) bool) { yield(&result.Event, nil) })
	return emitResult(v.app, result, report, func(p *page) {
		p.line("Event %d is among the %d of %s.", record.Seq, signed.Checkpoint.Events, signed.Checkpoint.Origin)
		p.line("root    %v", signed.Checkpoint.Root)
		p.line("signed  %s", signed.Key)
		p.table("The event", report.Write)
	})
}
