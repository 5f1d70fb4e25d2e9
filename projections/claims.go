package projections

import "github.com/fundledger/fundledger/events"

// A claim is a new row that needs a member to have units. It is checked at the
// fund's next strike or the end of the batch, once the rows that could supply
// them are in.
type claim struct {
	row    *row
	member member
	sale   bool
	units  events.Units // of a sale given in units
}

func (a *admitter) claim(r *row, f *fund, e *entry) {
	switch {
	case e.effect == sells && (e.amount.Sign() > 0 || e.units.Sign() > 0 || e.life != nil), e.effect == undoesPurchase && e.units.Sign() > 0:
		a.claims[f] = append(a.claims[f], claim{r, e.member, true, e.units})
	case e.effect == flows && e.units.Sign() < 0:
		a.claims[f] = append(a.claims[f], claim{row: r, member: e.member})
	case e.effect == accrues:
		if _, err := f.terms.unitsReceived(e.amount, f.value); err != nil {
			a.fail(r, f, err)
		}
	}
}

// A prospect is what a member will hold, at the unit value in force.
type prospect struct {
	held, buying events.Units
	waiting      bool
	lowest       events.Units // at the close of any open day
}

func (a *admitter) checkClaims(f *fund) {
	claims := a.claims[f]
	delete(a.claims, f)
	if len(claims) == 0 || a.broken[f] {
		return
	}
	prospects := map[member]*prospect{}
	for _, c := range claims {
		prospects[c.member] = &prospect{held: f.ownUnits(c.member)}
	}
	f.foresee(prospects)
	for _, c := range claims {
		p := prospects[c.member]
		id := a.books.members.ids[c.member]
		places := f.terms.UnitPlaces
		field := events.FieldUnits
		if c.row.target != nil {
			field = events.FieldReverses
		}
		available := p.held.Add(p.buying)
		switch {
		case !c.sale && p.lowest.Sign() < 0:
			a.refuse(c.row, faultAt(c.row.event, events.TooFewUnits, field,
				"would leave member %s with %v units of fund %s; a holding cannot be negative", id, p.lowest.Show(places), f.terms.ID))
		case c.sale && c.units.Cmp(available) > 0:
			a.refuse(c.row, faultAt(c.row.event, events.TooFewUnits, field,
				"needs %v units, and member %s has %v of fund %s, counting purchases that are waiting; take no more than that",
				c.units.Show(places), id, available.Show(places), f.terms.ID))
		case c.sale && p.held.Sign() <= 0 && !p.waiting:
			a.refuse(c.row, faultAt(c.row.event, events.TooFewUnits, events.FieldMember,
				"has no units of fund %s and no purchase waiting; check the member and the fund", f.terms.ID))
		}
	}
}

// foresee runs the given members' holdings through the open days.
func (f *fund) foresee(prospects map[member]*prospect) {
	for i := range f.open {
		var reduced []*prospect
		for e := range f.open[i].standing {
			p := prospects[e.member]
			if p == nil || p.held.Add(p.buying).Cmp(maxUnits) > 0 {
				continue
			}
			units, _ := f.sinceAdded(e)
			if e.effect == buys || e.effect == accrues {
				units, _ = f.terms.unitsReceived(e.amount, f.value) // too many to count is refused at the strike
			}
			switch e.effect {
			case buys, undoesSale:
				p.buying = p.buying.Add(units)
				p.waiting = p.waiting || e.amount.Sign() > 0
			case opens, flows, accrues:
				p.held, reduced = p.held.Add(units), append(reduced, p)
			case unwinds:
				p.waiting = true
			default:
			}
		}
		for _, p := range reduced {
			if p.held.Cmp(p.lowest) < 0 {
				p.lowest = p.held
			}
		}
	}
}

// checkLeaver refuses to undo the enrolment of a member who is still in a fund.
func (a *admitter) checkLeaver(r *row) {
	id := r.target.event.Member
	if a.books.Enrolled(id) {
		return
	}
	m := a.books.members.position(id)
	for _, f := range a.books.funds {
		inFund := f.holding(m).Sign() != 0
		for i := range f.open {
			for e := range f.open[i].standing {
				inFund = inFund || e.member == m
			}
		}
		if inFund {
			a.refuse(r, faultAt(r.event, events.Irreversible, events.FieldReverses,
				"member %s has units or open events in fund %s; reverse those first", id, f.terms.ID))
		}
	}
}
