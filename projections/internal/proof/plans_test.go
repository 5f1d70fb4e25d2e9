package proof

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
)

// A design is a plan file, as its terms.
type design struct {
	funds []fundDesign
	terms []term // a later one replaces an earlier one with the same key
}

type fundDesign struct {
	id         events.FundID
	method     events.Method
	needsIndex bool
	yearly     bool // it cannot pay unless it is struck
}

// A term is one line of a plan file.
type term struct{ section, key, value string }

// mortality is no key of a plan file. It names one of the bases below, which need no files.
const mortality = "mortality"

func sectionOf(fund events.FundID) string { return "funds." + string(fund) }

func (d *design) set(section string, lines ...string) {
	for _, line := range lines {
		for pair := range strings.SplitSeq(line, ";") {
			if key, value, found := strings.Cut(pair, "="); found {
				d.terms = append(d.terms, term{section, strings.TrimSpace(key), value})
			}
		}
	}
}

func (d *design) has(fund events.FundID, key string) bool {
	return slices.ContainsFunc(d.terms, func(t term) bool { return t.section == sectionOf(fund) && t.key == key })
}

func (d *design) accumulates(id events.FundID) bool {
	return slices.ContainsFunc(d.funds, func(f fundDesign) bool { return f.id == id && f.method == events.Accumulation })
}

func (d *design) plan(changed ...term) (*events.Plan, error) {
	sections := map[string]map[string]string{}
	var basis *events.Basis
	for _, t := range slices.Concat(d.terms, changed) {
		if t.key == mortality {
			basis = new(*bases[t.value]) // each stored plan has its own
			t = term{"basis", "table", "'sult'"}
		}
		if sections[t.section] == nil {
			sections[t.section] = map[string]string{}
		}
		sections[t.section][t.key] = t.value
	}
	var text strings.Builder
	for _, section := range slices.Sorted(maps.Keys(sections)) {
		if section != "" {
			fmt.Fprintf(&text, "[%s]\n", section)
		}
		for key, value := range sections[section] {
			fmt.Fprintf(&text, "%s = %s\n", key, value)
		}
	}
	plan, err := config.ParsePlan("plan.toml", []byte(text.String()))
	plan.Basis = basis
	return &plan, err
}

var bases = func() map[string]*events.Basis {
	standard := events.Table{Name: "sult", Standard: true}
	rate := func(millionths int64) events.Decimal {
		parsed, _ := events.ParseDecimal(fmt.Sprintf("0.%06d", millionths))
		return parsed
	}
	own := events.Table{Name: "own", FirstAge: 20, FirstSelectAge: 60, Select: [][]events.Decimal{{rate(3000), rate(5000)}}}
	for q := int64(200); q < 900_000; q = q * 11 / 10 {
		own.Rates = append(own.Rates, rate(q))
	}
	return map[string]*events.Basis{
		"standard": {Unisex: &events.Mortality{Table: standard}},
		"by sex":   {Male: &events.Mortality{Table: standard}, Female: &events.Mortality{Table: standard, Setback: 3}},
		"own": {Unisex: &events.Mortality{
			Table:       own,
			Employee:    &events.Table{Name: "employees", FirstAge: 20, Rates: own.Rates[:45]},
			RetireeFrom: 60,
			Scale:       &events.Scale{Name: "scale", FirstAge: 20, FirstYear: 2015, Rates: [][]events.Decimal{{rate(10_000)}}},
			BaseYear:    2014,
			ProjectedTo: 2020,
		}},
	}
}()

// sometimes returns one of some terms, or nothing.
func (a *author) sometimes(oneIn int, terms ...string) string {
	if a.oneIn(oneIn) {
		return pick(a, terms...)
	}
	return ""
}

