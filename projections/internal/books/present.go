package books

import (
	"cmp"
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// LastShown returns the last day that a fund's current figures take in. That is today,
// or the first open day if it is later. Otherwise a late event would be hidden after
// today's strike, and so would the openings of a fund that is about to start.
func (s *State) LastShown(f *Fund) events.Date {
	if s.AsOf != 0 || s.Today == 0 {
		return cmp.Or(s.AsOf, events.MaxDate)
	}
	return max(s.Today, f.Closed+1)
}

// daysAhead returns the open days that today keeps out of a fund's current figures.
func (s *State) daysAhead(f *Fund) OpenDays {
	if s.AsOf != 0 || s.Today == 0 {
		return nil
	}
	return f.Open[len(f.Open.UpTo(s.LastShown(f))):]
}

// Present returns a fund without the entries whose day has not come. An order moves no
// figure until it deals, so it stays among those that wait, whatever its date.
func (s *State) Present(f *Fund) *Fund {
	ahead := s.daysAhead(f)
	if len(ahead) == 0 {
		return f
	}
	present := f.Fork()
	present.Open = present.Open[:len(f.Open)-len(ahead)]
	for i := range ahead {
		for e := range ahead[i].Standing {
			if e.Effect.IsOrder() {
				present.Open.Day(s.LastShown(f)).Entries.Add(*e)
			}
		}
	}
	return present
}

// ViewOfUnpaid is [State.View] for a report of what is still to be paid. A payment that is
// posted for a later day counts as made, as it does in a pay run, though its money is
// still in the assets.
func (s *State) ViewOfUnpaid(f *Fund) (*Period, error) {
	view, err := s.View(f)
	if err != nil {
		return nil, err
	}
	ahead := s.daysAhead(f)
	for i := range ahead {
		for e := range ahead[i].Standing {
			note := view.notePayment
			if e.SettlesClaim() {
				note = view.settleClaim
			} else if e.Effect != Flows || e.Pension == nil || e.Pension.Payments == 0 {
				continue
			}
			if err := note(e); err != nil {
				return nil, fmt.Errorf("fund %s: event %d: %w", f.Terms.ID, e.Seq, err)
			}
		}
	}
	return view, nil
}

// ViewForLumpSums walks a copy of a fund's books to the point in an open day at which
// its lump sums are paid: after its openings, accruals, retirements and payments, and
// after those lump sums that name their units, which may leave a part to be quoted.
func (s *State) ViewForLumpSums(f *Fund, day events.Date) (*Period, error) {
	members := s.Members.View
	if f.frozen {
		members = f.membersWhenFrozen
	}
	if day <= f.Closed {
		return nil, fmt.Errorf("fund %s is closed to %v in these books; take them as of %v", f.Terms.ID, f.Closed, day-1)
	}
	morning := f.Fork()
	morning.Open = morning.Open.UpTo(day - 1)
	for e := range f.Open.On(day) {
		if Effects[e.Effect].Step <= Retiring && (e.Effect != Commutes || e.Units.Given()) {
			morning.Open.Day(day).Entries.Add(*e)
		}
	}
	view, err := morning.Walk(day, members, 0, nil)
	if err == nil {
		err = cmp.Or(view.firstFailure(), view.catchUp())
	}
	if err != nil {
		return nil, fmt.Errorf("fund %s: %w", f.Terms.ID, err)
	}
	return view, nil
}
