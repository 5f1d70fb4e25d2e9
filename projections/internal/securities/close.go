package securities

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// closedDatesKept is how many closed dates' positions and prices a book keeps. The second
// takes the place of the first if that is reversed.
const closedDatesKept = 2

// sparePrices is how many prices a book keeps for a fund that has no positions yet, and whose
// history may still be loaded. Beyond that, such a fund would make every day slower.
const sparePrices = 100_000

// Close notes that a fund is struck, and forgets what no open day can need any more.
func (b *Book) Close(fund events.FundID, day events.Date) {
	holder := b.Holder(fund)
	if holder == nil || day <= holder.Closed {
		return
	}
	portfolios := holder.UpTo(day)
	for i := max(len(holder.UpTo(holder.Closed+1))-1, 0); i < len(portfolios); i++ {
		b.noteUse(&portfolios[i], day)
	}
	holder.Closed = day
	holder.forget()
	if len(b.Days) > 0 {
		b.forgetQuotes(b.horizon())
	}
}

// noteUse records which prices and rates the valuations of a portfolio may have used, up to a day.
func (b *Book) noteUse(portfolio *Portfolio, day events.Date) {
	for i := range portfolio.Positions.Items {
		position := &portfolio.Positions.Items[i]
		currency := position.Currency
		switch {
		case position.Quantity.Sign() == 0:
		case position.Price.Given() && portfolio.Date == day: // its own price won, so that day's others are not late
		default:
			series := b.Prices.edit(position.Security)
			series.UsedTo = max(series.UsedTo, day)
			if quote := series.Latest(day, ""); quote != nil && quote.Currency != currency {
				b.noteRateUse(quote.Currency, day)
			}
		}
		b.noteRateUse(currency, day)
	}
}

func (b *Book) noteRateUse(currency string, day events.Date) {
	if whole, _ := events.WholeCurrency(cmp.Or(currency, b.Currency)); whole != b.Currency {
		series := b.Rates.edit(whole)
		series.UsedTo = max(series.UsedTo, day)
	}
}

// forget drops the portfolios before those that are kept.
func (h *Holder) forget() {
	dropped := len(h.UpTo(h.Closed)) - closedDatesKept
	if dropped <= 0 {
		return
	}
	first := &h.Portfolios[dropped]
	var older []OlderPrice
	if len(h.OlderPrices) > 0 || slices.ContainsFunc(h.Portfolios[:dropped], hasOwnPrices) {
		prices := h.ownPricesOn(first.Date)
		for _, position := range first.Standing() {
			if quote, found := prices.latest(position, 0); found && quote.Date < first.Date {
				older = append(older, OlderPrice{position.Security, quote})
			}
		}
	}
	h.OlderPrices = older
	h.KnownFrom = first.Date
	clear(h.Portfolios[:dropped])
	h.Portfolios = h.Portfolios[dropped:]
}

func hasOwnPrices(p Portfolio) bool {
	return slices.ContainsFunc(p.Positions.Items, func(position Position) bool { return position.Price.Given() })
}

// horizon returns the last day that is closed in every fund for which prices are kept.
func (b *Book) horizon() events.Date {
	ofAll, ofHolders := events.MaxDate, events.MaxDate
	for i := range b.Holders {
		holder := &b.Holders[i]
		ofAll = min(ofAll, holder.Closed)
		if len(holder.Portfolios) > 0 {
			ofHolders = min(ofHolders, holder.Closed)
		}
	}
	if ofHolders == ofAll || ofHolders == events.MaxDate {
		return ofAll
	}
	spare := 0
	for i := range b.Prices.Series {
		spare += b.Prices.Series[i].before(ofHolders) - b.Prices.Series[i].before(ofAll+1)
	}
	if spare > sparePrices {
		return ofHolders
	}
	return ofAll
}

func (b *Book) forgetQuotes(horizon events.Date) {
	closed, _ := slices.BinarySearch(b.Days, horizon+1)
	if closed == 0 {
		return
	}
	b.Days = b.Days[closed:]
	for _, table := range [...]*Table{&b.Prices, &b.Rates} {
		table.own()
		for i := range table.Series {
			table.Series[i].forget(horizon)
		}
	}
}

func (s *Series) forget(horizon events.Date) {
	quotes := s.Quotes.Items
	first := s.before(horizon + 1)
	for range closedDatesKept {
		if first > 0 {
			first = s.before(quotes[first-1].Date)
		}
	}
	if first > 0 {
		s.KnownFrom = quotes[first].Date
		s.Quotes = sharedlist.List[Quote]{Items: quotes[first:]}
	}
}
