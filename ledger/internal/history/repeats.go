package history

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
)

// unkeyed reports whether an event has no ref, so that only its content can show it to be a
// repeat. Strikes and terms are left out, since repeating one changes nothing.
func unkeyed(e *events.Event) bool {
	return e.Ref == "" && !e.Type.Has(events.Idempotent)
}

// screenRepeats treats a batch's rows without refs as a file of their own. It
// skips them if they were all posted before.
func (s *Screening) screenRepeats() error {
	var rows []int
	var contents []events.Hash
	for i, e := range s.All() {
		if unkeyed(e) {
			rows = append(rows, i)
			contents = append(contents, e.Content())
		}
	}
	if len(rows) == 0 || len(s.Unread.Faults) > 0 {
		return nil
	}
	fingerprint := fingerprintOf(contents)
	if s.Again {
		s.Fingerprint = fingerprint
		return nil
	}
	repeated, err := s.findRepeat(fingerprint)
	if err == nil && !repeated {
		repeated, err = s.findRepeatOfFirstRelease(rows)
	}
	if err != nil {
		return err
	}
	if repeated {
		for _, i := range rows {
			s.skip(i)
		}
		return nil
	}
	s.Fingerprint = fingerprint
	return nil
}

// findRepeatOfFirstRelease knows a file again though one of the columns that were passed over then is now a field.
func (s *Screening) findRepeatOfFirstRelease(rows []int) (bool, error) {
	if !slices.ContainsFunc(rows, func(i int) bool {
		e := s.cursor.At(i)
		return withoutLaterFields(*e) != *e
	}) {
		return false, nil
	}
	contents := make([]events.Hash, len(rows))
	for at, i := range rows {
		contents[at] = new(withoutLaterFields(*s.cursor.At(i))).Content()
	}
	return s.findRepeat(fingerprintOf(contents))
}

// fingerprintOf ignores the order of the rows, which a spreadsheet changes freely.
func fingerprintOf(contents []events.Hash) events.Hash {
	slices.SortFunc(contents, func(a, b events.Hash) int {
		// The first eight bytes nearly always decide, and compare as one number.
		if order := cmp.Compare(binary.BigEndian.Uint64(a[:]), binary.BigEndian.Uint64(b[:])); order != 0 {
			return order
		}
		return bytes.Compare(a[:], b[:])
	})
	hash := sha256.New()
	for i := range contents {
		hash.Write(contents[i][:])
	}
	return events.Hash(hash.Sum(nil))
}

// findRepeat reports whether an earlier batch had the same rows, and some of them have been
// neither reversed nor replaced.
func (s *Screening) findRepeat(fingerprint events.Hash) (bool, error) {
	var earlier []*events.Record
	err := s.history.visit([]store.Key{fingerprintKey(fingerprint)}, func(r *events.Record) {
		if r.Fingerprint == fingerprint {
			earlier = append(earlier, r)
		}
	})
	if err != nil {
		return false, err
	}
	for _, first := range slices.Backward(earlier) {
		standing, all, err := s.history.standing(first)
		if err != nil {
			return false, err
		}
		if standing == 0 {
			continue
		}
		when := fmt.Sprintf("at %s by %s, in events %d to %d", first.Recorded().Format(time.RFC3339), first.By, first.First, first.Last)
		if standing == all {
			s.notify("already posted %s; post with --again if these are new events", when)
			return true, nil
		}
		s.Reversed += all - standing
		s.notify("the same rows came %s; post with --again if these are new events", when)
		s.notify("of those events, %d have since been reversed or replaced, and stay so; if they should stand, post them in a file of their own",
			all-standing)
		return true, nil
	}
	return false, nil
}

// standing counts a batch's events without refs, and those of them that have
// been neither reversed nor replaced. Enrolments count only if they are all that
// there is, since reversing a payroll leaves them be.
func (h *History) standing(first *events.Record) (standing, all int, err error) {
	var counted, enrolments []events.Seq
	var slots []store.Key
	err = h.Batch(first, func(r *events.Record) {
		switch {
		case !unkeyed(&r.Event):
		case r.Type == events.Member:
			enrolments = append(enrolments, r.Seq)
		default:
			counted = append(counted, r.Seq)
			if r.Type.Has(events.LatestStands) {
				slots = append(slots, slotKey(&r.Event))
			}
		}
	})
	if err != nil {
		return 0, 0, err
	}
	if len(counted) == 0 {
		counted = enrolments
	}
	replaced, err := h.replaced(slots)
	if err != nil {
		return 0, 0, err
	}
	reversals, err := h.Reversals(counted)
	for _, seq := range counted {
		if reversals[seq] == 0 && !replaced[seq] {
			standing++
		}
	}
	return standing, len(counted), err
}

// replaced returns the events in the given slots whose figure no longer stands.
func (h *History) replaced(slots []store.Key) (map[events.Seq]bool, error) {
	var records []events.Record
	var seqs []events.Seq
	err := h.visit(slots, func(r *events.Record) {
		records = append(records, *r)
		seqs = append(seqs, r.Seq)
	})
	if err != nil {
		return nil, err
	}
	reversals, err := h.Reversals(seqs)
	replaced := map[events.Seq]bool{}
	latest := map[slot]*events.Record{}
	for i := len(records) - 1; i >= 0; i-- {
		r := &records[i]
		if last := latest[slotOf(&r.Event)]; last != nil {
			_, replaced[r.Seq] = last.OtherFigure(&r.Event)
		} else if reversals[r.Seq] == 0 {
			latest[slotOf(&r.Event)] = r
		}
	}
	return replaced, err
}

// A slot is a type of event on one day in one fund. For a type such as a market value, the
// latest event in a slot replaces the earlier ones.
type slot struct {
	kind events.Type
	fund events.FundID
	date events.Date

	name, source string // of market data
}

func slotOf(e *events.Event) slot {
	s := slot{kind: e.Type, fund: e.Fund, date: e.Date}
	if e.Type.Has(events.MarketData) {
		s.name = cmp.Or(e.Security, e.Currency)
		s.source = e.Source
	}
	return s
}
