package projections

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
// started. Without an as-of date, each is at the last day that moved its books.
func (s *State) Liabilities(fund events.FundID) ([]Position, error) {
	funds, err := s.chosen(fund)
	if err != nil {
		return nil, err
	}
	var positions []Position
	for _, f := range funds {
		date := s.reportDate(f)
		if date < f.terms.Start {
			continue
		}
		books, err := s.view(f)
		if err != nil {
			return nil, err
		}
		liability := f.liability
		if !f.terms.accumulates() && date > f.closed {
			liability = books.owed.Grown(f.terms.growth, date)
		}
		position, err := books.position(date, liability)
		if err != nil {
			return nil, fmt.Errorf("fund %s: liability on %v: %w", f.terms.ID, date, err)
		}
		position.Open, position.WaitingOrders = date > f.closed, len(books.purchases)+len(books.sales)
		positions = append(positions, position)
	}
	return positions, nil
}

func (f *fund) position(date events.Date, liability precise.Real) (Position, error) {
	assets := f.assets.Show(f.terms.moneyPlaces)
	p := Position{Date: date, Fund: f.terms.ID, Liability: assets, Assets: assets}
	if !f.terms.accumulates() {
		rounded, err := liability.Round(f.terms.moneyPlaces, events.HalfUp)
		if err != nil {
			return p, err
		}
		p.Liability = events.Money(rounded)
	}
	if f.terms.Return == events.Indexed {
		p.Mismatch = f.terms.money(f.mismatch)
	}
	if f.terms.Excess == events.Carried {
		p.StabilisationReserve = f.terms.money(f.stabilisationReserve())
	}
	if f.terms.MarketValueIncludesFees {
		p.FeesOwed = f.feesOwed.Show(f.terms.moneyPlaces)
	}
	p.Unfunded = p.Liability.Sub(assets) // of the printed figures, so that the row adds up
	if p.Liability.Sign() <= 0 {
		return p, nil
	}
	ratio, err := precise.Of(assets).Quo(precise.Of(p.Liability)).Round(ratioPlaces, events.HalfUp)
	p.FundedRatio = ratio
	return p, err
}

// reportDate is the as-of date, or else the last day that moved the fund's books.
func (s *State) reportDate(f *fund) events.Date {
	if s.asOf != 0 {
		return s.asOf
	}
	for _, day := range slices.Backward(f.open) {
		for e := range day.standing {
			if !e.effect.isOrder() {
				return day.date
			}
		}
	}
	if f.rebasedFrom() != nil {
		return f.closed + 1
	}
	return max(f.closed, f.terms.Start)
}

// view walks a copy of the fund's books to the close of the report's date.
func (s *State) view(f *fund) (*period, error) { return s.viewAt(f, s.viewDate(f), nil) }

// viewDate takes in every death that has been posted, unless there is an as-of date.
func (s *State) viewDate(f *fund) events.Date {
	return cmp.Or(s.asOf, max(s.reportDate(f), s.lastDeath))
}

// viewAt takes in all that the state may show, and then stands at the close of a day.
func (s *State) viewAt(f *fund, day events.Date, w *witness) (*period, error) {
	members := s.members.census
	if f.frozen {
		members = f.known
	}
	books, err := f.fork().walk(cmp.Or(s.asOf, events.MaxDate), members, 0, w)
	if err == nil {
		err = cmp.Or(books.valueAtClose(), books.unsound())
	}
	if err == nil {
		books.today = (today{date: day, over: true})
		if s.asOf == 0 || day > f.closed {
			err = books.catchUp()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("fund %s: %w", f.terms.ID, err)
	}
	return books, nil
}
