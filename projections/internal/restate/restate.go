// Package restate works out what an error cost each member. It runs the log beside
// a corrected copy of each fund, and changes no state that it is given. Start with [Run].
package restate

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Restatement is what the books would say had every event come on time, and no
// reversed one at all. docs/concepts/restatement.md gives the rules.
type Restatement struct {
	Values  []RestatedValue `json:"values"`  // the strikes that differ, by date then fund
	Members []Due           `json:"members"` // by fund then member
	Events  []events.Event  `json:"events"`  // that make all of it good
	Notices []books.Notice  `json:"notices,omitzero"`
}

// A RestatedValue is a published unit value beside what it should have been.
type RestatedValue struct {
	Date      events.Date      `json:"date"`
	Fund      events.FundID    `json:"fund"`
	Published events.UnitValue `json:"published"`
	Restated  events.UnitValue `json:"restated"`
	ErrorBP   events.Decimal   `json:"error_bp"` // (published − restated) / restated, in basis points
	Material  bool             `json:"material"`
}

// Run runs the log that gave these books twice more: to find its corrections,
// and then beside a corrected copy of each fund that has them at their true dates.
func Run(s *books.State, log iter.Seq2[*events.Record, error]) (*Restatement, error) {
	if s.AsOf != 0 {
		return nil, errors.New("projections: books as of a past date cannot be restated")
	}
	r := &restater{
		final:     s,
		actual:    books.New(0).Fold(),
		result:    Restatement{Values: []RestatedValue{}, Members: []Due{}, Events: []events.Event{}},
		reversed:  map[events.Seq]bool{},
		targets:   map[events.Seq]*events.Record{},
		ownDates:  map[events.Seq]events.Date{},
		corrected: map[events.FundID]*correctedFund{},
		closed:    map[events.FundID]events.Date{},
		late:      map[events.FundID][]lateEntry{},
		payments:  map[events.Seq]*payment{},
	}
	err := s.EachRecord(log, r.survey)
	if err != nil || len(r.reversed)+len(r.late)+len(r.ownDates) == 0 && !r.madeGood {
		return &r.result, err
	}
	for _, f := range s.Funds {
		slices.SortStableFunc(r.late[f.Terms.ID], func(a, b lateEntry) int { return cmp.Compare(a.date, b.date) })
	}
	r.actual.Observer = books.Observer{OnMove: r.onDeal, OnDayEnd: r.onDayEnd, OnPayment: r.onActualPayment}
	if err := s.EachRecord(log, r.take); err != nil {
		return nil, err
	}
	for _, f := range r.actual.Books.Funds {
		if err := r.settle(f); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(r.result.Values, func(a, b RestatedValue) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Fund, b.Fund)) })
	return &r.result, nil
}

// A restater is the work of one call to Restate.
type restater struct {
	final  *books.State
	result Restatement

	// What the survey finds.
	reversed map[events.Seq]bool // both reversals and their targets
	late     map[events.FundID][]lateEntry
	ownDates map[events.Seq]events.Date // of late orders
	closed   map[events.FundID]events.Date
	madeGood bool

	actual    *books.Fold
	targets   map[events.Seq]*events.Record
	corrected map[events.FundID]*correctedFund
	early     []membership.Index // whom late entries name, perhaps before they were enrolled
	payments  map[events.Seq]*payment

	// What the latest strike really did.
	struck *books.Period
	deals  []fundDeal
}

type lateEntry struct {
	date  events.Date
	entry books.Entry
}

type fundDeal struct {
	fund events.FundID
	books.Move
}

func (r *restater) survey(record *events.Record) error {
	r.madeGood = r.madeGood || record.Source == events.Restatement
	switch {
	case record.Type == events.Strike:
		r.closed[record.Fund] = record.Date
	case record.Type == events.Reversal:
		r.reversed[record.Seq] = true
		r.reversed[record.Target] = true
	case record.Late != "" && books.HasRule(record.Type):
		kept := *record
		return r.final.EachLeg(&kept.Event, func(leg *events.Event) error {
			if leg.Date > r.closed[leg.Fund] {
				return nil
			}
			e := r.final.EntryFor(r.final.Fund(leg.Fund), kept.Seq, leg)
			if e.Effect.IsOrder() || e.Effect == books.Retires {
				r.ownDates[e.Seq] = leg.Date
			}
			if !e.Effect.IsOrder() {
				r.late[leg.Fund] = append(r.late[leg.Fund], lateEntry{leg.Date, e})
			}
			return nil
		})
	}
	return nil
}

