package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An Account is what a fund knows of a member beside the holding. States share
// it, so a change makes a new one.
type Account struct {
	Pension      *Pension    // nil until it starts
	deferredFrom events.Date // past retirement age, when the units were last increased for it
	Guarantee    Guarantee

	// After a death the holding is only the share that continues. It stays with
	// this account, and reports show it as the survivor's.
	Died, Widowed events.Date // the member's death, and a joint beneficiary's
	own           events.Units
	Continuing    events.Decimal
	Heir          membership.Index // whose that share is
	DeathBenefit  events.Money
	named         []membership.Index // whose joint pensions name this member

	SoldAtDeath events.Units // of an accumulation fund, for the death benefit

	Claims []Claim // by payee
	// Shortpaid is what withdrawals and lump sums should have paid, less what they did.
	// ShortpaidByHand is the same for pensions that the ledger does not run.
	Shortpaid, ShortpaidByHand events.Money
	RefundDue, Refunded        events.Money // for purchases that had no effect
	Transferred                events.Money // from other funds, less to them

	Rights  *Rights
	sources []SourceState // only on the way from a correction to the fund

	// Only rules 1 add to these.
	Paid, PaidToSurvivor paydays.PaidCounts
	PaidOnDeath          events.Money
	PaidAtStrike         events.Money // of the death benefit, by the strike that sold the units

	Deals *Deal
}

// A Pension is an account in payment.
type Pension struct {
	Start          events.Date
	Form           events.Form
	Beneficiary    membership.Index
	First, certain paydays.Instalment // payments are certain from first until just before certain
	survivorShare  events.Decimal
	halted         bool // its start is being reversed

	popUp       events.Decimal     // what it is multiplied by if the beneficiary dies first
	refundUntil paydays.Instalment // up to which the reserve counts a refund as certain payments
	began       events.Date        // if that is not its start
	broughtIn   bool
	onDeath     bool // it is a spouse's, after a death before retirement

	amounts *PensionAmount
}

// A PensionAmount is what a pension has been since a day, which arrears need to know.
type PensionAmount struct {
	from      events.Date
	Units     events.Units
	Guarantee Guarantee
	earlier   *PensionAmount
}

func (s *PensionAmount) on(day events.Date) *PensionAmount {
	for s.from > day && s.earlier != nil {
		s = s.earlier
	}
	return s
}

// A Guarantee holds the fixed amounts from which a member's floors are worked out. They go
// with the units, so a sale gives up its share of each.
type Guarantee struct {
	accrued, Opening events.Money
	first, highest   events.Money // of the pension
	refund           events.Money // the price, of which the last death pays back what is left
}

// with combines each amount with the same one of another guarantee.
func (g Guarantee) with(other Guarantee, combine func(a, b events.Money) events.Money) Guarantee {
	return Guarantee{
		accrued: combine(g.accrued, other.accrued),
		Opening: combine(g.Opening, other.Opening),
		first:   combine(g.first, other.first),
		highest: combine(g.highest, other.highest),
		refund:  combine(g.refund, other.refund),
	}
}

func (g Guarantee) plus(other Guarantee) Guarantee { return g.with(other, events.Money.Add) }

func (g Guarantee) neg() Guarantee { return Guarantee{}.with(g, events.Money.Sub) }

func (g Guarantee) isNothing() bool {
	return g.accrued.Sign() == 0 && g.Opening.Sign() == 0 && g.first.Sign() == 0 && g.highest.Sign() == 0 && g.refund.Sign() == 0
}

// Times returns a share or a multiple of the guarantee.
func (g Guarantee) Times(ratio precise.Real) Guarantee {
	return g.with(g, func(amount, _ events.Money) events.Money {
		if amount.Sign() == 0 {
			return amount
		}
		return Scaled(amount, ratio, events.MaxPlaces)
	})
}

// Scaled returns n × ratio rounded down. A result past 10^20 stops there, which
// the next sum of units or money refuses.
func Scaled[Kind any](n events.Number[Kind], ratio precise.Real, places int) events.Number[Kind] {
	product, err := precise.Of(n).Mul(ratio).Round(places, events.Down)
	if err != nil {
		return events.Number[Kind](MaxUnits)
	}
	return events.Number[Kind](product)
}

// Minimum returns the least that a fund pays on a guarantee.
func (t *Terms) Minimum(g Guarantee) (least precise.Real) {
	if t.FloorBenefit.Given() {
		least = precise.Of(g.accrued).Mul(precise.Of(t.FloorBenefit))
	}
	if t.Grandfathered {
		least = precise.Max(least, precise.Of(g.Opening))
	}
	return least
}

