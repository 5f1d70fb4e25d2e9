package projections

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A Working is how one strike came to its figures.
type Working struct {
	From   events.Date  // the period's first day
	Inputs []events.Seq // the events that stand in it, by day and log order
	sheet  worksheet.Sheet
}

// A Step names one figure of a strike, and gives its formula with the figures filled in.
type Step = worksheet.Step

// Steps returns the calculation, in order.
func (w *Working) Steps() []Step { return w.sheet.Steps }

// Explain returns a Working that the fold fills in when it reaches a fund's strike.
func (f *Fold) Explain(id events.FundID, date events.Date) *Working {
	w := new(Working)
	f.witness.sheetFor = func(books *fund, end events.Date) *worksheet.Sheet {
		if books.terms.ID != id || end != date || w.From != 0 {
			return nil
		}
		w.From = books.closed + 1
		days := books.open.upTo(end)
		for i := range days {
			for e := range days[i].standing {
				w.Inputs = append(w.Inputs, e.seq)
			}
		}
		return &w.sheet
	}
	return w
}

func (p *period) showMoney(name, meaning, formula string, amount events.Money) {
	worksheet.Exact(p.sheet, name, meaning, formula, amount.Show(p.terms.moneyPlaces))
}

func (p *period) showOpening() {
	if p.sheet == nil {
		return
	}
	p.before = p.totals
	worksheet.Exact(p.sheet, "V0", "the unit value in force", "", p.value)
	if !p.terms.accumulates() {
		p.sheet.Step("V*0", "the same, unrounded", "", p.exactValue)
	}
}

func (p *period) showMarketValue(e *entry, waiting events.Money) {
	if p.sheet != nil && (waiting.Sign() != 0 || p.feesOwed.Sign() != 0) {
		figure := func(m events.Money) string { return p.sheet.Figure(precise.Of(m)) }
		p.showMoney("MV", fmt.Sprintf("the market value of %v, less waiting purchases and fees owed", p.today.date),
			figure(e.amount)+" − "+figure(waiting)+" − "+figure(p.feesOwed), e.amount.Sub(waiting).Sub(p.feesOwed))
	}
}

// showFeeBase adds the days from feeFrom to those that the fee is charged on.
func (p *period) showFeeBase(last events.Date) {
	if p.sheet == nil || last < p.feeFrom {
		return
	}
	formula := p.sheet.Figure(precise.Of(p.assets)) + " × " + pricing.Time(p.terms.yearStart, p.feeFrom, last)
	if p.sheet.Has("B") {
		formula = "B + " + formula
	}
	p.sheet.Step("B", fmt.Sprintf("assets × years, to %v", last), formula, p.assetYears)
}

// showAssets rolls the assets forward, once any fee is deducted.
func (p *period) showAssets() {
	if p.sheet == nil {
		return
	}
	was := p.before
	is := p.totals
	p.showMoney("A0", "the assets at the last strike, or at the opening", "", p.terms.money(p.cash.Opening))
	p.showMoney("M", "money in less money out, apart from orders",
		"", is.moneyIn.Sub(was.moneyIn).Sub(is.moneyOut.Sub(was.moneyOut)).Add(p.fee))
	p.showMoney("I", "dividends", "", p.dividends)
	p.showMoney("Δ", "market movement", "", is.marketMovement.Sub(was.marketMovement))
	formula := "A0 + M + I + Δ"
	if p.sheet.Has("B") {
		formula += " − F"
		p.sheet.Step("F", "the fee, at its yearly rate", p.sheet.Figure(precise.Of(p.terms.Fee))+" × B", p.assetYears.Mul(precise.Of(p.terms.Fee)))
		p.showMoney("F", "the same, rounded half up, and at most the assets", "", p.fee)
	}
	p.showMoney("A", "the assets before dealing", formula, p.assets)
}

func (p *period) showExpected() {
	if p.sheet == nil {
		return
	}
	worksheet.Exact(p.sheet, "h", "the hurdle rate", "", p.terms.Hurdle)
	p.sheet.Step("g", "growth at that rate", p.terms.growth.Formula(p.owed.Start, p.end), p.terms.growth.Over(p.owed.Start, p.end))
	p.sheet.Step("L0", "the liability at the last strike or the opening, on this period's basis", "", p.owed.Opening)
	p.owed.Show(p.sheet, p.terms.growth, p.end, "E", "L0", "liability")
}

func (p *period) showRounded(name, of string, value events.UnitValue) {
	if p.sheet != nil {
		worksheet.Exact(p.sheet, name, fmt.Sprintf("%s, rounded %s to %d places", of, p.terms.ValueRounding, p.terms.ValuePlaces), "", value)
	}
}

func (p *period) showLiability(indexed precise.Real) {
	switch {
	case p.sheet == nil:
		return
	case p.terms.Method == events.Pooled && p.liability.Cmp(precise.Of(p.assets)) == 0:
		p.sheet.Step("L", "the liability, which is the assets", "", p.liability)
		return
	case len(p.today.valuations) > 0:
		p.sheet.Step("L", "the liability expected", p.sheet.Figure(p.owed.Grown(p.terms.growth, p.end))+" × f", indexed)
		p.sheet.Step("L", fmt.Sprintf("the liability as valued by event %d",
			p.today.valuations[len(p.today.valuations)-1].seq), "", p.liability)
	default:
		p.sheet.Step("L", "the liability", "E × f", p.liability)
	}
	p.sheet.Step("U", "the unfunded liability before dealing", "L − A", p.liability.Sub(precise.Of(p.assets)))
}
