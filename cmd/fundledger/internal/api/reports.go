package api

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/tables"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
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

// A MemberQuery also picks one member or all.
type MemberQuery struct {
	FundQuery
	Member events.MemberID `json:"member,omitzero"`
}

// A MembersQuery picks a view, and part of an id.
type MembersQuery struct {
	replay.View
	Paging
	Search string `json:"search,omitzero"`
}

func (q MembersQuery) view() replay.View { return q.View }

// A ValuesQuery may ask for each fund's last strike alone.
type ValuesQuery struct {
	FundQuery
	Latest bool `json:"latest,omitzero"`
}

// A SpanQuery picks some dates, and one fund or all.
type SpanQuery struct {
	replay.Span
	Paging
	Fund events.FundID `json:"fund,omitzero"`
}

// A StatementQuery picks some dates and a member.
type StatementQuery struct {
	replay.Span
	Paging
	Member events.MemberID `json:"member"`
}

// A StrikeQuery picks one strike.
type StrikeQuery struct {
	Fund events.FundID `json:"fund"`
	Date events.Date   `json:"date"`
	At   events.Seq    `json:"at,omitzero"`
}

// A RestateQuery picks a restatement. Members chooses which list a table has.
type RestateQuery struct {
	At      events.Seq    `json:"at,omitzero"`
	Fund    events.FundID `json:"fund,omitzero"`
	Members bool          `json:"members,omitzero"`
}

// A Reconciliation is outside balances to hold against the ledger.
type Reconciliation struct {
	replay.View
	Paging
	Balances  []events.Balance `json:"balances"`
	Tolerance events.Decimal   `json:"tolerance,omitzero"`
}

type viewed interface {
	paged
	view() replay.View
}

func (q FundQuery) view() replay.View { return q.View }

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

// The reports.
var (
	Plan = define(read("plan", "plan", "The terms in force"), func(ctx context.Context, s *Session, _ None) (events.Plan, error) {
		books, err := s.Books(ctx, replay.View{})
		if err != nil {
			return events.Plan{}, err
		}
		return books.Plan(), nil
	})

	Values = ofBooks("values", "The published unit values", tables.Values, func(books *projections.State, q ValuesQuery) ([]projections.Value, error) {
		values, err := books.Values(q.Fund)
		if q.Latest {
			values = tables.Latest(values)
		}
		return values, err
	})
	Holdings = ofBooks("holdings", "Members' units and their value", tables.Holdings,
		func(books *projections.State, q MemberQuery) ([]projections.Holding, error) {
			return books.Holdings(q.Fund, q.Member)
		})
	Liability = ofBooks("liability", "What each fund owes, owns and lacks", tables.Liability,
		func(books *projections.State, q FundQuery) ([]projections.Position, error) {
			return books.Liabilities(q.Fund)
		})
	Pensions = ofBooks("pensions", "Each pension, its form and its reserve", tables.Pensions,
		func(books *projections.State, q MemberQuery) ([]projections.Pension, error) {
			return books.Pensions(q.Fund, q.Member)
		})
	Members = ofBooks("members", "The members whose ids contain a text", tables.Members,
		func(books *projections.State, q MembersQuery) ([]projections.Member, error) {
			return books.Members(q.Search), nil
		})
	Due = list(read("due", "due", "Each fund's next strike, if one is due, and what would refuse it"), tables.Due,
		func(ctx context.Context, s *Session, _ Paging) ([]ledger.HeldStrike, error) {
			return s.Ledger.NextStrikes(ctx)
		})
	Gains = ofBooks("gains", "Each valuation's gain or loss, by source", tables.Gains,
		func(books *projections.State, q FundQuery) ([]projections.Valuation, error) {
			return books.Valuations(q.Fund)
		})
	Deaths = list(heavy(read("deaths", "deaths", "What each death ended, continued and overpaid")), tables.Deaths, deaths)

	Statement = list(heavy(read("statement", "statement", "A member's opening units, movements and closing units")), tables.Statement,
		func(ctx context.Context, s *Session, q StatementQuery) ([]replay.StatementLine, error) {
			if q.Member == "" {
				return nil, missing("member")
			}
			span, err := s.span(q.Span)
			if err != nil {
				return nil, err
			}
			return s.Ledger.Statement(ctx, span, q.Member)
		})
	Changes = rollForward("changes", "The statement of changes in net assets, with contributions by source",
		tables.Changes, func(r *replay.RollForwards) []replay.Line { return r.Changes })
	Units = rollForward("units", "The roll-forward of each fund's units",
		tables.Units, func(r *replay.RollForwards) []replay.Line { return r.Units })
	Funding = rollForward("funding", "Why each benefit fund's unfunded liability moved",
		tables.Funding, func(r *replay.RollForwards) []replay.Line { return r.Funding })

	Explain = define(heavy(read("explain", "explain", "One strike's inputs, formulas and rounding")),
		func(ctx context.Context, s *Session, q StrikeQuery) (*replay.Explanation, error) {
			if q.Fund == "" || q.Date == 0 {
				return nil, missing("fund or date")
			}
			return s.Ledger.Explain(ctx, q.At, q.Fund, q.Date)
		}).shown(func(_ StrikeQuery, e *replay.Explanation) Table { return tables.Steps(e.Steps).Write })

	Restate = define(heavy(read("restate", "restatement", "What unit values should have been, and who is due what")), restate).
		shown(func(q RestateQuery, r *projections.Restatement) Table {
			if q.Members {
				return tables.Dues(r.Members).Write
			}
			return tables.Restated(r.Values).Write
		})

	Reconcile = list(heavy(write(events.Reader, "reconcile", "reconciliations",
		"Where outside balances differ from the ledger")), tables.Differences,
		func(ctx context.Context, s *Session, r Reconciliation) ([]replay.Difference, error) {
			return replay.Reconcile(ctx, s.Ledger, replay.View{AsOf: r.AsOf, At: s.at(r.At)}, r.Balances, r.Tolerance)
		})

	Payments = list(heavy(read("payments", "payments", "The list of an earlier pay run")), tables.Payments, paidOn)
)

