package admit

import (
	"fmt"
	"math"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// unitsNeeded is a new row that needs a member to have units. It is checked at the
// fund's next strike or the end of the batch, once the rows that could supply
// them are in.
type unitsNeeded struct {
	row    *row
	member membership.Index
	sale   bool
	units  events.Units // of a sale given in units
	amount events.Money // or in money
}

func (a *admitter) noteUnitsNeeded(r *row, f *books.Fund, e *books.Entry) {
	switch {
	case e.Effect == books.Sells && (e.Amount.Sign() > 0 || e.Units.Sign() > 0 || e.Carried.Sign() > 0 || e.Pension != nil && !e.IsRebalance()), e.Effect == books.UndoesPurchase && e.Units.Sign() > 0:
		a.needs[f] = append(a.needs[f], unitsNeeded{row: r, member: e.Member, sale: true, units: e.Units, amount: e.Amount})
	case e.Effect == books.Flows && e.Units.Sign() < 0:
		a.needs[f] = append(a.needs[f], unitsNeeded{row: r, member: e.Member})
	case e.Effect == books.Accrues:
		if _, err := f.Terms.UnitsReceived(e.Amount, f.Value); err != nil {
			a.fail(r, f, err)
		}
	}
}

// A projectedHolding is what a member will hold, at the unit value in force.
type projectedHolding struct {
	held, buying events.Units
	waiting      bool
	lowest       events.Units // at the close of any open day
}

func (a *admitter) checkUnitsNeeded(f *books.Fund) {
	needs := a.needs[f]
	delete(a.needs, f)
	if len(needs) == 0 || a.broken[f] {
		return
	}
	lastCorrection := events.Seq(0)
	if f.HasCorrections() {
		corrected, err := f.AfterCorrections(a.books.Members.View)
		if err != nil {
			return // the dry run reports it
		}
		f = corrected.Fund
		lastCorrection = math.MaxInt64
	}
	holdings := map[membership.Index]*projectedHolding{}
	for _, c := range needs {
		holdings[c.member] = &projectedHolding{held: f.OwnUnits(c.member)}
	}
	projectHoldings(f, holdings, lastCorrection)
	for _, c := range needs {
		p := holdings[c.member]
		id := a.books.Members.IDs[c.member]
		places := f.Terms.UnitPlaces
		field := events.FieldUnits
		if c.row.target != nil {
			field = events.FieldReverses
		}
		available := p.held.Add(p.buying)
		short := c.sale && (c.units.Cmp(available) > 0 || p.held.Sign() <= 0 && !p.waiting)
		switch {
		case short && c.row.late && a.books.Rules > 1 && a.History != nil && a.heldUnitsBefore(c.member, f):
			// The units may have gone only since its date.
			a.note(books.Notice{Kind: books.Shortfall, Fund: f.Terms.ID, Date: c.row.event().Date, Member: id, Message: fmt.Sprintf(
				"event %d asks for more units than are held now; it sells what there is, and a restatement finds what it would have paid on its date", c.row.seq)})
		case !c.sale && p.lowest.Sign() < 0:
			a.refuse(c.row, books.FaultAt(c.row.event(), events.TooFewUnits, field,
				"would leave member %s with %v units of fund %s; a holding cannot be negative", id, p.lowest.Show(places), f.Terms.ID))
		case c.sale && c.units.Cmp(available) > 0:
			a.refuse(c.row, books.FaultAt(c.row.event(), events.TooFewUnits, field,
				"needs %v units, and member %s has %v of fund %s, counting purchases that are waiting; take no more than that",
				c.units.Show(places), id, available.Show(places), f.Terms.ID))
		case c.sale && p.held.Sign() <= 0 && !p.waiting:
			a.refuse(c.row, books.FaultAt(c.row.event(), events.TooFewUnits, events.FieldMember,
				"has no units of fund %s and no purchase waiting; check the member and the fund", f.Terms.ID))
		case c.sale && f.Terms.Accumulates() && a.books.Rules > 1:
			a.warnOfLargeSale(c, f, available)
		}
	}
}

// warnOfLargeSale notices a sale for more money than the holding is worth now. Only its strike can tell for sure.
func (a *admitter) warnOfLargeSale(sale unitsNeeded, f *books.Fund, available events.Units) {
	if asked, err := f.Terms.UnitsReceived(sale.amount, f.Value); err != nil || asked.Cmp(available) <= 0 || a.hasStrike {
		return
	}
	worth, _ := f.Terms.MoneyPaidOut(available, f.Value) // less than the amount
	a.note(books.Notice{Kind: books.Shortfall, Fund: f.Terms.ID, Date: sale.row.event().Date, Member: a.books.Members.ID(sale.member), Message: fmt.Sprintf(
		"event %d asks for %v, and the holding is worth %v at the unit value in force; it will sell no more than there is",
		sale.row.seq, sale.amount.Show(f.Terms.MoneyPlaces), worth)})
}

// projectHoldings runs the given members' holdings through the open days, but for the late
// entries up to an event, which the fund has taken already.
func projectHoldings(f *books.Fund, holdings map[membership.Index]*projectedHolding, taken events.Seq) {
	for i := range f.Open {
		var reduced []*projectedHolding
		for e := range f.Open[i].Standing {
			p := holdings[e.Member]
			if p == nil || e.ComesFirst(taken) || p.held.Add(p.buying).Cmp(books.MaxUnits) > 0 {
				continue
			}
			units, _ := f.SinceAdded(e)
			if e.Effect == books.Buys || e.Effect == books.Accrues {
				units, _ = f.Terms.UnitsReceived(e.Amount, f.Value) // too many to count is refused at the strike
			}
			switch e.Effect {
			case books.Buys, books.UndoesSale:
				p.buying = p.buying.Add(units)
				p.waiting = p.waiting || e.Amount.Sign() > 0
			case books.Opens, books.Flows, books.Accrues:
				p.held = p.held.Add(units)
				reduced = append(reduced, p)
			case books.BringsIn:
				p.held = p.held.Add(units)
				p.waiting = true
			case books.Unwinds:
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
