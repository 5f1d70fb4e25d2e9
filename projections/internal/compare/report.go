package compare

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Row is one strike under one plan.
type Row struct {
	Plan      string           `json:"plan"`
	Date      events.Date      `json:"date"`
	Fund      events.FundID    `json:"fund"`
	UnitValue events.UnitValue `json:"unit_value"`
	Unfunded  events.Money     `json:"unfunded"`

	// What a pension of 100 has become, with any fixed part, and its deepest fall so far as a share.
	Pension         events.Decimal `json:"pension"`
	PurchasingPower events.Decimal `json:"purchasing_power,omitzero"`
	WorstFall       events.Decimal `json:"worst_fall"`
	WorstRealFall   events.Decimal `json:"worst_real_fall,omitzero"`

	Assets    events.Money `json:"assets"`
	Liability events.Money `json:"liability"`

	Modelled
}

// Modelled is what only a model plan has.
type Modelled struct {
	FirstPension events.Decimal `json:"first_pension,omitzero"` // of the last to retire, over their final pay
	Equities     events.Decimal `json:"equities,omitzero"`      // as a share of the assets
	SponsorPaid  events.Money   `json:"sponsor_paid,omitzero"`  // so far
}

// A Summary is a fund's last row, and its worst moments.
type Summary struct {
	Row
	LowestPurchasingPower events.Decimal `json:"lowest_purchasing_power,omitzero"`
	HighestUnfunded       events.Money   `json:"highest_unfunded"`
	LowestFirstPension    events.Decimal `json:"lowest_first_pension,omitzero"`
	HighestFirstPension   events.Decimal `json:"highest_first_pension,omitzero"`
}

// A strikeSeries is one fund's strikes under one plan.
type strikeSeries struct {
	terms    events.Fund
	values   []projections.Value
	weight   precise.Real // of its money
	modelled []Modelled   // by strike, or nil
}

// pension returns what 1 at the fund's start pays after a strike, with any guarantee.
func (t *strikeSeries) pension(v *projections.Value) precise.Real {
	least := precise.Of(t.terms.FloorBenefit)
	if t.terms.Grandfathered {
		least = precise.One
	}
	variable := precise.Max(precise.Of(cmp.Or(v.PensionValue, v.UnitValue)).Quo(precise.Of(t.terms.InitialValue)), least)
	fixed := precise.Of(t.terms.FixedShare)
	return variable.Mul(precise.One.Sub(fixed)).Add(fixed)
}

// A drawdown follows a figure's deepest fall from an earlier peak.
type drawdown struct{ peak, worst precise.Real }

func (f *drawdown) after(x precise.Real) events.Decimal {
	f.peak = precise.Max(precise.Max(f.peak, x), hundred)
	f.worst = precise.Max(f.worst, precise.One.Sub(x.Quo(f.peak)))
	return study.Round(f.worst, 4)
}

var hundred = precise.Int(100)

func (q *Request) report(p *Plan, funds []strikeSeries, prices priceIndex, into *Comparison) {
	first := len(into.Rows)
	slices.SortFunc(funds, func(a, b strikeSeries) int { return cmp.Compare(a.terms.ID, b.terms.ID) })
	for _, t := range funds {
		if q.Fund == "" || q.Fund == t.terms.ID {
			q.follow(p, &t, prices, into)
		}
	}
	slices.SortStableFunc(into.Rows[first:], func(a, b Row) int { return cmp.Compare(a.Date, b.Date) })
}

func (q *Request) follow(p *Plan, t *strikeSeries, prices priceIndex, into *Comparison) {
	var s Summary
	var nominal, deflated drawdown
	began := t.terms.Start - 1
	base := precise.One
	exhausted := false
	money := func(amount events.Money) events.Money {
		return events.Money(study.Round(precise.Of(amount).Mul(t.weight), p.Terms.MoneyPlaces))
	}
	for i := range t.values {
		v := &t.values[i]
		if v.Date < q.From {
			began = v.Date
			base = t.pension(v)
		}
		if v.Date < q.From || q.To != 0 && v.Date > q.To {
			continue
		}
		pension := t.pension(v).Mul(hundred).Quo(base)
		row := Row{
			Plan:      p.Label,
			Date:      v.Date,
			Fund:      t.terms.ID,
			UnitValue: v.UnitValue,
			Assets:    money(v.Assets),
			Liability: money(v.Liability),
			Pension:   study.Round(pension, 2),
			WorstFall: nominal.after(pension),
		}
		row.Unfunded = row.Liability.Sub(row.Assets)
		if t.modelled != nil {
			row.Modelled = t.modelled[i]
		}
		if rise, known := prices(began, v.Date); known {
			row.PurchasingPower = study.Round(pension.Quo(rise), 2)
			row.WorstRealFall = deflated.after(pension.Quo(rise))
		}
		keepExtreme(&s.LowestPurchasingPower, row.PurchasingPower, -1)
		keepExtreme(&s.HighestUnfunded, row.Unfunded, +1)
		keepExtreme(&s.LowestFirstPension, row.FirstPension, -1)
		keepExtreme(&s.HighestFirstPension, row.FirstPension, +1)
		if !exhausted && v.Assets.Sign() < 0 {
			exhausted = true
			into.note("%s, fund %s: the real contributions leave it with no money by %v, and it earns nothing while it has none",
				p.Label, t.terms.ID, v.Date)
		}
		s.Row = row
		into.Rows = append(into.Rows, row)
	}
	if s.Date != 0 {
		into.Summary = append(into.Summary, s)
	}
}

// keepExtreme keeps in record the lowest figure seen if direction is −1, or the highest if
// it is +1.
func keepExtreme[Kind any](record *events.Number[Kind], figure events.Number[Kind], direction int) {
	if figure.Given() && (!record.Given() || figure.Cmp(*record) == direction) {
		*record = figure
	}
}
