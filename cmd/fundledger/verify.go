package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/ledger"
)

func (a *app) verify() *cobra.Command {
	var rebuild bool
	command := &cobra.Command{
		Use:   "verify",
		Short: "Replay, and check the invariants and every cache",
		Long: `Replay the whole log, and then check that members' units add up, that no holding is
negative, that the assets reconcile to the cent, and that every cache matches the log.`,
		Example: `  fundledger verify
  fundledger verify --rebuild-caches`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			summary, err := withLedger(ctx, a, func(l *ledger.Ledger) (ledger.Summary, error) {
				if rebuild {
					if err := l.RebuildCaches(ctx); err != nil {
						return ledger.Summary{}, err
					}
				}
				return l.Verify(ctx)
			})
			if err != nil {
				return err
			}
			return emitResult(a, summary, summaryReport(summary), func(p *page) {
				p.summary(summary)
				p.line("The invariants hold, and the caches match the log.")
			})
		}),
	}
	command.Flags().BoolVar(&rebuild, "rebuild-caches", false, "first make the caches again from the events")
	return command
}
