package projections

import (
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/restate"
)

// Restate works out what the books would say had every event come on time, and no
// reversed one at all. It reads the log that gave these books.
func (s *State) Restate(log iter.Seq2[*events.Record, error]) (*Restatement, error) {
	result, err := restate.Run(&s.books, log)
	if err != nil {
		return nil, err
	}
	return &result.Restatement, nil
}
