package projections_test

import (
	"testing"

	"github.com/fundledger/fundledger/events"
)

const monthlyPlan = "name = 'Real'\n[basis]\ntable = 'sult'\n[funds.pension]\nmethod = 'fixed'\nstart = 2023-01-01\nhurdle = '5%'\n"

const ownFactors = `[funds.pension.retirement]
earliest_age = 55
early = { 55 = "0.50", 60 = "0.70", 65 = "1" }
late_per_month = "0.5%"
forms = { "joint-50" = "0.90", "certain-10" = "0.97", "joint-100-popup" = "0.8" }
`

// accrued gives A, who is 57½ on 2023-07-01, a deferred pension of 1,500.00 and a spouse.
func accrued(t *testing.T, terms string) *books {
	t.Helper()
	b := newBooks(t, monthlyPlan+terms)
	b.do(`member date=2023-01-01 member=A birth_date=1966-01-01 beneficiary=S
		member date=2023-01-01 member=S birth_date=1968-01-01
		opening date=2023-01-01 amount=200000
		accrual date=2023-01-01 member=A amount=1500`)
	return b
}

func (b *books) quotes(day string, form events.Form, want string) {
	b.t.Helper()
	date, err := events.ParseDate(day)
	must(b.t, err)
	quotes, err := b.folded.QuotePensions("A", date, "", form)
	must(b.t, err)
	var rows []string
	for _, q := range quotes {
		rows = append(rows, short(q.Form, q.Start, q.Pension, q.SurvivorPension))
	}
	b.same("quotes", rows, want)
}

func TestThePlansOwnFactorsMakeThePension(t *testing.T) {
	b := accrued(t, ownFactors)
	b.quotes("2023-06-15", "", "life 2023-07-01 900 0; certain-10 2023-07-01 873 0; joint-100-popup 2023-07-01 720 720; joint-50 2023-07-01 810 405")
	b.quotes("2032-01-01", "life", "life 2032-01-01 1590 0") // twelve months late
	b.do("member date=2023-01-01 member=Y birth_date=1979-01-01\naccrual date=2023-01-01 member=Y amount=100")
	b.refuses("retire date=2023-07-01 member=Y", "would be 44 at the first payment")
	b.do("retire date=2023-06-15 member=A form=joint-50")
	b.pays("2023-07-01", "A 2023-07-01 810")
}

func TestAFactorThatThePlanLacksComesFromTheBasis(t *testing.T) {
	b := newLives(t, hurdleFund+"retirement.forms = { certain-2 = '0.9' }")
	b.do("opening date=2023-01-01 member=C units=120 cost=600\nretire date=2023-01-01 member=C form=certain-2")
	b.holds("pension C 54") // five payments become ten, and then 90%
	b.do("valuation date=2023-01-01\nbenefit_payment date=2023-01-01 member=C amount=54")
	b.gains("conversions 60")
}

func TestAPurchaseTakesThePlansRate(t *testing.T) {
	b := newLives(t, hurdleFund+"retirement.purchase = { 60 = '6%', 62 = '7%' }")
	b.do("contribution date=2023-01-01 fund=savings member=C amount=1000\nretire date=2023-12-31 fund=savings member=C to_fund=pension\nstrike date=2023-12-31 fund=")
	b.holds("pension C 65")
	b.owes("pension", "585 -415") // nine payments are left
}

func TestAJointPensionCanBeCertainToo(t *testing.T) {
	b := newLives(t, hurdleFund)
	// A's five payments and S's last three at half come to 6½. A certain period within A's life adds nothing.
	b.do("opening date=2023-01-01 member=A units=130 cost=650 form=deferred\nretire date=2023-01-01 member=A form=joint-50-certain-3")
	b.holds("pension A 100")
	b.do("death date=2023-06-01 member=A\nvaluation date=2023-12-31")
	b.owes("pension", "550 550") // three at 100, of which the first is unpaid, and five at 50
	b.pays("2026-01-01", "A 2023-01-01 100; B 2024-01-01 100; B 2025-01-01 100; B 2026-01-01 50")
}

