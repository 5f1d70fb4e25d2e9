package books

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Purpose says why an order deals, which decides what it may take and what it leaves behind.
type Purpose uint8

// The purposes. Snapshots store their numbers.
const (
	Invests    Purpose = iota // a contribution, a purchase or a transfer
	PaysMember                // only from vested units
	TakesBack                 // a contribution that should not have been made
	ChargesFee
	Repays // a payout, so that a forfeiture is restored
)

// needsVesting reports whether a sale may take only vested units. Savings that move to other savings need not be.
func (p *Period) needsVesting(sale *Entry) bool {
	if sale.Pension != nil && sale.Pension.To != nil {
		return !p.Terms.Accumulates() || !sale.Pension.To.Accumulates()
	}
	return sale.Purpose == PaysMember || sale.Effect == Splits
}

// offered returns a member's parts, and how many units of each a sale may take.
func (p *Period) offered(sale *Entry) (parts []Part, units []events.Units) {
	if p.needsVesting(sale) {
		parts, units = p.vestedParts(sale.Member, p.End)
	} else {
		parts = p.Parts(sale.Member)
		units = unitsOf(parts)
	}
	switch source := p.inForce(sale.Source); {
	case p.hasOnlyUndividedFor(sale):
		return parts[:1], units[:1]
	case source != Undivided:
		return parts[source : source+1], units[source : source+1]
	default:
		return parts, units
	}
}

// hasOnlyUndividedFor reports whether a sale names an empty source, while the member has undivided units.
// Such a sale is refused when it is new. One that was waiting when the plan adopted sources takes those units.
func (p *Period) hasOnlyUndividedFor(sale *Entry) bool {
	source := p.inForce(sale.Source)
	return source != Undivided && p.UnitsOfSource(sale.Member, source).Sign() == 0 && p.UnitsOfSource(sale.Member, Undivided).Sign() > 0
}

// available returns the units that a sale may take.
func (p *Period) available(sale *Entry) events.Units {
	if !p.KeepsParts() {
		return p.OwnUnits(sale.Member)
	}
	_, units := p.offered(sale)
	return sum(units)
}

// refuseExcess refuses a new sale of more than the plan's terms let it take. The unit value of
// a late one's own day is not this one, so that sells what there is.
func (p *Period) refuseExcess(sale *Entry, available events.Units, due events.Money, price events.UnitValue) {
	source := p.inForce(sale.Source)
	worth, _ := events.MoneyFor(available, price, p.Terms.MoneyPlaces, events.HalfUp) // of a holding
	limited := source != Undivided || p.needsVesting(sale) && p.KeepsParts()
	if !limited || sale.Late || !sale.Units.Given() && due.Cmp(worth) <= 0 {
		return
	}
	what := ""
	if p.needsVesting(sale) {
		what = " vested"
	}
	if source != Undivided {
		what += " in source " + p.SourceName(source)
	}
	cure := "take no more than that"
	if sale.Purpose == PaysMember || sale.Pension != nil {
		cure += ", or give share 1 in place of the figure to take all of it"
	}
	p.refuseIfNew(sale, events.TooFewUnits, "member %s has %v units worth %v%s in fund %s, and this asks for %s; %s",
		p.Members.ID(sale.Member), available.Show(p.Terms.UnitPlaces), worth, what, p.Terms.ID, p.describeSale(sale), cure)
}

func (p *Period) describeSale(sale *Entry) string {
	if sale.Units.Given() {
		return fmt.Sprintf("%v units", sale.Units.Show(p.Terms.UnitPlaces))
	}
	return sale.Amount.Show(p.Terms.MoneyPlaces).String()
}

// partsSold returns what a sale changes in each source. It takes from each in proportion to what it may take.
func (p *Period) partsSold(sale *Entry, units events.Units, paid events.Money) []Part {
	parts, offered := p.offered(sale)
	sold := Apportion(units, offered, p.Terms.UnitPlaces)
	amounts := Apportion(paid, sold, p.Terms.MoneyPlaces)
	for i, part := range parts {
		switch {
		case p.needsVesting(sale):
			parts[i] = p.drawn(sale.Member, part, sold[i], p.End)
		case sale.Purpose == ChargesFee:
			parts[i] = p.Terms.resized(part, sold[i].Neg())
		case sale.Purpose == TakesBack && sold[i].Cmp(part.Units) < 0:
			parts[i] = Part{Source: part.Source, Units: sold[i].Neg(), PaidIn: Lesser(amounts[i], part.PaidIn).Neg()}
			parts[i].Outright = Lesser(part.Units.Sub(sold[i]).Sub(part.Outright), events.Units{})
		default:
			parts[i] = p.Terms.portion(part, sold[i]).neg()
		}
	}
	return parts
}

