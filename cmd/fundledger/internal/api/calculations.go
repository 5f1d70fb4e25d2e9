package api

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/tables"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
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
	On func(context.Context, *actuarial.Survey, In) (Out, error)
}

func calculation[In About, Out any](name, path, summary string, careers bool, on func(context.Context, *actuarial.Survey, In) (Out, error), table func(In, Out) Table) Calculation[In, Out] {
	op := define(heavy(write(events.Reader, name, path, summary)), func(ctx context.Context, s *Session, in In) (out Out, err error) {
		survey, err := s.survey(ctx, in.Of(), careers)
		if err != nil {
			return out, err
		}
		return on(ctx, survey, in)
	})
	return Calculation[In, Out]{op.shown(table), on}
}

func (s *Session) survey(ctx context.Context, of Subject, careers bool) (*actuarial.Survey, error) {
	books, err := s.Books(ctx, of.View)
	if err != nil {
		return nil, err
	}
	var log actuarial.Log
	if careers {
		log = s.Ledger.Events(ctx, 1)
	}
	return actuarial.SurveyBooks(books, of.Fund, of.Member, log)
}

// A MeasureQuery asks for liabilities. Payments chooses which list a table has.
type MeasureQuery struct {
	Subject
	actuarial.Measuring
	Payments bool `json:"payments,omitzero"`
}

// A QuoteQuery asks for lump sums, paid on the day after the view's date.
type QuoteQuery struct {
	Subject
	actuarial.Market
	Method actuarial.LumpSumMethod `json:"method,omitzero"`
}

// A PriceQuery asks for the price of limits and guarantees.
type PriceQuery struct {
	Subject
	actuarial.OptionModel
}

// A CostQuery asks for costs, or for one of the schedules.
type CostQuery struct {
	Subject
	actuarial.Costing
	Amortise    int  `json:"amortise,omitzero"` // in so many years
	RollForward bool `json:"roll_forward,omitzero"`
	TermCosts   bool `json:"term_costs,omitzero"`
}

// Costed has the one list that was asked for.
type Costed struct {
	Costs      []actuarial.Cost      `json:"costs,omitzero"`
	Repayments []actuarial.Repayment `json:"repayments,omitzero"`
	Steps      []actuarial.Step      `json:"steps,omitzero"`
	TermCosts  []actuarial.TermCost  `json:"term_costs,omitzero"`
}

// A LivingCostsQuery asks for Moran's valuation.
type LivingCostsQuery struct {
	Subject
	actuarial.Expectations
}

// A SharesQuery asks for Kingston's asset shares: a member's in each year, or everyone's in the last.
type SharesQuery struct {
	Subject
	actuarial.Sharing
}

// A CompareQuery asks for a comparison. Summary chooses which list a table has.
type CompareQuery struct {
	actuarial.CompareRequest
	At      events.Seq `json:"at,omitzero"`
	Summary bool       `json:"summary,omitzero"`
}

// The actuary's calculations. None changes the ledger.
var (
	Measure = calculation("measure", "measurements", "The liability on several bases, and the expected payments", true,
		func(_ context.Context, survey *actuarial.Survey, q MeasureQuery) (*actuarial.Measurement, error) {
			return survey.Measure(q.Measuring)
		},
		func(q MeasureQuery, m *actuarial.Measurement) Table {
			if q.Payments {
				return tables.ExpectedPayments(m.Payments).Write
			}
			return tables.Measures(m.Liabilities).Write
		})

	Quote = calculation("quote", "quotes", "A lump sum in place of a pension", false,
		func(_ context.Context, survey *actuarial.Survey, q QuoteQuery) ([]actuarial.Quote, error) {
			if q.Member == "" {
				return nil, missing("member")
			}
			return listed(survey.Quote(q.Market, q.Method))
		},
		func(_ QuoteQuery, quotes []actuarial.Quote) Table { return tables.Quotes(quotes).Write })

	Price = calculation("price", "prices", "The price of floors, caps and guarantees, by simulation", false,
		func(ctx context.Context, survey *actuarial.Survey, q PriceQuery) ([]actuarial.OptionPrice, error) {
			return listed(survey.Price(ctx, q.OptionModel))
		},
		func(_ PriceQuery, prices []actuarial.OptionPrice) Table { return tables.Prices(prices).Write })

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
		func(_ context.Context, survey *actuarial.Survey, q LivingCostsQuery) ([]actuarial.Justified, error) {
			return listed(survey.Justify(q.Expectations))
		},
		func(_ LivingCostsQuery, rows []actuarial.Justified) Table { return tables.Justified(rows).Write })

	AssetShares = Calculation[SharesQuery, []actuarial.Share]{
		define(heavy(write(events.Reader, "asset_shares", "asset-shares",
			"Members' assets carried forward in money, beside the unit method")), realShares).
			shown(func(_ SharesQuery, rows []actuarial.Share) Table { return tables.Shares(rows).Write }),
		func(ctx context.Context, survey *actuarial.Survey, q SharesQuery) ([]actuarial.Share, error) {
			return listed(survey.Shares(ctx, q.Sharing, q.Member))
		},
	}

	Compare = define(heavy(write(events.Reader, "compare", "comparisons", "Pensions and unfunded liability under other terms")),
		func(ctx context.Context, s *Session, q CompareQuery) (*actuarial.Comparison, error) {
			books, err := s.Books(ctx, replay.View{At: q.At})
			if err != nil {
				return nil, err
			}
			return actuarial.CompareOnLedger(ctx, q.CompareRequest, books, s.Ledger.Events(ctx, 1))
		}).shown(func(q CompareQuery, c *actuarial.Comparison) Table {
		if q.Summary {
			return tables.ComparisonSummary(c.Summary).Write
		}
		return tables.Comparison(c.Rows).Write
	})
)

func listed[Row any](rows []Row, err error) ([]Row, error) { return append([]Row{}, rows...), err }

func cost(_ context.Context, survey *actuarial.Survey, q CostQuery) (c Costed, err error) {
	var check events.Checklist
	check.Need(q.Amortise == 0 && !q.RollForward || !q.TermCosts && (q.Amortise == 0 || !q.RollForward), "amortise", "ask for one schedule at a time")
	switch {
	case check.Err() != nil:
		err = check.Err()
	case q.Amortise != 0:
		c.Repayments, err = listed(survey.Amortise(q.Costing, q.Amortise))
	case q.RollForward:
		c.Steps, err = listed(survey.RollForward(q.Costing))
	case q.TermCosts:
		c.TermCosts, err = listed(survey.TermCosts(q.Costing))
	default:
		c.Costs, err = listed(survey.Cost(q.Costing))
	}
	return c, err
}

func realShares(ctx context.Context, s *Session, q SharesQuery) ([]actuarial.Share, error) {
	all := q.Subject
	all.Member = "" // the unit method needs everyone
	survey, err := s.survey(ctx, all, false)
	if err != nil {
		return nil, err
	}
	if q.Returns != nil {
		return listed(survey.Shares(ctx, q.Sharing, q.Member))
	}
	books, err := s.Books(ctx, replay.View{At: q.At})
	if err != nil {
		return nil, err
	}
	return listed(survey.SharesAsEarned(ctx, q.Sharing, q.Member, books, s.Ledger.Events(ctx, 1)))
}
