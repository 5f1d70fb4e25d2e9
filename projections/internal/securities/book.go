// Package securities keeps what each fund holds and what securities and currencies are worth,
// and values the one at the other. It knows nothing of units or members.
//
// Start with [Book.Take], and then [Book.Value]. Every figure is filed under its own date, so
// a late one needs no rule of its own. A book forgets what no open day can need, and its size
// therefore follows the holdings and not the history.
package securities

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A Book is a plan's positions, prices, exchange rates and benchmark levels.
type Book struct {
	Currency    string // the plan's
	MoneyPlaces int

	Prices     Table // by security
	Rates      Table // by currency
	Benchmarks Table // by index; these are never forgotten
	Holders    []Holder

	// Days are the dates, in order, of the prices and rates that an open day may need.
	Days []events.Date
	// Changed is the last event that was taken or undone.
	Changed events.Seq
}

// Fork returns a book that can be changed without changing b.
func (b *Book) Fork() *Book {
	if b == nil {
		return new(Book)
	}
	forked := *b
	forked.Prices = b.Prices.fork()
	forked.Rates = b.Rates.fork()
	forked.Benchmarks = b.Benchmarks.fork()
	forked.Holders = slices.Clone(b.Holders)
	for i := range forked.Holders {
		forked.Holders[i].Portfolios = slices.Clone(forked.Holders[i].Portfolios)
	}
	return &forked
}

// Adopt takes a plan's currency, and adds its new funds.
func (b *Book) Adopt(plan *events.Plan) {
	b.Currency = plan.Currency
	b.MoneyPlaces = plan.MoneyPlaces
	for i := range plan.Funds {
		fund := &plan.Funds[i]
		if at, found := b.search(fund.ID); !found {
			b.Holders = slices.Insert(b.Holders, at, Holder{Fund: fund.ID, Closed: fund.Start - 1})
		}
	}
}

func (b *Book) search(fund events.FundID) (int, bool) {
	return slices.BinarySearchFunc(b.Holders, fund, func(h Holder, id events.FundID) int { return cmp.Compare(h.Fund, id) })
}

// Holder returns a fund's positions, or nil if the plan has no such fund.
func (b *Book) Holder(fund events.FundID) *Holder {
	if at, found := b.search(fund); found {
		return &b.Holders[at]
	}
	return nil
}

// HasPositions reports whether a fund has any. A nil book has none.
func (b *Book) HasPositions(fund events.FundID) bool {
	if b == nil {
		return false
	}
	holder := b.Holder(fund)
	return holder != nil && len(holder.Portfolios) > 0
}

// tableOf returns where a quote is kept, and under which name.
func (b *Book) tableOf(e *events.Event) (*Table, string) {
	switch e.Type {
	case events.FXRate:
		return &b.Rates, e.Currency
	case events.Benchmark:
		return &b.Benchmarks, e.Security
	default:
		return &b.Prices, e.Security
	}
}

// Take files an event that has the trait [events.MarketData]. A position's fund must be known.
func (b *Book) Take(seq events.Seq, e *events.Event) {
	b.Changed = seq
	if e.Type == events.Position {
		b.Holder(e.Fund).add(seq, e)
		return
	}
	table, name := b.tableOf(e)
	table.edit(name).add(quoteOf(seq, e))
	if at, found := slices.BinarySearch(b.Days, e.Date); !found && e.Type != events.Benchmark {
		b.Days = slices.Insert(slices.Clip(b.Days), at, e.Date)
	}
}

// Undo removes what an event filed.
func (b *Book) Undo(reversal, target events.Seq, e *events.Event) {
	b.Changed = reversal
	if e.Type == events.Position {
		b.Holder(e.Fund).remove(target, e.Date)
		return
	}
	table, name := b.tableOf(e)
	table.edit(name).remove(target)
}

// UsedTo returns the last day on which a closed valuation may have used a quote like the
// event's, or 0. One that is dated up to that day is late.
func (b *Book) UsedTo(e *events.Event) events.Date {
	table, name := b.tableOf(e)
	return table.Find(name).UsedTo
}

// Stands reports whether the book has an event's figure for that date already, from every source.
func (b *Book) Stands(e *events.Event) bool {
	table, name := b.tableOf(e)
	posted := quoteOf(0, e)
	quotes := table.Find(name).On(e.Date)
	differs := func(q Quote) bool { return !q.sameFigure(&posted) }
	return len(quotes) > 0 && !slices.ContainsFunc(quotes, differs)
}

func quoteOf(seq events.Seq, e *events.Event) Quote {
	quote := Quote{Seq: seq, Date: e.Date, Price: e.Price, Per: e.Per, Source: strings.Clone(e.Source)}
	switch e.Type {
	case events.FXRate:
		quote.Price = e.Rate
	case events.Benchmark:
		quote.Price = events.Decimal(e.Amount)
	default:
		quote.Currency = strings.Clone(e.Currency)
	}
	return quote
}

// Weight grows with the size of the book.
func (b *Book) Weight() int {
	weight := 4 * len(b.Prices.Series)
	for i := range b.Holders {
		if last := b.Holders[i].On(events.MaxDate); last != nil {
			weight += 4 * len(last.Positions.Items)
		}
	}
	return weight
}
