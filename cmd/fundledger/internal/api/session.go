package api

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A Service is an open ledger, and what its callers share.
type Service struct {
	Ledger *ledger.Ledger
	Inbox  Inbox // or nil

	mutex  sync.Mutex
	recent []recentBooks // latest last
}

type recentBooks struct {
	view  replay.View
	books *projections.State
}

// A Session is one caller's use of a service. It is not safe for concurrent use.
type Session struct {
	*Service
	Caller ledger.Caller
	Role   events.Role

	// SeesPayees is the right to see payees' details unmasked.
	SeesPayees bool

	// Weigh, if set, is called before work that reads the whole log, and may wait or refuse.
	Weigh func(context.Context) error

	// Hurry, if set, ends any wait for events when it is done.
	Hurry context.Context

	// MinSeq, if set, is an event that the ledger must have before the operation runs.
	MinSeq events.Seq

	pinned events.Seq // the log's size when paging began
	offset int
}

func (s *Session) writer() *ledger.Ledger { return s.Ledger.As(s.Caller) }

func (s *Session) need(role events.Role, what string) error {
	if s.Role.Covers(role) {
		return nil
	}
	return Problemf(client.Forbidden, "%s has the role %s, and %s needs %s; ask an admin", s.Caller.User, s.Role, what, role)
}

func (s *Session) weigh(ctx context.Context) error {
	if s.Weigh == nil {
		return nil
	}
	return s.Weigh(ctx)
}

// reach waits a little for the event that the caller has asked for.
func (s *Session) reach(ctx context.Context) error {
	known := s.Ledger.Known()
	if s.MinSeq == 0 || known != nil && known.Size() >= s.MinSeq {
		return nil
	}
	patience, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	_, err := s.Ledger.Await(patience, s.MinSeq)
	if err != nil && patience.Err() != nil && ctx.Err() == nil {
		return Problemf(client.Unavailable, "this ledger does not have event %d yet; try again, or ask another node", s.MinSeq)
	}
	return err
}

// checkAt refuses a view at an event that the log does not have, which would show the present.
func (s *Session) checkAt(ctx context.Context, at events.Seq) error {
	if at == 0 {
		return nil
	}
	size, err := s.Ledger.Size(ctx)
	if err != nil || at <= size {
		return err
	}
	fault := events.Faultf(events.UnknownEvent, "at", "the log ends at event %d; give that number or a lower one, or leave it out for the present", size)
	fault.Value = fmt.Sprint(at)
	return events.Refuse(fault)
}

// at limits a view to the events that were in the log when the first page was asked for.
func (s *Session) at(at events.Seq) events.Seq {
	if s.pinned == 0 {
		return at
	}
	return min(cmp.Or(at, s.pinned), s.pinned)
}

// Books returns the books in a view. Without an as-of date, their reports stop at today.
func (s *Session) Books(ctx context.Context, view replay.View) (*projections.State, error) {
	books, err := s.undated(ctx, view)
	if err != nil {
		return nil, err
	}
	return books.Current(s.Ledger.Today()), nil
}

// notAfterToday dates a view at today if it has no date, and the books run past today.
func (s *Session) notAfterToday(ctx context.Context, view replay.View) (replay.View, error) {
	if view.AsOf != 0 {
		return view, nil
	}
	books, err := s.undated(ctx, view)
	if err != nil {
		return view, err
	}
	today := s.Ledger.Today()
	positions, err := books.Current(0).Liabilities("")
	for _, position := range positions {
		if position.Date > max(today, books.Closed(position.Fund)+1) {
			view.AsOf = today
		}
	}
	return view, err
}

// undated returns the books in a view. A few past ones are kept, since each costs a replay.
func (s *Session) undated(ctx context.Context, view replay.View) (*projections.State, error) {
	view.At = s.at(view.At)
	if view == (replay.View{}) {
		return s.Ledger.Read(ctx, view)
	}
	size, err := s.Ledger.Size(ctx)
	if err != nil {
		return nil, err
	}
	view.At = min(cmp.Or(view.At, size), size)
	if books := s.recall(view, nil); books != nil {
		return books, nil
	}
	if view.AsOf != 0 || view.At != size {
		if err := s.weigh(ctx); err != nil {
			return nil, err
		}
	}
	books, err := s.Ledger.Read(ctx, view)
	if err != nil {
		return nil, err
	}
	return s.recall(view, books), nil
}

// recall returns the cached books of a view. If there are none, it caches and returns
// the given books, which may be nil.
func (s *Service) recall(view replay.View, books *projections.State) *projections.State {
	const kept = 6
	s.mutex.Lock()
	defer s.mutex.Unlock()
	at := slices.IndexFunc(s.recent, func(r recentBooks) bool { return r.view == view })
	if at >= 0 {
		books = s.recent[at].books
		s.recent = slices.Delete(s.recent, at, at+1)
	}
	if books != nil {
		s.recent = append(slices.Delete(s.recent, 0, max(len(s.recent)+1-kept, 0)), recentBooks{view, books})
	}
	return books
}
