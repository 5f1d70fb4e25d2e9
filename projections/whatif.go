package projections

import (
	"github.com/fundledger/fundledger/projections/internal/study"
	"github.com/fundledger/fundledger/projections/internal/whatif"
)

// Survey describes the benefit funds that have started, for fundledger's own calculations.
// Its types are internal, so it is no part of the Go API.
func (s *State) Survey(q study.Survey) ([]study.Fund, error) { return whatif.Extract(&s.books, q) }

// Rerun returns the books that this log would have made under each of some other plans, for
// fundledger's own comparisons. Its types are internal, so it is no part of the Go API.
func (s *State) Rerun(q *study.Rerun) ([]*State, error) {
	alternatives, err := whatif.Rerun(&s.books, q)
	var states []*State
	for _, alternative := range alternatives {
		states = append(states, stateOf(alternative))
	}
	return states, err
}
