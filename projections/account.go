package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An account is what a fund knows of a member beside the holding. States share
// it, so a change makes a new one.
type account struct {
	pension      *pension    // nil until it starts
	deferredFrom events.Date // past retirement age, when the units were last increased for it
	guarantee    guarantee

	// After a death the holding is only the share that continues. It stays with
	// this account, and reports show it as the survivor's.
	died, widowed events.Date // the member's death, and a joint beneficiary's
	own           events.Units
	continuing    events.Decimal
	heir          member // whose that share is
	deathBenefit  events.Money
	named         []member // whose joint pensions name this member

	paid, paidToSurvivor coverage
	paidOnDeath          events.Money

	journal *deal
}

// A pension is an account in payment.
type pension struct {
	start          events.Date
	form           events.Form
	beneficiary    member
	first, certain instalment // payments are certain from first until just before certain
	survivorShare  events.Decimal
	halted         bool // its start is being reversed
	sizes          *size
}

// A size is what a pension has been since a day, which arrears need to know.
type size struct {
	from      events.Date
	units     events.Units
	guarantee guarantee
	earlier   *size
}

func (s *size) on(day events.Date) *size {
	for s.from > day && s.earlier != nil {
		s = s.earlier
	}
	return s
}

// A guarantee holds the fixed pensions from which a fund's floors are worked out.
type guarantee struct{ accrued, opening events.Money }

func (g guarantee) plus(other guarantee) guarantee {
	return guarantee{g.accrued.Add(other.accrued), g.opening.Add(other.opening)}
}

func (g guarantee) neg() guarantee { return guarantee{g.accrued.Neg(), g.opening.Neg()} }

func (g guarantee) times(ratio precise.Real) guarantee {
	return guarantee{scaled(g.accrued, ratio, events.MaxPlaces), scaled(g.opening, ratio, events.MaxPlaces)}
}

// scaled returns n × ratio rounded down. A result past 10^20 stops there, which
// the next sum of units or money refuses.
func scaled[Kind any](n events.Number[Kind], ratio precise.Real, places int) events.Number[Kind] {
	product, err := precise.Of(n).Mul(ratio).Round(places, events.Down)
	if err != nil {
		return events.Number[Kind](maxUnits)
	}
	return events.Number[Kind](product)
}

// minimum returns the least that a fund pays on a guarantee.
func (t *terms) minimum(g guarantee) (least precise.Real) {
	if t.FloorBenefit.Given() {
		least = precise.Of(g.accrued).Mul(precise.Of(t.FloorBenefit))
	}
	if t.Grandfathered {
		least = precise.Max(least, precise.Of(g.opening))
	}
	return least
}

var blankAccount = new(account)

func (f *fund) account(m member) *account {
	if m == nobody || int(m) >= len(f.accounts) || f.accounts[m] == nil {
		return blankAccount
	}
	return f.accounts[m]
}

// edit returns a copy of an account that has taken the original's place.
func (f *fund) edit(m member) *account {
	if !f.ownsAccounts {
		f.accounts = slices.Clone(f.accounts)
		f.ownsAccounts = true
	}
	edited := *f.account(m)
	f.accounts = append(f.accounts, make([]*account, max(int(m)+1-len(f.accounts), 0))...)
	f.accounts[m] = &edited
	return &edited
}

// ownUnits returns the units that are a member's, or were in life.
func (f *fund) ownUnits(m member) events.Units {
	if a := f.account(m); a.died != 0 {
		return a.own
	}
	return f.holding(m)
}

// moveUnits changes a member's own units, and the holding and pension with them.
func (p *period) moveUnits(m member, change events.Units) error {
	if p.person(m).died != 0 {
		p.watched.add(m)
	}
	if p.account(m).died != 0 {
		a := p.edit(m)
		a.own = a.own.Add(change)
		change = scaled(a.own, precise.Of(a.continuing), p.terms.UnitPlaces).Sub(p.holding(m))
	}
	err := p.moveHolding(m, change)
	p.resize(m)
	return err
}

func (p *period) moveGuarantee(m member, change guarantee) {
	if change.accrued.Sign() != 0 || change.opening.Sign() != 0 {
		a := p.edit(m)
		a.guarantee = a.guarantee.plus(change)
		p.resize(m)
	}
}

func (p *period) resize(m member) {
	if p.account(m).pension == nil {
		return
	}
	a := p.edit(m)
	resized := *a.pension
	resized.sizes = &size{p.now(), p.ownUnits(m), a.guarantee, resized.sizes}
	if earlier := resized.sizes.earlier; earlier != nil && earlier.from == p.now() {
		resized.sizes.earlier = earlier.earlier
	}
	a.pension = &resized
}
