package projections_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

const takenOverPlan = `name = "Taken over"
[basis]
table = "sult"
[funds.pension]
hurdle = "4%"
value_places = 10
payments_per_year = 4
death_benefit_payments = 8
`

// The members cover every form. Some die or retire before the takeover, and some after it.
const takenOverMembers = `
member date=2020-01-01 member=Life birth_date=1950-02-11
member date=2020-01-01 member=Joint birth_date=1949-05-01 beneficiary=JointS
member date=2020-01-01 member=JointS birth_date=1953-08-20
member date=2020-01-01 member=Certain birth_date=1956-03-01
member date=2020-01-02 member=Certain beneficiary=Child1 share=0.6
member date=2020-01-02 member=Certain beneficiary=Child2 share=0.4
member date=2020-01-01 member=Child1 birth_date=1985-01-01
member date=2020-01-01 member=Child2 birth_date=1987-01-01
member date=2020-01-01 member=PopUp birth_date=1956-06-15 beneficiary=PopUpS
member date=2020-01-01 member=PopUpS birth_date=1955-01-01
member date=2020-01-01 member=Popped birth_date=1956-01-15 beneficiary=PoppedS
member date=2020-01-01 member=PoppedS birth_date=1951-01-01
member date=2020-01-01 member=Refund birth_date=1957-09-01 beneficiary=Child1
member date=2020-01-01 member=New birth_date=1958-08-01
member date=2020-01-01 member=Late birth_date=1956-04-01
member date=2020-01-01 member=Young birth_date=1961-10-10
member date=2020-01-01 member=Worker birth_date=1964-01-01 beneficiary=WorkerS
member date=2020-01-01 member=WorkerS birth_date=1966-01-01
member date=2020-01-01 member=Held birth_date=1945-01-01
opening date=2020-01-01 amount=700000
opening date=2020-01-01 member=Life amount=1000 form=life
opening date=2020-01-01 member=Joint amount=1500 form=joint-50
opening date=2020-01-01 member=Held amount=300 form=life
opening date=2020-01-01 member=Certain amount=900
opening date=2020-01-01 member=PopUp amount=1100
opening date=2020-01-01 member=Popped amount=1150
opening date=2020-01-01 member=Refund amount=1200
opening date=2020-01-01 member=New amount=1300
opening date=2020-01-01 member=Late amount=700
opening date=2020-01-01 member=Young amount=800
opening date=2020-01-01 member=Worker amount=600
valuation date=2020-01-01`

const takenOverLives = `
retire date=2021-02-10 member=Popped form=joint-75-popup
retire date=2021-03-01 member=Certain form=certain-5
retire date=2021-07-01 member=PopUp form=joint-100-popup
death date=2022-02-14 member=Joint
death date=2022-05-05 member=Worker
retire date=2022-09-01 member=Refund form=refund
accrual date=2022-11-30 member=Late amount=40
death date=2023-01-20 member=PoppedS
death date=2023-03-03 member=Certain
hold date=2023-05-01 member=Held
retire date=2023-08-01 member=New
accrual date=2023-11-30 member=Young amount=50
release date=2024-11-01 member=Held
death date=2025-02-02 member=PopUpS
retire date=2025-04-01 member=Late
accrual date=2025-11-30 member=Young amount=50
death date=2026-06-06 member=Refund
retire date=2026-11-01 member=Young form=certain-10
death date=2027-08-08 member=JointS`

// liveQuarter pays a quarter's pensions, posts its events and its return, and strikes its last day.
func (b *books) liveQuarter(quarter int, terms string) []events.Event {
	b.t.Helper()
	first := events.NewDate(2020, time.Month(1+3*quarter), 1)
	last := events.NewDate(2020, time.Month(4+3*quarter), 1) - 1
	if strings.Contains(terms, "high_water") && quarter%4 == 0 && quarter > 0 && quarter != 16 {
		b.do("shore_up date=" + first.String())
	}
	if adjustments, _ := b.folded.Adjustments(""); len(adjustments) > 0 && !adjustments[len(adjustments)-1].Change.Given() {
		b.do(fmt.Sprintf("declaration date=%v rate=%v", first, adjustments[len(adjustments)-1].Advised))
	}
	lives := takenOverLives
	if b.folded.Plan().Funds[0].Excess == events.Carried {
		// Such a fund charges an instalment's gap from the unit value only when it is paid, and
		// an opening's arrears have no such gap. So the hold must end before the takeover.
		lives = strings.Replace(lives, "release date=2024-11-01", "release date=2023-07-01", 1)
	}
	happens := slices.DeleteFunc(b.lines(lives), func(e events.Event) bool { return e.Date < first || e.Date > last })
	if len(happens) > 0 {
		must(b.t, b.admit(happens))
	}
	paid := b.payments(first)

	market := rand.New(rand.NewPCG(17, uint64(quarter)))
	earned := 0.015 + 0.05*market.NormFloat64() + map[int]float64{5: 0.2, 14: -0.2, 25: -0.1}[quarter]
	b.do(fmt.Sprintf("index date=%v amount=%d", last, 100+3*quarter+market.IntN(20)))
	if quarter%4 == 3 {
		b.do("valuation date=" + last.String())
	}
	b.strikeWithReturn("pension", last.String(), earned)
	return paid
}

