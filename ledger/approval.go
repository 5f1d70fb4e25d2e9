package ledger

import (
	"bytes"
	"cmp"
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
	releasing := slices.ContainsFunc(plan.Schedules, func(s events.Schedule) bool { return s.NeedsRelease })
	if plan.Approval == nil && !releasing {
		return nil
	}
	rules := cmp.Or(plan.Approval, new(events.Approval))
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
		note(events.Amendments, r.Plan != nil && fmt.Sprint(r.Plan.Approval) != fmt.Sprint(plan.Approval))
		note(events.Amendments, r.Plan != nil && dropsRelease(&plan, r.Plan))
		note(events.UnitValues, r.Type == events.Strike && plan.Schedule(r.Fund).NeedsRelease)
	}
	beneficiary, life := admission.ChangedDetails()
	noteIfInPlan(events.Beneficiaries, beneficiary)
	noteIfInPlan(events.BirthDates, life)
	if need.Why == nil && !rules.Over.Given() {
		return nil // what a batch moves takes time to work out
	}
	need.Total = need.Total.Add(admission.Moved())
	note(events.OverAmount, rules.Over.Given() && need.Total.Cmp(rules.Over) > 0)
	if need.Why == nil {
		return nil
	}
	return need
}

// dropsRelease reports whether an amendment lets one person publish a unit value that needed two.
func dropsRelease(before, after *events.Plan) bool {
	return slices.ContainsFunc(before.Schedules, func(s events.Schedule) bool { return s.NeedsRelease && !after.Schedule(s.Fund).NeedsRelease })
}

// approvalHash hashes what an approval is for: a batch, the unit values that it would
// publish, and the terms that it would replace.
func approvalHash(i *instruction, books *projections.State, struck []projections.Value) events.Hash {
	if i.User != nil {
		return i.User.TokenHash
	}
	batch := &i.Batch
	content := contentOf(batch)
	for _, v := range struck {
		content = sha256.Sum256(fmt.Appendf(content[:], "%s %v %v", v.Fund, v.Date, v.UnitValue))
	}
	if batch.Len() == 1 && batch.At(0).Plan != nil {
		replaced := (&events.Event{Type: events.Terms, Plan: new(books.Plan())}).Content()
		content = sha256.Sum256(append(content[:], replaced[:]...))
	}
	return content
}

// holdForApproval stores an acceptable batch in the log as a request, compressed and not
// applied. If the same user's same batch is waiting already, it returns that request.
func (c *commit) holdForApproval(r *request, need *events.Office, struck []projections.Value) (Receipt, error) {
	need.Content = approvalHash(&r.instruction, c.head.State, struck)
	// A retry would already have been recognised by its key, so this is a second request.
	deliberateRepeat := r.Batch.Again && r.key != ""
	for _, waiting := range c.head.State.Waiting() {
		if waiting.Content == need.Content && waiting.By == r.caller.User && !deliberateRepeat {
			return Receipt{Needs: waiting.Why, Request: waiting.Seq}, nil
		}
	}
	r.Batch.Expand()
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
	for _, e := range i.Batch.All() {
		if name := e.Type.String(); !slices.Contains(types, name) {
			types = append(types, name)
		}
	}
	text := strings.Join(types, ", ")
	switch {
	case i.Pay != nil:
		text = "the pay run of " + i.Pay.Date.String()
	case i.Remit != nil:
		text = "the remittance of " + i.Remit.Date.String()
	case i.Payees != nil:
		text = "a change of payees' bank details, which payee list --request shows"
	case i.User != nil:
		text = fmt.Sprintf("adding %s as %s", i.User.Name, i.User.describeRole())
	case i.MakeGood:
		text = "making good a restatement"
	case i.Correct != nil:
		text = fmt.Sprintf("a correction of event %s: %s", i.Correct.Event, i.Correct.Reason)
	case i.Batch.Len() > 0 && onlyStrikes(&i.Batch) && i.Batch.File == "":
		text = describeStrikes(&i.Batch)
	case i.Batch.File != "":
		text += " from " + i.Batch.File
	}
	return fmt.Sprintf("%.200s", strings.ToValidUTF8(text, "?"))
}

func describeStrikes(strikes *events.Batch) string {
	each := make([]string, strikes.Len())
	for at, strike := range strikes.All() {
		each[at] = fmt.Sprintf("%s on %v", cmp.Or(strike.Fund, "every fund"), strike.Date)
	}
	return "strike of " + strings.Join(each, ", ")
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

// admitApproved admits a batch that has been waiting. An order's cut-off is judged at the
// time of approval, since otherwise an approver could wait to see the price.
func (c *commit) admitApproved(approver string, held projections.Request) (Receipt, error) {
	stored, err := unpack(c.history, held.Seq)
	if err != nil {
		return Receipt{}, err
	}
	r := &request{instruction: stored, caller: Caller{User: held.By}, approvedBy: approver, heldAt: held.Seq, heldFor: held.Why}
	before := c.head.State
	receipt, err := c.admit(r)
	if err == nil && approvalHash(&r.instruction, before, receipt.Values) != held.Content {
		err = events.Refuse(events.Faultf(events.StaleRequest, "",
			"the books have changed what request %d would post or publish; reject it, and run it again", held.Seq))
	}
	return receipt, err
}

// checkGrounds refuses an approved batch that needs approval for more than its request
// said. The approver may have agreed to it only because it seemed to move little.
func (r *request) checkGrounds(need *events.Office) error {
	for _, ground := range need.Why {
		if !slices.Contains(r.heldFor, ground) {
			return events.Refuse(events.Faultf(events.StaleRequest, "",
				"request %d now also needs approval for %q, and moves %v; reject it, and send it again if that is meant", r.heldAt, ground, need.Total))
		}
	}
	return nil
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