// BlankAccount stands for every account that has nothing in it. It is never changed.
var BlankAccount = new(Account)

// Account returns a member's account, to be read only.
func (f *Fund) Account(m membership.Index) *Account {
	if m == membership.None || int(m) >= len(f.Accounts) || f.Accounts[m] == nil {
		return BlankAccount
	}
	return f.Accounts[m]
}

// edit returns a copy of an account that has taken the original's place.
func (f *Fund) edit(m membership.Index) *Account {
	if !f.ownsAccounts {
		f.Accounts = slices.Clone(f.Accounts)
		f.ownsAccounts = true
	}
	edited := *f.Account(m)
	f.Accounts = append(f.Accounts, make([]*Account, max(int(m)+1-len(f.Accounts), 0))...)
	f.Accounts[m] = &edited
	f.unshared.add(m)
	return &edited
}

// editInPlace is [Fund.edit] for the events that come every month, where a copy would cost more
// than the work. It copies only an account that another state shares, so the caller must not be
// holding the account as it was.
func (f *Fund) editInPlace(m membership.Index) *Account {
	if f.unshared.has(m) {
		return f.Accounts[m]
	}
	return f.edit(m)
}

// EditAccount changes a member's account, in a fund that no other state shares.
func (f *Fund) EditAccount(m membership.Index, change func(*Account)) { change(f.edit(m)) }

// OwnUnits returns the units that are a member's, or were in life.
func (f *Fund) OwnUnits(m membership.Index) events.Units {
	if a := f.Account(m); a.Died != 0 {
		return a.own
	}
	return f.Holding(m)
}

// MoveUnits changes a member's own units, and the holding, its sources and the pension with them.
func (p *Period) MoveUnits(m membership.Index, change events.Units) error {
	if p.BySource() {
		return p.moveParts(m, p.spread(m, change)...)
	}
	return p.moveOwnUnits(m, change)
}

func (p *Period) moveOwnUnits(m membership.Index, change events.Units) error {
	if p.Members.Person(m).Died != 0 {
		p.DeathsToSettle.Add(m)
	}
	if p.Account(m).Died != 0 {
		a := p.edit(m)
		a.own = a.own.Add(change)
		change = Scaled(a.own, precise.Of(a.Continuing), p.Terms.UnitPlaces).Sub(p.Holding(m))
	}
	err := p.MoveHolding(m, change)
	if p.Account(m).Pension != nil {
		p.recordPensionAmount(m, p.edit(m))
	}
	return err
}

// MoveGuarantee changes a member's guarantee, and the pension with it.
func (p *Period) MoveGuarantee(m membership.Index, change Guarantee) {
	if !change.isNothing() {
		p.addGuarantee(m, p.edit(m), change)
	}
}

// addGuarantee changes a member's account, which is being edited.
func (p *Period) addGuarantee(m membership.Index, a *Account, change Guarantee) {
	a.Guarantee = a.Guarantee.plus(change)
	if a.Pension != nil {
		p.recordPensionAmount(m, a)
	}
}

// recordPensionAmount notes what a pension is from now on, in an account that is being edited.
func (p *Period) recordPensionAmount(m membership.Index, a *Account) {
	resized := *a.Pension
	latest := resized.amounts
	switch {
	case latest.from > p.Now() && !p.underRules1(): // a transfer deals as of its departure
		resized.amounts = latest.plus(p.Now(), p.OwnUnits(m).Sub(latest.Units))
		resized.amounts.Guarantee = a.Guarantee
	case latest.from == p.Now():
		resized.amounts = &PensionAmount{from: p.Now(), Units: p.OwnUnits(m), Guarantee: a.Guarantee, earlier: latest.earlier}
	default:
		resized.amounts = &PensionAmount{from: p.Now(), Units: p.OwnUnits(m), Guarantee: a.Guarantee, earlier: latest}
	}
	a.Pension = &resized
	counted := func(c Claim) bool { return c.countedTo > p.Terms.PayDays.Next(p.Now()) }
	if slices.ContainsFunc(a.Claims, counted) {
		p.recountDue(m)
	}
}

// plus returns the amounts with units added from a day on.
func (s *PensionAmount) plus(from events.Date, units events.Units) *PensionAmount {
	more := *s
	more.Units = s.Units.Add(units)
	switch {
	case s.from < from:
		more.from = from
		more.earlier = s
	case s.from > from && s.earlier != nil:
		more.earlier = s.earlier.plus(from, units)
	}
	return &more
}

// Holder returns whose an account's holding is: the member's, or a survivor's.
func (p *Period) Holder(m membership.Index) membership.Index {
	if p.Account(m).Died == 0 {
		return m
	}
	return p.Account(m).Heir
}
