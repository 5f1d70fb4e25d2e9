package ledger

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
)

// A Cancellation asks for events to be reversed, all or none.
type Cancellation struct {
	// Events are numbers, ids or refs. A ref that looks like a number is the ref, and
	// "#N" is always the number.
	Events []string
	Reason string // it also serves for events in a closed period

	Batch  bool // reverse each event's whole batch, as [Ledger.ReverseBatch] does
	NoCash bool // the events' money never moved
	DryRun bool
}

// Reverse cancels the events with the given numbers, ids or refs, all or none. The
// reason also serves for those in a closed period.
func (l *Ledger) Reverse(ctx context.Context, reason string, idsOrRefs ...string) (Receipt, error) {
	return l.Cancel(ctx, Cancellation{Events: idsOrRefs, Reason: reason})
}

// ReverseBatch cancels what still stands of the batch that holds the given
// event, apart from its enrolments, strikes and reversals.
func (l *Ledger) ReverseBatch(ctx context.Context, reason, idOrRef string) (Receipt, error) {
	return l.Cancel(ctx, Cancellation{Events: []string{idOrRef}, Reason: reason, Batch: true})
}

// Cancel is [Ledger.Reverse] with options. If the same user has reversed the same events
// for the same reason, it returns that receipt.
func (l *Ledger) Cancel(ctx context.Context, c Cancellation) (Receipt, error) {
	if err := needReason(c.Reason); err != nil {
		return Receipt{}, err
	}
	receipt, err := l.cancel(ctx, c)
	refusal, refused := errors.AsType[*events.Refusal](err)
	if !refused || c.DryRun || refusal.Faults[0].Code != events.AlreadyReversed {
		return receipt, err
	}
	return l.submit(ctx, &request{action: func(present *commit, r *request) (Receipt, error) {
		earlier, err := c.doneBefore(present, r.caller.User)
		if earlier == nil {
			return Receipt{}, cmp.Or(err, error(refusal))
		}
		receipt, err := present.receiptOf(earlier)
		receipt.Repeated = true
		return receipt, err
	}})
}

// doneBefore returns a reversal of the batch in which a user made this cancellation, or nil.
func (c *Cancellation) doneBefore(present *commit, user string) (*events.Record, error) {
	targets, err := c.numbersIn(present)
	if err != nil {
		return nil, err
	}
	reversals, err := present.history.Reversals(targets)
	if err != nil || len(reversals) == 0 {
		return nil, err
	}
	last, err := present.history.Record(slices.Max(slices.Collect(maps.Values(reversals))))
	if err != nil || last.By != user || last.Reason != c.Reason || last.NoCash != c.NoCash {
		return nil, err
	}
	reversedApart := func(target events.Seq) bool { return reversals[target] < last.First }
	if !c.Batch && slices.ContainsFunc(targets, reversedApart) { // a batch's reversal takes only what still stood
		return nil, nil
	}
	return last, nil
}

// numbersIn returns the numbers of the events that a cancellation names, with Batch their whole batches.
func (c *Cancellation) numbersIn(present *commit) (numbers []events.Seq, err error) {
	for _, name := range c.Events {
		named, err := present.findEvent(name)
		if err != nil {
			return nil, err
		}
		first, last := named.Seq, named.Seq
		if c.Batch {
			first, last = named.First, named.Last
		}
		for seq := first; seq <= last; seq++ {
			numbers = append(numbers, seq)
		}
	}
	return numbers, nil
}

func (l *Ledger) cancel(ctx context.Context, c Cancellation) (Receipt, error) {
	names, err := l.targetsOf(ctx, c)
	if err != nil {
		return Receipt{}, err
	}
	batch := events.Batch{Again: true} // so a second try is refused as already reversed, not skipped
	for _, name := range names {
		batch.Events = append(batch.Events, events.Event{Type: events.Reversal, Reverses: name, Reason: c.Reason, NoCash: c.NoCash})
	}
	return l.submitOrTry(ctx, &request{instruction: instruction{Batch: batch}}, c.DryRun)
}

func needReason(reason string) error {
	if strings.TrimSpace(reason) == "" {
		return events.Refuse(events.Faultf(events.Malformed, "reason", "missing; say why, for the auditor"))
	}
	return nil
}

// targetsOf returns the ids or refs of the events that a cancellation is for.
func (l *Ledger) targetsOf(ctx context.Context, c Cancellation) (names []string, err error) {
	if !c.Batch && !slices.ContainsFunc(c.Events, func(name string) bool { return numberIn(name) != 0 }) {
		return c.Events, nil
	}
	err = l.exclusively(ctx, func() error {
		if err := l.catchUpToRead(ctx); err != nil {
			return err
		}
		present, err := l.newCommit(ctx)
		if err != nil {
			return err
		}
		names, err = withoutNumbers(present.history, present.head.Tree.Size(), c.Events...)
		if err == nil && c.Batch {
			names, err = standingInEach(present.history, names)
		}
		return err
	})
	return names, err
}

func standingInEach(past *history.History, idsOrRefs []string) (all []string, err error) {
	for _, name := range idsOrRefs {
		ids, err := standingIn(past, name)
		if err != nil {
			return nil, err
		}
		all = append(all, ids...)
	}
	return all, nil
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
