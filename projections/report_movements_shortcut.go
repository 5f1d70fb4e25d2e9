package projections

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// PlainMovements returns a member's movements without a replay, if they are all openings
// and orders in accumulation funds, whose events and strikes say all that they did. The
// records are, in order, all that name the member, and the reversals of those.
func (s *State) PlainMovements(id events.MemberID, records []events.Record) (moved []Movement, plain bool) {
	if s.books.Plan != nil && s.books.Plan.Accounts != nil {
		return nil, false
	}
	reversals := map[events.Seq]events.Seq{}
	for i := range records {
		reversals[records[i].Target] = records[i].Seq
	}
	var found []plainMovement
	for i := range records {
		r := records[i].Dealing()
		if r.Type == events.Reversal || (r.Type == events.Member || r.Type.Has(events.AboutService)) && r.Member == id {
			continue
		}
		if r.Member != id || !books.HasRule(r.Type) {
			return nil, false
		}
		err := s.books.EachLeg(&r.Event, func(leg *events.Event) error {
			m, err := movementOf(s.books.Fund(leg.Fund), r.Seq, leg, reversals[r.Seq])
			if m.Units.Sign() != 0 || m.Assets.Sign() != 0 {
				found = append(found, m)
			}
			return err
		})
		if err != nil {
			return nil, false
		}
	}
	slices.SortStableFunc(found, func(a, b plainMovement) int {
		return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.step, b.step), cmp.Compare(a.day, b.day))
	})
	sums := map[events.FundID]events.Units{}
	for _, m := range found {
		moved = append(moved, m.Movement)
		sums[m.Fund] = sums[m.Fund].Add(m.Units)
	}
	holdings, err := s.Holdings("", id)
	for _, h := range holdings {
		sums[h.Fund] = sums[h.Fund].Sub(h.Units)
	}
	return moved, err == nil && !slices.ContainsFunc(s.books.Funds, func(f *books.Fund) bool { return sums[f.Terms.ID].Sign() != 0 })
}

type plainMovement struct {
	Movement
	step books.Step
	day  events.Date // on which its event took effect
}

var errNotPlain = errors.New("only a replay can say what it did")

func movementOf(f *books.Fund, seq events.Seq, e *events.Event, reversal events.Seq) (m plainMovement, err error) {
	if f == nil || !f.Terms.Accumulates() || slices.ContainsFunc(f.Strikes.Items, func(s books.ClosedPeriod) bool { return s.Terms.Dividends == events.RaiseUnits }) {
		return m, errNotPlain
	}
	order := books.Rules[e.Type].Entry(f.Terms, e)
	day := f.EffectiveDay(seq, e.Date)
	dealt := f.StrikesFrom(day)
	terms := f.Terms
	if len(dealt) > 0 {
		terms = dealt[0].Terms
	}
	m = plainMovement{Movement: Movement{
		Date:   day,
		Fund:   terms.ID,
		Member: e.Member,
		Kind:   Dealt,
		Seq:    seq,
	}, step: books.Effects[order.Effect].Step, day: day}
	_, short := f.PartialFill(seq)
	switch {
	case order.Pension != nil || short || order.Carried.Sign() != 0 || order.Effect != books.Buys && order.Effect != books.Sells && order.Effect != books.Opens:
		return m, errNotPlain
	case reversal != 0 && len(dealt) > 0 && reversal < dealt[0].Seq:
		return m, nil
	case order.Effect == books.Opens && day == e.Date && reversal == 0 && len(dealt) > 0:
		m.Kind = Posted
		m.Units = order.Units
		m.UnitValue = dealt[0].ValueBefore
	case order.Effect == books.Opens || reversal != 0 && len(dealt) > 0:
		return m, errNotPlain
	case len(dealt) == 0: // it is waiting
		return m, nil
	case order.Effect == books.Buys:
		m.Date = dealt[0].Date
		m.UnitValue = dealt[0].UnitValue
		m.Assets = order.Amount
		m.Units, err = terms.UnitsReceived(order.Amount, m.UnitValue)
	default:
		m.Date = dealt[0].Date
		m.UnitValue = dealt[0].UnitValue
		m.Units, m.Assets, err = terms.SaleInFull(&order, m.UnitValue)
		m.Units = m.Units.Neg()
		m.Assets = m.Assets.Neg()
	}
	m.Units = m.Units.Show(terms.UnitPlaces)
	m.Assets = m.Assets.Show(terms.MoneyPlaces)
	return m, err
}
