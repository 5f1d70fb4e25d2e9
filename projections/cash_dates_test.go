package projections_test

import "testing"

func TestMoneyThatMovesOnAnotherDayLeavesTheUnitValueAlone(t *testing.T) {
	b := newSavers(t, "")
	b.do("contribution date=2023-01-02 member=B amount=1000 cash_date=2023-01-01") // it came early
	b.do("contribution date=2023-01-02 member=C amount=500 cash_date=2023-01-04")  // and this comes late
	b.do("disbursement date=2023-01-03 member=A amount=200 cash_date=2023-01-05")
	b.strikesAt(1, "11000", "10")
	b.strikesAt(2, "11000", "10")
	b.strikesAt(3, "11000", "10")
	b.strikesAt(4, "11500", "10")
	b.strikesAt(5, "11300", "10")
	b.holds("pension A 980; pension B 100; pension C 50")
	b.refuses("disbursement date=2023-01-06 member=A units=1 cash_date=2023-01-07", "only an event with an amount")
}

// The custodian had B's 2,500 from the second day, and the ledger took it for a gain.
func TestALateOrderWhoseCashHadComeIsRestatedOnThat(t *testing.T) {
	b := newSavers(t, "")
	b.strikesAt(1, "10000", "10")
	b.strikesAt(2, "12500", "12.5")
	b.do("contribution date=2023-01-01 member=B amount=2500 cash_date=2023-01-02")
	b.restates("12.5 10 2500 true", "") // even before it has dealt
	b.strikesAt(3, "13750", "11.25")    // up 10%, and all of that goes to A for now
	b.restates("12.5 10 2500 true; 11.25 11 227.27 true", "B units 27.777778 value 305.56 pension 0 off 0 sponsor 0")
	b.makeGood()
	b.holds("pension A 1000; pension B 250")
}

func TestMoneyThatNeverMovedIsNoLoss(t *testing.T) {
	b := newSavers(t, "")
	b.do("contribution date=2023-01-01 member=B amount=2500 ref=twice")
	b.strikesAt(1, "10000", "10")
	b.do("contribution date=2023-01-02 member=C amount=8000")
	b.strikesAt(2, "10000", "8")
	b.do("reversal reverses=twice no_cash=true")
	b.restates("8 10 -2000 true", "C units -200 value -2000 pension 0 off 0 sponsor 0")
	b.makeGood()
	b.strikesAt(3, "18000", "10")
	b.holds("pension A 1000; pension C 800")
}
