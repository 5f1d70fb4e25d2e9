package simulation

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A randomHistory is a history with late events, reversals, amendments, dry runs,
// refusals and restarts, checked after every step.
type randomHistory struct {
	*generator
	books books
	model *model

	standing  []events.Event // stored, and not yet reversed
	moments   []moment       // one for each accepted batch
	published []publication
	tally     map[string]int
}

// A moment is what was seen after a batch.
type moment struct {
	state    *projections.State
	seen     string
	asOf     events.Date
	seenAsOf string
}

// A publication is a strike, and what its fund then showed as of a closed day.
type publication struct {
	value projections.Value
	asOf  events.Date
	seen  string
}

func TestRandomHistories(t *testing.T) {
	tally := map[string]int{}
	check(t, 10, func(t *rapid.T, open opener) {
		g := &generator{t: t, unrestricted: true}
		plan := g.plan()
		w := &randomHistory{generator: g, books: open(t, plan), model: newModel(t), tally: tally}
		w.accept(1)
		w.post(events.Batch{Events: g.enrolments()})
		for _, f := range plan.Funds {
			if !g.oneIn(4) {
				w.post(events.Batch{Events: g.openings(f)})
			}
		}
		for range pick(g, 30, 15, 45) {
			pick(g, w.postRows, w.strike, w.reverse, w.mixed, w.amend, w.postRows, w.strike, w.books.restart)()
			same(t, "replay", reports(t, w.books.past(replay.View{}), ""), reports(t, w.books.present(), ""))
		}
		w.lookBack()
	})
	t.Log(tally)
	if !t.Failed() && !flagsGiven["rapid.checks"] {
		for _, event := range []string{"strike", "terms", "reversal", "late reversal", "late valuation", "late contribution", "late accrual", "late adjustment", "correction", "refused", "dry run"} {
			if tally[event] == 0 {
				t.Errorf("the generator no longer reaches a %s", event)
			}
		}
	}
}

func (w *randomHistory) anyFund() (events.Fund, events.Date) {
	f := pick(w.generator, w.books.present().Plan().Funds...)
	return f, w.model.funds[f.ID].closed
}

func (w *randomHistory) rows() (batch events.Batch) {
	for range w.between(1, 5) {
		f, closed := w.anyFund()
		e := w.event(f, max(f.Start, closed+1+events.Date(w.between(-20, 20))))
		if w.oneIn(15) {
			e = pick(w.generator, w.openings(f)...)
		}
		batch.Events = append(batch.Events, e)
	}
	if !w.oneIn(8) {
		batch.Late = "it came late"
	}
	return batch
}

func (w *randomHistory) strikeRows() []events.Event {
	f, closed := w.anyFund()
	strike := events.Event{Type: events.Strike, Date: closed + events.Date(pick(w.generator, 10, 1, 3, 40, 370)), Fund: f.ID}
	if w.oneIn(4) {
		var rows []events.Event
		for _, other := range w.books.present().Plan().Funds {
			if strike.Date > w.model.funds[other.ID].closed {
				rows = append(rows, w.prices(other, strike.Date)...)
			}
		}
		strike.Fund = ""
		return append(rows, strike)
	}
	rows := w.prices(f, strike.Date)
	if w.oneIn(2) {
		strike.Force = "checked"
		if w.oneIn(2) {
			rows = rows[1:] // no market value, so the cash must carry over
		}
	}
	return append(rows, strike)
}

func (w *randomHistory) reversals() (rows []events.Event) {
	if len(w.standing) > 0 {
		for range w.between(1, 2) {
			rows = append(rows, w.reversal(w.standing[len(w.standing)-1-w.between(0, len(w.standing)-1)]))
		}
	}
	return rows
}

func (w *randomHistory) postRows() { w.post(w.rows()) }
func (w *randomHistory) strike()   { w.post(events.Batch{Events: w.strikeRows()}) }
func (w *randomHistory) reverse()  { w.post(events.Batch{Events: w.reversals()}) }

func (w *randomHistory) mixed() {
	batch := w.rows()
	if w.oneIn(2) {
		batch.Events = append(batch.Events, w.reversal(batch.Events[0]))
	}
	batch.Events = rapid.Permutation(slices.Concat(batch.Events, w.reversals(), w.strikeRows())).Draw(w.t, "order")
	w.post(batch)
}

