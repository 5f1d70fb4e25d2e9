package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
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
	Survival    Source = "survival"    // the balance: the deaths that were expected
	Data        Source = "data"        // corrected birth dates and sexes
	Guarantees  Source = "guarantees"  // the change in what floors add to the reserve
	NewBasis    Source = "basis"       // an amended basis
	Stated      Source = "stated"      // the whole difference, when the actuary gave the figure
)

var sources = [...]Source{Openings, Accruals, Adjustments, Payments, Conversions, Deaths, Survival, Data, Guarantees, NewBasis, Stated}

// gains hold a figure for each of the sources.
type gains [len(sources)]precise.Real

func (g *gains) add(source Source, gain precise.Real) {
	at := slices.Index(sources[:], source)
	g[at] = g[at].Add(gain)
}

// An experience is what has happened since the last valuation that explains part
// of the next one's gain. Like the liability, it grows at the hurdle rate and
// moves with the unit value.
type experience struct {
	pending gains // the next valuation finds these
	booked  gains // these moved the liability when they happened

	// The members as last valued.
	valued   census
	valuedOn events.Date
}

func (p *period) gain(source Source, gain precise.Real) {
	if gain.Sign() != 0 {
		p.experience.pending.add(source, gain)
	}
}

func (p *period) scaleExperience(by precise.Real) {
	for i, gain := range p.experience.pending {
		if gain.Sign() != 0 {
			p.experience.pending[i] = gain.Mul(by)
		}
	}
}

// analyse splits the difference that a valuation makes, and starts afresh.
func (p *period) analyse(found *appraisal, difference precise.Real) *gains {
	split := p.experience.booked
	next := experience{}
	if p.terms.basis != nil {
		next.valued = p.snapshot()
		next.valuedOn = p.today.date
	}
	if found == nil {
		split.add(Stated, difference.Neg())
		p.experience = next
		return &split
	}
	guarantees := found.guarantees(p.exactValue)
	p.gain(Guarantees, guarantees.Neg())
	p.gain(Data, p.gainOnData())
	balance := difference.Neg()
	for i, gain := range p.experience.pending {
		split[i] = split[i].Add(gain)
		balance = balance.Sub(gain)
	}
	split.add(Survival, balance)
	p.experience = next
	p.gain(Guarantees, guarantees)
	return &split
}

// gainOnData values again, as they were last known, the members whose facts have changed.
func (p *period) gainOnData() (gain precise.Real) {
	then := period{fund: p.fund, census: census{p.ids, p.experience.valued.people}, today: today{date: p.experience.valuedOn}}
	changed := func(m member) bool {
		was := then.detailsOn(m, then.today.date)
		is := p.detailsOn(m, p.today.date)
		return was.birth != 0 && (was.birth != is.birth || was.sex != is.sex)
	}
	for m := range member(len(p.holdings)) {
		a := p.account(m)
		if p.holding(m).Sign() == 0 || !changed(m) && (a.pension == nil || !changed(a.pension.beneficiary)) {
			continue
		}
		was, err := then.factor(m, a, p.now(), p.terms.basis)
		if is, _ := p.factor(m, a, p.now(), p.terms.basis); err == nil {
			gain = gain.Add(was.Sub(is).Mul(precise.Of(p.ownUnits(m))).Mul(p.exactValue))
		}
	}
	return gain
}

// A Valuation is the liability that one valuation set, and why it differs from
// what was expected. In a pooled fund the gain is the members', and otherwise the
// sponsor's. A loss is negative.
type Valuation struct {
	Date      events.Date   `json:"date"`
	Fund      events.FundID `json:"fund"`
	Seq       events.Seq    `json:"seq"`
	Members   int           `json:"members,omitzero"` // that the ledger valued
	Liability events.Money  `json:"liability,omitzero"`
	Gain      events.Money  `json:"gain"`
	Gains     []Gain        `json:"gains"` // which add up to Gain
}

// A Gain is one source's part of a valuation's gain.
type Gain struct {
	Source Source       `json:"source"`
	Gain   events.Money `json:"gain"`
}

// Valuations returns a fund's valuations, or with "" every fund's, by date then fund.
func (s *State) Valuations(fund events.FundID) ([]Valuation, error) {
	funds, err := s.chosen(fund)
	var all []Valuation
	for _, f := range funds {
		books, err := s.view(f)
		if err != nil {
			return nil, err
		}
		for _, v := range books.valuations.items {
			if !v.reversed && (s.asOf == 0 || v.date <= s.asOf) {
				all = append(all, v.report(f.terms))
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Valuation) int { return cmp.Compare(a.Date, b.Date) })
	return all, err
}

func (v *valuation) report(t *terms) Valuation {
	row := Valuation{Date: v.date, Fund: t.ID, Seq: v.seq, Members: v.members, Liability: t.money(v.liability)}
	split := v.gains
	if split == nil {
		split = new(gains)
		split.add(Stated, v.difference.Neg())
	}
	var total precise.Real
	row.Gain = t.money(total)
	row.Gains = []Gain{}
	for i, gain := range split { // rounding the running total makes the parts add up
		total = total.Add(gain)
		if part := t.money(total).Sub(row.Gain); part.Sign() != 0 {
			row.Gain = t.money(total)
			row.Gains = append(row.Gains, Gain{sources[i], part})
		}
	}
	return row
}

// money rounds a figure for a report, or gives none if it is past 10^20.
func (t *terms) money(figure precise.Real) events.Money {
	rounded, _ := figure.Round(t.moneyPlaces, events.HalfUp)
	return events.Money(rounded)
}
