package main

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/projections/actuarial"
)

// readFigures reads one of the actuary's files, and returns each row's line.
func readFigures[Row any](a *app, in *input, path, currency string, columns []intake.Column[Row]) ([]Row, []int, error) {
	if err := in.reading.Check(); err != nil {
		return nil, nil, usageError{err}
	}
	file, err := openInput(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	rows, lines, reading, err := intake.ReadForStudy(file, cmp.Or(currency, "USD"), in.reading, columns)
	for _, warning := range reading.Warnings {
		a.say("warning: %s: %s", path, warning)
	}
	return rows, lines, err
}

type person = actuarial.Person

func amountColumn(place func(*person) *events.Money, names ...string) intake.Column[person] {
	return intake.Column[person]{
		Names:  names,
		Money:  true,
		Number: func(p *person) *events.Decimal { return (*events.Decimal)(place(p)) },
	}
}

var censusColumns = []intake.Column[person]{
	{
		Names:  []string{"member", "member_id", "id"},
		Needed: true,
		Text: func(p *person, text string) error {
			p.Member = events.MemberID(text)
			return nil
		},
	},
	{
		Names:  []string{"birth_date", "date_of_birth", "dob"},
		Needed: true,
		Birth:  true,
		Date:   func(p *person) *events.Date { return &p.Birth },
	},
	{
		Names:  []string{"pension"},
		Needed: true,
		Money:  true,
		Number: func(p *person) *events.Decimal { return (*events.Decimal)(&p.Pension) },
	},
	{Names: []string{"fund"}, Text: func(p *person, text string) error {
		p.Fund = events.FundID(text)
		return nil
	}},
	{Names: []string{"sex", "gender"}, Text: func(p *person, text string) (err error) {
		p.Sex, err = events.ParseSex(text)
		return err
	}},
	{Names: []string{"form"}, Text: func(p *person, text string) (err error) {
		p.Form, err = events.ParseForm(text)
		return err
	}},
	{Names: []string{"beneficiary_birth_date"}, Birth: true, Date: func(p *person) *events.Date { return &p.BeneficiaryBirth }},
	{Names: []string{"beneficiary_sex"}, Text: func(p *person, text string) (err error) {
		p.BeneficiarySex, err = events.ParseSex(text)
		return err
	}},
	{Names: []string{"hired", "hire_date"}, Birth: true, Date: func(p *person) *events.Date { return &p.Hired }},
	amountColumn(func(p *person) *events.Money { return &p.Pay }, "pay", "salary"),
	amountColumn(func(p *person) *events.Money { return &p.Accrual }, "accrual"),
	amountColumn(func(p *person) *events.Money { return &p.Guaranteed }, "guaranteed"),
}

var curveColumns = []intake.Column[actuarial.SpotRate]{
	{
		Names:  []string{"years", "term", "maturity"},
		Needed: true,
		Number: func(r *actuarial.SpotRate) *events.Decimal { return &r.Years },
	},
	{
		Names:  []string{"rate", "spot_rate", "yield"},
		Needed: true,
		Rate:   true,
		Number: func(r *actuarial.SpotRate) *events.Decimal { return &r.Rate },
	},
}

var premiumColumns = []intake.Column[actuarial.Premium]{
	{Names: []string{"age"}, Needed: true, Number: func(p *actuarial.Premium) *events.Decimal { return &p.Age }},
	{Names: []string{"premium"}, Number: func(p *actuarial.Premium) *events.Decimal { return &p.Premium }},
	{Names: []string{"cash_value"}, Number: func(p *actuarial.Premium) *events.Decimal { return &p.CashValue }},
	{Names: []string{"nonforfeiture_factor"}, Number: func(p *actuarial.Premium) *events.Decimal { return &p.Nonforfeiture }},
	{Names: []string{"term_rate"}, Number: func(p *actuarial.Premium) *events.Decimal { return &p.TermRate }},
}

// A marketRow is a row of a market history. Shiller's file gives its bond rate in
// percent but without a percent sign, and writes 0 where it has no rate.
type marketRow struct {
	actuarial.ComparePoint
	percent events.Decimal
}

var (
	dateColumn = intake.Column[marketRow]{
		Names:  []string{"date"},
		Needed: true,
		Date:   func(r *marketRow) *events.Date { return &r.Date },
	}
	indexNames = []string{"price_index", "consumer_price_index", "cpi"}

	priceColumns = []intake.Column[marketRow]{
		dateColumn, {
			Names:  append(indexNames, "index"),
			Needed: true,
			Number: func(r *marketRow) *events.Decimal { return &r.PriceIndex },
		},
	}
)

// historyColumns takes the price from the named column, or from one of the usual ones.
func historyColumns(price string) []intake.Column[marketRow] {
	names := []string{"price", "sp500", "close"}
	if price != "" {
		names = []string{price}
	}
	return []intake.Column[marketRow]{
		dateColumn,
		{Names: names, Needed: price != "", Gaps: true, Number: func(r *marketRow) *events.Decimal { return &r.Price }},
		{Names: []string{"dividend"}, Number: func(r *marketRow) *events.Decimal { return &r.Dividend }},
		{Names: []string{"return"}, Rate: true, Number: func(r *marketRow) *events.Decimal { return &r.Return }},
		{Names: indexNames, Number: func(r *marketRow) *events.Decimal { return &r.PriceIndex }},
		{Names: []string{"bond_rate"}, Rate: true, Number: func(r *marketRow) *events.Decimal { return &r.BondRate }},
		{Names: []string{"long_interest_rate"}, Number: func(r *marketRow) *events.Decimal { return &r.percent }},
	}
}

func readPoints(a *app, in *input, path string, columns []intake.Column[marketRow]) (points []actuarial.ComparePoint, err error) {
	if path == "" {
		return nil, nil
	}
	rows, _, err := readFigures(a, in, path, "", columns)
	for _, row := range rows {
		if row.percent.Sign() != 0 && !row.BondRate.Given() {
			row.BondRate, _ = events.ParseRate(row.percent.String() + "%") // it has at most ten places
		}
		points = append(points, row.ComparePoint)
	}
	return points, err
}
