package whatif

import (
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// alternativeBooks are the books under another plan.
type alternativeBooks struct {
	*books.Fold
	final, plan *events.Plan
	recosts     map[events.FundID]bool // costs that were given are for another basis
	targets     map[events.Seq]*events.Record
}

// amend follows the ledger's own terms, except where the other plan differs from the latest of them.
func (t *alternativeBooks) amend(record *events.Record) {
	plan := *record.Plan
	plan.Funds = slices.Clone(plan.Funds)
	rebased := !reflect.DeepEqual(t.plan.Basis, t.final.Basis)
	for _, own := range t.final.Funds {
		other, given := t.plan.Fund(own.ID)
		t.recosts[own.ID] = t.plan.Basis != nil && own.Method != events.Accumulation && given && (rebased || other.Hurdle.Cmp(own.Hurdle) != 0)
		if rebased || t.recosts[own.ID] {
			plan.Basis = t.plan.Basis
		}
		at := slices.IndexFunc(plan.Funds, func(f events.Fund) bool { return f.ID == own.ID })
		if at >= 0 && given && !books.SameTerms(own, other) {
			plan.Funds[at] = overlay(&plan, at, own, other)
		}
	}
	t.Books.Amend(&plan)
	for _, f := range t.Books.Funds {
		if t.recosts[f.Terms.ID] && len(f.Open) == 0 && f.Closed < f.Terms.Start {
			f.Open.Day(f.Terms.Start).Entries.Add(books.Entry{Seq: record.Seq, Effect: books.SetsLiability, Member: membership.None})
		}
	}
}

// overlay changes in a fund's terms only the keys in which the other plan differs from the
// latest. If those do not go with the terms of that time, the other plan's apply whole.
func overlay(plan *events.Plan, at int, latest, other events.Fund) events.Fund {
	changed := *plan
	changed.Funds = slices.Clone(plan.Funds)
	changed.Funds[at] = books.Overlay(plan.Funds[at], latest, other)
	if f := &changed.Funds[at]; !f.Yearly() && (f.Cap.Given() || f.Floor.Given() || f.SmoothingYears != 0 || f.DampingYears != 0) {
		// A limit needs its yearly adjustment, which the ledger's own terms had only later.
		f.AdjustOn = other.AdjustOn
		f.PaidFrom = other.PaidFrom
		f.Excess = other.Excess
	}
	if changed.Check() != nil {
		return other
	}
	return changed.Funds[at]
}

func (t *alternativeBooks) take(given *events.Record, actual *books.State, reversed bool) error {
	t.Books.Adopt(given.Rules)
	if given.Type == events.Terms {
		t.Books.Size++
		t.amend(given)
		return nil
	}
	record := *given
	f := t.Books.Fund(record.Fund)
	switch {
	case f == nil:
	case record.Type == events.Accrual:
		t.accrue(&record, f.Terms, actual.Fund(record.Fund).Terms)
	case record.Type == events.Valuation:
		t.value(&record, f, actual.Fund(record.Fund))
	case record.Type == events.LumpSum && record.Units.Given():
		m := t.Books.Members.IndexOf(record.Member)
		view, err := actual.View(actual.Fund(record.Fund))
		if err == nil && view.OwnUnits(m).Cmp(record.Units) == 0 {
			record.Units = events.Units{} // all of them, however many these books have
		}
	}
	if reversed {
		t.targets[record.Seq] = new(record)
	}
	return t.Apply(&record, t.targets[record.Target])
}

func (t *alternativeBooks) accrue(r *events.Record, other, own *books.Terms) {
	ofMoney := other.AccrualRate.Given() && !own.AccrualOfContributions.Given() || other.AccrualOfContributions.Given() && !own.AccrualRate.Given()
	formula := other.AccrualAmount.Given() || ofMoney && r.Pay.Given() || other.AccrualPerHour.Given() && r.Hours.Given()
	if formula && r.Filled.With(events.FieldAmount) == r.Filled && r.Amount.Sign() > 0 && other.Earned(&r.Event).Cmp(own.Earned(&r.Event)) != 0 {
		earned := other.Earned(&r.Event)
		if r.Cost.Given() {
			r.Cost = books.Scaled(r.Cost, precise.Of(earned).Quo(precise.Of(r.Amount)), other.MoneyPlaces)
		}
		r.Amount = earned
	}
	if t.recosts[r.Fund] {
		r.Cost = events.Money{}
	}
}

func (t *alternativeBooks) value(r *events.Record, f, actual *books.Fund) {
	e := books.Entry{Effect: books.SetsLiability, Amount: r.Amount, Units: r.Units}
	switch {
	case t.recosts[r.Fund] && r.Date >= f.Closed:
		r.Amount = events.Money{}
		r.Units = events.Units{}
	case r.Date <= f.Closed && !e.LeavesFigureToLedger(): // it is booked as it comes, and by no walk
		own, ownValue := actual.LiabilityOn(r.Date)
		other, value := f.LiabilityOn(r.Date)
		if own.Sign() > 0 && (other.Cmp(own) != 0 || value.Cmp(ownValue) != 0) {
			r.Amount = f.Terms.Money(books.StatedLiability(&e, ownValue).Mul(other).Quo(own))
			r.Units = events.Units{}
		}
	}
}

func (t *alternativeBooks) strike(record *events.Record, actual *books.Fund, level study.Level) error {
	s := &t.Books
	s.Adopt(record.Rules)
	s.Size++
	p, err := s.Fund(record.Fund).Walk(record.Date, s.Members.View, 0, &t.Observer)
	if err != nil {
		return err
	}
	if p.Terms.InitialIndex.Given() && !actual.Terms.InitialIndex.Given() { // the fund's own return stands in for an index
		if p.Terms.Return == events.Indexed {
			level.Price = level.Total
		}
		p.Today.Index = books.Scaled(p.Terms.InitialIndex, level.Price, events.MaxIndexPlaces)
	}
	_, err = p.Strike(record.Seq)
	if err == nil {
		_, err = s.SendTransfers(p, record.First)
	}
	return err
}
