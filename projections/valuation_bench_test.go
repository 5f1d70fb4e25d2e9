package projections_test

import (
	"fmt"
	"testing"

	"github.com/fundledger/fundledger/events"
)

// BenchmarkValuation values 100,000 members, a third each deferred, on a life
// pension and on a joint one, beside merely listing their holdings.
func BenchmarkValuation(b *testing.B) {
	const members = 100_000
	fund := newBooks(b, "name = 'Large'\n[basis]\ntable = 'sult'\n[funds.pension]\nmethod = 'hurdle'\nstart = 2023-01-01\nhurdle = 0.04")
	opening := fund.lines("opening date=2023-01-01 units=100")[0]
	var batch []events.Event
	for i := range members {
		opening.Member = events.MemberID(fmt.Sprint(i))
		opening.Form = []events.Form{events.Deferred, events.Life, "joint-50"}[i%3]
		opening.Beneficiary = ""
		if i%3 == 2 {
			opening.Beneficiary = events.MemberID(fmt.Sprint(i - 1))
		}
		batch = append(batch, opening, events.Event{Type: events.Member, Date: opening.Date, Member: opening.Member, BirthDate: opening.Date - events.Date(9_000+i*769%23_000)})
	}
	must(b, fund.admit(append(batch, fund.lines("strike date=2023-01-01")...)))
	fund.pay("2023-01-01")
	fund.do("strike date=2023-01-02 force=benchmark")
	b.Run("holdings", func(b *testing.B) {
		for b.Loop() {
			_, err := fund.folded.Holdings("", "")
			must(b, err)
		}
	})
	fund.do("valuation date=2023-01-31")
	b.Run("valuation", func(b *testing.B) {
		for b.Loop() {
			if valuations, err := fund.folded.Valuations(""); err != nil || valuations[0].Members != members {
				b.Fatal(valuations, err)
			}
		}
	})
}
