package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/ledger"
)

func (a *app) ready() *cobra.Command {
	return &cobra.Command{
		Use:     "ready",
		Short:   "Exit with 0 if a service is ready to write",
		Long:    "Ask the service on the data folder, or the one of --server, for /readyz. It needs no token, and suits a container's health check.",
		Example: `  fundledger ready --server https://ledger.example:8470`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) (err error) {
			remote := service.Find(a.settings.Data, "")
			if a.settings.Server != "" {
				remote, err = a.remote()
			} else if remote == nil {
				err = fmt.Errorf("%w: nothing serves %s; start fundledger serve, or give --server", ledger.ErrUnavailable, a.settings.Data)
			}
			if err == nil {
				err = remote.Ready(ctx)
			}
			return err
		}),
	}
}
