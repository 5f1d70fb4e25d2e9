package admit

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// takeStrike strikes the row's fund, or every fund that has started. Each fund's
// strike is stored as an event of its own.
func (a *admitter) takeStrike(r *row) {
	date := r.event().Date
	ref := r.event().Ref
	var closed *books.Fund
	answered := false
	for _, f := range a.books.Funds {
		if r.event().Fund != "" && r.event().Fund != f.Terms.ID || date < f.Terms.Start {
			continue
		}
		published := f.StrikesFrom(date)
		switch {
		case a.broken[f]:
			answered = true
		case len(published) == 0:
			event := *r.event()
			event.Fund = f.Terms.ID
			event.Ref = ref
			ref = "" // a ref belongs to one event
			answered = true
			a.strikeFund(&row{own: &event, index: r.index}, f)
		case published[0].Date != date:
			closed = f
		case published[0].Seq < a.first:
			a.Values = append(a.Values, published[0].Value)
			a.Skipped++
			answered = true
			if a.Batch.Len() == 1 {
				a.note(books.Notice{
					Kind:    books.AlreadyStruck,
					Fund:    f.Terms.ID,
					Date:    date,
					Message: "already struck; the published value stands",
				})
			}
		default:
			a.Skipped++
			answered = true
		}
	}
	switch {
	case answered:
	case closed != nil:
		a.refuse(r, books.FaultAt(r.event(), events.Closed, events.FieldDate,
			"fund %s is closed to %v and was not struck on this day; strike a later date", closed.Terms.ID, closed.Closed))
	default:
		a.refuse(r, books.FaultAt(r.event(), events.NotStarted, events.FieldDate, "no fund has started; strike a later date"))
	}
}

func (a *admitter) strikeFund(r *row, f *books.Fund) {
	id := f.Terms.ID
	date := r.event().Date
	a.begun[fundDay{id, date}] = true
	a.strikeHeldFunds(f, date)
	a.checkUnitsNeeded(f)
	if lacksValuationFor(f, f.Terms.Hurdle) {
		a.refuse(r, events.Faultf(events.NoValuation, "",
			"fund %s has a new hurdle rate; post a valuation at that rate, dated %v", id, f.Closed+1))
	}
	checked := a.numberChecks(r, f)
	a.number(r)
	opening := f.Totals
	feesOwed := f.FeesOwed
	p, err := f.Walk(date, a.books.Members.View, a.first, nil)
	if err != nil {
		a.fail(r, f, err)
		return
	}
	if !a.takeFindings(r, p) {
		return
	}
	previous := p.Value
	p.Problems = nil
	p.Costed = 0
	const cure = "or strike with --fund %[1]s --force REASON"
	unpriced := (p.Assets.Sign() != 0 || p.Portfolio != nil && p.Portfolio.Total.Sign() != 0) && !p.Today.Priced
	switch {
	case !unpriced || r.event().Force != "":
	case p.Portfolio != nil:
		a.refuse(r, events.Faultf(events.NoMarketValue, "", "fund %s has no market value dated %v, and no positions or prices of that day; post them, "+cure, id, date))
	default:
		a.refuse(r, events.Faultf(events.NoMarketValue, "", "fund %s has no market value dated %v; post one, "+cure, id, date))
	}
	checks := a.checksOf(p, opening, feesOwed.Sub(p.FeesOwed))
	a.judge(r, checks)
	own := []events.Check{outcome(events.NoMarketValue, unpriced, "the day had no positions, prices or market value")}
	warnOfWaitingCash(p)
	warnOfUnownedAssets(p)
	value, err := p.Strike(r.seq)
	if !a.takeFindings(r, p) {
		return
	}
	if err != nil {
		a.fail(r, f, err)
		return
	}
	if f.Terms.Method == events.Pooled && value.Liability.Sign() < 0 && value.Units.Sign() > 0 && a.books.Rules > 1 && r.event().Force == "" {
		a.refuse(r, events.Faultf(events.NoValuation, "",
			"fund %s has units but no liability, so it cannot find its unit value; post a valuation or the openings' cost, "+cure, id))
	}
	move, past := pastTolerance(f.Terms, previous, value.UnitValue)
	if past && r.event().Force == "" {
		a.refuse(r, events.Faultf(events.PastTolerance, "",
			"fund %s would move %s on %v, from %v to %v, past its tolerance of %s; check the market value, "+cure,
			id, percent(move), date, previous, value.UnitValue, percent(precise.Of(f.Terms.Tolerance))))
	}
	if f.Terms.Tolerance.Given() {
		own = append(own, outcome(events.PastTolerance, past, "the unit value moved "+percent(move)))
	}
	if checked != nil {
		checked.extra = &extras{checks: checks.record(own)}
	}
	r.extra = &extras{value: &value.UnitValue}
	a.books.Securities.Close(id, date)
	a.Values = append(a.Values, value)
	a.note(p.Notices...)
	a.send(r, p)
	if a.books.AtMilestone() {
		a.Milestones = append(a.Milestones, a.books.Snapshot())
	}
}

// outcome is how a check ended that was either passed or forced.
func outcome(check events.Code, failed bool, why string) events.Check {
	if failed {
		return events.Check{Name: check, Result: events.Overridden, Message: why}
	}
	return events.Check{Name: check, Result: events.Passed}
}

// send passes on a strike's transfers, and corrects the rows of the strikes that they join.
func (a *admitter) send(r *row, from *books.Period) {
	joined, err := a.books.SendTransfers(from, a.first)
	if err != nil {
		a.fail(r, from.Fund, err)
	}
	for _, p := range joined {
		row := p.StrikesFrom(p.End)[0].Value
		for i := len(a.Values) - 1; i >= 0 && a.Values[i].Date == row.Date; i-- {
			if a.Values[i].Seq == row.Seq {
				a.Values[i] = row
			}
		}
		a.note(p.Notices...)
		a.refuseNew(p.Problems)
	}
}

func pastTolerance(t *books.Terms, from, to events.UnitValue) (move precise.Real, past bool) {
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
func warnOfWaitingCash(p *books.Period) {
	if p.Terms.MarketValueIncludesOrders || !p.Terms.Accumulates() || p.Waiting.Sign() <= 0 || p.Today.MarketValue == nil {
		return
	}
	gap := precise.Of(p.Today.Gain.Sub(p.Waiting).Abs())
	if gap.Mul(precise.Int(10)).Cmp(precise.Of(p.Waiting)) <= 0 {
		p.Notify(books.CountedTwice, nil, "the day's gain of %v is close to the %v waiting to buy units, which may be counted twice; "+
			"if market values include that cash, set market_value_includes_orders",
			p.Today.Gain.Show(p.Terms.MoneyPlaces), p.Waiting.Show(p.Terms.MoneyPlaces))
	}
}

// warnOfUnownedAssets notices that the first buyer into an empty fund is about to be given what
// is left in it. Less than one of the currency is only the rounding of earlier sales.
func warnOfUnownedAssets(p *books.Period) {
	if left := p.Unowned(); len(p.Purchases) > 0 && left.Cmp(events.Money(books.Whole)) >= 0 {
		p.Notify(books.Unowned, nil, "the fund has assets of %v and no units, so the next strike will give them to today's buyers; "+
			"before then, pay them out with a disbursement, or post the opening units that are missing", left.Show(p.Terms.MoneyPlaces))
	}
}
