package ledger

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A Review is a request. While it waits, the receipt says what approving it would do to
// today's books. Once it is approved, the receipt is that of the approval.
type Review struct {
	projections.Request
	Batch    events.Batch    `json:"batch"` // empty if the request is to add a user
	Receipt  Receipt         `json:"receipt"`
	Refusal  *events.Refusal `json:"refusal,omitzero"`  // if it waits, and can no longer be posted
	Decision *Decision       `json:"decision,omitzero"` // nil while it waits
}

// A Decision is how a request ended.
type Decision struct {
	Seq      events.Seq `json:"seq"`
	Approved bool       `json:"approved"`
	By       string     `json:"by"`
	Recorded time.Time  `json:"recorded"`
	Reason   string     `json:"reason,omitzero"` // for a rejection
}

// Review returns a request, whether it waits or has been decided. It changes nothing.
func (l *Ledger) Review(ctx context.Context, seq events.Seq) (review Review, err error) {
	receipts, err := l.dryRun(ctx, &request{action: func(c *commit, r *request) (receipt Receipt, err error) {
		var waits bool
		review.Request, waits = waiting(c.head.State, seq)
		if waits {
			return c.admitApproved(r.caller.User, review.Request)
		}
		past, err := c.decided(seq)
		if err != nil {
			return receipt, err
		}
		review.Request = past.request
		review.Decision = &past.Decision
		review.Receipt, err = c.receiptOf(past.posted)
		return receipt, err
	}})
	refusal, refused := errors.AsType[*events.Refusal](err)
	switch {
	case refused && review.Seq != 0:
		review.Refusal = refusal
	case err != nil:
		return Review{}, err
	case review.Decision == nil:
		review.Receipt = receipts[0]
	}
	held, err := unpack(l, seq)
	review.Batch = held.Batch
	return review, err
}

// Approve posts a waiting batch under both names, if today's books still accept it.
// Its poster cannot approve it. Approving it again returns the first receipt.
func (l *Ledger) Approve(ctx context.Context, seq events.Seq) (Receipt, error) {
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		held, waits := waiting(c.head.State, seq)
		if !waits {
			return c.repeatDecision(seq, true)
		}
		if strings.EqualFold(held.By, r.caller.User) {
			return Receipt{}, events.Refuse(events.Faultf(events.OwnRequest, "",
				"%s posted request %d, so someone else must approve it", held.By, seq))
		}
		receipt, err := c.admitApproved(r.caller.User, held)
		if err != nil {
			return Receipt{}, err
		}
		_, err = c.addOfficial(r, decisionRecord(fmt.Sprintf("approves request %d", seq), events.Office{Request: seq, Approved: true}))
		return receipt, err
	}})
}

// Reject ends a waiting request without posting it. It needs a reason. Rejecting the
// request again returns the first receipt.
func (l *Ledger) Reject(ctx context.Context, seq events.Seq, reason string) (Receipt, error) {
	record := decisionRecord(fmt.Sprintf("rejects request %d", seq), events.Office{Request: seq})
	// The reason must pass the same checks as a reversal's.
	check := events.Event{Type: events.Reversal, Reverses: "-", Reason: reason}
	if err := events.Refuse(check.Check()...).Err(); err != nil {
		return Receipt{}, err
	}
	record.Reason = reason
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		if _, waits := waiting(c.head.State, seq); !waits {
			return c.repeatDecision(seq, false)
		}
		if err := needReason(reason); err != nil {
			return Receipt{}, err
		}
		return c.addOfficial(r, record)
	}})
}

func decisionRecord(memo string, said events.Office) *events.Record {
	return &events.Record{Event: events.Event{Type: events.Decision, Memo: memo}, Office: &said}
}

// repeatDecision answers a decision on a request that has had one. The same decision gets
// its first receipt, and the opposite one is refused.
func (c *commit) repeatDecision(seq events.Seq, approves bool) (Receipt, error) {
	past, err := c.decided(seq)
	if err != nil {
		return Receipt{}, err
	}
	if past.Approved != approves {
		return Receipt{}, past.refusal()
	}
	answered := past.posted
	if !approves {
		answered = past.record
	}
	receipt, err := c.receiptOf(answered)
	receipt.Repeated = true
	return receipt, err
}

// A decidedRequest is what the log says of a request that no longer waits.
type decidedRequest struct {
	Decision
	request projections.Request
	record  *events.Record // of the decision
	posted  *events.Record // the last event that an approval posted, or nil
}

// decided finds what became of a request that is not waiting.
func (c *commit) decided(seq events.Seq) (*decidedRequest, error) {
	none := events.Refuse(events.Faultf(events.NotWaiting, "", "there is no request %d; see fundledger approvals", seq))
	if seq < 1 || seq > c.head.Tree.Size() {
		return nil, none
	}
	past := new(decidedRequest)
	var before events.Record
	for r, err := range replay.Events(context.Background(), c.history, seq) {
		switch {
		case err != nil:
			return nil, err
		case r.Seq == seq && (r.Type != events.Request || r.Office == nil):
			return nil, none
		case r.Seq == seq:
			past.request = projections.Request{
				Seq: seq, By: r.By, Recorded: r.Recorded(), Why: r.Office.Why, Events: r.Office.Events, Total: r.Office.Total, Summary: r.Memo,
			}
		case r.Type == events.Decision && r.Office.Request == seq:
			past.Decision = Decision{Seq: r.Seq, Approved: r.Office.Approved, By: r.By, Recorded: r.Recorded(), Reason: r.Reason}
			past.record = new(*r)
			if before.ApprovedBy != "" {
				past.posted = &before
			}
			return past, nil
		}
		before = *r
	}
	return nil, none
}

// refusal says how the request ended, and what is left to do.
func (d *decidedRequest) refusal() error {
	when := d.Recorded.Format(time.RFC3339)
	if d.Approved {
		return events.Refuse(events.Faultf(events.NotWaiting, "",
			"%s approved request %d at %s; to undo it, reverse its events, which fundledger approvals %[2]d shows", d.By, d.request.Seq, when))
	}
	return events.Refuse(events.Faultf(events.NotWaiting, "",
		"%s rejected request %d at %s, for the reason %q; mend it, and send it again, with a new key if it had one", d.By, d.request.Seq, when, d.Reason))
}
