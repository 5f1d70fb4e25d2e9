package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
)

// A factoring holds the flags of one run of the factor command.
type factoring struct {
	*app
	annuity                             actuarial.Annuity
	rate                                events.Decimal
	table, employeeTable, scale, spouse string
	spouseSetback                       int
}

type factorResult struct {
	Factor events.Decimal `json:"factor"`
}

func (a *app) factor() *cobra.Command {
	f := &factoring{app: a}
	command := &cobra.Command{
		Use:   "factor --table FILE --age X --rate R",
		Short: "Print an annuity factor: the value of 1 a year",
		Long: `Print the present value of a pension of 1 a year. It needs no ledger.

A table is a Society of Actuaries XTbML or CSV file, lines of age,q, or "sult" for the
Standard Ultimate Life Table.`,
		Example: `  fundledger factor --table sult --age 65 --rate 5%
  fundledger factor --table t806.xml --age 63 --rate 0.03 --setback 5 --arrears
  fundledger factor --table sult --age 65 --rate 4% --payments-per-year 12 --form joint-50 --beneficiary-age 62
  fundledger factor --table retiree.xml --employee-table employee.xml --retiree-from 62 \
      --scale mp-2020.xml --base-year 2012 --year 2021 --age 45 --defer-to 62 --rate 4%`,
		Args: cobra.NoArgs,
	}
	command.RunE = a.run(func(context.Context, []string) error { return f.run(command.Flags().Changed) })
	flags := command.Flags()
	n := &f.annuity
	m := &f.annuity.Mortality
	age := func(into *events.Decimal) parsed[events.Decimal] {
		return parsed[events.Decimal]{into, "AGE", events.ParseDecimal}
	}
	flags.Var(textFlag(&f.table, "FILE"), "table", `the mortality table, or "sult"`)
	flags.Var(age(&n.Age), "age", "the age now")
	flags.Var(rateFlag(&f.rate), "rate", "the yearly rate of interest, as 0.04 or 4%")
	flags.IntVar(&m.Setback, "setback", 0, "read the table `N` years younger")
	flags.IntVar(&n.PaymentsPerYear, "payments-per-year", 1, "pay in `M` equal parts")
	flags.BoolVar(&n.Arrears, "arrears", false, "pay at the end of each period, not at its start")
	flags.Var(age(&n.DeferTo), "defer-to", "start at this age, if it is still to come")
	flags.Var(parsed[events.Form]{&n.Form, "FORM", events.ParseForm}, "form", "life, certain-YEARS or joint-PERCENT (default life)")
	flags.Var(age(&n.BeneficiaryAge), "beneficiary-age", "of a joint form, the beneficiary's age now")
	flags.Var(textFlag(&f.spouse, "FILE"), "beneficiary-table", "the beneficiary's table (default the same)")
	flags.IntVar(&f.spouseSetback, "beneficiary-setback", 0, "read the beneficiary's table `N` years younger")
	flags.Var(parsed[*int]{&n.SelectAge, "AGE", parseCount}, "select-age", "in a select table, the age at selection (default the age now)")
	flags.Bool("ultimate", false, "in a select table, use only the ultimate rates")
	flags.Var(textFlag(&f.employeeTable, "FILE"), "employee-table", "the table for ages below --retiree-from")
	flags.IntVar(&m.RetireeFrom, "retiree-from", 0, "the `AGE` at which --table takes over")
	flags.Var(textFlag(&f.scale, "FILE"), "scale", "an improvement scale")
	flags.IntVar(&m.BaseYear, "base-year", 0, "the `YEAR` that the table's rates are for")
	flags.IntVar(&n.Year, "year", 0, "the calendar `YEAR` now, from which rates go on improving")
	flags.IntVar(&m.ProjectedTo, "projected-to", 0, "use this `YEAR`'s rates throughout")
	command.MarkFlagsMutuallyExclusive("select-age", "ultimate")
	command.MarkFlagsMutuallyExclusive("year", "projected-to")
	for _, name := range []string{"table", "age", "rate"} {
		must(command.MarkFlagRequired(name))
	}
	return command
}

func (f *factoring) run(given func(flag string) bool) error {
	n := &f.annuity
	if err := f.readTables(); err != nil {
		return err
	}
	if n.PaymentsPerYear == 0 {
		return usagef("--payments-per-year: use 1 to 366")
	}
	if n.SelectAge == nil && !given("ultimate") {
		whole, _, _ := strings.Cut(n.Age.String(), ".")
		n.SelectAge, _ = parseCount(whole) // a bad age is refused below
	}
	factor, err := n.Factor(f.rate)
	if err != nil {
		return asFlags(err)
	}
	if table := &n.Mortality.Table; table.EndsEarly() {
		f.say("warning: %s stops at age %d with many still alive, and nobody is taken to live a whole year past it; join it to another with --employee-table",
			f.table, table.FirstAge+len(table.Rates)-1)
	}
	result := factorResult{factor}
	report := render.Report[factorResult]{
		Name: "factor",
		Rows: render.Each([]factorResult{result}),
		Columns: []render.Column[factorResult]{
			render.Number("factor", func(r *factorResult) events.Decimal { return r.Factor }),
		},
	}
	return emitResult(f.app, result, report, func(p *page) { p.err = report.Write(p.to) })
}

func (f *factoring) readTables() (err error) {
	m := &f.annuity.Mortality
	m.Table, err = config.ReadTable(f.table)
	if err == nil && f.employeeTable != "" {
		m.Employee = new(events.Table)
		*m.Employee, err = config.ReadTable(f.employeeTable)
	}
	if err == nil && f.scale != "" {
		m.Scale = new(events.Scale)
		*m.Scale, err = config.ReadScale(f.scale)
	}
	spouse := *m
	spouse.Setback = f.spouseSetback
	if err == nil && f.spouse != "" {
		spouse.Employee = nil
		spouse.RetireeFrom = 0
		spouse.Table, err = config.ReadTable(f.spouse)
	}
	if f.annuity.BeneficiaryAge.Given() {
		f.annuity.BeneficiaryMortality = &spouse
	}
	return err
}
