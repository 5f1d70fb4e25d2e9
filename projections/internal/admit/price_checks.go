package admit

import (
	"cmp"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

var (
	// defaultSourceTolerance allows for vendors who round differently, or close at different times.
	defaultSourceTolerance, _ = events.ParseDecimal("0.005")
	// lineTolerance is wider than the rounding of a printed price, and narrower than any slip of scale.
	lineTolerance, _ = events.ParseDecimal("0.01")
	// materialShare is a usual limit for an error in a unit value.
	materialShare, _ = events.ParseDecimal("0.005")
)

// checkPositions runs the checks on each line of the portfolio.
func (s *strikeChecks) checkPositions() {
	v := s.Portfolio
	if v == nil || s.Today.Priced && !s.Today.FromPositions {
		return
	}
	s.run(events.MissingPrice, true)
	s.run(events.StalePrice, s.controls.MaxPriceAge != nil || s.controls.HoldUnchanged)
	s.run(events.PriceJump, s.controls.PriceTolerance.Given())
	s.run(events.SourcesDiffer, true)
	s.run(events.TotalDiffers, s.Today.CustodianTotal != nil)
	s.run(events.StalePositions, s.controls.MaxPositionAge != nil)
	var currencies []*currencyHeld
	for i := range v.Lines {
		line := &v.Lines[i]
		switch {
		case line.Quantity.Given() && s.checkHeldFund(line):
		case line.Gap != securities.NoGap:
			s.noteGap(line)
		case line.Quantity.Sign() != 0:
			s.checkAge(line.Security, "price", line.Quote.Date, line.Value)
			s.checkJump(line)
			s.checkSources(line)
			s.checkStatedValue(line)
		}
		if line.Rate != nil {
			currencies = addCurrency(currencies, line)
		}
	}
	for _, held := range currencies {
		s.checkRate(held)
	}
	s.checkUnchanged()
	s.checkTotal()
	s.checkPositionsAge()
}

// checkHeldFund reports whether the line is of a fund of the plan that is still to be struck.
func (s *strikeChecks) checkHeldFund(line *securities.Line) bool {
	held := s.Sibling(line.Security)
	if held == nil || line.Quantity.Sign() == 0 {
		return false
	}
	s.run(events.FundNotStruck, true)
	schedule := s.plan.Schedule(held.Terms.ID)
	due := schedule.Strikes == "" || schedule.StrikesOn(s.End, s.plan.YearStart)
	if held.Closed >= s.End || !due {
		return false
	}
	s.hold(events.FundNotStruck, line.Security, line.Value, "it holds fund %s, which is not struck on that day%s; strike that fund first",
		line.Security, s.restsOn(line.Value))
	return true
}

func (s *strikeChecks) noteGap(line *securities.Line) {
	counted := "so the unit value would leave it out"
	if line.Value.Sign() != 0 {
		counted = fmt.Sprintf("so it would count at the custodian's %v%s", line.Value, s.restsOn(line.Value))
	}
	switch line.Gap {
	case securities.NoPrice:
		s.hold(events.MissingPrice, line.Security, line.Value, "%s, of which it holds %v, has no price, %s; post one", line.Security, line.Quantity, counted)
	case securities.NoRate:
		currency, _ := events.WholeCurrency(line.Quote.Currency)
		s.hold(events.MissingPrice, line.Security, line.Value, "%s is in %s, which has no exchange rate, %s; post an fx_rate", line.Security, currency, counted)
	default:
		s.hold(events.MissingPrice, line.Security, line.Value, "%s would be worth 10^15 or more, %s; correct its quantity or its price", line.Security, counted)
	}
}

func (s *strikeChecks) checkAge(name, figure string, dated events.Date, value events.Money) {
	limit := s.controls.MaxPriceAge
	if limit == nil || s.ageOf(dated) <= *limit {
		return
	}
	s.hold(events.StalePrice, name, value, "the %s of %s is stale: it is dated %v, %s old, and max_price_age is %d%s; post a later one",
		figure, name, dated, businessDays(s.ageOf(dated)), *limit, s.restsOn(value))
}

// checkUnchanged finds old prices under a new date. One price may well not move, but not all of several.
func (s *strikeChecks) checkUnchanged() {
	if !s.controls.HoldUnchanged {
		return
	}
	var largest *securities.Line
	var value events.Money
	count := 0
	for i := range s.Portfolio.Lines {
		line := &s.Portfolio.Lines[i]
		last := s.before(line.Security)
		if last == nil || line.Quantity.Sign() == 0 || line.Quote.Date <= s.Closed {
			continue
		}
		if line.Quote.Price.Cmp(last.Quote.Price) != 0 {
			return
		}
		count++
		value = value.Add(line.Value)
		if largest == nil || line.Value.Cmp(largest.Value) > 0 {
			largest = line
		}
	}
	if count > 1 {
		s.hold(events.StalePrice, largest.Security, value, "the prices of %s and %d more are all just those of %v, so they may be stale%s; post the day's own",
			largest.Security, count-1, s.Closed, s.restsOn(value))
	}
}

// ageOf counts the business days after a date, up to the strike's.
func (s *strikeChecks) ageOf(dated events.Date) int {
	age, known := s.ages[dated]
	if known {
		return age
	}
	calendar := events.Schedule{Strikes: events.BusinessDays, Holidays: s.controls.Holidays}
	for day := dated + 1; day <= s.End; day++ {
		if calendar.StrikesOn(day, s.plan.YearStart) {
			age++
		}
	}
	s.ages[dated] = age
	return age
}

func businessDays(count int) string {
	if count == 1 {
		return "1 business day"
	}
	return fmt.Sprintf("%d business days", count)
}

// before returns a security's line at the last strike, or nil.
func (s *strikeChecks) before(security string) *securities.Line {
	if s.lastLines == nil {
		s.lastLines = map[string]*securities.Line{}
		if last := s.ValuePositions(s.Closed); last != nil {
			for i := range last.Lines {
				s.lastLines[last.Lines[i].Security] = &last.Lines[i]
			}
		}
	}
	return s.lastLines[security]
}

// checkJump holds a price against that of the last strike, or for a new holding against the one before it.
func (s *strikeChecks) checkJump(line *securities.Line) {
	if !s.controls.PriceTolerance.Given() {
		return
	}
	earlier := s.book.Prices.Find(line.Security).Latest(line.Quote.Date-1, s.Terms.PriceSource)
	if last := s.before(line.Security); last != nil && last.Quote.Price.Given() {
		earlier = &last.Quote
	}
	if earlier == nil {
		return
	}
	if gap, effect, past := s.compare(line, earlier, s.controls.PriceTolerance); past {
		s.hold(events.PriceJump, line.Security, effect, "the price of %s has moved %s, from %s on %v to %s, past the price_tolerance of %s%s; correct it",
			line.Security, percent(gap), s.written(earlier), earlier.Date, s.written(&line.Quote), percentOf(s.controls.PriceTolerance), s.moves(effect))
	}
}

// checkSources holds the price that was used against the others of its date. A position's own price is
// meant to win, so unless the fund has a source_tolerance a difference from that is only a warning.
func (s *strikeChecks) checkSources(line *securities.Line) {
	used := &line.Quote
	others := s.book.Prices.Find(line.Security)
	if quotes := others.On(used.Date); len(quotes) == 0 || len(quotes) == 1 && !used.Own || used.Date <= s.Closed {
		return
	}
	tolerance := cmp.Or(s.controls.SourceTolerance, defaultSourceTolerance)
	note := s.hold
	if used.Own && !s.controls.SourceTolerance.Given() {
		note = s.warn
	}
	for _, other := range others.BySource(used.Date) {
		if gap, effect, past := s.compare(line, &other, tolerance); past {
			note(events.SourcesDiffer, line.Security, effect, "two sources disagree on %s: %s from %s is used, and is %s from the %s of %s%s; correct the wrong one",
				line.Security, s.written(used), sourceOf(used), percent(gap), s.written(&other), sourceOf(&other), s.moves(effect))
		}
	}
}

func sourceOf(quote *securities.Quote) string {
	switch {
	case quote.Own:
		return "the fund's own books"
	case quote.Source == "":
		return fmt.Sprintf("event %d", quote.Seq)
	default:
		return fmt.Sprintf("%s (event %d)", quote.Source, quote.Seq)
	}
}

func (s *strikeChecks) written(quote *securities.Quote) string {
	text := quote.Price.String()
	if quote.Currency != "" && quote.Currency != s.plan.Currency {
		text += " " + quote.Currency
	}
	if quote.Per.Given() && quote.Per.Cmp(books.Whole) != 0 {
		text += " per " + quote.Per.String()
	}
	return text
}

// compare holds a line's price against another. If they are further apart than a tolerance, it
// returns by what share, and how much more the line is worth than it would be at the other.
func (s *strikeChecks) compare(line *securities.Line, quote *securities.Quote, tolerance events.Decimal) (gap precise.Real, effect events.Money, past bool) {
	other := *quote
	other.Currency = cmp.Or(other.Currency, line.Currency, s.plan.Currency)
	other.Per = cmp.Or(other.Per, line.Per)
	if other.SameScale(&line.Quote) && within(line.Quote.Price, other.Price, tolerance) {
		return gap, effect, false
	}
	var rate *securities.Quote
	if currency, _ := events.WholeCurrency(other.Currency); currency != s.plan.Currency {
		rate = s.book.Rates.Find(currency).Latest(s.End, s.Terms.PriceSource)
		if rate == nil {
			return gap, effect, false // the two cannot be compared
		}
	}
	gap = worthOfOne(&line.Quote, line.Rate).Quo(worthOfOne(&other, rate)).Sub(precise.One)
	worth, _ := securities.Worth(line.Quantity, other.Price, &other, rate, s.Terms.MoneyPlaces)
	return gap, line.Value.Sub(worth), gap.Abs().Cmp(precise.Of(tolerance)) > 0
}

// within reports whether a figure is no further from a positive one than a share of that.
func within(figure, other, tolerance events.Decimal) bool {
	allowed, err := events.MoneyFor(events.Units(tolerance), events.UnitValue(other), events.MaxPlaces, events.Down)
	return err == nil && figure.Sub(other).Abs().Cmp(events.Decimal(allowed)) <= 0
}

func worthOfOne(quote, rate *securities.Quote) precise.Real {
	worth := precise.Of(quote.Price)
	if rate != nil {
		worth = worth.Mul(precise.Of(rate.Price))
	}
	for _, divisor := range securities.Divisors(quote, rate) {
		worth = worth.Quo(precise.Of(divisor))
	}
	return worth
}

// A currencyHeld is a foreign currency's rate, and all that the fund holds in it.
type currencyHeld struct {
	code  string
	rate  *securities.Quote
	value events.Money
}

func addCurrency(currencies []*currencyHeld, line *securities.Line) []*currencyHeld {
	for _, held := range currencies {
		if held.rate == line.Rate {
			held.value = held.value.Add(line.Value)
			return currencies
		}
	}
	code, _ := events.WholeCurrency(line.Quote.Currency)
	return append(currencies, &currencyHeld{code, line.Rate, line.Value})
}

// checkRate checks an exchange rate as if it were the price of all that is held in its currency.
func (s *strikeChecks) checkRate(held *currencyHeld) {
	s.checkAge(held.code, "exchange rate", held.rate.Date, held.value)
	against := func(other *securities.Quote, tolerance events.Decimal) (gap precise.Real, effect events.Money, past bool) {
		ratio := worthOfOne(held.rate, nil).Quo(worthOfOne(other, nil))
		gap = ratio.Sub(precise.One)
		return gap, s.Terms.Money(precise.Of(held.value).Mul(gap).Quo(ratio)), gap.Abs().Cmp(precise.Of(tolerance)) > 0
	}
	rates := s.book.Rates.Find(held.code)
	earlier := cmp.Or(rates.Latest(s.Closed, s.Terms.PriceSource), rates.Latest(held.rate.Date-1, s.Terms.PriceSource))
	if tolerance := s.controls.PriceTolerance; earlier != nil && tolerance.Given() {
		if gap, effect, past := against(earlier, tolerance); past {
			s.hold(events.PriceJump, held.code, effect, "the exchange rate of %s has moved %s, from %s on %v to %s, past the price_tolerance of %s%s; correct it",
				held.code, percent(gap), s.written(earlier), earlier.Date, s.written(held.rate), percentOf(tolerance), s.moves(effect))
		}
	}
	for _, other := range rates.BySource(held.rate.Date) {
		if gap, effect, past := against(&other, cmp.Or(s.controls.SourceTolerance, defaultSourceTolerance)); past && other.Date > s.Closed {
			s.hold(events.SourcesDiffer, held.code, effect, "two sources disagree on %s: %s from %s is used, and is %s from the %s of %s%s; correct the wrong one",
				held.code, s.written(held.rate), sourceOf(held.rate), percent(gap), s.written(&other), sourceOf(&other), s.moves(effect))
		}
	}
}

// statedGap returns how much more a line is worth than the custodian says that it is today.
func (s *strikeChecks) statedGap(line *securities.Line) events.Money {
	if line.IsAmount() || !line.Amount.Given() || s.Portfolio.PositionsDate != s.End {
		return events.Money{}
	}
	return line.Value.Sub(line.Amount)
}

// checkStatedValue finds a line whose own figures do not multiply out, as when a price is per hundred and nothing says so.
func (s *strikeChecks) checkStatedValue(line *securities.Line) {
	gap := s.statedGap(line)
	if !gap.Given() {
		return
	}
	s.run(events.TotalDiffers, true)
	tolerance := lineTolerance
	if s.controls.CustodianTolerance.Cmp(tolerance) > 0 {
		tolerance = s.controls.CustodianTolerance
	}
	if gap.Abs().Cmp(s.cents(1)) <= 0 || within(events.Decimal(line.Value.Abs()), events.Decimal(line.Amount.Abs()), tolerance) && line.Value.Sign() == line.Amount.Sign() {
		return
	}
	local, _ := securities.Worth(line.Quantity, line.Quote.Price, &line.Quote, nil, s.Terms.MoneyPlaces)
	if within(events.Decimal(local.Abs()), events.Decimal(line.Amount.Abs()), tolerance) && line.Rate != nil {
		return // the custodian states it in the security's own currency
	}
	s.hold(events.TotalDiffers, line.Security, gap, "%s is worth %v at %s, and the custodian says %v%s; check its price, and whether that is per hundred or in pence",
		line.Security, line.Value, s.written(&line.Quote), line.Amount, s.moves(gap))
}

// cents returns so many of the currency's smallest unit.
func (s *strikeChecks) cents(count int) events.Money {
	amount := precise.Int(int64(count))
	for range s.Terms.MoneyPlaces {
		amount = amount.Quo(precise.Int(10))
	}
	return s.Terms.Money(amount)
}

// checkTotal allows a cent for the rounding of each line, or the fund's own tolerance if that is more.
func (s *strikeChecks) checkTotal() {
	stated, v := s.Today.CustodianTotal, s.Portfolio
	if stated == nil {
		return
	}
	gap := v.Total.Sub(stated.Amount)
	if gap.Abs().Cmp(s.cents(len(v.Lines))) <= 0 || within(events.Decimal(v.Total), events.Decimal(stated.Amount), s.controls.CustodianTolerance) {
		return
	}
	var security, cause string
	var widest events.Money
	for i := range v.Lines {
		line := &v.Lines[i]
		if own := s.statedGap(line); own.Abs().Cmp(widest) > 0 {
			security, widest = line.Security, own.Abs()
			cause = fmt.Sprintf("; the line that differs most is %s, by %v", security, own)
		} else if line.Value.Cmp(gap) == 0 && security == "" {
			security = line.Security
			cause = "; that is just what " + security + " is worth"
		}
	}
	s.hold(events.TotalDiffers, security, gap, "its positions add up to %v, and the custodian's total in event %d is %v, a difference of %v%s%s; correct the wrong one",
		v.Total, stated.Seq, stated.Amount, gap, s.moves(gap), cause)
}

// paidInSince returns the net money that positions of a date cannot show.
func (s *strikeChecks) paidInSince(dated events.Date) (moved events.Money) {
	for _, strike := range s.StrikesFrom(dated) {
		moved = moved.Add(strike.Assets.Sub(strike.AssetsBeforeDealing))
	}
	if dated <= s.Closed {
		moved = moved.Add(s.Totals.MoneyIn.Sub(s.opening.MoneyIn)).Sub(s.Totals.MoneyOut.Sub(s.opening.MoneyOut))
	}
	return moved
}

// checkPositionsAge also finds money that has moved since the positions. Much of it holds the strike,
// unless the fund has its own limit, or its positions may have had that cash before it dealt.
func (s *strikeChecks) checkPositionsAge() {
	dated := s.Portfolio.PositionsDate
	moved := s.paidInSince(dated)
	total := s.Portfolio.Total
	isMaterial := !within(events.Decimal(total.Add(moved)), events.Decimal(total), materialShare)
	missed := ""
	if moved.Sign() != 0 {
		missed = fmt.Sprintf(", and cannot show the net %v that has been paid in since%s", moved.Show(s.Terms.MoneyPlaces), s.moves(moved.Neg()))
	}
	switch limit := s.controls.MaxPositionAge; {
	case limit != nil && s.ageOf(dated) > *limit:
		s.hold(events.StalePositions, "", moved.Neg(), "its positions are dated %v, %s old where max_position_age is %d%s; post later ones",
			dated, businessDays(s.ageOf(dated)), *limit, missed)
	case missed == "" || !s.Today.FromPositions:
	case isMaterial && limit == nil && !s.Terms.MarketValueIncludesOrders:
		s.hold(events.StalePositions, "", moved.Neg(), "its positions are dated %v%s; post the day's positions", dated, missed)
	default:
		s.warn(events.StalePositions, "", moved.Neg(), "its positions are dated %v%s; post the day's positions before each strike", dated, missed)
	}
}
