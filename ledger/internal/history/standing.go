package history

import (
	"errors"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A gist is a hash of what an event does with money. It leaves out the ref and the memo,
// which a second export may write differently.
type gist uint64

var gistSeed = maphash.MakeSeed()

func gistOf(e events.Event) gist {
	e.Ref = ""
	e.Memo = ""
	e.Source = strings.ToLower(e.Source)
	return gist(maphash.Comparable(gistSeed, withoutLaterFields(canonical(e))))
}

// A pastEvent is one that stands, on a day that the batch has rows for.
type pastEvent struct {
	seq, batch events.Seq
	ref, memo  string
}

// A batchDay is one day's part of an earlier batch.
type batchDay struct {
	batch events.Seq
	date  events.Date
}

// pastEvents are the events that a batch's rows are compared with.
type pastEvents struct {
	byGist   map[gist][]pastEvent
	sieve    sieve // of those in byGist
	sizes    map[batchDay]int
	nameless bool // some lack a member or a fund
}

func (p *pastEvents) add(posted events.Event, event pastEvent) {
	key := gistOf(posted)
	p.byGist[key] = append(p.byGist[key], event)
	p.sieve.add(&posted)
}

// standingOn returns the events that stand on the days of the given rows. Those that the batch
// itself names by ref, or reverses, are accounted for and left out.
func (s *Screening) standingOn(rows []int, days map[events.Date]bool, seqs []events.Seq) (*pastEvents, error) {
	past := &pastEvents{byGist: map[gist][]pastEvent{}, sizes: map[batchDay]int{}}
	if s.Late != "" {
		closed, err := s.history.standingOnDays(days)
		if err != nil {
			return nil, err
		}
		seqs = append(seqs, closed...)
	}
	slices.Sort(seqs)
	seqs = slices.Compact(seqs)
	if len(seqs) == 0 {
		return past, nil
	}
	past.sieve = newSieve(len(seqs))
	wanted := s.sieveOf(rows, len(seqs))
	for _, target := range s.Targets {
		s.named = append(s.named, target.Seq)
	}
	slices.Sort(s.named)
	levels := map[slot]pastLevel{}
	err := s.history.each(seqs, func(r *events.Record) {
		if _, named := slices.BinarySearch(s.named, r.Seq); named || !days[r.Date] || !movesFigures(r.Type) {
			return
		}
		event := pastEvent{seq: r.Seq, batch: r.First, ref: r.Ref, memo: r.Memo}
		if r.Type.Has(events.LatestStands) {
			levels[slotOf(&r.Event)] = pastLevel{r.Posted(), event}
			return
		}
		past.sizes[batchDay{r.First, r.Date}]++
		past.nameless = past.nameless || r.Member == "" || r.Fund == ""
		if r.Member == "" || r.Filled != 0 || wanted.mayHold(&r.Event) {
			past.add(r.Posted(), event)
		}
	})
	for _, level := range levels {
		past.add(level.posted, level.pastEvent)
	}
	return past, err
}

// A pastLevel is the latest figure in a slot.
type pastLevel struct {
	posted events.Event
	pastEvent
}

func movesFigures(t events.Type) bool {
	return !t.Has(events.AboutMember) && !t.Has(events.Idempotent) && t != events.Reversal
}

// comparedRows returns the rows that could be copies, their days, and the open events of their
// funds on those days.
func (s *Screening) comparedRows() (rows []int, days map[events.Date]bool, open []events.Seq) {
	rows = make([]int, 0, s.Len())
	days = map[events.Date]bool{}
	seen := map[slot]bool{}
	var last slot
	for i, e := range s.All() {
		if s.Skip[i] || !movesFigures(e.Type) || e.Ref != "" && (!s.FromFile || e.Type.Has(events.LatestStands)) {
			continue
		}
		rows = append(rows, i)
		day := slot{fund: e.Fund, date: e.Date}
		if day == last || seen[day] || day.fund == "" && e.Type != events.Contribution {
			continue
		}
		last = day
		seen[day] = true
		days[day.date] = true
		open = append(open, s.state.OpenEvents(day.fund, day.date)...)
	}
	return rows, days, open
}

// standingOnDays finds the events of some days that have not been reversed, in closed periods
// too. It reads the whole log, which only a late batch is worth.
func (h *History) standingOnDays(days map[events.Date]bool) (seqs []events.Seq, err error) {
	reversed := map[events.Seq]bool{}
	for block, err := range h.Blocks(1) {
		if err != nil {
			return nil, err
		}
		for r, err := range block.Records() {
			if err != nil {
				return nil, err
			}
			if r.Target != 0 {
				reversed[r.Target] = true
			} else if days[r.Date] && !r.Type.Has(events.LatestStands) {
				seqs = append(seqs, r.Seq)
			}
		}
	}
	return slices.DeleteFunc(seqs, func(seq events.Seq) bool { return reversed[seq] }), nil
}

// each shows some events, which are given in order. The visitor may not keep a record.
func (h *History) each(seqs []events.Seq, visitor func(*events.Record)) error {
	for len(seqs) > 0 {
		before := len(seqs)
		for block, err := range h.Blocks(seqs[0]) {
			if err != nil {
				return err
			}
			if len(seqs) == 0 || seqs[0] > block.Last() {
				break
			}
			for r, err := range block.Records() {
				if err != nil {
					return err
				}
				if len(seqs) > 0 && r.Seq == seqs[0] {
					visitor(r)
					seqs = seqs[1:]
				}
			}
		}
		if len(seqs) == before {
			return &events.Damage{First: seqs[0], Last: seqs[0], Err: errors.New("it is not in the log")}
		}
	}
	return nil
}
