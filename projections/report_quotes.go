package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A PensionQuote is what a member's deferred units would pay in one form, at the pension value in force.
type PensionQuote struct {
	Fund            events.FundID `json:"fund"`
	Form            events.Form   `json:"form"`
	Start           events.Date   `json:"start"` // the first pay day
	Pension         events.Money  `json:"pension"`
	SurvivorPension events.Money  `json:"survivor_pension"`
}

// usualForms are quoted in a fund that has no factors of its own for any form.
var usualForms = []events.Form{"certain-10", "joint-50", "joint-75", "joint-100"}

// QuotePensions returns what each form would pay if a member retired on a day, by fund. With no
// form it quotes life and the fund's own, leaving out the joint ones of a member with no beneficiary.
func (s *State) QuotePensions(id events.MemberID, day events.Date, fund events.FundID, form events.Form) ([]PensionQuote, error) {
	funds, err := s.books.ChosenFunds(fund)
	if err == nil {
		err = s.checkQuote(id, day)
	}
	if err != nil {
		return nil, err
	}
	m := s.books.Members.Indexes[id]
	var quotes []PensionQuote
	for _, f := range funds {
		if f.Terms.Accumulates() {
			continue
		}
		view, err := s.books.UnderLatestRules().ViewForLumpSums(f, max(day, f.Closed+1))
		if err != nil {
			return nil, err
		}
		if view.Account(m).Pension != nil || view.OwnUnits(m).Sign() == 0 {
			continue
		}
		for _, form := range formsToQuote(view, m, day, form) {
			q, err := view.QuotePension(m, form, day)
			if err != nil {
				return nil, err
			}
			places := f.Terms.MoneyPlaces
			quotes = append(quotes, PensionQuote{f.Terms.ID, form, q.Start, q.Pension.Show(places), q.Survivor.Show(places)})
		}
	}
	if quotes == nil {
		return nil, events.Refuse(events.Faultf(events.TooFewUnits, "member", "%s has no pension that has yet to start; see fundledger pensions", id))
	}
	return quotes, nil
}

func (s *State) checkQuote(id events.MemberID, day events.Date) error {
	switch {
	case id == "":
		return events.Refuse(events.Faultf(events.Malformed, "member", "missing; say whose pension to quote"))
	case day == 0:
		return events.Refuse(events.Faultf(events.Malformed, "date", "missing; give the day of retirement"))
	case s.books.Members.Enrolled(id) && s.books.Members.DiedBy(s.books.Members.Indexes[id], day-1) != 0:
		return events.Refuse(events.Faultf(events.AfterDeath, "member", "%s died before %v; see fundledger deaths", id, day))
	default:
		return s.books.CheckKnown(id)
	}
}

func formsToQuote(p *books.Period, m membership.Index, day events.Date, asked events.Form) []events.Form {
	if asked != "" {
		return []events.Form{asked}
	}
	forms := p.Terms.OwnForms()
	if forms == nil {
		forms = slices.Clone(usualForms)
	}
	spouse := p.Members.DetailsOn(m, day).Beneficiary
	alone := spouse == membership.None || p.Members.DiedBy(spouse, day-1) != 0
	forms = slices.DeleteFunc(forms, func(f events.Form) bool { return f == events.Life || alone && f.SurvivorShare().Sign() > 0 })
	return slices.Insert(forms, 0, events.Life)
}
