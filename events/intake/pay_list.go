package intake

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// payListTypes are what a pay list may call its rows. A row without a type reads as a market value.
var payListTypes = []events.Type{
	events.MarketValue, events.BenefitPayment, events.DeathBenefit, events.Refund, events.Disbursement,
}

// ReadPayList is [File.Read] for another system's list of payments. It takes the same maps, and
// needs only member and amount. Any fault gives an [*events.Refusal].
func (f *File) ReadPayList(ctx context.Context, plan events.Plan, options Options) ([]events.Balance, Reading, error) {
	batch, reading, err := f.readFigures(ctx, plan, options, checkPayment)
	if err != nil {
		return nil, reading, err
	}
	var listed []events.Balance
	for i := range batch.Events {
		e := &batch.Events[i]
		listed = append(listed, events.Balance{
			Fund: e.Fund, Member: e.Member, Figure: events.PaymentFigure, Amount: events.Decimal(e.Amount), Line: batch.Line(i),
		})
	}
	return listed, reading, batch.Unread.Err()
}

func checkPayment(e *events.Event, plan *events.Plan) (fault events.Fault) {
	_, known := plan.Fund(e.Fund)
	switch {
	case !slices.Contains(payListTypes, e.Type):
		fault = events.Faultf(events.Malformed, "type", "not a payment of a pay run; leave the row out, or the column")
		fault.Value = e.Type.String()
	case !known && e.Fund != "":
		fault = events.Faultf(events.UnknownFund, "fund", "not in the plan; correct it, or leave the column out to compare totals over all funds")
		fault.Value = string(e.Fund)
	case e.Member == "":
		fault = events.Faultf(events.Malformed, "member", "missing; a pay list names each payee")
	case !e.Amount.Given():
		fault = events.Faultf(events.Malformed, "amount", "missing; give the payment before tax and deductions")
	}
	return fault
}
