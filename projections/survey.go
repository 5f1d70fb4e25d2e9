package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Survey describes the benefit funds that have started, for fundledger's own calculations.
// Its types are internal, so it is no part of the Go API.
func (s *State) Survey(q study.Survey) (found []study.Fund, err error) {
	funds, err := s.chosen(q.Fund)
	err = cmp.Or(err, s.checkKnown(q.Member))
	if err != nil {
		return nil, err
	}
	funds = slices.DeleteFunc(slices.Clone(funds), func(f *fund) bool { return f.terms.accumulates() || s.reportDate(f) < f.terms.Start })
	if q.Log != nil && len(funds) > 0 {
		q.Careers, err = s.careers(q.Log)
		if err != nil {
			return nil, err
		}
	}
	for _, f := range funds {
		one, err := s.survey(f, &q)
		if err != nil {
			return nil, err
		}
		found = append(found, one)
	}
	return found, nil
}

func (s *State) survey(f *fund, q *study.Survey) (study.Fund, error) {
	positions, err := s.Liabilities(f.terms.ID)
	if err != nil {
		return study.Fund{}, err
	}
	p, err := s.view(f)
	if err != nil {
		return study.Fund{}, err
	}
	if q.Opening {
		p.today = today{date: f.terms.Start}
	}
	t := f.terms
	found := study.Fund{
		Fund: t.Fund, MoneyPlaces: t.moneyPlaces, Date: p.now() - 1, Struck: f.closed, Mortality: t.mortality, Basis: t.basis,
		Value: p.exactValue, Assets: positions[0].Assets, Liability: positions[0].Liability,
	}
	if t.Yearly() {
		found.Adjusts = after(p.year.measured, t.AdjustOn)
		found.Limited = p.exactValue.Quo(p.year.opening)
		found.Earned = p.year.earned
	}
	if t.basis == nil {
		return found, nil
	}
	if q.Member == "" {
		found.Owed = p.carried
	}
	var faults events.Refusal
	for m := range member(len(p.ids)) {
		if q.Member != "" && p.id(p.holder(m)) != q.Member {
			continue
		}
		for _, due := range p.unpaid(m, p.now()-1) {
			found.Owed = found.Owed.Add(precise.Of(due.amount))
		}
		career := s.careerOf(q, t, p.id(m))
		if p.holding(m).Sign() == 0 && (!q.Opening || career.Accrual.Sign() == 0) {
			continue
		}
		one, err := p.surveyMember(m, career)
		found.Members = append(found.Members, one)
		if err != nil {
			faults.Add(faultsOf(err)...)
		}
	}
	slices.SortStableFunc(found.Members, func(a, b study.Member) int { return cmp.Compare(a.ID, b.ID) })
	return found, faults.Err()
}

func (p *period) surveyMember(m member, career study.Career) (one study.Member, err error) {
	one.Units, one.Adjusted = p.holding(m).Show(p.terms.UnitPlaces), p.terms.pension(&size{units: p.ownUnits(m), guarantee: p.account(m).guarantee}, whole, p.pensionValueOn(p.now()))
	if err := p.catchUpLate(m); err != nil { // so that no payment is overdue
		return one, err
	}
	a := p.account(m)
	one.Factor, err = p.factor(m, a, p.now(), p.terms.basis)
	if err != nil {
		return one, err
	}
	one.Benefit, err = p.benefit(m, a, p.now())
	one.ID = p.id(p.holder(m))
	one.Died = a.died != 0
	one.Pension, one.Least = precise.Of(p.ownUnits(m)).Mul(p.exactValue), p.terms.minimum(a.guarantee)
	if a.pension != nil || one.Died || career.Accrual.Sign() <= 0 || one.Benefit.CoverTerm <= 0 {
		return one, err
	}
	now := life.Moment(p.now())
	start := life.Moment(p.terms.Start)
	hired := life.Moment(cmp.Or(career.Hired, p.terms.Start))
	if hired == start && !career.Exact { // enrolled with the ledger, so only an opening pension tells of earlier years
		years := precise.Min(precise.Of(a.guarantee.opening).Quo(career.Accrual), precise.Int(events.MaxAge))
		hired -= life.Time(years.Mul(precise.Int(int64(life.Year))).Whole(events.HalfUp))
	}
	one.Accrual = career.Accrual
	one.Service = min(max(now-hired, 0), one.Benefit.Life.Age)
	one.Left = one.Benefit.CoverTerm
	return one, err
}
