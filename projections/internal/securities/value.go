package securities

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Valuation is a fund's portfolio at the prices of one day.
type Valuation struct {
	Date          events.Date
	PositionsDate events.Date
	Lines         []Line // in the order of the custodian's report

	Total  events.Money
	Assets events.Money // the same, leaving out what the fund owes

	// Seq is the last of this very day's positions, or failing those of its prices and rates. It is 0
	// if there is none, and then the day has no market value.
	Seq events.Seq
	// Complete says that no line has a gap.
	Complete bool
}

// A Line is what one position is worth.
type Line struct {
	*Position
	// Quote is the price that was used. Its currency and scale are the position's if it had none.
	Quote Quote
	Rate  *Quote // nil in the plan's own currency
	Value events.Money
	Gap   Gap
}

// A Gap is why a position cannot be valued. It then counts as the custodian's own value, or as nothing.
type Gap uint8

// The gaps.
const (
	NoGap Gap = iota
	NoPrice
	NoRate
	TooLarge
)

// Pricing is what a valuation needs to know from outside the book.
type Pricing struct {
	Source string // the preferred one
	// UnitValue returns the last unit value up to a day, if the security is a fund of the plan.
	UnitValue func(security string, day events.Date) (quote Quote, isFund bool)
}

// Value values a fund's portfolio on a day. It returns nil if the fund has none by then.
func (b *Book) Value(fund events.FundID, day events.Date, pricing Pricing) *Valuation {
	if !b.HasPositions(fund) {
		return nil
	}
	holder := b.Holder(fund)
	portfolio := holder.On(day)
	if portfolio == nil {
		return nil
	}
	positions := portfolio.Standing()
	own := holder.ownPricesOn(day)
	nothing := events.Money{}.Show(b.MoneyPlaces)
	v := &Valuation{Date: day, PositionsDate: portfolio.Date, Lines: make([]Line, len(positions)), Total: nothing, Assets: nothing, Complete: true}
	for i, position := range positions {
		line := &v.Lines[i]
		line.Position = position
		if !position.IsAmount() {
			line.Quote = b.priceOf(position, day, own, pricing)
			line.Quote.Per = cmp.Or(line.Quote.Per, position.Per)
		}
		line.Quote.Currency = cmp.Or(line.Quote.Currency, position.Currency, b.Currency)
		b.valueLine(line, day, pricing.Source)
		v.add(line)
	}
	return v
}

// priceOf returns the most recent price. Of two with the same date, the position's own wins.
func (b *Book) priceOf(position *Position, day events.Date, own *ownPrices, pricing Pricing) Quote {
	quote, isFund := pricing.UnitValue(position.Security, day)
	if isFund { // the custodian can know that fund's unit value only from this ledger
		quote.Currency = b.Currency
		quote.Per = one
		return quote
	}
	if vendors := b.Prices.Find(position.Security).Latest(day, pricing.Source); vendors != nil {
		quote = *vendors
	}
	if custodians, found := own.latest(position, quote.Date); found {
		return custodians
	}
	return quote
}

func (b *Book) valueLine(line *Line, day events.Date, source string) {
	line.Value = line.Amount.Show(b.MoneyPlaces)
	quantity, price := line.Quantity, line.Quote.Price
	if line.IsAmount() {
		quantity, price = events.Decimal(line.Amount), one
		line.Value = events.Money{}.Show(b.MoneyPlaces)
	}
	if quantity.Sign() == 0 {
		line.Value = events.Money{}.Show(b.MoneyPlaces)
		return
	}
	if !price.Given() {
		line.Gap = NoPrice
		return
	}
	if whole, _ := events.WholeCurrency(line.Quote.Currency); whole != b.Currency {
		line.Rate = b.Rates.Find(whole).Latest(day, source)
		if line.Rate == nil {
			line.Gap = NoRate
			return
		}
	}
	value, fits := Worth(quantity, price, &line.Quote, line.Rate, b.MoneyPlaces)
	if !fits {
		line.Gap = TooLarge
		return
	}
	line.Value = value
}

