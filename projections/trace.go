package projections

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Movement is one change to a fund's assets, units or liability. A fund's
// movements add up to its books exactly.
type Movement struct {
	Date   events.Date // on which it took effect
	Fund   events.FundID
	Member events.MemberID
	Kind   MovementKind
	Seq    events.Seq // of the event behind it, if there is one

	Units     events.Units
	UnitValue events.UnitValue // at which it dealt, or else the one in force
	Assets    events.Money
	Liability events.Money // none in an accumulation fund

	// Expected, on an Interest movement, is what the assets would have earned at the hurdle rate.
	Expected events.Money
	// Custody, on a Closed movement, is what a market value of that day would say.
	Custody events.Money
}

// A MovementKind says what made a movement.
type MovementKind uint8

// The kinds of movement.
const (
	Posted     MovementKind = iota // an event, or the late reversal of one
	Dealt                          // an order, at a strike
	Fee                            // the fee that a strike deducts
	Reinvested                     // dividends, as units
	Died                           // a holding ends, or passes to a survivor
	Converted                      // units change to a pension of equal reserve
	Interest                       // the liability grows at the hurdle rate
	Indexed                        // and moves with the unit value
	Rebased                        // and with an amended basis
	Closed                         // nothing moves: a day ends, or a strike does
)

// A Trace asks a fold for its movements.
type Trace struct {
	Visit func(*Movement)
	// From is a day before which all interest is booked, so that a report can start there.
	From events.Date
}

// Trace has the fold show each movement of the periods that it closes. If it began from
// later books than the first, it shows each holding as one movement, and no movement
// for the assets or the liability.
func (f *Fold) Trace(trace Trace) {
	t := &tracer{Trace: trace, funds: map[events.FundID]*traced{}}
	f.witness.moved, f.witness.dayNext, f.witness.dayEnds = t.moved, t.approach, t.dayEnds
	for _, fund := range f.state.funds {
		p := &period{fund: fund, census: f.state.members.census, today: today{date: fund.closed}}
		t.of(p).liability.add(fund.terms, fund.liability)
		for m := range member(len(fund.holdings)) {
			t.moved(p, &move{kind: Posted, member: m})
		}
	}
}

// TraceOpen ends a trace with the movements of the open periods.
func (f *Fold) TraceOpen() error {
	s := &f.state
	for _, fund := range s.funds {
		books, err := s.viewAt(fund, s.viewDate(fund), &f.witness)
		if err != nil {
			return err
		}
		books.today.date = s.reportDate(fund)
		if books.today.date > fund.closed {
			books.approach(books.today.date)
			books.tellLiability(Interest, nil, precise.Real{})
		}
	}
	return nil
}

type tracer struct {
	Trace
	funds map[events.FundID]*traced
}

// traced is what a fund's movements have added up to.
type traced struct {
	holdings            []tracedHolding
	liability, expected runningTotal
	period              events.Date  // whose expected interest is
	earned              precise.Real // this much so far
	split               bool         // interest is booked up to From
}

type tracedHolding struct {
	holder member
	units  events.Units
}

// A runningTotal rounds the sum and not its parts, so that the parts add up.
type runningTotal struct {
	exact precise.Real
	shown events.Money
}

func (r *runningTotal) add(t *terms, change precise.Real) (part events.Money) {
	if change.Sign() == 0 {
		return part
	}
	r.exact = r.exact.Add(change)
	total := t.money(r.exact)
	part = total.Sub(r.shown)
	r.shown = total
	return part
}

func (t *tracer) of(p *period) *traced {
	if t.funds[p.terms.ID] == nil {
		t.funds[p.terms.ID] = new(traced)
	}
	return t.funds[p.terms.ID]
}

func (t *tracer) approach(p *period, day events.Date) {
	if f := t.of(p); !f.split && day >= t.From {
		f.split = true
		if t.From > p.owed.Start {
			t.moved(p, &move{kind: Interest, member: nobody, date: t.From - 1})
		}
	}
}

func (t *tracer) dayEnds(p *period) {
	custody := p.assets.Add(p.feesOwed)
	if p.terms.MarketValueIncludesOrders && !p.today.over {
		custody = custody.Add(p.waiting)
	}
	t.Visit(&Movement{
		Date:      p.today.date,
		Fund:      p.terms.ID,
		Kind:      Closed,
		UnitValue: p.value,
		Custody:   custody.Show(p.terms.moneyPlaces),
	})
}

func (t *tracer) moved(p *period, m *move) {
	f := t.of(p)
	shown := Movement{
		Date:      cmp.Or(m.date, p.today.date),
		Fund:      p.terms.ID,
		Member:    p.id(m.member),
		Kind:      m.kind,
		UnitValue: p.value,
		Assets:    m.amount,
	}
	if m.entry != nil {
		shown.Seq = m.entry.seq
	}
	if !p.terms.accumulates() {
		if m.kind == Interest {
			m.liability, shown.Expected = f.interest(p, shown.Date)
		}
		shown.Liability = f.liability.add(p.terms, m.liability)
	}
	if m.member != nobody {
		f.holdings = append(f.holdings, make([]tracedHolding, max(int(m.member)+1-len(f.holdings), 0))...)
		was := f.holdings[m.member]
		is := tracedHolding{p.holder(m.member), p.holding(m.member)}
		f.holdings[m.member] = is
		if was.holder != is.holder && was.units.Sign() != 0 {
			leaving := Movement{
				Date:      shown.Date,
				Fund:      shown.Fund,
				Member:    p.id(was.holder),
				Kind:      m.kind,
				Seq:       shown.Seq,
				UnitValue: p.value,
				Units:     was.units.Neg(),
			}
			t.show(p, &leaving)
			was.units = events.Units{}
		}
		shown.Units = is.units.Sub(was.units)
		if shown.Units.Sign() != 0 {
			shown.Member = p.id(is.holder)
		}
	}
	t.show(p, &shown)
}

func (t *tracer) show(p *period, m *Movement) {
	if m.Units.Sign() == 0 && m.Assets.Sign() == 0 && m.Liability.Sign() == 0 && m.Expected.Sign() == 0 {
		return
	}
	places := p.terms.moneyPlaces
	m.Units = m.Units.Show(p.terms.UnitPlaces)
	m.Assets = m.Assets.Show(places)
	m.Liability = m.Liability.Show(places)
	t.Visit(m)
}

// interest returns what the liability and the assets have earned at the hurdle
// rate, up to the close of a day, since it was last asked.
func (f *traced) interest(p *period, day events.Date) (onLiability precise.Real, onAssets events.Money) {
	if f.period != p.cash.Start {
		f.period = p.cash.Start
		f.earned = precise.Real{}
	}
	earned := p.cash.Grown(p.terms.growth, day).Sub(p.cash.Posted())
	onAssets = f.expected.add(p.terms, earned.Sub(f.earned))
	f.earned = earned
	return p.owed.Grown(p.terms.growth, day).Sub(f.liability.exact), onAssets
}
