package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// accrueFee counts the assets as they stand for each day not yet counted, up to
// and including the given one.
func (p *period) accrueFee(last events.Date) {
	if p.terms.Fee.Sign() > 0 && p.assets.Sign() > 0 {
		p.assetYears = p.assetYears.Add(precise.Of(p.assets).Mul(pricing.Years(p.terms.yearStart, p.feeFrom, last)))
		p.showFeeBase(last)
	}
	p.feeFrom = last + 1
}

// deductFee takes the period's fee from the assets, before they are priced:
//
//	fee = rate × Σ each day's closing assets / the days in its plan year
//
// It is left out of the cash flows, so it lowers the return that members get.
func (p *period) deductFee() error {
	p.accrueFee(p.end)
	if !p.terms.Fee.Given() {
		return nil
	}
	fee, err := p.assetYears.Mul(precise.Of(p.terms.Fee)).Round(p.terms.moneyPlaces, events.HalfUp)
	p.fee = p.withinAssets(events.Money(fee)).Show(p.terms.moneyPlaces)
	p.moveMoney(p.fee.Neg())
	p.tell(move{kind: Fee, member: nobody, amount: p.fee.Neg()})
	if p.terms.MarketValueIncludesFees {
		p.feesOwed = p.feesOwed.Add(p.fee)
	}
	return err
}

func (p *period) takeFeePayment(e *entry) error {
	p.feesOwed = p.feesOwed.Sub(e.amount)
	return nil
}
