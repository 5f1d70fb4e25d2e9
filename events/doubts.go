package events

// Doubts returns a fault for each rate that is allowed but is almost surely mistyped, such
// as a hurdle of 0.4 for 4%. They are warnings, and refuse nothing.
func (p *Plan) Doubts() []Fault {
	c := newTermsCheck()
	for _, f := range p.Funds {
		c.Section = "funds." + string(f.ID)
		c.usual("hurdle", f.Hurdle, basisPoints(25), basisPoints(1500))
		c.usual("market_rate", f.MarketRate, basisPoints(10), basisPoints(2000))
		c.usual("fee", f.Fee, Decimal{}, basisPoints(500))
		for _, fee := range f.Fees {
			for _, dated := range fee.Rates.Rates() {
				c.usual("fees."+fee.Name+".rate", dated.Rate, Decimal{}, basisPoints(500))
			}
			for _, tier := range fee.Tiers.List() {
				c.usual("fees."+fee.Name+".tiers", tier.Rate, Decimal{}, basisPoints(500))
			}
		}
	}
	return c.Faults
}

func basisPoints(n uint64) Decimal { return Decimal{low: n * pow10[MaxPlaces-4], given: true} }

// usual notes a yearly rate that is neither zero nor within its usual range.
func (c *termsCheck) usual(key string, rate, lowest, highest Decimal) {
	if rate.Sign() <= 0 || !isShare(rate) {
		return
	}
	const cure = `%s a year is unusually %s; check it, since 0.04 and "4%%" both mean four percent`
	c.Need(rate.Cmp(highest) <= 0, key, cure, percent(rate), "high")
	c.Need(rate.Cmp(lowest) >= 0, key, cure, percent(rate), "low")
}
