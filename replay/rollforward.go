package replay

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Line is one figure of a roll-forward. A fund's lines run from its [Opening] to
// its [Closing], which is the sum of the others.
type Line struct {
	Fund   events.FundID `json:"fund"`
	Item   Item          `json:"item"`
	Source string        `json:"source,omitzero"` // of contributions, and in a plan that names its sources of all that members hold
	Amount events.Money  `json:"amount,omitzero"`
	Units  events.Units  `json:"units,omitzero"`
}

// RollForwards say how the books moved over a span, by fund. A roll-forward is the
// accountant's table of an opening figure, each cause of change, and the closing figure.
type RollForwards struct {
	Changes []Line // in net assets
	Units   []Line
	Funding []Line // in the unfunded liability of each benefit fund

	Books *projections.State // at the end
}

// A form lists a report's items, and those of them that it shows even at zero.
type form struct{ items, always []Item }

var (
	changesForm = form{
		[]Item{
			Opening, BroughtIn, Contributions, Repayments, Purchases, TransfersIn, Dividends, Market, Recoveries, Restorations, Adjustments,
			Benefits, Withdrawals, Deaths, TransfersOut, Expenses, Fees, MemberFees, Forfeitures, Splits, Assignments,
		},
		[]Item{Opening},
	}
	unitsForm = form{
		[]Item{
			Opening, BroughtIn, Contributions, Repayments, Purchases, TransfersIn, Accruals, Dividends, Restorations, Adjustments, Conversions,
			Benefits, Withdrawals, Deaths, TransfersOut, Expenses, MemberFees, Forfeitures, Splits, Assignments,
		},
		[]Item{Opening},
	}
	fundingForm = form{
		[]Item{Opening, BroughtIn, Interest, Accruals, Contributions, Expenses, Investment, Valuation, Benefits, Conversions, Adjustments},
		[]Item{Opening, Interest, Accruals, Contributions, Expenses, Investment, Valuation},
	}

	// Deals leave the unfunded liability alone, unless they are at a market rate.
	fundingItems = map[Item]Item{
		Dividends:    Investment,
		Market:       Investment,
		Indexation:   Investment,
		Fees:         Expenses,
		Withdrawals:  Benefits,
		Recoveries:   Benefits,
		Deaths:       Benefits,
		Purchases:    Conversions,
		TransfersIn:  Conversions,
		TransfersOut: Conversions,
		Splits:       Conversions,
		Forfeitures:  Adjustments,
		Restorations: Adjustments,
		Assignments:  Adjustments,
		Repayments:   Contributions,
		MemberFees:   Expenses,
	}
)

// RollForward replays a log into the roll-forwards of a fund, or with "" of each.
func RollForward(ctx context.Context, log Log, span Span, fund events.FundID) (*RollForwards, error) {
	changes := sums{}
	units := sums{}
	funding := sums{}
	keep := func(m *projections.Movement) bool {
		return m.Kind != projections.Closed && (fund == "" || m.Fund == fund)
	}
	books, err := Movements(ctx, log, span, keep, func(m *Movement) {
		item := m.Item
		funded := cmp.Or(fundingItems[m.Item], m.Item)
		interest := Investment
		source := ""
		if m.Date < span.From {
			item = Opening
			funded = Opening
			interest = Opening
		} else if item == Contributions || m.HeldAs != "" {
			source = m.Source
		}
		changes.add(Line{Fund: m.Fund, Item: item, Source: source}, m.Assets, events.Units{})
		units.add(Line{Fund: m.Fund, Item: item, Source: m.HeldAs}, events.Money{}, m.Units)
		// The interest line is only on the unfunded part of the liability. So the interest
		// that the assets were expected to earn moves to the investment line, where it
		// offsets their actual return.
		funding.add(Line{Fund: m.Fund, Item: funded}, m.Liability.Sub(m.Assets).Sub(m.Expected), events.Units{})
		funding.add(Line{Fund: m.Fund, Item: interest}, m.Expected, events.Units{})
	})
	if err != nil {
		return nil, err
	}
	positions, err := books.Liabilities(fund)
	if err != nil {
		return nil, err
	}
	r := &RollForwards{Books: books}
	plan := books.Plan()
	for _, position := range positions {
		terms, _ := plan.Fund(position.Fund)
		noMoney := Line{Fund: terms.ID, Amount: events.Money{}.Show(plan.MoneyPlaces)}
		r.Changes = append(r.Changes, changes.lines(changesForm, noMoney)...)
		r.Units = append(r.Units, units.lines(unitsForm, Line{Fund: terms.ID, Units: events.Units{}.Show(terms.UnitPlaces)})...)
		if terms.Method != events.Accumulation {
			r.Funding = append(r.Funding, funding.lines(fundingForm, noMoney)...)
		}
	}
	return r, nil
}

// sums are keyed by a line with no figures.
type sums map[Line]*Line

func (s sums) add(key Line, amount events.Money, units events.Units) {
	if amount.Sign() == 0 && units.Sign() == 0 {
		return
	}
	if s[key] == nil {
		key.Source = strings.Clone(key.Source) // or the key would keep the event's whole block in memory
		s[key] = new(key)
	}
	s[key].plus(&Line{Amount: amount, Units: units})
}

func (l *Line) plus(other *Line) {
	l.Amount = plus(l.Amount, other.Amount)
	l.Units = plus(l.Units, other.Units)
}

// lines returns one fund's lines in the order of a form, and then their closing total. The
// line zero names the fund, and has a zero figure with the places to show.
func (s sums) lines(f form, zero Line) (lines []Line) {
	keys := slices.SortedFunc(maps.Keys(s), func(a, b Line) int { return cmp.Compare(a.Source, b.Source) })
	closing := zero
	for _, item := range f.items {
		before := len(lines)
		for _, key := range keys {
			sum := s[key]
			if key.Fund == zero.Fund && key.Item == item && (sum.Amount.Sign() != 0 || sum.Units.Sign() != 0) {
				lines = append(lines, Line{zero.Fund, item, key.Source, zero.Amount, zero.Units})
				lines[len(lines)-1].plus(sum)
				closing.plus(sum)
			}
		}
		zero.Item = item
		if len(lines) == before && slices.Contains(f.always, item) {
			lines = append(lines, zero)
		}
	}
	closing.Item = Closing
	return append(lines, closing)
}
