package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Charge is a fee on members' savings. It has one of PerHead, Rate and Total.
type Charge struct {
	Date    events.Date    `json:"date"`
	Fund    events.FundID  `json:"fund,omitzero"` // or else all the savings funds
	PerHead events.Money   `json:"per_head,omitzero"`
	Rate    events.Decimal `json:"rate,omitzero"`    // of each balance
	Total   events.Money   `json:"total,omitzero"`   // shared by balance
	ByHead  bool           `json:"by_head,omitzero"` // the total is shared equally instead
	Name    string         `json:"name,omitzero"`    // which tells two charges of one day apart
}

// MemberFees returns the events that make a charge, at the unit values in force. Each member's fee is taken
// from their funds in proportion, and is never more than they hold. Each event has a ref, so it is posted only once.
func (s *State) MemberFees(c Charge) ([]events.Event, error) {
	if err := s.checkCharge(&c); err != nil {
		return nil, err
	}
	accounts, err := s.savingsByMember(c.Fund)
	if err != nil {
		return nil, err
	}
	places := s.books.Plan.MoneyPlaces
	balances := make([]events.Money, len(accounts))
	for i, holdings := range accounts {
		for _, h := range holdings {
			balances[i] = balances[i].Add(h.Value)
		}
	}
	name := cmp.Or(c.Name, "fee")
	var fees []events.Event
	for i, fee := range c.eachFee(balances, places) {
		values := make([]events.Money, len(accounts[i]))
		for at, h := range accounts[i] {
			values[at] = h.Value
		}
		for at, amount := range books.Apportion(books.Lesser(fee, balances[i]), values, places) {
			h := &accounts[i][at]
			if amount.Sign() > 0 {
				ref := name + "/" + c.Date.String() + "/" + string(h.Fund) + "/" + string(h.Member)
				fees = append(fees, events.Event{Type: events.MemberFee, Date: c.Date, Fund: h.Fund, Member: h.Member, Amount: amount.Show(places), Ref: ref, Memo: name})
			}
		}
	}
	return fees, nil
}

func (s *State) checkCharge(c *Charge) error {
	list := events.Checklist{Code: events.Malformed}
	given := slices.DeleteFunc([]events.Decimal{events.Decimal(c.PerHead), c.Rate, events.Decimal(c.Total)}, func(n events.Decimal) bool { return !n.Given() })
	list.Need(c.Date != 0, "date", "missing; give the day of the charge")
	list.Need(len(given) == 1 && given[0].Sign() > 0, "per_head", "give one of a fee for each member, a rate or a total, above 0")
	list.Need(c.Rate.Cmp(books.Whole) < 0, "rate", "use less than 1; write a tenth of a percent as 0.001 or 0.1%%")
	list.Need(!c.ByHead || c.Total.Given(), "by_head", "only a total is shared by head; leave it out")
	list.Need(max(c.PerHead.Places(), c.Total.Places()) <= s.Plan().MoneyPlaces, "per_head", "has more decimal places than the plan's money; round it")
	f := s.books.Fund(c.Fund)
	list.Need(f == nil || f.Terms.Accumulates(), "fund", "is a benefit fund; only savings are charged")
	return events.Refuse(list.Faults...).Err()
}

// savingsByMember returns each living person's holdings of savings, by member and then fund.
func (s *State) savingsByMember(fund events.FundID) (accounts [][]Holding, err error) {
	holdings, err := s.Holdings(fund, "")
	holdings = slices.DeleteFunc(holdings, func(h Holding) bool {
		m := s.books.Members.Indexes[h.Member]
		return !s.books.Fund(h.Fund).Terms.Accumulates() || h.Value.Sign() == 0 || !s.isPerson(m) || s.books.Members.Person(m).Died != 0
	})
	slices.SortStableFunc(holdings, func(a, b Holding) int { return cmp.Compare(a.Member, b.Member) })
	for i, h := range holdings {
		if i == 0 || h.Member != holdings[i-1].Member {
			accounts = append(accounts, nil)
		}
		accounts[len(accounts)-1] = append(accounts[len(accounts)-1], h)
	}
	return accounts, err
}

func (c *Charge) eachFee(balances []events.Money, places int) []events.Money {
	switch {
	case c.PerHead.Given():
		return slices.Repeat([]events.Money{c.PerHead}, len(balances))
	case c.ByHead:
		return books.Apportion(c.Total, slices.Repeat([]events.Decimal{books.Whole}, len(balances)), places)
	case c.Total.Given():
		return books.Apportion(c.Total, balances, places)
	}
	fees := make([]events.Money, len(balances))
	for i, balance := range balances {
		fee, _ := precise.Of(balance).Mul(precise.Of(c.Rate)).Round(places, events.HalfUp) // less than the balance
		fees[i] = events.Money(fee)
	}
	return fees
}
