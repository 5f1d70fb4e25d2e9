package history

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/projections"
)

// A Screening is a batch that has been compared with past events, and is ready for
// admission. Its faults are in the proposal's Unread.
type Screening struct {
	projections.Proposal
	Skipped     int
	Fingerprint events.Hash // of the new rows without refs, if there are any
	Notices     []projections.Notice

	history *History
	state   *projections.State
}

// Screen finds what a batch repeats, and what its reversals refer to. The state
// must be that of the whole history.
func (h *History) Screen(batch events.Batch, state *projections.State) (*Screening, error) {
	faults := new(events.Refusal)
	if batch.Unread != nil {
		*faults = events.Refusal{Faults: slices.Clone(batch.Unread.Faults), More: batch.Unread.More}
	}
	batch.Unread = faults
	s := &Screening{
		Proposal: projections.Proposal{Batch: &batch, Skip: make([]bool, len(batch.Events))},
		history:  h,
		state:    state,
	}
	for _, screen := range []func() error{s.screenRepeats, s.screenRefs, s.screenReversals} {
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
	fault.Value = s.Events[index].Get(field)
	s.Skip[index] = true
	s.Unread.Add(s.Place(index, fault))
}

func (s *Screening) notify(format string, args ...any) {
	s.Notices = append(s.Notices, projections.Notice{Kind: projections.Repeat, Message: fmt.Sprintf(format, args...)})
}

// screenRefs skips a row whose ref is taken by the same content, in the log or
// earlier in the batch, and refuses one whose ref is taken by other content.
func (s *Screening) screenRefs() error {
	rows := make([]store.Entry, 0, len(s.Events)) // Seq holds the index in the batch
	for i := range s.Events {
		if ref := s.Events[i].Ref; ref != "" {
			rows = append(rows, store.Entry{Key: refKey(ref), Seq: events.Seq(i)})
		}
	}
	rows = store.Sorted(rows)
	// settle skips or refuses the rows, from the given index on, that have the holder's
	// ref.
	settle := func(key store.Key, from events.Seq, holder *events.Event, where func() string) {
		at, _ := slices.BinarySearchFunc(rows, store.Entry{Key: key, Seq: from}, store.Entry.Compare)
		for ; at < len(rows) && rows[at].Key == key; at++ {
			i := int(rows[at].Seq)
			if s.Skip[i] || s.Events[i].Ref != holder.Ref {
				continue
			}
			if field, differs := difference(holder, &s.Events[i]); differs {
				s.refuse(i, events.RefConflict, events.FieldRef,
					"taken by %s, whose %v is %q and not %q; correct this row, or give it a new ref",
					where(), field, holder.Get(field), s.Events[i].Get(field))
			} else {
				s.skip(i)
			}
		}
	}
	keys := make([]store.Key, len(rows))
	for i, row := range rows {
		keys[i] = row.Key
	}
	var taken []events.Seq
	err := s.history.visit(keys, func(r *events.Record) {
		skipped := s.Skipped
		settle(refKey(r.Ref), 0, new(r.Posted()), func() string { return fmt.Sprintf("event %d", r.Seq) })
		if s.Skipped > skipped {
			taken = append(taken, r.Seq)
		}
	})
	if err != nil {
		return err
	}
	for at, row := range rows {
		if i := int(row.Seq); at+1 < len(rows) && rows[at+1].Key == row.Key && !s.Skip[i] {
			settle(row.Key, row.Seq+1, &s.Events[i], func() string { return fmt.Sprintf("line %d", s.Line(i)) })
		}
	}
	reversals, err := s.history.Reversals(taken)
	if len(reversals) > 0 {
		s.notify("rows skipped for refs of events that have since been reversed: %d; give them new refs to post them again", len(reversals))
	}
	return err
}

// difference returns the first field in which a posted event differs from the
// one that holds its ref.
func difference(holder, posted *events.Event) (events.Field, bool) {
	seen := *holder
	// The ledger fills these in, so a poster need not repeat them.
	if posted.Type == events.Strike && posted.Fund == "" {
		seen.Fund = ""
	}
	if posted.Type == events.Reversal && posted.Fund == "" {
		seen.Fund = ""
	}
	if posted.Type == events.Reversal && posted.Date == 0 {
		seen.Date = 0
	}
	a := canonical(seen)
	b := canonical(*posted)
	if a != b {
		for _, field := range events.Fields() {
			if a.Get(field) != b.Get(field) {
				return field, true
			}
		}
	}
	return 0, false
}

// canonical drops trailing zeros, so that == compares numbers by value.
func canonical(e events.Event) events.Event {
	trim(&e.Amount)
	trim(&e.Units)
	trim(&e.Cost)
	trim(&e.Pay)
	trim(&e.Share)
	trim(&e.Rate)
	return e
}

func trim[Kind any](n *events.Number[Kind]) {
	if n.Given() {
		*n = n.Show(0)
	}
}

// screenReversals finds the event that each reversal names, and refuses a second reversal
// of the same event.
func (s *Screening) screenReversals() error {
	var rows []int
	var names []string
	for i := range s.Events {
		if e := &s.Events[i]; e.Type == events.Reversal && e.Reverses != "" && !s.Skip[i] {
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
		if target := found[s.Events[i].Reverses]; target != nil {
			s.Targets[i] = target
			targets = append(targets, target.Seq)
		}
	}
	reversals, err := s.history.Reversals(targets)
	for _, i := range rows {
		if target := s.Targets[i]; target != nil && reversals[target.Seq] != 0 {
			s.refuse(i, events.AlreadyReversed, events.FieldReverses,
				"already reversed by event %d; an event is reversed once", reversals[target.Seq])
		}
	}
	return err
}
