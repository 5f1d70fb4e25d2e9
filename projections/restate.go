package projections

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Restatement is what the books would say had every event come on time, and no
// reversed one at all. docs/restatement.md gives the rules.
type Restatement struct {
	Values  []RestatedValue `json:"values"`  // the strikes that differ, by date then fund
	Members []Due           `json:"members"` // by fund then member
	Events  []events.Event  `json:"events"`  // that make all of it good
	Notices []Notice        `json:"notices,omitzero"`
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

var defaultMateriality, _ = events.ParseDecimal("0.005")

func materialityOf(plan *events.Plan) events.Decimal {
	if plan.Materiality.Given() {
		return plan.Materiality
	}
	return defaultMateriality
}

// Restate runs the log that gave these books twice more: to find its corrections,
// and then beside a shadow of each fund that has them at their true dates.
func (s *State) Restate(log iter.Seq2[*events.Record, error]) (*Restatement, error) {
	if s.asOf != 0 {
		return nil, errors.New("projections: books as of a past date cannot be restated")
	}
	r := &restater{
		final:    s,
		actual:   New(0).Fold(),
		result:   Restatement{Values: []RestatedValue{}, Members: []Due{}, Events: []events.Event{}},
		reversed: map[events.Seq]bool{},
		targets:  map[events.Seq]*events.Record{},
		ownDates: map[events.Seq]events.Date{},
		shadows:  map[events.FundID]*shadow{},
		closed:   map[events.FundID]events.Date{},
		late:     map[events.FundID][]lateEntry{},
		payments: map[events.Seq]*payment{},
	}
	err := s.each(log, r.survey)
	if err != nil || len(r.reversed)+len(r.late)+len(r.ownDates) == 0 && !r.madeGood {
		return &r.result, err
	}
	for _, f := range s.funds {
		slices.SortStableFunc(r.late[f.terms.ID], func(a, b lateEntry) int { return cmp.Compare(a.date, b.date) })
	}
	r.actual.witness = witness{moved: r.hearDeal, dayEnds: r.hearClose, paid: r.hearPaid}
	if err := s.each(log, r.take); err != nil {
		return nil, err
	}
	for _, f := range r.actual.state.funds {
		if err := r.settle(f); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(r.result.Values, func(a, b RestatedValue) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Fund, b.Fund)) })
	return &r.result, nil
}

// each visits the events behind these books, until an error.
func (s *State) each(log iter.Seq2[*events.Record, error], visit func(*events.Record) error) error {
	for record, err := range log {
		if err != nil || record.Seq > s.size {
			return err
		}
		if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}

// A restater is the work of one call to Restate.
type restater struct {
	final  *State
	result Restatement

	// What the survey finds.
	reversed map[events.Seq]bool // both reversals and their targets
	late     map[events.FundID][]lateEntry
	ownDates map[events.Seq]events.Date // of late orders
	closed   map[events.FundID]events.Date
	madeGood bool

	actual   *Fold
	targets  map[events.Seq]*events.Record
	shadows  map[events.FundID]*shadow
	early    []member // whom late entries name, perhaps before they were enrolled
	payments map[events.Seq]*payment

	// What the latest strike really did.
	struck *period
	deals  []fundDeal
}

type lateEntry struct {
	date  events.Date
	entry entry
}

type fundDeal struct {
	fund events.FundID
	move
}

func (r *restater) survey(record *events.Record) error {
	r.madeGood = r.madeGood || record.Source == events.Restatement
	switch {
	case record.Type == events.Strike:
		r.closed[record.Fund] = record.Date
	case record.Type == events.Reversal:
		r.reversed[record.Seq] = true
		r.reversed[record.Target] = true
	case record.Late != "" && hasRule(record.Type):
		kept := *record
		return r.final.eachLeg(&kept.Event, func(leg *events.Event) error {
			if leg.Date > r.closed[leg.Fund] {
				return nil
			}
			e := r.final.entry(r.final.fund(leg.Fund), kept.Seq, leg)
			if e.effect.isOrder() || e.effect == retires {
				r.ownDates[e.seq] = leg.Date
			}
			if !e.effect.isOrder() {
				r.late[leg.Fund] = append(r.late[leg.Fund], lateEntry{leg.Date, e})
			}
			return nil
		})
	}
	return nil
}

// take applies a record to the real books, and repeats a strike in their shadow.
func (r *restater) take(record *events.Record) error {
	if r.reversed[record.Seq] && record.Target == 0 {
		r.targets[record.Seq] = new(*record)
	}
	target := r.targets[record.Target]
	delete(r.targets, record.Target)
	if record.Type != events.Strike {
		return r.actual.Apply(record, target)
	}
	twin, err := r.follow(r.actual.state.fund(record.Fund), record.Date)
	if err == nil {
		r.deals = r.deals[:0]
		err = r.actual.Apply(record, nil)
	}
	if err == nil {
		err = r.strike(twin, record)
	}
	for i := 0; i < len(r.deals) && err == nil; i++ {
		err = r.deal(r.shadows[r.deals[i].fund], &r.deals[i].move)
	}
	if refused, ok := errors.AsType[*events.Refusal](err); ok {
		fault := refused.Faults[0]
		fault.Message = fmt.Sprintf("the strike of %v cannot be restated, with its corrections in place: %s", record.Date, fault.Message)
		return events.Refuse(fault)
	}
	return err
}

func (r *restater) hearDeal(p *period, m *move) {
	if m.kind == Dealt {
		r.deals = append(r.deals, fundDeal{p.terms.ID, *m})
	}
}

func (r *restater) hearClose(p *period) {
	if p.today.over && p.cash.Start != 0 { // not a period reopened for a transfer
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
	material := share.Abs().Cmp(precise.Of(materialityOf(r.final.plan))) >= 0
	r.result.Values = append(r.result.Values, RestatedValue{strike.Date, clone(strike.Fund), strike.UnitValue, restated, points, material})
	return err
}

func (r *restater) note(kind NoticeKind, f *fund, date events.Date, m member, format string, args ...any) {
	if len(r.result.Notices) < events.MaxFaults {
		r.result.Notices = append(r.result.Notices, Notice{
			Kind:    kind,
			Fund:    f.terms.ID,
			Date:    date,
			Member:  r.final.members.id(m),
			Message: fmt.Sprintf(format, args...),
		})
	}
}

// census returns the members as they were known at the time, so that a death or a
// corrected birth date is experience and not an error. Only those who came with a
// late event are known ahead of time.
func (r *restater) census() census {
	known := census{r.final.members.ids, r.actual.state.members.people}
	slices.Sort(r.early)
	r.early = slices.DeleteFunc(slices.Compact(r.early), func(m member) bool {
		return known.detailsOn(m, 0).birth != 0 || r.final.members.detailsOn(m, 0).birth == 0
	})
	if len(r.early) > 0 {
		known.people = append(slices.Clone(known.people), make([]*person, len(known.ids)-len(known.people))...)
	}
	for _, m := range r.early {
		ahead := *known.person(m)
		ahead.details, known.people[m] = r.final.members.person(m).details, &ahead
	}
	return known
}
