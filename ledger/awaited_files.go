package ledger

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// holdForFiles adds to Held each fund whose positions were sent again with some left out, and for
// the unattended job each that still waits for one of the day's files.
func (p *Publication) holdForFiles(ctx context.Context, l *Ledger, date events.Date, funds []events.FundID, unattended bool) error {
	funds = slices.DeleteFunc(slices.Clone(funds), func(fund events.FundID) bool {
		return slices.ContainsFunc(p.Held, func(h HeldStrike) bool { return h.Fund == fund })
	})
	if len(funds) == 0 {
		return nil
	}
	return l.onTrial(ctx, func(c *commit) error {
		for _, fund := range funds {
			left, err := c.head.State.LeftOutPositions(fund, date, c.batchEnd)
			if err != nil {
				return err
			}
			if left != "" {
				fault := events.Faultf(events.PriceConflict, "", "fund %s, %v: %s; otherwise run fundledger strike --fund %[1]s --date %[2]v", fund, date, left)
				p.Held = append(p.Held, HeldStrike{Fund: fund, Date: date, Faults: []events.Fault{fault}})
			}
			if left != "" || !unattended {
				continue
			}
			awaited, err := c.head.State.AwaitedFile(fund, date, c.batchEnd)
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
