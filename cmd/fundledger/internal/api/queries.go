package api

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A FundQuery picks a view, and one fund or all.
type FundQuery struct {
	replay.View
	Paging
	Fund events.FundID `json:"fund,omitzero"`
}

func (q FundQuery) view() replay.View { return q.View }

// AboutFunds is a request that is a [FundQuery], or embeds one.
type AboutFunds interface{ Funds() FundQuery }

// Funds returns the part of a request that picks the view and the funds.
func (q FundQuery) Funds() FundQuery { return q }

// A MemberQuery also picks one member or all.
type MemberQuery struct {
	FundQuery
	Member events.MemberID `json:"member,omitzero"`
}

// A SpanQuery picks some dates, and one fund or all.
type SpanQuery struct {
	replay.Span
	Paging
	Fund events.FundID `json:"fund,omitzero"`
}

func (s *Session) span(span replay.Span) (replay.Span, error) {
	span.At = s.at(span.At)
	span.Today = s.Ledger.Today()
	if span.To != 0 && span.From > span.To {
		return span, Problemf(client.BadRequest, "from is after to; swap them")
	}
	return span, nil
}

type viewed interface {
	paged
	view() replay.View
}

// ofBooks defines a list that comes from the books alone.
func ofBooks[In viewed, Row, Shown any](name, summary string, table func([]Row) render.Report[Shown], find func(*projections.State, In) ([]Row, error)) *Op[In, []Row] {
	return list(read(name, name, summary), table, func(ctx context.Context, s *Session, in In) ([]Row, error) {
		books, err := s.Books(ctx, in.view())
		if err != nil {
			return nil, err
		}
		return find(books, in)
	})
}

// checkNames refuses a fund or a member that the books do not know in a view. An
// operation that filters its own rows calls it, or a misspelt name would just match none.
func (s *Session) checkNames(ctx context.Context, view replay.View, fund events.FundID, member events.MemberID) error {
	if fund == "" && member == "" {
		return nil
	}
	books, err := s.Books(ctx, view)
	if err != nil {
		return err
	}
	if member == "" {
		_, err = books.Values(fund)
	} else {
		_, err = books.Holdings(fund, member)
	}
	return err
}
