package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) reseed() *cobra.Command {
	return &cobra.Command{
		Use:   "reseed",
		Short: "Fill a lost or lagging stream from the log",
		Long: `Declare the log to be the true record, verify it, and fill the stream from it.

Use it when a stream is lost or behind, or to move to another server. It deletes
nothing: an embedded stream that differs is moved aside, and an outside one is refused.
It is also refused while another node answers that has events that this log lacks.`,
		Example: `  fundledger reseed
  fundledger reseed --nats nats://127.0.0.1:4222 --stream STAFF`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			a.writes("")
			summary, err := call(ctx, a, api.Reseed, api.None{})
			if err != nil {
				return err
			}
			return a.summarise(summary, "The stream holds the same events as the log.")
		}),
	}
}
