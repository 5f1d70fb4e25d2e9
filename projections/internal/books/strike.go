package books

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// A Value is one strike. Units and assets are after its orders have dealt.
type Value struct {
	Date      events.Date      `json:"date"`
	Fund      events.FundID    `json:"fund"`
	UnitValue events.UnitValue `json:"unit_value"`
	Units     events.Units     `json:"units"`
	Assets    events.Money     `json:"assets"`
	Liability events.Money     `json:"liability"`
	Unfunded  events.Money     `json:"unfunded"`

	Seq         events.Seq   `json:"seq"`          // the strike's event
	SponsorCost events.Money `json:"sponsor_cost"` // of undoing dealt orders; a gain is negative
	Shortfall   events.Money `json:"shortfall"`    // what sales asked for and didn't get

	// These are given only in a fund whose terms make them.
	Fee                  events.Money     `json:"fee,omitzero"`
	PensionValue         events.UnitValue `json:"pension_value,omitzero"` // what a unit pays, as last adjusted
	PaidFrom             events.Date      `json:"paid_from,omitzero"`     // and from when
	StabilisationReserve events.Money     `json:"stabilisation_reserve,omitzero"`
}

// Strike publishes the unit value at the period's end, deals the orders and
// closes the books. After an error the fund is of no use.
func (p *Period) Strike(seq events.Seq) (Value, error) {
	closing := ClosedPeriod{Terms: p.Terms, ValueBefore: p.Value, Price: Price{Date: p.End, Factor: precise.One}}
	p.EmitNextDay(p.End)
	if err := errors.Join(p.endDay(), p.deductFees(&closing)); err != nil {
		return Value{}, err
	}
	var err error
	p.showAssets()
	if p.Terms.Accumulates() {
		err = p.strikeAccumulation(&closing.Price)
	} else {
		closing.Price.Factor, err = p.strikeBenefit()
	}
	if err != nil {
		return Value{}, err
	}
	closing.Price.Exact = p.ExactValue
	closing.Price.UnitValue = p.Value
	closing.owed = p.Owed
	closing.AssetsBeforeDealing = p.Assets
	closing.Value = Value{Date: p.End, Fund: p.Terms.ID, UnitValue: p.Value, Seq: seq, Fee: p.fee}
	if p.Terms.Yearly() {
		latest := p.pensionValues.Items[len(p.pensionValues.Items)-1]
		closing.PensionValue = latest.Value
		closing.PaidFrom = latest.From
	}
	p.Closed = p.End
	p.Strikes.Add(closing)
	last := &p.StrikesFrom(p.End)[0]
	p.forgetSettledCash()
	if err := p.deal(); err != nil {
		return Value{}, err
	}
	p.emitDayEnd()
	err = p.describe(last)
	return last.Value, err
}

// describe brings a strike's row up to date with the orders that have dealt.
func (p *Period) describe(s *ClosedPeriod) error {
	position, err := p.position(p.End, p.Liability)
	s.exactLiability = p.Liability
	s.dealt = s.dealt.Add(p.dealt)
	s.Units = p.Units.Show(p.Terms.UnitPlaces)
	s.Assets = position.Assets
	s.Liability = position.Liability
	s.Unfunded = position.Unfunded
	s.SponsorCost = s.SponsorCost.Add(p.sponsorCost).Show(p.Terms.MoneyPlaces)
	s.Shortfall = s.Shortfall.Add(p.shortfall).Show(p.Terms.MoneyPlaces)
	s.StabilisationReserve = position.StabilisationReserve
	return err
}

// publish makes V* the fund's exact value, and V its rounding.
func (p *Period) publish(formula string, exact precise.Real) (err error) {
	p.ExactValue = exact
	p.Value, err = p.round(exact)
	p.sheet.Step("V*", "the unit value, unrounded", formula, exact)
	p.showRounded("V", "the unit value published: V*", p.Value)
	return err
}

func (p *Period) round(exact precise.Real) (events.UnitValue, error) {
	rounded, err := exact.Round(p.Terms.ValuePlaces, p.Terms.ValueRounding)
	if err == nil && rounded.Sign() <= 0 {
		err = refusef(events.NotPositive,
			"fund %s: the unit value on %v would be %v, on assets of %v; it must be above zero, so check the market value and the money out",
			p.Terms.ID, p.End, rounded, p.Assets.Show(p.Terms.MoneyPlaces))
	}
	return events.UnitValue(rounded), err
}

