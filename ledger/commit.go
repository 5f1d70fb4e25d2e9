package ledger

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/replay"
)

// A commit is batches that have been admitted in turn and not yet written.
// Dropping it leaves no trace.
type commit struct {
	ledger  *Ledger
	head    replay.Head
	history *history.History
}

func (l *Ledger) newCommit(ctx context.Context) (*commit, error) {
	head, err := l.load(ctx)
	if err == nil {
		err = l.ensureIndex(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &commit{l, *head, history.New(l.store)}, nil
}

// admit adds a batch to the commit, or refuses it and leaves the commit as it was.
func (c *commit) admit(r *request) (Receipt, error) {
	now := time.Now()
	if r.workOut == nil {
		return c.admitBatch(r, now)
	}
	batch, notices, err := r.workOut(c, events.NewDate(now.Date()))
	if err != nil {
		return Receipt{}, err
	}
	r.batch = batch
	receipt, err := c.admitBatch(r, now)
	if refusal, refused := errors.AsType[*events.Refusal](err); refused {
		return Receipt{}, once(refusal)
	}
	receipt.Notices = append(notices, receipt.Notices...)
	return receipt, err
}

func (c *commit) admitBatch(r *request, now time.Time) (Receipt, error) {
	tooMany := events.Fault{Code: events.OverLimit, File: r.batch.File, Message: "more than 5 million events; split them into several batches"}
	switch {
	case len(r.batch.Events) > events.MaxBatchEvents:
		return Receipt{}, events.Refuse(tooMany)
	case r.founding && c.head.Tree.Size() > 0:
		return Receipt{}, fmt.Errorf("%w in this stream", ErrExists)
	}
	screening, err := c.history.Screen(r.batch, c.head.State)
	if err != nil {
		return Receipt{}, err
	}
	screening.Today = events.NewDate(now.Date())
	admission, err := c.head.State.Admit(screening.Proposal)
	if err != nil {
		return Receipt{}, err
	}
	if admission.Len() > history.MaxStored {
		return Receipt{}, events.Refuse(tooMany)
	}
	firstID, err := history.FirstID(now)
	if err != nil {
		return Receipt{}, err
	}
	receipt := Receipt{
		Posted: admission.Len(), Skipped: screening.Skipped + admission.Skipped, Enrolled: admission.Enrolled,
		Values: admission.Values, Notices: append(screening.Notices, admission.Notices...),
		Duplicates: linesOf(&r.batch, screening.Skip),
	}
	if admission.Deaths > 0 {
		if receipt.Deaths, err = deathsIn(admission, c.history); err != nil {
			return Receipt{}, err
		}
	}
	blocks := c.head.Tree.Pack(func(yield func(*events.Record) bool) {
		for record := range admission.Records() {
			record.ID, record.By = history.NthID(firstID, record.Seq-record.First), c.ledger.options.User
			if record.Seq == record.First {
				record.Fingerprint, receipt.First, receipt.Last = screening.Fingerprint, record.First, record.Last
			}
			c.history.Entries = history.AppendEntries(c.history.Entries, record)
			if c.ledger.report("hashing", record.Seq-record.First+1, events.Seq(receipt.Posted)); !yield(record) {
				return
			}
		}
	})
	c.history.Pending = append(c.history.Pending, blocks...)
	c.head.State, receipt.Root = admission.State, c.head.Tree.Root()
	return receipt, nil
}