func (s *Session) span(span replay.Span) (replay.Span, error) {
	span.At = s.at(span.At)
	if span.To != 0 && span.From > span.To {
		return span, Problemf(client.BadRequest, "from is after to; swap them")
	}
	return span, nil
}

func rollForward(name, summary string, table func([]replay.Line) render.Report[replay.Line], pick func(*replay.RollForwards) []replay.Line) *Op[SpanQuery, []replay.Line] {
	return list(heavy(read(name, "reports/"+name, summary)), table, func(ctx context.Context, s *Session, q SpanQuery) ([]replay.Line, error) {
		span, err := s.span(q.Span)
		if err != nil {
			return nil, err
		}
		found, err := replay.RollForward(ctx, s.Ledger, span, q.Fund)
		if err != nil {
			return nil, err
		}
		s.recall(replay.View{AsOf: span.To, At: found.Books.Size()}, found.Books)
		return pick(found), nil
	})
}

func deaths(ctx context.Context, s *Session, q MemberQuery) ([]projections.Death, error) {
	books, err := s.Books(ctx, q.View)
	if err == nil {
		_, err = books.Holdings(q.Fund, q.Member) // which refuses a misspelt one
	}
	if err != nil {
		return nil, err
	}
	found, err := books.Deaths(s.Ledger.Events(ctx, 1))
	return slices.DeleteFunc(found, func(d projections.Death) bool {
		return q.Fund != "" && d.Fund != q.Fund || q.Member != "" && d.Member != q.Member
	}), err
}

func restate(ctx context.Context, s *Session, q RestateQuery) (*projections.Restatement, error) {
	books, err := s.Books(ctx, replay.View{At: q.At})
	if err == nil {
		_, err = books.Values(q.Fund) // which refuses a misspelt one
	}
	if err != nil {
		return nil, err
	}
	r, err := books.Restate(s.Ledger.Events(ctx, 1))
	if err != nil || q.Fund == "" {
		return r, err
	}
	r.Values = slices.DeleteFunc(r.Values, func(v projections.RestatedValue) bool { return v.Fund != q.Fund })
	r.Members = slices.DeleteFunc(r.Members, func(d projections.Due) bool { return d.Fund != q.Fund })
	r.Events = slices.DeleteFunc(r.Events, func(e events.Event) bool { return e.Fund != q.Fund })
	r.Notices = slices.DeleteFunc(r.Notices, func(n projections.Notice) bool { return n.Fund != q.Fund })
	return r, nil
}

// A PaymentsQuery picks a day of payment.
type PaymentsQuery struct {
	Paging
	Date events.Date   `json:"date"`
	Fund events.FundID `json:"fund,omitzero"`
}

// paidOn returns the standing payments of a date that name their pay day or a death.
func paidOn(ctx context.Context, s *Session, run PaymentsQuery) (payments []events.Event, err error) {
	var seqs []events.Seq
	for r, err := range s.Ledger.Events(ctx, 1) {
		if err != nil {
			return nil, err
		}
		if at, found := slices.BinarySearch(seqs, r.Target); found {
			payments[at].Type = 0
		}
		if r.Date == run.Date && (r.Type == events.BenefitPayment && r.Due != 0 || r.Type == events.DeathBenefit) && (run.Fund == "" || r.Fund == run.Fund) {
			seqs = append(seqs, r.Seq)
			payments = append(payments, r.Event)
		}
	}
	return slices.DeleteFunc(payments, func(e events.Event) bool { return e.Type == 0 }), nil
}
