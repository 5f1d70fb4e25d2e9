package projections

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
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
	member member
	fund   events.FundID
}

// Deaths returns a row for each fund that a death touched, by date, member and
// fund. The books keep no closed payment, so it reads them from the given log.
func (s *State) Deaths(log iter.Seq2[*events.Record, error]) ([]Death, error) {
	moved, err := s.movedAfterDeath(log)
	if err != nil {
		return nil, err
	}
	var deaths []Death
	for _, f := range s.funds {
		books, err := s.view(f)
		if err != nil {
			return nil, err
		}
		for m := range member(len(books.people)) {
			if books.diedBy(m, books.today.date) == 0 {
				continue
			}
			death := books.deathOf(m)
			for _, r := range moved[memberInFund{m, f.terms.ID}] {
				if r.Type == events.Recovery {
					death.Recovered = death.Recovered.Add(r.Amount)
				} else {
					death.Overpaid = death.Overpaid.Add(r.Amount)
					death.Overpayments = append(death.Overpayments, Overpayment{r.Seq, cmp.Or(r.Due, r.Date), r.Amount})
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

func (p *period) deathOf(m member) Death {
	a := p.account(m)
	person := p.person(m)
	none := events.Money{}.Show(p.terms.moneyPlaces)
	death := Death{
		Date: person.died, Member: p.id(m), Fund: p.terms.ID, Seq: person.death,
		Units: p.ownUnits(m).Show(p.terms.UnitPlaces), DeathBenefit: none.Add(a.deathBenefit), Overpaid: none, Recovered: none,
	}
	for d := a.journal.find(person.death); d != nil; d = d.earlier.find(person.death) {
		death.Units = death.Units.Add(d.units)
		death.DeathBenefit = death.DeathBenefit.Add(d.amount)
	}
	if a.continuing.Sign() > 0 {
		death.Survivor, death.SurvivorUnits = p.id(a.heir), p.holding(m).Show(p.terms.UnitPlaces)
	}
	return death
}

// movedAfterDeath returns the standing overpayments and recoveries of the dead.
func (s *State) movedAfterDeath(log iter.Seq2[*events.Record, error]) (map[memberInFund][]events.Record, error) {
	moved := map[memberInFund][]events.Record{}
	keys := map[events.Seq]memberInFund{}
	if s.lastDeath == 0 {
		return moved, nil
	}
	for r, err := range log {
		if err != nil || r.Seq > s.size {
			return moved, err
		}
		if key, kept := keys[r.Target]; kept {
			moved[key] = slices.DeleteFunc(moved[key], func(target events.Record) bool { return target.Seq == r.Target })
		}
		if r.Type != events.BenefitPayment && r.Type != events.BenefitDue && r.Type != events.Recovery || r.Source == events.Restatement || s.asOf != 0 && r.Date > s.asOf {
			continue
		}
		m, known := s.members.positions[r.Member]
		died := s.members.person(m).died
		if !known || died == 0 || s.fund(r.Fund).terms.accumulates() {
			continue
		} else if r.Type == events.Recovery || r.Deceased != r.Member && cmp.Or(r.Due, r.Date) > died {
			key := memberInFund{m, r.Fund}
			keys[r.Seq] = key
			moved[key] = append(moved[key], *r)
		}
	}
	return moved, nil
}
