package ledger

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// checkReleaser refuses a release by someone who posted what prices the strike. The daily job
// proposes most strikes, so that person would otherwise be the only one to see the figure.
func (c *commit) checkReleaser(r *request, struck []projections.Value) error {
	if c.dryRun { // anyone may review the request
		return nil
	}
	books := c.head.State
	plan := books.Plan()
	for _, v := range struck {
		if !plan.Schedule(v.Fund).NeedsRelease {
			continue
		}
		var checkedTo events.Seq // a batch has one poster
		for _, seq := range books.PriceInputs(v.Fund, v.Date) {
			if seq <= checkedTo {
				continue
			}
			record, err := c.history.Record(seq)
			if err != nil {
				return err
			}
			if strings.EqualFold(record.By, r.approvedBy) {
				return events.Refuse(events.Faultf(events.OwnRequest, "",
					"%s posted event %d, which prices fund %s on %v, so someone else must release it", record.By, seq, v.Fund, v.Date))
			}
			checkedTo = record.Last
		}
	}
	return nil
}

// holdForRelease is holdForApproval for strikes that need a release.
func (c *commit) holdForRelease(r *request, need *events.Office, struck []projections.Value) (Receipt, error) {
	before := c.head.State
	content := approvalHash(&r.instruction, before, struck)
	waits := slices.ContainsFunc(before.Waiting(), func(w projections.Request) bool { return w.Content == content })
	if r.due && !waits {
		if err := c.checkNotRejected(content, struck); err != nil {
			return Receipt{}, err
		}
	}
	receipt, err := c.holdForApproval(r, need, struck)
	if err != nil || !r.due {
		return receipt, err
	}
	return receipt, c.withdrawReleases(r, struck, content)
}

// checkNotRejected keeps the daily job from asking again for just what was rejected.
func (c *commit) checkNotRejected(content events.Hash, struck []projections.Value) error {
	// No request for these strikes is older than their funds' last ones.
	values, err := c.head.State.Values(struck[0].Fund)
	if err != nil {
		return err
	}
	from := events.Seq(1)
	if len(values) > 0 {
		from = values[len(values)-1].Seq
	}
	asked := map[events.Seq]bool{}
	for record, err := range replay.Events(context.Background(), c.history, from) {
		switch {
		case err != nil:
			return err
		case record.Office == nil:
		case record.Type == events.Request && record.Office.Content == content:
			asked[record.Seq] = true
		case record.Type == events.Decision && asked[record.Office.Request] && record.Memo != withdrawalMemo(record.Office.Request):
			return events.Refuse(events.Faultf(events.NeedsApproval, "",
				"%s rejected the release of %v in request %d, for the reason %q; correct the figures, or ask again with fundledger strike",
				record.By, struck[0].Date, record.Office.Request, record.Reason))
		}
	}
	return nil
}

func withdrawalMemo(request events.Seq) string { return fmt.Sprintf("withdraws request %d", request) }

// withdrawReleases ends the requests for nothing but these strikes, which can no longer be
// approved. It leaves those that have the given content.
func (c *commit) withdrawReleases(r *request, struck []projections.Value, content events.Hash) error {
	isOther := func(e events.Event) bool {
		same := func(v projections.Value) bool { return v.Fund == e.Fund && v.Date == e.Date }
		return e.Type != events.Strike || e.Force != "" || !slices.ContainsFunc(struck, same)
	}
	for _, waiting := range c.head.State.Waiting() {
		if waiting.Content == content || !slices.Contains(waiting.Why, events.UnitValues) || waiting.By != r.caller.User {
			continue
		}
		held, err := unpack(c.history, waiting.Seq)
		if err != nil {
			return err
		}
		if len(held.Batch.Events) == 0 || slices.ContainsFunc(held.Batch.Events, isOther) {
			continue
		}
		record := decisionRecord(withdrawalMemo(waiting.Seq), events.Office{Request: waiting.Seq})
		record.Reason = "a later request has taken its place"
		if _, err := c.addOfficial(r, record); err != nil {
			return err
		}
	}
	return nil
}
