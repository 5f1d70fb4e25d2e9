package projections

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// LeftOutPositions says which of a fund's positions on a day a report seems to have been sent again
// without, or returns "". The function batchEnd returns the last event of the batch that holds an event.
func (s *State) LeftOutPositions(fund events.FundID, day events.Date, batchEnd func(events.Seq) (events.Seq, error)) (string, error) {
	if !s.books.Securities.HasPositions(fund) {
		return "", nil
	}
	portfolio := s.books.Securities.Holder(fund).On(day)
	if portfolio == nil {
		return "", nil
	}
	left, err := portfolio.LeftOut(batchEnd)
	if left == nil {
		return "", err
	}
	what := fmt.Sprintf("%s (event %d)", left[0].Security, left[0].Seq)
	if len(left) > 1 {
		what += fmt.Sprintf(" and %d more", len(left)-1)
	}
	return fmt.Sprintf("the positions of %v seem to have been sent again without %s, and what was left out still counts; "+
		"if the fund does not hold that, reverse it or post a quantity of zero", portfolio.Date, what), nil
}

// PriceInputs returns, in order, the events that price a strike of a fund on a day: its market values
// and changes, and the positions, prices and rates that it uses and that are dated since its last strike.
func (s *State) PriceInputs(fund events.FundID, day events.Date) (seqs []events.Seq) {
	f := s.books.Fund(fund)
	if f == nil {
		return nil
	}
	open := f.Open.UpTo(day)
	for i := range open {
		for entry := range open[i].Standing {
			if step := books.Effects[entry.Effect].Step; step == books.Marking || step == books.Earning {
				seqs = append(seqs, entry.Seq)
			}
		}
	}
	add := func(seq events.Seq, dated events.Date) {
		if dated > f.Closed {
			seqs = append(seqs, seq)
		}
	}
	if v := f.ValuePositions(day); v != nil {
		for i := range v.Lines {
			line := &v.Lines[i]
			add(line.Seq, v.PositionsDate)
			if f.Sibling(line.Security) == nil {
				add(line.Quote.Seq, line.Quote.Date)
			}
			if line.Rate != nil {
				add(line.Rate.Seq, line.Rate.Date)
			}
		}
	}
	slices.Sort(seqs)
	return slices.Compact(seqs)
}
