package truehistory

import (
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Difference is how a member's account in the true history differs from the real one, as at
// the fund's last strike.
type Difference struct {
	Member       membership.Index
	Actual, True *books.AccountState
	// Cancels and Adds bring the open entries that the ledger worked out into line.
	Cancels, Adds []books.OpenEvent
}

// Units returns the units that the member lacks, or if negative has too many.
func (d *Difference) Units() events.Units { return d.True.Units.Sub(d.Actual.Units) }

// Exists reports whether anything differs.
func (d *Difference) Exists() bool {
	return !d.Actual.Equal(d.True) || d.Cancels != nil || d.Adds != nil
}

// Correction returns the event that removes the difference. It says nothing yet of money.
func (d *Difference) Correction(actual *books.Period) books.Correction {
	c := books.Correction{
		Event: events.Event{Type: events.Correction, Date: actual.Closed + 1, Fund: actual.Terms.ID, Member: actual.Members.ID(d.Member)},
		Sets:  books.Sets{Cancels: d.Cancels, Adds: d.Adds},
	}
	if !d.Actual.Equal(d.True) {
		c.Sets.Account = d.True
	}
	if d.Units().Sign() != 0 {
		c.Units = d.Units().Show(actual.Terms.UnitPlaces)
	}
	return c
}

// Differences compares some members' accounts in one fund, once the run has made every strike.
// It returns a Difference for each, whether or not it exists.
func (r *Run) Differences(fund int, members []membership.Index) ([]Difference, error) {
	actual := r.actual.Periods[fund]
	f := r.Books.Funds[fund].Fork()
	f.TakeTerms(actual.Terms)
	truth, err := f.AfterCorrections(r.Books.Members.View)
	if err != nil {
		return nil, err
	}
	wanted := make(map[membership.Index]bool, len(members))
	for _, m := range members {
		wanted[m] = true
	}
	has := workedOut(actual, wanted)
	needs := workedOut(truth, wanted)
	differences := make([]Difference, len(members))
	for i, m := range members {
		d := Difference{Member: m, Actual: actual.AccountState(m), True: truth.AccountState(m)}
		for _, open := range has[m] {
			if !slices.ContainsFunc(needs[m], open.like) {
				d.Cancels = append(d.Cancels, books.OpenEvent{Seq: open.Seq, Day: open.Day})
			}
		}
		for _, open := range needs[m] {
			if slices.ContainsFunc(has[m], open.like) {
				continue
			}
			if open.Arrival == nil {
				open.Leg = bare(r.openLegs[legKey{f.Terms.ID, open.Seq}])
			}
			d.Adds = append(d.Adds, open.OpenEvent)
		}
		differences[i] = d
	}
	return differences, nil
}

// bare leaves out of a leg what only its event needs to say.
func bare(leg *events.Event) *events.Event {
	leg.Ref = ""
	leg.Memo = ""
	return leg
}

// An openEntry is an open entry whose fund, amount or source the ledger may have worked out.
type openEntry struct {
	books.OpenEvent
	amount, cost events.Money
	source       books.SourceIndex
}

func (e *openEntry) like(other openEntry) bool {
	return e.Seq == other.Seq && e.Day == other.Day && e.amount == other.amount && e.cost == other.cost && e.source == other.source &&
		reflect.DeepEqual(e.Arrival, other.Arrival)
}

func workedOut(p *books.Period, wanted map[membership.Index]bool) map[membership.Index][]openEntry {
	found := map[membership.Index][]openEntry{}
	for i := range p.Open {
		for e := range p.Open[i].Standing {
			bookedLate := e.Late && !e.Effect.IsOrder() // under rules 1, and in the account already
			if !wanted[e.Member] || bookedLate || !isWorkedOut(p.Terms, e) {
				continue
			}
			open := openEntry{OpenEvent: books.OpenEvent{Seq: e.Seq, Day: p.Open[i].Date}, amount: books.Plain(e.Amount), cost: books.Plain(e.Cost), source: e.Source}
			if e.IsArrival() {
				open.Arrival = books.ArrivalOf(e, p.Members)
			}
			found[e.Member] = append(found[e.Member], open)
		}
	}
	return found
}

func isWorkedOut(t *books.Terms, e *books.Entry) bool {
	switch e.Effect {
	case books.Buys, books.Accrues, books.Retires, books.Sells:
		return true
	default: // a source that the plan names only now may be on any entry that moves savings
		return t.Accumulates() && t.Accounts != nil && (e.Effect == books.BringsIn || e.Units.Sign() != 0)
	}
}
