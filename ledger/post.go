package ledger

import (
	"context"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/projections"
)

// A Receipt says what a batch did.
type Receipt struct {
	Posted   int `json:"posted"`   // events stored
	Skipped  int `json:"skipped"`  // rows that the ledger had already
	Enrolled int `json:"enrolled"` // of those posted, enrolments added by Batch.Enrol

	// Reversed counts the skipped rows whose events no longer stand. See [events.Batch.Repost].
	Reversed int `json:"reversed,omitzero"`

	// Duplicates are the skipped rows that repeat a ref or a file, by their lines.
	Duplicates []Lines `json:"duplicates,omitzero"`

	First events.Seq  `json:"first_seq,omitzero"` // the events stored, if any were
	Last  events.Seq  `json:"last_seq,omitzero"`
	Root  events.Hash `json:"root,omitzero"` // of the log with the batch in it; none in a dry run

	// Needs says why the batch needs a second person. Unless this is a dry run it has
	// not been posted, and Request is its number.
	Needs   []events.Ground `json:"needs_approval,omitzero"`
	Request events.Seq      `json:"request,omitzero"`

	// Repeated says that this is the receipt of an earlier write with the same key.
	Repeated bool `json:"repeated,omitzero"`

	Values  []projections.Value  `json:"values,omitzero"` // of the batch's strikes
	Notices []projections.Notice `json:"notices,omitzero"`
	Deaths  []projections.Death  `json:"deaths,omitzero"` // that the batch reports, with what was overpaid
}

// Waits reports whether the batch waits for a second person.
func (r Receipt) Waits() bool { return r.Request != 0 }

// Lines are a run of a file's lines, or of a batch's rows from 1.
type Lines struct {
	First int `json:"first"`
	Last  int `json:"last"`
}

// linesOf returns the runs of the batch's rows that are marked.
func linesOf(batch *events.Batch, marked []bool) (runs []Lines) {
	for i, is := range marked {
		line := max(batch.Line(i), 1)
		switch {
		case !is:
		case len(runs) > 0 && (marked[i-1] || runs[len(runs)-1].Last == line):
			runs[len(runs)-1].Last = line
		default:
			runs = append(runs, Lines{line, line})
		}
	}
	return runs
}

// Post checks a batch and stores all of it, or returns an [*events.Refusal] and
// stores none. What was posted before is skipped: an event by its ref, and
// events without refs by their content as a set. So a retry is safe.
//
// The batch must not change until Post returns.
func (l *Ledger) Post(ctx context.Context, batch events.Batch) (Receipt, error) {
	return l.submit(ctx, &request{instruction: instruction{Batch: batch}})
}

// DryRun returns the receipts that posting the batches in turn would give, and
// changes nothing. It stops at the first that is refused.
func (l *Ledger) DryRun(ctx context.Context, batches ...events.Batch) ([]Receipt, error) {
	requests := make([]*request, len(batches))
	for i, batch := range batches {
		requests[i] = &request{instruction: instruction{Batch: batch}}
	}
	return l.dryRun(ctx, requests...)
}

// dryRun admits requests into a commit that it then drops, and returns their receipts.
func (l *Ledger) dryRun(ctx context.Context, requests ...*request) (receipts []Receipt, err error) {
	err = l.exclusively(ctx, func() error {
		if err := l.catchUpToRead(ctx); err != nil {
			return err
		}
		c, err := l.newCommit(ctx)
		if err != nil {
			return err
		}
		for _, r := range requests {
			r.caller = Caller{User: l.caller.User}
			r.dryRun = true
			receipt, err := c.admit(r)
			if err != nil {
				return err
			}
			receipt.Root = events.Hash{}
			receipts = append(receipts, receipt)
		}
		return nil
	})
	return receipts, err
}

// Strike publishes the unit value of a fund, or with "" of every fund, and
// closes the books to the date. For a date that is struck already it returns the
// published value. To force a strike, post a strike event with Force set.
func (l *Ledger) Strike(ctx context.Context, date events.Date, fund events.FundID) (Receipt, error) {
	return l.Post(ctx, events.Batch{Events: []events.Event{{Type: events.Strike, Date: date, Fund: fund}}})
}

// Amend replaces the plan's terms from a date: the day after the last strike of
// each fund that it changes. The same terms again change nothing.
func (l *Ledger) Amend(ctx context.Context, plan events.Plan, date events.Date) (Receipt, error) {
	return l.Post(ctx, termsBatch(plan, date))
}

func termsBatch(plan events.Plan, date events.Date) events.Batch {
	return events.Batch{Events: []events.Event{{Type: events.Terms, Date: date, Plan: &plan}}}
}

// Reverse cancels the events with the given ids or refs, all or none. The reason
// also serves for those in a closed period.
func (l *Ledger) Reverse(ctx context.Context, reason string, idsOrRefs ...string) (Receipt, error) {
	if strings.TrimSpace(reason) == "" {
		return Receipt{}, events.Refuse(events.Faultf(events.Malformed, "reason", "missing; say why, for the auditor"))
	}
	batch := events.Batch{Again: true} // so a second try is refused as already reversed, not skipped
	for _, name := range idsOrRefs {
		batch.Events = append(batch.Events, events.Event{Type: events.Reversal, Reverses: name, Reason: reason})
	}
	return l.Post(ctx, batch)
}

// ReverseBatch cancels what still stands of the batch that holds the given
// event, apart from its enrolments, strikes and reversals.
func (l *Ledger) ReverseBatch(ctx context.Context, reason, idOrRef string) (Receipt, error) {
	var ids []string
	err := l.exclusively(ctx, func() (err error) {
		err = l.catchUpToRead(ctx)
		if err == nil {
			err = l.ensureIndex(ctx)
		}
		if err == nil {
			ids, err = standingIn(history.New(l.store), idOrRef)
		}
		return err
	})
	if err != nil {
		return Receipt{}, err
	}
	return l.Reverse(ctx, reason, ids...)
}

// standingIn returns the ids of the events that can still be reversed in the batch that
// holds the named one.
func standingIn(past *history.History, idOrRef string) (ids []string, err error) {
	found, err := past.Find(idOrRef)
	named := found[idOrRef]
	if err != nil || named == nil {
		return []string{idOrRef}, err // admission explains an unknown event
	}
	var seqs []events.Seq
	err = past.Batch(named, func(r *events.Record) {
		if !r.Type.Has(events.Final) && r.Type != events.Member {
			seqs = append(seqs, r.Seq)
		}
	})
	if err != nil {
		return nil, err
	}
	reversals, err := past.Reversals(seqs)
	for _, seq := range seqs {
		if reversals[seq] == 0 {
			ids = append(ids, history.NthID(named.ID, seq-named.First).String())
		}
	}
	if err == nil && len(ids) == 0 {
		err = events.Refuse(events.Faultf(events.AlreadyReversed, "",
			"events %d to %d have nothing left that can be reversed", named.First, named.Last))
	}
	return ids, err
}
