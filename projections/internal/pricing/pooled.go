package pricing

import "github.com/fundledger/fundledger/projections/internal/precise"

// pooled is Duncan's annuity unit. Members bear investment and mortality, so
// the liability is always the assets:
//
//	f = A / E
func pooled(p *Period) precise.Real {
	if p.ExpectedLiability.Sign() <= 0 {
		return p.unmoved("nothing is owed")
	}
	return p.factor("A / E", p.Assets.Quo(p.ExpectedLiability))
}
