package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// strike publishes the unit value at the period's end, deals the orders and
// closes the books. After an error the fund is of no use.
func (p *period) strike(seq events.Seq) (Value, error) {
	closing := strike{terms: p.terms, valueBefore: p.value, factor: precise.One}
	var err error
	if p.terms.accumulates() {
		err = p.strikeAccumulation()
	} else {
		closing.factor, err = p.strikeBenefit()
	}
	if err != nil {
		return Value{}, err
	}
	p.closed = p.end
	position, err := p.position(p.end, p.liability)
	if err != nil {
		return Value{}, err
	}
	closing.exactValue, closing.liability, closing.owed = p.exactValue, p.liability, p.owed
	closing.Value = Value{
		Date: p.end, Fund: p.terms.ID, UnitValue: p.value, Units: p.units.Show(p.terms.UnitPlaces),
		Assets: position.Assets, Liability: position.Liability, Unfunded: position.Unfunded, Seq: seq,
		SponsorCost: p.sponsorCost.Show(p.terms.moneyPlaces), Shortfall: p.shortfall.Show(p.terms.moneyPlaces),
	}
	p.strikes.add(closing)
	return closing.Value, nil
}

// publish makes V* the fund's exact value, and V its rounding.
func (p *period) publish(exact precise.Real) error {
	rounded, err := exact.Round(p.terms.ValuePlaces, p.terms.ValueRounding)
	if err != nil {
		return err
	}
	if rounded.Sign() <= 0 {
		return events.Refuse(events.Faultf(events.NotPositive, "",
			"fund %s: the unit value on %v would be %v, on assets of %v; it must be above zero, so check the market value and the money out",
			p.terms.ID, p.end, rounded, p.assets.Show(p.terms.moneyPlaces)))
	}
	p.exactValue, p.value = exact, events.UnitValue(rounded)
	return nil
}

// strikeBenefit sets V* ← V*·f and L = E·f, and returns f.
func (p *period) strikeBenefit() (precise.Real, error) {
	if p.terms.Return == events.Indexed && !p.today.index.Given() {
		return precise.Real{}, events.Refuse(events.Faultf(events.NoIndexLevel, "",
			"fund %s has no index level dated %v; post an index event for that day", p.terms.ID, p.end))
	}
	if !p.today.marked {
		p.marks = append(p.marks, pricing.Mark{Day: p.end, Assets: precise.Of(p.assets)})
	}
	prices := pricing.Period{
		Terms: &p.terms.Fund, Growth: p.terms.growth, End: p.end,
		Cash: p.cash, Assets: precise.Of(p.assets), Dividends: precise.Of(p.dividends), Marks: p.marks,
		OpeningIndex: precise.Of(p.index), ClosingIndex: precise.Of(p.today.index),
	}
	expectedLiability := p.owed.Grown(p.terms.growth, p.end)
	prices.ExpectedLiability = expectedLiability
	if valuations := p.today.valuations; p.terms.Method == events.Pooled && len(valuations) > 0 {
		// Members bear mortality, so the reserve is taken before the factor.
		prices.ExpectedLiability = valued(valuations[len(valuations)-1], p.exactValue)
	}
	factor := prices.Factor()
	if err := p.publish(p.exactValue.Mul(factor)); err != nil {
		return factor, err
	}
	p.liability, p.index = p.bookValuations(expectedLiability.Mul(factor)), p.today.index
	if p.terms.Method == events.Pooled && prices.ExpectedLiability.Sign() > 0 {
		p.liability = prices.Assets // E·(A/E), without the rounding
	}
	return factor, nil
}
