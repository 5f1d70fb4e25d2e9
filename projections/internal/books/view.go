package books

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Position is what a fund owes and owns at the close of a day.
type Position struct {
	Date        events.Date    `json:"date"`
	Fund        events.FundID  `json:"fund"`
	Liability   events.Money   `json:"liability"`
	Assets      events.Money   `json:"assets"`
	Unfunded    events.Money   `json:"unfunded"`
	FundedRatio events.Decimal `json:"funded_ratio"` // not given if nothing is owed

	// Open says that the date is after the last strike. The assets are then as
	// posted, and the liability is grown at the hurdle rate.
	Open          bool `json:"open"`
	WaitingOrders int  `json:"waiting_orders"`

	// These are given only in a fund whose terms make them, the first two as at the last strike.
	Mismatch             events.Money `json:"mismatch,omitzero"` // how far the assets have fallen behind the index
	StabilisationReserve events.Money `json:"stabilisation_reserve,omitzero"`
	FeesOwed             events.Money `json:"fees_owed,omitzero"`
}

const ratioPlaces = 6

// Liabilities returns the position of a fund, or with "" of every fund that has
// started. Without an as-of date, each is at the last day that moved its view.
func (s *State) Liabilities(fund events.FundID) ([]Position, error) {
	funds, err := s.ChosenFunds(fund)
	if err != nil {
		return nil, err
	}
	var positions []Position
	for _, f := range funds {
		date := s.ReportDate(f)
		if date < f.Terms.Start {
			continue
		}
		view, err := s.View(f)
		if err != nil {
			return nil, err
		}
		liability := f.Liability
		if !f.Terms.Accumulates() && date > f.Closed {
			liability = view.Owed.Grown(f.Terms.Growth, date)
		}
		position, err := view.position(date, liability)
		if err != nil {
			return nil, fmt.Errorf("fund %s: liability on %v: %w", f.Terms.ID, date, err)
		}
		position.Open = date > f.Closed
		position.WaitingOrders = len(view.Purchases) + len(view.Sales)
		positions = append(positions, position)
	}
	return positions, nil
}

func (f *Fund) position(date events.Date, liability precise.Real) (Position, error) {
	assets := f.Assets.Show(f.Terms.MoneyPlaces)
	p := Position{Date: date, Fund: f.Terms.ID, Liability: assets, Assets: assets}
	if !f.Terms.Accumulates() {
		rounded, err := liability.Round(f.Terms.MoneyPlaces, events.HalfUp)
		if err != nil {
			return p, err
		}
		p.Liability = events.Money(rounded)
	}
	if f.Terms.Return == events.Indexed {
		p.Mismatch = f.Terms.Money(f.mismatch)
	}
	if f.Terms.Excess == events.Carried {
		p.StabilisationReserve = f.Terms.Money(f.stabilisationReserve())
	}
	switch {
	case f.Terms.fees != nil && !f.Terms.MarketValueIncludesFees && f.FeesOwed.Sign() < 0: // see settleFeesBefore
		p.FeesOwed = events.Money{}.Show(f.Terms.MoneyPlaces)
	case f.Terms.KeepsFeesOwed():
		p.FeesOwed = f.FeesOwed.Show(f.Terms.MoneyPlaces)
	}
	p.Unfunded = p.Liability.Sub(assets) // of the printed figures, so that the row adds up
	if p.Liability.Sign() <= 0 {
		return p, nil
	}
	ratio, err := precise.Of(assets).Quo(precise.Of(p.Liability)).Round(ratioPlaces, events.HalfUp)
	p.FundedRatio = ratio
	return p, err
}

// ReportDate is the as-of date, or else the last day that moved the fund's view, up to
// [State.LastShown].
func (s *State) ReportDate(f *Fund) events.Date {
	if s.AsOf != 0 {
		return s.AsOf
	}
	valued := f.LastValuedDay(s.LastShown(f))
	for _, day := range slices.Backward(f.Open) {
		for e := range day.Standing {
			if !e.Effect.IsOrder() {
				return max(min(day.Date, s.LastShown(f)), valued)
			}
		}
	}
	if valued != 0 {
		return valued
	}
	if f.rebasedFrom() != nil {
		return f.Closed + 1
	}
	return max(f.Closed, f.Terms.Start)
}

// View walks a copy of the fund's books to the close of the report's date.
func (s *State) View(f *Fund) (*Period, error) { return s.ViewAt(s.Present(f), s.ViewDate(f), nil) }

// ViewDate takes in every death that has been posted, unless there is an as-of date.
func (s *State) ViewDate(f *Fund) events.Date {
	return cmp.Or(s.AsOf, max(s.ReportDate(f), s.LastDeath))
}

// ViewAt takes in all that the state may show, and then stands at the close of a day.
func (s *State) ViewAt(f *Fund, day events.Date, w *Observer) (*Period, error) {
	members := s.Members.View
	if f.frozen {
		members = f.membersWhenFrozen
	}
	view, err := f.Fork().Walk(cmp.Or(s.AsOf, events.MaxDate), members, 0, w)
	if err == nil {
		err = cmp.Or(view.valueAtClose(), view.firstFailure())
	}
	if err == nil {
		view.Today = Today{Date: day, Over: true}
		if s.AsOf == 0 || day > f.Closed {
			err = view.catchUp()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("fund %s: %w", f.Terms.ID, err)
	}
	return view, nil
}
