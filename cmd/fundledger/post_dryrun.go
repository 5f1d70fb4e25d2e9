package main

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// try makes a dry run. If that is refused, or the files take a plan over, it also makes a
// trial load, which finds the faults behind the first ones and gives the control totals.
func (p *posting) try(ctx context.Context, conn api.Conn, batches []events.Batch, results []fileResult) error {
	rehearsed := p.rehearse(ctx, conn, batches, results)
	_, refused := errors.AsType[*events.Refusal](rehearsed)
	opens := slices.ContainsFunc(batches, func(batch events.Batch) bool {
		return slices.ContainsFunc(batch.Events, func(e events.Event) bool { return e.Type == events.Opening })
	})
	if !refused && (rehearsed != nil || !opens) {
		return rehearsed
	}
	trial, err := api.TrialLoad.Call(ctx, conn, api.Load{Batches: batches, AllFaults: p.allFaults})
	if err != nil {
		return errors.Join(rehearsed, err)
	}
	if opens {
		p.result.ControlTotals = trial.Totals
		p.result.Refusal = trial.Refusal
		p.warnOfMissingLiabilities(trial.Totals)
	}
	if trial.Refusal != nil && trial.Refusal.More > 0 && !p.allFaults {
		p.afterRefusal += "; --all-faults lists every fault"
	}
	return cmp.Or(trial.Refusal.Err(), rehearsed)
}

// rehearse tries the files in turn through the write path, and then the strikes
// that their prices are for.
func (p *posting) rehearse(ctx context.Context, conn api.Conn, batches []events.Batch, results []fileResult) error {
	published, err := api.Values.Call(ctx, conn, api.ValuesQuery{})
	if err != nil {
		return err
	}
	strikes := strikesAfter(batches, published)
	receipts, err := dryRun(ctx, conn, append(slices.Clip(batches), strikes...))
	for i := range min(len(receipts), len(results)) {
		results[i].Receipt = receipts[i]
		p.record(results[i])
	}
	postponed := 0 // strikes of funds that hold others, which go after those
	for len(receipts) >= len(batches) {
		refusal, refused := errors.AsType[*events.Refusal](err)
		if !refused {
			for _, receipt := range receipts[len(batches):] {
				p.notify("if struck: ", receipt.Notices)
				p.result.IfStruck = append(p.result.IfStruck, receipt.Values...)
			}
			break
		}
		// The strike would be refused. Show its unit value anyway, if --force would allow it.
		at := len(receipts) - len(batches)
		if held := strikes[at]; refusal.Faults[0].Code == events.FundNotStruck && postponed < len(strikes)*len(strikes) && at < len(strikes)-1 {
			strikes = append(slices.Delete(strikes, at, at+1), held)
			postponed++
		} else if strike := &strikes[at].Events[0]; strike.Force == "" {
			p.say("warning: a strike on %v would be refused: %v", strike.Date, refusal.Faults[0])
			strike.Force = "dry run"
		} else {
			strikes = slices.Delete(strikes, at, at+1)
		}
		receipts, err = dryRun(ctx, conn, append(slices.Clip(batches), strikes...))
	}
	return err
}

// strikesAfter returns a strike for each fund's last open day with a price.
func strikesAfter(batches []events.Batch, published []projections.Value) (strikes []events.Batch) {
	priced := map[events.FundID]events.Date{}
	closed := map[events.FundID]events.Date{}
	for _, value := range published {
		closed[value.Fund] = value.Date
	}
	for _, batch := range batches {
		for i := range batch.Events {
			e := &batch.Events[i]
			switch {
			case e.Type.Has(events.PricesFund) && e.Fund != "":
				priced[e.Fund] = max(priced[e.Fund], e.Date)
			case e.Type == events.Strike:
				closed[e.Fund] = max(closed[e.Fund], e.Date)
			}
		}
	}
	for _, fund := range slices.Sorted(maps.Keys(priced)) {
		if date := priced[fund]; date > max(closed[fund], closed[""]) {
			strikes = append(strikes, events.Batch{Events: []events.Event{{Type: events.Strike, Date: date, Fund: fund}}})
		}
	}
	return strikes
}

func dryRun(ctx context.Context, conn api.Conn, batches []events.Batch) ([]ledger.Receipt, error) {
	tried, err := api.Rehearse.Call(ctx, conn, api.Rehearsal{Batches: batches})
	return tried.Receipts, cmp.Or(err, tried.Refusal.Err())
}