func (a *author) makePlan() {
	d := &a.design
	d.set("", "name='Proof'", a.sometimes(6, "materiality='0.1%'", "year_start='07-01'", "currency='EUR'"))
	d.setPayer()
	hasBasis := !a.oneIn(8)
	if hasBasis {
		d.set("", mortality+"="+pick(a, "standard", "standard", "by sex", "own"))
	}
	d.set("corrections", a.sometimes(4, "arrears_interest='4%'"),
		a.sometimes(4, "recover_from_payment='25%'", "recover_from_payment='10%'; recover_each_year='50%'; recover_within_years=3"))
	d.set("approval", a.sometimes(8, "late=true; over=1000; beneficiaries=true; birth_dates=true; users=true"))
	methods := []events.Method{events.Accumulation, pick(a, events.Hurdle, events.Hurdle, events.Hurdle, events.SmithMcKelvey, events.Pooled)}
	for range a.IntN(3) {
		methods = append(methods, pick(a, events.Accumulation, events.Fixed, events.Fixed, events.Hurdle))
	}
	a.payDays = pick(a, 12, 12, 4)
	payDays := fmt.Sprint("payments_per_year=", a.payDays)
	if a.months < 12 && a.oneIn(6) {
		a.payDays = 26
		payDays = "payments_per_year=26; first_pay_day=2023-01-06"
	}
	for i, method := range methods {
		f := fundDesign{id: a.fund(i), method: method}
		lines := a.termsOfAnyFund(method)
		if method == events.Accumulation {
			lines = append(lines, a.sometimes(4, "dividends='units'"), a.sometimes(6, "market_value_includes_orders=true"))
		} else {
			lines = append(lines, payDays)
			lines = append(lines, a.termsOfBenefitFund(method, hasBasis)...)
		}
		if fixed := slices.Index(methods, events.Fixed); fixed >= 0 && method == events.Hurdle && a.oneIn(2) {
			lines = append(lines, fmt.Sprintf("fixed_share='40%%'; fixed_fund='%s'", a.fund(fixed)))
		}
		if strings.Contains(strings.Join(lines, ";"), "past.") { // those values are near 1
			lines = slices.DeleteFunc(lines, func(line string) bool { return line == "initial_value=10" })
		}
		d.set(sectionOf(f.id), lines...)
		f.needsIndex = d.has(f.id, "initial_index")
		f.yearly = slices.ContainsFunc([]string{"adjust_on", "cap", "smoothing_years", "damping_years"}, func(key string) bool { return d.has(f.id, key) })
		d.funds = append(d.funds, f)
	}
	a.setAccounts()
	for period := range a.periods {
		if period == 0 || a.oneIn(6) {
			a.makeChange(period, hasBasis)
		}
	}
}

func (a *author) termsOfAnyFund(method events.Method) []string {
	return []string{
		fmt.Sprintf("method='%s'; start=%v", method, firstDay),
		a.sometimes(5, "initial_value=10", "value_places=8; unit_places=4", "value_rounding='down'", "tolerance='3%'"),
		a.sometimes(4, "fee='1%'", "fee='0.6%'; market_value_includes_fees=true"),
		a.sometimes(10, "schedule='business-days'; holidays=[2023-12-25]; time_zone='UTC'; cut_off='16:00'; public=true"),
	}
}

