package actuarial

import (
	"context"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/option"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Survey is the members of a plan's benefit funds on one date, ready to be
// valued. Its methods refuse bad assumptions with an [*events.Refusal].
type Survey struct{ funds []study.Fund }

// SurveyBooks surveys a ledger's books. An empty fund or member means all. The log
// shows what each member is still earning; with nil, nobody earns any more.
func SurveyBooks(books *projections.State, fund events.FundID, member events.MemberID, log Log) (*Survey, error) {
	funds, err := books.Survey(study.Survey{Fund: fund, Member: member, Log: log})
	if err != nil {
		return nil, err
	}
	return surveyOf(funds, member)
}

// SurveyForLumpSums surveys a ledger's books for [Survey.Quote], at the point in a day at
// which lump sums are paid: after its openings, accruals, retirements and payments. No
// benefit fund may be struck on or after that day. A day of 0 means the one after the books' date.
func SurveyForLumpSums(books *projections.State, day events.Date, fund events.FundID, member events.MemberID) (*Survey, error) {
	funds, err := books.Survey(study.Survey{Fund: fund, Member: member, LumpSums: true, PaidOn: day})
	if err != nil {
		return nil, err
	}
	return surveyOf(funds, member)
}

// SurveyCensus surveys a census under a plan's terms. An empty fund or member means all.
func SurveyCensus(census *Census, plan events.Plan, fund events.FundID, member events.MemberID) (*Survey, error) {
	funds, err := actuary.SurveyCensus(census, plan, fund)
	if err != nil {
		return nil, err
	}
	return surveyOf(funds, member)
}

func surveyOf(funds []study.Fund, member events.MemberID) (*Survey, error) {
	kept, err := actuary.Narrow(funds, member)
	if err != nil {
		return nil, err
	}
	return &Survey{kept}, nil
}

// Measure returns the liability on several bases, and the expected payments.
func (s *Survey) Measure(assumed Measuring) (*Measurement, error) {
	return actuary.MeasureFunds(&assumed, s.funds)
}

// Quote prices each pension as a lump sum, by one method or with "" by each that the market allows.
func (s *Survey) Quote(market Market, method LumpSumMethod) ([]Quote, error) {
	return s.Commute(market, method, Commutation{})
}

// Commute is [Survey.Quote] for a part of each pension, or by the method of section 417(e).
func (s *Survey) Commute(market Market, method LumpSumMethod, terms Commutation) ([]Quote, error) {
	return actuary.Quotes(&market, s.funds, method, &terms)
}

// Price simulates what each fund's floors, caps and guarantees add to its liability.
func (s *Survey) Price(ctx context.Context, model OptionModel) ([]OptionPrice, error) {
	return option.Prices(ctx, &model, s.funds)
}

// Cost returns the past-service and normal costs under the funding methods.
func (s *Survey) Cost(assumed Costing) ([]Cost, error) { return actuary.Costs(&assumed, s.funds) }

// Amortise returns the payments that pay off what is unfunded in so many years.
func (s *Survey) Amortise(assumed Costing, years int) ([]Repayment, error) {
	return actuary.Amortise(assumed, s.funds, years)
}

// RollForward carries the costs through the coming year.
func (s *Survey) RollForward(assumed Costing) ([]Step, error) {
	return actuary.RollForward(assumed, s.funds)
}

// TermCosts returns the cost of each member's life cover for a year.
func (s *Survey) TermCosts(assumed Costing) ([]TermCost, error) {
	return actuary.TermCosts(&assumed, s.funds)
}

// Justify returns the unit values that stated returns and living costs justify, by Moran's method.
func (s *Survey) Justify(expected Expectations) ([]Justified, error) {
	return actuary.Justify(&expected, s.funds)
}

// Shares carries members' assets forward on the assumed returns, by Kingston's
// method. It returns one member's row for each year, or with "" everyone's for
// the last. The survey must be of everyone, since the unit method needs them all.
func (s *Survey) Shares(ctx context.Context, assumed Sharing, member events.MemberID) ([]Share, error) {
	return s.shares(ctx, assumed, member, nil)
}

// SharesAsEarned is [Survey.Shares] on the returns that each fund went on to earn
// in some later books, unless the assumptions give returns of their own.
func (s *Survey) SharesAsEarned(ctx context.Context, assumed Sharing, member events.MemberID, later *projections.State, log Log) ([]Share, error) {
	run := study.Rerun{Log: log}
	if _, err := later.Rerun(&run); err != nil {
		return nil, err
	}
	return s.shares(ctx, assumed, member, run.Levels)
}

func (s *Survey) shares(ctx context.Context, assumed Sharing, member events.MemberID, earned map[events.FundID][]study.Level) ([]Share, error) {
	if _, err := actuary.Narrow(s.funds, member); err != nil { // called only to refuse a member with no pension
		return nil, err
	}
	var rows []Share
	for _, fund := range s.funds {
		if fund.Method == events.Fixed {
			continue
		}
		sharing := assumed
		if sharing.Returns == nil {
			sharing.Returns = actuary.YearlyReturns(earned[fund.ID], fund.Date)
		}
		wanted := func(id events.MemberID, year int) bool {
			return id == member || member == "" && year == len(sharing.Returns)
		}
		found, err := actuary.Shares(ctx, &sharing, &fund, wanted)
		if err != nil {
			return nil, err
		}
		rows = append(rows, found...)
	}
	return rows, nil
}
