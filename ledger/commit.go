package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A commit is a group of batches that have been admitted in order and not yet written. It
// works on its own copy of the books, so dropping it leaves no trace.
type commit struct {
	ledger  *Ledger
	head    replay.Head
	history *history.History
	now     time.Time
	dryRun  bool // it will be dropped

	onlyPayroll bool // it holds nothing but the payroll's events

	milestones []milestone
}

// A milestone is a snapshot taken at a strike, to be saved once the commit is stored.
type milestone struct {
	projections.Snapshot
	tree events.Tree
}

func (l *Ledger) newCommit(ctx context.Context) (*commit, error) {
	head, err := l.load(ctx)
	if err == nil {
		err = l.ensureIndex(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &commit{ledger: l, head: *head, history: history.New(l.store), now: l.options.Now(), onlyPayroll: true}, nil
}

// admit adds a request to the commit, or refuses it and leaves the commit as it was.
func (c *commit) admit(r *request) (receipt Receipt, err error) {
	before := c.head
	past := *c.history
	milestones := c.milestones
	defer func() {
		if err != nil {
			c.head = before
			*c.history = past
			c.milestones = milestones
			c.history.Forget()
		}
	}()
	if r.action != nil {
		return r.action(c, r)
	}
	if r.User != nil {
		return c.addUser(r)
	}
	if receipt, repeated, err := c.repeat(r); repeated || err != nil {
		return receipt, err
	}
	if r.Remit != nil || r.Payees != nil {
		return c.admitPayroll(r)
	}
	if !r.workedOut() {
		return c.admitBatch(r)
	}
	notices, err := c.makeBatch(r)
	if err != nil {
		return Receipt{}, err
	}
	receipt, err = c.admitBatch(r)
	if refusal, refused := errors.AsType[*events.Refusal](err); refused {
		return Receipt{}, once(refusal)
	}
	receipt.Notices = append(notices, receipt.Notices...)
	return receipt, err
}

// makeBatch gives a request the batch that it leaves the ledger to work out.
func (c *commit) makeBatch(r *request) (notices []projections.Notice, err error) {
	if r.Correct == nil {
		return r.workOut(c)
	}
	r.Batch, err = r.Correct.batch(c)
	return nil, err
}

// admitBatch screens a batch for repeats and checks it against the books. It then adds the
// batch to the commit, or holds it for approval.
func (c *commit) admitBatch(r *request) (Receipt, error) {
	tooMany := events.Fault{
		Code:    events.OverLimit,
		File:    r.Batch.File,
		Message: "more than 5 million events; split them into several batches",
	}
	switch {
	case r.Batch.Len() > events.MaxBatchEvents:
		return Receipt{}, events.Refuse(tooMany)
	case r.creating && c.head.Tree.Size() > 0:
		return Receipt{}, fmt.Errorf("%w in this stream", ErrExists)
	}
	screening, err := c.history.Screen(r.Batch, c.head.State)
	if err == nil {
		err = c.setClock(&screening.Proposal)
	}
	if err == nil {
		err = r.checkTargets(screening.Targets)
	}
	if err == nil {
		err = c.screenForPayroll(screening)
	}
	if err != nil {
		return Receipt{}, err
	}
	screening.History = c.history.Naming
	screening.WorkedOut = r.Pay != nil || r.MakeGood
	admission, err := c.head.State.Admit(screening.Proposal)
	if err != nil {
		return Receipt{}, err
	}
	if admission.Len() > history.MaxStored {
		return Receipt{}, events.Refuse(tooMany)
	}
	receipt := Receipt{
		Posted:     admission.Len(),
		Skipped:    screening.Skipped + admission.Skipped,
		Reversed:   screening.Reversed,
		Enrolled:   admission.Enrolled,
		Values:     admission.Values,
		Notices:    append(screening.Notices, admission.Notices...),
		Duplicates: linesOf(&r.Batch, screening.Skip),
	}
	switch need := approvalNeeded(c.head.State, admission); {
	case need == nil:
	case r.approvedBy != "":
		if err := cmp.Or(r.checkGrounds(need), c.checkReleaser(r, admission.Values)); err != nil {
			return Receipt{}, err
		}
	case r.dryRun:
		receipt.Needs = need.Why
	case slices.Contains(need.Why, events.UnitValues):
		return c.holdForRelease(r, need, admission.Values)
	default:
		return c.holdForApproval(r, need, admission.Values)
	}
	closed, err := c.requestsClosedBy(admission.Values, r)
	if err != nil {
		return Receipt{}, err
	}
	resent, err := c.noteResentPositions(admission)
	if err != nil {
		return Receipt{}, err
	}
	receipt.Notices = slices.Concat(receipt.Notices, closed, resent)
	if admission.Deaths > 0 {
		receipt.Deaths, err = deathsIn(admission, c.lastDayOf(admission), c.history.Naming)
		if err != nil {
			return Receipt{}, err
		}
	}
	if receipt.Posted > 0 {
		receipt.First = c.head.Tree.Size() + 1
		receipt.Last = admission.State.Size()
	}
	c.history.Entries = slices.Grow(c.history.Entries, receipt.Posted+3)
	err = c.pack(r, receipt.countCorrections(admission.Records()), screening.Fingerprint, admission.Milestones...)
	if receipt.Corrections > 0 || r.Correct != nil || c.dryRun && receipt.Posted > 0 && !onlyStrikes(&r.Batch) {
		day := c.lastDayOf(admission)
		receipt.noteChanges(c.head.State.Current(day), admission.State.Current(day))
	}
	c.head.State = admission.State
	receipt.Root = c.head.Tree.Root()
	return receipt, err
}

// onlyStrikes reports whether a batch's unit values say all that it does.
func onlyStrikes(batch *events.Batch) bool {
	for _, e := range batch.All() {
		if e.Type != events.Strike {
			return false
		}
	}
	return true
}

// pack gives a batch's records their ids and poster, and encodes them into the commit's
// pending blocks and index entries.
func (c *commit) pack(r *request, records iter.Seq[*events.Record], fingerprint events.Hash, snapshots ...projections.Snapshot) error {
	firstID, err := history.FirstID(c.now)
	if err != nil {
		return err
	}
	blocks := c.head.Tree.PackEach(func(yield func(*events.Record) bool) {
		for record := range records {
			record.ID = history.NthID(firstID, record.Seq-record.First)
			c.onlyPayroll = c.onlyPayroll && record.Type.Has(events.OfPayroll)
			record.By = r.caller.User
			record.ApprovedBy = r.approvedBy
			if record.Seq == record.First {
				record.Fingerprint = fingerprint
				record.Key = r.key
			}
			c.history.Entries = history.AppendEntries(c.history.Entries, record)
			c.ledger.report("hashing", record.Seq-record.First+1, record.Last-record.First+1)
			if !yield(record) {
				return
			}
		}
	}, func() {
		if len(snapshots) > 0 && snapshots[0].Size == c.head.Tree.Size() {
			c.milestones = append(c.milestones, milestone{snapshots[0], c.head.Tree})
			snapshots = snapshots[1:]
		}
	})
	c.history.Pending = append(c.history.Pending, blocks...)
	return nil
}

// addOfficial adds the office's own records as one batch, dated today unless they have a date.
// They move no figure of a fund, so they need no admission.
func (c *commit) addOfficial(r *request, records ...*events.Record) (Receipt, error) {
	first := c.head.Tree.Size() + 1
	for i, record := range records {
		record.Seq = first + events.Seq(i)
		record.First = first
		record.Last = first + events.Seq(len(records)) - 1
		record.Date = cmp.Or(record.Date, c.today())
	}
	if err := c.pack(r, slices.Values(records), events.Hash{}); err != nil {
		return Receipt{}, err
	}
	fold := c.head.State.Fold()
	for _, record := range records {
		if err := fold.Apply(record, nil); err != nil {
			return Receipt{}, err
		}
	}
	c.head.State = fold.State()
	return Receipt{Posted: len(records), First: first, Last: c.head.Tree.Size(), Root: c.head.Tree.Root()}, nil
}
