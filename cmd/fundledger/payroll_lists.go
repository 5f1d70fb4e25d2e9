package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
)

func (a *app) remittances() *cobra.Command {
	return &cobra.Command{
		Use:     "remittances",
		Short:   "List the runs of remit, with their totals",
		Example: `  fundledger remittances`,
		Args:    cobra.NoArgs,
		RunE:    a.run(func(ctx context.Context, _ []string) error { return report(ctx, a, api.Remittances, api.Paging{}) }),
	}
}

func (a *app) payables() *cobra.Command {
	var q api.PayablesQuery
	command := &cobra.Command{
		Use:     "payables",
		Short:   "Show the tax and deductions kept back, and whom they are owed to",
		Example: `  fundledger payables --year 2026`,
		Args:    cobra.NoArgs,
		RunE:    a.run(func(ctx context.Context, _ []string) error { return report(ctx, a, api.Payables, q) }),
	}
	command.Flags().IntVar(&q.Year, "year", 0, "only of the payments of this `YEAR`")
	addAtFlag(command, &q.At)
	return command
}

func (a *app) taxForms() *cobra.Command {
	var q api.TaxFormsQuery
	command := &cobra.Command{
		Use:   "tax-forms --year YEAR",
		Short: "Show each payee's figures for Form 1099-R",
		Long: `Show the figures of Form 1099-R, with a row for each payee and distribution code. They are those
of the payments that remit sent to arrive in the year. This is not a file that the IRS accepts.`,
		Example: `  fundledger tax-forms --year 2026
  fundledger tax-forms --year 2026 --unmasked --output forms.xlsx`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			a.outputIsSecret = q.Unmasked
			forms, err := call(ctx, a, api.TaxForms, q)
			if err != nil {
				return err
			}
			withheld := events.Money{}.Show(0)
			for i := range forms {
				withheld = withheld.Add(forms[i].Withheld)
			}
			if withheld.Sign() == 0 {
				a.say("note: %s for %d", count(len(forms), "form"), q.Year)
			} else {
				a.say("note: %s for %d, with federal tax of %v withheld", count(len(forms), "form"), q.Year, withheld)
			}
			return a.emit(api.TaxForms.Table(q, forms))
		}),
	}
	command.Flags().IntVar(&q.Year, "year", 0, "the `YEAR` of payment")
	command.Flags().BoolVar(&q.Unmasked, "unmasked", false, "add each payee's name, tax id and address")
	addMemberFlag(command, &q.Member)
	addAtFlag(command, &q.At)
	must(command.MarkFlagRequired("year"))
	return command
}
