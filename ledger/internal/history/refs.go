package history

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
)

// A claim is a row whose ref is in the log. A ref passes to a new event only once its
// holder is reversed, so of several holders only the latest can stand.
type claim struct {
	holder  events.Seq // the latest event with the ref, or 0 if there is none
	differs bool       // its content is not the row's
}

// screenRefs judges each row that has a ref against the ref's holder, in the log or earlier
// in the batch. It screens the reversals on the way, since a reversal that is not itself a
// repeat frees its target's ref.
func (s *Screening) screenRefs() error {
	rows := make([]store.Entry, 0, s.Len()) // Seq holds the index in the batch
	for i, e := range s.All() {
		if e.Ref != "" {
			rows = append(rows, store.Entry{Key: refKey(e.Ref), Seq: events.Seq(i)})
		}
	}
	rows = store.Sorted(rows)
	claims, err := s.claimsOf(rows)
	if err != nil {
		return err
	}
	var holders []events.Seq
	for _, c := range claims {
		if c.holder != 0 {
			holders = append(holders, c.holder)
		}
	}
	s.named = holders
	reversals, err := s.history.Reversals(holders)
	if err != nil {
		return err
	}
	reversedHere := map[events.Seq]bool{}
	before := s.Reversed
	settle := func(ofReversals bool) error {
		for i, c := range claims {
			if c.holder == 0 || s.Skip[i] || (s.cursor.At(i).Type == events.Reversal) != ofReversals {
				continue
			}
			if err := s.settle(i, c, reversals[c.holder], reversedHere[c.holder]); err != nil {
				return err
			}
		}
		return nil
	}
	if err := settle(true); err != nil {
		return err
	}
	if err := s.screenReversals(); err != nil {
		return err
	}
	for _, target := range s.Targets {
		reversedHere[target.Seq] = true
	}
	if err := settle(false); err != nil {
		return err
	}
	s.screenSharedRefs(rows)
	if s.Reversed > before {
		s.notify("rows skipped for refs of events that have since been reversed: %d; if they should stand, post with --repost", s.Reversed-before)
	}
	return nil
}

// withRef shows the index of each row, from the given one on, that has a ref and is still
// to be posted. The rows are sorted by the keys of their refs.
func (s *Screening) withRef(rows []store.Entry, ref string, from events.Seq, visitor func(index int)) {
	key := refKey(ref)
	at, _ := slices.BinarySearchFunc(rows, store.Entry{Key: key, Seq: from}, store.Entry.Compare)
	for ; at < len(rows) && rows[at].Key == key; at++ {
		if i := int(rows[at].Seq); !s.Skip[i] && s.cursor.At(i).Ref == ref {
			visitor(i)
		}
	}
}

// claimsOf returns a claim for each event of the batch, or nil if all of its refs are new.
func (s *Screening) claimsOf(rows []store.Entry) (claims []claim, err error) {
	keys := make([]store.Key, len(rows))
	for i, row := range rows {
		keys[i] = row.Key
	}
	err = s.history.visit(keys, func(r *events.Record) {
		if claims == nil {
			claims = make([]claim, s.Len())
		}
		holder := r.Posted()
		s.withRef(rows, r.Ref, 0, func(i int) {
			_, differs := difference(&holder, s.cursor.At(i))
			claims[i] = claim{holder: r.Seq, differs: differs}
		})
	})
	return claims, err
}

// settle decides a row whose ref is in the log. A repost takes over the ref of a reversed
// event. Any other row is skipped if it equals the holder, and refused if it does not.
func (s *Screening) settle(index int, c claim, reversedBy events.Seq, reversedHere bool) error {
	reversed := reversedBy != 0 || reversedHere
	if reversed && s.Repost {
		return nil
	}
	if !c.differs {
		s.skip(index)
		if reversed {
			s.Reversed++
		}
		return nil
	}
	if s.Unread.More > 0 && !s.Unread.Unlimited { // the list of faults is full, so the holder need not be read
		s.Skip[index] = true
		s.Unread.More++
		return nil
	}
	holder, err := s.history.Record(c.holder)
	if err != nil {
		return err
	}
	cure := "correct this row, or give it a new ref"
	switch {
	case reversedBy != 0:
		cure = fmt.Sprintf("that event was reversed by event %d, so to put this row in its place, post with --repost", reversedBy)
	case reversedHere:
		cure = "that event is reversed by this batch, so to put this row in its place, post with --repost"
	case !holder.Type.Has(events.Final):
		cure += ", or reverse that event and post with --repost"
	}
	s.refuseConflict(index, new(holder.Posted()), fmt.Sprintf("event %d", c.holder), cure)
	return nil
}

// screenSharedRefs skips a row that equals an earlier row with its ref, and refuses one
// that differs from it.
func (s *Screening) screenSharedRefs(rows []store.Entry) {
	for at, row := range rows {
		first := int(row.Seq)
		if at+1 == len(rows) || rows[at+1].Key != row.Key || s.Skip[first] {
			continue
		}
		holder := s.At(first)
		s.withRef(rows, holder.Ref, row.Seq+1, func(i int) {
			if _, differs := difference(holder, s.cursor.At(i)); differs {
				s.refuseConflict(i, holder, fmt.Sprintf("line %d", s.Line(first)), "correct this row, or give it a new ref")
			} else {
				s.skip(i)
			}
		})
	}
}

func (s *Screening) refuseConflict(index int, holder *events.Event, where, cure string) {
	posted := s.At(index)
	field, _ := difference(holder, posted)
	s.refuse(index, events.RefConflict, events.FieldRef,
		"taken by %s, whose %v is %q and not %q; %s", where, field, holder.Get(field), posted.Get(field), cure)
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
	if a == withoutLaterFields(b) { // the release that took it passed over those columns
		return 0, false
	}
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
	trim(&e.Hours)
	trim(&e.Quantity)
	trim(&e.Price)
	trim(&e.Per)
	return e
}

// withoutLaterFields returns an event as the first release would have read it from a file.
func withoutLaterFields(e events.Event) events.Event {
	e.CashDate = 0
	if !e.Type.Has(events.AboutService) {
		e.Hours = events.Decimal{}
		e.Employer = ""
	}
	if e.Type == events.Disbursement && (e.Amount.Given() || e.Units.Given()) {
		e.Share = events.Decimal{}
	}
	if e.Type == events.Member {
		e.Share = events.Decimal{}
	}
	return e
}

func trim[Kind any](n *events.Number[Kind]) {
	if n.Given() {
		*n = n.Show(0)
	}
}
