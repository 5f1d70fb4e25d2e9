package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/publication"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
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

	published string
	choice    publication.Choice

	witnesses []witness.Witness
	quorum    int
	witnessed
}

func (a *app) verify() *cobra.Command {
	v := &verification{app: a}
	command := &cobra.Command{
		Use:   "verify",
		Short: "Check the ledger, a bundle, a proof or published unit values",
		Long: `Replay the whole log, and then check that members' units add up, that no holding is
negative, that the assets reconcile to the cent, and that every cache matches the log.

--checkpoint also shows that the log extends an earlier one, which catches a log that has been
cut short or rewritten. --bundle, --proof and --published check files, with no ledger and no NATS.

--witness demands that the checkpoint was cosigned, by every witness named or by --quorum of them.`,
		Example: `  fundledger verify
  fundledger verify --checkpoint 2025-03.checkpoint
  fundledger verify --bundle audit.zip --key ledger.pub --checkpoint 2025-03.checkpoint
  fundledger verify --proof 1042.proof --key ledger.pub
  fundledger verify --published values --fund equity --date 2025-03-31 --key ledger.pub --witness witnesses.txt`,
		Args: cobra.NoArgs,
	}
	command.RunE = a.run(func(ctx context.Context, _ []string) error {
		if err := v.checkQuorum(command.Flags().Changed("quorum")); err != nil {
			return err
		}
		return v.run(ctx)
	})
	flags := command.Flags()
	flags.BoolVar(&v.rebuild, "rebuild-caches", false, "first make the caches again from the events")
	flags.Var(textFlag(&v.checkpoint, "FILE"), "checkpoint", "show that the log extends this checkpoint")
	flags.Var(textFlag(&v.bundle, "FILE"), "bundle", "check this exported bundle instead of the data folder")
	flags.Var(textFlag(&v.proof, "FILE"), "proof", "check this proof of one event instead")
	flags.Var(textFlag(&v.published, "DIR"), "published", "check the unit values in this copy of what publish wrote instead")
	addFundFlag(command, &v.choice.Fund)
	flags.Var(dateFlag(&v.choice.Date), "date", "with --published, only this date's unit values")
	addKeyFlag(command, &v.trusted)
	addWitnessFlag(command, &v.witnesses, "demand a cosignature by the witness with this key, or by those in this file")
	flags.IntVar(&v.quorum, "quorum", 0, "demand only `N` of the witnesses (default all)")
	command.MarkFlagsMutuallyExclusive("rebuild-caches", "bundle", "proof", "published")
	command.MarkFlagsMutuallyExclusive("checkpoint", "proof", "published")
	return command
}

func (v *verification) run(ctx context.Context) error {
	switch {
	case v.published != "":
		return v.checkPublished()
	case v.choice != publication.Choice{}:
		return usagef("--fund and --date pick a published unit value; give --published DIR with them")
	case v.trusted != nil && cmp.Or(v.checkpoint, v.bundle, v.proof) == "":
		return usagef("--key checks a signature; give --checkpoint, --bundle, --proof or --published with it")
	case v.proof != "":
		return v.checkProof()
	}
	earlier, err := readCheckpoint(v.checkpoint)
	if err == nil {
		err = v.demandWitnesses(v.checkpoint, earlier)
	}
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
	result := struct {
		api.Verified
		witnessed
	}{v.result, v.witnessed}
	return emitResult(v.app, result, api.SummaryTable(v.result.Summary), v.show)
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
		p.cosignatures(v.Cosignatures)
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
	if err := v.demandWitnesses(v.proof, signed.Checkpoint); err != nil {
		return err
	}
	v.noteOwnKey(v.proof, v.trusted)
	result := struct {
		Event api.LogRow `json:"event"`
		audit.Attestation
		witnessed
	}{api.LogRow{Record: *record, Recorded: record.Recorded()}, signed, v.witnessed}
	report := api.LogTable(func(yield func(*api.LogRow, error) bool) { yield(&result.Event, nil) })
	return emitResult(v.app, result, report, func(p *page) {
		p.line("Event %d is among the %d of %s.", record.Seq, signed.Checkpoint.Events, signed.Checkpoint.Origin)
		p.line("root    %v", signed.Checkpoint.Root)
		p.line("signed  %s", signed.Key)
		p.cosignatures(v.Cosignatures)
		p.table("The event", report.Write)
	})
}
