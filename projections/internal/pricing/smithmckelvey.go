package pricing

import "github.com/fundledger/fundledger/projections/internal/precise"

// smithMcKelvey spreads the fund's gain over the whole liability, as if the
// shortfall were an asset that earns the hurdle rate:
//
//	f = 1 + (Δ + k·(I − J)) / E
//
// With k = 1 this is equations (6) and (10) of Smith and McKelvey (1963), with
// k = 0 their (9) and (11), and in between Nesbitt and Jones's (6a).
func smithMcKelvey(p *Period) precise.Real {
	if p.ExpectedLiability.Sign() <= 0 {
		return p.unmoved("nothing is owed")
	}
	marketMovement := p.show("Δ", "market movement, after any fee", "G − I", p.gain().Sub(p.Dividends))
	expectedInterest := p.show("J", "expected interest", "X − A0 − M", p.expectedAssets().Sub(p.Cash.Posted()))
	sharedEarnings := p.show("k", "the members' share of excess earnings", "", precise.Of(p.Terms.K)).Mul(p.Dividends.Sub(expectedInterest))
	return p.factor("1 + (Δ + k × (I − J)) / E", precise.One.Add(marketMovement.Add(sharedEarnings).Quo(p.ExpectedLiability)))
}
