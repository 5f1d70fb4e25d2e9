package ledger

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// An instruction is a batch to post, or an order to work one out from the books as they
// stand at the commit. An instruction that waits for approval is stored as JSON.
type instruction struct {
	Batch    events.Batch  `json:"batch"`
	Pay      *PayRun       `json:"pay,omitzero"`
	MakeGood bool          `json:"make_good,omitzero"`
	Correct  *Correction   `json:"correct,omitzero"`
	User     *newUser      `json:"user,omitzero"`
	Remit    *RemitRun     `json:"remit,omitzero"`
	Payees   []payeeChange `json:"payees,omitzero"`
}

// workedOut reports whether the ledger, and not the caller, makes the batch.
func (i *instruction) workedOut() bool {
	return i.Pay != nil || i.MakeGood || i.Correct != nil || i.Remit != nil
}

// contentOf hashes what a batch asks for, wherever it was read from.
func contentOf(batch *events.Batch) events.Hash {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %t %t\n", batch.Late, batch.Enrol, batch.Again)
	if batch.Repost { // written only if set, since logs hold the hashes of batches without it
		fmt.Fprintln(hash, "repost")
	}
	for _, e := range batch.All() {
		content := e.Content()
		hash.Write(content[:])
	}
	return events.Hash(hash.Sum(nil))
}

func (i *instruction) content() events.Hash {
	if i.workedOut() {
		text, _ := json.Marshal(instruction{Pay: i.Pay, MakeGood: i.MakeGood, Correct: i.Correct, Remit: i.Remit}) // it holds nothing that can fail
		return sha256.Sum256(text)
	}
	return contentOf(&i.Batch)
}

// A request is a write that waits for its commit.
type request struct {
	instruction
	action func(*commit, *request) (Receipt, error) // for users and approvals, in place of an instruction

	caller     Caller
	creating   bool // this must be the ledger's first write
	dryRun     bool
	due        bool // these are strikes that the schedule asks for, and no person has
	approvedBy string
	heldAt     events.Seq // the request for approval, if there was one
	heldFor    []events.Ground
	key        string // the idempotency key, as in [events.Record.Key]

	restatement *projections.Restatement
	register    *Register
	receipt     Receipt
	err         error
	done        chan struct{}
}

// workOut makes the batch afresh on each attempt, since another writer may have changed the
// books in between.
func (r *request) workOut(c *commit) (notices []projections.Notice, err error) {
	if r.Pay != nil {
		r.Batch, notices, err = r.Pay.workOut(c.head.State, c.today(), c.history.Naming)
		return notices, err
	}
	r.restatement, err = c.head.State.Restate(replay.Events(context.Background(), c.history, 1))
	if err == nil {
		// A member's enrolment may have been reversed along with the events that are in question.
		r.Batch = events.Batch{Events: r.restatement.Events, Again: true, Enrol: true}
	}
	return nil, err
}

// repeat returns the receipt of an earlier write with the request's key, if there was one.
func (c *commit) repeat(r *request) (receipt Receipt, found bool, err error) {
	if r.caller.Key == "" {
		return receipt, false, nil
	}
	r.key = r.caller.storedKey(r.content())
	first, err := c.history.Keyed(r.key)
	switch {
	case err != nil || first == nil:
		return receipt, false, err
	case first.Key != r.key:
		return receipt, false, events.Refuse(events.Faultf(events.KeyReused, "",
			"this idempotency key was used for something else, in event %d; give each write a key of its own", first.Seq))
	default:
		return c.outcomeOf(first)
	}
}

// storedKey is half a hash of the caller's idempotency key, and half one of what it was used for.
func (c Caller) storedKey(content events.Hash) string {
	name := sha256.Sum256(fmt.Appendf(nil, "%q %q", c.User, c.Key))
	return string(name[:16]) + string(content[:16])
}

// outcomeOf returns what became of the write that began with a record, following a request to its decision.
func (c *commit) outcomeOf(first *events.Record) (receipt Receipt, found bool, err error) {
	if first.Type == events.Request {
		if _, waits := waiting(c.head.State, first.Seq); waits {
			return Receipt{Needs: first.Office.Why, Request: first.Seq, Repeated: true}, true, nil
		}
		past, err := c.decided(first.Seq)
		if err != nil {
			return receipt, false, err
		}
		if !past.Approved {
			return receipt, false, past.refusal()
		}
		first = past.posted
	}
	receipt, err = c.receiptOf(first)
	receipt.Repeated = true
	return receipt, true, err
}

// Recall returns the receipt of the write that was made under the caller's idempotency key,
// without needing its batch. If that write waited for approval and was rejected, the error
// is an [*events.Refusal] that says so. A write that stored nothing is not found.
func (l *Ledger) Recall(ctx context.Context) (receipt Receipt, found bool, err error) {
	err = l.onTrial(ctx, func(c *commit) error {
		first, err := c.history.Keyed(l.caller.storedKey(events.Hash{}))
		if err == nil && first != nil {
			receipt, found, err = c.outcomeOf(first)
		}
		return err
	})
	return receipt, found, err
}

// receiptOf makes again, from the log, the receipt of the batch that holds an event. For
// nil it is that of a write which posted nothing.
func (c *commit) receiptOf(stored *events.Record) (receipt Receipt, err error) {
	if stored == nil {
		return receipt, nil
	}
	receipt = Receipt{Posted: int(stored.Last-stored.First) + 1, First: stored.First, Last: stored.Last}
	for block, err := range c.history.Blocks(stored.Last) {
		if err != nil {
			return receipt, err
		}
		receipt.Root = block.Root()
		break
	}
	err = c.history.Batch(stored, func(r *events.Record) {
		if r.Type == events.Correction {
			receipt.Corrections++
		}
	})
	if err != nil {
		return receipt, err
	}
	values, err := c.head.State.Values("")
	for _, v := range values {
		if v.Seq >= stored.First && v.Seq <= stored.Last {
			receipt.Values = append(receipt.Values, v)
		}
	}
	return receipt, err
}
