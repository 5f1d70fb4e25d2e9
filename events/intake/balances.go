package intake

import (
	"cmp"
	"context"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// balanceColumns may hold a balance's money, best first.
var balanceColumns = []string{"amount", "market_value", "assets", "value", "balance"}

// ReadBalances is [File.Read] for a file of funds' assets or members' holdings. It
// takes the same maps. Without a map, it also reads a fund's dated unit_value. Any fault
// gives an [*events.Refusal].
func (f *File) ReadBalances(ctx context.Context, plan events.Plan, options Options) ([]events.Balance, Reading, error) {
	if options.Map != nil {
		return f.readBalances(ctx, plan, options)
	}
	values, alone, reading, err := f.readUnitValues(&plan, options)
	if err != nil || alone {
		return values, reading, err
	}
	balances, reading, err := f.readBalances(ctx, plan, options)
	if values != nil {
		reading.Warnings = withoutUnitValueColumn(reading.Warnings)
	}
	return append(balances, values...), reading, err
}

// readFigures reads rows that state figures, and so need no type. The faults that check finds
// join those in the batch's Unread.
func (f *File) readFigures(ctx context.Context, plan events.Plan, options Options, check func(*events.Event, *events.Plan) events.Fault) (events.Batch, Reading, error) {
	layout := *cmp.Or(options.Map, new(Map))
	layout.balances = true
	options.Map = &layout
	batch, reading, err := f.Read(ctx, plan, options)
	for i := range batch.Events {
		e := &batch.Events[i]
		if e.Fund == "" && len(plan.Funds) == 1 {
			e.Fund = plan.Funds[0].ID
		}
		if fault := check(e, &plan); fault.Message != "" {
			batch.Unread.Add(batch.Place(i, fault))
		}
	}
	return batch, reading, err
}

func (f *File) readBalances(ctx context.Context, plan events.Plan, options Options) ([]events.Balance, Reading, error) {
	batch, reading, err := f.readFigures(ctx, plan, options, checkBalance)
	if err != nil {
		return nil, reading, err
	}
	var balances []events.Balance
	for i := range batch.Events {
		e := &batch.Events[i]
		money := events.AssetsFigure
		if e.Member != "" {
			money = events.ValueFigure
		}
		for _, b := range []events.Balance{{Figure: money, Amount: events.Decimal(e.Amount)}, {Figure: events.UnitsFigure, Amount: events.Decimal(e.Units)}} {
			b.Date = e.Date
			b.Fund = e.Fund
			b.Member = e.Member
			b.Line = batch.Line(i)
			if b.Amount.Given() {
				balances = append(balances, b)
			}
		}
	}
	return balances, reading, batch.Unread.Err()
}

func checkBalance(e *events.Event, plan *events.Plan) events.Fault {
	var funds []events.FundID
	for _, fund := range plan.Funds {
		funds = append(funds, fund.ID)
	}
	switch {
	case !e.Type.Has(events.StatesAssets):
		return events.Fault{
			Code:    events.Malformed,
			Field:   "type",
			Value:   e.Type.String(),
			Message: "not a balance; leave the row out, or the column",
		}
	case !slices.Contains(funds, e.Fund):
		fault := events.Faultf(events.UnknownFund, "fund", "missing, or not in the plan; use one of %v", funds)
		fault.Value = string(e.Fund)
		return fault
	case !e.Amount.Given() && !e.Units.Given():
		return events.Faultf(events.Malformed, "amount", "missing; give the balance as amount or units")
	default:
		return events.Fault{}
	}
}
