package proof

import (
	"slices"
	"testing"

	"github.com/fundledger/fundledger/events"
)

// In a plan with no basis, the wrong member is taken over as overpaid, and half is recovered at once.
func TestARecoveryOnAFalseOverpaymentIsOwedBack(t *testing.T) {
	t.Parallel()
	s := scripted("currency='USD'", "payments_per_year=12", `
		opening_detail date=2023-01-01 fund=fb member=Mb item=arrears amount=-300
		instead opening_detail date=2023-01-01 fund=fb member=Mc item=arrears amount=-300`)
	s.chores = []chore{{period: 0, kind: settlesDebts}}
	result, err := try(s, names{}, false)
	if err != nil {
		t.Fatal(err)
	}
	recoversFromMc := func(r *events.Record) bool { return r.Type == events.Recovery && r.Member == "Mc" }
	if !slices.ContainsFunc(result.careless.log, recoversFromMc) {
		t.Errorf("nothing was recovered from Mc, so the history proves nothing:\n%v", result.careless)
	}
}
