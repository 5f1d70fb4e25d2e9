package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/replay/audit"
)

func (a *app) key() *cobra.Command {
	var rotate, all bool
	command := &cobra.Command{
		Use:   "key",
		Short: "Print the public key that checks this ledger's checkpoints",
		Long: `Print the public half of the signing key, for an auditor's --key.

--rotate makes a new key. The old one signs a handover to it and is then destroyed,
so whoever trusts the old key can follow, and its checkpoints stay good.`,
		Example: `  fundledger key --output ledger.pub
  fundledger key --rotate`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			op := api.Keys
			if rotate {
				op = api.RotateKey
			}
			keys, err := call(ctx, a, op, api.None{})
			if err != nil {
				return err
			}
			if !all {
				keys = keys[len(keys)-1:]
			}
			report := render.Report[audit.Key]{Name: "keys", Rows: render.Each(keys), Columns: []render.Column[audit.Key]{
				render.Text("key", func(k *audit.Key) audit.PublicKey { return k.Key }),
			}}
			return emitResult(a, keys, report, func(p *page) {
				for _, key := range keys {
					p.line("%s", key.Key)
				}
			})
		}),
	}
	command.Flags().BoolVar(&rotate, "rotate", false, "replace the signing key, and print the new one")
	command.Flags().BoolVar(&all, "all", false, "print the earlier keys too, oldest first")
	return command
}
