package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A rebalance has a leg in every savings fund. Each fund keeps its own share of what the member
// holds there, and sends every other fund its share. So the whole account ends in the right
// shares, though no fund knows what the others are worth, and whenever each of them strikes.

func checkRebalance(i *Inspection) {
	i.need(i.Event.Source == "", events.Malformed, events.FieldSource, "a rebalance moves every source; leave it empty, or post an exchange")
}

func rebalanceEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Sells, Pension: &PensionDetails{allocation: Clone(e.Allocation)}}
}

// IsRebalance reports whether an entry is one fund's leg of a rebalance.
func (e *Entry) IsRebalance() bool { return e.Pension != nil && e.Pension.allocation != "" }

// IsTransfer reports whether an entry sends money to another fund.
func (e *Entry) IsTransfer() bool { return e.Pension != nil && e.Pension.To != nil || e.IsRebalance() }

// latestRebalances returns each member's last rebalance among the sales. Any earlier one would be undone by it.
func (p *Period) latestRebalances() (latest map[membership.Index]*Entry) {
	for _, order := range p.Sales {
		if !order.IsRebalance() {
			continue
		}
		if latest == nil {
			latest = map[membership.Index]*Entry{}
		}
		latest[order.Member] = order
	}
	return latest
}

func (p *Period) rebalance(order *Entry) error {
	m := order.Member
	if died := p.Members.DiedBy(m, p.End); died != 0 && p.Holding(m).Sign() != 0 {
		p.lapse(order, refusef(events.AfterDeath, "member %s died on %v", p.Members.ID(m), died))
		return nil
	}
	targets := slices.DeleteFunc(order.Pension.allocation.Parts(), func(part events.Part) bool { return part.Fund == p.Terms.ID })
	shares := make([]events.Decimal, len(targets))
	for i, target := range targets {
		shares[i] = target.Share
	}
	units := p.Terms.ShareOf(p.Holding(m), sum(shares))
	paid, err := p.Terms.MoneyPaidOut(units, p.Value)
	if err != nil || units.Sign() == 0 {
		return err
	}
	paid = p.withinAssets(paid)
	moving := divideParts(p.partsSent(order, units, paid), paid, shares, p.Terms.MoneyPlaces)
	for i, sold := range Apportion(units, shares, p.Terms.UnitPlaces) {
		arrival := Entry{Seq: order.Seq, Effect: Buys, Member: m, Amount: moving[i].amount}
		arrival.Pension = &PensionDetails{Date: p.Today.Date, Beneficiary: membership.None, parts: moving[i].parts}
		p.depart(arrival, Deal{Seq: order.Seq, Kind: Sold, Units: sold, Amount: arrival.Amount, to: targets[i].Fund})
	}
	return p.bookDeal(order, Quote{Price: p.Value}, units.Neg(), paid.Neg())
}

// proceeds are the money that goes to one fund, and its sources if the plan has any.
type proceeds struct {
	amount events.Money
	parts  []MovingPart
}

// divideParts divides the proceeds of a sale among funds, source by source.
func divideParts(parts []MovingPart, paid events.Money, shares []events.Decimal, places int) []proceeds {
	divided := make([]proceeds, len(shares))
	if parts == nil {
		for i, amount := range Apportion(paid, shares, places) {
			divided[i].amount = amount
		}
	}
	for _, part := range parts {
		paidIn := Apportion(part.PaidIn, shares, places)
		drawn := Apportion(part.Drawn, shares, places)
		for i, amount := range Apportion(part.Amount, shares, places) {
			piece := part
			piece.Amount = Plain(amount)
			piece.PaidIn = Plain(paidIn[i])
			piece.Drawn = Plain(drawn[i])
			piece.Outright = Plain(proRata(part.Outright, amount, part.Amount, events.MaxPlaces))
			piece.DrawnWorth = Plain(proRata(part.DrawnWorth, amount, part.Amount, events.MaxPlaces))
			divided[i].amount = divided[i].amount.Add(amount)
			divided[i].parts = append(divided[i].parts, piece)
		}
	}
	return divided
}
