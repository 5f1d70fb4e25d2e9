package ledger

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// holdForFiles adds to Held each fund that still waits for one of the day's files.
func (p *Publication) holdForFiles(ctx context.Context, l *Ledger, date events.Date, funds []events.FundID) error {
	funds = slices.DeleteFunc(slices.Clone(funds), func(fund events.FundID) bool {
		return slices.ContainsFunc(p.Held, func(h HeldStrike) bool { return h.Fund == fund })
	})
	if len(funds) == 0 {
		return nil
	}
	return l.onTrial(ctx, func(c *commit) error {
		batchEnd := func(seq events.Seq) (events.Seq, error) {
			record, err := c.history.Record(seq)
			if err != nil {
				return 0, err
			}
			return record.Last, nil
		}
		for _, fund := range funds {
			awaited, err := c.head.State.AwaitedFile(fund, date, batchEnd)
			if err != nil {
				return err
			}
			if awaited != "" {
				fault := events.Faultf(events.AwaitsFile, "", "fund %s, %v: it waits for %s; if that will not come, run fundledger strike --fund %[1]s --date %[2]v",
					fund, date, awaited)
				p.Held = append(p.Held, HeldStrike{Fund: fund, Date: date, Faults: []events.Fault{fault}})
			}
		}
		return nil
	})
}