func TestAPensionPopsUpWhenTheBeneficiaryDiesFirst(t *testing.T) {
	b := accrued(t, ownFactors)
	b.do("retire date=2023-07-01 member=A form=joint-100-popup\ndeath date=2023-07-20 member=S")
	b.pays("2023-08-01", "A 2023-07-01 720; A 2023-08-01 900")
}

func TestAPopUpOnTheBasisRisesToTheLifePension(t *testing.T) {
	forLife := accrued(t, "")
	forLife.do("retire date=2023-07-01 member=A")
	popped := accrued(t, "")
	popped.do("retire date=2023-07-01 member=A form=joint-100-popup\ndeath date=2023-07-20 member=S")
	want, got := forLife.pay("2023-08-01"), popped.pay("2023-08-01")
	if got[0] == want[0] || got[1] != want[1] {
		t.Errorf("the pop-up pays %v, and the life pension %v", got, want)
	}
}

func TestTheLastDeathPaysBackTheRestOfThePrice(t *testing.T) {
	b := newLives(t, hurdleFund+"retirement.purchase = { joint-50-refund = { 60 = '10%', 70 = '10%' } }")
	b.do("contribution date=2023-01-01 fund=savings member=A amount=1000\nretire date=2023-12-31 fund=savings member=A to_fund=pension form=joint-50-refund\nstrike date=2023-12-31 fund=")
	b.do("death date=2025-03-01 member=A")
	b.pays("2026-01-01", "A 2024-01-01 100; A 2025-01-01 100; B 2026-01-01 50")
	b.do("death date=2026-03-01 member=B")
	b.pays("2027-01-01", "B death_benefit 750")
	b.owed("")
}

func TestASpouseHasAPensionOnADeathBeforeRetirement(t *testing.T) {
	b := accrued(t, "death_benefit_payments = 60\nretirement.spouse_pension = '50%'")
	b.do("death date=2023-03-10 member=A")
	b.pays("2023-05-01", "S 2023-04-01 750; S 2023-05-01 750")

	b = accrued(t, ownFactors+"spouse_pension = '50%'\nspouse_pension_reduced = true")
	b.do("member date=2023-01-01 member=A birth_date=1968-07-01\ndeath date=2023-03-10 member=A")
	b.pays("2023-07-01", "S 2023-07-01 337.5") // from when A would have been 55: 1,500 × 0.5 × 0.9 × 50%

	b = accrued(t, "death_benefit_payments = 60\nretirement.spouse_pension = '50%'")
	b.do("death date=2023-02-10 member=S\ndeath date=2023-03-10 member=A")
	b.pays("2023-05-01", "A death_benefit 90000")
}

func TestBeneficiariesShare(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do(`member date=2023-01-01 member=D birth_date=1990-01-01
		member date=2023-01-02 member=A beneficiary=B share=0.5
		member date=2023-01-02 member=A beneficiary=C share=0.3
		member date=2023-01-02 member=A beneficiary=D share=0.2
		opening date=2023-01-01 member=A amount=100 form=certain-2
		contribution date=2023-01-01 fund=savings member=A amount=1000
		death date=2023-02-01 member=D
		death date=2023-03-01 member=A
		strike date=2023-12-31 fund=`)
	b.pays("2024-01-01", "A 2023-01-01 100; B 2024-01-01 62.5; C 2024-01-01 37.5; B death_benefit 625; C death_benefit 375")
}

