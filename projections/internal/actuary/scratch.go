package actuary

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// Scratch is a set of books that is kept only in memory. It keeps the first error in Err
// and ignores later posts, so a caller can check once after several.
type Scratch struct {
	*projections.State
	Err error
}

// NewScratch opens books on a plan.
func NewScratch(plan events.Plan) *Scratch {
	s := &Scratch{State: projections.New(0)}
	s.Post(events.Event{Type: events.Terms, Date: events.MinDate, Plan: &plan})
	return s
}

// Post takes a batch, and returns any unit values that it strikes.
func (s *Scratch) Post(batch ...events.Event) []projections.Value {
	return s.take(&events.Batch{Events: batch})
}

func (s *Scratch) take(batch *events.Batch) []projections.Value {
	if s.Err != nil || len(batch.Events) == 0 {
		return nil
	}
	admitted, err := s.Admit(projections.Proposal{Batch: batch, Today: events.MaxDate})
	s.Err = err
	if err != nil {
		return nil
	}
	s.State = admitted.State
	return admitted.Values
}
