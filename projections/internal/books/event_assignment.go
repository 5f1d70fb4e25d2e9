package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

func checkAssignment(i *Inspection) {
	e := i.Event
	i.needSavingsFund("units have no source")
	i.need(!i.Terms.Accumulates() || i.Terms.Accounts != nil && len(i.Terms.Accounts.Sources) > 0, events.BadTerms, events.FieldSource,
		"the plan names no sources; amend it to add a section such as [sources.employer]")
	i.need(e.Units.Given() != e.Share.Given(), events.Malformed, events.FieldUnits,
		"say how much of member %s's holding is of this source, with one of units or share", e.Member)
	i.needNoSign("give the units without a sign; to undo an assignment, reverse it")
}

func assignmentEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Assigns, Units: e.Units, Pension: &PensionDetails{share: e.Share}}
}

func (p *Period) takeAssignment(e *Entry) error {
	p.Today.assignments = append(p.Today.assignments, e) // after the day's openings
	return nil
}

// assign gives undivided units a source. A share is of the whole holding. The one that
// brings a day's shares to 100% takes what rounding has left.
func (p *Period) assign(e *Entry) error {
	m := e.Member
	source := p.inForce(e.Source)
	if source == Undivided {
		p.lapse(e, refusef(events.BadTerms, "the plan has no such source on %v; date it on or after the amendment that names it", p.Today.Date))
		return nil
	}
	undivided := p.Parts(m)[Undivided]
	units := e.Units
	if share := e.Pension.share; share.Given() {
		units = p.Terms.ShareOf(p.Holding(m), share)
		if p.addShareAssigned(m, share).Cmp(Whole) == 0 && undivided.Units.Cmp(units) > 0 {
			units = undivided.Units
		}
	}
	if undivided.Units.Sign() == 0 || units.Cmp(undivided.Units) > 0 {
		p.refuseIfNew(e, events.TooFewUnits, "member %s has only %v units of fund %s without a source on %v; assign no more than that",
			p.Members.ID(m), undivided.Units.Show(p.Terms.UnitPlaces), p.Terms.ID, p.Today.Date)
	}
	from := p.Terms.portion(undivided, Lesser(units, undivided.Units))
	to := Part{Source: source, Units: from.Units, PaidIn: from.PaidIn}
	p.reviewIfLeaver(m, p.Today.Date)
	return p.reassign(e, m, from.neg(), to)
}

// addShareAssigned returns the shares of a member's holding that have been assigned today, with one more.
func (p *Period) addShareAssigned(m membership.Index, share events.Decimal) events.Decimal {
	if p.Today.assigned == nil {
		p.Today.assigned = map[membership.Index]events.Decimal{}
	}
	p.Today.assigned[m] = p.Today.assigned[m].Add(share)
	return p.Today.assigned[m]
}

func isAccountItem(item events.OpeningItem) bool {
	return item == events.PaidIn || item == events.PaidOut || item == events.VestedUnits
}

func checkAccountDetail(i *Inspection) {
	e := i.Event
	inUnits := e.Item == events.VestedUnits
	i.need(e.Units.Given() == inUnits && e.Amount.Given() != inUnits && e.Due == 0, events.Malformed, events.FieldItem,
		"give units for vested_units, and an amount for paid_in or paid_out, and no other figure")
	i.needNoSign("give it without a sign")
	switch {
	case i.Terms.Accumulates():
		i.need(i.Terms.Accounts.Source(e.Source) != nil, events.Malformed, events.FieldSource, "name the source of member %s's that this is about", e.Member)
		i.need(e.Item == events.PaidIn || i.Terms.schedule(e.Source) != nil, events.Malformed, events.FieldItem, "only a source with vesting has one; remove this row")
	case e.Item != events.PaidIn:
		i.need(i.Terms.Vests(), events.Malformed, events.FieldItem, "only a fund with vesting has one; remove this row")
	}
}

// describeAccount sets one figure of the past of a source, or of a pension.
func (p *Period) describeAccount(e *Entry) (err error) {
	m := e.Member
	part := p.Parts(m)[p.inForce(e.Source)]
	if part.Units.Sign() == 0 {
		p.lapse(e, refusef(events.WrongStatus, "member %s has no such units of fund %s on %v, so can have no %s; post their opening or assignment on the same date",
			p.Members.ID(m), p.Terms.ID, p.Today.Date, e.Pension.item))
		return nil
	}
	amount := e.Pension.paid
	change := Part{Source: part.Source}
	switch {
	case e.Pension.item == events.VestedUnits:
		change.Outright = Lesser(e.Pension.units, part.Units).Sub(part.Outright)
	case e.Pension.item == events.PaidOut:
		change.Drawn = amount.Sub(part.Drawn)
		change.DrawnUnits, err = events.UnitsFor(amount, p.Value, p.Terms.UnitPlaces, events.HalfUp)
		change.DrawnUnits = change.DrawnUnits.Sub(part.DrawnUnits)
	case p.Terms.Accumulates():
		change.PaidIn = amount.Sub(part.PaidIn)
	default:
		p.editRights(m, func(r *Rights) { r.AfterTax = Plain(amount) })
	}
	p.notePart(m, &change)
	return err
}
