package projections_test

import (
	"strings"
	"testing"
)

// A has 100 a year with five payments to come, and the fund holds just that.
func newPensioner(t *testing.T, terms string) *books {
	t.Helper()
	b := newLives(t, terms)
	b.do("opening date=2023-01-01 member=A units=100 cost=500 form=life\nopening date=2023-01-01 amount=500")
	return b
}

func TestALumpSumCancelsTheUnitsAndTheirReserve(t *testing.T) {
	b := newPensioner(t, hurdleFund)
	b.pay("2023-01-01")
	b.refuses("lump_sum date=2023-01-01 member=A amount=500", "has been paid a pension that this would replace")
	b.refuses("lump_sum date=2023-06-01 member=A amount=430 units=101", "has 100.000000 units")
	b.refuses("lump_sum date=2023-06-01 member=B amount=1", "has 0.000000 units")
	b.refuses("lump_sum date=2023-06-01 fund=savings member=A amount=1", "a disbursement sells units")
	b.do("lump_sum date=2023-06-01 member=A amount=90 units=25")
	b.holds("pension A 75")
	b.owes("pension", "300 -10")
	b.do("lump_sum date=2023-07-01 member=A amount=305")
	b.holds("")
	b.owes("pension", "0 -5")
	b.do("valuation date=2023-12-31")
	b.year(2023, "5")
	valuations, err := b.folded.Valuations("")
	must(t, err)
	b.same("gains", []string{short(valuations[0].Gains[0].Source, valuations[0].Gains[0].Gain, len(valuations[0].Gains))}, "conversions 5 1")
	if payments, _, err := b.folded.PayRun(b.lastValue("pension").Date+1, ""); err != nil || payments != nil {
		t.Errorf("the next pay run has %v (%v)", payments, err)
	}
}

func TestALateReversalOfALumpSumGivesBackUnitsAndGuarantee(t *testing.T) {
	b := newPensioner(t, hurdleFund+"grandfathered = true")
	b.pay("2023-01-01")
	b.do("market_value date=2023-05-31 amount=400\nlump_sum date=2023-06-01 member=A amount=200 ref=wrong")
	b.do("market_value date=2023-09-30 amount=100\nstrike date=2023-09-30")
	b.do("reversal reverses=wrong")
	b.holds("pension A 100")
	b.owes("pension", "200 -100") // at a unit value of 0.5, with the 200 back
	pensions, err := b.folded.Pensions("", "A")
	must(t, err)
	b.same("the guaranteed pension", []string{short(pensions[0].Pension)}, "100")
}

// A quarter of the units, with a reserve of 100, was quoted at twice that on a doubled unit value.
func TestALumpSumOnAWrongUnitValueIsOverpaid(t *testing.T) {
	b := newPensioner(t, hurdleFund)
	b.pay("2023-01-01")
	b.do("market_value date=2023-03-31 amount=800 ref=keyed\nstrike date=2023-03-31")
	b.do("lump_sum date=2023-04-01 member=A amount=200 units=25 cost=200\nmarket_value date=2023-06-30 amount=200\nstrike date=2023-06-30")
	b.owed("")
	b.do("reversal reverses=keyed\nmarket_value date=2023-03-31 amount=400")
	b.makeGood()
	b.owed("A pension overpaid -100")
	b.holds("pension A 75")
}

func TestALumpSumAfterADeathIsOverpaid(t *testing.T) {
	for _, closed := range []bool{false, true} {
		b := newLives(t, hurdleFund)
		b.do("opening date=2023-01-01 member=A units=100 cost=650 form=joint-50\nopening date=2023-01-01 amount=650")
		b.pay("2023-01-01")
		b.refuses("lump_sum date=2023-06-01 member=A amount=551", "has only 550.00")
		b.do("lump_sum date=2023-06-01 member=A amount=550 ref=void")
		if closed {
			b.do("market_value date=2023-06-30 amount=0\nstrike date=2023-06-30")
		}
		b.do("death date=2023-05-01 member=A")
		if len(b.notices) == 0 || !strings.Contains(b.notices[0].Message, "event 8 has no effect") {
			t.Errorf("closed is %t, and the notices are %v", closed, b.notices)
		}
		b.holds("pension B 50")
		b.owed("A pension overpaid -550")
		b.do("reversal reverses=void") // the money comes back
		b.holds("pension B 50")
		b.owed("")
	}
}
