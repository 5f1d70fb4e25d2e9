package projections_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

const savingsPlan = "name = 'P'\n[funds.pension]\nmethod = 'accumulation'\nstart = 2023-01-01\ninitial_value = 10\n"

func newSavers(t *testing.T, terms string) *books {
	b := newBooks(t, savingsPlan+terms)
	b.do("opening date=2023-01-01 amount=10000\nopening date=2023-01-01 member=A units=1000")
	return b
}

func (b *books) restate() *projections.Restatement {
	b.t.Helper()
	found, err := b.folded.Restate(replay.Events(context.Background(), b.stored(), 1))
	must(b.t, err)
	return found
}

func (b *books) restates(wantValues, wantDues string) {
	b.t.Helper()
	found := b.restate()
	var values, dues []string
	for _, v := range found.Values {
		values = append(values, short(v.Published, v.Restated, v.ErrorBP, v.Material))
	}
	for _, d := range found.Members {
		dues = append(dues, short(d.Member, "units", d.Units, "value", d.Value, "pension", d.Pension, "off", d.WrittenOff, "sponsor", d.SponsorOwes))
	}
	b.same("restated values", values, wantValues)
	b.same("dues", dues, wantDues)
}

// makeGood also demands that nothing is due afterwards.
func (b *books) makeGood() {
	b.t.Helper()
	before := fmt.Sprint(b.folded.Values(""))
	must(b.t, b.admit(b.restate().Events))
	if again := b.restate(); len(again.Events) > 0 || fmt.Sprint(b.folded.Values("")) != before {
		b.t.Fatalf("a published value has changed, or more is due: %+v", again.Members)
	}
}

func (b *books) day(day int, assets string) {
	b.t.Helper()
	b.do(fmt.Sprintf("market_value date=2023-01-%02[1]d amount=%[2]s ref=day%[1]d\nstrike date=2023-01-%02[1]d", day, assets))
}

func (b *books) rekey(day int, assets string) {
	b.t.Helper()
	b.do(fmt.Sprintf("reversal reverses=day%[1]d\nmarket_value date=2023-01-%02[1]d amount=%[2]s", day, assets))
}

func (b *books) strikesAt(day int, assets, want string) {
	b.t.Helper()
	b.day(day, assets)
	b.same("unit value", []string{short(b.lastValue("pension").UnitValue)}, want)
}

func TestAPricingError(t *testing.T) {
	b := newSavers(t, "")
	b.do("contribution date=2023-01-01 member=B amount=1100")
	b.strikesAt(1, "11000", "11")
	b.strikesAt(2, "11100", "10.090909")
	b.restates("", "")
	b.rekey(1, "10000")
	b.restates("11 10 1000 true; 10.090909 10 90.91 true", "B units 10 value 100 pension 0 off 0 sponsor 0")
	b.makeGood()
	b.strikesAt(3, "11100", "10")
	b.restates("11 10 1000 true; 10.090909 10 90.91 true", "")
	b.holds("pension A 1000; pension B 110")

	must(t, b.amend("materiality = '1%'\n"+savingsPlan, "2023-01-04"))
	b.restates("11 10 1000 true; 10.090909 10 90.91 false", "")
}

func TestTheSponsorPaysForALateOrder(t *testing.T) {
	b := newSavers(t, "")
	b.day(1, "10000")
	b.do("contribution date=2023-01-01 member=B amount=1000")
	b.strikesAt(2, "12500", "12.5")
	b.restates("", "B units 20 value 250 pension 0 off 0 sponsor 250")
	b.strikesAt(3, "16200", "15") // the debt follows the fund
	b.restates("", "B units 20 value 300 pension 0 off 0 sponsor 300")
	b.makeGood()
	b.strikesAt(4, "16500", "15")
	b.holds("pension A 1000; pension B 100")
}

func TestALateOrderGetsItsDividends(t *testing.T) {
	b := newSavers(t, "dividends = 'units'")
	b.day(1, "10000")
	b.do("contribution date=2023-01-01 member=B amount=1000\ndividend date=2023-01-02 amount=500")
	b.strikesAt(2, "10500", "10")
	b.restates("", "B units 5 value 50 pension 0 off 0 sponsor 50")
}

func TestTheSponsorPaysForALeaver(t *testing.T) {
	b := newSavers(t, "")
	b.do("opening date=2023-01-01 amount=1000\nopening date=2023-01-01 member=B units=100\ndisbursement date=2023-01-01 member=B units=100")
	b.strikesAt(1, "12100", "11")
	b.strikesAt(2, "9900", "9.9")
	b.rekey(1, "11000")
	b.restates("11 10 1000 true; 9.9 10 -100 true", "B units -10 value -100 pension 0 off 10 sponsor 100")
	b.makeGood()
	b.do("contribution date=2023-01-03 member=B amount=500") // the debt stays a debt, and takes no units
	b.strikesAt(3, "10000", "10")
	b.restates("11 10 1000 true; 9.9 10 -100 true", "")
	b.holds("pension A 1000; pension B 50")
	b.owed("B pension overpaid -100")
}

func TestAReversedOrderLeavesNothingDue(t *testing.T) {
	b := newSavers(t, "")
	b.do("contribution date=2023-01-01 member=B amount=1000 ref=wrong")
	b.day(1, "10000")
	b.do("reversal reverses=wrong")
	b.restates("", "")
	b.holds("pension A 1000")
	b.strikesAt(2, "8800", "8")
	b.restates("", "")
}

func TestAnAdjustmentMakesGoodOnlyIfItSaysSo(t *testing.T) {
	b := newSavers(t, "")
	b.do("contribution date=2023-01-01 member=B amount=1100")
	b.day(1, "11000")
	b.rekey(1, "10000")
	b.do("adjustment date=2023-01-02 member=B units=3\nadjustment date=2023-01-02 member=B units=4 source=restatement")
	b.restates("11 10 1000 true", "B units 6 value 60 pension 0 off 0 sponsor 0")
}

func TestPensionsPaidOnAWrongValue(t *testing.T) {
	for keyed, want := range map[string]string{
		"4400": "A units 0 value 0 pension -100 off 0 sponsor 0; C units 10 value 10 pension 0 off 0 sponsor 0",
		"2000": "A units 0 value 0 pension 500 off 0 sponsor 0; C units -110 value -110 pension 0 off 0 sponsor 0",
	} {
		b := newLives(t, hurdleFund)
		b.do("opening date=2023-01-01 amount=5000\nopening date=2023-01-01 member=A units=1000 cost=5000 form=life")
		b.pay("2023-01-01")
		b.do("market_value date=2023-12-31 ref=keyed amount=" + keyed + "\nstrike date=2023-12-31\naccrual date=2024-01-01 member=C amount=110")
		b.pay("2024-01-01")
		b.do("reversal reverses=keyed\nmarket_value date=2023-12-31 amount=4000")
		b.restates(map[string]string{"4400": "1.1 1 1000 true", "2000": "0.5 1 -5000 true"}[keyed], want)
		b.makeGood()

		// The fund earns nothing. Arrears have been paid, and an overpayment is still owed to it.
		b.year(2024, map[string]string{"4400": "2900", "2000": "3000"}[keyed])
		b.same("unit value", []string{short(b.lastValue("pension").UnitValue)}, "1")
		b.holds("pension A 1000; pension C 110")
		b.owed(map[string]string{"4400": "A pension overpaid -100", "2000": ""}[keyed])
		b.owes("pension", map[string]string{"4400": "3450 550", "2000": "3550 550"}[keyed])
	}
}
