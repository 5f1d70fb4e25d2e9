package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// This file is part of the layout of a snapshot, so a change to it needs a higher layoutVersion.

func (c *coder) securities(b *securities.Book) {
	texts(c, &b.Currency)
	integer(c, &b.MoneyPlaces)
	integer(c, &b.Changed)
	list(c, &b.Days, func(day *events.Date) { integer(c, day) })
	for _, table := range [...]*securities.Table{&b.Prices, &b.Rates, &b.Benchmarks} {
		list(c, &table.Series, c.series)
		if c.reading {
			table.Reindex()
		}
	}
	list(c, &b.Holders, c.holder)
}

func (c *coder) series(s *securities.Series) {
	texts(c, &s.Name)
	integers(c, &s.KnownFrom, &s.UsedTo)
	list(c, &s.Quotes.Items, c.quote)
}

func (c *coder) quote(q *securities.Quote) {
	integer(c, &q.Seq)
	integer(c, &q.Date)
	c.flags(&q.Own)
	numbers(c, &q.Price, &q.Per)
	texts(c, &q.Currency, &q.Source)
}

func (c *coder) holder(h *securities.Holder) {
	texts(c, &h.Fund)
	integers(c, &h.Closed, &h.KnownFrom)
	list(c, &h.Portfolios, func(p *securities.Portfolio) {
		integer(c, &p.Date)
		list(c, &p.Positions.Items, c.position)
		list(c, &p.Reversed.Items, func(seq *events.Seq) { integer(c, seq) })
	})
	list(c, &h.OlderPrices, func(p *securities.OlderPrice) {
		texts(c, &p.Security)
		c.quote(&p.Quote)
	})
}

func (c *coder) position(p *securities.Position) {
	integer(c, &p.Seq)
	texts(c, &p.Security, &p.Currency)
	numbers(c, &p.Quantity, &p.Price, &p.Per)
	numbers(c, &p.Amount)
}

func (c *coder) feeBook(b *FeeBook) {
	numbers(c, &b.Gross, &b.Net, &b.Assets)
	integer(c, &b.MonthEnd)
	list(c, &b.Months, func(m *FeeMonth) {
		texts(c, &m.Name)
		numbers(c, &m.Accrued, &m.Charged)
	})
}

func (c *coder) feeAccrual(a *FeeAccrual) {
	integer(c, &a.Date)
	texts(c, &a.Fund)
	texts(c, &a.Fee)
	numbers(c, &a.Base, &a.Accrued, &a.Balance)
	numbers(c, &a.Rate)
	c.flags(&a.Charged)
}