func (a *author) termsOfBenefitFund(method events.Method, hasBasis bool) []string {
	lines := []string{
		pick(a, "hurdle='4%'", "hurdle='5%'"),
		pick(a, "accrual_rate='2%'", "accrual_amount=25", "accrual_rate='2%'", "accrual_per_hour={2020-01-01='0.04', 2023-06-01='0.05'}",
			"accrual_of_contributions='0.9%'; surcharges.funding.rate='26%'; surcharges.funding.most_per_hour=1.25"),
		a.sometimes(6, "day_count='months'"),
		a.sometimes(6, "interest='simple'"),
		a.sometimes(5, "paid_in_arrears=true"),
	}
	if hasBasis {
		lines = append(lines, a.sometimes(4, "retirement_age=62"), a.sometimes(2, "death_benefit_payments=24"),
			a.sometimes(3, "retirement.earliest_age=50; retirement.early={50='0.4', 60='0.8'}; retirement.late_per_month='0.5%'", "retirement.late={70='1.5'}"),
			a.sometimes(4, "retirement.forms={joint-50='0.9', joint-100-popup='0.8'}", "retirement.purchase={45='4%', 80='9%'}"),
			a.sometimes(3, "retirement.spouse_pension='50%'", "retirement.spouse_pension='50%'; retirement.spouse_pension_reduced=true"))
	}
	carries := []string{"cap='3%'; floor='-2%'; excess='carry'", "cap='2%'; top_up=true; past.highest_value=1.01; past.value_before_top_up=0.99", "smoothing_years=3; excess='carry'",
		"adjust_on='02-28'; paid_from='04-01'; threshold='1%'; step='1%'; step_rounding='down'; first_year='prorated'; floor_at_start=true",
		"adjust_on='03-31'; declared=true; first_year='prorated'; floor_at_start=true; past.pension_value=0.98",
		"adjust_on='03-31'; paid_from='05-01'; declared=true; adjust_roll='preceding'; high_water=true",
		"adjust_on='12-31'; paid_from='02-01'; recognition_years=3; assumed_return='6%'; past.gains=[30000, -9000]; past.gain_since=500; past.next_pension_value=1.02",
		"adjust_on='01-31'; excess='carry'; floor_benefit='99%'",
		"adjust_on='12-31'; paid_from='05-01'; declared=true; past.advised_change='2%'",
	}
	sponsored := []string{
		"floor_benefit='98%'", "grandfathered=true", "adjust_on='03-31'; paid_from='05-01'", "adjust_on='02-28'; cap='3%'; floor='-2%'",
		"smoothing_years=2; floor_benefit='100%'", "damping_years=3; initial_index=100; past.levels=[95, 100]",
		"adjust_on='02-28'; cap='6%'; lag_years=1; high_water=true; past.unit_values=[1.04, 1]; past.change_since='1%'", "adjust_on='01-31'; excess='sponsor'; floor_at_start=true",
	}
	switch method {
	case events.Fixed:
		if hasBasis {
			lines = append(lines, a.sometimes(2, "market_rate='3%'"))
		}
	case events.Pooled:
		lines = append(lines, pick(a, "", "grandfathered=true", pick(a, carries...), pick(a, carries...)))
	case events.SmithMcKelvey:
		lines = append(lines, a.sometimes(2, "k='50%'"), a.sometimes(2, sponsored...))
	default:
		lines = append(lines,
			a.sometimes(3, "return='dietz'", "return='balanced'", "return='index'; initial_index=100"),
			a.sometimes(6, "adjustment='difference'"),
			pick(a, "", "", pick(a, sponsored...), pick(a, sponsored...), pick(a, carries...), pick(a, carries...)))
	}
	return lines
}

// otherValues are what an amendment may make of a term that a fund has.
var otherValues = map[string]string{
	"hurdle": "'3.5%'", "fee": "'1.5%'", "accrual_rate": "'1.5%'", "accrual_amount": "40", "death_benefit_payments": "36",
	"cap": "'1%'", "floor": "'-4%'", "floor_benefit": "'95%'", "fixed_share": "'25%'", "market_rate": "'6%'", "k": "'80%'",
	"return": "'time-weighted'", "adjustment": "'ratio'", "interest": "'compound'", "dividends": "'value'", "smoothing_years": "4",
	"threshold": "'3%'", "lag_years": "2", "recognition_years": "2", "assumed_return": "'3%'", "accrual_of_contributions": "'1.2%'",
	"retirement.late_per_month": "'0.3%'", "retirement.spouse_pension": "'75%'", "retirement.forms": "{joint-50='0.85'}",
	"vesting": "{1='60%', 2='100%'}", "after_payout": "'ratio'", "year_hours": "1100", "deemed_payout": "true", "forfeit_after_breaks": "1",
	mortality: "by sex",
}

// makeChange amends a term that no other change has. One in the first period is the plan as it began.
func (a *author) makeChange(period int, hasBasis bool) {
	var choices []term
	for _, t := range a.design.terms {
		changed := slices.ContainsFunc(a.changes, func(c change) bool { return c.term.section == t.section && c.term.key == t.key })
		needsValuation := t.key == "hurdle" && !hasBasis
		if otherValues[t.key] != "" && !changed && !needsValuation && t.value != "'index'" {
			choices = append(choices, term{t.section, t.key, otherValues[t.key]})
		}
	}
	if choices != nil {
		a.changes = append(a.changes, change{period: period, term: pick(a, choices...), putRight: period})
	}
}