// take applies a record to the real books, and repeats a strike in their corrected copy.
func (r *restater) take(record *events.Record) error {
	if r.reversed[record.Seq] && record.Target == 0 {
		r.targets[record.Seq] = new(*record)
	}
	target := r.targets[record.Target]
	delete(r.targets, record.Target)
	if record.Type != events.Strike {
		return r.actual.Apply(record, target)
	}
	corrected, err := r.follow(r.actual.Books.Fund(record.Fund), record.Date)
	if err == nil {
		r.deals = r.deals[:0]
		err = r.actual.Apply(record, nil)
	}
	if err == nil {
		err = r.strike(corrected, record)
	}
	for i := 0; i < len(r.deals) && err == nil; i++ {
		err = r.deal(r.corrected[r.deals[i].fund], &r.deals[i].Move)
	}
	if refused, ok := errors.AsType[*events.Refusal](err); ok {
		fault := refused.Faults[0]
		fault.Message = fmt.Sprintf("the strike of %v cannot be restated, with its corrections in place: %s", record.Date, fault.Message)
		return events.Refuse(fault)
	}
	return err
}

func (r *restater) onDeal(p *books.Period, m *books.Move) {
	if m.Kind == books.Dealt {
		r.deals = append(r.deals, fundDeal{p.Terms.ID, *m})
	}
}

func (r *restater) onDayEnd(p *books.Period) {
	if p.Today.Over && p.Cash.Start != 0 { // not a period reopened for a transfer
		r.struck = p
	}
}

// compare lists a restated value if it differs from the one that was published.
func (r *restater) compare(strike *events.Record, restated events.UnitValue) error {
	if restated.Cmp(strike.UnitValue) == 0 {
		return nil
	}
	share := precise.Of(strike.UnitValue.Sub(restated)).Quo(precise.Of(restated))
	points, err := share.Mul(precise.Int(10_000)).Round(2, events.HalfUp)
	material := share.Abs().Cmp(precise.Of(books.MaterialityOf(r.final.Plan))) >= 0
	r.result.Values = append(r.result.Values, RestatedValue{Date: strike.Date, Fund: books.Clone(strike.Fund), Published: strike.UnitValue, Restated: restated, ErrorBP: points, Material: material})
	return err
}

func (r *restater) note(kind books.NoticeKind, f *books.Fund, date events.Date, m membership.Index, format string, args ...any) {
	if len(r.result.Notices) < events.MaxFaults {
		r.result.Notices = append(r.result.Notices, books.Notice{
			Kind:    kind,
			Fund:    f.Terms.ID,
			Date:    date,
			Member:  r.final.Members.ID(m),
			Message: fmt.Sprintf(format, args...),
		})
	}
}

// membersAsKnown returns the members as they were known at the time, so that a death or a
// corrected birth date is experience and not an error. Only those who came with a
// late event are known ahead of time.
func (r *restater) membersAsKnown() membership.View {
	known := membership.View{IDs: r.final.Members.IDs, People: r.actual.Books.Members.People}
	slices.Sort(r.early)
	r.early = slices.DeleteFunc(slices.Compact(r.early), func(m membership.Index) bool {
		return known.DetailsOn(m, 0).Birth != 0 || r.final.Members.DetailsOn(m, 0).Birth == 0
	})
	if len(r.early) > 0 {
		known.People = append(slices.Clone(known.People), make([]*membership.Person, len(known.IDs)-len(known.People))...)
	}
	for _, m := range r.early {
		ahead := *known.Person(m)
		ahead.Details, known.People[m] = r.final.Members.Person(m).Details, &ahead
	}
	return known
}