// moveDealtUnits moves the units of a deal, which are negative for a sale, as is its money.
func (p *Period) moveDealtUnits(order *Entry, units events.Units, amount events.Money) error {
	m := order.Member
	switch {
	case order.Effect == Buys && p.Terms.Accumulates() && p.BySource():
		return p.addSavings(order, units, amount)
	case order.Effect == Buys && !p.Terms.Accumulates():
		return p.addPension(order, units)
	case !p.KeepsParts() || order.Effect != Sells && order.Effect != Retires:
		return p.MoveUnits(m, units)
	}
	parts := p.partsSold(order, units.Neg(), amount.Neg())
	if tax := p.taxPartsOf(parts, amount.Neg()); order.Purpose == PaysMember && tax != nil {
		p.recordDeal(m, Deal{Seq: order.Seq, Kind: Sold, Units: units.Neg(), Amount: amount.Neg(), Tax: tax})
	}
	err := p.moveParts(m, parts...)
	if p.needsVesting(order) {
		p.notePayout(m, p.End)
	} else {
		p.reviewIfLeaver(m, p.End)
	}
	return err
}

func (p *Period) addSavings(order *Entry, units events.Units, amount events.Money) error {
	m := order.Member
	source := p.inForce(order.Source)
	p.noteNewUnits(m)
	switch {
	case order.Purpose == Repays:
		p.repay(order, source)
		return p.moveParts(m, Part{Source: source, Units: units, PaidIn: amount, VestingBasis: VestingBasis{Outright: units}})
	case order.IsArrival():
		return p.moveParts(m, p.partsArriving(order, units)...)
	default:
		p.moveBalance(m, source, units, amount)
		return p.moveOwnUnits(m, units)
	}
}

// addPension adds units that were bought, and so are the member's whatever their service.
func (p *Period) addPension(order *Entry, units events.Units) error {
	m := order.Member
	if afterTax := p.afterTaxIn(order); afterTax.Sign() != 0 {
		p.editRights(m, func(r *Rights) { r.AfterTax = Plain(r.AfterTax.Add(afterTax)) })
	}
	p.noteNewUnits(m)
	return p.moveParts(m, Part{Units: units, VestingBasis: p.outrightPension(m, units)})
}

func (p *Period) outrightPension(m membership.Index, units events.Units) VestingBasis {
	if !p.Terms.Vests() || p.Account(m).Pension != nil {
		return VestingBasis{}
	}
	return VestingBasis{Outright: units}
}

func (p *Period) afterTaxIn(order *Entry) (afterTax events.Money) {
	if order.Pension != nil {
		for _, part := range order.Pension.parts {
			if part.Taxed {
				afterTax = afterTax.Add(part.PaidIn)
			}
		}
	}
	return afterTax
}

// A MovingPart is one source's part of the proceeds of a transfer. Corrections store it.
type MovingPart struct {
	Source string       `json:"source,omitzero"`
	Amount events.Money `json:"amount,omitzero"`
	PaidIn events.Money `json:"paid_in,omitzero"`
	Taxed  bool         `json:"taxed,omitzero"` // what was paid in has been
	// Its vesting basis, with the units as their worth.
	Outright   events.Money `json:"outright,omitzero"`
	Drawn      events.Money `json:"drawn,omitzero"`
	DrawnWorth events.Money `json:"drawn_worth,omitzero"`
}

// partsSent returns what goes with the proceeds of a transfer. A pension gives up its share of the after-tax money.
func (p *Period) partsSent(sale *Entry, units events.Units, paid events.Money) []MovingPart {
	m := sale.Member
	if p.BySource() {
		return p.partsLeaving(p.partsSold(sale, units, paid), paid)
	}
	afterTax := proRata(p.Account(m).Rights.OrNone().AfterTax, units, p.OwnUnits(m), p.Terms.MoneyPlaces)
	if afterTax.Sign() == 0 {
		return nil
	}
	p.editRights(m, func(r *Rights) { r.AfterTax = Plain(r.AfterTax.Sub(afterTax)) })
	return []MovingPart{{Amount: Plain(paid), PaidIn: Plain(afterTax), Taxed: true}}
}

