package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A SourceIndex is a source's position in each fund's list. Sources are numbered in the order
// that the plan first names them.
type SourceIndex uint8

// Undivided stands for units that belong to no named source, such as those from before the plan had any.
const Undivided SourceIndex = 0

// A SourceBook is what every member holds of one source in a savings fund.
type SourceBook struct {
	Name     string
	balances []balance // by member
	owned    bool
}

type balance struct {
	units  events.Units
	paidIn events.Money
}

// A Part is some of a member's units of one source, with all that goes with them. As a change, its figures are signed.
type Part struct {
	Source SourceIndex
	Units  events.Units
	PaidIn events.Money
	VestingBasis
}

// A VestingBasis is what the vesting formulas need to know of a part's past.
type VestingBasis struct {
	Outright   events.Units `json:"outright,omitzero"` // the units that are vested whatever the member's service
	Drawn      events.Money `json:"drawn,omitzero"`    // from the others, while they were not all vested
	DrawnUnits events.Units `json:"drawn_units,omitzero"`
}

func (b VestingBasis) plus(other VestingBasis) VestingBasis {
	return VestingBasis{Plain(b.Outright.Add(other.Outright)), Plain(b.Drawn.Add(other.Drawn)), Plain(b.DrawnUnits.Add(other.DrawnUnits))}
}

func (b VestingBasis) isNothing() bool {
	return b.Outright.Sign() == 0 && b.Drawn.Sign() == 0 && b.DrawnUnits.Sign() == 0
}

func (part Part) neg() Part {
	return Part{part.Source, part.Units.Neg(), part.PaidIn.Neg(), VestingBasis{part.Outright.Neg(), part.Drawn.Neg(), part.DrawnUnits.Neg()}}
}

// portion returns some units of a part, with their share of everything else.
func (t *Terms) portion(part Part, units events.Units) Part {
	return Part{Source: part.Source, Units: units, PaidIn: proRata(part.PaidIn, units, part.Units, t.MoneyPlaces), VestingBasis: VestingBasis{
		Outright:   proRata(part.Outright, units, part.Units, t.UnitPlaces),
		Drawn:      proRata(part.Drawn, units, part.Units, t.MoneyPlaces),
		DrawnUnits: proRata(part.DrawnUnits, units, part.Units, t.UnitPlaces),
	}}
}

// proRata returns figure × some / all, rounded half up, or nothing if all is.
func proRata[Kind, Weight any](figure events.Number[Kind], some, all events.Number[Weight], places int) events.Number[Kind] {
	switch {
	case figure.Sign() == 0 || some.Sign() == 0 || all.Sign() == 0:
		return events.Number[Kind]{}
	case some.Cmp(all) == 0:
		return figure
	}
	share, _ := precise.Of(figure).Mul(precise.Of(some)).Quo(precise.Of(all)).Round(places, events.HalfUp) // the sum that it joins is checked
	return events.Number[Kind](share)
}

// Apportion divides a figure in proportion to some weights. The running total is rounded, so that the parts add up.
func Apportion[Kind, Weight any](whole events.Number[Kind], weights []events.Number[Weight], places int) []events.Number[Kind] {
	all := sum(weights)
	parts := make([]events.Number[Kind], len(weights))
	var sofar events.Number[Weight]
	var given events.Number[Kind]
	for i, weight := range weights {
		if weight.Sign() != 0 {
			sofar = sofar.Add(weight)
			parts[i] = proRata(whole, sofar, all, places).Sub(given)
			given = given.Add(parts[i])
		}
	}
	return parts
}

func sum[Kind any](figures []events.Number[Kind]) (total events.Number[Kind]) {
	for _, figure := range figures {
		total = total.Add(figure)
	}
	return total
}

func unitsOf(parts []Part) []events.Units {
	units := make([]events.Units, len(parts))
	for i := range parts {
		units[i] = parts[i].Units
	}
	return units
}

// nameSources gives a number to each source that a plan is the first to name.
func (s *State) nameSources(plan *events.Plan, former []*Fund) {
	var names []string
	if len(former) > 0 {
		names = former[0].sourceNames()
	}
	if plan.Accounts != nil {
		for _, source := range plan.Accounts.Sources {
			if len(names) == 0 {
				names = append(names, "")
			}
			if !slices.Contains(names, source.Name) {
				names = append(names, source.Name)
			}
		}
	}
	for _, f := range s.Funds {
		f.addSources(names)
	}
}

func (f *Fund) sourceNames() (names []string) {
	for i := range f.Sources {
		names = append(names, f.Sources[i].Name)
	}
	return names
}

func (f *Fund) addSources(names []string) {
	for _, name := range names[len(f.Sources):] {
		f.Sources = append(f.Sources, SourceBook{Name: name})
	}
}

// NameAs gives the rerun of a fund the numbers that the real one has for its sources and the forfeiture account.
func (f *Fund) NameAs(actual *Fund) {
	f.addSources(actual.sourceNames())
	f.PlanAccount = actual.PlanAccount
}

func (f *Fund) forkSources() []SourceBook {
	forked := slices.Clone(f.Sources)
	for i := range forked {
		forked[i].owned = false
	}
	return forked
}

// sourceNamed returns the number of a source, or [Undivided] for any other name.
func (f *Fund) sourceNamed(name string) SourceIndex {
	for i := len(f.Sources) - 1; i > 0; i-- {
		if f.Sources[i].Name == name {
			return SourceIndex(i)
		}
	}
	return Undivided
}

// SourceName returns a source's name, or "" for [Undivided].
func (f *Fund) SourceName(source SourceIndex) string {
	if source == Undivided {
		return ""
	}
	return f.Sources[source].Name
}

