package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A split is an order that moves vested units to another person. One that is valued on an earlier
// day has a second leg on the day after that, which notes the units of the time as an [Award]. If
// that day is closed, a correction sets the award, as it would for any late event.

// An Award is the units that a split will move, as they were on the day of its valuation.
type Award struct {
	Split  events.Seq   `json:"split"`
	Source string       `json:"source,omitzero"`
	Units  events.Units `json:"units"`
}

// CheckSplit refuses what no split may say, in any fund.
func (i *Inspection) CheckSplit() {
	e := i.Event
	i.need(e.Amount.Given() != e.Share.Given(), events.Malformed, events.FieldShare, "say how much of member %s's goes, with one of share or amount", e.Member)
	i.need(e.Amount.Sign() > 0 || e.Share.Sign() > 0 || !e.Amount.Given() && !e.Share.Given(), events.Malformed, events.FieldAmount, "give more than 0; to undo a split, reverse it")
	i.need(e.ToMember != e.Member, events.Malformed, events.FieldToMember, "the same as member; name the other person")
	i.need(e.ValuedOn <= e.Date, events.Malformed, events.FieldValuedOn, "after the split's date; date the split on or after it")
	i.need(e.Allocation == "" || e.Fund == "" && e.Amount.Given(), events.Malformed, events.FieldAllocation, "only an amount with no fund is divided among funds; leave it empty")
	i.need(e.Form == "" || e.Fund != "", events.Malformed, events.FieldFund, "missing; a form is for a pension, so name its fund")
}

func checkSplit(i *Inspection) {
	e := i.Event
	switch {
	case i.Terms.Accumulates():
		i.need(e.Form == "", events.Malformed, events.FieldForm, "savings have no form; leave it empty")
	case e.Form == events.Shared:
		i.need(e.ValuedOn == 0, events.Malformed, events.FieldValuedOn, "shared payments are a part of each pension as it is paid; leave it empty")
		i.need(i.Terms.PayDays != nil, events.WrongFund, events.FieldFund, "has no pay days, so its pensions are paid by hand; divide those payments yourself")
	default:
		i.needBasis(i.Terms, events.FieldFund)
		i.need(e.Form.SurvivorShare().Sign() == 0, events.Malformed, events.FieldForm, "a pension from a split is on one life; use deferred, life or certain-YEARS")
	}
}

func splitEntry(_ *Terms, e *events.Event) Entry {
	details := &PensionDetails{Form: Clone(e.Form), share: e.Share, valued: IsValuedEarlier(e)}
	switch {
	case e.ToMember == "":
		return Entry{Effect: Awards, Amount: e.Amount, Pension: details}
	case e.Form == events.Shared:
		return Entry{Effect: SharesPayments, Amount: e.Amount, Pension: details}
	default:
		return Entry{Effect: Splits, Amount: e.Amount, Pension: details}
	}
}

// IsValuedEarlier reports whether an event is a split of the units of an earlier day.
func IsValuedEarlier(e *events.Event) bool { return e.ValuedOn != 0 && e.ValuedOn < e.Date }

// unitsAsked returns the vested units of each source that a split asks for at the close of a day, and whether they are there.
func (p *Period) unitsAsked(e *Entry, day events.Date) (units []events.Units, there bool, err error) {
	_, vested := p.vestedParts(e.Member, day)
	if source := p.inForce(e.Source); source != Undivided {
		only := vested[source]
		clear(vested)
		vested[source] = only
	}
	all := sum(vested)
	value := p.Value
	if !p.Terms.Accumulates() {
		value = p.pensionValueKnown(day)
	}
	asked := p.Terms.ShareOf(all, e.Pension.share)
	if e.Amount.Given() {
		asked, err = events.UnitsFor(e.Amount, value, p.Terms.UnitPlaces, events.Up)
	}
	worth, _ := events.MoneyFor(all, value, p.Terms.MoneyPlaces, events.HalfUp) // of a holding
	if e.Amount.Cmp(worth) > 0 {
		p.refuseIfNew(e, events.TooFewUnits, "member %s has only %v vested in fund %s on %v, and this asks for %v; split no more than that",
			p.Members.ID(e.Member), worth, p.Terms.ID, day, e.Amount.Show(p.Terms.MoneyPlaces))
	}
	p.useVesting(e.Member, day)
	return Apportion(Lesser(asked, all), vested, p.Terms.UnitPlaces), e.Amount.Cmp(worth) <= 0, err
}

// takeAward notes the units of the day before, which is the day of the valuation.
func (p *Period) takeAward(e *Entry) error {
	units, _, err := p.unitsAsked(e, p.Today.Date-1)
	for source, awarded := range units {
		if awarded.Sign() > 0 {
			award := Award{Split: e.Seq, Source: p.SourceName(SourceIndex(source)), Units: Plain(awarded)}
			p.editRights(e.Member, func(r *Rights) { r.Awards = append(r.Awards, award) })
		}
	}
	return err
}

// scaleAwards keeps a member's awards in step with a change to all units, such as a dividend.
func (p *Period) scaleAwards(m membership.Index, ratio precise.Real) {
	if p.Account(m).Rights.OrNone().Awards == nil {
		return
	}
	p.editRights(m, func(r *Rights) {
		for i := range r.Awards {
			r.Awards[i].Units = Plain(Scaled(r.Awards[i].Units, ratio, p.Terms.UnitPlaces))
		}
	})
}

