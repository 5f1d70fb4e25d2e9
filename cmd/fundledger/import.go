package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay/audit"
)

func (a *app) importBundle() *cobra.Command {
	var trusted []audit.PublicKey
	command := &cobra.Command{
		Use:   "import BUNDLE",
		Short: "Build a working ledger from an audit bundle",
		Long: `Check a bundle, and make a ledger of it in a folder that has none.
It has the same root, takes new events, and signs with a new key of its own.`,
		Example: `  fundledger import audit.zip --data copy --key ledger.pub`,
		Args:    takes("the bundle", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			if err := a.onFolder(); err != nil {
				return err
			}
			return a.withBundle(ctx, args[0], trusted, func(bundle *audit.Bundle) error {
				summary, err := ledger.Summarise(bundle.Head)
				if err != nil {
					return err
				}
				if err := ledger.Import(ctx, a.settings.Data, bundle); err != nil {
					return err
				}
				if a.settings.NATS != "" {
					a.say("note: to write through that NATS server, first run fundledger reseed")
				}
				return emitResult(a, summary, api.SummaryTable(summary), func(p *page) {
					p.summary(summary)
					p.line("Imported the ledger of %s into %s.", bundle.Head.State.Plan().Name, a.settings.Data)
				})
			})
		}),
	}
	addKeyFlag(command, &trusted)
	return command
}
