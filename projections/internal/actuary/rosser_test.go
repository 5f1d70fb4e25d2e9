package actuary

import (
	"fmt"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

func exact(text string) precise.Real {
	x, _ := precise.Parse(text)
	return x
}

// Rosser's Table 2 from the factors of his Appendix A, which are each rounded on their own.
func TestRossersPrintedFactors(t *testing.T) {
	endowment := exact("0.282932")
	rate := study.Round(exact("0.03"), 2)
	c := career{
		accrued: exact("50"), accrual: exact("5"), projected: exact("200"), pension: exact("132.58008").Mul(endowment), endowment: endowment,
		pastShare: exact("0.458514"), spread: exact("0.00886323").Quo(endowment), served: exact("0.25"), left: exact("30"),
		years: []workYear{{precise.One, precise.One, precise.One}},
	}
	term := policy{premium: exact("240.40"), entryPremium: exact("189.60")}
	wholeLife := policy{premium: exact("427.40"), cashValue: exact("10565.80")}
	for _, line := range []struct {
		name    string
		method  Method
		variant Variant
		policy  policy
		want    string
	}{
		{"1", UnitCredit, "", policy{}, "1875.56 187.56 375.12"},
		{"2a", UnitCredit, AllFuture, term, "1875.56 427.96 615.52"},
		{"2b", UnitCredit, AllFuture, wholeLife, "1875.56 515.31 702.87"},
		{"3a", UnitCredit, Allocated, term, "2914.41 367.86 659.30"},
		{"3b", UnitCredit, Allocated, wholeLife, "2975.15 433.37 730.89"},
		{"3b", UnitCredit, Ain, wholeLife, "2975.15 297.52 595.04"},
		{"1", EntryAgeNormal, "", policy{}, "3439.88 235.02 579.01"},
		{"3a", EntryAgeNormal, Allocated, term, "5345.18 365.19 899.71"},
		{"3b", EntryAgeNormal, Allocated, wholeLife, "5456.58 372.80 918.46"},
	} {
		c.annuity = exact("17.2854")
		if line.method == EntryAgeNormal {
			c.annuity = exact("61.0936").Mul(endowment)
		}
		all := totals{method: line.method}
		line.policy.variant = line.variant
		all.add(&c, line.policy)
		row := new(Costing).row(&study.Fund{Fund: events.Fund{Hurdle: rate}, MoneyPlaces: 2}, &all)
		if got := fmt.Sprint(row.PastServiceCost, row.NormalCost, row.MaximumDeduction); got != line.want {
			t.Errorf("line %s, %s %s: got %s, want %s", line.name, line.method, line.variant, got, line.want)
		}
		if line.variant == Ain && row.SafeMinimum.String() != "386.77" {
			t.Errorf("Ain's safe minimum is %v, want 386.77", row.SafeMinimum)
		}
	}

	c.annuity = exact("17.2854")
	c.payToCome = exact("17.2854")
	term.variant = Link
	with := c.entryAgeNormal(term)
	without := c.entryAgeNormal(policy{variant: Link})
	if got := fmt.Sprint(study.Round(with.normalCost(&c, 0).Sub(without.normalCost(&c, 0)), 2), study.Round(with.liability.Sub(without.liability), 2)); got != "189.60 878.10" {
		t.Errorf("Link's death benefit costs %s, want 189.60 878.10", got)
	}
}
