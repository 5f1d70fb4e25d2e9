package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// The plain formula is of a whole source, which may be invested in several funds. Where a fund has
// fallen since a payout, its term of the formula is negative, and the other funds must bear that.

// LinkAccounts lets each fund see a member's savings in the others.
func (s *State) LinkAccounts() {
	for _, f := range s.Funds {
		f.peers = s.Funds
	}
}

// overdrawnElsewhere returns the money by which other funds lower this one's vested value of a source.
// The funds bear it in order of id, so that a payout from one does not change what is vested in the next.
func (p *Period) overdrawnElsewhere(m membership.Index, source SourceIndex, share events.Decimal) (overdrawn precise.Real) {
	for _, f := range p.peers {
		if f.Terms.ID == p.Terms.ID || !f.BySource() || int(source) >= len(f.Sources) {
			continue
		}
		if term := f.plainTerm(m, source, share); term.Sign() < 0 || f.Terms.ID < p.Terms.ID {
			overdrawn = overdrawn.Sub(term)
		}
	}
	return precise.Max(overdrawn, precise.Real{})
}

// plainTerm returns P × (AB + D) − D for a member's units of a source in one fund, at its unit value in force.
func (f *Fund) plainTerm(m membership.Index, source SourceIndex, share events.Decimal) precise.Real {
	basis := f.Account(m).Rights.basisOf(f.SourceName(source))
	units := f.UnitsOfSource(m, source)
	balance := precise.Of(units.Sub(Lesser(basis.Outright, units))).Mul(precise.Of(f.Value))
	drawn := precise.Of(basis.Drawn)
	return precise.Of(share).Mul(balance.Add(drawn)).Sub(drawn)
}
