package proof

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A custodian holds one fund's real money, in cents. It knows nothing of the books: it is told
// what moves, and earns the story's returns on whatever it has.
type custodian struct {
	flows  []flow
	priced events.Date // when it last gave a market value

	feesToSettle int64 // of a fund that settles them monthly
}

// A flow is money that arrives at the start of a day. Idle money is held but not invested.
type flow struct {
	day   events.Date
	cents int64
	idle  bool
}

func (c *custodian) invest(day events.Date, cents int64) {
	c.flows = append(c.flows, flow{day: day, cents: cents})
}

func (c *custodian) holdIdle(day events.Date, cents int64) {
	c.flows = append(c.flows, flow{day: day, cents: cents, idle: true})
}

// take has money arrive on one day, and be invested from another.
func (c *custodian) take(arrives, invested events.Date, cents int64) {
	c.holdIdle(arrives, cents)
	c.holdIdle(invested, -cents)
	c.invest(invested, cents)
}

// earn returns a period's dividend, its gain and the total at its end. A savings fund earns
// on its last day, and a benefit fund evenly, which is how each measures its return.
func (c *custodian) earn(p *price, end events.Date, savings bool) (dividend, gain, total int64) {
	first := max(c.priced+1, firstDay)
	var centDays int64
	for _, f := range c.flows {
		if f.day > end {
			continue
		}
		total += f.cents
		switch {
		case f.idle:
		case savings:
			centDays += f.cents * int64(end-first+1)
		default:
			centDays += f.cents * int64(end-max(f.day, first)+1)
		}
	}
	atWork := centDays / int64(end-first+1)
	dividend = atWork * p.dividend / 10_000
	gain = atWork * p.growth / 10_000
	c.invest(end+1, dividend+gain)
	c.priced = end
	return dividend, gain, total + dividend + gain
}

func cents(amount events.Money) int64 {
	whole, err := strconv.ParseInt(strings.Replace(amount.Show(2).String(), ".", "", 1), 10, 64)
	if err != nil {
		panic(err)
	}
	return whole
}

func money(cents int64) events.Money {
	size := max(cents, -cents)
	amount, _ := events.ParseMoney(fmt.Sprintf("%d.%02d", size/100, size%100))
	if cents < 0 {
		return amount.Neg()
	}
	return amount
}

// isOrder reports whether an event's money moves when a strike deals it.
func (d *design) isOrder(e *events.Event) bool {
	switch e.Type {
	case events.Contribution, events.Disbursement, events.BenefitPayment, events.MemberFee, events.Repayment:
		return e.Member != "" && (e.Fund == "" || d.accumulates(e.Fund))
	default:
		return e.Type == events.Purchase || isTransfer(e)
	}
}

func isTransfer(e *events.Event) bool { return e.ToFund != "" || e.Type == events.Rebalance }

// cashOf returns the money that an event with an amount brings to its fund's custodian.
func (d *design) cashOf(e *events.Event) int64 {
	if e.Type == events.Opening && e.Member != "" { // it is a balance, and the assets have a row of their own
		return 0
	}
	switch e.Type {
	case events.Opening, events.Contribution, events.Adjustment, events.Correction, events.Purchase, events.Repayment:
		return cents(e.Amount)
	case events.Disbursement, events.BenefitPayment, events.LumpSum:
		return -cents(e.Amount)
	default:
		return d.cashOfClaim(e)
	}
}

func (d *design) cashOfClaim(e *events.Event) int64 {
	switch {
	case d.accumulates(e.Fund): // what it owes is kept outside it
		return 0
	case e.Type == events.Recovery:
		return cents(e.Amount)
	case e.Type == events.DeathBenefit, e.Type == events.SetOff:
		return -cents(e.Amount)
	default:
		return 0
	}
}

// arrival returns the day on which an order's money comes, if that is not when it deals.
func (d *design) arrival(e *events.Event) events.Date {
	if e.CashDate == 0 && buysSavings(e) && d.has(e.Fund, "market_value_includes_orders") {
		return e.Date
	}
	return e.CashDate
}