// takeOver opens new books from nothing but the closing position of others.
func takeOver(t *testing.T, old *books, day events.Date, terms string) *books {
	t.Helper()
	fold := projections.New(day).Fold()
	for i := range old.log {
		must(t, fold.Apply(&old.log[i], nil))
	}
	closing, err := fold.State().Closing()
	must(t, err)
	for _, term := range closing.Terms {
		terms += fmt.Sprintf("\n%s = %s", term.Key, term.Value)
	}
	b := newBooks(t, takenOverPlan+terms)
	must(t, b.admit(closing.Events))
	return b
}

func totalsByPayee(t *testing.T, payments []events.Event) map[events.MemberID]float64 {
	totals := map[events.MemberID]float64{}
	for _, e := range payments {
		totals[e.Member] += float(t, e.Amount.String())
	}
	return totals
}

func TestALedgerThatTakesOverPaysTheSamePensions(t *testing.T) {
	const hurdle, pooled = "method = 'hurdle'\n", "method = 'pooled'\n"
	for design, terms := range map[string]string{
		"plain":      hurdle + "retirement.spouse_pension = '50%'",
		"fixed":      "method = 'fixed'\nretirement = { early = { 55 = 0.5 }, late_per_month = '0.5%', forms = { certain-5 = 0.98 } }",
		"pooled":     pooled + "adjust_on = '03-31'\npaid_from = '07-01'",
		"guaranteed": hurdle + "floor_benefit = '95%'\ngrandfathered = true",
		"limited":    hurdle + "cap = '5%'\nfloor = '-3%'",
		"smoothed":   hurdle + "smoothing_years = 3\nexcess = 'carry'",
		"damped":     hurdle + "damping_years = 3",
		"topped up":  hurdle + "cap = '4%'\ntop_up = true",
		"lagged":     hurdle + "cap = '6%'\nlag_years = 1\nhigh_water = true",
		"stepped":    pooled + "threshold = '2%'\nstep = '1%'\nstep_rounding = 'down'",
		"recognised": pooled + "recognition_years = 5\nassumed_return = '7%'\nthreshold = '0.5%'\nstep = '0.1%'\npaid_from = '07-01'\n" +
			"declared = true\nfirst_year = 'prorated'\nfloor_at_start = true",
	} {
		t.Run(design, func(t *testing.T) {
			t.Parallel()
			opening := "\nstart = 2020-01-01"
			if design == "damped" {
				opening += "\ninitial_index = 100"
			}
			old := newBooks(t, takenOverPlan+terms+opening)
			old.do(takenOverMembers)
			successors := map[int]*books{}
			for quarter := range 39 {
				if quarter >= 15 && quarter <= 17 { // before, at and after a year's end
					successors[quarter] = takeOver(t, old, events.NewDate(2020, time.Month(1+3*quarter), 1)-1, terms)
				}
				want := totalsByPayee(t, old.liveQuarter(quarter, terms))
				if len(want) < 2 {
					t.Fatalf("quarter %d pays only %v", quarter, want)
				}
				for from, successor := range successors {
					got := totalsByPayee(t, successor.liveQuarter(quarter, terms))
					for payee := range want {
						// An opening gives a floor and a pop-up to the cent, and a pension that has both can be two cents out.
						if len(got) != len(want) || math.Abs(got[payee]-want[payee]) > 0.025 {
							t.Errorf("taken over in quarter %d, quarter %d pays %s %.2f, want %.2f\n%v\n%v", from, quarter, payee, got[payee], want[payee], got, want)
							delete(successors, from)
							break
						}
					}
				}
			}
		})
	}
}

func TestAClosingPositionNeedsEverythingSettled(t *testing.T) {
	b := newLives(t, hurdleFund+"declared = true")
	b.do("opening date=2023-01-01 amount=500\nopening date=2023-01-01 member=C units=100 cost=500")
	refused := func(date, want string) {
		t.Helper()
		fold := projections.New(day(t, date)).Fold()
		for i := range b.log {
			must(t, fold.Apply(&b.log[i], nil))
		}
		if _, err := fold.State().Closing(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("closing on %s gives %v, want a refusal with %q", date, err, want)
		}
	}
	b.year(2023, "550")
	refused("2023-06-30", "fund pension has no strike on 2023-06-30")
	refused("2023-12-31", "fund savings has no strike")
	b.do("market_change date=2024-01-31 amount=0\nstrike date=2024-01-31")
	refused("2024-01-31", "is overdue for a declaration")
}
