package projections_test

import (
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestAccrualIsCostedFromTheBasis(t *testing.T) {
	// The standard table's 13.5498 at 65, and 13.5498 − 11/24 when paid monthly.
	for terms, want := range map[string]string{"payments_per_year = 1": "13549.79", "payments_per_year = 12": "157097.48"} {
		b := newBooks(t, "name = 'x'\n[basis]\ntable = 'sult'\n[funds.pension]\nmethod = 'hurdle'\nstart = 2023-01-01\nhurdle = 0.05\n"+terms)
		b.do(people + "\naccrual date=2023-01-01 member=A amount=1000")
		b.same(terms, []string{b.notices[0].Message}, "fund pension: accruals costed from the basis: 1, for "+want)
	}
}

func TestAccrualFormulas(t *testing.T) {
	b := newLives(t, hurdleFund+"accrual_rate = '1.5%'")
	b.do("accrual date=2023-01-01 member=C pay=40000.10")
	b.holds("pension C 600.0015")
	b.owes("pension", "3000.01 3000.01")
	b.refuses("accrual date=2023-01-01 member=C", "pay: missing")

	b = newLives(t, hurdleFund+"accrual_amount = 50")
	b.do("accrual date=2023-01-01 member=C\naccrual date=2023-01-01 member=B cost=7")
	b.holds("pension B 50; pension C 50")
	b.owes("pension", "257 257")
}

func TestRetirementIsOnEquivalentTerms(t *testing.T) {
	// 1000 a year from 65 to 69 is worth 5000, however it is taken.
	for _, test := range []struct{ retire, want string }{
		{"date=2028-01-01", "1000"},
		{"date=2023-01-01", "500"},                             // ten payments, from 60
		{"date=2031-01-01", "2500"},                            // two, from 68
		{"date=2028-01-01 form=certain-8", "625"},              // eight
		{"date=2028-01-01 form=certain-3", "1000"},             // they are certain anyway
		{"date=2028-01-01 form=joint-50 beneficiary=D", "625"}, // five, and half of six more
	} {
		b := newLives(t, hurdleFund)
		b.do("member date=2023-01-01 member=D birth_date=1969-01-01\naccrual date=2023-01-01 member=C amount=1000")
		b.do("retire member=C " + test.retire + "\nvaluation " + strings.Fields(test.retire)[0])
		b.holds("pension C " + test.want)
		b.owes("pension", "5000 5000")
	}
}

func TestWorkingPastRetirementAge(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("accrual date=2023-01-01 member=A amount=1000\naccrual date=2024-01-01 member=A amount=100")
	b.holds("pension A 1350") // 5000 over the four payments left, and the new 100
	b.do("retire date=2025-01-01 member=A")
	b.holds("pension A 1800")
	b.owes("pension", "5400 5400")
}

func TestPurchaseBuysNoKnownGain(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("accrual date=2023-01-01 member=B amount=200\ncontribution date=2023-01-01 amount=900\npurchase date=2023-06-01 member=C amount=600 ref=buy")
	b.holds("pension B 200")
	b.year(2023, "1080") // up 20%
	b.holds("pension B 200; pension C 100")
	b.owes("pension", "1800 120")

	// Undone at the next value, 0.6, its 100 units return 300 of the 600.
	b.do("reversal reverses=buy")
	b.year(2024, "840")
	b.holds("pension B 200")
	b.owes("pension", "600 60")
	b.same("sponsor's cost", []string{b.lastValue("pension").SponsorCost.String()}, "300.00")
}

const secondFund = `
[funds.annuity]
method = "hurdle"
start = 2023-01-01
hurdle = 0
payments_per_year = 1
initial_value = 2
`

func TestExchangeMovesTheReserve(t *testing.T) {
	// Each direction, since one of the two funds is struck first.
	for _, test := range []struct{ from, to, want string }{
		{"pension", "annuity", "annuity C 20; pension C 60"},
		{"annuity", "pension", "annuity C 30; pension C 40"},
	} {
		b := newLives(t, hurdleFund+secondFund)
		b.do(strings.NewReplacer("FROM", test.from, "TO", test.to).Replace(`
			accrual date=2023-01-01 fund=FROM member=C amount=100
			contribution date=2023-01-01 fund=FROM amount=450
			exchange date=2023-03-01 fund=FROM to_fund=TO member=C share=0.4 ref=move
			market_value date=2023-03-31 fund=FROM amount=450
			strike date=2023-03-31 fund=`))
		b.holds(test.want)
		b.owes(events.FundID(test.from), "300 50")
		b.owes(events.FundID(test.to), "200 0")
		b.same("the target's row", []string{b.lastValue(events.FundID(test.to)).Assets.String()}, "200.00")

		b.do("reversal reverses=move\nstrike date=2023-04-30 fund=annuity force=x\nstrike date=2023-04-30 force=x")
		b.owes(events.FundID(test.from), "500 50")
		b.owes(events.FundID(test.to), "0 0")
	}
}

func TestExchangeWaitsForTheTargetsOpenStrike(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do(`contribution date=2023-01-02 fund=savings member=C amount=1000
		exchange date=2023-01-02 fund=savings to_fund=pension member=C amount=500
		exchange date=2023-01-02 fund=savings to_fund=pension member=C units=100 ref=recalled
		strike date=2023-02-28`)
	b.do("strike date=2023-01-31 fund=savings")
	b.holds("savings C 400")
	b.do("reversal reverses=recalled\nstrike date=2023-03-31\nstrike date=2023-03-31 fund=savings force=x")
	b.holds("pension C 100; savings C 500")
}

func TestAllocationSplitsToTheCent(t *testing.T) {
	b := newLives(t, hurdleFund+"[funds.bonds]\nmethod = 'accumulation'\nstart = 2023-01-01")
	b.refuses("contribution date=2023-01-02 fund= member=C amount=1", "give member C an allocation")
	b.do(`member date=2023-01-01 member=C allocation=savings=33.33%;bonds=33.33%;pension=33.34%
		member date=2023-01-03 member=C allocation=bonds=100%
		contribution date=2023-01-02 fund= member=C amount=100.01
		contribution date=2023-01-02 fund= member=C amount=7 ref=mistake
		contribution date=2023-01-03 fund= member=C amount=1000`)
	b.do("reversal reverses=mistake\nstrike date=2023-01-31 fund=")
	// 33.333333, 33.343334 and 33.333333: the odd cent goes to the largest remainder.
	b.holds("bonds C 1033.33; pension C 6.67; savings C 33.33")
}

func TestAccumulationUnitsBecomeAnnuityUnits(t *testing.T) {
	b := newLives(t, "method = 'pooled'")
	b.do(`contribution date=2023-01-01 fund=savings member=A amount=4400
		retire date=2023-06-30 fund=savings to_fund=pension member=A form=joint-50 ref=r
		strike date=2023-12-31 fund=`)
	b.holds("pension A 800") // four payments from 66, and half of three more
	b.owes("pension", "4400 0")
	b.pays("2024-01-01", "A 2024-01-01 800")
	b.do("reversal reverses=r") // the payment has been sent, and stands
	b.holds("savings A 4400")
	b.owed("A pension overpaid -800")
}

func TestReversingARetirementRestoresTheUnits(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("accrual date=2023-01-01 member=B amount=1000\naccrual date=2023-01-01 member=B amount=100 ref=extra\nretire date=2023-02-01 member=B ref=r\nstrike date=2023-06-30")
	b.holds("pension B 785.714285") // 5500 over seven payments
	b.refuses("retire date=2023-07-01 member=B", "has had a pension from fund pension since 2023-02-01")
	b.do("reversal reverses=r")
	b.holds("pension B 1100")
	b.do("retire date=2023-01-01 member=B\nstrike date=2023-07-31")
	b.holds("pension B 687.5") // over eight

	b.pays("2023-08-01", "B 2023-01-01 687.5")

	// An accrual is taken back as it has since been converted.
	b.do("reversal reverses=extra")
	b.holds("pension B 625")
	b.owes("pension", "4312.5 5000") // seven payments of 625 are left, less the 62.50 that was overpaid
}

func TestArrearsArePaidAtTheirOwnValueAndUnits(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("opening date=2023-01-01 member=A units=100 form=life\nopening date=2023-01-01 amount=1000")
	b.year(2023, "1100")
	b.do("adjustment date=2024-06-01 member=A units=10")
	b.year(2024, "1320")
	b.do("benefit_payment date=2025-01-05 member=A amount=1 ref=by-hand")
	b.pays("2025-01-10", "A 2023-01-01 100; A 2024-01-01 110; A 2025-01-01 144.2") // 110 units at 1.32, less the 1
	b.do("reversal reverses=by-hand")
	b.pays("2025-01-10", "A 2025-01-01 1")
}

func TestLateNewsOfADeath(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("opening date=2023-01-01 member=A units=100 cost=650 form=joint-50\nopening date=2023-01-01 amount=650")
	b.pays("2024-01-01", "A 2023-01-01 100; A 2024-01-01 100")
	b.year(2024, "450")
	b.do("death date=2023-08-01 member=A ref=news")
	b.holds("pension B 50")
	b.died("A pension B 50 benefit 0 overpaid 100 recovered 0")
	b.refuses("benefit_payment date=2025-01-01 member=A amount=100", `member "A": died on 2023-08-01`)
	b.refuses("benefit_payment date=2025-01-01 member=B amount=50", "give A as deceased")
	b.pays("2025-01-01", "B 2024-01-01 50; B 2025-01-01 50")
	b.do("recovery date=2025-02-01 member=A amount=60\nvaluation date=2025-12-31")
	b.died("A pension B 50 benefit 0 overpaid 100 recovered 60")
	b.owes("pension", "210 -200") // B is 65, with five payments of 50 to come, and 40 is still to be recovered
	b.gains("deaths 200")

	b.do("death date=2026-06-01 member=B")
	b.holds("")
	b.pays("2028-01-01", "B 2026-01-01 50")
}

func TestReversingADeathRestoresThePension(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do(`opening date=2023-01-01 member=A units=100 form=life
		contribution date=2023-01-01 fund=savings member=A amount=70
		death date=2023-08-01 member=A ref=mistake
		contribution date=2023-08-31 fund=savings member=A amount=5
		strike date=2023-12-31 fund=`)
	b.holds("")
	b.died("A pension benefit 0 overpaid 0 recovered 0; A savings benefit 75 overpaid 0 recovered 0")
	b.pays("2024-01-01", "A 2023-01-01 100; B death_benefit 75")
	b.do("reversal reverses=mistake\nstrike date=2024-01-31 fund=savings")
	b.holds("pension A 100; savings A 75")
	b.died("")
	b.pays("2024-02-01", "A 2024-01-01 100")
	b.owed("B savings overpaid -75")
}

func TestCertainPaymentsOutliveTheMember(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("opening date=2023-01-01 member=A units=100 form=certain-4\ndeath date=2023-01-01 member=A\nvaluation date=2023-12-31")
	b.holds("pension B 100")
	b.owes("pension", "400 400") // one unpaid, and three to come
	b.do("death date=2025-06-01 member=B")
	b.pays("2030-01-01", "A 2023-01-01 100; A 2026-01-01 100; B 2024-01-01 100; B 2025-01-01 100") // the estate has the last
	b.holds("")
}

func TestDeathBenefit(t *testing.T) {
	b := newLives(t, hurdleFund+"death_benefit_payments = 3")
	b.do("member date=2023-01-01 member=C beneficiary=B\naccrual date=2023-01-01 member=C amount=100\ndeath date=2023-05-01 member=C\nvaluation date=2023-06-30")
	b.holds("")
	b.owes("pension", "300 300")
	b.gains("deaths 200")
	b.pays("2023-07-01", "B death_benefit 300")
	b.owes("pension", "0 300")
}

func TestGainsBySource(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do(`opening date=2023-01-01 member=A units=100 cost=520 form=life
		accrual date=2023-01-01 member=B amount=10 cost=47
		adjustment date=2023-01-01 member=C units=8
		benefit_payment date=2023-01-01 member=A amount=101
		valuation date=2023-12-31
		strike date=2023-12-31 force=unpriced`)
	b.gains("openings 20; accruals -3; adjustments -40") // the 1 that was overpaid is owed back, and no loss
	b.do("member date=2024-01-01 member=A birth_date=1959-01-01\nvaluation date=2024-01-01")
	b.gains("data -100")
	b.do("valuation date=2024-02-01 amount=1000")
	b.gains("stated -411") // from 500 + 50 + 40 − 1
}

func TestValuationOfTheLastStrikesDate(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do("opening date=2023-01-01 member=C units=100 cost=400\npurchase date=2023-01-01 member=B amount=50\nstrike date=2023-12-31")
	b.do("valuation date=2023-06-30") // only a restatement has the members as they were then
	b.owes("pension", "450 400")
	b.do("valuation date=2023-12-31")
	b.owes("pension", "550 500")
	b.gains("openings -100")
}

func TestChangeOfBasis(t *testing.T) {
	// Ten payments in place of five.
	for method, want := range map[string]string{"hurdle": "1 1000 500", "pooled": "0.5 500 0"} {
		plan := simplePlan + "method = '" + method + "'"
		b := newBooks(t, plan)
		b.do(people + "\naccrual date=2023-01-01 member=C amount=100\ncontribution date=2023-01-01 amount=500")
		b.year(2023, "500")
		must(t, b.amend(strings.Replace(plan, "to-70", "to-75", 1), "2024-01-01"))
		b.year(2024, "500")
		b.holds("pension C 100")
		v := b.lastValue("pension")
		b.same(method, []string{short(v.UnitValue, v.Liability, v.Unfunded)}, want)
		if err := b.amend(plan+"\nretirement_age = 66", "2025-01-01"); err == nil || !strings.Contains(err.Error(), "retirement_age: never changes") {
			t.Errorf("a new retirement age gives %v", err)
		}
	}
}

func TestRefusalsNameTheMember(t *testing.T) {
	b := newLives(t, hurdleFund)
	b.do(`member date=2023-01-01 member=N
		member date=2023-01-01 member=Y birth_date=2000-01-01
		accrual date=2023-01-01 member=B amount=10
		accrual date=2023-01-01 member=C amount=10
		death date=2023-03-01 member=C`)
	for event, want := range map[string]string{
		"accrual date=2023-02-01 member=N amount=1":                   "member N has no birth date",
		"purchase date=2023-02-01 member=N amount=1":                  "member N has no birth date",
		"opening date=2023-01-01 member=N units=1":                    "member N has no birth date",
		"accrual date=2023-02-01 member=Y amount=1":                   "member Y on 2023-02-01: age 23 is outside the table, which runs from 50 to 69",
		"member date=2023-01-01 member=B birth_date=1900-01-01":       "member B on 2023-01-01: age 123 is outside",
		"valuation date=2040-01-01":                                   "member B on 2040-01-02: age 79 is outside",
		"retire date=2023-02-01 member=B form=joint-50":               "member B has no beneficiary",
		"retire date=2023-02-01 member=B form=joint-50 beneficiary=N": "member N has no birth date",
		"retire date=2023-04-01 member=B form=joint-50 beneficiary=C": "beneficiary C died on 2023-03-01",
		"retire date=2023-02-01 member=A":                             "member A has no units",
		"opening date=2023-01-01 member=A units=1":                    "member A has reached the retirement age",
		"accrual date=2023-03-02 member=C amount=1":                   `member "C": died on 2023-03-01`,
		"purchase date=2023-03-02 member=C amount=1":                  `member "C": died on 2023-03-01`,
		"retire date=2023-03-02 member=C":                             `member "C": died on 2023-03-01`,
		"benefit_due date=2023-03-02 member=C amount=1":               `member "C": died on 2023-03-01`,
		"death date=2023-04-01 member=C":                              `member "C": died on 2023-03-01`,
		"exchange date=2023-02-01 member=B to_fund=savings share=1.5": `share "1.5": outside 0 to 1`,
		"exchange date=2023-02-01 member=A to_fund=savings share=1":   `member "A": has no units`,
		"retire date=2023-02-01 member=B to_fund=savings":             "an accumulation fund pays no pension",
		"member date=2023-01-01 member=B beneficiary=Z":               `beneficiary "Z": not enrolled`,
		"death_benefit date=2023-04-01 member=A deceased=B amount=1":  `deceased "B": has no death`,
	} {
		b.refuses(event, want)
	}
	b.do("contribution date=2023-04-01 member=C amount=1\naccrual date=2023-03-01 member=C amount=1")
	b.refuses("recovery date=2023-04-01 member=C amount=1", "has been overpaid only 0.00")
}