// partsLeaving describes the proceeds of some changes to a member's sources.
func (p *Period) partsLeaving(changes []Part, paid events.Money) (moving []MovingPart) {
	if !p.BySource() {
		return nil
	}
	for i, amount := range Apportion(paid, unitsOf(changes), p.Terms.MoneyPlaces) {
		part := changes[i].neg()
		if part.Units.Sign() == 0 {
			continue
		}
		name := p.SourceName(part.Source)
		terms := p.Terms.Accounts.Source(name)
		moving = append(moving, MovingPart{
			Source:     name,
			Amount:     Plain(amount),
			PaidIn:     Plain(part.PaidIn),
			Taxed:      terms != nil && terms.Tax != events.PreTax,
			Outright:   Plain(proRata(amount, part.Outright, part.Units, events.MaxPlaces)),
			Drawn:      Plain(part.Drawn),
			DrawnWorth: Plain(proRata(amount, part.DrawnUnits, part.Units, events.MaxPlaces)),
		})
	}
	return moving
}

// partsArriving divides the units that a transfer buys among the sources that it came from.
// The proceeds of a pension have none, and are vested.
func (p *Period) partsArriving(arrival *Entry, units events.Units) []Part {
	moving := arrival.Pension.parts
	if len(moving) == 0 || arrival.Amount.Sign() == 0 {
		return []Part{{Source: Undivided, Units: units}}
	}
	amounts := make([]events.Money, len(moving))
	for i := range moving {
		amounts[i] = moving[i].Amount
	}
	parts := make([]Part, len(moving))
	for i, bought := range Apportion(units, amounts, p.Terms.UnitPlaces) {
		from := &moving[i]
		parts[i] = Part{Source: p.inForce(p.sourceNamed(from.Source)), Units: bought, PaidIn: from.PaidIn, VestingBasis: VestingBasis{
			Outright:   proRata(bought, from.Outright, from.Amount, p.Terms.UnitPlaces),
			Drawn:      from.Drawn,
			DrawnUnits: proRata(bought, from.DrawnWorth, from.Amount, p.Terms.UnitPlaces),
		}}
	}
	return parts
}

// TaxParts say how much of a payout has been taxed already. The rest is pre-tax.
type TaxParts struct {
	AfterTax   events.Money // what was paid in to after-tax sources; their earnings are pre-tax
	Roth       events.Money // from Roth sources, with their earnings
	RothPaidIn events.Money // of that
}

// taxPartsOf returns the tax parts of the money for some changes to a member's sources, or nil if it is all pre-tax.
func (p *Period) taxPartsOf(changes []Part, paid events.Money) *TaxParts {
	var tax TaxParts
	for _, part := range p.partsLeaving(changes, paid) {
		switch source := p.Terms.Accounts.Source(part.Source); {
		case !part.Taxed:
		case source.Tax == events.Roth:
			tax.Roth = tax.Roth.Add(part.Amount)
			tax.RothPaidIn = tax.RothPaidIn.Add(Lesser(part.PaidIn, part.Amount))
		default:
			tax.AfterTax = tax.AfterTax.Add(Lesser(part.PaidIn, part.Amount))
		}
	}
	if tax == (TaxParts{}) {
		return nil
	}
	return &tax
}

// emptySources comes before a whole holding is sold for some money, and returns the tax parts of that.
func (p *Period) emptySources(m membership.Index, paid events.Money) *TaxParts {
	if !p.BySource() {
		return nil
	}
	parts := p.Parts(m)
	for i := range parts {
		parts[i] = parts[i].neg()
		p.notePart(m, &parts[i])
	}
	return p.taxPartsOf(parts, paid)
}

// NeedSource refuses a source that the plan does not name, where the event moves a member's savings.
func (i *Inspection) NeedSource() {
	e := i.Event
	accounts := i.Terms.Accounts
	if accounts == nil || len(accounts.Sources) == 0 || e.Member == "" {
		return
	}
	names := make([]string, 0, 8)
	for _, source := range accounts.Sources {
		if source.Name == e.Source && e.Member != events.ForfeitureAccount {
			return
		}
		names = append(names, source.Name)
	}
	switch {
	case e.Member == events.ForfeitureAccount:
		i.need(accounts.Source(e.Source) == nil, events.Malformed, events.FieldSource, "the forfeiture account is not kept by source; leave it empty")
	case e.Source == events.Restatement && e.Type != events.Contribution, e.Source == events.InterestOnArrears:
	case e.Source != "":
		i.need(false, events.Malformed, events.FieldSource, "not a source of the plan, for member %s; use one of %q", e.Member, names)
	case e.Type == events.Contribution && e.Amount.Sign() > 0:
		i.need(false, events.Malformed, events.FieldSource, "missing; say whose money member %s's contribution is, with one of %q", e.Member, names)
	}
}
