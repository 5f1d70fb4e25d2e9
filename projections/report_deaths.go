package projections

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Death is what one member's death did in one fund.
type Death struct {
	Date          events.Date     `json:"date"`
	Member        events.MemberID `json:"member"`
	Fund          events.FundID   `json:"fund"`
	Units         events.Units    `json:"units"` // that the member held
	Survivor      events.MemberID `json:"survivor,omitzero"`
	SurvivorUnits events.Units    `json:"survivor_units,omitzero"`
	DeathBenefit  events.Money    `json:"death_benefit"` // in an accumulation fund, once a strike has sold the units
	Overpaid      events.Money    `json:"overpaid"`
	Recovered     events.Money    `json:"recovered"`

	Seq          events.Seq    `json:"seq"` // of the death
	Overpayments []Overpayment `json:"overpayments,omitzero"`
}

// An Overpayment is a pension that was paid for a day after its payee had died.
type Overpayment struct {
	Seq    events.Seq   `json:"seq"`
	Due    events.Date  `json:"due"`
	Amount events.Money `json:"amount"`
}

type memberInFund struct {
	member membership.Index
	fund   events.FundID
}

// Deaths returns a row for each fund that a death touched, by date, member and
// fund. The books keep no closed payment, so it reads them from the given log.
func (s *State) Deaths(log iter.Seq2[*events.Record, error]) ([]Death, error) {
	moved, err := movedAfterDeath(&s.books, log)
	if err != nil {
		return nil, err
	}
	var deaths []Death
	for _, f := range s.books.Funds {
		view, err := s.books.View(f)
		if err != nil {
			return nil, err
		}
		for m := range membership.Index(len(view.Members.People)) {
			if view.Members.DiedBy(m, view.Today.Date) == 0 {
				continue
			}
			death := deathOf(view, m)
			for _, r := range moved[memberInFund{m, f.Terms.ID}] {
				if r.Type == events.Recovery {
					death.Recovered = death.Recovered.Add(r.Amount)
				} else {
					death.Overpaid = death.Overpaid.Add(r.Amount)
					death.Overpayments = append(death.Overpayments, Overpayment{Seq: r.Seq, Due: cmp.Or(r.Due, r.Date), Amount: r.Amount})
				}
			}
			if death.Units.Sign() != 0 || death.Overpayments != nil || death.Recovered.Sign() != 0 {
				deaths = append(deaths, death)
			}
		}
	}
	slices.SortStableFunc(deaths, func(a, b Death) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Member, b.Member)) })
	return deaths, nil
}

func deathOf(p *books.Period, m membership.Index) Death {
	a := p.Account(m)
	person := p.Members.Person(m)
	none := events.Money{}.Show(p.Terms.MoneyPlaces)
	death := Death{
		Date: person.Died, Member: p.Members.ID(m), Fund: p.Terms.ID, Seq: person.Death,
		Units: p.OwnUnits(m).Show(p.Terms.UnitPlaces), DeathBenefit: none.Add(a.DeathBenefit), Overpaid: none, Recovered: none,
	}
	for d := a.Deals.Find(person.Death); d != nil; d = d.Earlier.Find(person.Death) {
		death.Units = death.Units.Add(d.Units)
		death.DeathBenefit = death.DeathBenefit.Add(d.Amount)
	}
	if a.Continuing.Sign() > 0 {
		death.Survivor = p.Members.ID(a.Heir)
		death.SurvivorUnits = p.Holding(m).Show(p.Terms.UnitPlaces)
	}
	return death
}

// movedAfterDeath returns the standing overpayments and recoveries of the dead.
func movedAfterDeath(s *books.State, log iter.Seq2[*events.Record, error]) (map[memberInFund][]events.Record, error) {
	moved := map[memberInFund][]events.Record{}
	keys := map[events.Seq]memberInFund{}
	if s.LastDeath == 0 {
		return moved, nil
	}
	for r, err := range log {
		if err != nil || r.Seq > s.Size {
			return moved, err
		}
		if key, kept := keys[r.Target]; kept {
			moved[key] = slices.DeleteFunc(moved[key], func(target events.Record) bool { return target.Seq == r.Target })
		}
		if !r.Type.Takes(events.FieldDue) && r.Type != events.Recovery || r.Source == events.Restatement || s.AsOf != 0 && r.Date > s.AsOf {
			continue
		}
		m, known := s.Members.Indexes[r.Member]
		died := s.Members.Person(m).Died
		if !known || died == 0 || s.Fund(r.Fund).Terms.Accumulates() {
			continue
		}
		if r.Type == events.Recovery || r.Deceased != r.Member && cmp.Or(r.Due, r.Date) > died {
			key := memberInFund{m, r.Fund}
			keys[r.Seq] = key
			moved[key] = append(moved[key], *r)
		}
	}
	return moved, nil
}
