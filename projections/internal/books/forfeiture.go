package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

// A Forfeiture is the unvested units that a member lost from one source, or from a pension.
type Forfeiture struct {
	Date   events.Date      `json:"date"`
	Source string           `json:"source,omitzero"`
	Units  events.Units     `json:"units"`
	Amount events.Money     `json:"amount,omitzero"` // of a pension, at each payment
	Reason ForfeitureReason `json:"reason"`

	// What a restoration needs.
	Left      events.Date    `json:"left,omitzero"`
	PaidIn    events.Money   `json:"paid_in,omitzero"`
	Drawn     events.Money   `json:"drawn,omitzero"` // the payout from the same source
	Repaid    events.Money   `json:"repaid,omitzero"`
	Guarantee GuaranteeState `json:"guarantee,omitzero"`

	RestoredOn    events.Date  `json:"restored_on,omitzero"`
	RestoredUnits events.Units `json:"restored_units,omitzero"`
}

// A ForfeitureReason says what brought a forfeiture about.
type ForfeitureReason string

// The reasons.
const (
	OnPayout     ForfeitureReason = "payout"
	AfterBreaks  ForfeitureReason = "breaks"
	OnRetirement ForfeitureReason = "retirement"
)

// openPlanAccount enrols the forfeiture account, once the plan has savings that vest.
func (s *State) openPlanAccount() {
	if !slices.ContainsFunc(s.Funds, func(f *Fund) bool { return f.Terms.Vests() && f.Terms.Accumulates() }) {
		return
	}
	if !s.Members.Enrolled(events.ForfeitureAccount) {
		s.Members.Enrol(events.ForfeitureAccount, +1)
	}
	for _, f := range s.Funds {
		f.PlanAccount = s.Members.IndexOf(events.ForfeitureAccount)
	}
}

// reviewLeavers follows new terms, under which anyone who has left may be due to forfeit.
func (f *Fund) reviewLeavers(members membership.View) {
	if !f.Terms.Vests() {
		return
	}
	for m := range membership.Index(len(members.People)) {
		f.ReviewEmployment(m, members.Person(m))
	}
}

