package projections

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// strike publishes the unit value at the period's end, deals the orders and
// closes the books. After an error the fund is of no use.
func (p *period) strike(seq events.Seq) (Value, error) {
	closing := strike{terms: p.terms, valueBefore: p.value, factor: precise.One}
	p.approach(p.end)
	if err := errors.Join(p.endDay(), p.deductFee()); err != nil {
		return Value{}, err
	}
	var err error
	p.showAssets()
	if p.terms.accumulates() {
		err = p.strikeAccumulation()
	} else {
		closing.factor, err = p.strikeBenefit()
	}
	if err != nil {
		return Value{}, err
	}
	closing.exactValue = p.exactValue
	closing.owed = p.owed
	closing.Value = Value{Date: p.end, Fund: p.terms.ID, UnitValue: p.value, Seq: seq, Fee: p.fee}
	if p.terms.Yearly() {
		latest := p.pensionValues.items[len(p.pensionValues.items)-1]
		closing.PensionValue = latest.value
		closing.PaidFrom = latest.from
	}
	p.closed = p.end
	p.strikes.add(closing)
	last := &p.strikesFrom(p.end)[0]
	if err := p.deal(); err != nil {
		return Value{}, err
	}
	p.tellDayEnds()
	err = p.describe(last)
	return last.Value, err
}

// describe brings a strike's row up to date with the orders that have dealt.
func (p *period) describe(s *strike) error {
	position, err := p.position(p.end, p.liability)
	s.liability = p.liability
	s.dealt = s.dealt.Add(p.dealt)
	s.Units = p.units.Show(p.terms.UnitPlaces)
	s.Assets = position.Assets
	s.Liability = position.Liability
	s.Unfunded = position.Unfunded
	s.SponsorCost = s.SponsorCost.Add(p.sponsorCost).Show(p.terms.moneyPlaces)
	s.Shortfall = s.Shortfall.Add(p.shortfall).Show(p.terms.moneyPlaces)
	s.StabilisationReserve = position.StabilisationReserve
	return err
}

// publish makes V* the fund's exact value, and V its rounding.
func (p *period) publish(formula string, exact precise.Real) (err error) {
	p.exactValue = exact
	p.value, err = p.round(exact)
	p.sheet.Step("V*", "the unit value, unrounded", formula, exact)
	p.showRounded("V", "the unit value published: V*", p.value)
	return err
}

func (p *period) round(exact precise.Real) (events.UnitValue, error) {
	rounded, err := exact.Round(p.terms.ValuePlaces, p.terms.ValueRounding)
	if err == nil && rounded.Sign() <= 0 {
		err = refusal(events.NotPositive,
			"fund %s: the unit value on %v would be %v, on assets of %v; it must be above zero, so check the market value and the money out",
			p.terms.ID, p.end, rounded, p.assets.Show(p.terms.moneyPlaces))
	}
	return events.UnitValue(rounded), err
}

func (p *period) lacksIndex() error {
	return refusal(events.NoIndexLevel, "fund %s has no index level dated %v; post an index event for that day", p.terms.ID, p.end)
}

// strikeBenefit sets V* ← V*·f and L = E·f, and returns the change in V*.
func (p *period) strikeBenefit() (precise.Real, error) {
	if p.terms.Return == events.Indexed && !p.today.index.Given() {
		return precise.Real{}, p.lacksIndex()
	}
	if p.today.marked {
		p.marks = p.marks[:len(p.marks)-1] // it is from before the fee
	}
	prices := pricing.Period{
		Terms:        &p.terms.Fund,
		Growth:       p.terms.growth,
		End:          p.end,
		Cash:         p.cash,
		Assets:       precise.Of(p.assets),
		Dividends:    precise.Of(p.dividends),
		Marks:        append(p.marks, pricing.Mark{Day: p.end, Assets: precise.Of(p.assets)}),
		OpeningIndex: precise.Of(p.index),
		ClosingIndex: precise.Of(p.today.index),
		Sheet:        p.sheet,
	}
	expectedLiability := p.owed.Grown(p.terms.growth, p.end)
	found := p.appraiseFor(p.today.valuations)
	if err := p.unsound(); err != nil {
		return precise.Real{}, err
	}
	p.showExpected()
	prices.ExpectedLiability = expectedLiability
	carried := p.carried
	returned := p.returnCarried(expectedLiability)
	if valuations := p.today.valuations; p.terms.Method == events.Pooled && len(valuations) > 0 {
		// Members bear mortality, so the reserve is taken before the factor.
		last := valuations[len(valuations)-1]
		prices.ExpectedLiability = p.stated(last, expectedLiability)
		returned = precise.One
		if last.appraises() {
			prices.ExpectedLiability = found.units.Mul(p.exactValue)
			prices.Assets = prices.Assets.Sub(precise.Of(found.unpaid))
			p.sheet.Step("A", "the same, less pensions due and unpaid", "A − "+p.sheet.Figure(precise.Of(found.unpaid)), prices.Assets)
		}
		p.sheet.Step("E", "the reserve instead, as valued in units",
			p.sheet.Figure(prices.ExpectedLiability.Quo(p.exactValue))+" × V*0", prices.ExpectedLiability)
	}
	factor := p.limitFactor(prices.Factor())
	formula := "V*0 × f"
	if returned.Cmp(precise.One) != 0 {
		formula += " × c"
		p.sheet.Step("c", "what the limits kept out of pensions, returned", "E / (E − "+p.sheet.Figure(carried)+")", returned)
	}
	if err := p.publish(formula, p.exactValue.Mul(factor).Mul(returned)); err != nil {
		return factor, err
	}
	p.scaleExperience(factor)
	indexed := expectedLiability.Mul(factor)
	if p.watches() {
		p.tellLiability(Interest, nil, precise.Real{})
		p.tellLiability(Indexed, nil, indexed.Sub(expectedLiability))
	}
	p.liability = p.bookValuations(indexed, found)
	if p.terms.Method == events.Pooled && prices.ExpectedLiability.Sign() > 0 {
		p.tellLiability(Indexed, nil, precise.Of(p.assets).Sub(p.liability))
		p.liability = precise.Of(p.assets) // E·(A/E), without the rounding
	}
	p.showLiability(indexed)
	if p.terms.Return == events.Indexed {
		followed := p.indexUnits.Add(p.mismatch.Quo(prices.OpeningIndex)).Mul(prices.ClosingIndex)
		p.mismatch = followed.Sub(precise.Of(p.assets.Add(p.fee)))
	}
	p.index = p.today.index
	return factor.Mul(returned), p.adjust()
}

// returnCarried gives the factor by which V* takes back what pensions have been
// paid short of it, or gives up what they have been paid beyond it. The liability
// holds that already, so it doesn't change.
func (p *period) returnCarried(expectedLiability precise.Real) precise.Real {
	forUnits := expectedLiability.Sub(p.carried)
	p.carried = (precise.Real{})
	if forUnits.Sign() <= 0 || expectedLiability.Sign() <= 0 {
		return precise.One
	}
	return expectedLiability.Quo(forUnits)
}
