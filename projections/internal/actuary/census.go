package actuary

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Census is members from a file, at the close of a day.
type Census struct {
	File   string
	Date   events.Date
	Assets events.Money // of its one fund
	People []Person
}

// A Person is one row of a census. Pensions are for each payment.
type Person struct {
	Line   int
	Fund   events.FundID
	Member events.MemberID
	Birth  events.Date
	Sex    events.Sex

	Pension, Guaranteed events.Money
	Form                events.Form

	BeneficiaryBirth events.Date
	BeneficiarySex   events.Sex

	Hired        events.Date
	Pay, Accrual events.Money // in a year
}

// SurveyCensus opens books in memory with the census's people, so that they are valued as a ledger's are.
func SurveyCensus(c *Census, plan events.Plan, fund events.FundID) ([]study.Fund, error) {
	plan.Funds = slices.Clone(plan.Funds)
	plan.Schedules = nil
	var variable []events.FundID
	for i := range plan.Funds {
		f := &plan.Funds[i]
		f.Start = c.Date + 1
		f.UnitPlaces = events.MaxPlaces
		if f.Method != events.Accumulation {
			variable = append(variable, f.ID)
		}
	}
	if plan.Basis == nil || variable == nil {
		return nil, events.Refuse(events.Faultf(events.NoBasis, "plan", "a census needs a plan with a benefit fund and a [basis]"))
	}
	usual := fund
	if len(variable) == 1 {
		usual = variable[0]
	}
	batch := &events.Batch{File: c.File, Unread: new(events.Refusal)}
	careers := map[study.Holder]study.Career{}
	guaranteed := map[study.Holder]events.Money{}
	for _, p := range c.People {
		holder := study.Holder{Fund: cmp.Or(p.Fund, usual), Member: p.Member}
		terms, _ := plan.Fund(holder.Fund)
		_, twice := careers[holder]
		for _, fault := range p.check(&terms, c.Date, twice).Faults {
			fault.File = c.File
			fault.Line = p.Line
			batch.Unread.Add(fault)
		}
		careers[holder] = study.Career{Hired: p.Hired, Exact: p.Hired != 0, Pay: p.Pay, Accrual: precise.Of(p.Accrual)}
		guaranteed[holder] = p.Guaranteed
		for _, e := range p.events(&terms) {
			batch.Events = append(batch.Events, e)
			batch.Lines = append(batch.Lines, p.Line)
		}
	}
	if err := batch.Unread.Err(); err != nil {
		return nil, err
	}
	books := NewScratch(plan)
	books.take(batch)
	if books.Err != nil {
		return nil, books.Err
	}
	funds, err := books.Survey(study.Survey{Fund: fund, Careers: careers, Opening: true})
	funds = slices.DeleteFunc(funds, func(f study.Fund) bool { return f.Members == nil })
	if err == nil && len(funds) > 1 && c.Assets.Given() {
		err = events.Refuse(events.Faultf(events.Malformed, "assets", "are one fund's, and the census has several; choose it with --fund"))
	}
	for i := range funds {
		f := &funds[i]
		for n := range f.Members {
			m := &f.Members[n]
			if least := guaranteed[study.Holder{Fund: f.ID, Member: m.ID}]; least.Given() {
				m.Least = precise.Of(least)
			}
			m.Adjusted = f.Money(m.Paid())
			m.Increased = m.Adjusted
			m.Units = events.Units{}
		}
		f.Assets = c.Assets.Show(f.MoneyPlaces)
		f.Liability = f.Money(f.Reserve())
		f.Struck = f.Date
	}
	return funds, err
}

func (p *Person) check(terms *events.Fund, date events.Date, twice bool) (c events.Checklist) {
	c.Need(terms.ID != "" && terms.Method != events.Accumulation, "fund",
		"missing, or not one of the plan's benefit funds; name it here, or with --fund")
	c.Need(!twice, "member", "%s has an earlier row for this fund; add them up", p.Member)
	c.Need(p.Birth != 0, "birth_date", "missing; every member needs one")
	c.Need(p.Pension.Given(), "pension", "missing; give what has been earned so far for each payment, or 0")
	c.Need(min(p.Pension.Sign(), p.Guaranteed.Sign(), p.Pay.Sign(), p.Accrual.Sign()) >= 0, "", "an amount is negative; drop its sign")
	c.Need(p.Hired == 0 || p.Hired > p.Birth && p.Hired <= date+1, "hired",
		"is before the birth or after the census's date; check the year")
	c.Need(p.Form.SurvivorShare().Sign() == 0 || p.BeneficiaryBirth != 0, "beneficiary_birth_date", "missing; a joint pension needs one")
	c.Need(p.Pay.Sign() == 0 || p.Accrual.Given() || terms.ID == "" || terms.AccrualRate.Given() || terms.AccrualAmount.Given(),
		"pay", "earns nothing in fund %s; give the fund an accrual_rate, or this row an accrual", terms.ID)
	return c
}

func (p *Person) events(terms *events.Fund) []events.Event {
	// On overflow the units are not given, and the opening is then refused for lacking
	// them.
	units, _ := events.UnitsFor(p.Pension, terms.InitialValue, events.MaxPlaces, events.HalfUp)
	all := []events.Event{
		{Type: events.Member, Date: terms.Start, Member: p.Member, BirthDate: p.Birth, Sex: p.Sex},
		{Type: events.Opening, Date: terms.Start, Fund: terms.ID, Member: p.Member, Units: units, Form: p.Form},
	}
	if p.Form.SurvivorShare().Sign() > 0 {
		all[1].Beneficiary = p.Member + "'s beneficiary"
		all = append(all, events.Event{
			Type:      events.Member,
			Date:      terms.Start,
			Member:    all[1].Beneficiary,
			BirthDate: p.BeneficiaryBirth,
			Sex:       p.BeneficiarySex,
		})
	}
	return all
}
