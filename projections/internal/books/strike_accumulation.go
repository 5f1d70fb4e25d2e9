package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// strikeAccumulation sets V* = A / N. With Duncan's accumulation unit, dividends
// I buy units instead: V* = (A − I) / N, and a holder of n units receives I·n / (N·V).
// N leaves out the units of corrections whose money has yet to move.
func (p *Period) strikeAccumulation(price *Price) error {
	exact := p.ExactValue
	formula := ""
	outstanding := p.Units.Sub(p.unsettledUnits)
	worksheet.Exact(p.sheet, "N", "the units before dealing", "", outstanding.Show(p.Terms.UnitPlaces))
	if outstanding.Sign() > 0 {
		formula = "A / N"
		if p.Terms.Dividends == events.RaiseUnits && p.Dividends.Sign() > 0 {
			price.Distributed = p.Dividends
			price.Outstanding = outstanding
			formula = "(A − I) / N"
		}
		exact = precise.Of(p.Assets.Sub(price.Distributed)).Quo(precise.Of(outstanding))
	}
	if err := p.publish(formula, exact); err != nil {
		return err
	}
	return p.distribute(price)
}

// distribute turns a strike's dividends into units.
func (p *Period) distribute(price *Price) error {
	if price.Distributed.Sign() <= 0 {
		return nil
	}
	income := precise.Of(price.Distributed)
	outstanding := precise.Of(price.Outstanding)
	value := precise.Of(p.Value)
	p.sheet.Step("D", "new units for each one held; a holder's are rounded down", "I / (N × V)", income.Quo(outstanding.Mul(value)))
	for m := range membership.Index(len(p.Holdings)) {
		if p.hasAwards {
			p.scaleAwards(m, precise.One.Add(income.Quo(outstanding.Mul(value))))
		}
		if p.Holdings[m].Sign() == 0 {
			continue
		}
		share, err := precise.Share(income, precise.Of(p.Holdings[m]), outstanding, value, p.Terms.UnitPlaces)
		if err != nil {
			return err
		}
		if err := p.MoveUnits(m, events.Units(share)); err != nil {
			return err
		}
		p.emit(Move{Kind: Reinvested, Member: m})
	}
	return nil
}

// Unowned returns the assets of an accumulation fund in which nobody holds units.
func (p *Period) Unowned() events.Money {
	if !p.Terms.Accumulates() || p.Units.Cmp(p.unsettledUnits) != 0 {
		return events.Money{}
	}
	return p.Assets
}
