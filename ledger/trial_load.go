package ledger

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Trial is what a trial load found.
type Trial struct {
	Refusal *events.Refusal `json:"refusal,omitzero"` // by batch and line, or nil if all is well

	// Totals are of the whole ledger, as it would stand with the rows that passed.
	Totals []projections.ControlTotal `json:"totals"`
}

// maxTrialRounds bounds the tries of one batch. Each finds the faults that those of the
// last one hid.
const maxTrialRounds = 25

// TrialLoad is a [Ledger.DryRun] that goes on past a refusal. It leaves out the faulty rows
// and tries the rest, and then the later batches, so that one run shows every fault. It lists
// [events.MaxFaults] of them, or with all, every one. It changes nothing.
func (l *Ledger) TrialLoad(ctx context.Context, all bool, batches ...events.Batch) (trial Trial, err error) {
	err = l.onTrial(ctx, func(c *commit) error {
		load := trialLoad{commit: c, unenrolled: map[events.MemberID]bool{}}
		day := l.Today()
		for _, batch := range batches {
			if err := load.try(ctx, batch); err != nil {
				return err
			}
			for _, e := range batch.All() {
				if e.Type == events.Opening {
					day = max(day, e.Date)
				}
			}
		}
		trial.Refusal = load.refusal(all)
		trial.Totals, err = c.head.State.Current(day).ControlTotals()
		return err
	})
	return trial, err
}

// trialLoad is the work of one call to [Ledger.TrialLoad].
type trialLoad struct {
	commit *commit
	faults []events.Fault
	more   int

	// unenrolled are the people whose enrolments are faulty. That they are unknown to
	// later rows is no further fault.
	unenrolled map[events.MemberID]bool
}

// try admits as much of a batch as it can, and notes the faults of the rest.
func (t *trialLoad) try(ctx context.Context, batch events.Batch) error {
	batch.Events = slices.Clone(batch.Events)
	batch.Expand()
	batch.Lines = slices.Clone(batch.Lines)
	for i := len(batch.Lines); i < len(batch.Events); i++ { // so that a row keeps its place when others go
		batch.Lines = append(batch.Lines, i+1)
	}
	unread := *cmp.Or(batch.Unread, new(events.Refusal))
	var found []events.Fault
	for round := 1; ; round++ {
		unread.Unlimited = true
		batch.Unread = &unread
		r := &request{instruction: instruction{Batch: batch}, caller: Caller{User: t.commit.ledger.caller.User}, dryRun: true}
		_, err := t.commit.admit(r)
		refusal, refused := errors.AsType[*events.Refusal](err)
		if !refused {
			t.note(found)
			return cmp.Or(err, ctx.Err())
		}
		faults := refusal.Faults
		if own := withoutFundWide(&batch, faults); len(own) > 0 && len(own) < len(faults) && unread.Err() == nil {
			faults = own
		} else {
			t.more += refusal.More
		}
		removed := t.leaveOut(&batch, faults)
		for _, fault := range faults {
			if fault.Code != events.UnknownMember || !t.unenrolled[events.MemberID(fault.Value)] {
				found = append(found, fault)
			}
		}
		if removed == 0 && unread.Err() == nil || round == maxTrialRounds {
			t.note(found)
			t.faults = append(t.faults, events.Fault{
				Code: events.Malformed, File: batch.File,
				Message: "the rest of it cannot be checked until its faults are mended, and is not in the totals",
			})
			return ctx.Err()
		}
		unread = events.Refusal{}
	}
}

// withoutFundWide leaves out the faults of valuations and strikes. Those take in every member,
// so they repeat the faults of other rows, and are better tried again without those rows.
func withoutFundWide(batch *events.Batch, faults []events.Fault) []events.Fault {
	fundWide := map[int]bool{}
	for i := range batch.Events {
		if kind := batch.Events[i].Type; kind == events.Valuation || kind == events.Strike {
			fundWide[batch.Lines[i]] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(faults), func(f events.Fault) bool { return fundWide[f.Line] })
}

// note adds one batch's faults, in the order of its lines.
func (t *trialLoad) note(found []events.Fault) {
	slices.SortStableFunc(found, func(a, b events.Fault) int { return cmp.Compare(a.Line, b.Line) })
	t.faults = append(t.faults, found...)
}

// leaveOut takes the events on faulty lines out of a batch, and returns how many there were.
func (t *trialLoad) leaveOut(batch *events.Batch, faults []events.Fault) (removed int) {
	faulty := map[int]bool{}
	for _, fault := range faults {
		faulty[fault.Line] = true
	}
	kept := 0
	for i, e := range batch.Events {
		if !faulty[batch.Lines[i]] {
			batch.Events[kept] = e
			batch.Lines[kept] = batch.Lines[i]
			kept++
		} else if e.Type == events.Member {
			t.unenrolled[e.Member] = true
		}
	}
	removed = len(batch.Events) - kept
	batch.Events = batch.Events[:kept]
	batch.Lines = batch.Lines[:kept]
	return removed
}

func (t *trialLoad) refusal(all bool) *events.Refusal {
	if t.faults == nil {
		return nil
	}
	listed := len(t.faults)
	if !all {
		listed = min(listed, events.MaxFaults)
	}
	return &events.Refusal{Faults: t.faults[:listed], More: t.more + len(t.faults) - listed}
}