// takeAwardOf removes a split's award from the account, and returns its units by source.
func (p *Period) takeAwardOf(order *Entry) []events.Units {
	units := make([]events.Units, len(p.Parts(order.Member)))
	p.editRights(order.Member, func(r *Rights) {
		r.Awards = slices.DeleteFunc(r.Awards, func(award Award) bool {
			if award.Split == order.Seq {
				source := p.inForce(p.sourceNamed(award.Source))
				units[source] = units[source].Add(award.Units)
			}
			return award.Split == order.Seq
		})
	})
	return units
}

func (p *Period) split(order *Entry) (err error) {
	m := order.Member
	to := order.Pension.Beneficiary
	p.editAlternate(m, to, func(*Alternate) {})
	var asked []events.Units
	there := true
	if order.Pension.valued {
		asked = p.takeAwardOf(order)
	} else if asked, there, err = p.unitsAsked(order, p.End); err != nil {
		return err
	}
	if !there {
		p.Notify(Shortfall, order, "event %d asks for more than is vested, so it moves all of that", order.Seq)
	}
	if !p.Terms.Accumulates() {
		return p.splitPension(order, asked[Undivided])
	}
	short, err := p.handOver(order, to, asked)
	if owed := p.Worth(short); owed.Sign() > 0 { // the member has moved the units since their valuation
		p.editAlternate(m, to, func(a *Alternate) {
			a.Owed = Plain(a.Owed.Add(owed))
			a.Split = order.Seq
		})
		p.reviewOn(m, p.End)
	}
	return err
}

// handOver moves a member's vested savings to another person, in the same sources as far as they
// go and then from the others. It returns the units that were not there.
func (p *Period) handOver(cause *Entry, to membership.Index, asked []events.Units) (short events.Units, err error) {
	m := cause.Member
	parts, vested := p.vestedParts(m, p.End)
	taken := make([]events.Units, len(parts))
	spare := make([]events.Units, len(parts))
	for i := range parts {
		taken[i] = Lesser(asked[i], vested[i])
		spare[i] = vested[i].Sub(taken[i])
	}
	short = sum(asked).Sub(sum(taken))
	var given, received []Part
	for i, more := range Apportion(Lesser(short, sum(spare)), spare, p.Terms.UnitPlaces) {
		change := p.drawn(m, parts[i], taken[i].Add(more), p.End)
		part := Part{Source: change.Source, Units: change.Units.Neg(), PaidIn: change.PaidIn.Neg()}
		if p.Terms.schedule(p.SourceName(part.Source)) != nil {
			part.Outright = part.Units
		}
		given = append(given, change)
		received = append(received, part)
		short = short.Sub(more)
	}
	if sum(unitsOf(received)).Sign() == 0 {
		return short, nil
	}
	p.useVesting(m, p.End)
	p.reviewIfLeaver(m, p.End)
	p.noteNewUnits(to)
	if err := p.reassign(cause, m, given...); err != nil {
		return short, err
	}
	return short, p.reassign(cause, to, received...)
}

// collectAwards pays, from the funds that have been struck, what splits are still owed by a member's others.
func (r *reviewer) collectAwards(m membership.Index) error {
	all := slices.Concat(r.struck, r.others)
	for _, debt := range awardsOwed(all, m) {
		cause := &Entry{Seq: debt.Split, Member: m}
		for _, p := range r.struck {
			paid, err := p.payAward(cause, &debt)
			if err != nil {
				return err
			}
			debt.Owed = debt.Owed.Sub(paid)
		}
		switch {
		case debt.Owed.Sign() == 0:
		case r.isDealing(m) || slices.ContainsFunc(r.others, func(p *Period) bool { return p.hasVested(m, r.day) }):
			r.askOthers(m)
			r.askAgain(m)
		default:
			p := r.struck[0]
			p.editAlternate(m, debt.Member, func(a *Alternate) { a.Owed = Plain(a.Owed.Sub(debt.Owed)) })
			p.shortfall = p.shortfall.Add(debt.Owed)
			p.Notify(Shortfall, cause, "event %d awards %v more than is vested now, so it has moved all of that", debt.Split, debt.Owed.Show(p.Terms.MoneyPlaces))
			p.refuseIfNew(cause, events.TooFewUnits, "member %s now has %v less vested than this awards, with its gains; split no more than there is",
				p.Members.ID(m), debt.Owed.Show(p.Terms.MoneyPlaces))
		}
	}
	return nil
}

// awardsOwed sums what each person is still owed from a member's savings.
func awardsOwed(funds []*Period, m membership.Index) (debts []Alternate) {
	for _, p := range funds {
		for _, payee := range p.Account(m).Rights.OrNone().Payees {
			at := slices.IndexFunc(debts, func(debt Alternate) bool { return debt.Member == payee.Member })
			if at < 0 {
				debts = append(debts, payee)
				continue
			}
			debts[at].Owed = debts[at].Owed.Add(payee.Owed)
			debts[at].Split = max(debts[at].Split, payee.Split)
		}
	}
	return slices.DeleteFunc(debts, func(debt Alternate) bool { return debt.Owed.Sign() <= 0 })
}

func (p *Period) payAward(cause *Entry, debt *Alternate) (paid events.Money, err error) {
	m := cause.Member
	_, vested := p.vestedParts(m, p.End)
	paid = Lesser(debt.Owed, p.Worth(sum(vested)))
	units, err := events.UnitsFor(paid, p.Value, p.Terms.UnitPlaces, events.HalfUp)
	if err != nil || paid.Sign() == 0 {
		return paid, err
	}
	p.editAlternate(m, debt.Member, func(a *Alternate) { a.Owed = Plain(a.Owed.Sub(paid)) })
	_, err = p.handOver(cause, debt.Member, Apportion(Lesser(units, sum(vested)), vested, p.Terms.UnitPlaces))
	return paid, err
}
