package books

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

func (p *Period) showMoney(name, meaning, formula string, amount events.Money) {
	worksheet.Exact(p.sheet, name, meaning, formula, amount.Show(p.Terms.MoneyPlaces))
}

func (p *Period) showOpening() {
	if p.sheet == nil {
		return
	}
	p.before = p.Totals
	worksheet.Exact(p.sheet, "V0", "the unit value in force", "", p.Value)
	if !p.Terms.Accumulates() {
		p.sheet.Step("V*0", "the same, unrounded", "", p.ExactValue)
	}
}

func (p *Period) showMarketValue(e *Entry, waiting events.Money) {
	if p.sheet != nil && (waiting.Sign() != 0 || p.FeesOwed.Sign() != 0) {
		figure := func(m events.Money) string { return p.sheet.Figure(precise.Of(m)) }
		p.showMoney("MV", fmt.Sprintf("the market value of %v, less waiting purchases and fees owed", p.Today.Date),
			figure(e.Amount)+" − "+figure(waiting)+" − "+figure(p.FeesOwed), e.Amount.Sub(waiting).Sub(p.FeesOwed))
	}
}

// showFeeBase adds the days from feeFrom to those that the fee is charged on.
func (p *Period) showFeeBase(last events.Date) {
	if p.sheet == nil || last < p.FeeFrom {
		return
	}
	formula := p.sheet.Figure(precise.Of(p.Assets)) + " × " + pricing.Time(p.Terms.yearStart, p.FeeFrom, last)
	if p.sheet.Has("B") {
		formula = "B + " + formula
	}
	p.sheet.Step("B", fmt.Sprintf("assets × years, to %v", last), formula, p.AssetYears)
}

// showAssets rolls the assets forward, once any fee is deducted.
func (p *Period) showAssets() {
	if p.sheet == nil {
		return
	}
	was := p.before
	is := p.Totals
	p.showMoney("A0", "the assets at the last strike, or at the opening", "", p.Terms.Money(p.Cash.Opening))
	p.showMoney("M", "money in less money out, apart from orders",
		"", is.MoneyIn.Sub(was.MoneyIn).Sub(is.MoneyOut.Sub(was.MoneyOut)).Add(p.fee))
	p.showMoney("I", "dividends", "", p.Dividends)
	p.showMoney("Δ", "market movement", "", is.MarketMovement.Sub(was.MarketMovement))
	formula := "A0 + M + I + Δ"
	if p.sheet.Has("B") {
		formula += " − F"
		p.sheet.Step("F", "the fee, at its yearly rate", p.sheet.Figure(precise.Of(p.Terms.Fee))+" × B", p.AssetYears.Mul(precise.Of(p.Terms.Fee)))
		p.showMoney("F", "the same, rounded half up, and at most the assets", "", p.fee)
	}
	p.showMoney("A", "the assets before dealing", formula, p.Assets)
}

func (p *Period) showExpected() {
	if p.sheet == nil {
		return
	}
	worksheet.Exact(p.sheet, "h", "the hurdle rate", "", p.Terms.Hurdle)
	p.sheet.Step("g", "growth at that rate", p.Terms.Growth.Formula(p.Owed.Start, p.End), p.Terms.Growth.Over(p.Owed.Start, p.End))
	p.sheet.Step("L0", "the liability at the last strike or the opening, on this period's basis", "", p.Owed.Opening)
	p.Owed.Show(p.sheet, p.Terms.Growth, p.End, "E", "L0", "liability")
}

func (p *Period) showRounded(name, of string, value events.UnitValue) {
	if p.sheet != nil {
		worksheet.Exact(p.sheet, name, fmt.Sprintf("%s, rounded %s to %d places", of, p.Terms.ValueRounding, p.Terms.ValuePlaces), "", value)
	}
}

func (p *Period) showLiability(indexed precise.Real) {
	switch {
	case p.sheet == nil:
		return
	case p.Terms.Method == events.Pooled && p.Liability.Cmp(precise.Of(p.Assets)) == 0:
		p.sheet.Step("L", "the liability, which is the assets", "", p.Liability)
		return
	case len(p.Today.valuations) > 0:
		p.sheet.Step("L", "the liability expected", p.sheet.Figure(p.Owed.Grown(p.Terms.Growth, p.End))+" × f", indexed)
		p.sheet.Step("L", fmt.Sprintf("the liability as valued by event %d",
			p.Today.valuations[len(p.Today.valuations)-1].Seq), "", p.Liability)
	default:
		p.sheet.Step("L", "the liability", "E × f", p.Liability)
	}
	p.sheet.Step("U", "the unfunded liability before dealing", "L − A", p.Liability.Sub(precise.Of(p.Assets)))
}
