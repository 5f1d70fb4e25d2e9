package restate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// TrueLog returns the plan's true history as a log with no mistakes in it, and the books that
// it gives. Market figures are what the true books earned. A log that has no corrections is
// returned as it is.
func TrueLog(s *books.State, log Records) (*books.State, Records, error) {
	if !s.HasCorrections {
		return s, log, nil
	}
	r := newRestater(s)
	earned := map[events.Seq]events.Money{}
	var valued []events.Record // one for each day that positions gave a market value
	r.onMarket = func(p *books.Period, e *books.Entry, change events.Money) {
		if !p.Today.FromPositions {
			earned[e.Seq] = change
			return
		}
		valued = append(valued, events.Record{Event: events.Event{Type: events.MarketChange, Date: p.Today.Date, Fund: p.Terms.ID, Amount: change}})
	}
	if err := r.rerun(log); err != nil {
		return nil, nil, err
	}
	w := &trueLog{restater: r, plan: *s.Plan, terms: map[events.FundID]*books.Terms{}}
	var filed []events.Record
	err := s.EachRecord(log, func(record *events.Record) error {
		_, reversed := r.reversals[record.Seq]
		switch {
		case reversed:
		case record.Type.Has(events.AboutMember):
			filed = append(filed, events.Record{Event: record.Event, Seq: record.Seq})
		case truehistory.Counts(record):
			filed = append(filed, w.trueRecord(record, earned))
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	w.write(append(filed, valued...))
	return w.fold()
}

type trueLog struct {
	*restater
	plan    events.Plan
	terms   map[events.FundID]*books.Terms
	records []events.Record
}

func (w *trueLog) trueRecord(record *events.Record, earned map[events.Seq]events.Money) events.Record {
	posted := record.Dealing().Posted()
	e, filled := w.actual.Fill(&posted)
	truth := events.Record{Seq: record.Seq, Event: *e, Filled: filled}
	if e.Fund == "" && e.Allocation == "" {
		truth.Allocation = record.Allocation
	}
	for _, leg := range w.truth.Legs(record) {
		truth.Date = max(truth.Date, w.truth.DayOf(record.Seq, &leg))
	}
	if change, closed := earned[record.Seq]; closed {
		truth.Amount = change
		if truth.Type == events.MarketValue {
			truth.Type = events.MarketChange
		}
	} else if truth.Type == events.MarketValue { // it was replaced, or is open and has the gap in it
		truth.Type = events.MarketChange
		truth.Amount = events.Money{}.Show(0)
	}
	return truth
}

// write puts the facts about members first, and every other event before the first strike that
// closes its date. Terms change just before the first strike that has them.
func (w *trueLog) write(filed []events.Record) {
	w.plan.Funds = slices.Clone(w.plan.Funds)
	var strikes []truehistory.Strike
	for i, f := range w.actual.Funds {
		w.setTerms(f.TermsOn(f.Terms.Start))
		for at := range f.Strikes.Items {
			strikes = append(strikes, truehistory.Strike{ClosedPeriod: &f.Strikes.Items[at], Fund: w.truth.Books.Funds[i]})
		}
	}
	w.addTerms(events.MinDate)
	slices.SortFunc(strikes, func(a, b truehistory.Strike) int { return cmp.Compare(a.Seq, b.Seq) })
	slices.SortStableFunc(filed, func(a, b events.Record) int { return cmp.Compare(filingDate(&a), filingDate(&b)) })
	var batch, first events.Seq
	for _, strike := range strikes {
		w.amend(strike.Terms, strike.Date)
		for ; len(filed) > 0 && filingDate(&filed[0]) <= strike.Date; filed = filed[1:] {
			w.add(filed[0])
		}
		id := strike.Terms.ID
		w.add(events.Record{
			Event:     events.Event{Type: events.Strike, Date: strike.Date, Fund: id},
			UnitValue: strike.Fund.StrikesFrom(strike.Date)[0].UnitValue,
		})
		last := &w.records[len(w.records)-1]
		if strike.Batch != batch {
			batch = strike.Batch
			first = last.Seq
		}
		last.First = first
	}
	for _, f := range w.actual.Funds {
		w.amend(f.Terms, f.Closed)
	}
	for _, record := range filed {
		w.add(record)
	}
}

func filingDate(record *events.Record) events.Date {
	switch {
	case record.Type.Has(events.AboutMember):
		return 0
	case books.IsValuedEarlier(&record.Event): // a split notes its units on the day after
		return record.ValuedOn + 1
	default:
		return record.Date
	}
}

func (w *trueLog) amend(t *books.Terms, date events.Date) {
	if w.terms[t.ID] != t {
		w.setTerms(t)
		w.addTerms(max(date, t.Start))
	}
}

func (w *trueLog) setTerms(t *books.Terms) {
	w.terms[t.ID] = t
	w.plan.Funds[slices.IndexFunc(w.plan.Funds, func(f events.Fund) bool { return f.ID == t.ID })] = t.Fund
	t.LendTo(&w.plan)
}

func (w *trueLog) addTerms(date events.Date) {
	plan := w.plan
	plan.Funds = slices.Clone(plan.Funds)
	w.add(events.Record{Event: events.Event{Type: events.Terms, Date: date, Plan: &plan}})
}

func (w *trueLog) add(record events.Record) {
	record.Seq = events.Seq(len(w.records) + 1)
	record.Rules = books.RulesVersion
	w.records = append(w.records, record)
}

// fold works the unit values out once more, since the log's own must be what its events give.
func (w *trueLog) fold() (*books.State, Records, error) {
	fold := books.New(0).Fold()
	for i := range w.records {
		record := &w.records[i]
		if record.Type == events.Strike {
			p, err := fold.Books.Fund(record.Fund).Fork().Walk(record.Date, fold.Books.Members.View, 0, nil)
			if err != nil {
				return nil, nil, err
			}
			value, err := p.Strike(record.Seq)
			if err != nil {
				return nil, nil, err
			}
			record.UnitValue = value.UnitValue
		}
		if err := fold.Apply(record, nil); err != nil {
			return nil, nil, fmt.Errorf("the corrected history on %v: %w", record.Date, err)
		}
	}
	return fold.State(), func(yield func(*events.Record, error) bool) {
		for i := range w.records {
			if !yield(&w.records[i], nil) {
				return
			}
		}
	}, nil
}
