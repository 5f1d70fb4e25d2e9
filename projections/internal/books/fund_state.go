package books

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// A Price is what a strike gives the members' accounts to work with. It is the published
// one until a restatement sets another. The published row never changes.
type Price struct {
	Date      events.Date      `json:"date"`
	UnitValue events.UnitValue `json:"unit_value"`
	Exact     precise.Real     `json:"exact"`
	Factor    precise.Real     `json:"factor"`

	// Dividends that became units, and the units that shared them.
	Distributed events.Money `json:"distributed,omitzero"`
	Outstanding events.Units `json:"outstanding,omitzero"`

	// Size is the assets by which fees' tiers are read, in a plan that has any.
	Size events.Money `json:"size,omitzero"`
}

// Like reports whether two prices would give any account the same figures.
func (p *Price) Like(other *Price, t *Terms) bool {
	return p.UnitValue.Cmp(other.UnitValue) == 0 && p.Distributed.Cmp(other.Distributed) == 0 && p.Outstanding.Cmp(other.Outstanding) == 0 &&
		(t.Accumulates() || alike(p.Exact, other.Exact)) && (!p.Size.Given() || !other.Size.Given() || p.Size.Cmp(other.Size) == 0)
}

// alike allows for sums that were made in another order.
func alike(a, b precise.Real) bool {
	return a.Sub(b).Abs().Mul(precise.Int(1e15)).Cmp(a.Abs()) <= 0
}

func (p *Period) setPrices(prices []Price) error {
	if prices == nil {
		return nil
	}
	p.Strikes = sharedlist.List[ClosedPeriod]{Items: slices.Clone(p.Strikes.Items)}
	for _, price := range prices {
		from := p.StrikesFrom(price.Date)
		if len(from) == 0 || from[0].Date != price.Date || price.UnitValue.Sign() <= 0 {
			return fmt.Errorf("it cannot restate a strike of %v", price.Date)
		}
		from[0].Price = price
		if len(from) > 1 {
			from[1].ValueBefore = price.UnitValue
		}
	}
	return nil
}

// A FundState is what a fund carries from its last strike to the next, apart from its accounts.
type FundState struct {
	Assets    events.Money     `json:"assets"`
	FeesOwed  events.Money     `json:"fees_owed,omitzero"`
	Fees      FeeBook          `json:"fees,omitzero"`
	UnitValue events.UnitValue `json:"unit_value"`
	Exact     precise.Real     `json:"exact"`
	Liability precise.Real     `json:"liability"`
	Index     events.Decimal   `json:"index,omitzero"`
	Mismatch  precise.Real     `json:"mismatch"`

	// These are of a fund that adjusts its pensions yearly. See [Year].
	Measured      events.Date    `json:"measured,omitzero"`
	YearOpening   precise.Real   `json:"year_opening"`
	YearEarned    precise.Real   `json:"year_earned"`
	Pension       precise.Real   `json:"pension"`
	Highest       precise.Real   `json:"highest"`
	Values        []precise.Real `json:"values,omitzero"`
	Levels        []precise.Real `json:"levels,omitzero"`
	PensionValues []PensionValue `json:"pension_values,omitzero"`
	Gains         []precise.Real `json:"gains,omitzero"`
	Ahead         precise.Real   `json:"ahead,omitzero"`
	Adjustments   []Adjustment   `json:"adjustments,omitzero"`
	Adjusted      int            `json:"adjusted,omitzero"`
	ShoreUps      []ShoreUp      `json:"shore_ups,omitzero"`
}

// State returns the fund's own figures, as they stand at its last strike.
func (f *Fund) State() *FundState {
	return &FundState{
		Assets:        f.Assets.Show(f.Terms.MoneyPlaces),
		FeesOwed:      Plain(f.FeesOwed),
		Fees:          f.Fees,
		UnitValue:     f.Value,
		Exact:         f.ExactValue,
		Liability:     f.Liability,
		Index:         f.Index,
		Mismatch:      f.mismatch,
		Measured:      f.Year.Measured,
		YearOpening:   f.Year.Opening,
		YearEarned:    f.Year.Earned,
		Pension:       f.Year.pension,
		Highest:       f.Year.highest,
		Values:        f.Year.values,
		Levels:        f.Year.levels,
		PensionValues: f.pensionValues.Items,
		Gains:         f.Year.gains,
		Ahead:         f.Year.ahead,
		Adjustments:   f.Adjustments.Items,
		Adjusted:      f.adjusted,
		ShoreUps:      f.shoreUps,
	}
}

