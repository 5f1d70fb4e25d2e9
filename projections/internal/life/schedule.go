package life

import (
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Forever is past every payment.
const Forever = 2 * events.MaxAge * Year

// A Schedule splits the reserve of some benefits by the time at which it will be paid. The
// basis adds each term to it while valuing the benefit, so its parts add up to the reserve.
// The pay days must divide a year evenly.
type Schedule struct {
	basis   *Basis
	horizon Time
	due     map[Time]precise.Real

	// Lives of the same age, counted in pay periods, are added up first. That keeps a large
	// fund quick.
	weights map[stream]precise.Real
	streams []stream // in order of arrival
}

// A stream is a run of payments, a gap apart, that starts at a time. Each is weighted by
// the column D at the age then reached. With no columns the payments are certain, and age
// is the time at which they end.
type stream struct {
	columns        *columns
	age, time, gap Time
}

// A Due is the present value of the payments that are expected at one time.
type Due struct {
	Time  Time
	Value precise.Real
}

// Schedule returns an empty schedule, for the payments before a horizon.
func (b *Basis) Schedule(horizon Time) *Schedule {
	return &Schedule{basis: b, horizon: horizon, due: map[Time]precise.Real{}, weights: map[stream]precise.Real{}}
}

// Add adds a benefit of the given size. None of its payments may be overdue.
func (s *Schedule) Add(benefit Benefit, size precise.Real) error {
	_, err := s.basis.reserve(benefit, tally{s, size})
	return err
}

// Dues returns the schedule in order of time. Call it once.
func (s *Schedule) Dues() (dues []Due) {
	s.basis.mutex.Lock()
	defer s.basis.mutex.Unlock()
	var grids []*grid
	for _, from := range s.streams {
		if from.columns == nil {
			for t := from.time; t < min(from.age, s.horizon); t += from.gap {
				s.pay(t, s.weights[from].Mul(s.basis.discount(int64(t), 1)))
			}
			continue
		}
		at := slices.IndexFunc(grids, func(g *grid) bool { return g.gap == from.gap && g.first == from.time%from.gap })
		if at < 0 {
			at = len(grids)
			grids = append(grids, &grid{first: from.time % from.gap, gap: from.gap})
		}
		grids[at].add(from, s.weights[from], s.horizon)
	}
	for _, g := range grids {
		var value, slope precise.Real
		for t := g.first; t < min(g.end, s.horizon); t += g.gap {
			value = value.Add(slope).Add(g.at(t).jump)
			slope = slope.Add(g.at(t).bend)
			s.pay(t, value)
		}
	}
	for _, t := range slices.Sorted(maps.Keys(s.due)) {
		dues = append(dues, Due{t, s.due[t]})
	}
	return dues
}

// A grid adds up streams with the same pay days. Each is straight between
// birthdays, so it is enough to note where it starts and where it bends.
type grid struct {
	first, gap Time
	changes    []change // by pay day
	end        Time     // of the last stream
}

type change struct{ jump, bend precise.Real }

func (g *grid) at(t Time) *change {
	g.changes = append(g.changes, make([]change, max(int(t/g.gap)+1-len(g.changes), 0))...)
	return &g.changes[t/g.gap]
}

func (g *grid) add(from stream, weight precise.Real, horizon Time) {
	c := from.columns
	step := weight.Mul(precise.Int(int64(g.gap)))
	end := from.time + Time(c.first+len(c.d))*Year - from.age
	if from.time >= min(end, horizon) {
		return
	}
	start := g.at(from.time)
	g.end = max(g.end, end)
	start.jump = start.jump.Add(weight.Mul(c.between(c.d, from.age)))
	var slope precise.Real
	for whole, t := int(from.age/Year), from.time; t <= min(end, horizon); whole++ {
		birthday := g.at(t)
		was := slope
		slope = c.of(c.d, whole+1).Sub(c.of(c.d, whole)).Mul(step)
		birthday.bend = birthday.bend.Add(slope.Sub(was))
		t = from.time + Time(whole+1)*Year - from.age
	}
}

func (s *Schedule) pay(t Time, value precise.Real) {
	if t < s.horizon && value.Sign() != 0 {
		s.due[t] = s.due[t].Add(value)
	}
}

func (s *Schedule) weigh(from stream, weight precise.Real) {
	if weight.Sign() == 0 {
		return
	}
	sum, known := s.weights[from]
	s.weights[from] = sum.Add(weight)
	if !known {
		s.streams = append(s.streams, from)
	}
}

// A tally adds the terms of a valuation to a schedule, each times a weight. With no
// schedule it adds nothing, so that one piece of code serves both uses.
type tally struct {
	*Schedule
	weight precise.Real
}

func (t tally) times(factor precise.Real) tally {
	if t.Schedule != nil {
		t.weight = t.weight.Mul(factor)
	}
	return t
}

// annuity returns the value of a's payments, less the first few, while some lives last.
func (t tally) annuity(c *columns, now Time, a Annuity, skipped int) precise.Real {
	if t.Schedule != nil {
		// D is a straight line between two instalments of age, so a life is a mix of those two.
		gap := Year / Time(a.PerYear)
		first := a.First + gap*Time(skipped)
		past := (now + first) % gap
		each := t.weight.Quo(c.between(c.d, now).Mul(precise.Int(int64(gap))))
		t.weigh(stream{c, now + first - past, first, gap}, each.Mul(precise.Int(int64(gap-past))))
		t.weigh(stream{c, now + first - past + gap, first, gap}, each.Mul(precise.Int(int64(past))))
	}
	return c.annuity(now, now+a.First, skipped, a.PerYear)
}

func (t tally) certain(a Annuity) {
	if t.Schedule != nil {
		gap := Year / Time(a.PerYear)
		first := a.First + gap*Time(a.Skipped)
		t.weigh(stream{nil, first + gap*Time(a.Certain), first, gap}, t.weight)
	}
}

// insurance takes each year's deaths to be paid at its middle.
func (t tally) insurance(c *columns, now, term Time) {
	for from := Time(0); t.Schedule != nil && from < min(term, t.horizon); from += Year {
		t.pay(from+Year/2, t.weight.Mul(c.insurance(now, from, min(from+Year, term))))
	}
}

// Growth returns (1 + i)ᵗ, which turns a [Due] into the payments themselves.
func (b *Basis) Growth(t Time) precise.Real {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return precise.One.Quo(b.discount(int64(t), 1))
}

// ByYear adds dues up by the whole years from now.
func ByYear(dues []Due) (years []precise.Real) {
	for _, due := range dues {
		year := int(due.Time / Year)
		years = append(years, make([]precise.Real, max(year+1-len(years), 0))...)
		years[year] = years[year].Add(due.Value)
	}
	return years
}

// Years returns a time in years.
func (t Time) Years() precise.Real { return precise.Int(int64(t)).Quo(precise.Int(int64(Year))) }
