package intake

import "github.com/fundledger/fundledger/events"

func (r *reader) checkExpectations(options *Options) {
	count := len(r.batch.Events)
	switch {
	case options.ExpectCount != nil && *options.ExpectCount != count:
		r.refuse(events.ControlFailed, 0,
			"gives %d events, but --expect-count is %d; check that the file is whole", count, *options.ExpectCount)
	case options.ExpectCount == nil && count == 0 && r.balances:
		r.refuse(events.Malformed, 0, "has no balances; check the export that made it")
	case options.ExpectCount == nil && count == 0:
		r.refuse(events.Malformed, 0, "has no events; check the export that made it, or post with --expect-count 0 if that is right")
	}
	if !options.ExpectTotal.Given() {
		return
	}
	total := events.Money{}.Show(r.plan.MoneyPlaces)
	for i := range r.batch.Events {
		total = total.Add(r.batch.Events[i].Amount)
	}
	if gap := total.Sub(options.ExpectTotal); gap.Sign() != 0 {
		r.refuse(events.ControlFailed, 0,
			"its amounts add up to %v, but --expect-total is %v, a difference of %v; find the missing or changed row",
			total, options.ExpectTotal, gap.Abs())
	}
}

// checkPrices refuses two prices for one fund and day. Between files the later
// stands, but the order of one file's rows says nothing about which is right.
func (r *reader) checkPrices() {
	type slot struct {
		kind events.Type
		fund events.FundID
		date events.Date
	}
	reversed := map[string]bool{}
	for i := range r.batch.Events {
		if e := &r.batch.Events[i]; e.Type == events.Reversal && e.Reverses != "" {
			reversed[e.Reverses] = true
		}
	}
	firsts := map[slot]int{}
	for i := range r.batch.Events {
		e := &r.batch.Events[i]
		isPrice := e.Type.Has(events.PricesFund) && e.Type.Has(events.LatestStands)
		if !isPrice || reversed[e.Ref] {
			continue
		}
		first, seen := firsts[slot{e.Type, e.Fund, e.Date}]
		if !seen {
			firsts[slot{e.Type, e.Fund, e.Date}] = i
		} else if other := r.batch.Events[first].Amount; other.Cmp(e.Amount) != 0 {
			r.refuse(events.PriceConflict, r.batch.Lines[i], "the %v of fund %s on %v is %v here, but %v on line %d; keep the right one",
				e.Type, e.Fund, e.Date, e.Amount, other, r.batch.Lines[first])
		}
	}
}
