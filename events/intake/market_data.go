package intake

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// marketNumbers are the figures of positions and prices that are not the plan's money.
var marketNumbers = []events.Field{events.FieldQuantity, events.FieldPrice, events.FieldPer}

// usualMarketNames are like usualNames, for a file that is known to hold positions, prices or rates.
var usualMarketNames = map[events.Field][][]string{
	events.FieldSecurity: {keysOf("security id, security code, isin, isin code"), keysOf("cusip"), keysOf("sedol"), keysOf("ticker, symbol")},
	events.FieldQuantity: {keysOf("qty, nominal, shares, holding, shares/par, quantity held")},
	events.FieldPrice:    {keysOf("close, closing price, close price, market price"), keysOf("last price, last")},
	events.FieldRate:     {keysOf("fx rate, exchange rate")},
	events.FieldCurrency: {combined("price, quote, trading, local, security", "currency, ccy")},
}

// statedType returns the type of every row, if a flag or the map gives one.
func (l *layout) statedType() events.Type {
	if l.slots[events.FieldType].columns != nil {
		return 0
	}
	kind := cmp.Or(l.given.Type, typeOf(l.keys.Constants["type"].text))
	if kind == 0 && len(l.keys.Amounts) > 0 {
		return typeOf(l.keys.Amounts[0].Type)
	}
	return kind
}

// rulesOut reports whether a field is one of market data, in a file that is known to have none.
// A column of that name then means something else.
func (l *layout) rulesOut(field events.Field) bool {
	if field != events.FieldSecurity && !slices.Contains(marketNumbers, field) {
		return false
	}
	kind := l.statedType()
	return l.balances || kind != 0 && !kind.Has(events.MarketData)
}

func (l *layout) bindUsualMarketNames() {
	for _, field := range events.Fields() {
		if l.statedType().Has(events.MarketData) && l.statedType().Takes(field) && l.lacks(field) && l.amounts == 0 {
			l.bindRanked(int(field), usualMarketNames[field])
		}
	}
}

// hasWideQuotes reports whether the map's amounts are prices or rates, a column for each.
func (l *layout) hasWideQuotes() bool {
	return l.amounts > 0 && quotedField(l.statedType()) != events.FieldAmount
}

// quotedField returns the field that one of a map's amounts gives to an event of a type.
func quotedField(kind events.Type) events.Field {
	switch kind {
	case events.Price:
		return events.FieldPrice
	case events.FXRate:
		return events.FieldRate
	default:
		return events.FieldAmount
	}
}

// nameQuote gives an event from one of a map's amounts its security or currency. The column's name serves by default.
func (r *reader) nameQuote(e *events.Event, own *amountKeys, line int) bool {
	if !e.Type.Has(events.MarketData) {
		return true
	}
	currency := own.Currency
	if e.Type == events.FXRate {
		currency = cmp.Or(currency, e.Currency, own.Column)
	} else {
		e.Security = cmp.Or(own.Security, e.Security, own.Column)
	}
	return r.set(e, currencySlot, table.Cell{Text: currency}, line)
}

// setCurrency keeps the currency of market data. That of any other row must be the plan's.
func (r *reader) setCurrency(e *events.Event, text string) error {
	own := r.numbers.currency.Is(text)
	switch {
	case e.Type.Takes(events.FieldCurrency) || e.Type == 0 && r.hasWideQuotes():
		if own {
			text = r.plan.Currency
		}
		return e.Set(events.FieldCurrency, text)
	case own:
		return nil
	default:
		return r.numbers.wrongCurrency(text)
	}
}

// setPrice reads a price, which may show its currency. One that is written as a percentage is per hundred.
func (r *reader) setPrice(e *events.Event, cell table.Cell, line int) (err error) {
	digits, percent := strings.CutSuffix(cell.Text, "%")
	if percent {
		cell.Text = strings.TrimSpace(digits)
		e.Per = hundred
		if r.table.Serials != "" && !strings.Contains(digits, ",") {
			cell.Kind = table.Number
		}
	}
	if e.Currency != "" && e.Currency != r.plan.Currency && (plainPlaces(cell.Text) == 0 || cell.Format != nil) {
		plans := r.numbers.currency
		r.numbers.currency = notation.CurrencyOf(e.Currency)
		defer func() { r.numbers.currency = plans }()
	}
	if cell.Formula {
		cell = r.asShown(cell, events.MaxIndexPlaces, line)
	}
	e.Price, err = r.numbers.read(cell, events.MaxIndexPlaces, true)
	return err
}

