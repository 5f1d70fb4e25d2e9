package api

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/tables"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/internal/actuary"
	"github.com/fundledger/fundledger/internal/compare"
	"github.com/fundledger/fundledger/internal/option"
	"github.com/fundledger/fundledger/internal/study"
	"github.com/fundledger/fundledger/replay"
)

// A Subject picks the members that a calculation is about.
type Subject struct {
	replay.View
	Fund   events.FundID   `json:"fund,omitzero"`
	Member events.MemberID `json:"member,omitzero"`
}

// Of returns the subject of a request that embeds one.
func (s Subject) Of() Subject { return s }

// About is a request that has a subject.
type About interface{ Of() Subject }

// A Calculation is an operation on a ledger's members that a census's may stand in for.
type Calculation[In About, Out any] struct {
	*Op[In, Out]
	On func(context.Context, []study.Fund, In) (Out, error)
}

func calculation[In About, Out any](name, path, summary string, careers bool, on func(context.Context, []study.Fund, In) (Out, error), table func(In, Out) Table) Calculation[In, Out] {
	op := define(heavy(write(events.Reader, name, path, summary)), func(ctx context.Context, s *Session, in In) (out Out, err error) {
		funds, err := s.survey(ctx, in.Of(), careers)
		if err != nil {
			return out, err
		}
		return on(ctx, funds, in)
	})
	return Calculation[In, Out]{op.shown(table), on}
}

func (s *Session) survey(ctx context.Context, of Subject, careers bool) ([]study.Fund, error) {
	books, err := s.Books(ctx, of.View)
	if err != nil {
		return nil, err
	}
	q := study.Survey{Fund: of.Fund, Member: of.Member}
	if careers {
		q.Log = s.Ledger.Events(ctx, 1)
	}
	funds, err := books.Survey(q)
	if err != nil {
		return nil, err
	}
	return actuary.Narrow(funds, of.Member)
}

// A MeasureQuery asks for liabilities. Payments chooses which list a table has.
type MeasureQuery struct {
	Subject
	actuary.Measuring
	Payments bool `json:"payments,omitzero"`
}

// A QuoteQuery asks for lump sums, paid on the day after the view's date.
type QuoteQuery struct {
	Subject
	actuary.Market
	Method actuary.LumpSumMethod `json:"method,omitzero"`
}

// A PriceQuery asks for the price of limits and guarantees.
type PriceQuery struct {
	Subject
	option.Model
}

// A CostQuery asks for costs, or for one of the schedules.
type CostQuery struct {
	Subject
	actuary.Costing
	Amortise    int  `json:"amortise,omitzero"` // in so many years
	RollForward bool `json:"roll_forward,omitzero"`
	TermCosts   bool `json:"term_costs,omitzero"`
}

// Costed has the one list that was asked for.
type Costed struct {
	Costs      []actuary.Cost      `json:"costs,omitzero"`
	Repayments []actuary.Repayment `json:"repayments,omitzero"`
	Steps      []actuary.Step      `json:"steps,omitzero"`
	TermCosts  []actuary.TermCost  `json:"term_costs,omitzero"`
}

// A LivingCostsQuery asks for Moran's valuation.
type LivingCostsQuery struct {
	Subject
	actuary.Expectations
}

// A SharesQuery asks for Kingston's asset shares: a member's in each year, or everyone's in the last.
type SharesQuery struct {
	Subject
	actuary.Sharing
}

// A CompareQuery asks for a comparison. Summary chooses which list a table has.
type CompareQuery struct {
	compare.Request
	At      events.Seq `json:"at,omitzero"`
	Summary bool       `json:"summary,omitzero"`
}

