package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
)

func (a *app) correct() *cobra.Command {
	var c ledger.Correction
	command := &cobra.Command{
		Use:   "correct EVENT FIELD=VALUE... --reason TEXT",
		Short: "Reverse an event and post it again as it should have been",
		Long: `Reverse an event and post it again with some fields changed, as one batch. The new event keeps
the ref. Values are read as in a file, and FIELD= clears a field.

` + namingEvents + `

The money of a member's order, such as a contribution or a withdrawal, is taken to have moved
as the wrong event said, so the difference is still to be paid. Give --no-cash if only the
record was wrong. For any other event that is taken for granted.`,
		Example: `  fundledger correct pay-2024-03-0042 amount=250 --no-cash --reason "mistyped" --dry-run
  fundledger correct 17 birth_date=1961-04-30 --reason "birth certificate seen"
  fundledger correct 1042 amount= share=50% --reason "the form asked for half"`,
		Args: takes("the number, id or ref of the event; fundledger log shows them", true),
		RunE: a.run(func(ctx context.Context, args []string) (err error) {
			c.Event = args[0]
			c.Set, err = assignments(args[1:])
			if err != nil {
				return err
			}
			a.writes("nothing was corrected")
			corrected, err := call(ctx, a, api.Correct, c)
			if err != nil {
				return err
			}
			return emitReceiptIn(a, corrected, corrected.Receipt, func(p *page) { p.corrected(&c, &corrected) })
		}),
	}
	flags := command.Flags()
	flags.Var(textFlag(&c.Reason, "TEXT"), "reason", "why, for the auditor")
	flags.BoolVar(&c.NoCash, "no-cash", false, "only the record was wrong: the money moved as the corrected event says")
	flags.BoolVar(&c.DryRun, "dry-run", false, "show what would change, and post nothing")
	must(command.MarkFlagRequired("reason"))
	return command
}

// assignments reads arguments of the form FIELD=VALUE.
func assignments(args []string) (map[string]string, error) {
	if len(args) == 0 {
		return nil, usagef("say what to change, as in amount=250")
	}
	values := map[string]string{}
	for _, arg := range args {
		name, value, assigns := strings.Cut(arg, "=")
		name = strings.ReplaceAll(strings.ToLower(name), "-", "_")
		if !assigns || name == "" {
			return nil, usagef("%q is not FIELD=VALUE; write it as in amount=250, and quote a value that has spaces", arg)
		}
		if _, twice := values[name]; twice {
			return nil, usagef("%s is given twice; keep one", name)
		}
		values[name] = value
	}
	return values, nil
}

func (p *page) corrected(c *ledger.Correction, result *api.Corrected) {
	if c.DryRun {
		p.line("Dry run: correcting event %s would post %s. Nothing was posted.", c.Event, count(result.Posted, "event"))
	} else {
		p.line("Corrected event %s, in %s.", c.Event, span(&result.Receipt))
	}
	p.table("The corrected event", api.ProposedTable(result.Events[1:], 0).Write)
	p.deaths(result.Deaths)
}
