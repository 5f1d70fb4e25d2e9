// Package whatif feeds the actuary's calculations from the books. [Extract] describes
// the members of each benefit fund, and [Rerun] runs the log again under other terms.
// Neither changes the state that it is given.
package whatif

import (
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/restate"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Rerun returns the books that this log would have made under each of some other plans.
//
// Each takes the real events, with every mistake corrected. What the market did, what was paid and what an actuary
// stated are resized, in step with its own assets, pensions and liability.
func Rerun(s *books.State, q *study.Rerun) ([]*books.State, error) {
	if s.AsOf != 0 {
		return nil, errors.New("projections: books as of a past date cannot be run again")
	}
	s, log, err := restate.TrueLog(s, q.Log)
	if err != nil {
		return nil, err
	}
	r := &rerun{Rerun: q, actual: books.New(0).Fold(), sizes: map[sizeKey][]sized{}, markets: map[events.FundID]*market{}}
	r.actual.Observer.Resize = r.onActualFigure
	q.Levels = map[events.FundID][]study.Level{}
	for i := range q.Plans {
		t := &alternativeBooks{
			Fold:    books.New(0).Fold(),
			final:   s.Plan,
			plan:    &q.Plans[i],
			recosts: map[events.FundID]bool{},
			targets: map[events.Seq]*events.Record{},
		}
		t.Observer.Resize = r.resize
		r.alternatives = append(r.alternatives, t)
	}
	r.targets = map[events.Seq]*events.Record{}
	err = s.EachRecord(log, func(record *events.Record) error {
		r.targets[record.Target] = nil
		return nil
	})
	if err == nil {
		err = s.EachRecord(log, r.take)
	}
	var states []*books.State
	for _, t := range r.alternatives {
		states = append(states, t.State())
	}
	return states, err
}

type rerun struct {
	*study.Rerun
	actual       *books.Fold
	alternatives []*alternativeBooks
	targets      map[events.Seq]*events.Record // has a key for each event that is reversed
	sizes        map[sizeKey][]sized           // of the strike in hand
	markets      map[events.FundID]*market
}

type sizeKey struct {
	fund events.FundID
	seq  events.Seq
}

// A sized is a real figure, and what it went in step with.
type sized struct{ figure, base precise.Real }

// A market follows a fund's time-weighted return.
type market struct {
	study.Level
	income precise.Real // since the last price
}

func (m *market) move(change precise.Real) {
	m.Price = m.Price.Mul(precise.One.Add(change))
	m.Total = m.Total.Mul(precise.One.Add(change).Add(m.income))
	m.income = precise.Real{}
}

func (r *rerun) market(f *books.Fund) *market {
	if r.markets[f.Terms.ID] == nil {
		r.markets[f.Terms.ID] = &market{Level: study.Level{Date: f.Terms.Start - 1, Price: precise.One, Total: precise.One}}
		r.Levels[f.Terms.ID] = []study.Level{r.markets[f.Terms.ID].Level}
	}
	return r.markets[f.Terms.ID]
}

func (r *rerun) onActualFigure(p *books.Period, e *books.Entry, figure, base precise.Real) precise.Real {
	key := sizeKey{p.Terms.ID, e.Seq}
	r.sizes[key] = append(r.sizes[key], sized{figure, base})
	m := r.market(p.Fund)
	switch {
	case base.Sign() <= 0:
	case e.Effect == books.Earns:
		m.income = m.income.Add(figure.Quo(base))
	case e.Effect == books.MovesMarket || e.Effect == books.SetsMarketValue:
		m.move(figure.Quo(base))
	}
	return figure
}

func (r *rerun) resize(p *books.Period, e *books.Entry, figure, base precise.Real) precise.Real {
	actual := r.sizes[sizeKey{p.Terms.ID, e.Seq}]
	if at := slices.IndexFunc(actual, func(s sized) bool { return s.base.Cmp(base) == 0 }); at >= 0 {
		return actual[at].figure
	}
	if len(actual) == 0 {
		return figure
	}
	last := actual[len(actual)-1]
	if last.base.Sign() <= 0 {
		return last.figure
	}
	return last.figure.Mul(precise.Max(base, precise.Real{})).Quo(last.base)
}

func (r *rerun) take(record *events.Record) error {
	_, reversed := r.targets[record.Seq]
	if reversed {
		r.targets[record.Seq] = new(*record)
	}
	for i, t := range r.alternatives { // before the real books move
		if record.Type != events.Strike {
			if err := t.take(record, &r.actual.Books, reversed); err != nil {
				return &study.Failure{Plan: i, Date: record.Date, Err: err}
			}
		}
	}
	err := r.actual.Apply(record, r.targets[record.Target])
	if err != nil || record.Type != events.Strike {
		return err
	}
	f := r.actual.Books.Fund(record.Fund)
	m := r.market(f)
	m.move(precise.Real{})
	m.Date = record.Date
	r.Levels[f.Terms.ID] = append(r.Levels[f.Terms.ID], m.Level)
	for i, t := range r.alternatives {
		if err := t.strike(record, f, m.Level); err != nil {
			return &study.Failure{Plan: i, Date: record.Date, Err: err}
		}
	}
	clear(r.sizes)
	return nil
}