func TestAYearCanHave27PayDays(t *testing.T) {
	b := newBooks(t, monthlyPlan+"payments_per_year = 26\nfirst_pay_day = 2024-01-01")
	b.do("member date=2023-01-01 member=A birth_date=1958-01-01\nopening date=2023-01-01 member=A amount=100 form=life")
	pensions, err := b.folded.Pensions("", "")
	must(t, err)
	// The table's yearly annuity at 65 is 13.5498. Less 25/52 and a day's wait, for 365.25/14 payments of 100, that is about 34,089.
	if want, _ := events.ParseMoney("34089"); !near(pensions[0].Reserve, want, "10") {
		t.Errorf("the reserve is %v", pensions[0].Reserve)
	}
	if in2023, in2024 := len(b.pay("2023-12-31")), len(b.pay("2024-12-31")); in2023 != 26 || in2024 != 27 {
		t.Errorf("2023 has %d pay days, and 2024 has %d", in2023, in2024)
	}
}

func TestAccrualsFollowHoursAndContributions(t *testing.T) {
	for terms, c := range map[string]struct{ accruals, units string }{
		"accrual_per_hour = { 2020-01-01 = 0.04, 2023-07-01 = 0.05 }": {"date=2023-06-30 hours=100\naccrual member=C date=2023-07-01 hours=10.5", "4.53"},
		"accrual_rate = { 2023-03-01 = '1%', 2023-07-01 = '2%' }":     {"date=2023-01-30 pay=100\naccrual member=C date=2023-07-01 pay=100", "3"},
		"accrual_of_contributions = '2%'":                             {"date=2023-06-30 pay=6039.76", "120.8"},
		// Of 8.00 an hour, 1.25 and then a tenth come off, which leaves 6.08.
		"accrual_of_contributions = '1%'\nsurcharges.z = { rate = '26%', most_per_hour = 1.25 }\nsurcharges.a.rate = { 2023-01-01 = '10%', 2024-01-01 = '50%' }": {
			"date=2023-06-30 pay=8000 hours=1000", "60.8"},
	} {
		b := newLives(t, hurdleFund+terms)
		b.refuses("accrual member=C date=2023-01-01", "missing")
		b.do("accrual member=C " + c.accruals)
		b.holds("pension C " + c.units)
	}
}

func TestOpeningsBringInARunningPension(t *testing.T) {
	b := newLives(t, hurdleFund+"initial_value = 1.3\nfloor_at_start = true\npast.pension_value = 1.2")
	b.do(`member date=2023-01-01 member=D birth_date=1957-01-01 beneficiary=C
		death date=2021-05-01 member=D
		opening date=2023-01-01 amount=10000
		opening date=2023-01-01 cost=10000000
		opening date=2023-01-01 fund=savings member=C amount=250.50
		opening date=2023-01-01 member=A amount=100 form=life
		opening_detail date=2023-01-01 member=A item=first_pension amount=80
		opening_detail date=2023-01-01 member=A item=arrears amount=35
		opening date=2023-01-01 member=D amount=60 form=certain-5
		opening_detail date=2023-01-01 member=D item=started due=2019-01-01`)
	b.refuses("opening_detail date=2023-01-01 member=B item=first_pension amount=80", "has no units")
	b.refuses("opening date=2023-02-01 member=B amount=80", "on the day after a strike")
	b.pays("2023-01-01", "A benefit_payment 35; A 2023-01-01 100; C 2023-01-01 60")
	b.year(2023, "4000")
	b.pays("2024-01-01", "A 2024-01-01 80") // the cut stops at the floor, and D's five years are over
}

func TestAGroupJoinsLaterAtTheValuesInForce(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("opening date=2023-01-01 amount=500\nopening date=2023-01-01 member=C units=100 cost=500")
	b.year(2023, "1000")
	b.do("opening date=2024-01-01 amount=150\nopening date=2024-01-01 member=A amount=50 form=life")
	b.holds("pension A 25; pension C 100")
	b.owes("pension", "1200 50")
	b.pays("2024-01-01", "A 2024-01-01 50")
	b.year(2024, "1100")
	b.same("unit value", []string{short(b.lastValue("pension").UnitValue)}, "2")
}
