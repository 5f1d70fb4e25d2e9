package history

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// A likeness is what the refs of a row and of an equal past event say about them.
type likeness uint8

const (
	unlike     likeness = iota // their memos differ
	otherRefs                  // each has a ref of its own, so the sender says that they are two
	noWord                     // one has no ref
	changedRef                 // the refs differ only as a spreadsheet would change them
)

// An overlap counts the rows of some group that equal past events.
type overlap struct {
	rows, equal int
	example     int // the first of those
	match       events.Seq
}

func (o *overlap) add(index int, match events.Seq) {
	if o.equal == 0 {
		o.example = index
		o.match = match
	}
	o.equal++
}

func (o *overlap) isMost() bool { return 2*o.equal > o.rows }

// overlaps are the groups in which a copy shows. A corrected copy equals most of a file. An
// export that overlaps the last one equals most of some day, or holds most of that day's
// earlier rows.
type overlaps struct {
	unkeyed, changed, all overlap
	days                  map[events.Date]*overlap
	earlier               map[batchDay]*overlap
}

// screenCopies refuses rows that look like money which is in the ledger already, though
// neither a ref nor a fingerprint proves it. A few equal rows may be chance, and get a notice.
func (s *Screening) screenCopies() error {
	if s.Again || len(s.Unread.Faults) > 0 {
		return nil
	}
	rows, days, open := s.comparedRows()
	if len(days) == 0 {
		return nil
	}
	past, err := s.standingOn(rows, days, open)
	if err != nil || len(past.byGist) == 0 {
		return err
	}
	found := s.compare(rows, past)
	if group, why := found.verdict(s, past); group != nil {
		s.refuseCopy(group, why)
	} else if found.all.equal > 0 {
		s.notify("rows that equal events already posted, and were taken as new: %d; the first is on line %d, and equals event %d",
			found.all.equal, max(s.Line(found.all.example), 1), found.all.match)
	} else if past.nameless {
		s.refuseFullerCopy(rows, past)
	}
	return nil
}

func (s *Screening) compare(rows []int, past *pastEvents) *overlaps {
	found := &overlaps{days: map[events.Date]*overlap{}, earlier: map[batchDay]*overlap{}}
	for _, i := range rows {
		e := s.cursor.At(i)
		day := groupOf(found.days, e.Date)
		isLevel := e.Type.Has(events.LatestStands) // which does no harm twice
		if !isLevel {
			day.rows++
		}
		if e.Ref == "" {
			found.unkeyed.rows++
		}
		match, how := past.take(e)
		if how == unlike {
			continue
		}
		if e.Ref == "" {
			found.unkeyed.add(i, match.seq)
		}
		if isLevel {
			continue
		}
		found.all.add(i, match.seq)
		switch how {
		case changedRef:
			found.changed.add(i, match.seq)
		case noWord:
			day.add(i, match.seq)
			groupOf(found.earlier, batchDay{match.batch, e.Date}).add(i, match.seq)
		default:
		}
	}
	return found
}

func groupOf[Key comparable](groups map[Key]*overlap, key Key) *overlap {
	if groups[key] == nil {
		groups[key] = new(overlap)
	}
	return groups[key]
}

// take finds the past event that is most like a row, and keeps it from matching another.
func (p *pastEvents) take(e *events.Event) (best pastEvent, how likeness) {
	const maxTried = 32 // so that many equal rows cost no more than many different ones
	if !p.sieve.mayHold(e) {
		return best, unlike
	}
	key := gistOf(*e)
	candidates := p.byGist[key]
	at := 0
	for i := 0; i < min(len(candidates), maxTried) && how != changedRef; i++ {
		if likeness := candidates[i].likenessTo(e); likeness > how {
			how = likeness
			at = i
		}
		if how == noWord && e.Ref == "" {
			break
		}
	}
	if how == unlike {
		return best, unlike
	}
	best = candidates[at]
	candidates[at] = candidates[0]
	p.byGist[key] = candidates[1:]
	return best, how
}

func (p *pastEvent) likenessTo(e *events.Event) likeness {
	keyed := p.ref != "" && e.Ref != ""
	switch {
	case keyed && alike(p.ref, e.Ref, e.Date):
		return changedRef
	case p.memo != "" && e.Memo != "" && !alike(p.memo, e.Memo, e.Date):
		return unlike
	case keyed:
		return otherRefs
	default:
		return noWord
	}
}

// verdict returns the group that shows the batch to be a copy, and what to say of it, or nil.
func (o *overlaps) verdict(s *Screening, past *pastEvents) (worst *overlap, why string) {
	switch {
	case o.changed.equal > 0:
		return &o.changed, fmt.Sprintf("%d of its rows equal posted events whose refs differ only as a spreadsheet would change them (this one equals event %d), "+
			"so this is probably a copy; post the sender's own file", o.changed.equal, o.changed.match)
	case o.unkeyed.isMost():
		return &o.unkeyed, fmt.Sprintf("%d of %d rows without refs equal events already posted (this one equals event %d), "+
			"so this is probably a corrected copy; reverse the wrong events and post only the new ones", o.unkeyed.equal, o.unkeyed.rows, o.unkeyed.match)
	}
	consider := func(group *overlap) {
		if group.isMost() && (worst == nil || group.example < worst.example) {
			worst = group
		}
	}
	for _, group := range o.days {
		consider(group)
	}
	for day, group := range o.earlier {
		group.rows = past.sizes[day]
		consider(group)
	}
	if worst == nil {
		return nil, ""
	}
	date := s.At(worst.example).Date
	return worst, fmt.Sprintf("%d of its %d rows dated %v equal events already posted (this one equals event %d), "+
		"so it probably repeats or overlaps an earlier file; take out the rows that were posted", o.days[date].equal, o.days[date].rows, date, worst.match)
}

func (s *Screening) refuseCopy(group *overlap, why string) {
	s.Unread.Add(s.Place(group.example, events.Faultf(events.ProbableCopy, "", "%s, or post with --again", why)))
}

// columnsLeftOut each give an event as it would be if its file had lacked a column.
var columnsLeftOut = []func(events.Event) events.Event{
	func(e events.Event) events.Event {
		e.Member = ""
		return e
	},
	func(e events.Event) events.Event {
		e.Fund = ""
		return e
	},
}

// refuseFullerCopy refuses a file that was posted before without its members or its funds, as
// happens when their column was not read.
func (s *Screening) refuseFullerCopy(rows []int, past *pastEvents) {
	for _, without := range columnsLeftOut {
		var group overlap
		for _, i := range rows {
			match, how := past.take(new(without(*s.cursor.At(i))))
			if how < noWord {
				break
			}
			group.add(i, match.seq)
		}
		if group.equal == len(rows) && group.equal > 1 {
			s.refuseCopy(&group, fmt.Sprintf("every row equals a posted event but for its member or fund (this one equals event %d), "+
				"so this is probably a corrected copy; reverse the wrong events first", group.match))
			return
		}
	}
}
