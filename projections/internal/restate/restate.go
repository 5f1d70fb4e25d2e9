// Package restate works out what errors cost every member. It runs the true history of the whole
// plan, with the returns that the funds really earned, and holds the real books against it. It
// changes no state that it is given. Start with [Run].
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
	"github.com/fundledger/fundledger/projections/internal/securities"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// A Restatement is what the books would say had every event come on time, and no
// reversed one at all. docs/concepts/corrections.md gives the rules.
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

// A Result is a restatement, with what its corrections set. They are the first of its events.
type Result struct {
	Restatement
	Corrections []books.Correction
}

// Records is a log, from its first event.
type Records = iter.Seq2[*events.Record, error]

// Run restates the books, given their log.
func Run(s *books.State, log Records) (*Result, error) {
	if s.AsOf != 0 {
		return nil, errors.New("projections: books as of a past date cannot be restated")
	}
	r := newRestater(s)
	if !r.books.HasCorrections && !r.books.HasOlderRules {
		return &r.result, nil
	}
	if err := r.rerun(log); err != nil {
		return nil, err
	}
	if err := r.listValues(); err != nil {
		return nil, err
	}
	if r.mustWait() {
		return &r.result, nil
	}
	return &r.result, r.compensate()
}

// A restater is the work of one call to [Run].
type restater struct {
	books  *books.State
	actual *truehistory.Actual
	truth  *truehistory.Run
	result Result

	reversals map[events.Seq]reversal // by target
	gaps      map[events.FundID]*gap
	// neverWentBack holds the reversals, and their corrections, that dealt money which turns out never to have moved.
	neverWentBack map[events.Seq]bool
	// cashAsTrue holds the orders whose money the custodian had just as the true history does.
	cashAsTrue map[legKey]bool
	// byHand holds what members' units paid when a pension was paid by hand.
	byHand map[legKey]events.Money

	onMarket func(p *books.Period, e *books.Entry, change events.Money) // or nil
}

type legKey struct {
	fund events.FundID
	seq  events.Seq
}

type reversal struct {
	seq    events.Seq
	noCash bool
	rules1 bool
}

func newRestater(s *books.State) *restater {
	r := &restater{
		books:         s.UnderLatestRules(),
		reversals:     map[events.Seq]reversal{},
		neverWentBack: map[events.Seq]bool{},
		gaps:          map[events.FundID]*gap{},
		cashAsTrue:    map[legKey]bool{},
		byHand:        map[legKey]events.Money{},
	}
	r.result.Restatement = Restatement{Values: []RestatedValue{}, Members: []Due{}, Events: []events.Event{}}
	for _, f := range s.Funds {
		r.gaps[f.Terms.ID] = newGap()
	}
	return r
}

// rerun reads the log three times: for its reversals, for the true history, and for the money that really moved.
func (r *restater) rerun(log Records) (err error) {
	r.actual, err = truehistory.NewActual(r.books)
	if err != nil {
		return err
	}
	r.truth = truehistory.OfPlan(r.actual)
	rules := 1
	err = r.books.EachRecord(log, func(record *events.Record) error {
		rules = max(rules, record.Rules)
		if record.Type == events.Reversal {
			r.noteReversal(record, rules)
		}
		return nil
	})
	if err == nil {
		err = r.books.EachRecord(log, r.file)
	}
	if err == nil {
		err = r.followActual(log)
	}
	if err != nil {
		return err
	}
	for _, f := range r.books.Funds {
		r.gaps[f.Terms.ID].sort()
	}
	r.truth.Observer = books.Observer{OnMove: r.onTrueMove, OnMarket: r.shareMarket, OnPaymentByHand: r.onTruePayment, OnFeesSettled: r.onTrueSettlement}
	return r.truth.Strikes(r.beforeStrike)
}

func (r *restater) noteReversal(record *events.Record, rules int) {
	gone, again := r.reversals[record.Target]
	if again {
		r.neverWentBack[gone.seq] = true
	} else {
		gone = reversal{seq: record.Seq, rules1: rules == 1}
	}
	gone.noCash = record.NoCash
	r.reversals[record.Target] = gone
}

