package compare

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A portfolio is equities at market value, and bonds at cost.
type portfolio struct {
	share           precise.Real // that is meant for equities
	equities, bonds precise.Real
	cost            precise.Real // of the equities
}

// invest places whatever of the assets is not yet in the portfolio. By Smith and McKelvey's
// rule the unfunded liability counts as a bond, nothing is sold to keep the balance, and
//
//	cost of equities = share × (cost of equities + bonds + unfunded)
func (p *portfolio) invest(assets, unfunded precise.Real, rule events.NewMoney) {
	held := p.equities.Add(p.bonds)
	fresh := assets.Sub(held)
	switch {
	case rule != events.NewMoneySmithMcKelvey:
		p.equities = assets.Mul(p.share)
	case fresh.Sign() < 0: // each is sold in proportion
		p.equities = p.equities.Mul(assets).Quo(held)
		p.cost = p.cost.Mul(assets).Quo(held)
	default:
		wanted := p.share.Mul(p.cost.Add(p.bonds).Add(fresh).Add(unfunded)).Sub(p.cost)
		bought := precise.Min(precise.Max(wanted, precise.Real{}), fresh)
		p.equities = p.equities.Add(bought)
		p.cost = p.cost.Add(bought)
	}
	p.bonds = assets.Sub(p.equities)
}
