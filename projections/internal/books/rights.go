package books

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// Rights are what vesting and court orders have made of an account. Corrections store them as
// they are, so each figure is kept without trailing zeros. States share them, so a change makes new ones.
type Rights struct {
	Vesting     []SourceVesting `json:"vesting,omitzero"` // in order of source
	Forfeitures []Forfeiture    `json:"forfeitures,omitzero"`

	// VestingUsed is the last day on which the vested share decided anything.
	VestingUsed events.Date `json:"vesting_used,omitzero"`
	// PaidOut is when a leaver was paid all that was vested in this fund. New money clears it.
	PaidOut events.Date `json:"paid_out,omitzero"`
	// AfterTax is the money that bought a pension and has been taxed already.
	AfterTax events.Money `json:"after_tax,omitzero"`

	Awards []Award     `json:"awards,omitzero"`
	Payees []Alternate `json:"payees,omitzero"` // in order of id
}

// A SourceVesting is the vesting basis of one source, or with no name of a pension.
type SourceVesting struct {
	Source string `json:"source,omitzero"`
	VestingBasis
}

// An Alternate is someone with whom a split has divided an account.
type Alternate struct {
	ID     events.MemberID  `json:"id"`
	Member membership.Index `json:"-"`
	// Owed is an award that this fund lacked the units to pay, or if negative what it has paid in another's place.
	Owed   events.Money    `json:"owed,omitzero"`
	Split  events.Seq      `json:"split,omitzero"` // of that award
	Shared []SharedPayment `json:"shared,omitzero"`
}

var noRights = new(Rights)

// OrNone returns the rights, or empty ones for nil. They are to be read only.
func (r *Rights) OrNone() *Rights { return cmp.Or(r, noRights) }

// editRights changes a copy of an account's rights, which takes their place.
func (f *Fund) editRights(m membership.Index, change func(*Rights)) {
	a := f.edit(m)
	r := *a.Rights.OrNone()
	r.Vesting = slices.Clone(r.Vesting)
	r.Forfeitures = slices.Clone(r.Forfeitures)
	r.Awards = slices.Clone(r.Awards)
	r.Payees = slices.Clone(r.Payees)
	change(&r)
	r.Vesting = nilIfEmpty(r.Vesting)
	r.Awards = nilIfEmpty(r.Awards)
	a.Rights = &r
	if reflect.ValueOf(r).IsZero() {
		a.Rights = nil
	}
}

func nilIfEmpty[T any](items []T) []T {
	if len(items) == 0 {
		return nil
	}
	return items
}

func (r *Rights) basisOf(source string) VestingBasis {
	for _, v := range r.OrNone().Vesting {
		if v.Source == source {
			return v.VestingBasis
		}
	}
	return VestingBasis{}
}

func (r *Rights) addBasis(source string, change VestingBasis) {
	at, found := slices.BinarySearchFunc(r.Vesting, source, func(v SourceVesting, source string) int { return cmp.Compare(v.Source, source) })
	if !found {
		r.Vesting = slices.Insert(r.Vesting, at, SourceVesting{Source: source})
	}
	r.Vesting[at].VestingBasis = r.Vesting[at].plus(change)
	if r.Vesting[at].isNothing() {
		r.Vesting = slices.Delete(r.Vesting, at, at+1)
	}
}

// editAlternate changes what an account has to do with another person, and ties the two for corrections.
func (p *Period) editAlternate(m, other membership.Index, change func(*Alternate)) {
	id := p.Members.ID(other)
	p.editRights(m, func(r *Rights) {
		at, found := slices.BinarySearchFunc(r.Payees, id, func(a Alternate, id events.MemberID) int { return cmp.Compare(a.ID, id) })
		if !found {
			r.Payees = slices.Insert(r.Payees, at, Alternate{ID: id, Member: other})
		}
		change(&r.Payees[at])
	})
}

// A SourceState is a member's units of one source, as a correction stores them.
type SourceState struct {
	Source string       `json:"source,omitzero"`
	Units  events.Units `json:"units,omitzero"`
	PaidIn events.Money `json:"paid_in,omitzero"`
}

// sourceStates lists a member's named sources. The rest of the holding is undivided.
func (f *Fund) sourceStates(m membership.Index) (states []SourceState) {
	if !f.BySource() {
		return nil
	}
	for i := range f.Sources {
		b := f.balanceOf(m, SourceIndex(i))
		state := SourceState{f.Sources[i].Name, Plain(b.units), Plain(b.paidIn)}
		if SourceIndex(i) == Undivided {
			state.Units = events.Units{}
		}
		if state.Units.Given() || state.PaidIn.Given() {
			states = append(states, state)
		}
	}
	return states
}

// setSources divides a member's holding as a correction says.
func (f *Fund) setSources(m membership.Index, states []SourceState) {
	if !f.BySource() {
		return
	}
	for i := range f.Sources {
		b := f.balanceOf(m, SourceIndex(i))
		f.moveBalance(m, SourceIndex(i), b.units.Neg(), b.paidIn.Neg())
	}
	rest := f.Holding(m)
	for _, state := range states {
		f.moveBalance(m, f.sourceNamed(state.Source), state.Units, state.PaidIn)
		rest = rest.Sub(state.Units)
	}
	f.moveBalance(m, Undivided, rest, events.Money{})
}

// rightsFrom returns stored rights with each person's number.
func (s *State) rightsFrom(stored *Rights) *Rights {
	for i := range stored.OrNone().Payees {
		stored.Payees[i].Member = s.Members.IndexOf(stored.Payees[i].ID)
	}
	return stored
}

// followRights asks for whatever a corrected account may need at the next strike.
func (p *Period) followRights(m membership.Index) {
	rights := p.Account(m).Rights.OrNone()
	p.hasAwards = p.hasAwards || rights.Awards != nil
	if slices.ContainsFunc(rights.Payees, func(payee Alternate) bool { return payee.Owed.Given() }) {
		p.reviewOn(m, p.Today.Date)
	}
	p.reviewIfLeaver(m, p.Today.Date)
}
