package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// TryOrders strikes funds in a copy of the books, each on a day that is open in it, at the latest
// prices that have been posted. It returns what the strikes find wrong with the orders. A fund with no day is left alone.
func (s *State) TryOrders(dayOf func(*Fund) events.Date) (problems []Problem) {
	trial := s.Fork()
	seq := s.Size + 1
	for i, f := range trial.Funds {
		day := dayOf(s.Funds[i])
		if day <= f.Closed {
			continue
		}
		p, err := f.trialStrike(day, trial.Members.View, seq, nil)
		if err != nil {
			return nil // the fund's own strike reports it
		}
		joined, _ := trial.SendTransfers(p, seq) // likewise
		for _, period := range append(joined, p) {
			problems = append(problems, period.Problems...)
		}
	}
	return problems
}

// VestedWorth returns what a split could take from a member's savings at the close of a day, from one source or with "" from all.
func (p *Period) VestedWorth(m membership.Index, source string, day events.Date) events.Money {
	_, vested := p.vestedParts(m, day)
	if index := p.inForce(p.sourceNamed(source)); index != Undivided {
		return p.Worth(vested[index])
	}
	return p.Worth(sum(vested))
}
