package ledger

import (
	"context"
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Receipt says what a batch did.
type Receipt struct {
	Posted   int `json:"posted"`   // events stored
	Skipped  int `json:"skipped"`  // rows that the ledger had already
	Enrolled int `json:"enrolled"` // of those posted, enrolments added by Batch.Enrol

	// Reversed counts the skipped rows whose events no longer stand. See [events.Batch.Repost].
	Reversed int `json:"reversed,omitzero"`

	// Corrections counts, of those posted, the ledger's own records of what a corrected history sets.
	Corrections int `json:"corrections,omitzero"`

	// Duplicates are the skipped rows that repeat a ref or a file, by their lines.
	Duplicates []Lines `json:"duplicates,omitzero"`

	First events.Seq  `json:"first_seq,omitzero"` // the events stored, if any were
	Last  events.Seq  `json:"last_seq,omitzero"`
	Root  events.Hash `json:"root,omitzero"` // of the log with the batch in it; none in a dry run

	// Needs says why the batch needs a second person. Unless this is a dry run it has
	// not been posted, and Request is its number.
	Needs   []events.Ground `json:"needs_approval,omitzero"`
	Request events.Seq      `json:"request,omitzero"`

	// Repeated says that this is the receipt of an earlier write: one with the same key,
	// or the same approval, rejection or reversal.
	Repeated bool `json:"repeated,omitzero"`

	// DryRun says that nothing was stored, whatever the other fields count.
	DryRun bool `json:"dry_run,omitzero"`

	Values  []projections.Value  `json:"values,omitzero"` // of the batch's strikes
	Notices []projections.Notice `json:"notices,omitzero"`
	Deaths  []projections.Death  `json:"deaths,omitzero"` // that the batch reports, with what was overpaid

	// Changes are what differs for each person, before and after. A dry run has them,
	// unless it only strikes, and so do [Ledger.Correct] and a batch with Corrections.
	Changes []projections.Change `json:"changes,omitzero"`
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

// onTrial lends out a commit on the present books, and then drops it.
func (l *Ledger) onTrial(ctx context.Context, use func(*commit) error) error {
	return l.exclusively(ctx, func() error {
		if err := l.catchUpToRead(ctx); err != nil {
			return err
		}
		c, err := l.newCommit(ctx)
		if err != nil {
			return err
		}
		c.dryRun = true
		return use(c)
	})
}

// dryRun admits requests on trial, and returns their receipts.
func (l *Ledger) dryRun(ctx context.Context, requests ...*request) (receipts []Receipt, err error) {
	err = l.onTrial(ctx, func(c *commit) error {
		for _, r := range requests {
			r.caller = Caller{User: l.caller.User}
			r.dryRun = true
			receipt, err := c.admit(r)
			if err != nil {
				return err
			}
			receipt.Root = events.Hash{}
			receipt.DryRun = true
			receipts = append(receipts, receipt)
		}
		return nil
	})
	return receipts, err
}

// submitOrTry posts a request, or in a dry run only returns its receipt.
func (l *Ledger) submitOrTry(ctx context.Context, r *request, dryRun bool) (Receipt, error) {
	if !dryRun {
		return l.submit(ctx, r)
	}
	receipts, err := l.dryRun(ctx, r)
	if err != nil {
		return Receipt{}, err
	}
	return receipts[0], nil
}

// countCorrections counts the corrections among some records as they pass, which saves
// reading a large batch once more.
func (r *Receipt) countCorrections(records iter.Seq[*events.Record]) iter.Seq[*events.Record] {
	return func(yield func(*events.Record) bool) {
		for record := range records {
			if record.Type == events.Correction {
				r.Corrections++
			}
			if !yield(record) {
				return
			}
		}
	}
}

// noteChanges adds what a batch changes for each person. A report that fails is no
// reason to refuse a batch that the books accept.
func (r *Receipt) noteChanges(before, after *projections.State) {
	changes, err := before.ChangesTo(after)
	if err != nil {
		r.Notices = append(r.Notices, projections.Notice{
			Kind:    projections.Incomplete,
			Message: "what changes for each person cannot be shown: " + err.Error(),
		})
	}
	r.Changes = changes
}

// Strike publishes the unit value of a fund, or with "" of every fund, and
// closes the books to the date. For a date that is struck already it returns the
// published value. To force a strike, post a strike event with Force set.
func (l *Ledger) Strike(ctx context.Context, date events.Date, fund events.FundID) (Receipt, error) {
	return l.Post(ctx, events.Batch{Events: []events.Event{{Type: events.Strike, Date: date, Fund: fund}}})
}

// Amend replaces the plan's terms from a date: the day after the last strike of
// each fund that it changes. The same terms again change nothing. To correct terms
// from a closed date, post a terms event in a batch that has Late set.
func (l *Ledger) Amend(ctx context.Context, plan events.Plan, date events.Date) (Receipt, error) {
	return l.Post(ctx, termsBatch(plan, date))
}

func termsBatch(plan events.Plan, date events.Date) events.Batch {
	return events.Batch{Events: []events.Event{{Type: events.Terms, Date: date, Plan: &plan}}}
}
