package projections

import (
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/admit"
)

// An Admission is a batch that has passed every check, sorted and numbered.
type Admission struct {
	State    *State  // the books with the batch in them
	Values   []Value // one for each fund that a strike named, new or already published
	Notices  []Notice
	Enrolled int // members that Batch.Enrol added
	Deaths   int // death events
	Skipped  int // strikes and terms that were in force already

	FurtherPositions []FundDay // days that had positions, and to which the batch adds

	Milestones []Snapshot // as [Fold.Milestone] would give them

	batch admit.Admission
}

// Admit checks a batch against the books, which it leaves as they are. It
// accepts all of the batch, or returns an [*events.Refusal].
func (s *State) Admit(p Proposal) (*Admission, error) {
	batch, err := admit.Batch(&s.books, p)
	if err != nil {
		return nil, err
	}
	admission := &Admission{
		FurtherPositions: batch.FurtherPositions,

		State:    stateOf(batch.State),
		Values:   batch.Values,
		Notices:  batch.Notices,
		Enrolled: batch.Enrolled,
		Deaths:   batch.Deaths,
		Skipped:  batch.Skipped,
		batch:    *batch,
	}
	for _, taken := range batch.Milestones {
		admission.Milestones = append(admission.Milestones, Snapshot(taken))
	}
	return admission, nil
}

// Len returns the number of events to be stored.
func (a *Admission) Len() int { return a.batch.Len() }

// Records yields the events as they are to be stored, but for their ids, poster
// and fingerprint. Each step overwrites the same Record.
func (a *Admission) Records() iter.Seq[*events.Record] { return a.batch.Records() }

// ChangedDetails reports whether the batch changes the beneficiary of anyone who was known
// before it, and whether it changes such a person's birth date or sex.
func (a *Admission) ChangedDetails() (beneficiary, life bool) { return a.batch.ChangedDetails() }

// Moved returns the value that the batch moves: its effect on the funds' assets and
// liabilities, and on what each person holds or is owed, with pensions at their reserve.
// It strikes the books twice on trial, so call it only where the figure is needed.
func (a *Admission) Moved() events.Money { return a.batch.Moved() }