var hundred, _ = events.ParseDecimal("100")

// headingCurrency returns the currency that a column's name gives its prices, as in "Close (GBp)".
func headingCurrency(name string) string {
	_, inBrackets := splitCurrency(name)
	return cmp.Or(inBrackets, cmp.Or(headingUnits(name)...))
}

// priceHeading returns the currency in the name of the column of prices, if it has one.
func (l *layout) priceHeading() string {
	if columns := l.slots[events.FieldPrice].columns; len(columns) == 1 && columns[0] >= 0 {
		return headingCurrency(l.header.names[columns[0]])
	}
	return ""
}

// hasBarePrices reports whether the file has prices, and nothing beside them gives their currency.
func (r *reader) hasBarePrices() bool {
	return r.slots[events.FieldPrice].columns != nil && r.hasPrices && r.pricesIn == "" && !r.slots[currencySlot].given()
}

// settleCurrency applies what the headings say of a row's currency.
func (r *reader) settleCurrency(e *events.Event, line int) bool {
	switch {
	case e.Type == events.Position && e.Quantity.Sign() == 0 && r.amountsInPlansMoney:
		e.Currency = "" // the custodian has converted it
	case e.Price.Given() && e.Currency == "" && r.pricesIn != "":
		return r.set(e, currencySlot, table.Cell{Text: r.pricesIn}, line)
	}
	return true
}

// isSecurity reports whether a row is a holding or a price, whatever words for a total its name has.
func (l *layout) isSecurity(row *table.Row) bool {
	security := l.slots[events.FieldSecurity].cell(row).Text
	if security == "" {
		return false
	}
	return l.slots[events.FieldPrice].cell(row).Text != "" || l.slots[events.FieldQuantity].cell(row).Text != "" && saysTotal(security) == noLabel
}

// addMarketData is [reader.add] for market data, of which only positions add up.
func (r *reader) addMarketData(e *events.Event, line int) int {
	isPosition := e.Type == events.Position
	empty := e.Quantity.Sign() == 0 && e.Amount.Sign() == 0 && (isPosition || e.Price.Sign() == 0 && e.Rate.Sign() == 0)
	if r.keys.SkipZero && empty {
		return -1
	}
	if r.keys.Sum && isPosition {
		if at, known := r.sumLots(e); known {
			return at
		}
	}
	return r.append(e, line)
}

// sumLots adds a position to an earlier one that differs only in its size, and returns that one's index.
func (r *reader) sumLots(e *events.Event) (at int, known bool) {
	kind := *e
	kind.Amount = events.Money{}
	if e.Quantity.Given() {
		kind.Quantity = one
	}
	at, known = r.summed[kind]
	if !known {
		r.summed[kind] = r.batch.Len()
		return at, false
	}
	r.addTo(at, e)
	if sum := &r.batch.Events[at]; e.Quantity.Given() {
		sum.Quantity = sum.Quantity.Add(e.Quantity)
	}
	return at, true
}

// postCustodianTotal posts the total of a fund's positions as its market value, which a strike holds against them.
func (r *reader) postCustodianTotal(c *statedTotal) {
	r.batch.Expand()
	above, _ := slices.BinarySearch(r.batch.Lines[:r.rowsRead], c.line)
	at := max(above-1, 0)
	ofFund := func(e events.Event) bool { return e.Fund == c.fund }
	if c.fund != "" && !ofFund(r.batch.Events[at]) {
		at = slices.IndexFunc(r.batch.Events, ofFund)
	}
	if at < 0 || c.figure >= len(r.figures) || r.figures[c.figure].field != events.FieldAmount {
		return
	}
	position := &r.batch.Events[at]
	if whole := r.tallies.of(scope{c.figure, position.Fund}).all; c.stated.Sub(whole.sum).Abs().Cmp(r.allow) > 0 {
		return // it is of a part of the fund, or of several funds
	}
	total := events.Event{Type: events.MarketValue, Date: position.Date, Fund: position.Fund, Amount: events.Money(c.stated)}
	if r.keys.FlipSign {
		total.Amount = total.Amount.Neg()
	}
	if !slices.Contains(r.batch.Events[r.rowsRead:], total) {
		r.append(&total, c.line)
	}
}

// postsCustodianTotal reports whether the file is one of positions, whose totals the map posts.
func (r *reader) postsCustodianTotal() bool {
	return r.postsTotal() && r.batch.Len() > 0 && r.batch.At(0).Type == events.Position
}
