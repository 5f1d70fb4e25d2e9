package proof

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

// A knownFault is a story that the rules of the first release get wrong.
type knownFault struct {
	name  string
	lines string // see [scripted]
	wrong string // a figure that comes out wrong
}

var knownFaults = []knownFault{
	{"a late accrual skips the factor of a retirement", `
		opening date=2023-01-01 fund=fb member=Mb units=500 cost=60000 form=deferred
		late accrual date=2023-01-15 fund=fb member=Mb amount=100
		retire date=2023-02-01 fund=fb member=Mb form=joint-100`, "paid plus owed Mb"},
	{"a late opening never pays its arrears", `
		late opening date=2023-01-01 fund=fb member=Mb units=500 cost=60000 form=life`, "paid plus owed Mb"},
	{"a late retirement from savings loses its arrears", `
		opening date=2023-01-01 fund=fa member=Mb units=60000
		late retire date=2023-01-20 fund=fa to_fund=fb member=Mb form=life`, "paid plus owed Mb"},
	{"a death benefit counts accruals after the death", `
		opening date=2023-01-01 fund=fb member=Mb units=500 cost=60000 form=deferred
		late death date=2023-01-15 member=Mb
		void accrual date=2023-02-15 fund=fb member=Mb amount=100`, "paid plus owed Mc"},
	{"a late exchange is not made whole", `
		opening date=2023-01-01 fund=fa member=Mb units=60000
		late exchange date=2023-01-15 fund=fa to_fund=fb member=Mb share=1`, "holding fb Mb"},
	{"a corrected birth date leaves the pension as it was", `
		opening date=2023-01-01 fund=fb member=Mb units=500 cost=60000 form=deferred
		member date=2023-01-02 member=Mb birth_date=1960-01-01
		instead member date=2023-01-02 member=Mb birth_date=1966-01-01
		retire date=2023-02-01 fund=fb member=Mb form=life`, "paid plus owed Mb"},
}

func (k knownFault) story() *story {
	return scripted("mortality=standard", "death_benefit_payments=60", k.lines)
}

// scripted makes a story in flat markets, with a savings fund fa and a fixed fund fb.
// It takes further terms for the plan, and for that fixed fund.
//
// Each line is a true event, or after "instead" one that was told in place of the line before.
// One that begins with "late" is posted in the fourth month, when the mistakes are put right.
// One that begins with "void" is posted, and turns out to have been impossible.
func scripted(planTerms, fixedFundTerms, lines string) *story {
	a := &author{payDays: 12, story: story{months: 1, periods: 4}}
	a.design.funds = []fundDesign{{id: "fa", method: events.Accumulation}, {id: "fb", method: events.Fixed}}
	a.design.set("", "name='Faults'; "+planTerms)
	a.design.set("funds.fb", "method='fixed'; start=2023-01-01; hurdle='5%'; "+fixedFundTerms)
	a.design.set("funds.fa", "method='accumulation'; start=2023-01-01")
	for period := range a.periods + quietPeriods {
		a.prices = append(a.prices, price{period: period, fund: "fa"}, price{period: period, fund: "fb"})
	}
	a.openFunds()
	a.add(0, event("member date=2023-01-01 member=Mc birth_date=1963-01-01"))
	a.add(0, event("member date=2023-01-01 member=Mb birth_date=1960-01-01 beneficiary=Mc"))
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		how, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		last := &a.facts[len(a.facts)-1]
		switch how {
		case "instead":
			last.told = event("%s ref=told", rest)
			last.cashMoved = true
			last.putRight = 3
		case "void": // it is never reversed
			e := event("%s ref=%s", rest, voidRef)
			a.facts = append(a.facts, fact{period: a.periodOf(e.Date), told: e, putRight: never})
		case "late":
			e := event("%s", rest)
			a.add(a.periodOf(e.Date), e)
			a.facts[len(a.facts)-1].putRight = 3
		default:
			e := event("%s %s", how, rest)
			a.add(a.periodOf(e.Date), e)
		}
	}
	return &a.story
}

// The rules of the first release are kept, so that its logs replay. That lets the property be seen to fail.
func TestThePropertyCatchesTheFirstReleasesFaults(t *testing.T) {
	t.Parallel()
	for _, fault := range knownFaults {
		t.Run(fault.name, func(t *testing.T) {
			if _, err := try(fault.story(), names{}, false); err != nil {
				t.Errorf("under the present rules: %v", err)
			}
			_, err := try(fault.story(), names{}, true)
			if !strings.Contains(fmt.Sprint(err), fault.wrong+" is ") {
				t.Errorf("under the old rules, %s should come out wrong; got %v", fault.wrong, err)
			}
		})
	}
}
