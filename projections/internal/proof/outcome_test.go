package proof

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// An outcome is where everyone stands at the end of a story, each figure under its name.
type outcome map[string]figure

// A figure has a worth in money, by which a difference in it is judged.
type figure struct {
	text  string
	worth *big.Rat
}

func exactly(number fmt.Stringer) *big.Rat {
	worth, ok := new(big.Rat).SetString(number.String())
	if !ok {
		return new(big.Rat)
	}
	return worth
}

// outcome also holds the books against their invariants, and against a replay.
func (o *office) outcome(n names) (outcome, error) {
	if !o.fold.State().Equal(o.books) {
		return nil, errors.New("a replay gives other books")
	}
	values, valuesErr := o.books.Values("")
	holdings, holdingsErr := o.books.Holdings("", "")
	pensions, pensionsErr := o.books.Pensions("", "")
	paid, paidErr := o.paidPlusOwed()
	found := outcome{}
	put := func(worth *big.Rat, text any, name ...string) {
		for i := 1; i < len(name); i++ {
			name[i] = n.forwards(name[i])
		}
		found[strings.TrimSpace(strings.Join(name, " "))] = figure{fmt.Sprint(text), worth}
	}
	for _, v := range values { // the last one stays; each is judged as 100,000 units
		put(new(big.Rat).Mul(exactly(v.UnitValue), big.NewRat(100_000, 1)), v.UnitValue, "unit value of", string(v.Fund))
	}
	for _, h := range holdings {
		put(exactly(h.Value), h.Units, "holding", string(h.Fund), string(h.Member))
	}
	for _, p := range pensions {
		terms := fmt.Sprintf("%s pension from %v, payee and beneficiary", p.Form, p.Start)
		put(exactly(p.Pension), p.Pension, terms, string(p.Fund), string(p.Member), string(p.Beneficiary), string(p.Deceased))
	}
	accountsErr := o.putAccounts(put)
	for member, sum := range paid {
		put(big.NewRat(sum, 100), money(sum), "paid plus owed", string(member))
	}
	return found, errors.Join(valuesErr, holdingsErr, pensionsErr, paidErr, accountsErr, o.books.Check())
}

// paidPlusOwed leaves out interest on arrears, which pays for the wait.
func (o *office) paidPlusOwed() (map[events.MemberID]int64, error) {
	sums := map[events.MemberID]int64{}
	for _, r := range o.log {
		switch {
		case r.Member == "" || r.Source == events.InterestOnArrears || o.reversed[r.Seq]:
		case r.Type == events.Purchase && strings.HasPrefix(r.Ref, voidRef):
			sums[r.Member] -= cents(r.Amount)
		case o.design.isOrder(&r.Event):
			if r.ToFund == "" && o.design.accumulates(r.Fund) {
				sums[r.Member] -= o.dealt[r.Seq]
			}
		case r.Type == events.Recovery, r.Type == events.WriteOff:
			sums[r.Member] -= cents(r.Amount)
		case slices.Contains([]events.Type{events.BenefitPayment, events.DeathBenefit, events.Refund, events.LumpSum, events.SetOff}, r.Type):
			sums[r.Member] += cents(r.Amount)
		}
	}
	debts, err := o.books.Owed("")
	for _, debt := range debts {
		sums[debt.Member] += cents(debt.Amount)
	}
	return sums, err
}

// A tolerance is some money, and a share of the figure.
type tolerance struct{ money, share *big.Rat }

// rounding allows for each instalment and each deal being rounded to a cent, at unit
// values that may differ in their last place.
var rounding = tolerance{big.NewRat(1, 2), big.NewRat(5, 1_000_000)}

// followsPayments reports whether a fund's unit value depends on the days on which pensions were paid.
func (d *design) followsPayments(id events.FundID) bool {
	return slices.ContainsFunc(d.terms, func(t term) bool {
		return t.section == sectionOf(id) && (slices.Contains([]string{"top_up", "threshold", "declared", "recognition_years", "fees.management.rate"}, t.key) || slices.Contains([]string{"'pooled'", "'smith-mckelvey'", "'carry'", "'balanced'", "'dietz'"}, t.value))
	})
}

// toleranceBetween is the rounding, and more where a unit value follows payments. A payment that was
// sent is a fact, so such a fund keeps what it earned or lost on money that it paid on another day.
// That is taken as at most half of that money in each period.
func toleranceBetween(careful, careless *office) tolerance {
	share := new(big.Rat)
	for _, f := range careful.design.funds {
		if !careful.design.followsPayments(f.id) {
			continue
		}
		strikes, _ := careful.books.Values(f.id)
		least := slices.MinFunc(strikes, func(a, b projections.Value) int { return a.Liability.Cmp(b.Liability) }).Liability
		for period := range careful.periods + quietPeriods {
			mistimed := careless.paidBy(f.id, careful.end(period)) - careful.paidBy(f.id, careful.end(period))
			if careful.design.has(f.id, "top_up") { // a year's pensions get what the whole reserve has gained
				mistimed *= 15
			}
			share.Add(share, big.NewRat(max(mistimed, -mistimed), 2*cents(least)))
		}
	}
	if share.Sign() > 0 && slices.ContainsFunc(careful.design.funds, func(f fundDesign) bool { return careful.design.has(f.id, "step") }) {
		share.Add(share, big.NewRat(2, 100)) // the least difference can tip a change into the next step
	}
	return tolerance{
		money: new(big.Rat).Add(rounding.money, new(big.Rat).Mul(share, big.NewRat(50_000, 1))), // a lump sum less what it was due
		share: new(big.Rat).Add(rounding.share, share),
	}
}

// paidBy returns the benefits that a fund has paid up to a day, less what it has recovered.
func (o *office) paidBy(fund events.FundID, day events.Date) (sum int64) {
	for _, r := range o.log {
		if r.Fund == fund && r.Date <= day && r.Member != "" && r.Type != events.Correction && !o.reversed[r.Seq] {
			sum -= o.design.cashOf(&r.Event)
		}
	}
	return sum
}

// differences names each figure that is further from the right one than a tolerance allows.
func (got outcome) differences(want outcome, within tolerance) error {
	all := maps.Clone(want)
	maps.Copy(all, got)
	var found []error
	for _, name := range slices.Sorted(maps.Keys(all)) {
		is, should := got.orZero(name), want.orZero(name)
		gap := new(big.Rat).Sub(is.worth, should.worth)
		allowed := new(big.Rat).Mul(new(big.Rat).Abs(should.worth), within.share)
		if gap.Abs(gap).Cmp(allowed.Add(allowed, within.money)) > 0 {
			found = append(found, fmt.Errorf("%s is %s, and should be %s", name, is.text, should.text))
		}
	}
	return errors.Join(found...)
}

func (got outcome) orZero(name string) figure {
	if f, known := got[name]; known {
		return f
	}
	return figure{"nothing", new(big.Rat)}
}
