package projections

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// PlainMovements returns a member's movements without a replay, if they are all openings
// and orders in accumulation funds, whose events and strikes say all that they did. The
// records are, in order, all that name the member, and the reversals of those.
func (s *State) PlainMovements(id events.MemberID, records []events.Record) (moved []Movement, plain bool) {
	reversals := map[events.Seq]events.Seq{}
	for i := range records {
		reversals[records[i].Target] = records[i].Seq
	}
	var found []plainMovement
	for i := range records {
		r := records[i].Dealing()
		if r.Type == events.Reversal || r.Type == events.Member && r.Member == id {
			continue
		}
		if r.Member != id || !hasRule(r.Type) {
			return nil, false
		}
		err := s.eachLeg(&r.Event, func(leg *events.Event) error {
			m, err := s.fund(leg.Fund).plainMovement(r.Seq, leg, reversals[r.Seq])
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
	return moved, err == nil && !slices.ContainsFunc(s.funds, func(f *fund) bool { return sums[f.terms.ID].Sign() != 0 })
}

type plainMovement struct {
	Movement
	step step
	day  events.Date // on which its event took effect
}

var errNotPlain = errors.New("only a replay can say what it did")

func (f *fund) plainMovement(seq events.Seq, e *events.Event, reversal events.Seq) (m plainMovement, err error) {
	if f == nil || !f.terms.accumulates() || slices.ContainsFunc(f.strikes.items, func(s strike) bool { return s.terms.Dividends == events.RaiseUnits }) {
		return m, errNotPlain
	}
	order := rules[e.Type].entry(f.terms, e)
	day := f.effectiveDay(seq, e.Date)
	dealt := f.strikesFrom(day)
	terms := f.terms
	if len(dealt) > 0 {
		terms = dealt[0].terms
	}
	m = plainMovement{Movement{
		Date:   day,
		Fund:   terms.ID,
		Member: e.Member,
		Kind:   Dealt,
		Seq:    seq,
	}, effects[order.effect].step, day}
	_, short := f.moved(seq)
	switch {
	case order.life != nil || short || order.effect != buys && order.effect != sells && order.effect != opens:
		return m, errNotPlain
	case reversal != 0 && len(dealt) > 0 && reversal < dealt[0].Seq:
		return m, nil
	case order.effect == opens && day == e.Date && reversal == 0 && len(dealt) > 0:
		m.Kind = Posted
		m.Units = order.units
		m.UnitValue = dealt[0].valueBefore
	case order.effect == opens || reversal != 0 && len(dealt) > 0:
		return m, errNotPlain
	case len(dealt) == 0: // it is waiting
		return m, nil
	case order.effect == buys:
		m.Date = dealt[0].Date
		m.UnitValue = dealt[0].UnitValue
		m.Assets = order.amount
		m.Units, err = terms.unitsReceived(order.amount, m.UnitValue)
	default:
		m.Date = dealt[0].Date
		m.UnitValue = dealt[0].UnitValue
		m.Units, m.Assets, err = terms.saleInFull(&order, m.UnitValue)
		m.Units = m.Units.Neg()
		m.Assets = m.Assets.Neg()
	}
	m.Units = m.Units.Show(terms.UnitPlaces)
	m.Assets = m.Assets.Show(terms.moneyPlaces)
	return m, err
}