func (r *restater) file(record *events.Record) error {
	gone, reversed := r.reversals[record.Seq]
	if gone.noCash && !books.HasRule(record.Type) { // a death has no money of its own, and what a strike sold for it did leave
		gone.noCash = false
		r.reversals[record.Seq] = gone
	}
	if record.Type.Has(events.MarketData) && !reversed {
		r.truth.Books.Securities.Take(record.Seq, &record.Event)
	}
	var legs []events.Event
	if truehistory.Counts(record) && !reversed {
		legs = r.truth.Legs(record)
	}
	r.noteCash(record, legs)
	return r.truth.File(record.Seq, legs)
}

func (r *restater) beforeStrike(strike truehistory.Strike, p *books.Period) {
	g := r.gaps[p.Terms.ID]
	g.reach(p.End)
	switch {
	case p.Today.FromPositions && !p.Portfolio.Complete:
		line := p.Portfolio.Lines[slices.IndexFunc(p.Portfolio.Lines, func(l securities.Line) bool { return l.Gap != securities.NoGap })]
		r.note(books.Incomplete, p.Fund, strike.Date, membership.None,
			"%s has no price or no exchange rate, so it is restated without one; post the true one with --late", line.Security)
	case p.Today.Priced || p.Assets.Sign() == 0:
	case p.Assets.Add(g.invested).Sign() > 0 && g.priced[p.End]:
		r.note(books.Incomplete, p.Fund, strike.Date, membership.None,
			"its market value was reversed and not posted again, so it is restated on older figures; post the true one with --late")
	case p.Assets.Add(g.invested).Sign() <= 0 && !p.Terms.Accumulates() && p.InvestedSince() == p.Cash.Start:
		// The real fund was empty, so it has no return to give.
		g.invested = g.invested.Sub(p.EarnHurdle())
	}
}

func (r *restater) listValues() error {
	materiality := precise.Of(books.MaterialityOf(r.books.Plan))
	for i, f := range r.books.Funds {
		for at := range f.Strikes.Items {
			published := &f.Strikes.Items[at]
			restated := r.truth.Books.Funds[i].Strikes.Items[at].UnitValue
			if restated.Cmp(published.UnitValue) == 0 {
				continue
			}
			share := precise.Of(published.UnitValue.Sub(restated)).Quo(precise.Of(restated))
			points, err := share.Mul(precise.Int(10_000)).Round(2, events.HalfUp)
			if err != nil {
				return err
			}
			r.result.Values = append(r.result.Values, RestatedValue{
				Date:      published.Date,
				Fund:      f.Terms.ID,
				Published: published.UnitValue,
				Restated:  restated,
				ErrorBP:   points,
				Material:  share.Abs().Cmp(materiality) >= 0,
			})
		}
	}
	slices.SortStableFunc(r.result.Values, func(a, b RestatedValue) int { return cmp.Compare(a.Date, b.Date) })
	return nil
}

// mustWait names what is still on its way to a strike. It reports whether any of that
// would be made good twice.
func (r *restater) mustWait() (wait bool) {
	for _, f := range r.books.Funds {
		if seq := f.WaitsUnderRules1(func(membership.Index) bool { return true }); seq != 0 {
			wait = true
			r.note(books.Incomplete, f, f.Closed+1, membership.None, "event %d, which an earlier release accepted, has yet to deal; strike, then restate again", seq)
		}
		for i := range f.Open {
			for e := range f.Open[i].Standing {
				switch {
				case e.Late && e.Effect.IsOrder() && e.IsBookedLate():
					r.note(books.Incomplete, f, f.Open[i].Date, e.Member, "late order %d has not dealt; strike, then restate again", e.Seq)
				case e.MakesGood && !e.Late && !f.Terms.Accumulates() && (e.Effect == books.Reprices || e.Units.Given()):
					if !wait {
						r.note(books.Incomplete, f, f.Open[i].Date, e.Member, "event %d makes something good already; strike, then restate again", e.Seq)
					}
					wait = true
				}
			}
		}
	}
	return wait
}

func (r *restater) note(kind books.NoticeKind, f *books.Fund, date events.Date, m membership.Index, format string, args ...any) {
	if len(r.result.Notices) < events.MaxFaults {
		r.result.Notices = append(r.result.Notices, books.Notice{
			Kind:    kind,
			Fund:    f.Terms.ID,
			Date:    date,
			Member:  r.books.Members.ID(m),
			Message: fmt.Sprintf(format, args...),
		})
	}
}
