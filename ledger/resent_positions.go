package ledger

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// batchEnd returns the last event of the batch that holds an event. A batch that is still being admitted is the last.
func (c *commit) batchEnd(seq events.Seq) (events.Seq, error) {
	if seq > c.head.Tree.Size() {
		return c.head.Tree.Size() + events.MaxBatchEvents, nil
	}
	record, err := c.history.Record(seq)
	if err != nil {
		return 0, err
	}
	return record.Last, nil
}

// noteResentPositions warns when a batch sends a report again and leaves lines out, and at a strike that counts them.
func (c *commit) noteResentPositions(admission *projections.Admission) (notices []projections.Notice, err error) {
	days := slices.Clone(admission.FurtherPositions)
	for _, v := range admission.Values {
		if day := (projections.FundDay{Fund: v.Fund, Date: v.Date}); !slices.Contains(days, day) {
			days = append(days, day)
		}
	}
	for _, day := range days {
		left, err := admission.State.LeftOutPositions(day.Fund, day.Date, c.batchEnd)
		if err != nil {
			return nil, err
		}
		if left != "" {
			notices = append(notices, projections.Notice{Kind: projections.Doubtful, Fund: day.Fund, Date: day.Date, Message: left})
		}
	}
	return notices, nil
}
