package intake

import (
	"crypto/sha256"
	"slices"

	"github.com/fundledger/fundledger/events"
)

func (r *reader) checkExpectations(options *Options) {
	count := r.batch.Len()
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
	for _, e := range r.batch.All() {
		total = total.Add(e.Amount)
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
	for _, e := range r.batch.All() {
		if e.Type == events.Reversal && e.Reverses != "" {
			reversed[e.Reverses] = true
		}
	}
	firsts := map[slot]int{}
	for i, e := range r.batch.All() {
		isPrice := e.Type.Has(events.PricesFund) && e.Type.Has(events.LatestStands) && !e.Type.Has(events.MarketData) // admission checks those
		if !isPrice || reversed[e.Ref] {
			continue
		}
		first, seen := firsts[slot{e.Type, e.Fund, e.Date}]
		if !seen {
			firsts[slot{e.Type, e.Fund, e.Date}] = i
		} else if other := r.batch.At(first).Amount; other.Cmp(e.Amount) != 0 {
			r.refuse(events.PriceConflict, r.batch.Lines[i], "the %v of fund %s on %v is %v here, but %v on line %d; keep the right one",
				e.Type, e.Fund, e.Date, e.Amount, other, r.batch.Lines[first])
		}
	}
}

// checkJoinedCopies refuses a file in which a repeated header starts the same rows again, as
// when one export is pasted in twice.
func (r *reader) checkJoinedCopies() {
	if r.laterHeaders == nil || r.counted || r.totalled {
		return
	}
	seen := map[events.Hash]bool{}
	start := 0
	header := r.header.line
	for _, next := range append(r.laterHeaders, r.lastDataLine+1) {
		end, _ := slices.BinarySearch(r.batch.Lines, next)
		hash := sha256.New()
		unkeyed := 0 // the ledger knows the others by their refs
		for i := start; i < end; i++ {
			if e := r.batch.At(i); e.Ref == "" && !e.Type.Has(events.LatestStands) {
				content := e.Content()
				hash.Write(content[:])
				unkeyed++
			}
		}
		part := events.Hash(hash.Sum(nil))
		if seen[part] && unkeyed > 1 {
			r.refuse(events.ProbableCopy, header,
				"starts the same rows as an earlier header does, so one export may have been joined on twice; remove the copy, or confirm the file with --expect-count or --expect-total")
			return
		}
		seen[part] = true
		start = max(start, end)
		header = next
	}
}