func (v *Valuation) add(line *Line) {
	v.Total = v.Total.Add(line.Value)
	if line.Value.Sign() > 0 {
		v.Assets = v.Assets.Add(line.Value)
	}
	v.Complete = v.Complete && line.Gap == NoGap
	if v.PositionsDate == v.Date {
		v.Seq = max(v.Seq, line.Seq)
		return
	}
	if line.Quote.Date == v.Date && line.Quantity.Sign() != 0 {
		v.Seq = max(v.Seq, line.Quote.Seq)
	}
	if line.Rate != nil && line.Rate.Date == v.Date {
		v.Seq = max(v.Seq, line.Rate.Seq)
	}
}

// Sorted returns the lines in order of security.
func (v *Valuation) Sorted() []Line {
	return slices.SortedFunc(slices.Values(v.Lines), func(a, b Line) int { return cmp.Compare(a.Security, b.Security) })
}

var (
	one, _     = events.ParseDecimal("1")
	hundred, _ = events.ParseDecimal("100")

	// mostWorth is the first amount that could not be posted.
	mostWorth, _ = events.ParseMoney("1000000000000000")
)

// Divisors returns what quantity × price × rate is divided by, for prices and rates that are
// quoted for more than one, and for prices in a currency's hundredths.
func Divisors(scale, rate *Quote) (divisors []events.Decimal) {
	add := func(per events.Decimal) {
		if per.Given() && per.Cmp(one) != 0 {
			divisors = append(divisors, per)
		}
	}
	add(scale.Per)
	if _, hundredths := events.WholeCurrency(scale.Currency); hundredths {
		add(hundred)
	}
	if rate != nil {
		add(rate.Per)
	}
	return divisors
}

// Worth returns quantity × price × rate in the plan's money, rounded once, half up. It reports
// whether that is small enough to be an amount. The rate may be nil.
func Worth(quantity, price events.Decimal, scale, rate *Quote, places int) (events.Money, bool) {
	divisors := Divisors(scale, rate)
	factor := one
	if rate != nil {
		factor = rate.Price
	}
	var worth events.Money
	var err error
	if each, exact := priceInMoney(price, factor, divisors); exact {
		worth, err = events.MoneyFor(events.Units(quantity), each, places, events.HalfUp)
	} else {
		product := fraction(quantity)
		product.Mul(product, fraction(price))
		product.Mul(product, fraction(factor))
		for _, divisor := range divisors {
			product.Quo(product, fraction(divisor))
		}
		worth, err = events.ParseMoney(product.FloatString(places)) // which rounds halves away from zero
	}
	return worth, err == nil && worth.Abs().Cmp(mostWorth) < 0
}

// priceInMoney returns what one of a security is worth, if a ledger's number holds that exactly.
// Nearly every price is such, and is then valued without big fractions.
func priceInMoney(price, rate events.Decimal, divisors []events.Decimal) (events.UnitValue, bool) {
	each := events.Money(price)
	if rate.Cmp(one) != 0 {
		var err error
		each, err = events.MoneyFor(events.Units(price), events.UnitValue(rate), events.MaxPlaces, events.Down)
		if err != nil || price.Places()+rate.Places() > events.MaxPlaces {
			return events.UnitValue{}, false
		}
	}
	for _, divisor := range divisors {
		down, err := events.UnitsFor(each, events.UnitValue(divisor), events.MaxPlaces, events.Down)
		up, _ := events.UnitsFor(each, events.UnitValue(divisor), events.MaxPlaces, events.Up)
		if err != nil || down.Cmp(up) != 0 {
			return events.UnitValue{}, false
		}
		each = events.Money(down)
	}
	return events.UnitValue(each), true
}

func fraction(n events.Decimal) *big.Rat {
	exact, _ := new(big.Rat).SetString(n.String()) // every number that is given can be read
	return exact
}
