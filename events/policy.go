package events

// A Policy is the [compare] section of a plan file. It says how a model plan is
// funded and invested in a comparison, and is never stored in a ledger.
type Policy struct {
	Funded            Decimal  `json:"funded,omitzero"`         // at the start; the default is 1
	AmortiseYears     int      `json:"amortise_years,omitzero"` // the default is 15
	Equities          Decimal  `json:"equities,omitzero"`       // the default is 1, and 0 in a fixed fund
	NewMoney          NewMoney `json:"new_money,omitzero"`
	FinalAverageYears int      `json:"final_average_years,omitzero"`
}

// A NewMoney is a rule for keeping a model plan's share in equities.
type NewMoney string

// The rules for new money.
const (
	NewMoneyRebalanced    NewMoney = "rebalanced"
	NewMoneySmithMcKelvey NewMoney = "smith-mckelvey"
)

// Check returns the policy's faults, by the keys of a plan file.
func (p *Policy) Check() []Fault {
	c := Checklist{Code: BadTerms, Section: "compare"}
	two := one.Add(one)
	knownRule := p.NewMoney == "" || p.NewMoney == NewMoneyRebalanced || p.NewMoney == NewMoneySmithMcKelvey
	c.Need(p.Funded.Sign() >= 0 && p.Funded.Cmp(two) <= 0, "funded", `use 0 to 2; write sixty percent as 0.6 or "60%%"`)
	c.Need(isShare(p.Equities), "equities", `use 0 to 1; write half as 0.5 or "50%%"`)
	c.Need(p.AmortiseYears >= 0 && p.AmortiseYears <= 100, "amortise_years", "use 1 to 100")
	c.Need(p.FinalAverageYears >= 0 && p.FinalAverageYears <= 10, "final_average_years", "use 1 to 10")
	c.Need(knownRule, "new_money", `use "rebalanced" or "smith-mckelvey"`)
	return c.Faults
}
