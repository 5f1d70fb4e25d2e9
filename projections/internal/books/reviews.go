package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// Some things follow from a member's whole account, over all the savings funds: a forfeiture, its
// restoration, and an award that one fund cannot pay. They are settled just after a strike. So that
// a strike need not look at every member, whatever could bring one about asks for a review.

// A review asks the first strike from a day to look at a member.
type review struct {
	member membership.Index
	day    events.Date
}

func (f *Fund) reviewOn(m membership.Index, day events.Date) {
	if len(f.reviews.Items) == 0 || day < f.nextReview {
		f.nextReview = day
	}
	f.reviews.Add(review{m, day})
}

func (p *Period) reviewIfLeaver(m membership.Index, day events.Date) {
	if p.Terms.Vests() && p.Members.Person(m).HasLeft() {
		p.reviewOn(m, day)
	}
}

// ReviewEmployment asks for a review now and at each hire or leaving to come, if a member ever leaves.
func (f *Fund) ReviewEmployment(m membership.Index, person *membership.Person) {
	if !person.HasLeft() {
		return
	}
	for _, change := range person.Employment {
		f.reviewOn(m, change.Date)
	}
}

func (f *Fund) hasReviewBy(day events.Date) bool {
	return len(f.reviews.Items) > 0 && f.nextReview <= day
}

// takeReviews returns the members who are due by a day, each once, and leaves the rest on the list.
func (f *Fund) takeReviews(day events.Date) (due []membership.Index) {
	listed := f.reviews.Items
	f.reviews = sharedlist.List[review]{}
	f.nextReview = 0
	kept := map[review]bool{}
	for _, r := range listed {
		if r.day <= day {
			due = append(due, r.member)
		} else if !kept[r] {
			kept[r] = true
			f.reviewOn(r.member, r.day)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(due)))
}

// A reviewer settles what one strike has brought about.
type reviewer struct {
	state *State
	day   events.Date
	// struck are the funds that it may change: the one just struck, and if that holds savings, any other that its batch has struck on the same day.
	struck []*Period
	others []*Period // the other savings funds, to be read only
}

// review settles the members who are due at a strike. It returns the periods that it may have changed.
func (s *State) review(from *Period, batch events.Seq) ([]*Period, error) {
	if earlier := len(from.Strikes.Items) - 2; earlier >= 0 && !from.Strikes.Items[earlier].Terms.VestsAs(from.Terms) {
		from.reviewLeavers(from.Members)
	}
	if !from.hasReviewBy(from.End) {
		return nil, nil
	}
	r := &reviewer{state: s, day: from.End}
	for _, f := range s.Funds {
		if f != from.Fund && (!f.Terms.Accumulates() || !from.Terms.Accumulates()) {
			continue
		}
		if p := from.rejoin(f, batch); p != nil {
			r.struck = append(r.struck, p)
			continue
		}
		view, err := f.AfterCorrections(from.Members)
		if err != nil {
			return nil, err
		}
		r.others = append(r.others, view)
	}
	due := from.takeReviews(from.End)
	// The forfeiture account may not cover every restoration, so the order must not follow the register's.
	slices.SortFunc(due, from.Members.CompareIDs)
	for _, step := range [...]func(membership.Index) error{r.collectAwards, r.forfeit, r.restore} {
		for _, m := range due {
			if err := step(m); err != nil {
				return nil, err
			}
		}
	}
	for _, p := range r.struck {
		if err := p.closeAgain(); err != nil {
			return nil, err
		}
	}
	return r.struck, nil
}

// askOthers has the funds that were not struck look at a member at their next strike.
func (r *reviewer) askOthers(m membership.Index) {
	for _, view := range r.others {
		if f := r.state.Fund(view.Terms.ID); !f.frozen {
			f.reviewOn(m, r.day)
		}
	}
}

func (r *reviewer) askAgain(m membership.Index) {
	for _, p := range r.struck {
		p.reviewOn(m, r.day+1)
	}
}

// isDealing reports whether some of a member's money is between funds, or waits for a strike that is due.
func (r *reviewer) isDealing(m membership.Index) bool {
	var inTransit events.Money
	for _, p := range slices.Concat(r.struck, r.others) {
		for i := range p.Open.UpTo(r.day) {
			for e := range p.Open[i].Standing {
				if e.Member == m && e.Effect.IsOrder() {
					return true
				}
			}
		}
		for e := range p.Open.On(p.Closed + 1) {
			if e.Member == m && e.IsArrival() {
				inTransit = inTransit.Add(e.Amount)
			}
		}
	}
	return inTransit.Sign() != 0
}
