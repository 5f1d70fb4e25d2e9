package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// closeSavings adds an opening for each source of a holding, with its details.
func (p *Period) closeSavings(m membership.Index, list *closingList) {
	id := p.Members.ID(m)
	for _, part := range p.Parts(m) {
		if part.Units.Sign() == 0 {
			continue
		}
		*list = append(*list, events.Event{Type: events.Opening, Member: id, Units: part.Units.Show(p.Terms.UnitPlaces), Source: p.SourceName(part.Source)})
		if part.Source != Undivided {
			p.describePart(id, part, part.PaidIn, list)
		}
	}
}

func (p *Period) describePart(id events.MemberID, part Part, paidIn events.Money, list *closingList) {
	source := p.SourceName(part.Source)
	detail := func(item events.OpeningItem, amount events.Money) {
		if amount.Sign() != 0 {
			*list = append(*list, events.Event{Type: events.OpeningDetail, Member: id, Source: source, Item: item, Amount: amount.Show(p.Terms.MoneyPlaces)})
		}
	}
	detail(events.PaidIn, paidIn)
	if p.Terms.schedule(source) == nil {
		return
	}
	if terms := p.Terms.Accounts.Source(source); terms != nil && terms.AfterPayout == events.PlainFormula {
		detail(events.PaidOut, part.Drawn)
	} else { // an opening turns it back into units, at the same unit value
		detail(events.PaidOut, p.Worth(part.DrawnUnits))
	}
	if part.Outright.Sign() != 0 {
		*list = append(*list, events.Event{Type: events.OpeningDetail, Member: id, Source: source, Item: events.VestedUnits, Units: part.Outright.Show(p.Terms.UnitPlaces)})
	}
}

// closeRights adds the splits that share a member's payments, and refuses what no opening can describe.
func (p *Period) closeRights(m membership.Index, list *closingList) error {
	rights := p.Account(m).Rights.OrNone()
	id := p.Members.ID(m)
	if rights.Awards != nil {
		return refusef(events.WrongStatus, "fund %s has a split of member %s's that has yet to deal; choose a later strike", p.Terms.ID, id)
	}
	if p.Members.DiedBy(m, p.Closed) != 0 {
		return nil
	}
	for _, payee := range rights.Payees {
		for _, shared := range payee.Shared {
			if p.Members.DiedBy(payee.Member, p.Closed) == 0 {
				*list = append(*list, events.Event{Type: events.SplitOrder, Member: id, ToMember: payee.ID, Form: events.Shared, Share: shared.Share, Amount: shared.Amount})
			}
		}
	}
	return nil
}

// ClosingService returns a member's service up to the close of a day, as the events that say it.
func (s *State) ClosingService(m membership.Index, day events.Date) (list []events.Event) {
	person := s.Members.Person(m)
	id := s.Members.ID(m)
	for _, change := range person.Employment {
		e := events.Event{Type: events.Hire, Date: change.Date, Member: id, Employer: change.Employer}
		if change.Leaves {
			e.Type = events.Leave
		}
		if change.Date <= day {
			list = append(list, e)
		}
	}
	rules := s.ServiceRules()
	for _, credit := range rules.Totals(person, day) {
		e := events.Event{Type: credit.Type, Date: credit.Date, Member: id, Hours: credit.Amount.Show(0)}
		if credit.Type == events.PriorService {
			e.Amount = events.Money(e.Hours)
			e.Hours = events.Decimal{}
		}
		list = append(list, e)
	}
	return list
}
