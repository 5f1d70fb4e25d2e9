package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Source is a reason why a valuation differs from the liability that was expected.
type Source string

// The sources of gain or loss.
const (
	Openings    Source = "openings"    // opening costs, against the basis
	Accruals    Source = "accruals"    // costs that were given, against the basis
	Adjustments Source = "adjustments" // units added or taken at no cost
	Payments    Source = "payments"    // benefits paid, against the reserve that they released
	Conversions Source = "conversions" // lump sums, and fixed pensions priced at a market rate
	Deaths      Source = "deaths"      // reserves released, less what continues or is paid
	Forfeitures Source = "forfeitures" // reserves of unvested pensions released, less those restored
	Survival    Source = "survival"    // the balance: the deaths that were expected
	Data        Source = "data"        // corrected birth dates and sexes
	Guarantees  Source = "guarantees"  // the change in what floors add to the reserve
	NewBasis    Source = "basis"       // an amended basis
	Stated      Source = "stated"      // the whole difference, when the actuary gave the figure
)

// Sources lists the sources in the order of reports.
var Sources = [...]Source{Openings, Accruals, Adjustments, Payments, Conversions, Deaths, Forfeitures, Survival, Data, Guarantees, NewBasis, Stated}

// Gains hold a figure for each of the sources.
type Gains [len(Sources)]precise.Real

// Add adds to one source's figure.
func (g *Gains) Add(source Source, gain precise.Real) {
	at := slices.Index(Sources[:], source)
	g[at] = g[at].Add(gain)
}

// An experience is what has happened since the last valuation that explains part
// of the next one's gain. Like the liability, it grows at the hurdle rate and
// moves with the unit value.
type experience struct {
	pending Gains // the next valuation finds these
	booked  Gains // these moved the liability when they happened

	// The members as last valued.
	valued   membership.View
	valuedOn events.Date
}

func (p *Period) gain(source Source, gain precise.Real) {
	if gain.Sign() != 0 {
		p.experience.pending.Add(source, gain)
	}
}

func (p *Period) scaleExperience(by precise.Real) {
	for i, gain := range p.experience.pending {
		if gain.Sign() != 0 {
			p.experience.pending[i] = gain.Mul(by)
		}
	}
}

// analyse splits the difference that a valuation makes, and starts afresh.
func (p *Period) analyse(found *MemberValuation, difference precise.Real) *Gains {
	split := p.experience.booked
	next := experience{}
	if p.Terms.Basis != nil {
		next.valued = p.Members.Frozen()
		next.valuedOn = p.Today.Date
	}
	if found == nil {
		split.Add(Stated, difference.Neg())
		p.experience = next
		return &split
	}
	guarantees := found.guarantees(p.ExactValue)
	p.gain(Guarantees, guarantees.Neg())
	p.gain(Data, p.gainOnData())
	balance := difference.Neg()
	for i, gain := range p.experience.pending {
		split[i] = split[i].Add(gain)
		balance = balance.Sub(gain)
	}
	split.Add(Survival, balance)
	p.experience = next
	p.gain(Guarantees, guarantees)
	return &split
}

// gainOnData values again, as they were last known, the members whose facts have changed.
func (p *Period) gainOnData() (gain precise.Real) {
	then := Period{Fund: p.Fund, Members: membership.View{IDs: p.Members.IDs, People: p.experience.valued.People}, Today: Today{Date: p.experience.valuedOn}}
	changed := func(m membership.Index) bool {
		was := then.Members.DetailsOn(m, then.Today.Date)
		is := p.Members.DetailsOn(m, p.Today.Date)
		return was.Birth != 0 && (was.Birth != is.Birth || was.Sex != is.Sex)
	}
	for m := range membership.Index(len(p.Holdings)) {
		a := p.Account(m)
		if p.Holding(m).Sign() == 0 || !changed(m) && (a.Pension == nil || !changed(a.Pension.Beneficiary)) {
			continue
		}
		was, err := then.Factor(m, a, p.Now(), p.Terms.Basis)
		if is, _ := p.Factor(m, a, p.Now(), p.Terms.Basis); err == nil {
			gain = gain.Add(was.Sub(is).Mul(precise.Of(p.OwnUnits(m))).Mul(p.ExactValue))
		}
	}
	return gain
}

// Of returns one source's figure.
func (g *Gains) Of(source Source) precise.Real { return g[slices.Index(Sources[:], source)] }
