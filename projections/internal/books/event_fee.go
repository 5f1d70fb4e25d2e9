package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

func checkFeePayment(i *Inspection) {
	i.need(i.Terms.MarketValueIncludesFees, events.WrongFund, events.FieldType,
		"fund %s does not keep fees owed, since it has no market_value_includes_fees; for any other expense post a disbursement",
		i.Terms.ID)
	i.needNoSign(paidOutIsPositive)
}

// accrueFee counts the assets as they stand for each day not yet counted, up to
// and including the given one.
func (p *Period) accrueFee(last events.Date) {
	if p.Terms.Fee.Sign() > 0 && p.Assets.Sign() > 0 {
		p.AssetYears = p.AssetYears.Add(precise.Of(p.Assets).Mul(pricing.Years(p.Terms.yearStart, p.FeeFrom, last)))
		p.showFeeBase(last)
	}
	p.FeeFrom = last + 1
}

// deductFee takes the period's fee from the assets, before they are priced:
//
//	fee = rate × Σ each day's closing assets / the days in its plan year
//
// It is left out of the cash flows, so it lowers the return that members get.
func (p *Period) deductFee() error {
	p.accrueFee(p.End)
	if !p.Terms.Fee.Given() {
		return nil
	}
	fee, err := p.AssetYears.Mul(precise.Of(p.Terms.Fee)).Round(p.Terms.MoneyPlaces, events.HalfUp)
	p.fee = p.withinAssets(events.Money(fee)).Show(p.Terms.MoneyPlaces)
	p.MoveMoney(p.fee.Neg())
	p.emit(Move{Kind: Fee, Member: membership.None, Amount: p.fee.Neg()})
	if p.Terms.MarketValueIncludesFees {
		p.FeesOwed = p.FeesOwed.Add(p.fee)
	}
	return err
}

func (p *Period) takeFeePayment(e *Entry) error {
	p.FeesOwed = p.FeesOwed.Sub(e.Amount)
	return nil
}
