package projections

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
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
	UnitValue events.UnitValue // at which it dealt or a pension was paid, or else the one in force
	Assets    events.Money
	Liability events.Money // none in an accumulation fund

	// HeldAs is the source whose units move, in a plan that names its sources.
	HeldAs string
	// Due is the pay day that a pension is for.
	Due events.Date
	// Expected, on an Interest movement, is what the assets would have earned at the hurdle rate.
	Expected events.Money
	// Custody, on a Closed movement, is what a market value of that day would say.
	Custody events.Money
}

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
	f.fold.Observer.OnMove = t.onMove
	f.fold.Observer.OnNextDay = t.onNextDay
	f.fold.Observer.OnDayEnd = t.onDayEnd
	for _, fund := range f.fold.Books.Funds {
		p := &books.Period{Fund: fund, Members: f.fold.Books.Members.View, Today: books.Today{Date: fund.Closed}}
		t.of(p).liability.add(fund.Terms, fund.Liability)
		for m := range membership.Index(len(fund.Holdings)) {
			t.onMove(p, &books.Move{Kind: Posted, Member: m})
		}
	}
}

// TraceOpen ends a trace with the movements of the open periods.
func (f *Fold) TraceOpen() error {
	s := &f.fold.Books
	for _, fund := range s.Funds {
		view, err := s.ViewAt(s.Present(fund), s.ViewDate(fund), &f.fold.Observer)
		if err != nil {
			return err
		}
		view.Today.Date = s.ReportDate(fund)
		if view.Today.Date > fund.Closed {
			view.EmitNextDay(view.Today.Date)
			view.EmitLiability(Interest, nil, precise.Real{})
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
	bySource            [][]events.Units // by source, then member
	liability, expected runningTotal
	period              events.Date  // whose expected interest is
	earned              precise.Real // this much so far
	split               bool         // interest is booked up to From
}

type tracedHolding struct {
	holder membership.Index
	units  events.Units
}

// A runningTotal rounds the sum and not its parts, so that the parts add up.
type runningTotal struct {
	exact precise.Real
	shown events.Money
}

func (r *runningTotal) add(t *books.Terms, change precise.Real) (part events.Money) {
	if change.Sign() == 0 {
		return part
	}
	r.exact = r.exact.Add(change)
	total := t.Money(r.exact)
	part = total.Sub(r.shown)
	r.shown = total
	return part
}

func (t *tracer) of(p *books.Period) *traced {
	if t.funds[p.Terms.ID] == nil {
		t.funds[p.Terms.ID] = new(traced)
	}
	return t.funds[p.Terms.ID]
}

func (t *tracer) onNextDay(p *books.Period, day events.Date) {
	if f := t.of(p); !f.split && day >= t.From {
		f.split = true
		if t.From > p.Owed.Start {
			t.onMove(p, &books.Move{Kind: Interest, Member: membership.None, Date: t.From - 1})
		}
	}
}

func (t *tracer) onDayEnd(p *books.Period) {
	custody := p.Assets.Add(p.FeesOwed).Add(p.CashAhead())
	if p.Terms.MarketValueIncludesOrders && !p.Today.Over {
		custody = custody.Add(p.Waiting)
	}
	t.Visit(&Movement{
		Date:      p.Today.Date,
		Fund:      p.Terms.ID,
		Kind:      Closed,
		UnitValue: p.Value,
		Custody:   custody.Show(p.Terms.MoneyPlaces),
	})
}

func (t *tracer) onMove(p *books.Period, m *books.Move) {
	f := t.of(p)
	shown := Movement{
		Date:      cmp.Or(m.Date, p.Today.Date),
		Fund:      p.Terms.ID,
		Member:    p.Members.ID(m.Member),
		Kind:      m.Kind,
		UnitValue: p.Value,
		Assets:    m.Amount,
	}
	if m.Entry != nil {
		shown.Seq = m.Entry.Seq
		shown.Due = m.Entry.PayDay()
	}
	if shown.Due != 0 {
		shown.UnitValue = p.PensionValueOn(shown.Due)
	}
	if !p.Terms.Accumulates() {
		if m.Kind == Interest {
			m.Liability, shown.Expected = f.interest(p, shown.Date)
		}
		shown.Liability = f.liability.add(p.Terms, m.Liability)
	}
	if m.Member != membership.None {
		f.holdings = append(f.holdings, make([]tracedHolding, max(int(m.Member)+1-len(f.holdings), 0))...)
		was := f.holdings[m.Member]
		is := tracedHolding{p.Holder(m.Member), p.Holding(m.Member)}
		f.holdings[m.Member] = is
		if was.holder != is.holder && was.units.Sign() != 0 {
			leaving := Movement{
				Date:      shown.Date,
				Fund:      shown.Fund,
				Member:    p.Members.ID(was.holder),
				Kind:      m.Kind,
				Seq:       shown.Seq,
				UnitValue: p.Value,
				Units:     was.units.Neg(),
			}
			t.show(p, &leaving)
			was.units = events.Units{}
		}
		shown.Units = is.units.Sub(was.units)
		if shown.Units.Sign() != 0 {
			shown.Member = p.Members.ID(is.holder)
		}
		if p.BySource() {
			t.showBySource(p, m.Member, &shown)
			return
		}
	}
	t.show(p, &shown)
}

func (t *tracer) show(p *books.Period, m *Movement) {
	if m.Units.Sign() == 0 && m.Assets.Sign() == 0 && m.Liability.Sign() == 0 && m.Expected.Sign() == 0 {
		return
	}
	places := p.Terms.MoneyPlaces
	m.Units = m.Units.Show(p.Terms.UnitPlaces)
	m.Assets = m.Assets.Show(places)
	m.Liability = m.Liability.Show(places)
	t.Visit(m)
}

// interest returns what the liability and the assets have earned at the hurdle
// rate, up to the close of a day, since it was last asked.
func (f *traced) interest(p *books.Period, day events.Date) (onLiability precise.Real, onAssets events.Money) {
	if f.period != p.Cash.Start {
		f.period = p.Cash.Start
		f.earned = precise.Real{}
	}
	earned := p.Cash.Grown(p.Terms.Growth, day).Sub(p.Cash.Posted())
	onAssets = f.expected.add(p.Terms, earned.Sub(f.earned))
	f.earned = earned
	return p.Owed.Grown(p.Terms.Growth, day).Sub(f.liability.exact), onAssets
}
