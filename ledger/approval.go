package ledger

import (
	"bytes"
	"compress/flate"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// approvalNeeded returns the reasons why the plan wants a second person to approve a batch,
// with its size and total. It returns nil if there are none.
func approvalNeeded(books *projections.State, admission *projections.Admission) *events.Office {
	plan := books.Plan()
	rules := plan.Approval
	if rules == nil {
		return nil
	}
	need := &events.Office{Events: admission.Len(), Total: events.Money{}.Show(plan.MoneyPlaces)}
	note := func(ground events.Ground, holds bool) {
		if holds && !slices.Contains(need.Why, ground) {
			need.Why = append(need.Why, ground)
		}
	}
	noteIfInPlan := func(ground events.Ground, holds bool) {
		note(ground, holds && slices.Contains(rules.Grounds, ground))
	}
	for r := range admission.Records() {
		noteIfInPlan(events.LateEvents, r.Late != "")
		noteIfInPlan(events.Reversals, r.Type == events.Reversal)
		noteIfInPlan(events.Adjustments, r.Type.Has(events.CountsAsAdjustment))
		// Any other correction is judged by the event that caused it.
		noteIfInPlan(events.Adjustments, r.Type == events.Correction && r.Source == events.Restatement)
		noteIfInPlan(events.ForcedStrikes, r.Force != "")
		noteIfInPlan(events.Amendments, r.Type == events.Terms)
		// A change to the approval rules always needs approval. Otherwise one person
		// could switch them off, post, and switch them on again.
		note(events.Amendments, r.Plan != nil && fmt.Sprint(r.Plan.Approval) != fmt.Sprint(rules))
	}
	need.Total = need.Total.Add(admission.Moved())
	note(events.OverAmount, rules.Over.Given() && need.Total.Cmp(rules.Over) > 0)
	if need.Why == nil {
		return nil
	}
	return need
}

// approvalHash hashes what an approval is for: a batch, the unit values that it would
// publish, and the terms that it would replace.
func approvalHash(batch *events.Batch, books *projections.State, struck []projections.Value) events.Hash {
	content := contentOf(batch)
	for _, v := range struck {
		content = sha256.Sum256(fmt.Appendf(content[:], "%s %v %v", v.Fund, v.Date, v.UnitValue))
	}
	if len(batch.Events) == 1 && batch.Events[0].Plan != nil {
		replaced := (&events.Event{Type: events.Terms, Plan: new(books.Plan())}).Content()
		content = sha256.Sum256(append(content[:], replaced[:]...))
	}
	return content
}

// holdForApproval stores an acceptable batch in the log as a request, compressed and not
// applied. If the same user's same batch is waiting already, it returns that request.
func (c *commit) holdForApproval(r *request, need *events.Office, struck []projections.Value) (Receipt, error) {
	need.Content = approvalHash(&r.Batch, c.head.State, struck)
	// A retry would already have been recognised by its key, so this is a second request.
	deliberateRepeat := r.Batch.Again && r.key != ""
	for _, waiting := range c.head.State.Waiting() {
		if waiting.Content == need.Content && waiting.By == r.caller.User && !deliberateRepeat {
			return Receipt{Needs: waiting.Why, Request: waiting.Seq}, nil
		}
	}
	var packed bytes.Buffer
	packer, _ := flate.NewWriter(&packed, flate.BestSpeed) // the level is valid
	if err := errors.Join(json.NewEncoder(packer).Encode(r.instruction), packer.Close()); err != nil {
		return Receipt{}, err
	}
	var records []*events.Record
	for piece := range slices.Chunk(packed.Bytes(), 256<<10) { // each must fit a stream message
		records = append(records, &events.Record{Event: events.Event{Type: events.Request}, Opaque: string(piece)})
	}
	records[0].Office = need
	records[0].Memo = r.summary()
	stored, err := c.addOfficial(r, records...)
	return Receipt{Needs: need.Why, Request: stored.First, Root: stored.Root}, err
}

// summary describes the instruction in a few words, for whoever must approve it.
func (i *instruction) summary() string {
	var types []string
	for at := range i.Batch.Events {
		if name := i.Batch.Events[at].Type.String(); !slices.Contains(types, name) {
			types = append(types, name)
		}
	}
	text := strings.Join(types, ", ")
	switch {
	case i.Pay != nil:
		text = "the pay run of " + i.Pay.Date.String()
	case i.MakeGood:
		text = "making good a restatement"
	case i.Correct != nil:
		text = fmt.Sprintf("a correction of event %s: %s", i.Correct.Event, i.Correct.Reason)
	case i.Batch.File != "":
		text += " from " + i.Batch.File
	}
	return fmt.Sprintf("%.200s", strings.ToValidUTF8(text, "?"))
}

// waiting returns the request with the given number, or a refusal if it has been decided or
// never existed.
func waiting(books *projections.State, seq events.Seq) (projections.Request, error) {
	for _, request := range books.Waiting() {
		if request.Seq == seq {
			return request, nil
		}
	}
	return projections.Request{}, events.Refuse(events.Faultf(events.NotWaiting, "",
		"no request %d is waiting; see fundledger approvals", seq))
}

// unpack reads back the instruction that holdForApproval stored at an event.
func unpack(log replay.Log, seq events.Seq) (held instruction, err error) {
	var packed bytes.Buffer
	for record, err := range replay.Events(context.Background(), log, seq) {
		if err != nil {
			return held, err
		}
		packed.WriteString(record.Opaque)
		if record.Seq == record.Last {
			break
		}
	}
	if err := json.NewDecoder(flate.NewReader(&packed)).Decode(&held); err != nil {
		return held, &events.Damage{First: seq, Last: seq, Err: fmt.Errorf("its batch cannot be read: %w", err)}
	}
	return held, nil
}

// A Review is a waiting request, and what approving it would do to today's books.
type Review struct {
	projections.Request
	Batch   events.Batch    `json:"batch"`
	Receipt Receipt         `json:"receipt"`
	Refusal *events.Refusal `json:"refusal,omitzero"` // if it can no longer be posted
}

// Review returns a waiting request. It changes nothing.
func (l *Ledger) Review(ctx context.Context, seq events.Seq) (review Review, err error) {
	books, err := l.Read(ctx, replay.View{})
	if err == nil {
		review.Request, err = waiting(books, seq)
	}
	if err != nil {
		return review, err
	}
	held, err := unpack(l, seq)
	if err != nil {
		return review, err
	}
	review.Batch = held.Batch
	receipts, err := l.dryRun(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		return c.admitApproved(r.caller.User, review.Request)
	}})
	if refusal, refused := errors.AsType[*events.Refusal](err); refused {
		review.Refusal = refusal
		err = nil
	} else if err == nil {
		review.Receipt = receipts[0]
	}
	return review, err
}

