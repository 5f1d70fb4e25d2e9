package ledger

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// waiting returns the request with the given number, if nobody has decided it.
func waiting(books *projections.State, seq events.Seq) (projections.Request, bool) {
	for _, request := range books.Waiting() {
		if request.Seq == seq {
			return request, true
		}
	}
	return projections.Request{}, false
}

// requestsClosedBy warns of each waiting request that has an event in a period which some
// strikes close. Such a request misses that price, and most can then only be rejected.
func (c *commit) requestsClosedBy(struck []projections.Value, r *request) (notices []projections.Notice, err error) {
	books := c.head.State
	struck = slices.DeleteFunc(slices.Clone(struck), func(v projections.Value) bool { return v.Seq <= books.Size() })
	if len(struck) == 0 {
		return nil, nil
	}
	for _, request := range books.Waiting() {
		if request.Seq == r.heldAt {
			continue
		}
		held, err := unpack(c.history, request.Seq)
		if err != nil {
			return nil, err
		}
		subjects, err := c.withTargets(held.Batch.Events)
		if err != nil {
			return nil, err
		}
		warned := map[events.FundID]bool{}
		for _, v := range struck {
			inPeriod := func(e events.Event) bool {
				return (e.Fund == v.Fund || e.Fund == "") && e.Date > books.Closed(v.Fund) && e.Date <= v.Date
			}
			if warned[v.Fund] || !slices.ContainsFunc(subjects, inPeriod) {
				continue
			}
			warned[v.Fund] = true
			notices = append(notices, projections.Notice{
				Kind: projections.RequestWaits, Fund: v.Fund, Date: v.Date,
				Message: fmt.Sprintf("request %d, by %s (%s), waits for approval and is dated in the period that this strike closes; "+
					"decide it before the strike, or it must be sent again as late", request.Seq, request.By, request.Summary),
			})
		}
	}
	return notices, nil
}

// withTargets adds to a batch's events those that it would reverse, whose dates count as its own.
func (c *commit) withTargets(batch []events.Event) ([]events.Event, error) {
	var names []string
	for i := range batch {
		if batch[i].Reverses != "" {
			names = append(names, batch[i].Reverses)
		}
	}
	targets, err := c.history.Find(names...)
	for _, target := range targets {
		if target != nil {
			batch = append(batch, target.Event)
		}
	}
	return batch, err
}