// forfeit takes a leaver's unvested units, if the vested ones have all been paid or the breaks have run out.
func (r *reviewer) forfeit(m membership.Index) error {
	first := r.struck[0]
	person := first.Members.Person(m)
	if !first.Terms.Vests() || !person.HasLeft() || first.Members.DiedBy(m, r.day) != 0 {
		return nil
	}
	left := person.LeftBy(r.day)
	service := first.Terms.serviceOf(first.Members, m, r.day)
	longAway := left.Date != 0 && service.Breaks >= first.Terms.service.Breaks
	paidOut := left.Date != 0 && r.isPaidOut(m, left.Date)
	if paidOut && r.isDealing(m) {
		paidOut = false
		r.askAgain(m)
	}
	if paidOut && slices.ContainsFunc(r.others, func(p *Period) bool { return p.hasUnvested(m, r.day) }) {
		r.askOthers(m)
	}
	var due []forfeiting // all are measured first, since one fund's vested units can depend on another's
	for _, p := range r.struck {
		switch {
		case longAway:
			due = append(due, p.measureForfeiture(m, AfterBreaks, left, r.day))
		case service.LongBreak > p.previousStrike(): // the member has come back since, within this period
			due = append(due, p.measureForfeiture(m, AfterBreaks, person.LeftBy(service.LongBreak), service.LongBreak))
		case paidOut:
			due = append(due, p.measureForfeiture(m, OnPayout, left, r.day))
		case left.Date != 0 && p.hasUnvested(m, r.day):
			p.reviewOn(m, p.Terms.nextBreak(left.Date, r.day))
		}
	}
	for _, forfeiture := range due {
		if err := forfeiture.take(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Period) previousStrike() events.Date {
	if earlier := len(p.Strikes.Items) - 2; earlier >= 0 {
		return p.Strikes.Items[earlier].Date
	}
	return p.Terms.Start - 1
}

// nextBreak returns the first day after another on which a leaver could complete a break.
func (t *Terms) nextBreak(left, day events.Date) events.Date {
	if t.service.Method == events.ByHours {
		return t.yearStart.In(vesting.PlanYear(t.yearStart, day+1)+1) - 1
	}
	for years := 1; ; years++ {
		if end := vesting.YearsAfter(left+1, years) - 1; end > day {
			return end
		}
	}
}

// isPaidOut reports whether a member has been paid, since leaving, all that was vested.
func (r *reviewer) isPaidOut(m membership.Index, left events.Date) bool {
	paid := r.struck[0].Terms.service.DeemedPayout
	for _, p := range slices.Concat(r.struck, r.others) {
		switch {
		case p.Account(m).Rights.OrNone().PaidOut >= left:
			paid = true
		case p.hasVested(m, r.day):
			return false
		}
	}
	return paid
}

func (p *Period) hasUnvested(m membership.Index, day events.Date) bool {
	return p.VestedHolding(m, day).Cmp(p.OwnUnits(m)) < 0
}

// A forfeiting is a forfeiture that has been measured, and is yet to be taken.
type forfeiting struct {
	period *Period
	member membership.Index
	reason ForfeitureReason
	cause  membership.Employment
	parts  []Part
	vested []events.Units
}

// measureForfeiture finds what is vested at the close of a day. Rounding can leave less than a cent of that after a payout, which goes with the rest.
func (p *Period) measureForfeiture(m membership.Index, reason ForfeitureReason, cause membership.Employment, day events.Date) forfeiting {
	parts, vested := p.vestedParts(m, day)
	for i := range parts {
		payable, _ := p.Terms.MoneyPaidOut(vested[i], p.Value) // as in Worth
		if reason == OnPayout && payable.Sign() == 0 && vested[i].Cmp(parts[i].Units) < 0 {
			vested[i] = events.Units{}
		}
	}
	return forfeiting{p, m, reason, cause, parts, vested}
}

// take removes the unvested units, and vests the rest outright. Savings go to the
// forfeiture account. A pension's reserve is released, as after a death, by the next valuation.
func (f forfeiting) take() error {
	p := f.period
	m := f.member
	var changes []Part
	var lost events.Units
	for i, part := range f.parts {
		units := part.Units.Sub(f.vested[i])
		if units.Sign() <= 0 {
			continue
		}
		change := p.Terms.portion(part, units).neg()
		change.VestingBasis = VestingBasis{f.vested[i].Sub(part.Outright), part.Drawn.Neg(), part.DrawnUnits.Neg()}
		givenUp := p.Account(m).Guarantee.Times(precise.Of(units).Quo(precise.Of(part.Units)))
		record := Forfeiture{
			Date:      p.Today.Date,
			Source:    p.SourceName(part.Source),
			Units:     Plain(units),
			Amount:    Plain(p.Worth(units)),
			Reason:    f.reason,
			Left:      f.cause.Date,
			PaidIn:    Plain(change.PaidIn.Neg()),
			Drawn:     Plain(part.Drawn),
			Guarantee: givenUp.state(),
		}
		p.editRights(m, func(r *Rights) { r.Forfeitures = append(r.Forfeitures, record) })
		p.MoveGuarantee(m, givenUp.neg())
		changes = append(changes, change)
		lost = lost.Add(units)
	}
	if changes == nil {
		return nil
	}
	e := &Entry{Seq: f.cause.Seq, Member: m}
	p.Notify(Forfeited, e, "%v unvested units worth %v are forfeited (%s)", lost.Show(p.Terms.UnitPlaces), p.Worth(lost), f.reason)
	if !p.Terms.Accumulates() {
		return p.changePension(e, changes[0])
	}
	if err := p.reassign(e, m, changes...); err != nil {
		return err
	}
	return p.reassign(e, p.PlanAccount, Part{Source: Undivided, Units: lost})
}

// reassign changes one side of a movement of units between two holders, with which no money moves.
func (p *Period) reassign(cause *Entry, m membership.Index, changes ...Part) error {
	err := p.moveParts(m, changes...)
	p.emit(Move{Kind: Reassigned, Entry: cause, Member: m, Units: sum(unitsOf(changes)), Price: p.Value})
	return err
}

// changePension takes or restores a member's units of a benefit fund, for the next valuation to report.
func (p *Period) changePension(cause *Entry, change Part) error {
	if reserve, err := p.reserveFor(cause.Member, change.Units); err == nil { // without a basis, the actuary's figure has it
		p.gain(Forfeitures, reserve.Neg())
	}
	return p.reassign(cause, cause.Member, change)
}

// rehireAfter returns the hire that lets a forfeiture be restored, if it has come by a day.
func (p *Period) rehireAfter(m membership.Index, f *Forfeiture, day events.Date) (hire membership.Employment, found bool) {
	if f.Reason != OnPayout || f.RestoredOn != 0 {
		return hire, false
	}
	for _, spell := range p.Members.Person(m).Spells(day) {
		if spell.Hired.Date >= f.Left && spell.Left.Date != f.Left {
			return spell.Hired, p.Terms.serviceOf(p.Members, m, spell.Hired.Date-1).LongBreak < f.Left
		}
	}
	return hire, false
}

// ToRestore returns what a member has yet to repay for a forfeiture, and whether it can still be restored at the close of a day.
func (p *Period) ToRestore(m membership.Index, f *Forfeiture, day events.Date) (toRepay events.Money, possible bool) {
	if f.Reason != OnPayout || f.RestoredOn != 0 || !p.Terms.Vests() || p.Members.DiedBy(m, day) != 0 {
		return toRepay, false
	}
	hire, back := p.rehireAfter(m, f, day)
	possible = back && day <= vesting.YearsAfter(hire.Date, p.Terms.service.Breaks) || hire.Date == 0 && p.Terms.serviceOf(p.Members, m, day).LongBreak < f.Left
	if !p.Terms.service.RestoreOnRehire {
		toRepay = f.Drawn.Sub(f.Repaid)
	}
	return toRepay, possible && (p.Terms.Accumulates() || toRepay.Sign() == 0)
}

// restore gives back what a member forfeited on a payout, once they are back and have repaid it.
func (r *reviewer) restore(m membership.Index) error {
	for _, p := range r.struck {
		for i, f := range p.Account(m).Rights.OrNone().Forfeitures {
			hire, back := p.rehireAfter(m, &f, r.day)
			repaid := f.Repaid.Cmp(f.Drawn) >= 0 || p.Terms.service.RestoreOnRehire
			if !back || !repaid || !p.Terms.Vests() || p.Members.DiedBy(m, r.day) != 0 || p.Account(m).Pension != nil {
				continue
			}
			if err := p.restore(&Entry{Seq: hire.Seq, Member: m}, i); err != nil {
				return err
			}
		}
	}
	return nil
}

// restore returns the units of a pension, or the money that savings were worth, with no gain or loss since.
func (p *Period) restore(rehire *Entry, forfeiture int) (err error) {
	m := rehire.Member
	f := p.Account(m).Rights.Forfeitures[forfeiture]
	part := Part{Source: p.sourceNamed(f.Source), Units: f.Units, PaidIn: f.PaidIn, VestingBasis: VestingBasis{Drawn: f.Drawn}}
	part.DrawnUnits, err = events.UnitsFor(f.Drawn, p.Value, p.Terms.UnitPlaces, events.HalfUp)
	if err == nil && p.Terms.Accumulates() {
		part.Units, err = events.UnitsFor(f.Amount, p.Value, p.Terms.UnitPlaces, events.Up)
	}
	if err != nil {
		return err
	}
	p.editRights(m, func(r *Rights) {
		r.Forfeitures[forfeiture].RestoredOn = p.Today.Date
		r.Forfeitures[forfeiture].RestoredUnits = Plain(part.Units)
	})
	p.noteNewUnits(m)
	p.Notify(Restored, rehire, "the forfeiture of %v is restored, as %v units worth %v", f.Date, part.Units.Show(p.Terms.UnitPlaces), p.Worth(part.Units))
	if !p.Terms.Accumulates() {
		p.MoveGuarantee(m, f.Guarantee.guarantee())
		return p.changePension(rehire, part)
	}
	if err := p.fundPlanAccount(rehire, part.Units); err != nil {
		return err
	}
	if err := p.reassign(rehire, p.PlanAccount, Part{Source: Undivided, Units: part.Units.Neg()}); err != nil {
		return err
	}
	return p.reassign(rehire, m, part)
}

// fundPlanAccount has the sponsor buy whatever the forfeiture account lacks of some units.
func (p *Period) fundPlanAccount(rehire *Entry, needed events.Units) error {
	units := needed.Sub(p.UnitsOfSource(p.PlanAccount, Undivided))
	if units.Sign() <= 0 {
		return nil
	}
	amount, err := p.Terms.moneyFor(units, p.Value)
	if err != nil {
		return err
	}
	p.MoveMoney(amount)
	p.sponsorCost = p.sponsorCost.Add(amount)
	p.Notify(SponsorCost, rehire, "the forfeiture account cannot cover the restoration, so the sponsor must pay %v into the fund", amount)
	err = p.moveParts(p.PlanAccount, Part{Source: Undivided, Units: units})
	p.emit(Move{Kind: Dealt, Entry: rehire, Member: p.PlanAccount, Amount: amount, Units: units, Price: p.Value})
	return err
}
