package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) replay() *cobra.Command {
	var view replay.View
	command := &cobra.Command{
		Use:   "replay",
		Short: "Rebuild everything from the first event, checking hashes and strikes",
		Long: `Rebuild the books from the first event, with no cache, checking every hash and every published unit value.

The root stands for the stored bytes of this log. The digest stands for the
figures, and is the same on any ledger with the same business history.`,
		Example: `  fundledger replay
  fundledger replay --at 5000 --format json`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			a.makeRoomToReplay()
			summary, err := call(ctx, a, api.Replay, view)
			if err != nil {
				return err
			}
			return emitResult(a, summary, api.SummaryTable(summary), func(p *page) { p.summary(summary) })
		}),
	}
	addViewFlags(command, &view)
	return command
}

func (p *page) summary(s ledger.Summary) {
	p.line("Replayed %s and %s; every hash and every published unit value matches.", count(s.Events, "event"), count(s.Strikes, "strike"))
	p.line("root    %v", s.Root)
	p.line("digest  %v", s.Digest)
}
