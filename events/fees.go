package events

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// MaxFees is how many named fees a fund may have.
const MaxFees = 8

// A NamedFee accrues for each calendar day, and is settled monthly. docs/reference/pricing.md has the formulas.
type NamedFee struct {
	Name  string     `json:"name,omitzero"`
	Rates DatedRates `json:"rates,omitzero"` // yearly; it is nothing before the first
	Base  FeeBase    `json:"base,omitzero"`
	Days  FeeDays    `json:"days,omitzero"`

	// Tiers take the place of Rates once there is a month's end to read them by.
	Tiers   Tiers     `json:"tiers,omitzero"`
	TiersBy TierBasis `json:"tiers_by,omitzero"`

	// Charged is 1 from each date on which the fund bears the fee, and 0 from each on which it is
	// only recorded. Before the first, the fund bears it.
	Charged DatedRates `json:"charged,omitzero"`
}

// A FeeBase is what a fee is a share of.
type FeeBase string

// The bases.
const (
	GrossOfFees FeeBase = "gross"  // the market value
	NetOfFees   FeeBase = "net"    // the same, less fees owed
	TotalAssets FeeBase = "assets" // the same, before any payable comes off
)

// FeeDays says how many days a fee's year has.
type FeeDays string

// The day counts.
const (
	Days360    FeeDays = "360"
	Days365    FeeDays = "365"
	ActualDays FeeDays = "actual" // those of the calendar year
)

// A TierBasis says whose assets choose a fee's tier.
type TierBasis string

// The tier bases.
const (
	ByPlan TierBasis = "plan"
	ByFund TierBasis = "fund"
)

// Tiers are rates that each hold from a size: "0=0.0003;1000000=0.0002".
type Tiers string

// A Tier is one of them. The highest that is reached gives the rate for the whole base.
type Tier struct {
	From Money
	Rate Decimal
}

// NewTiers returns some tiers in order of size.
func NewTiers(tiers ...Tier) Tiers {
	tiers = slices.SortedFunc(slices.Values(tiers), func(a, b Tier) int { return cmp.Or(a.From.Cmp(b.From), a.Rate.Cmp(b.Rate)) })
	return Tiers(join(tiers, func(t Tier) string { return fmt.Sprintf("%v=%v", t.From.Show(0), t.Rate.Show(0)) }))
}

// List returns them, the lowest first.
func (t Tiers) List() []Tier {
	return split(string(t), func(text string) (Tier, bool) {
		size, number, _ := strings.Cut(text, "=")
		from, sizeErr := ParseMoney(size)
		rate, err := ParseDecimal(number)
		return Tier{from, rate}, sizeErr == nil && err == nil
	})
}

// HasNamedFees reports whether the fund has any.
func (f *Fund) HasNamedFees() bool { return f.Fees[0] != NamedFee{} }

func (c *termsCheck) fees(f *Fund) {
	const cure = `use a rate from 0 to below 1; write a fifth of a percent as 0.002 or "0.2%%"`
	isRate := func(rate Decimal) bool { return rate.Sign() >= 0 && rate.Cmp(one) < 0 }
	isFlag := func(flag Decimal) bool { return flag.Sign() == 0 || flag.Cmp(one) == 0 }
	for i, fee := range f.Fees {
		if fee == (NamedFee{}) {
			continue
		}
		key := "fees." + fee.Name
		c.Need(fee.Name != "" && idProblem(fee.Name) == "", key, "name the fee with up to 128 letters")
		c.Need(i == 0 || f.Fees[i-1].Name != "" && f.Fees[i-1].Name < fee.Name, key, "list each fee once, in order of name")
		c.Need(fee.Rates != "" || fee.Tiers != "", key+".rate", "missing; give the yearly rate, or tiers")
		c.Need(fee.Rates.holds(isRate), key+".rate", cure)
		c.Need(fee.Charged.holds(isFlag), key+".charged", "use true or false")
		choose(c, key+".base", true, fee.Base, GrossOfFees, NetOfFees, TotalAssets)
		choose(c, key+".days", true, fee.Days, Days365, Days360, ActualDays)
		if !c.goesWith(key+".tiers_by", fee.TiersBy != "", "tiers", fee.Tiers != "") {
			continue
		}
		choose(c, key+".tiers_by", true, fee.TiersBy, ByPlan, ByFund)
		tiers := fee.Tiers.List()
		c.Need(NewTiers(tiers...) == fee.Tiers && tiers[0].From.Sign() == 0, key+".tiers", `start from nothing, as in { 0 = "0.03%%", 1000000 = "0.02%%" }`)
		for at, tier := range tiers {
			c.Need(isRate(tier.Rate), key+".tiers", cure)
			c.Need(at == 0 || tiers[at-1].From.Cmp(tier.From) < 0, key+".tiers", "has %v twice; keep one", tier.From)
		}
	}
}
