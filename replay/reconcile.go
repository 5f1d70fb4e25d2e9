package replay

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Difference is a figure on which a file and the ledger disagree.
type Difference struct {
	Date       events.Date     `json:"date"`
	Fund       events.FundID   `json:"fund"`
	Member     events.MemberID `json:"member,omitzero"`
	Figure     events.Figure   `json:"figure"`
	Ledger     events.Decimal  `json:"ledger"`
	File       events.Decimal  `json:"file"`
	Difference events.Decimal  `json:"difference"`    // the file's less the ledger's
	Line       int             `json:"line,omitzero"` // none if the file leaves the member out
}

// Reconcile compares outside balances, such as a custodian's, with a log, and returns those
// that differ by more than the tolerance. A balance without a date is taken to be at the
// view's date. If any of a fund's holdings is listed, every one must be.
func Reconcile(ctx context.Context, log Log, view View, balances []events.Balance, tolerance events.Decimal) ([]Difference, error) {
	r := reconciler{
		tolerance: tolerance,
		days:      map[events.FundID][]day{},
		assets:    map[events.FundID]events.Money{},
		issued:    map[events.FundID][]issue{},
		published: map[strikeDay]events.UnitValue{},
	}
	books, err := Movements(ctx, log, Span{At: view.At}, r.observe, nil)
	if err != nil {
		return nil, err
	}
	r.plan = books.Plan()
	values, err := books.Values("")
	if err != nil {
		return nil, err
	}
	for _, v := range values {
		r.published[strikeDay{v.Fund, v.Date}] = v.UnitValue
	}
	holdings := map[events.Date][]events.Balance{}
	for _, b := range balances {
		if _, known := r.plan.Fund(b.Fund); !known {
			return nil, events.Refuse(events.Fault{
				Code:    events.UnknownFund,
				Line:    b.Line,
				Field:   "fund",
				Value:   string(b.Fund),
				Message: "not in the plan",
			})
		}
		b.Date = cmp.Or(b.Date, view.AsOf)
		switch {
		case b.Figure == events.UnitValueFigure:
			r.checkUnitValue(b)
		case b.Member != "":
			holdings[b.Date] = append(holdings[b.Date], b)
		case b.Figure == events.UnitsFigure:
			r.checkUnits(b)
		default:
			r.checkAssets(b)
		}
	}
	for _, date := range slices.Sorted(maps.Keys(holdings)) {
		then := &Head{State: books}
		if date != 0 {
			then, err = Run(ctx, log, View{date, view.At}, nil)
			if err != nil {
				return nil, err
			}
		}
		if err := r.checkHoldings(then.State, holdings[date]); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(r.found, func(a, b Difference) int {
		return cmp.Or(
			cmp.Compare(a.Date, b.Date),
			cmp.Compare(a.Fund, b.Fund),
			cmp.Compare(a.Member, b.Member),
			cmp.Compare(a.Figure, b.Figure),
			cmp.Compare(a.Line, b.Line),
		)
	})
	return r.found, nil
}

type reconciler struct {
	plan      events.Plan
	tolerance events.Decimal
	assets    map[events.FundID]events.Money
	days      map[events.FundID][]day
	issued    map[events.FundID][]issue
	published map[strikeDay]events.UnitValue
	found     []Difference
}

type strikeDay struct {
	fund events.FundID
	date events.Date
}

// An issue is a day's change in a fund's units.
type issue struct {
	date  events.Date
	units events.Units
}

// A day is a fund's assets at the close of a day, or just after a strike.
type day struct {
	date            events.Date
	assets, custody events.Money
}

// observe adds a movement to the running assets and units. It serves as the filter of
// [Movements], and keeps nothing, since it needs no event looked up.
func (r *reconciler) observe(m *projections.Movement) bool {
	r.assets[m.Fund] = r.assets[m.Fund].Add(m.Assets)
	if m.Kind == projections.Closed {
		r.days[m.Fund] = append(r.days[m.Fund], day{m.Date, r.assets[m.Fund], m.Custody})
	}
	if issued := r.issued[m.Fund]; len(issued) > 0 && issued[len(issued)-1].date == m.Date {
		issued[len(issued)-1].units = issued[len(issued)-1].units.Add(m.Units)
	} else if m.Units.Sign() != 0 {
		r.issued[m.Fund] = append(issued, issue{m.Date, m.Units})
	}
	return false
}

// checkUnitValue allows no tolerance, which is for money and units. A day that was not
// struck has a unit value of zero.
func (r *reconciler) checkUnitValue(b events.Balance) {
	terms, _ := r.plan.Fund(b.Fund)
	places := terms.ValuePlaces
	ours := events.Decimal(r.published[strikeDay{b.Fund, b.Date}])
	if gap := b.Amount.Sub(ours); gap.Sign() != 0 {
		r.found = append(r.found, Difference{b.Date, b.Fund, "", b.Figure, ours.Show(places), b.Amount.Show(places), gap.Show(places), b.Line})
	}
}

func (r *reconciler) checkUnits(b events.Balance) {
	var units events.Units
	for _, day := range r.issued[b.Fund] {
		if b.Date == 0 || day.date <= b.Date {
			units = units.Add(day.units)
		}
	}
	r.compare(b, events.Decimal(units))
}

// checkAssets accepts a balance from before or after its day's orders dealt, since
// their cash may not have reached the custodian.
func (r *reconciler) checkAssets(b events.Balance) {
	days := r.days[b.Fund]
	if b.Date != 0 {
		end, _ := slices.BinarySearchFunc(days, b.Date+1, func(d day, date events.Date) int { return cmp.Compare(d.date, date) })
		days = days[:end]
	}
	var nearest events.Decimal
	for i, d := range slices.Backward(days) {
		b.Date = cmp.Or(b.Date, d.date)
		if i < len(days)-1 && d.date != b.Date {
			break
		}
		for j, figure := range []events.Decimal{events.Decimal(d.assets), events.Decimal(d.custody)} {
			if i == len(days)-1 && j == 0 || figure.Sub(b.Amount).Abs().Cmp(nearest.Sub(b.Amount).Abs()) < 0 {
				nearest = figure
			}
		}
	}
	r.compare(b, nearest)
}

func (r *reconciler) checkHoldings(books *projections.State, listed []events.Balance) error {
	holdings, err := books.Holdings("", "")
	if err != nil {
		return err
	}
	// A member's rows, such as one for each source, add up.
	stated := map[events.Balance]events.Balance{}
	complete := map[events.Balance]bool{}
	for _, b := range listed {
		key := events.Balance{Fund: b.Fund, Member: b.Member, Figure: b.Figure}
		b.Amount = b.Amount.Add(stated[key].Amount)
		b.Line = cmp.Or(stated[key].Line, b.Line)
		stated[key] = b
		complete[events.Balance{Fund: b.Fund, Figure: b.Figure}] = true
	}
	ours := map[events.Balance]events.Decimal{}
	for _, h := range holdings {
		for figure, amount := range map[events.Figure]events.Decimal{events.UnitsFigure: events.Decimal(h.Units), events.ValueFigure: events.Decimal(h.Value)} {
			key := events.Balance{Fund: h.Fund, Member: h.Member, Figure: figure}
			_, known := stated[key]
			if !known && complete[events.Balance{Fund: h.Fund, Figure: figure}] {
				stated[key] = events.Balance{Date: listed[0].Date, Fund: h.Fund, Member: h.Member, Figure: figure}
			}
			ours[key] = amount
		}
	}
	for key, b := range stated {
		r.compare(b, ours[key])
	}
	return nil
}

func (r *reconciler) compare(b events.Balance, ours events.Decimal) {
	places := r.plan.MoneyPlaces
	if b.Figure == events.UnitsFigure {
		terms, _ := r.plan.Fund(b.Fund)
		places = terms.UnitPlaces
	}
	if gap := b.Amount.Sub(ours); gap.Abs().Cmp(r.tolerance) > 0 {
		r.found = append(r.found, Difference{b.Date, b.Fund, b.Member, b.Figure, ours.Show(places), b.Amount.Show(places), gap.Show(places), b.Line})
	}
}
