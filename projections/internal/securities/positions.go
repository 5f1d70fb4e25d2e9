package securities

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// A Position is one line of a custodian's report.
type Position struct {
	Seq      events.Seq
	Security string
	Currency string
	Quantity events.Decimal
	Price    events.Decimal
	Per      events.Decimal
	// Amount is the whole of a position with no quantity. Beside one, it is the custodian's own value.
	Amount events.Money
}

// IsAmount reports whether the position is a sum of money. Some reports give such a row a quantity of zero.
func (p *Position) IsAmount() bool {
	return !p.Quantity.Given() || p.Quantity.Sign() == 0 && p.Amount.Sign() != 0
}

// A Portfolio is all that a fund holds from a date.
type Portfolio struct {
	Date      events.Date
	Positions sharedlist.List[Position] // in log order
	// Reversed lists those that no longer stand. Removing each would make a whole file's reversal quadratic.
	Reversed sharedlist.List[events.Seq]
}

// Standing returns the last position of each security that has not been reversed.
func (p *Portfolio) Standing() []*Position {
	reversed := make(map[events.Seq]bool, len(p.Reversed.Items))
	for _, seq := range p.Reversed.Items {
		reversed[seq] = true
	}
	all := p.Positions.Items
	standing := make([]*Position, 0, len(all))
	places := make(map[string]int, len(all))
	for i := range all {
		if reversed[all[i].Seq] {
			continue
		}
		if at, listed := places[all[i].Security]; listed {
			standing[at] = &all[i]
			continue
		}
		places[all[i].Security] = len(standing)
		standing = append(standing, &all[i])
	}
	return standing
}

// A Holder is a fund with its portfolios.
type Holder struct {
	Fund       events.FundID
	Closed     events.Date
	Portfolios []Portfolio // by date

	KnownFrom events.Date // earlier portfolios are forgotten
	// OlderPrices came with those, for securities that the first portfolio holds with no price of its own.
	OlderPrices []OlderPrice
}

// An OlderPrice is the last price that a security's positions gave.
type OlderPrice struct {
	Security string
	Quote
}

func (h *Holder) search(day events.Date) (int, bool) {
	return slices.BinarySearchFunc(h.Portfolios, day, func(p Portfolio, day events.Date) int { return cmp.Compare(p.Date, day) })
}

// UpTo returns the portfolios dated up to a day. The last is the one in force.
func (h *Holder) UpTo(day events.Date) []Portfolio {
	end, _ := h.search(day + 1)
	return h.Portfolios[:end]
}

// On returns the portfolio in force on a day, or nil.
func (h *Holder) On(day events.Date) *Portfolio {
	if known := h.UpTo(day); len(known) > 0 {
		return &known[len(known)-1]
	}
	return nil
}

func (h *Holder) add(seq events.Seq, e *events.Event) {
	if e.Date < h.KnownFrom {
		return // the rest of that portfolio is forgotten, and only a restatement needs it
	}
	at, found := h.search(e.Date)
	if !found {
		h.Portfolios = slices.Insert(h.Portfolios, at, Portfolio{Date: e.Date})
	}
	h.Portfolios[at].Positions.Add(Position{
		Seq:      seq,
		Security: strings.Clone(e.Security),
		Currency: strings.Clone(e.Currency),
		Quantity: e.Quantity,
		Price:    e.Price,
		Per:      e.Per,
		Amount:   e.Amount,
	})
}

func (h *Holder) remove(seq events.Seq, date events.Date) {
	at, found := h.search(date)
	if !found {
		h.OlderPrices = slices.DeleteFunc(slices.Clone(h.OlderPrices), func(p OlderPrice) bool { return p.Seq == seq })
		return
	}
	portfolio := &h.Portfolios[at]
	portfolio.Reversed.Add(seq)
	if len(portfolio.Reversed.Items) >= len(portfolio.Positions.Items) {
		h.Portfolios = slices.Delete(h.Portfolios, at, at+1)
	}
}

// ownPrices finds the prices that came with a fund's positions. Such a price serves on later
// days too, for as long as the fund goes on holding the security.
type ownPrices struct {
	holder     *Holder
	portfolios []Portfolio
	earlier    map[events.Date]map[string]*Position // filled as needed
	older      map[string]*Quote
}

func (h *Holder) ownPricesOn(day events.Date) *ownPrices {
	return &ownPrices{holder: h, portfolios: h.UpTo(day), earlier: map[events.Date]map[string]*Position{}}
}

// latest returns the last own price of a position in force, if it is dated on or after a day.
func (o *ownPrices) latest(position *Position, notBefore events.Date) (Quote, bool) {
	for at := len(o.portfolios) - 1; o.portfolios[at].Date >= notBefore; at-- {
		if position.Price.Given() {
			return Quote{Seq: position.Seq, Date: o.portfolios[at].Date, Own: true, Price: position.Price, Per: position.Per, Currency: position.Currency}, true
		}
		if o.portfolios[at].Date == notBefore {
			break
		}
		if at == 0 {
			return o.forgotten(position.Security, notBefore)
		}
		if o.portfolios[at-1].Date < notBefore {
			break
		}
		position = o.find(&o.portfolios[at-1], position.Security)
		if position == nil {
			break
		}
	}
	return Quote{}, false
}

func (o *ownPrices) find(portfolio *Portfolio, security string) *Position {
	if o.earlier[portfolio.Date] == nil {
		bySecurity := map[string]*Position{}
		for _, position := range portfolio.Standing() {
			bySecurity[position.Security] = position
		}
		o.earlier[portfolio.Date] = bySecurity
	}
	return o.earlier[portfolio.Date][security]
}

func (o *ownPrices) forgotten(security string, notBefore events.Date) (Quote, bool) {
	if o.older == nil {
		o.older = map[string]*Quote{}
		for i := range o.holder.OlderPrices {
			o.older[o.holder.OlderPrices[i].Security] = &o.holder.OlderPrices[i].Quote
		}
	}
	if quote := o.older[security]; quote != nil && quote.Date >= notBefore {
		return *quote, true
	}
	return Quote{}, false
}
