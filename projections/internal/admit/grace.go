package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

type memberDay struct {
	member events.MemberID
	day    events.Date
}

// screenGrace has a late contribution count from the first open day, if the plan's terms owe it no
// lost earnings. It is then an ordinary order, which needs no reason and no restatement.
func (a *admitter) screenGrace(r *row) {
	e := r.event()
	terms := a.before.Plan.Contributions
	if terms == nil || e.Type != events.Contribution || e.Member == "" || e.Amount.Sign() <= 0 || r.posted != 0 || terms.Late == (events.LateContributions{}) {
		return
	}
	if len(a.Targets) > 0 || a.Repost { // it takes the place of money that came on time
		return
	}
	var open, deals events.Date
	for _, f := range a.before.Funds {
		if f.Terms.Accumulates() && (e.Fund == "" || e.Fund == f.Terms.ID) && e.Date >= f.Terms.Start {
			open = max(open, f.Closed+1)
			deals = max(deals, a.nextStrike(f))
		}
	}
	inGrace := int(deals-e.Date) <= terms.Late.GraceDays
	if e.Date >= open || !inGrace && a.totalOn(memberDay{e.Member, e.Date}).Cmp(terms.Late.Minimum) >= 0 {
		return
	}
	r.own = new(*e)
	r.own.Date = open
	r.posted = e.Date
	r.date = open
	r.late = false
	a.graced++
}

// nextStrike returns the day on which a fund's schedule strikes next, or with no schedule its first open day.
func (a *admitter) nextStrike(f *books.Fund) events.Date {
	schedule := a.before.Plan.Schedule(f.Terms.ID)
	day := f.Closed + 1
	for schedule.Strikes != "" && day < events.MaxDate && !schedule.StrikesOn(day, a.before.Plan.YearStart) {
		day++
	}
	return day
}

// totalOn returns the batch's contributions for one member and day, over all sources and funds.
func (a *admitter) totalOn(key memberDay) events.Money {
	if a.lateTotals == nil {
		a.lateTotals = map[memberDay]events.Money{}
		for _, e := range a.All() {
			if e.Type == events.Contribution {
				at := memberDay{e.Member, e.Date}
				a.lateTotals[at] = a.lateTotals[at].Add(e.Amount)
			}
		}
	}
	return a.lateTotals[key]
}
