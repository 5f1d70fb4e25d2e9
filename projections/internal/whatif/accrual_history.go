package whatif

import (
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// careerOf turns pay into what it earns in a fund, directly or as another's fixed share.
func careerOf(s *books.State, q *study.Survey, t *books.Terms, id events.MemberID) study.Career {
	career := q.Careers[study.Holder{Fund: t.ID, Member: id}]
	if career.Accrual.Sign() != 0 {
		return career
	}
	for _, f := range s.Funds {
		share := precise.Of(f.Terms.FixedShare)
		if f.Terms.ID == t.ID {
			share = precise.One.Sub(share)
		} else if f.Terms.FixedFund != t.ID {
			continue
		}
		earning := q.Careers[study.Holder{Fund: f.Terms.ID, Member: id}]
		if earning.Pay.Sign() > 0 {
			earning.Accrual = career.Accrual.Add(precise.Of(f.Terms.Earned(&events.Event{Date: f.Closed + 1, Pay: earning.Pay})).Mul(share))
			career = earning
		}
	}
	return career
}

type recentAccrual struct {
	seq    events.Seq
	holder study.Holder
	date   events.Date
	amount events.Money
}

// careers finds each member's enrolment, and what they accrued in the year to each fund's date.
func careers(s *books.State, log study.Log) (map[study.Holder]study.Career, error) {
	var recent []recentAccrual
	reversed := map[events.Seq]bool{}
	enrolled := map[events.MemberID]events.Date{}
	dates := map[events.FundID]events.Date{}
	for _, f := range s.Funds {
		dates[f.Terms.ID] = s.ViewDate(f)
	}
	ago := func(fund events.FundID, day events.Date) life.Time {
		return life.Moment(dates[fund]+1) - life.Moment(day)
	}
	err := s.EachRecord(log, func(r *events.Record) error {
		reversed[r.Target] = true
		if r.Type == events.Member && (enrolled[r.Member] == 0 || r.Date < enrolled[r.Member]) {
			enrolled[books.Clone(r.Member)] = r.Date
		}
		if r.Type != events.Accrual {
			return nil
		}
		return s.EachLeg(&r.Event, func(leg *events.Event) error {
			if leg.Date <= dates[leg.Fund] && ago(leg.Fund, leg.Date) <= life.Year {
				recent = append(recent, recentAccrual{seq: r.Seq, holder: study.Holder{Fund: books.Clone(leg.Fund), Member: books.Clone(leg.Member)}, date: leg.Date, amount: leg.Amount})
			}
			return nil
		})
	})
	recent = slices.DeleteFunc(recent, func(a recentAccrual) bool { return reversed[a.seq] })
	payrolls := map[events.FundID]payroll{}
	for _, f := range s.Funds {
		payrolls[f.Terms.ID] = payrollOf(recent, f.Terms.ID)
	}
	slices.SortStableFunc(recent, func(a, b recentAccrual) int { return int(a.date - b.date) })
	careers := map[study.Holder]study.Career{}
	scales := map[study.Holder]precise.Real{}
	for _, a := range recent {
		career, known := careers[a.holder]
		if !known {
			career.Hired = enrolled[a.holder.Member]
			scales[a.holder] = precise.One
			if ago(a.holder.Fund, max(career.Hired, s.Fund(a.holder.Fund).Terms.Start)) < life.Year {
				scales[a.holder] = payrolls[a.holder.Fund].scaleFrom(a.date)
			}
		}
		career.Accrual = career.Accrual.Add(precise.Of(a.amount).Mul(scales[a.holder]))
		careers[a.holder] = career
	}
	return careers, err
}

// A payroll is the last year's days on which a good part of a fund's members accrued, at least a week apart.
type payroll []events.Date

func payrollOf(recent []recentAccrual, fund events.FundID) (days payroll) {
	counts := map[events.Date]int{}
	busiest := 0
	for _, a := range recent {
		if a.holder.Fund == fund {
			counts[a.date]++
			busiest = max(busiest, counts[a.date])
		}
	}
	for _, day := range slices.Sorted(maps.Keys(counts)) {
		if 3*counts[day] >= busiest && (days == nil || day >= days[len(days)-1]+7) {
			days = append(days, day)
		}
	}
	return days
}

// scaleFrom returns what makes a year of the accruals since a day.
func (days payroll) scaleFrom(first events.Date) precise.Real {
	var gaps []events.Date
	for i := 1; i < len(days); i++ {
		gaps = append(gaps, days[i]-days[i-1])
	}
	if gaps == nil {
		return precise.One
	}
	slices.Sort(gaps)
	perYear := int64((2*365/gaps[(len(gaps)-1)/2] + 1) / 2)
	if perYear == 13 && len(days) <= 12 && slices.Max(gaps) > 28 { // February
		perYear = 12
	}
	before, _ := slices.BinarySearch(days, first-6)
	had := int64(max(len(days)-before, 1))
	return precise.Int(max(perYear, had)).Quo(precise.Int(had))
}