func (w *randomHistory) amend() {
	plan := w.books.present().Plan()
	f := &plan.Funds[w.between(0, len(plan.Funds)-1)]
	date := w.model.funds[f.ID].closed + 1
	hurdle := f.Hurdle
	if len(plan.Funds) < 4 && w.oneIn(4) {
		plan.Funds = append(plan.Funds, w.fund(len(plan.Funds), date))
	} else {
		w.options(f)
		if f.Hurdle.Cmp(hurdle) != 0 && !w.oneIn(4) {
			w.post(events.Batch{Events: []events.Event{w.valuation(*f, date)}})
		}
		f.ValuePlaces, f.UnitPlaces = min(f.ValuePlaces+w.between(0, 2), 12), min(f.UnitPlaces+w.between(0, 2), 12)
	}
	w.post(termsOn(date, plan))
}

func (w *randomHistory) post(batch events.Batch) {
	size := w.books.present().Size()
	before := w.moments[len(w.moments)-1].seen
	unchanged := func(by string) {
		w.tally[by]++
		now := w.books.present()
		stored := w.books.records(size + 1)
		if now.Size() != size || len(stored) > 0 {
			w.t.Fatalf("%s: the books went from %d events to %d, and %v were stored", by, size, now.Size(), stored)
		}
		same(w.t, by, reports(w.t, w.books.present(), ""), before)
	}
	var foretold string
	if w.oneIn(3) {
		foretold = fmt.Sprintln(w.books.dryRun(batch))
		unchanged("dry run")
		if w.oneIn(2) {
			return
		}
	}
	values, err := w.books.post(batch)
	w.t.Logf("posted %v: %v", batch.Events, err)
	if foretold != "" {
		same(w.t, "the outcome after a dry run", fmt.Sprintln(values, err), foretold)
	}
	if _, refused := errors.AsType[*events.Refusal](err); refused {
		unchanged("refused")
		return
	}
	must(w.t, err)
	w.accept(size + 1)
}

// accept checks the books after a batch, and remembers what they showed.
func (w *randomHistory) accept(first events.Seq) {
	state := w.books.present()
	records := w.books.records(first)
	w.model.take(records, state)
	w.model.check(state)
	for _, r := range records {
		if r.Late != "" {
			w.tally["late "+r.Type.String()]++
		} else {
			w.tally[r.Type.String()]++
		}
		if r.Type == events.Reversal {
			w.standing = slices.DeleteFunc(w.standing, func(e events.Event) bool { return e.Ref == r.Reverses })
		} else if r.Ref != "" {
			w.standing = append(w.standing, r.Event)
		}
	}
	values, err := state.Values("")
	must(w.t, err)
	for _, p := range w.published {
		if !slices.Contains(values, p.value) {
			w.t.Fatalf("%v was published, and is not among %v", p.value, values)
		}
	}
	for _, v := range values {
		if v.Seq >= first {
			asOf := v.Date - events.Date(w.between(0, 5))
			w.published = append(w.published, publication{v, asOf, reports(w.t, w.books.past(replay.View{AsOf: asOf}), v.Fund)})
		}
	}
	now := moment{state: state, seen: reports(w.t, state, "")}
	if w.oneIn(4) {
		_, closed := w.anyFund()
		now.asOf = closed + events.Date(w.between(-30, 30))
		now.seenAsOf = reports(w.t, w.books.past(replay.View{AsOf: now.asOf}), "")
	}
	w.moments = append(w.moments, now)
}

// lookBack checks that nothing since has changed what was seen at the time.
func (w *randomHistory) lookBack() {
	for i, m := range w.moments {
		same(w.t, "a state that was kept", reports(w.t, m.state, ""), m.seen)
		at := m.state.Size()
		if i+1 < len(w.moments) { // any point short of the next batch's end means this one
			at = max(at, w.moments[i+1].state.Size()-1-events.Seq(w.between(0, 3)))
		}
		same(w.t, fmt.Sprint("at ", at), reports(w.t, w.books.past(replay.View{At: at}), ""), m.seen)
		if m.asOf != 0 {
			same(w.t, fmt.Sprint("at ", at, " as of ", m.asOf), reports(w.t, w.books.past(replay.View{At: at, AsOf: m.asOf}), ""), m.seenAsOf)
		}
	}
	for _, p := range w.published {
		v := p.value
		same(w.t, fmt.Sprint("as of ", p.asOf), reports(w.t, w.books.past(replay.View{AsOf: p.asOf}), v.Fund), p.seen)
		state := w.books.past(replay.View{AsOf: v.Date})
		positions, err := state.Liabilities(v.Fund)
		must(w.t, err)
		same(w.t, "the position as of a strike", fmt.Sprint(positions[0].Liability, positions[0].Assets, positions[0].Open), fmt.Sprint(v.Liability, v.Assets, false))
		holdings, err := state.Holdings(v.Fund, "")
		must(w.t, err)
		total := zero
		for _, h := range holdings {
			total = add(total, exact(h.Units))
		}
		w.model.equal("sum of holdings", v, total, exact(v.Units))
	}
}
