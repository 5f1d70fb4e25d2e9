package payroll

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// taxFacts are what a person's other events say about how their payments are taxed.
type taxFacts struct {
	hasBenefitDue bool        // so a disbursement from a benefit fund pays a pension
	isAlternate   bool        // a split has given them part of another's account
	mayHaveCost   bool        // after-tax money may have bought a pension
	firstRoth     []rothMoney // the earliest, and any earlier ones that were posted after it
}

type rothMoney struct {
	seq  events.Seq
	year int
}

func (f *follower) noteTaxFacts(r *events.Record) {
	switch {
	case r.Type == events.BenefitDue:
		f.account(r.Member).hasBenefitDue = true
	case r.Type == events.SplitOrder:
		to := f.account(r.ToMember)
		to.isAlternate = true
		to.mayHaveCost = true
	case r.Item == events.PaidIn:
		f.account(r.Member).mayHaveCost = true
	case r.Source != "" && r.Member != "" && !r.Type.Has(events.PaysOut):
		f.noteSource(r)
	}
}

func (f *follower) noteSource(r *events.Record) {
	source := f.books.Plan.Accounts.Source(r.Source)
	if source == nil || source.Tax == events.PreTax {
		return
	}
	a := f.account(r.Member)
	a.mayHaveCost = true
	if year, first := r.Date.Time().Year(), f.firstRothYear(a); source.Tax == events.Roth && (first == 0 || year < first) {
		a.firstRoth = append(a.firstRoth, rothMoney{r.Seq, year})
	}
}

// firstRothYear returns the year of the earliest Roth money that stands, or 0.
func (reg *Register) firstRothYear(a *account) int {
	if a == nil {
		return 0
	}
	for _, money := range slices.Backward(a.firstRoth) {
		if !reg.reversed.has(money.seq) {
			return money.year
		}
	}
	return 0
}

// MayHaveAfterTaxPension reports whether after-tax money could have bought a member's pension.
func (reg *Register) MayHaveAfterTaxPension(s *books.State, id events.MemberID) bool {
	if a := reg.accounts[id]; a != nil && a.mayHaveCost {
		return true
	}
	m := indexOf(s, id)
	hasCost := func(f *books.Fund) bool { return f.Account(m).Rights.OrNone().AfterTax.Sign() != 0 }
	return m != membership.None && slices.ContainsFunc(s.Funds, hasCost)
}

// Sources say how much of a payment from savings has been taxed already.
type Sources struct {
	books.TaxParts
	FirstRothYear int // in which the ledger first had Roth money of the member
}

// sourcesOf takes them from the sale that made the money. A death's may be shared among several heirs.
func (p *payee) sourcesOf(e *posted, holder membership.Index, amount events.Money) Sources {
	if holder == membership.None {
		return Sources{}
	}
	f := p.books.Fund(e.fund)
	sale := e.seq
	if e.kind == events.DeathBenefit {
		sale = p.books.Members.Person(holder).Death
	}
	deal := f.Account(holder).Deals.Find(sale)
	if deal == nil || deal.Tax == nil || deal.Amount.Sign() <= 0 {
		return Sources{}
	}
	share := precise.Min(precise.Of(amount).Quo(precise.Of(deal.Amount)), precise.One)
	part := func(of events.Money) events.Money { return books.Scaled(of, share, f.Terms.MoneyPlaces) }
	return Sources{
		TaxParts:      books.TaxParts{AfterTax: part(deal.Tax.AfterTax), Roth: part(deal.Tax.Roth), RothPaidIn: part(deal.Tax.RothPaidIn)},
		FirstRothYear: p.register.firstRothYear(p.register.accounts[p.books.Members.ID(holder)]),
	}
}
