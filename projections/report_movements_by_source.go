package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// showBySource shows a member's movement as one for each source that it changed. The money
// follows the units, as it does in the books.
func (t *tracer) showBySource(p *books.Period, m membership.Index, whole *Movement) {
	changes := t.of(p).sourceChanges(p, m, whole.Units)
	against := func(units events.Units) bool { return units.Sign() != 0 && units.Sign() != whole.Units.Sign() }
	amounts := make([]events.Money, len(changes))
	if whole.Units.Sign() != 0 && !slices.ContainsFunc(changes, against) {
		amounts = books.Apportion(whole.Assets, changes, p.Terms.MoneyPlaces)
	} else {
		money := *whole
		money.Units = events.Units{}
		t.show(p, &money)
	}
	for source, units := range changes {
		if units.Sign() != 0 {
			part := *whole
			part.HeldAs = p.SourceName(books.SourceIndex(source))
			part.Units = units
			part.Assets = amounts[source]
			t.show(p, &part)
		}
	}
}

// sourceChanges returns how each of a member's sources has changed since it was last asked, given the change in all.
func (f *traced) sourceChanges(p *books.Period, m membership.Index, all events.Units) []events.Units {
	changes := make([]events.Units, len(p.Sources))
	changes[books.Undivided] = all
	f.bySource = append(f.bySource, make([][]events.Units, len(changes)-len(f.bySource))...)
	for source := books.Undivided + 1; int(source) < len(changes); source++ {
		held := f.bySource[source]
		held = append(held, make([]events.Units, max(int(m)+1-len(held), 0))...)
		f.bySource[source] = held
		changes[source] = p.UnitsOfSource(m, source).Sub(held[m])
		changes[books.Undivided] = changes[books.Undivided].Sub(changes[source])
		held[m] = p.UnitsOfSource(m, source)
	}
	return changes
}
