package pricing

import "github.com/fundledger/fundledger/projections/internal/precise"

// fixed leaves every gain and loss with the sponsor: f = 1.
func fixed(*Period) precise.Real { return precise.One }
