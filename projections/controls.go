package projections

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// takeStrike strikes the row's fund, or every fund that has started. Each fund's
// strike is stored as an event of its own.
func (a *admitter) takeStrike(r *row) {
	date := r.event.Date
	ref := r.event.Ref
	var closed *fund
	answered := false
	for _, f := range a.books.funds {
		if r.event.Fund != "" && r.event.Fund != f.terms.ID || date < f.terms.Start {
			continue
		}
		published := f.strikesFrom(date)
		switch {
		case a.broken[f]:
			answered = true
		case len(published) == 0:
			event := *r.event
			event.Fund = f.terms.ID
			event.Ref = ref
			ref = ""
			answered = true // a ref belongs to one event
			a.strikeFund(&row{event: &event, index: r.index}, f)
		case published[0].Date != date:
			closed = f
		case published[0].Seq < a.first:
			a.Values = append(a.Values, published[0].Value)
			a.Skipped = a.Skipped + 1
			answered = true
			if len(a.Events) == 1 {
				a.note(Notice{
					Kind:    AlreadyStruck,
					Fund:    f.terms.ID,
					Date:    date,
					member:  nobody,
					Message: "already struck; the published value stands",
				})
			}
		default:
			a.Skipped = a.Skipped + 1
			answered = true
		}
	}
	switch {
	case answered:
	case closed != nil:
		a.refuse(r, faultAt(r.event, events.Closed, events.FieldDate,
			"fund %s is closed to %v and was not struck on this day; strike a later date", closed.terms.ID, closed.closed))
	default:
		a.refuse(r, faultAt(r.event, events.NotStarted, events.FieldDate, "no fund has started; strike a later date"))
	}
}

func (a *admitter) strikeFund(r *row, f *fund) {
	id := f.terms.ID
	date := r.event.Date
	previous := f.value
	a.checkClaims(f)
	if f.lacksValuationFor(f.terms.Hurdle) {
		a.refuse(r, events.Faultf(events.NoValuation, "",
			"fund %s has a new hurdle rate; post a valuation at that rate, dated %v", id, f.closed+1))
	}
	a.number(r)
	p, err := f.walk(date, a.books.members.census, a.first, nil)
	if err != nil {
		a.fail(r, f, err)
		return
	}
	if !a.hear(r, p) {
		return
	}
	p.problems = nil
	p.costed = 0
	const cure = "or strike with --fund %[1]s --force REASON"
	if p.assets.Sign() != 0 && !p.today.priced && r.event.Force == "" {
		a.refuse(r, events.Faultf(events.NoMarketValue, "", "fund %s has no market value dated %v; post one, "+cure, id, date))
	}
	p.warnOfWaitingCash()
	value, err := p.strike(r.seq)
	if !a.hear(r, p) {
		return
	}
	if err != nil {
		a.fail(r, f, err)
		return
	}
	if move, past := f.terms.pastTolerance(previous, value.UnitValue); past && r.event.Force == "" {
		a.refuse(r, events.Faultf(events.PastTolerance, "",
			"fund %s would move %s on %v, from %v to %v, past its tolerance of %s; check the market value, "+cure,
			id, percent(move), date, previous, value.UnitValue, percent(precise.Of(f.terms.Tolerance))))
	}
	r.value = &value.UnitValue
	a.Values = append(a.Values, value)
	a.note(p.notices...)
	a.send(r, p)
	if a.books.atMilestone() {
		a.Milestones = append(a.Milestones, a.books.Snapshot())
	}
}

// send passes on a strike's transfers, and corrects the rows of the strikes that they join.
func (a *admitter) send(r *row, from *period) {
	joined, err := a.books.dispatch(from, a.first)
	if err != nil {
		a.fail(r, from.fund, err)
	}
	for _, p := range joined {
		row := p.strikesFrom(p.end)[0].Value
		for i := len(a.Values) - 1; i >= 0 && a.Values[i].Date == row.Date; i-- {
			if a.Values[i].Seq == row.Seq {
				a.Values[i] = row
			}
		}
		a.note(p.notices...)
	}
}

func (t *terms) pastTolerance(from, to events.UnitValue) (move precise.Real, past bool) {
	if !t.Tolerance.Given() {
		return move, false
	}
	move = precise.Of(to.Sub(from)).Quo(precise.Of(from))
	return move, move.Abs().Cmp(precise.Of(t.Tolerance)) > 0
}

func percent(share precise.Real) string {
	rounded, err := share.Mul(precise.Int(100)).Round(4, events.HalfUp)
	if err != nil {
		return "beyond measure"
	}
	return fmt.Sprintf("%v%%", rounded.Show(0))
}

// warnOfWaitingCash notices a gain within a tenth of the money that is waiting
// to buy units. A custodian's total often includes that cash already.
func (p *period) warnOfWaitingCash() {
	if p.terms.MarketValueIncludesOrders || !p.terms.accumulates() || p.waiting.Sign() <= 0 || p.today.marketValue == nil {
		return
	}
	gap := precise.Of(p.today.gain.Sub(p.waiting).Abs())
	if gap.Mul(precise.Int(10)).Cmp(precise.Of(p.waiting)) <= 0 {
		p.notify(CountedTwice, nil, "the day's gain of %v is close to the %v waiting to buy units, which may be counted twice; "+
			"if market values include that cash, set market_value_includes_orders",
			p.today.gain.Show(p.terms.moneyPlaces), p.waiting.Show(p.terms.moneyPlaces))
	}
}
