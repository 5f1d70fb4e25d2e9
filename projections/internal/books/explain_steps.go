package books

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/securities"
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

// showPositions gives each security a step, on the day of the strike. An earlier day has only its sum.
func (p *Period) showPositions(day *valuedDay) {
	if p.sheet == nil {
		return
	}
	if day.date == p.End {
		for i, line := range p.Portfolio.Sorted() {
			p.showLine(fmt.Sprint("P", i+1), &line)
		}
	}
	p.showMoney("P", fmt.Sprintf("the market value of %v: the sum of the positions, each rounded half up", day.date), "", day.entry.Amount)
}

func (p *Period) showLine(name string, line *securities.Line) {
	meaning := line.Security
	factors := []events.Decimal{events.Decimal(line.Amount)}
	switch {
	case line.Gap != securities.NoGap:
		p.showMoney(name, meaning+", which could not be valued", "", line.Value)
		return
	case line.Quantity.Sign() != 0:
		meaning += fmt.Sprintf(", at the price of %v in event %d", line.Quote.Date, line.Quote.Seq)
		factors = []events.Decimal{line.Quantity, line.Quote.Price}
	case line.Rate == nil:
		p.showMoney(name, meaning, "", line.Value)
		return
	}
	if line.Rate != nil {
		meaning += fmt.Sprintf(", from %s at the rate of %v in event %d", line.Quote.Currency, line.Rate.Date, line.Rate.Seq)
		factors = append(factors, line.Rate.Price)
	}
	formula := p.sheet.Figure(precise.Of(factors[0]))
	exact := precise.Of(factors[0])
	for _, factor := range factors[1:] {
		formula += " × " + factor.String()
		exact = exact.Mul(precise.Of(factor))
	}
	for _, divisor := range securities.Divisors(&line.Quote, line.Rate) {
		formula += " / " + divisor.String()
		exact = exact.Quo(precise.Of(divisor))
	}
	if exact.Cmp(precise.Of(line.Value)) != 0 {
		p.sheet.Step(name, meaning, formula, exact)
		meaning, formula = line.Security+", rounded", ""
	}
	p.showMoney(name, meaning, formula, line.Value)
}

// showAccrual shows one day of a named fee.
func (p *Period) showAccrual(row *FeeAccrual, daysInYear int64) {
	if p.sheet == nil {
		return
	}
	meaning := fmt.Sprintf("the %s fee for %v, which rounded to %d places brings its month's balance to %v", row.Fee, row.Date, accrualPlaces, row.Balance)
	if !row.Charged {
		meaning += "; it is not charged"
	}
	exact := precise.Of(row.Base).Mul(precise.Of(row.Rate)).Quo(precise.Int(daysInYear))
	p.sheet.Step("a", meaning, fmt.Sprintf("%v × %v / %d", row.Base, row.Rate, daysInYear), exact)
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
		p.showMoney("F", "the same, rounded half up, and at most the assets", "", p.fee.Sub(p.namedFee))
	}
	if p.Terms.fees != nil {
		formula += " − G"
		p.showMoney("G", "the named fees: what the charged accruals have added to each month's balance, which is rounded half up", "", p.namedFee)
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
