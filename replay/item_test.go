package replay

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestEveryTypeNamesItsReportLine(t *testing.T) {
	for _, typ := range events.Types() {
		if _, named := itemsByType[typ]; !named && !typ.Has(events.Final) {
			t.Errorf("%v needs a line in itemsByType, or noLine if it moves nothing", typ)
		}
	}
}

// A roll-forward prints only the items of its form, so any other would vanish from the report.
func TestRollForwardsDropNoLine(t *testing.T) {
	liabilityOnly := []Item{Accruals, Conversions, Interest, Indexation, Valuation}
	movesNoUnits := []Item{Market, Recoveries, Expenses, Fees, Interest, Indexation, Valuation}
	items := slices.Collect(maps.Values(itemsByType))
	items = slices.AppendSeq(items, maps.Values(itemsByKind))
	for _, item := range append(items, Expenses, TransfersOut) {
		if item == noLine {
			continue
		}
		if !slices.Contains(changesForm.items, item) && !slices.Contains(liabilityOnly, item) {
			t.Errorf("changesForm lacks %s", item)
		}
		if !slices.Contains(unitsForm.items, item) && !slices.Contains(movesNoUnits, item) {
			t.Errorf("unitsForm lacks %s", item)
		}
		if !slices.Contains(fundingForm.items, cmp.Or(fundingItems[item], item)) {
			t.Errorf("neither fundingForm nor fundingItems has %s", item)
		}
	}
}
