package replay

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// NAV values a fund's positions on a day, by security. A closed day is shown as its strike
// knew it, whatever has been corrected since. It uses the log as known at event at, or with 0
// the whole log.
func (c Cache) NAV(ctx context.Context, at events.Seq, fund events.FundID, date events.Date) ([]projections.NAVLine, error) {
	head, err := c.Run(ctx, View{At: at}, nil)
	if err != nil {
		return nil, err
	}
	values, err := head.State.Values(fund)
	if err != nil {
		return nil, err
	}
	closing := slices.IndexFunc(values, func(v projections.Value) bool { return v.Date >= date })
	if closing < 0 {
		return head.State.NAV(fund, date)
	}
	r, tree := c.resume(View{At: at}, date)
	r.until = values[closing].Seq
	lines := r.fold.NAV(fund, date)
	if _, err := r.run(ctx, c.Log, tree, at); err != nil {
		return nil, err
	}
	return lines()
}