// BySource reports whether the fund keeps its holdings by source.
func (f *Fund) BySource() bool { return f.sourcesInForce != 0 }

// adoptSources puts in force the sources that the terms name. What was held before the first is undivided.
func (f *Fund) adoptSources() {
	if f.Terms.Accounts == nil || !f.Terms.Accumulates() {
		return
	}
	wasBySource := f.BySource()
	for _, source := range f.Terms.Accounts.Sources {
		f.sourcesInForce |= 1<<f.sourceNamed(source.Name) | 1<<Undivided
	}
	if wasBySource || !f.BySource() {
		return
	}
	for m, units := range f.Holdings {
		f.moveBalance(membership.Index(m), Undivided, units, events.Money{})
	}
}

// inForce returns a source, or [Undivided] for one that the plan names only from a later date.
func (f *Fund) inForce(source SourceIndex) SourceIndex {
	if f.sourcesInForce&(1<<source) == 0 {
		return Undivided
	}
	return source
}

func (f *Fund) moveBalance(m membership.Index, source SourceIndex, units events.Units, paidIn events.Money) {
	book := &f.Sources[source]
	if !book.owned {
		book.balances = slices.Clone(book.balances)
		book.owned = true
	}
	if missing := int(m) + 1 - len(book.balances); missing > 0 {
		book.balances = append(book.balances, make([]balance, missing)...)
	}
	b := &book.balances[m]
	b.units = b.units.Add(units)
	b.paidIn = b.paidIn.Add(paidIn)
}

// UnitsOfSource returns a member's units of one source, in a fund that keeps them so.
func (f *Fund) UnitsOfSource(m membership.Index, source SourceIndex) events.Units {
	return f.balanceOf(m, source).units
}

func (f *Fund) balanceOf(m membership.Index, source SourceIndex) balance {
	if balances := f.Sources[source].balances; int(m) < len(balances) {
		return balances[m]
	}
	return balance{}
}

// Parts returns a member's own units by source, each at its source's number. A fund that does not keep them so has one part.
func (f *Fund) Parts(m membership.Index) []Part {
	rights := f.Account(m).Rights
	if !f.BySource() {
		return []Part{{Units: f.OwnUnits(m), VestingBasis: rights.basisOf("")}}
	}
	parts := make([]Part, len(f.Sources))
	for i := range parts {
		b := f.balanceOf(m, SourceIndex(i))
		parts[i] = Part{SourceIndex(i), b.units, b.paidIn, rights.basisOf(f.Sources[i].Name)}
	}
	return parts
}

// moveParts changes a member's units source by source, and the holding with them.
func (p *Period) moveParts(m membership.Index, changes ...Part) error {
	var total events.Units
	for i := range changes {
		total = total.Add(changes[i].Units)
		p.notePart(m, &changes[i])
	}
	return p.moveOwnUnits(m, total)
}

// notePart changes all that is kept of one source. The holding must follow.
func (p *Period) notePart(m membership.Index, change *Part) {
	if p.BySource() && (change.Units.Sign() != 0 || change.PaidIn.Sign() != 0) {
		p.moveBalance(m, change.Source, change.Units, change.PaidIn)
	}
	if !change.isNothing() {
		p.editRights(m, func(r *Rights) { r.addBasis(p.SourceName(change.Source), change.VestingBasis) })
	}
}

// spread divides a change that names no source among a member's sources, in proportion to
// their units. What was paid in or drawn stays as it is, unless a source is emptied.
func (p *Period) spread(m membership.Index, change events.Units) []Part {
	parts := p.Parts(m)
	weights := unitsOf(parts)
	if sum(weights).Sign() == 0 {
		return []Part{{Source: Undivided, Units: change}}
	}
	for i, units := range Apportion(change, weights, p.Terms.UnitPlaces) {
		parts[i] = p.Terms.resized(parts[i], units)
	}
	return parts
}

// resized returns the change by which a part grows or shrinks, with no money paid in or out.
func (t *Terms) resized(part Part, by events.Units) Part {
	if by.Sign() != 0 && part.Units.Add(by).Sign() == 0 {
		return part.neg()
	}
	return Part{Source: part.Source, Units: by, VestingBasis: VestingBasis{
		Outright:   proRata(part.Outright, by, part.Units, t.UnitPlaces),
		DrawnUnits: proRata(part.DrawnUnits, by, part.Units, t.UnitPlaces),
	}}
}

// moveUnitsOf moves the units of an opening or an adjustment, in its source if it names one.
func (p *Period) moveUnitsOf(e *Entry, units events.Units) error {
	source := p.inForce(e.Source)
	p.reviewIfLeaver(e.Member, p.Today.Date)
	switch {
	case !p.BySource(), source == Undivided && e.GainSource != GainSourceOf(Openings):
		return p.MoveUnits(e.Member, units)
	case units.Sign() < 0:
		return p.moveParts(e.Member, p.Terms.portion(p.Parts(e.Member)[source], units.Neg()).neg())
	case e.Amount.Sign() > 0:
		return p.moveParts(e.Member, Part{Source: source, Units: units, PaidIn: e.Amount})
	default:
		return p.moveParts(e.Member, Part{Source: source, Units: units})
	}
}

// unitsInSourceOf returns the units that an entry may take: its source's, or all if it names none.
func (p *Period) unitsInSourceOf(e *Entry) events.Units {
	if source := p.inForce(e.Source); source != Undivided {
		return p.UnitsOfSource(e.Member, source)
	}
	return p.OwnUnits(e.Member)
}