// LiabilityNow returns the liability at the start of the first open day, with its late entries in.
func (p *Period) LiabilityNow() precise.Real {
	return p.Owed.Opening.Add(precise.Of(p.Today.owed)).Add(p.Today.carried)
}

// StandsAt reports whether a fund, taken after its corrections, would gain nothing by being set to a state.
func (p *Period) StandsAt(state *FundState) bool {
	set := &Period{Fund: p.Fork(), Members: p.Members}
	set.setFund(nil, state)
	a := p.State()
	b := set.State()
	if a.Assets.Cmp(b.Assets) != 0 || a.FeesOwed.Cmp(b.FeesOwed) != 0 || a.UnitValue.Cmp(b.UnitValue) != 0 || !a.Fees.equal(&b.Fees) {
		return false
	}
	if p.Terms.Accumulates() {
		return p.Dividends.Sign() == 0 || p.Terms.Dividends != events.RaiseUnits
	}
	sameValue := func(x, y PensionValue) bool { return x.From == y.From && x.Value.Cmp(y.Value) == 0 }
	sameAdjustment := func(x, y Adjustment) bool {
		return x.PaidFrom == y.PaidFrom && x.Advised == y.Advised && x.Declaration == y.Declaration
	}
	figures := func(s *FundState) []precise.Real {
		return slices.Concat([]precise.Real{s.Exact, s.YearOpening, s.YearEarned, s.Pension, s.Highest, s.Ahead}, s.Values, s.Levels, s.Gains)
	}
	return p.Dividends.Sign() == 0 && !p.Today.marked && // or the next strike would count them as its own return
		p.Terms.Money(p.LiabilityNow().Sub(b.Liability)).Sign() == 0 && p.Terms.Money(a.Mismatch.Sub(b.Mismatch)).Sign() == 0 &&
		a.Index.Cmp(b.Index) == 0 && a.Measured == b.Measured && a.Adjusted == b.Adjusted &&
		slices.EqualFunc(a.Adjustments, b.Adjustments, sameAdjustment) && slices.Equal(a.ShoreUps, b.ShoreUps) &&
		slices.EqualFunc(figures(a), figures(b), alike) && slices.EqualFunc(a.PensionValues, b.PensionValues, sameValue)
}

// setFund starts the period again from a restated position, which has every late entry so far in it.
func (p *Period) setFund(cause *Entry, to *FundState) {
	gain := to.Assets.Sub(p.Assets)
	p.Assets = to.Assets
	p.Totals.MarketMovement = p.Totals.MarketMovement.Add(gain)
	p.emit(Move{Kind: Restated, Entry: cause, Member: membership.None, Amount: gain})
	if !p.Terms.Accumulates() {
		change := to.Liability.Sub(p.LiabilityNow())
		p.EmitLiability(Posted, cause, change)
		if p.Terms.Basis != nil {
			p.gain(Adjustments, change.Sub(p.LiabilityNow().Mul(to.Exact.Quo(p.ExactValue).Sub(precise.One))))
		}
	}
	p.FeesOwed = to.FeesOwed
	p.Fees = to.Fees
	p.Value = to.UnitValue
	p.ExactValue = to.Exact
	p.Liability = to.Liability
	p.Index = to.Index
	p.mismatch = to.Mismatch
	p.Year = Year{
		Measured: to.Measured,
		Opening:  to.YearOpening,
		Earned:   to.YearEarned,
		pension:  to.Pension,
		highest:  to.Highest,
		values:   to.Values,
		levels:   to.Levels,
		gains:    to.Gains,
		ahead:    to.Ahead,
	}
	p.Adjustments = sharedlist.List[Adjustment]{Items: to.Adjustments}
	p.adjusted = min(max(to.Adjusted, 0), len(to.Adjustments))
	p.shoreUps = to.ShoreUps
	p.pensionValues = sharedlist.List[PensionValue]{Items: to.PensionValues}
	if terms := p.Terms; terms != p.TermsOn(p.Closed) { // an amendment since that strike applies on top
		p.Terms = p.TermsOn(p.Closed)
		p.SetTerms(terms)
	}
	p.Today = Today{Date: p.Closed + 1}
	p.Dividends = events.Money{}
	p.Carried = precise.Real{}
	p.open()
	if !p.Terms.Accumulates() {
		p.followChangedValues()
	}
}

// followChangedValues works out again what each account was due on days that are past.
func (p *Period) followChangedValues() {
	for m := range membership.Index(len(p.Accounts)) {
		if was := p.Account(m); was.Died != 0 {
			p.edit(m).DeathBenefit = p.deathBenefitOf(was)
		}
		p.recountDue(m)
	}
}
