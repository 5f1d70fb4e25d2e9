package study

import "github.com/fundledger/fundledger/events"

// A Policy is the [compare] section of a plan file: how a model plan is funded and invested.
type Policy struct {
	Funded            events.Decimal `json:"funded,omitzero"`         // at the start; the default is 1
	AmortiseYears     int            `json:"amortise_years,omitzero"` // the default is 15
	Equities          events.Decimal `json:"equities,omitzero"`       // the default is 1, and 0 in a fixed fund
	NewMoney          NewMoney       `json:"new_money,omitzero"`
	FinalAverageYears int            `json:"final_average_years,omitzero"`
}

// A NewMoney is a rule for holding the share in equities.
type NewMoney string

// The rules.
const (
	Rebalanced    NewMoney = "rebalanced"
	SmithMcKelvey NewMoney = "smith-mckelvey"
)

// Check returns the faults, by the keys of a plan file.
func (p *Policy) Check() (faults []events.Fault) {
	need := func(holds bool, key, message string) {
		if !holds {
			faults = append(faults, events.Fault{Code: events.BadTerms, Field: "compare." + key, Message: message})
		}
	}
	upTo := func(n events.Decimal, most string) bool {
		limit, _ := events.ParseDecimal(most)
		return n.Sign() >= 0 && n.Cmp(limit) <= 0
	}
	need(upTo(p.Funded, "2"), "funded", `use 0 to 2; write sixty percent as 0.6 or "60%"`)
	need(upTo(p.Equities, "1"), "equities", `use 0 to 1; write half as 0.5 or "50%"`)
	need(p.AmortiseYears >= 0 && p.AmortiseYears <= 100, "amortise_years", "use 1 to 100")
	need(p.FinalAverageYears >= 0 && p.FinalAverageYears <= 10, "final_average_years", "use 1 to 10")
	need(p.NewMoney == "" || p.NewMoney == Rebalanced || p.NewMoney == SmithMcKelvey, "new_money", `use "rebalanced" or "smith-mckelvey"`)
	return faults
}

// A Column is one that a file of figures may have, and where its cells go. It has one of the three places.
type Column[Row any] struct {
	Names  []string // the first is its own
	Needed bool
	Gaps   bool // a needed one may have empty cells

	Text   func(*Row, string) error
	Date   func(*Row) *events.Date
	Number func(*Row) *events.Decimal

	Birth bool // a date whose year must be in full
	Money bool // a number that may show the currency
	Rate  bool // a number that may be a percentage
}
