package pricing

import "github.com/fundledger/fundledger/projections/internal/precise"

// fixed leaves every gain and loss with the sponsor: f = 1.
func fixed(p *Period) precise.Real { return p.unmoved("the benefits are fixed") }
