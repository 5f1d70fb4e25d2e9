package books

import (
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Each named fee accrues for every calendar day:
//
//	accrual = base × that day's yearly rate / the days in the year, rounded half up to 6 places
//	balance = the sum of the calendar month's accruals, rounded half up to the cent
//
// A day's base is the one of the last day that had a market value or a strike. A strike takes what
// the balances have grown by out of the assets, and owes it until the month is settled.

const accrualPlaces = 6

// A FeeBook is where a fund's named fees stand. It is stored with a restatement.
type FeeBook struct {
	// These are the bases, as last fixed. Until then they are not given.
	Gross  events.Money `json:"gross,omitzero"`
	Net    events.Money `json:"net,omitzero"`
	Assets events.Money `json:"assets,omitzero"`

	MonthEnd events.Date `json:"month_end,omitzero"`
	Months   []FeeMonth  `json:"months,omitzero"` // copies of the fund share it
}

// A FeeMonth is one fee's accruals in the month so far.
type FeeMonth struct {
	Name    string       `json:"name"`
	Accrued events.Money `json:"accrued"`
	Charged events.Money `json:"charged"` // of those, what the fund bears
}

func (b *FeeBook) equal(other *FeeBook) bool {
	sameMonth := func(x, y FeeMonth) bool {
		return x.Name == y.Name && x.Accrued.Cmp(y.Accrued) == 0 && x.Charged.Cmp(y.Charged) == 0
	}
	return b.Gross.Cmp(other.Gross) == 0 && b.Net.Cmp(other.Net) == 0 && b.Assets.Cmp(other.Assets) == 0 &&
		b.MonthEnd == other.MonthEnd && slices.EqualFunc(b.Months, other.Months, sameMonth)
}

// A FeeAccrual is what one named fee came to at one strike.
type FeeAccrual struct {
	Date    events.Date    `json:"date"`
	Fund    events.FundID  `json:"fund"`
	Fee     string         `json:"fee"`
	Base    events.Money   `json:"base"`    // on that day
	Rate    events.Decimal `json:"rate"`    // and the yearly rate
	Accrued events.Money   `json:"accrued"` // since the last strike
	Balance events.Money   `json:"balance"` // of the month so far
	Charged bool           `json:"charged"` // the fund bears that day's accrual
}

// feeTerms are a named fee's terms with their tables read.
type feeTerms struct {
	events.NamedFee
	rates, charged []events.DatedRate
	tiers          []events.Tier
}

func newFeeTerms(fund *events.Fund) (fees []feeTerms) {
	for _, fee := range fund.Fees {
		if fee.Name != "" {
			fees = append(fees, feeTerms{NamedFee: fee, rates: fee.Rates.Rates(), charged: fee.Charged.Rates(), tiers: fee.Tiers.List()})
		}
	}
	return fees
}

// inForce returns the last of some rates that has begun by a day. It is not given if none has.
func inForce(rates []events.DatedRate, day events.Date) (rate events.Decimal) {
	for _, dated := range rates {
		if dated.From <= day {
			rate = dated.Rate
		}
	}
	return rate
}

func (t *feeTerms) chargedOn(day events.Date) bool {
	flag := inForce(t.charged, day)
	return !flag.Given() || flag.Sign() != 0
}

func (t *feeTerms) daysInYear(day events.Date) int64 {
	switch year := day.Time().Year(); t.Days {
	case events.ActualDays:
		return int64(events.NewDate(year+1, time.January, 1) - events.NewDate(year, time.January, 1))
	case events.Days360:
		return 360
	default:
		return 365
	}
}

// monthEnd returns the last day of the month that is so many after a day's own.
func monthEnd(day events.Date, later int) events.Date {
	year, month, _ := day.Time().Date()
	return events.NewDate(year, month+time.Month(later)+1, 0)
}

// feeRate returns a fee's yearly rate on a day. Tiers are read at the end of the month before last.
func (p *Period) feeRate(fee *feeTerms, day events.Date) events.Decimal {
	rate := inForce(fee.rates, day).Show(0)
	if fee.tiers == nil {
		return rate
	}
	size := p.sizeForTiers(fee.TiersBy, monthEnd(day, -2))
	if !size.Given() && fee.rates != nil {
		return rate
	}
	for _, tier := range fee.tiers {
		if tier.From.Sign() == 0 || tier.From.Cmp(size) <= 0 {
			rate = tier.Rate
		}
	}
	return rate
}

// sizeForTiers sums the assets at the last strikes up to a day. It is not given if there were none.
func (p *Period) sizeForTiers(by events.TierBasis, day events.Date) (size events.Money) {
	add := func(f *Fund) {
		switch strike := f.StrikeUpTo(day); {
		case strike == nil:
		case strike.Price.Size.Given():
			size = size.Add(strike.Price.Size)
		default: // the plan had no tiers then
			size = size.Add(strike.Assets)
		}
	}
	add(p.Fund)
	for _, other := range p.siblings {
		if by == events.ByPlan && other.Terms.ID != p.Terms.ID {
			add(other)
		}
	}
	return size
}

// sizeAtStrike returns the assets that tiers will be read by, if the plan has any.
func (p *Period) sizeAtStrike() events.Money {
	hasTiers := func(f *Fund) bool {
		return slices.ContainsFunc(f.Terms.fees, func(fee feeTerms) bool { return fee.tiers != nil })
	}
	if !slices.ContainsFunc(p.siblings, hasTiers) {
		return events.Money{}
	}
	return p.feeBasesNow().Assets
}

func (p *Period) feeBasesNow() FeeBook {
	places := p.Terms.MoneyPlaces
	gross := p.Assets.Add(p.FeesOwed).Show(places)
	return FeeBook{Gross: gross, Net: p.Assets.Sub(p.namedFee).Show(places), Assets: gross.Add(p.Today.payables)}
}

// fixFeeBases takes the assets as they stand for the bases of today and the days that follow.
func (p *Period) fixFeeBases() {
	var bases FeeBook
	if p.Terms.fees != nil {
		bases = p.feeBasesNow()
	}
	p.Fees.Gross = bases.Gross
	p.Fees.Net = bases.Net
	p.Fees.Assets = bases.Assets
}

func (p *Period) feeBase(base events.FeeBase) events.Money {
	bases := p.Fees
	if !bases.Gross.Given() {
		bases = p.feeBasesNow()
	}
	amount := bases.Gross
	switch base {
	case events.NetOfFees:
		amount = bases.Net
	case events.TotalAssets:
		amount = bases.Assets
	default:
	}
	if amount.Sign() < 0 || p.Assets.Cmp(p.namedFee) <= 0 { // a fund that has been emptied has nothing to pay with
		return events.Money{}.Show(p.Terms.MoneyPlaces)
	}
	return amount
}

// accrueNamedFees accrues each day that is not yet accrued, up to the given one.
func (p *Period) accrueNamedFees(last events.Date) {
	if p.Terms.fees == nil || p.whole != nil {
		return
	}
	if p.feeAccruals == nil {
		p.feeAccruals = make([]FeeAccrual, len(p.Terms.fees))
	}
	p.Fees.Months = slices.Clone(p.Fees.Months)
	for day := max(p.Closed, p.namedFeesTo) + 1; day <= last; day++ {
		p.namedFeesTo = day
		p.settleFeesBefore(day)
		if p.Fees.MonthEnd == 0 {
			p.Fees.MonthEnd = monthEnd(day, 0)
		}
		for i := range p.Terms.fees {
			p.accrueNamedFee(&p.Terms.fees[i], &p.feeAccruals[i], day)
		}
	}
}

func (p *Period) accrueNamedFee(fee *feeTerms, row *FeeAccrual, day events.Date) {
	base := p.feeBase(fee.Base)
	rate := p.feeRate(fee, day)
	days := fee.daysInYear(day)
	rounded, _ := precise.Of(base).Mul(precise.Of(rate)).Quo(precise.Int(days)).Round(accrualPlaces, events.HalfUp) // it is less than the base
	accrual := events.Money(rounded)
	month := p.Fees.monthOf(fee.Name)
	month.Accrued = month.Accrued.Add(accrual)
	charged := fee.chargedOn(day)
	if charged {
		before := p.Terms.balance(month.Charged)
		month.Charged = month.Charged.Add(accrual)
		p.namedFee = p.namedFee.Add(p.Terms.balance(month.Charged).Sub(before))
	}
	*row = FeeAccrual{
		Date:    day,
		Fund:    p.Terms.ID,
		Fee:     fee.Name,
		Base:    base,
		Rate:    rate,
		Accrued: row.Accrued.Add(accrual),
		Balance: p.Terms.balance(month.Accrued),
		Charged: charged,
	}
	p.showAccrual(row, days)
}

func (t *Terms) balance(accruals events.Money) events.Money { return t.Money(precise.Of(accruals)) }

func (b *FeeBook) monthOf(name string) *FeeMonth {
	at := slices.IndexFunc(b.Months, func(m FeeMonth) bool { return m.Name == name })
	if at < 0 {
		at = len(b.Months)
		nothing := events.Money{}.Show(accrualPlaces)
		b.Months = append(b.Months, FeeMonth{Name: name, Accrued: nothing, Charged: nothing})
	}
	return &b.Months[at]
}

// MonthsFees returns what the named fees have charged in the month that is not yet settled.
func (f *Fund) MonthsFees() (charged events.Money) {
	for _, month := range f.Fees.Months {
		charged = charged.Add(f.Terms.balance(month.Charged))
	}
	return charged
}

// settleFeesBefore ends a month once a later day begins. Its fees are then taken to have left the
// market value, unless the fund keeps them owed until a fee_payment. Those that no strike has
// deducted yet leave too, so FeesOwed is that much short until the next one.
func (p *Period) settleFeesBefore(day events.Date) {
	if p.Fees.MonthEnd == 0 || day <= p.Fees.MonthEnd {
		return
	}
	if !p.Terms.MarketValueIncludesFees {
		settled := p.MonthsFees()
		p.FeesOwed = p.FeesOwed.Sub(settled)
		if p.observer != nil && p.observer.OnFeesSettled != nil {
			p.observer.OnFeesSettled(p, p.Fees.MonthEnd+1, settled)
		}
	}
	p.Fees.MonthEnd = 0
	p.Fees.Months = nil
}

// KeepsFeesOwed reports whether a market value holds fees that are no longer the members'.
func (t *Terms) KeepsFeesOwed() bool { return t.MarketValueIncludesFees || t.fees != nil }
