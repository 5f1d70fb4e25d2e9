package projections_test

import "testing"

// newPayee has A on a pension of 100 a year from 2023, with the money for all five payments.
func newPayee(t *testing.T, terms string) *books {
	t.Helper()
	b := newLives(t, "method = 'fixed'\n"+terms)
	b.do("opening date=2023-01-01 member=A units=100 cost=500 form=life\nopening date=2023-01-01 amount=500")
	return b
}

func TestArrearsEarnInterestFromTheirOwnPayDays(t *testing.T) {
	const terms = "[corrections]\narrears_interest = '10%'"
	missed := newPayee(t, terms)
	// 100 × 10% × (731 + 366) / 365. The current pay day earns none.
	missed.pays("2025-01-01", "A 2023-01-01 100; A 2024-01-01 100; A 2025-01-01 100; A disbursement 30.05")

	paidShort := newPayee(t, terms)
	paidShort.do("benefit_payment date=2023-01-01 member=A amount=40\nbenefit_payment date=2024-01-01 member=A amount=90")
	// 60 × 10% × 731 / 365 + 10 × 10% × 366 / 365
	paidShort.pays("2025-01-01", "A 2024-01-01 70; A 2025-01-01 100; A disbursement 13.02")
	paidShort.owed("")
}

func TestAnOverpaymentIsKeptBackOnlyWithinThePlansLimits(t *testing.T) {
	for _, c := range []struct{ terms, second, third, left string }{
		{"", "100", "100", "A pension overpaid -50"},
		{"recover_from_payment = '10%'", "90", "90", "A pension overpaid -30"},
		{"recover_from_payment = '40%'", "60", "90", ""},
		{"recover_from_payment = '10%'\nrecover_each_year = '10%'", "95", "95", "A pension overpaid -40"},
		{"recover_from_payment = '10%'\nrecover_within_years = 1", "90", "90", "A pension overpaid -30"}, // it began in time
	} {
		b := newPayee(t, "[corrections]\n"+c.terms)
		b.do("benefit_payment date=2023-01-01 member=A amount=150")
		b.pays("2024-01-01", "A 2024-01-01 "+c.second)
		b.pays("2025-01-01", "A 2025-01-01 "+c.third)
		b.owed(c.left)
	}
	tooOld := newPayee(t, "[corrections]\nrecover_from_payment = '10%'\nrecover_within_years = 1")
	tooOld.do("benefit_payment date=2023-01-01 member=A amount=150")
	tooOld.pays("2024-01-02", "A 2024-01-01 100")
}

func TestAWriteOffEndsAnOverpaymentAndNeverBecomesMoney(t *testing.T) {
	b := newPayee(t, "")
	b.pay("2024-01-01")
	b.do("death date=2023-06-01 member=A ref=death")
	b.owed("A pension overpaid -100")
	b.refuses("write_off date=2024-02-01 member=A amount=101", "has been overpaid only 100.00")
	b.refuses("recovery date=2024-02-01 member=A amount=101", "has been overpaid only 100.00")
	b.do("recovery date=2024-02-01 member=A amount=30\nwrite_off date=2024-02-02 member=A amount=70")
	b.owed("")
	b.year(2024, "330")
	b.do("reversal reverses=death")
	b.pays("2025-01-01", "A 2024-01-01 30; A 2025-01-01 100") // what was paid back, and not what was written off
}

func TestAHeldPayeeStaysOwed(t *testing.T) {
	b := newPayee(t, "")
	b.do("hold date=2023-01-01 member=A\nvaluation date=2024-01-01")
	b.pays("2024-01-01", "")
	b.owed("A pension pension 200")
	b.owes("pension", "500 0")
	b.do("release date=2024-03-01 member=A")
	b.pays("2024-02-01", "")
	b.pays("2024-03-01", "A 2023-01-01 100; A 2024-01-01 100")
}

func TestAPensionFromTheWrongFundIsNotPaidTwice(t *testing.T) {
	b := newPayee(t, "[funds.other]\nmethod = 'fixed'\nstart = 2023-01-01\nhurdle = 0\npayments_per_year = 1")
	b.pay("2023-01-01")
	b.do("market_value date=2023-06-30 amount=400\nstrike date=2023-06-30 fund=")
	b.pay("2024-01-01")
	b.do("exchange date=2023-06-01 member=A to_fund=other share=1")
	b.holds("other A 100")
	b.pays("2024-01-02", "A 2024-01-01 100; A set_off -100") // both are set-offs, and nothing is sent
	b.owed("")
	b.pays("2025-01-01", "A 2025-01-01 100")
}
