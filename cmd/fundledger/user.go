package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
)

func (a *app) user() *cobra.Command {
	command := &cobra.Command{
		Use:   "user add|list|revoke",
		Short: "Give and end tokens for the service",
		Example: `  fundledger user add payroll --role poster
  fundledger user revoke payroll`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return errors.New("say what to do: add, list or revoke") },
	}
	command.AddCommand(a.addUser(), &cobra.Command{
		Use:     "list",
		Short:   "List everyone who has had a token",
		Example: `  fundledger user list`,
		Args:    cobra.NoArgs,
		RunE:    a.run(func(ctx context.Context, _ []string) error { return report(ctx, a, api.Users, api.Paging{}) }),
	}, &cobra.Command{
		Use:     "revoke NAME",
		Short:   "End a user's token at once",
		Example: `  fundledger user revoke payroll`,
		Args:    takes("the user", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			a.writes("nobody was revoked")
			receipt, err := call(ctx, a, api.RevokeUser, api.Name{Name: args[0]})
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) { p.line("Revoked %s, in %s.", args[0], span(&receipt)) })
		}),
	})
	return command
}

func (a *app) addUser() *cobra.Command {
	var role events.Role
	var seesPayees bool
	command := &cobra.Command{
		Use:   "add NAME --role ROLE",
		Short: "Print a new user's token, once",
		Long: `Print a new user's token. Only its hash is kept, so it cannot be shown again.

A reader reads. A poster also posts, strikes, pays and reverses. An approver also approves
what others posted. An admin also amends the plan and manages users and keys.
No role sees payees' details unmasked, which is a right of its own.`,
		Example: `  FUNDLEDGER_TOKEN=$(fundledger user add payroll --role poster)`,
		Args:    takes("the user", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			a.writes("nobody was added")
			added, err := call(ctx, a, api.AddUser, api.NewUser{Name: args[0], Role: role, SeesPayees: seesPayees})
			if err != nil {
				return err
			}
			if added.Waits() {
				a.say("note: keep the token, which cannot be shown again; it is of no use until someone else runs fundledger approve %d", added.Request)
			} else {
				a.say("note: added %s as %s; keep the token, which cannot be shown again", added.Name, added.Role)
			}
			a.outputIsSecret = true
			return a.emit(func(to render.Target) error {
				if to.Format == render.JSON {
					return render.Object(to.Writer, added)
				}
				_, err := fmt.Fprintln(to.Writer, added.Token)
				return err
			})
		}),
	}
	command.Flags().Var(parsed[events.Role]{&role, "ROLE", events.ParseRole}, "role", "reader, poster, approver or admin")
	command.Flags().BoolVar(&seesPayees, "sees-payees", false, "also give the right to see payees' details unmasked, and so to write bank files")
	complete(command, "role", "reader", "poster", "approver", "admin")
	must(command.MarkFlagRequired("role"))
	return command
}
