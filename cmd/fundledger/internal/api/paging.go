package api

import (
	"context"
	"fmt"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/ledger/client"
)

// Paging asks for part of a list. Without a limit, the list comes whole.
type Paging struct {
	Limit  int    `json:"limit,omitzero"`
	Cursor string `json:"cursor,omitzero"` // from the page before
}

func (p Paging) paging() Paging { return p }

type paged interface{ paging() Paging }

// list defines an operation whose result is rows.
func list[In paged, Row, Shown any](info Info, table func([]Row) render.Report[Shown], find func(context.Context, *Session, In) ([]Row, error)) *Op[In, []Row] {
	op := define(info, func(ctx context.Context, s *Session, in In) ([]Row, error) {
		if err := s.pin(ctx, in.paging()); err != nil {
			return nil, err
		}
		rows, err := find(ctx, s, in)
		if rows == nil {
			rows = []Row{}
		}
		return rows, err
	})
	op.page = func(s *Session, in In, rows []Row) ([]Row, string) {
		rows = rows[min(s.offset, len(rows)):]
		if limit := in.paging().Limit; limit > 0 && len(rows) > limit {
			return rows[:limit], fmt.Sprintf("%d-%d", s.pinned, s.offset+limit)
		}
		return rows, ""
	}
	return op.shown(func(_ In, rows []Row) Table { return table(rows).Write })
}

// pin notes the page's offset, and the log's size at the first page, so that events
// posted between pages do not shift the rows.
func (s *Session) pin(ctx context.Context, p Paging) (err error) {
	s.pinned = 0
	s.offset = 0
	switch {
	case p.Limit < 0:
		return Problemf(client.BadRequest, "limit: use a number from 1")
	case p.Cursor != "":
		if _, err := fmt.Sscanf(p.Cursor, "%d-%d", &s.pinned, &s.offset); err != nil || s.pinned < 1 || s.offset < 0 {
			return Problemf(client.BadRequest, "cursor: give the one that came with the page before")
		}
	case p.Limit > 0:
		s.pinned, err = s.Ledger.Size(ctx)
	}
	return err
}
