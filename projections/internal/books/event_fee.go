package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

func checkFeePayment(i *Inspection) {
	why := "does not keep fees owed, since it has no market_value_includes_fees; for any other expense post a disbursement"
	if i.Terms.HasNamedFees() {
		why = "settles each month's fees by itself on the 1st; to keep them owed until they are paid, set market_value_includes_fees"
	}
	i.need(i.Terms.MarketValueIncludesFees, events.WrongFund, events.FieldType, "fund %s %s", i.Terms.ID, why)
	i.needNoSign(paidOutIsPositive)
}

// accrueFee counts the assets as they stand for each day not yet counted, up to
// and including the given one.
func (p *Period) accrueFee(last events.Date) {
	if p.Terms.Fee.Sign() > 0 && p.Assets.Sign() > 0 {
		p.AssetYears = p.AssetYears.Add(precise.Of(p.Assets).Mul(pricing.Years(p.Terms.yearStart, p.FeeFrom, last)))
		p.showFeeBase(last)
	}
	p.accrueNamedFees(last)
	p.FeeFrom = last + 1
}

// startFeeDay accrues the days before one, and settles a month that has ended.
func (p *Period) startFeeDay(day events.Date) {
	p.accrueFee(day - 1)
	p.settleFeesBefore(day)
}

// deductFees takes the period's fees from the assets, before they are priced.
func (p *Period) deductFees(closing *ClosedPeriod) error {
	p.accrueNamedFees(p.End - 1)
	p.settleFeesBefore(p.End)
	p.fixFeeBases()
	closing.Price.Size = p.sizeAtStrike()
	p.accrueFee(p.End)
	err := p.deductFee()
	if p.Terms.fees == nil {
		return err
	}
	closing.FeeAccruals = p.feeAccruals
	p.namedFee = p.namedFee.Show(p.Terms.MoneyPlaces)
	p.fee = p.fee.Add(p.namedFee)
	p.takeFee(p.namedFee, true)
	return err
}

// takeFee deducts a fee. One that is owed stays in the market value.
func (p *Period) takeFee(fee events.Money, owed bool) {
	p.MoveMoney(fee.Neg())
	p.emit(Move{Kind: Fee, Member: membership.None, Amount: fee.Neg(), Owed: owed})
	if owed {
		p.FeesOwed = p.FeesOwed.Add(fee)
	}
}

// deductFee takes the fund's plain fee:
//
//	fee = rate × Σ each day's closing assets / the days in its plan year
//
// It is left out of the cash flows, so it lowers the return that members get.
func (p *Period) deductFee() error {
	if !p.Terms.Fee.Given() {
		return nil
	}
	fee, err := p.AssetYears.Mul(precise.Of(p.Terms.Fee)).Round(p.Terms.MoneyPlaces, events.HalfUp)
	p.fee = p.withinAssets(events.Money(fee)).Show(p.Terms.MoneyPlaces)
	p.takeFee(p.fee, p.Terms.MarketValueIncludesFees)
	return err
}

func (p *Period) takeFeePayment(e *Entry) error {
	p.FeesOwed = p.FeesOwed.Sub(e.Amount)
	return nil
}
