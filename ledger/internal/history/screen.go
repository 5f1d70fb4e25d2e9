package history

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Screening is a batch that has been compared with past events, and is ready for
// admission. Its faults are in the proposal's Unread.
type Screening struct {
	projections.Proposal
	Skipped     int
	Reversed    int         // of those skipped, rows whose events no longer stand
	Fingerprint events.Hash // of the new rows without refs, if there are any
	Notices     []projections.Notice

	cursor  events.Cursor // for a loop over some of the rows
	history *History
	state   *projections.State
	named   []events.Seq // the past events that rows name by their refs
}

// Screen finds what a batch repeats, and what its reversals refer to. The state
// must be that of the whole history.
func (h *History) Screen(batch events.Batch, state *projections.State) (*Screening, error) {
	faults := new(events.Refusal)
	if batch.Unread != nil {
		*faults = *batch.Unread
		faults.Faults = slices.Clone(faults.Faults)
	}
	batch.Unread = faults
	s := &Screening{
		Proposal: projections.Proposal{Batch: &batch, Skip: make([]bool, batch.Len())},
		cursor:   batch.Cursor(),
		history:  h,
		state:    state,
	}
	for _, screen := range []func() error{s.screenRepeats, s.screenRefs, s.screenCopies} {
		if err := screen(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *Screening) skip(index int) {
	s.Skip[index] = true
	s.Skipped++
}

// refuse notes a fault in a row. It also keeps the row from admission, which would only
// report further faults that follow from this one.
func (s *Screening) refuse(index int, code events.Code, field events.Field, format string, args ...any) {
	fault := events.Faultf(code, field.String(), format, args...)
	fault.Value = s.At(index).Get(field)
	s.Skip[index] = true
	s.Unread.Add(s.Place(index, fault))
}

func (s *Screening) notify(format string, args ...any) {
	s.Notices = append(s.Notices, projections.Notice{Kind: projections.Repeat, Message: fmt.Sprintf(format, args...)})
}

// screenReversals finds the event that each reversal names, and refuses a second reversal
// of the same event.
func (s *Screening) screenReversals() error {
	var rows []int
	var names []string
	for i, e := range s.All() {
		if e.Type == events.Reversal && e.Reverses != "" && !s.Skip[i] {
			rows = append(rows, i)
			names = append(names, e.Reverses)
		}
	}
	if len(rows) == 0 {
		return nil
	}
	found, err := s.history.Find(names...)
	if err != nil {
		return err
	}
	s.Targets = make(map[int]*events.Record, len(rows))
	var targets []events.Seq
	for _, i := range rows {
		if target := found[s.At(i).Reverses]; target != nil {
			s.Targets[i] = target
			targets = append(targets, target.Seq)
		}
	}
	reversals, err := s.history.Reversals(targets)
	for _, i := range rows {
		if target := s.Targets[i]; err == nil && target != nil && reversals[target.Seq] != 0 {
			err = s.screenSecondReversal(i, reversals[target.Seq])
		}
	}
	return err
}

// screenSecondReversal lets one through only to add that the money never moved.
func (s *Screening) screenSecondReversal(row int, earlier events.Seq) error {
	reversal, err := s.history.Record(earlier)
	if err != nil {
		return err
	}
	if reversal.NoCash || !s.At(row).NoCash {
		s.refuse(row, events.AlreadyReversed, events.FieldReverses, "already reversed by event %d; an event is reversed once", earlier)
		return nil
	}
	if s.ReversedBy == nil {
		s.ReversedBy = map[int]events.Seq{}
	}
	s.ReversedBy[row] = earlier
	return nil
}
