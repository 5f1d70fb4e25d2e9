package projections

import (
	"errors"
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Rerun returns the books that this log would have made under each of some other plans, for
// fundledger's own comparisons. Its types are internal, so it is no part of the Go API.
//
// A twin takes the real events. What the market did, what was paid and what an actuary
// stated are resized, in step with its own assets, pensions and liability.
func (s *State) Rerun(q *study.Rerun) ([]*State, error) {
	if s.asOf != 0 {
		return nil, errors.New("projections: books as of a past date cannot be run again")
	}
	r := &rerun{Rerun: q, actual: New(0).Fold(), sizes: map[sizeKey][]sized{}, markets: map[events.FundID]*market{}}
	r.actual.witness.resize = r.hear
	q.Levels = map[events.FundID][]study.Level{}
	for i := range q.Plans {
		t := &twin{
			Fold:    New(0).Fold(),
			final:   s.plan,
			plan:    &q.Plans[i],
			recosts: map[events.FundID]bool{},
			targets: map[events.Seq]*events.Record{},
		}
		t.witness.resize, r.twins = r.resize, append(r.twins, t)
	}
	r.targets = map[events.Seq]*events.Record{}
	err := s.each(q.Log, func(record *events.Record) error {
		r.targets[record.Target] = nil
		return nil
	})
	if err == nil {
		err = s.each(q.Log, r.take)
	}
	var books []*State
	for _, t := range r.twins {
		books = append(books, t.State())
	}
	return books, err
}

type rerun struct {
	*study.Rerun
	actual  *Fold
	twins   []*twin
	targets map[events.Seq]*events.Record // has a key for each event that is reversed
	sizes   map[sizeKey][]sized           // of the strike in hand
	markets map[events.FundID]*market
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

func (r *rerun) market(f *fund) *market {
	if r.markets[f.terms.ID] == nil {
		r.markets[f.terms.ID] = &market{Level: study.Level{Date: f.terms.Start - 1, Price: precise.One, Total: precise.One}}
		r.Levels[f.terms.ID] = []study.Level{r.markets[f.terms.ID].Level}
	}
	return r.markets[f.terms.ID]
}

func (r *rerun) hear(p *period, e *entry, figure, base precise.Real) precise.Real {
	key := sizeKey{p.terms.ID, e.seq}
	r.sizes[key] = append(r.sizes[key], sized{figure, base})
	m := r.market(p.fund)
	switch {
	case base.Sign() <= 0:
	case e.effect == earns:
		m.income = m.income.Add(figure.Quo(base))
	case e.effect == movesMarket || e.effect == setsMarketValue:
		m.move(figure.Quo(base))
	}
	return figure
}

func (r *rerun) resize(p *period, e *entry, figure, base precise.Real) precise.Real {
	heard := r.sizes[sizeKey{p.terms.ID, e.seq}]
	if at := slices.IndexFunc(heard, func(s sized) bool { return s.base.Cmp(base) == 0 }); at >= 0 {
		return heard[at].figure
	}
	if len(heard) == 0 {
		return figure
	}
	last := heard[len(heard)-1]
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
	for i, t := range r.twins { // before the real books move
		if record.Type != events.Strike {
			if err := t.take(record, &r.actual.state, reversed); err != nil {
				return &study.Failure{Plan: i, Date: record.Date, Err: err}
			}
		}
	}
	err := r.actual.Apply(record, r.targets[record.Target])
	if err != nil || record.Type != events.Strike {
		return err
	}
	f := r.actual.state.fund(record.Fund)
	m := r.market(f)
	m.move(precise.Real{})
	m.Date = record.Date
	r.Levels[f.terms.ID] = append(r.Levels[f.terms.ID], m.Level)
	for i, t := range r.twins {
		if err := t.strike(record, f, m.Level); err != nil {
			return &study.Failure{Plan: i, Date: record.Date, Err: err}
		}
	}
	clear(r.sizes)
	return nil
}

// A twin is the books under another plan.
type twin struct {
	*Fold
	final, plan *events.Plan
	recosts     map[events.FundID]bool // costs that were given are for another basis
	targets     map[events.Seq]*events.Record
}

// amend follows the ledger's own terms, except where the other plan differs from the latest of them.
func (t *twin) amend(record *events.Record) {
	plan := *record.Plan
	plan.Funds = slices.Clone(plan.Funds)
	rebased := !reflect.DeepEqual(t.plan.Basis, t.final.Basis)
	for _, own := range t.final.Funds {
		other, given := t.plan.Fund(own.ID)
		t.recosts[own.ID] = t.plan.Basis != nil && own.Method != events.Accumulation && given && (rebased || other.Hurdle.Cmp(own.Hurdle) != 0)
		if rebased || t.recosts[own.ID] {
			plan.Basis = t.plan.Basis
		}
		at := slices.IndexFunc(plan.Funds, func(f events.Fund) bool { return f.ID == own.ID })
		if at >= 0 && given && !sameTerms(own, other) {
			plan.Funds[at] = other
		}
	}
	t.state.amend(&plan)
	for _, f := range t.state.funds {
		if t.recosts[f.terms.ID] && len(f.open) == 0 && f.closed < f.terms.Start {
			f.open.day(f.terms.Start).entries.add(entry{seq: record.Seq, effect: setsLiability, member: nobody})
		}
	}
}

func (t *twin) take(given *events.Record, actual *State, reversed bool) error {
	if given.Type == events.Terms {
		t.state.size++
		t.amend(given)
		return nil
	}
	record := *given
	f := t.state.fund(record.Fund)
	switch {
	case f == nil:
	case record.Type == events.Accrual:
		t.accrue(&record, f.terms, actual.fund(record.Fund).terms)
	case record.Type == events.Valuation:
		t.value(&record, f, actual.fund(record.Fund))
	case record.Type == events.LumpSum && record.Units.Given():
		m := t.state.members.position(record.Member)
		books, err := actual.view(actual.fund(record.Fund))
		if err == nil && books.ownUnits(m).Cmp(record.Units) == 0 {
			record.Units = events.Units{} // all of them, however many the twin has
		}
	}
	if reversed {
		t.targets[record.Seq] = new(record)
	}
	return t.Apply(&record, t.targets[record.Target])
}

func (t *twin) accrue(r *events.Record, other, own *terms) {
	formula := other.AccrualAmount.Given() || other.AccrualRate.Given() && r.Pay.Given()
	if formula && r.Filled.With(events.FieldAmount) == r.Filled && r.Amount.Sign() > 0 && other.earned(r.Pay).Cmp(own.earned(r.Pay)) != 0 {
		earned := other.earned(r.Pay)
		if r.Cost.Given() {
			r.Cost = scaled(r.Cost, precise.Of(earned).Quo(precise.Of(r.Amount)), other.moneyPlaces)
		}
		r.Amount = earned
	}
	if t.recosts[r.Fund] {
		r.Cost = events.Money{}
	}
}

func (t *twin) value(r *events.Record, f, actual *fund) {
	e := (entry{effect: setsLiability, amount: r.Amount, units: r.Units})
	switch {
	case t.recosts[r.Fund] && r.Date >= f.closed:
		r.Amount = events.Money{}
		r.Units = events.Units{}
	case r.Date <= f.closed && !e.appraises(): // it is booked as it comes, and by no walk
		own, ownValue := actual.liabilityOn(r.Date)
		other, value := f.liabilityOn(r.Date)
		if own.Sign() > 0 && (other.Cmp(own) != 0 || value.Cmp(ownValue) != 0) {
			r.Amount = f.terms.money(valued(&e, ownValue).Mul(other).Quo(own))
			r.Units = events.Units{}
		}
	}
}

func (t *twin) strike(record *events.Record, actual *fund, level study.Level) error {
	s := &t.state
	s.size++
	p, err := s.fund(record.Fund).walk(record.Date, s.members.census, 0, &t.witness)
	if err != nil {
		return err
	}
	if p.terms.InitialIndex.Given() && !actual.terms.InitialIndex.Given() { // the fund's own return stands in for an index
		if p.terms.Return == events.Indexed {
			level.Price = level.Total
		}
		p.today.index = scaled(p.terms.InitialIndex, level.Price, events.MaxIndexPlaces)
	}
	_, err = p.strike(record.Seq)
	if err == nil {
		_, err = s.dispatch(p, record.First)
	}
	return err
}
