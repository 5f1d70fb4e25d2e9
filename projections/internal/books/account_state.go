package books

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
)

// An AccountState is all that an account is at a strike, apart from what follows from the
// dates of deaths. It is stored in corrections. A figure that is zero is left out, so two
// states are alike if their stored forms are.
type AccountState struct {
	Units        events.Units   `json:"units,omitzero"` // the member's own, even after a death
	Guarantee    GuaranteeState `json:"guarantee,omitzero"`
	DeferredFrom events.Date    `json:"deferred_from,omitzero"`
	Pension      *PensionState  `json:"pension,omitzero"`
	Claims       []ClaimState   `json:"claims,omitzero"`
	Sources      []SourceState  `json:"sources,omitzero"`
	Rights       *Rights        `json:"rights,omitzero"`

	SoldAtDeath     events.Units `json:"sold_at_death,omitzero"`
	DeathPayout     events.Money `json:"death_payout,omitzero"`
	PaidAtStrike    events.Money `json:"paid_at_strike,omitzero"`
	Shortpaid       events.Money `json:"shortpaid,omitzero"`
	ShortpaidByHand events.Money `json:"shortpaid_by_hand,omitzero"`
	RefundDue       events.Money `json:"refund_due,omitzero"`
	Refunded        events.Money `json:"refunded,omitzero"`
	Transferred     events.Money `json:"transferred,omitzero"`

	// startCounts says that a figure may rest on how the pension began. Rules 1 kept no record of that.
	startCounts bool
}

// A GuaranteeState is a [Guarantee] as it is stored.
type GuaranteeState struct {
	Accrued events.Money `json:"accrued,omitzero"`
	Opening events.Money `json:"opening,omitzero"`
	First   events.Money `json:"first,omitzero"`
	Highest events.Money `json:"highest,omitzero"`
	Refund  events.Money `json:"refund,omitzero"`
}

// A PensionState is a [Pension] as it is stored.
type PensionState struct {
	Start        events.Date     `json:"start"`
	Form         events.Form     `json:"form"`
	Beneficiary  events.MemberID `json:"beneficiary,omitzero"`
	FirstPayDay  events.Date     `json:"first_pay_day"`
	CertainUntil events.Date     `json:"certain_until"` // the first pay day that is not certain
	Amounts      []AmountState   `json:"amounts"`       // oldest first

	PopUp       events.Decimal `json:"pop_up,omitzero"`
	RefundUntil events.Date    `json:"refund_until,omitzero"`
	Began       events.Date    `json:"began,omitzero"`
	BroughtIn   bool           `json:"brought_in,omitzero"`
	SpouseShare events.Decimal `json:"spouse_share,omitzero"` // after a death before retirement
}

// An AmountState is a [PensionAmount] as it is stored.
type AmountState struct {
	From      events.Date    `json:"from"`
	Units     events.Units   `json:"units,omitzero"`
	Guarantee GuaranteeState `json:"guarantee,omitzero"`
}

// A ClaimState is a [Claim] as it is stored.
type ClaimState struct {
	Payee         events.MemberID `json:"payee"`
	Covered       []CoveredState  `json:"covered,omitzero"`
	Due           events.Money    `json:"due,omitzero"` // for the covered instalments, as a record; replay works it out
	Paid          events.Money    `json:"paid,omitzero"`
	WrittenOff    events.Money    `json:"written_off,omitzero"`
	OverpaidSince events.Date     `json:"overpaid_since,omitzero"`
	KeptBack      events.Money    `json:"kept_back,omitzero"`
}

// A CoveredState says how many payments stand for each instalment from a pay day on.
type CoveredState struct {
	From     events.Date `json:"from"`
	Payments int32       `json:"payments"`
}

// Plain returns a figure without trailing zeros, and zero as not given.
func Plain[Kind any](n events.Number[Kind]) events.Number[Kind] {
	if n.Sign() == 0 {
		return events.Number[Kind]{}
	}
	return n.Show(0)
}

func (g Guarantee) state() GuaranteeState {
	return GuaranteeState{Plain(g.accrued), Plain(g.Opening), Plain(g.first), Plain(g.highest), Plain(g.refund)}
}