// The actuary's calculations. None changes the ledger.
var (
	Measure = calculation("measure", "measurements", "The liability on several bases, and the expected payments", true,
		func(_ context.Context, funds []study.Fund, q MeasureQuery) (*actuary.Measurement, error) {
			return q.Measure(funds)
		},
		func(q MeasureQuery, m *actuary.Measurement) Table {
			if q.Payments {
				return tables.ExpectedPayments(m.Payments).Write
			}
			return tables.Measures(m.Liabilities).Write
		})

	Quote = calculation("quote", "quotes", "A lump sum in place of a pension", false,
		func(_ context.Context, funds []study.Fund, q QuoteQuery) ([]actuary.Quote, error) {
			if q.Member == "" {
				return nil, missing("member")
			}
			return listed(q.Quote(funds, q.Method))
		},
		func(_ QuoteQuery, quotes []actuary.Quote) Table { return tables.Quotes(quotes).Write })

	Price = calculation("price", "prices", "The price of floors, caps and guarantees, by simulation", false,
		func(ctx context.Context, funds []study.Fund, q PriceQuery) ([]option.Price, error) {
			return listed(q.Price(ctx, funds))
		},
		func(_ PriceQuery, prices []option.Price) Table { return tables.Prices(prices).Write })

	Cost = calculation("cost", "costs", "Past-service and normal costs under four funding methods", true, cost,
		func(q CostQuery, c Costed) Table {
			switch {
			case q.Amortise != 0:
				return tables.Repayments(c.Repayments).Write
			case q.RollForward:
				return tables.RollForward(c.Steps).Write
			case q.TermCosts:
				return tables.TermCosts(c.TermCosts).Write
			default:
				return tables.Costs(c.Costs).Write
			}
		})

	LivingCosts = calculation("living_costs", "living-costs", "The unit values that stated expectations justify", false,
		func(_ context.Context, funds []study.Fund, q LivingCostsQuery) ([]actuary.Justified, error) {
			return listed(q.Justify(funds))
		},
		func(_ LivingCostsQuery, rows []actuary.Justified) Table { return tables.Justified(rows).Write })

	AssetShares = Calculation[SharesQuery, []actuary.Share]{
		define(heavy(write(events.Reader, "asset_shares", "asset-shares", "Members' assets carried forward in money, beside the unit method")), realShares).
			shown(func(_ SharesQuery, rows []actuary.Share) Table { return tables.Shares(rows).Write }),
		func(ctx context.Context, funds []study.Fund, q SharesQuery) ([]actuary.Share, error) {
			return shares(ctx, funds, q, nil)
		},
	}

	Compare = define(heavy(write(events.Reader, "compare", "comparisons", "Pensions and unfunded liability under other terms")),
		func(ctx context.Context, s *Session, q CompareQuery) (*compare.Comparison, error) {
			books, err := s.Books(ctx, replay.View{At: q.At})
			if err != nil {
				return nil, err
			}
			return q.OnLedger(ctx, books, s.Ledger.Events(ctx, 1))
		}).shown(func(q CompareQuery, c *compare.Comparison) Table {
		if q.Summary {
			return tables.ComparisonSummary(c.Summary).Write
		}
		return tables.Comparison(c.Rows).Write
	})
)

func listed[Row any](rows []Row, err error) ([]Row, error) { return append([]Row{}, rows...), err }

func cost(_ context.Context, funds []study.Fund, q CostQuery) (c Costed, err error) {
	var check actuary.Check
	check.Need(q.Amortise == 0 && !q.RollForward || !q.TermCosts && (q.Amortise == 0 || !q.RollForward), "amortise", "ask for one schedule at a time")
	switch {
	case check.Err() != nil:
		err = check.Err()
	case q.Amortise != 0:
		c.Repayments, err = listed(q.Costing.Amortise(funds, q.Amortise))
	case q.RollForward:
		c.Steps, err = listed(q.Costing.RollForward(funds))
	case q.TermCosts:
		c.TermCosts, err = listed(q.Costing.TermCosts(funds))
	default:
		c.Costs, err = listed(q.Cost(funds))
	}
	return c, err
}

func realShares(ctx context.Context, s *Session, q SharesQuery) ([]actuary.Share, error) {
	all := q.Subject
	all.Member = "" // the unit method needs everyone
	funds, err := s.survey(ctx, all, false)
	if err != nil {
		return nil, err
	}
	if q.Returns != nil {
		return shares(ctx, funds, q, nil)
	}
	books, err := s.Books(ctx, replay.View{At: q.At})
	if err != nil {
		return nil, err
	}
	run := study.Rerun{Log: s.Ledger.Events(ctx, 1)}
	if _, err := books.Rerun(&run); err != nil {
		return nil, err
	}
	return shares(ctx, funds, q, run.Levels)
}

func shares(ctx context.Context, funds []study.Fund, q SharesQuery, levels map[events.FundID][]study.Level) (rows []actuary.Share, err error) {
	if _, err := actuary.Narrow(funds, q.Member); err != nil {
		return nil, err
	}
	for _, f := range slices.DeleteFunc(funds, func(f study.Fund) bool { return f.Method == events.Fixed }) {
		sharing := q.Sharing
		if sharing.Returns == nil {
			sharing.Returns = actuary.YearlyReturns(levels[f.ID], f.Date)
		}
		found, err := sharing.Shares(ctx, &f, func(member events.MemberID, year int) bool {
			return member == q.Member || q.Member == "" && year == len(sharing.Returns)
		})
		if rows = append(rows, found...); err != nil {
			return nil, err
		}
	}
	return listed(rows, nil)
}