// Approve posts a waiting batch under both names, if today's books still accept it.
// Its poster cannot approve it.
func (l *Ledger) Approve(ctx context.Context, seq events.Seq) (Receipt, error) {
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		held, err := waiting(c.head.State, seq)
		if err != nil {
			return Receipt{}, err
		}
		if strings.EqualFold(held.By, r.caller.User) {
			return Receipt{}, events.Refuse(events.Faultf(events.OwnRequest, "",
				"%s posted request %d, so someone else must approve it", held.By, seq))
		}
		receipt, err := c.admitApproved(r.caller.User, held)
		if err != nil {
			return Receipt{}, err
		}
		_, err = c.addOfficial(r, decision(fmt.Sprintf("approves request %d", seq), events.Office{Request: seq, Approved: true}))
		return receipt, err
	}})
}

// admitApproved admits a batch that has been waiting. An order's cut-off is judged at the
// time of approval, since otherwise an approver could wait to see the price.
func (c *commit) admitApproved(approver string, held projections.Request) (Receipt, error) {
	stored, err := unpack(c.history, held.Seq)
	if err != nil {
		return Receipt{}, err
	}
	r := &request{instruction: stored, caller: Caller{User: held.By}, approvedBy: approver, heldAt: held.Seq}
	before := c.head.State
	receipt, err := c.admit(r)
	if err == nil && approvalHash(&r.Batch, before, receipt.Values) != held.Content {
		err = events.Refuse(events.Faultf(events.StaleRequest, "",
			"the books have changed what request %d would post or publish; reject it, and run it again", held.Seq))
	}
	return receipt, err
}

// checkTargets refuses an approved batch in which a reversal's ref has passed to another
// event since the request. Its poster never asked to cancel that one.
func (r *request) checkTargets(targets map[int]*events.Record) error {
	var newest events.Seq
	for _, target := range targets {
		newest = max(newest, target.Seq)
	}
	if r.heldAt == 0 || newest < r.heldAt {
		return nil
	}
	return events.Refuse(events.Faultf(events.StaleRequest, "",
		"request %d would now reverse event %d, which was posted after it; reject it, and send it again if that is meant", r.heldAt, newest))
}

// Reject ends a waiting request without posting it.
func (l *Ledger) Reject(ctx context.Context, seq events.Seq, reason string) (Receipt, error) {
	record := decision(fmt.Sprintf("rejects request %d", seq), events.Office{Request: seq})
	// The reason must pass the same checks as a reversal's.
	check := events.Event{Type: events.Reversal, Reverses: "-", Reason: reason}
	if err := events.Refuse(check.Check()...).Err(); err != nil {
		return Receipt{}, err
	}
	record.Reason = reason
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		if _, err := waiting(c.head.State, seq); err != nil {
			return Receipt{}, err
		}
		return c.addOfficial(r, record)
	}})
}

func decision(memo string, said events.Office) *events.Record {
	return &events.Record{Event: events.Event{Type: events.Decision, Memo: memo}, Office: &said}
}
