package ledger

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A PayRun asks for everything that is due by a date to be paid on it.
type PayRun struct {
	Date   events.Date   `json:"date"`
	Fund   events.FundID `json:"fund,omitzero"` // or "" for every fund
	Late   string        `json:"late,omitzero"` // the reason, if the date is in a closed period
	DryRun bool          `json:"dry_run,omitzero"`
}

// A payment list is made up before its day, but not by more than this. A mistyped
// year would pay every month until then.
const maxDaysAhead = 31

// Pay works out and posts every pension and death benefit that is due and unpaid,
// and returns those events. However often it is called, and from however many
// processes, each is posted once. A run that waits for approval returns none.
func (l *Ledger) Pay(ctx context.Context, run PayRun) ([]events.Event, Receipt, error) {
	r := &request{instruction: instruction{Pay: &run}}
	if !run.DryRun {
		receipt, err := l.submit(ctx, r)
		if err != nil || receipt.Request != 0 {
			return nil, receipt, err
		}
		if receipt.Repeated {
			return l.postedIn(ctx, receipt)
		}
		return sent(r.Batch.Events), receipt, nil
	}
	receipts, err := l.dryRun(ctx, r)
	if err != nil {
		return nil, Receipt{}, err
	}
	return sent(r.Batch.Events), receipts[0], nil
}

// sent leaves out of a run's events the set-offs, for which nobody is sent money.
func sent(run []events.Event) []events.Event {
	isSetOff := func(e events.Event) bool { return e.Type == events.SetOff }
	if !slices.ContainsFunc(run, isSetOff) {
		return run
	}
	return slices.DeleteFunc(slices.Clone(run), isSetOff)
}

func (l *Ledger) postedIn(ctx context.Context, receipt Receipt) (posted []events.Event, _ Receipt, err error) {
	for record, err := range l.Events(ctx, receipt.First) {
		if err != nil || record.Seq > receipt.Last {
			return sent(posted), receipt, err
		}
		posted = append(posted, record.Event)
	}
	return sent(posted), receipt, nil
}

func (run *PayRun) workOut(books *projections.State, today events.Date, log projections.History) (events.Batch, []projections.Notice, error) {
	fault := events.Fault{Code: events.Malformed, Field: "date", Value: run.Date.String()}
	switch {
	case run.Date < events.MinDate:
		fault.Message = "missing; give the day of payment"
	case run.Date > today+maxDaysAhead:
		fault.Message = fmt.Sprintf("more than %d days ahead; check the year, or pay nearer the day", maxDaysAhead)
	default:
		payments, notices, err := books.PayRunWithInterest(run.Date, run.Fund, log)
		return events.Batch{Events: payments, Late: run.Late, Again: true}, notices, err
	}
	return events.Batch{}, nil, events.Refuse(fault)
}

// once lists a fault that all of a worked-out batch's events share only once.
func once(refusal *events.Refusal) *events.Refusal {
	distinct := new(events.Refusal)
	for _, fault := range refusal.Faults {
		fault.Line = 0
		if !slices.Contains(distinct.Faults, fault) {
			distinct.Add(fault)
		}
	}
	return distinct
}

// Deaths returns what each death did in each fund, with any pensions overpaid.
func (l *Ledger) Deaths(ctx context.Context, view replay.View) ([]projections.Death, error) {
	books, err := l.Read(ctx, view)
	if err != nil {
		return nil, err
	}
	return books.Current(l.Today()).Deaths(l.Events(ctx, 1))
}

// deathsIn returns the deaths that a batch reports.
func deathsIn(admission *projections.Admission, day events.Date, past projections.History) ([]projections.Death, error) {
	died := map[events.MemberID]bool{}
	for record := range admission.Records() {
		if record.Type == events.Death {
			died[record.Member] = true
		}
	}
	var households []events.MemberID
	for _, known := range admission.State.Members("") {
		if died[known.ID] {
			households = append(households, known.ID, cmp.Or(known.Beneficiary, known.ID))
		}
	}
	households = slices.Compact(households)
	deaths, err := admission.State.Current(day).Deaths(func(yield func(*events.Record, error) bool) {
		for record, err := range past(households...) {
			if !yield(record, err) {
				return
			}
		}
		admission.Records()(func(record *events.Record) bool { return yield(record, nil) })
	})
	before := admission.State.Size() - events.Seq(admission.Len())
	return slices.DeleteFunc(deaths, func(d projections.Death) bool { return d.Seq <= before }), err
}
