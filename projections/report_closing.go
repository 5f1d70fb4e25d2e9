package projections

import (
	"cmp"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Closing is all that another ledger needs to carry on from the close of a day.
type Closing struct {
	Terms  []ClosingTerm  `json:"terms"`  // to change in the plan file
	Events []events.Event `json:"events"` // to post
}

// A ClosingTerm is a key of a fund's section in the plan file, and its value as TOML writes it.
type ClosingTerm struct {
	Fund  events.FundID `json:"fund"`
	Key   string        `json:"key"`
	Value string        `json:"value"`
}

// Closing returns the closing position of books that are as of a date. Every fund that has
// started must have been struck on that day. It is refused with an [*events.Refusal] if
// something is under way that no opening can describe.
func (s *State) Closing() (Closing, error) {
	day := s.books.AsOf
	if day == 0 {
		return Closing{}, events.Refuse(events.Faultf(events.Malformed, "as_of", "missing; give a day on which every fund was struck"))
	}
	closing := Closing{Events: s.closingMembers(day)}
	for _, f := range s.books.Funds {
		if f.Terms.Start > day {
			continue
		}
		view, err := s.books.View(f)
		if err == nil {
			err = view.CheckClosable(day)
		}
		if err != nil {
			return Closing{}, err
		}
		terms, termsErr := view.ClosingTerms()
		openings, err := view.ClosingEvents()
		if err := cmp.Or(termsErr, err); err != nil {
			return Closing{}, err
		}
		closing.Terms = append(closing.Terms, closingTerms(&terms)...)
		closing.Events = append(closing.Events, openings...)
	}
	return closing, nil
}

// closingMembers returns everyone's enrolment, with their beneficiaries, service, death and any hold.
func (s *State) closingMembers(day events.Date) (list []events.Event) {
	people := &s.books.Members
	for m := range membership.Index(len(people.IDs)) {
		if !s.isPerson(m) {
			continue
		}
		id := people.ID(m)
		details := people.DetailsOn(m, day)
		died := people.DiedBy(m, day)
		known := cmp.Or(died, day+1) // the beneficiaries who count are those named by the death
		list = append(list, events.Event{
			Type: events.Member, Date: known, Member: id,
			BirthDate: details.Birth, Sex: details.Sex, Beneficiary: people.ID(details.Beneficiary), Allocation: details.Allocation,
		})
		if details.Share.Given() && details.Beneficiary == membership.None {
			for _, b := range people.BeneficiariesOn(m, day) {
				list = append(list, events.Event{Type: events.Member, Date: known, Member: id, Beneficiary: people.ID(b.Member), Share: b.Share})
			}
		}
		list = append(list, s.books.ClosingService(m, day)...)
		if died != 0 {
			list = append(list, events.Event{Type: events.Death, Date: died, Member: id})
		}
		if people.HeldOn(m, day) {
			list = append(list, events.Event{Type: events.Hold, Date: day + 1, Member: id})
		}
	}
	return list
}

func closingTerms(f *events.Fund) []ClosingTerm {
	terms := []ClosingTerm{{f.ID, "start", f.Start.String()}}
	number := func(key string, n events.Decimal) {
		if n.Given() {
			terms = append(terms, ClosingTerm{f.ID, key, n.String()})
		}
	}
	series := func(key string, s events.Series) {
		if s != "" {
			terms = append(terms, ClosingTerm{f.ID, key, "[" + strings.ReplaceAll(string(s), ";", ", ") + "]"})
		}
	}
	number("initial_value", events.Decimal(f.InitialValue))
	number("initial_index", f.InitialIndex)
	number("past.pension_value", f.Past.PensionValue)
	number("past.next_pension_value", f.Past.NextPensionValue)
	number("past.advised_change", f.Past.AdvisedChange)
	number("past.highest_value", f.Past.HighestValue)
	number("past.value_before_top_up", f.Past.BeforeTopUp)
	series("past.unit_values", f.Past.UnitValues)
	number("past.change_since", f.Past.ChangeSince)
	series("past.levels", f.Past.Levels)
	series("past.gains", f.Past.Gains)
	number("past.gain_since", f.Past.GainSince)
	return terms
}
