package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/events"
)

func (a *app) hold() *cobra.Command {
	return a.holdOrRelease(events.Hold, &cobra.Command{
		Use:     "hold MEMBER",
		Short:   "Stop a person's payments until they are released",
		Long:    "Stop pay runs from paying a person. What falls due meanwhile stays in owed, and is paid after a release.",
		Example: `  fundledger hold 0042 --reason "letter returned; may have died"`,
	})
}

func (a *app) release() *cobra.Command {
	return a.holdOrRelease(events.Release, &cobra.Command{
		Use:     "release MEMBER",
		Short:   "End a hold, so that the next pay run catches up",
		Example: `  fundledger release 0042 --reason "proof of life received"`,
	})
}

func (a *app) holdOrRelease(kind events.Type, command *cobra.Command) *cobra.Command {
	single := a.singleEvent(command, kind)
	single.batch.Again = true // a hold may follow a release on one day, and a second hold does no harm
	command.Args = takes("the member", false)
	command.RunE = a.run(func(ctx context.Context, args []string) error {
		single.event.Member = events.MemberID(args[0])
		return single.post(ctx)
	})
	return command
}