func (p *Period) lacksIndex() error {
	return refusef(events.NoIndexLevel, "fund %s has no index level dated %v; post an index event for that day", p.Terms.ID, p.End)
}

// strikeBenefit sets V* ← V*·f and L = E·f, and returns the change in V*.
func (p *Period) strikeBenefit() (precise.Real, error) {
	if p.Terms.Return == events.Indexed && !p.Today.Index.Given() {
		return precise.Real{}, p.lacksIndex()
	}
	if p.Today.marked {
		p.marks = p.marks[:len(p.marks)-1] // it is from before the fee
	}
	prices := pricing.Period{
		Terms:        &p.Terms.Fund,
		Growth:       p.Terms.Growth,
		End:          p.End,
		Cash:         p.Cash,
		Assets:       precise.Of(p.Assets),
		Dividends:    precise.Of(p.Dividends),
		Marks:        append(p.marks, pricing.Mark{Day: p.End, Assets: precise.Of(p.Assets)}),
		OpeningIndex: precise.Of(p.Index),
		ClosingIndex: precise.Of(p.Today.Index),
		Sheet:        p.sheet,
	}
	expectedLiability := p.Owed.Grown(p.Terms.Growth, p.End)
	found := p.valueMembersFor(p.Today.valuations)
	if err := p.firstFailure(); err != nil {
		return precise.Real{}, err
	}
	p.showExpected()
	prices.ExpectedLiability = expectedLiability
	carried := p.Carried
	returned := p.returnCarried(expectedLiability)
	if valuations := p.Today.valuations; p.Terms.Method == events.Pooled && len(valuations) > 0 {
		// Members bear mortality, so the reserve is taken before the factor.
		last := valuations[len(valuations)-1]
		prices.ExpectedLiability = p.stated(last, expectedLiability)
		returned = precise.One
		if last.LeavesFigureToLedger() {
			prices.ExpectedLiability = found.units.Mul(p.ExactValue)
			prices.Assets = prices.Assets.Sub(precise.Of(found.Unpaid))
			p.sheet.Step("A", "the same, less pensions due and unpaid", "A − "+p.sheet.Figure(precise.Of(found.Unpaid)), prices.Assets)
		}
		p.sheet.Step("E", "the reserve instead, as valued in units",
			p.sheet.Figure(prices.ExpectedLiability.Quo(p.ExactValue))+" × V*0", prices.ExpectedLiability)
	}
	factor := p.limitFactor(prices.Factor())
	formula := "V*0 × f"
	if returned.Cmp(precise.One) != 0 {
		formula += " × c"
		p.sheet.Step("c", "what the limits kept out of pensions, returned", "E / (E − "+p.sheet.Figure(carried)+")", returned)
	}
	if err := p.publish(formula, p.ExactValue.Mul(factor).Mul(returned)); err != nil {
		return factor, err
	}
	p.scaleExperience(factor)
	indexed := expectedLiability.Mul(factor)
	if p.observesMoves() {
		p.EmitLiability(Interest, nil, precise.Real{})
		p.EmitLiability(Indexed, nil, indexed.Sub(expectedLiability))
	}
	p.Liability = p.bookValuations(indexed, found)
	if p.Terms.Method == events.Pooled && prices.ExpectedLiability.Sign() > 0 {
		p.EmitLiability(Indexed, nil, precise.Of(p.Assets).Sub(p.Liability))
		p.Liability = precise.Of(p.Assets) // E·(A/E), without the rounding
	}
	p.showLiability(indexed)
	if p.Terms.Return == events.Indexed {
		followed := p.indexUnits.Add(p.mismatch.Quo(prices.OpeningIndex)).Mul(prices.ClosingIndex)
		p.mismatch = followed.Sub(precise.Of(p.Assets.Add(p.fee)))
	}
	p.Index = p.Today.Index
	return factor.Mul(returned), p.adjust()
}

// returnCarried gives the factor by which V* takes back what pensions have been
// paid short of it, or gives up what they have been paid beyond it. The liability
// holds that already, so it doesn't change.
func (p *Period) returnCarried(expectedLiability precise.Real) precise.Real {
	forUnits := expectedLiability.Sub(p.Carried)
	p.Carried = precise.Real{}
	if forUnits.Sign() <= 0 || expectedLiability.Sign() <= 0 {
		return precise.One
	}
	return expectedLiability.Quo(forUnits)
}