func (g GuaranteeState) guarantee() Guarantee {
	return Guarantee{g.Accrued, g.Opening, g.First, g.Highest, g.Refund}
}

// AccountState returns a member's account as it stands.
func (p *Period) AccountState(m membership.Index) *AccountState {
	a := p.Account(m)
	state := &AccountState{
		Units:           Plain(p.OwnUnits(m)),
		Guarantee:       a.Guarantee.state(),
		DeferredFrom:    a.deferredFrom,
		Sources:         p.sourceStates(m),
		Rights:          a.Rights,
		SoldAtDeath:     Plain(a.SoldAtDeath),
		PaidAtStrike:    Plain(a.PaidAtStrike),
		Shortpaid:       Plain(a.Shortpaid),
		ShortpaidByHand: Plain(a.ShortpaidByHand),
		RefundDue:       Plain(a.RefundDue),
		Refunded:        Plain(a.Refunded),
		Transferred:     Plain(a.Transferred),
	}
	if p.Terms.Accumulates() {
		state.DeathPayout = Plain(a.DeathBenefit)
	}
	if a.Pension != nil {
		state.Pension = p.pensionState(a.Pension)
		state.startCounts = p.Terms.FloorAtStart || p.Terms.FirstYear != "" || p.Members.DiedBy(m, a.Pension.Start-1) != 0
	}
	for i := range a.Claims {
		c := &a.Claims[i]
		if c.Covered == nil && c.Paid.Sign() == 0 && c.WrittenOff.Sign() == 0 && c.takenAsPaid.Sign() == 0 {
			continue
		}
		state.Claims = append(state.Claims, p.claimState(m, c))
	}
	return state
}

func (p *Period) pensionState(pension *Pension) *PensionState {
	state := &PensionState{
		Start:        pension.Start,
		Form:         pension.Form,
		Beneficiary:  p.Members.ID(pension.Beneficiary),
		FirstPayDay:  p.Terms.PayDays.Day(pension.First),
		CertainUntil: p.Terms.PayDays.Day(pension.certain),
		PopUp:        Plain(pension.popUp),
		Began:        pension.began,
		BroughtIn:    pension.broughtIn,
	}
	if pension.refundUntil != 0 {
		state.RefundUntil = p.Terms.PayDays.Day(pension.refundUntil)
	}
	if pension.onDeath {
		state.SpouseShare = Plain(pension.survivorShare)
	}
	for s := pension.amounts; s != nil; s = s.earlier {
		state.Amounts = append(state.Amounts, AmountState{From: s.from, Units: Plain(s.Units), Guarantee: s.Guarantee.state()})
	}
	slices.Reverse(state.Amounts)
	return state
}

func (p *Period) claimState(m membership.Index, c *Claim) ClaimState {
	state := ClaimState{
		Payee:         p.Members.ID(c.Payee),
		Due:           Plain(p.coveredDue(m, c).Sub(c.takenAsPaid)),
		Paid:          Plain(c.Paid),
		WrittenOff:    Plain(c.WrittenOff),
		OverpaidSince: c.OverpaidSince,
		KeptBack:      Plain(c.KeptBack),
	}
	for _, change := range c.Covered {
		state.Covered = append(state.Covered, CoveredState{From: p.Terms.PayDays.Day(change.From), Payments: change.Count})
	}
	return state
}

// Equal reports whether two accounts hold and owe the same. When an overpayment began is left out,
// and so is how a pension began if no figure rests on that.
func (a *AccountState) Equal(other *AccountState) bool {
	undated := func(state AccountState) AccountState {
		state.Claims = slices.Clone(state.Claims)
		for i := range state.Claims {
			state.Claims[i].OverpaidSince = 0
			state.Claims[i].KeptBack = events.Money{}
		}
		if !state.startCounts {
			state.forgetStart()
		}
		return state
	}
	return reflect.DeepEqual(undated(*a), undated(*other))
}

// AddUnits changes the holding, and each source in proportion.
func (a *AccountState) AddUnits(change events.Units, places int) {
	weights := []events.Units{a.Units}
	for _, source := range a.Sources {
		weights[0] = weights[0].Sub(source.Units)
		weights = append(weights, source.Units)
	}
	a.Sources = slices.Clone(a.Sources)
	for i, units := range Apportion(change, weights, places)[1:] {
		a.Sources[i].Units = Plain(a.Sources[i].Units.Add(units))
	}
	a.Units = Plain(a.Units.Add(change))
}

