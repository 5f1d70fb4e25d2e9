package whatif

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Extract describes the benefit funds that have started.
func Extract(s *books.State, q study.Survey) (found []study.Fund, err error) {
	funds, err := s.ChosenFunds(q.Fund)
	err = cmp.Or(err, s.CheckKnown(q.Member))
	if err != nil {
		return nil, err
	}
	funds = slices.DeleteFunc(slices.Clone(funds), func(f *books.Fund) bool {
		return f.Terms.Accumulates() || cmp.Or(q.PaidOn, s.ReportDate(f)) < f.Terms.Start
	})
	if q.Log != nil && len(funds) > 0 {
		q.Careers, err = careers(s, q.Log)
		if err != nil {
			return nil, err
		}
	}
	for _, f := range funds {
		one, err := survey(s, f, &q)
		if err != nil {
			return nil, err
		}
		found = append(found, one)
	}
	return found, nil
}

// viewOf returns a fund as a survey sees it. A lump sum needs no position.
func viewOf(s *books.State, f *books.Fund, q *study.Survey) (*books.Period, books.Position, error) {
	if q.LumpSums {
		p, err := s.ViewForLumpSums(f, cmp.Or(q.PaidOn, s.ViewDate(f)+1))
		return p, books.Position{}, err
	}
	positions, err := s.Liabilities(f.Terms.ID)
	if err != nil {
		return nil, books.Position{}, err
	}
	p, err := s.View(f)
	return p, positions[0], err
}

func survey(s *books.State, f *books.Fund, q *study.Survey) (study.Fund, error) {
	p, position, err := viewOf(s, f, q)
	if err != nil {
		return study.Fund{}, err
	}
	if q.Opening {
		p.Today = books.Today{Date: f.Terms.Start}
	}
	t := f.Terms
	found := study.Fund{
		Fund: t.Fund, MoneyPlaces: t.MoneyPlaces, Date: p.Now() - 1, Struck: f.Closed, Mortality: t.Mortality, Basis: t.Basis,
		Value: p.ExactValue, Assets: position.Assets, Liability: position.Liability,
	}
	if t.Yearly() {
		found.Adjusts = books.NextAnniversary(p.Year.Measured, t.AdjustOn)
		found.Limited = p.ExactValue.Quo(p.Year.Opening)
		found.Earned = p.Year.Earned
	}
	if t.Basis == nil {
		return found, nil
	}
	if q.Member == "" {
		found.Owed = p.Carried
	}
	var faults events.Refusal
	for m := range membership.Index(len(p.Members.IDs)) {
		if q.Member != "" && p.Members.ID(p.Holder(m)) != q.Member {
			continue
		}
		found.Owed = found.Owed.Add(precise.Of(p.NetOwed(m, p.Now()-1)))
		career := careerOf(s, q, t, p.Members.ID(m))
		if p.Members.Person(m).LeftBy(p.Now()-1).Date != 0 {
			career = study.Career{} // a leaver earns no more
		}
		if p.Holding(m).Sign() == 0 && (!q.Opening || career.Accrual.Sign() == 0) {
			continue
		}
		if q.LumpSums && !keepVested(p, m) {
			continue
		}
		one, err := surveyMember(p, m, career)
		if err == nil && q.LumpSums {
			err = leaveOutPaid(p, m, &one)
		}
		found.Members = append(found.Members, one)
		if err != nil {
			faults.Add(books.FaultsOf(err)...)
		}
	}
	slices.SortStableFunc(found.Members, func(a, b study.Member) int { return cmp.Compare(a.ID, b.ID) })
	return found, faults.Err()
}

// keepVested takes a member's unvested units out of a view, and reports whether any are left.
func keepVested(p *books.Period, m membership.Index) bool {
	held := p.OwnUnits(m)
	unvested := held.Sub(p.VestedHolding(m, p.Now()))
	if unvested.Sign() > 0 {
		p.MoveGuarantee(m, p.Account(m).Guarantee.Times(precise.Of(unvested.Neg()).Quo(precise.Of(held))))
		_ = p.MoveUnits(m, unvested.Neg()) // fewer units are never too many
	}
	return unvested.Cmp(held) < 0
}

// leaveOutPaid takes today's pension out of a member's benefit if it has been paid, so
// that a lump sum does not pay it again.
func leaveOutPaid(p *books.Period, m membership.Index, one *study.Member) (err error) {
	a := p.Account(m)
	if a.Pension == nil || one.Died || a.ClaimOf(m).Covered.Count(p.Terms.PayDays.Next(p.Now())) <= 0 {
		return nil
	}
	annuity := &one.Benefit.Annuity
	annuity.First += life.Year / life.Time(annuity.PerYear)
	annuity.Certain = max(annuity.Certain-1, 0)
	one.Factor, err = p.Terms.Basis.Reserve(one.Benefit)
	return err
}

func adjustedPension(p *books.Period, m membership.Index) events.Money {
	return p.Terms.Pension(&books.PensionAmount{Units: p.OwnUnits(m), Guarantee: p.Account(m).Guarantee}, books.Whole, p.PensionValueOn(p.Now()))
}

func surveyMember(p *books.Period, m membership.Index, career study.Career) (one study.Member, err error) {
	one.Units = p.Holding(m).Show(p.Terms.UnitPlaces)
	one.Adjusted = adjustedPension(p, m)
	if err := p.IncreaseForLateRetirement(m); err != nil { // so that no payment is overdue
		return one, err
	}
	a := p.Account(m)
	one.Increased = adjustedPension(p, m)
	one.Factor, err = p.Factor(m, a, p.Now(), p.Terms.Basis)
	if err != nil {
		return one, err
	}
	one.Benefit, err = p.Benefit(m, a, p.Now())
	one.ID = p.Members.ID(p.Holder(m))
	one.Died = a.Died != 0
	one.Pension = precise.Of(p.OwnUnits(m)).Mul(p.ExactValue)
	one.Least = p.Terms.Minimum(a.Guarantee)
	if a.Pension != nil || one.Died || career.Accrual.Sign() <= 0 || one.Benefit.CoverTerm <= 0 {
		return one, err
	}
	now := life.Moment(p.Now())
	start := life.Moment(p.Terms.Start)
	hired := life.Moment(cmp.Or(career.Hired, p.Terms.Start))
	if hired == start && !career.Exact { // enrolled with the ledger, so only an opening pension tells of earlier years
		years := precise.Min(precise.Of(a.Guarantee.Opening).Quo(career.Accrual), precise.Int(events.MaxAge))
		hired -= life.Time(years.Mul(precise.Int(int64(life.Year))).Whole(events.HalfUp))
	}
	one.Accrual = career.Accrual
	one.Service = min(max(now-hired, 0), one.Benefit.Life.Age)
	one.Left = one.Benefit.CoverTerm
	return one, err
}
