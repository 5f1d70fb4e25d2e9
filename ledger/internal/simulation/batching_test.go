package simulation

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
)

// A period is the events up to a strike of every fund. The last has no strike.
type period struct {
	rows, strike []events.Event
	first, last  events.Date
}

func (g *generator) periods(plan events.Plan) []period {
	periods := make([]period, g.between(2, 6))
	first := firstDay
	for i := range periods {
		p := &periods[i]
		p.first = first
		p.last = first + events.Date(pick(g, 0, 2, 30, 90, 400))
		for _, f := range plan.Funds {
			for range g.between(0, 10) {
				p.rows = append(p.rows, g.event(f, g.dayOf(p)))
			}
			p.rows = append(p.rows, g.prices(f, p.last)...)
		}
		first = p.last + 1
		if i < len(periods)-1 {
			p.strike = []events.Event{{Type: events.Strike, Date: p.last}}
		}
	}
	return periods
}

func (g *generator) dayOf(p *period) events.Date {
	return p.last - events.Date(g.between(0, int(p.last-p.first)))
}

// shuffled keeps the order only where the rules give it a meaning: among one
// day's sales, and among its rival prices and valuations.
func (g *generator) shuffled(rows []events.Event) []events.Event {
	rivals := func(e events.Event) string {
		switch {
		case e.Type == events.MarketValue || e.Type == events.Index || e.Type == events.Valuation:
			return fmt.Sprint(e.Type, e.Fund, e.Date)
		case e.Type == events.Disbursement || e.Type == events.BenefitPayment || e.Type == events.Contribution && e.Amount.Sign() < 0:
			return fmt.Sprint("sale", e.Fund, e.Date)
		default:
			return e.Ref
		}
	}
	queues := map[string][]events.Event{}
	for _, e := range rows {
		queues[rivals(e)] = append(queues[rivals(e)], e)
	}
	shuffled := rapid.Permutation(rows).Draw(g.t, "order")
	for i, e := range shuffled {
		key := rivals(e)
		shuffled[i] = queues[key][0]
		queues[key] = queues[key][1:]
	}
	return shuffled
}

// cut makes batches of rows, in their order.
func (g *generator) cut(rows []events.Event) (batches [][]events.Event) {
	for len(rows) > 0 {
		size := min(pick(g, 7, 1, 3, 25), len(rows))
		batches = append(batches, rows[:size])
		rows = rows[size:]
	}
	return batches
}

func inOrder(periods []period) (rows []events.Event) {
	for _, p := range periods {
		rows = slices.Concat(rows, p.rows, p.strike)
	}
	return rows
}

// sameDigest posts one history as a single batch to the projections, and as the
// given batches to the books under test. A nil batch is a restart.
func sameDigest(arrange func(*generator, events.Plan, []period) [][]events.Event) func(*rapid.T, opener) {
	return func(t *rapid.T, open opener) {
		g := &generator{t: t}
		plan := g.plan()
		opening := g.enrolments()
		for _, f := range plan.Funds {
			opening = append(opening, g.openings(f)...)
		}
		periods := g.periods(plan)

		whole := openPure(t, plan)
		_, err := whole.post(events.Batch{Events: slices.Concat(opening, inOrder(periods))})
		must(t, err)
		want, err := whole.present().Digest()
		must(t, err)

		b := open(t, plan)
		for _, rows := range append([][]events.Event{opening}, arrange(g, plan, periods)...) {
			if rows == nil {
				b.restart()
				continue
			}
			_, err := b.post(events.Batch{Events: rows, Late: "a mistake"})
			must(t, err)
		}
		got, err := b.present().Digest()
		must(t, err)
		if got != want {
			t.Fatalf("the digests differ:\n%s\nand as one batch:\n%s", reports(t, b.present(), ""), reports(t, whole.present(), ""))
		}
		m := newModel(t)
		m.take(b.records(1), b.present())
		m.check(b.present())
	}
}

func TestBatchingLeavesTheDigest(t *testing.T) {
	check(t, 10, sameDigest(func(g *generator, _ events.Plan, periods []period) [][]events.Event {
		return g.cut(inOrder(periods))
	}))
}

func TestRestartLeavesTheDigest(t *testing.T) {
	check(t, 6, sameDigest(func(g *generator, _ events.Plan, periods []period) [][]events.Event {
		batches := g.cut(inOrder(periods))
		for range g.between(1, 3) {
			batches = slices.Insert(batches, g.between(0, len(batches)), nil)
		}
		return batches
	}))
}

func TestShuffledOpenPeriodLeavesTheDigest(t *testing.T) {
	check(t, 10, sameDigest(func(g *generator, _ events.Plan, periods []period) (batches [][]events.Event) {
		if g.oneIn(2) { // every event comes before the first strike
			var rows, strikes []events.Event
			for _, p := range periods {
				rows = append(rows, p.rows...)
				strikes = append(strikes, p.strike...)
			}
			return slices.Concat(g.cut(g.shuffled(rows)), g.cut(strikes))
		}
		for _, p := range periods {
			batches = append(batches, g.cut(slices.Concat(g.shuffled(p.rows), p.strike))...)
		}
		return batches
	}))
}

// A mistake may be late, so long as it is reversed before the next strike.
func TestMistakeReversedWhileOpenLeavesTheDigest(t *testing.T) {
	check(t, 6, sameDigest(func(g *generator, plan events.Plan, periods []period) (batches [][]events.Event) {
		for _, p := range periods {
			for range g.between(1, 4) {
				day := g.dayOf(&period{first: pick(g, p.first, firstDay), last: p.last})
				mistake := g.event(pick(g, plan.Funds...), day)
				at := g.between(0, len(p.rows))
				p.rows = slices.Insert(slices.Clone(p.rows), at, mistake)
				p.rows = slices.Insert(p.rows, g.between(at+1, len(p.rows)), g.reversal(mistake))
			}
			batches = append(batches, g.cut(slices.Concat(p.rows, p.strike))...)
		}
		return batches
	}))
}