func (a *AccountState) forgetStart() {
	a.Guarantee.First = events.Money{}
	if a.Pension == nil {
		return
	}
	a.Pension = new(*a.Pension)
	a.Pension.BroughtIn = false
	a.Pension.Amounts = slices.Clone(a.Pension.Amounts)
	for i := range a.Pension.Amounts {
		a.Pension.Amounts[i].Guarantee.First = events.Money{}
	}
}

func (a *AccountState) needsPayDays() bool {
	return a.Pension != nil || slices.ContainsFunc(a.Claims, func(c ClaimState) bool { return c.Covered != nil })
}

func (s *State) accountFrom(state *AccountState, t *Terms) *Account {
	a := &Account{
		own:             state.Units,
		Guarantee:       state.Guarantee.guarantee(),
		deferredFrom:    state.DeferredFrom,
		sources:         state.Sources,
		Rights:          s.rightsFrom(state.Rights),
		SoldAtDeath:     state.SoldAtDeath,
		DeathBenefit:    state.DeathPayout,
		PaidAtStrike:    state.PaidAtStrike,
		Shortpaid:       state.Shortpaid,
		ShortpaidByHand: state.ShortpaidByHand,
		RefundDue:       state.RefundDue,
		Refunded:        state.Refunded,
		Transferred:     state.Transferred,
	}
	if given := state.Pension; given != nil && len(given.Amounts) > 0 {
		a.Pension = &Pension{
			Start:         given.Start,
			Form:          given.Form,
			Beneficiary:   s.Members.IndexOf(given.Beneficiary),
			First:         t.PayDays.Next(given.FirstPayDay),
			certain:       t.PayDays.Next(given.CertainUntil),
			survivorShare: cmp.Or(given.SpouseShare, given.Form.SurvivorShare()),
			popUp:         given.PopUp,
			began:         given.Began,
			broughtIn:     given.BroughtIn,
			onDeath:       given.SpouseShare.Given(),
		}
		if given.RefundUntil != 0 {
			a.Pension.refundUntil = t.PayDays.Next(given.RefundUntil)
		}
		for _, amount := range given.Amounts {
			a.Pension.amounts = &PensionAmount{from: amount.From, Units: amount.Units, Guarantee: amount.Guarantee.guarantee(), earlier: a.Pension.amounts}
		}
	}
	for _, given := range state.Claims {
		c := a.editClaim(s.Members.IndexOf(given.Payee))
		c.Paid = given.Paid
		c.WrittenOff = given.WrittenOff
		c.OverpaidSince = given.OverpaidSince
		c.KeptBack = given.KeptBack
		for _, change := range given.Covered {
			c.Covered = append(c.Covered, paydays.CountChange{From: t.PayDays.Next(change.From), Count: change.Payments})
		}
	}
	return a
}

// setAccount replaces a member's account. Its deals are facts, and stay.
func (p *Period) setAccount(m membership.Index, to *Account) error {
	was := p.Account(m)
	owed := p.owedTo(m)
	a := p.edit(m)
	*a = *to
	a.own = events.Units{}
	a.named = was.named
	a.Deals = was.Deals
	if err := p.MoveHolding(m, to.own.Sub(p.Holding(m))); err != nil {
		return err
	}
	a.sources = nil
	p.setSources(m, to.sources)
	p.followRights(m)
	if p.Members.Person(m).Died != 0 {
		p.DeathsToSettle.Add(m)
	}
	if p.Terms.Accumulates() {
		return nil
	}
	if a.Pension != nil {
		p.HasPensions = true
		p.nameBeneficiary(m, a.Pension)
	}
	err := p.unobserved(func() error { return p.settleDeath(m) })
	p.recountDue(m)
	p.gain(Adjustments, owed.Sub(p.owedTo(m)))
	return err
}

// unobserved runs a step whose moves and gains its caller accounts for.
func (p *Period) unobserved(step func() error) error {
	observer := p.observer
	pending := p.experience.pending
	p.observer = nil
	err := step()
	p.observer = observer
	p.experience.pending = pending
	return err
}
