package service

import (
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay"
)

// publicValues answers someone with no token, from the funds that the plan makes public.
func (d door) publicValues(x *exchange) error {
	var q struct {
		Fund   events.FundID `json:"fund"`
		Latest bool          `json:"latest"`
	}
	format, err := x.format(true)
	if err != nil || api.DecodeValues(x.query, &q) != nil {
		return errUnauthenticated
	}
	books, err := d.api.Ledger.Read(x.r.Context(), replay.View{})
	if err != nil {
		return api.Problemf(client.Unavailable, "the service cannot reach its stream; try again")
	}
	plan := books.Plan()
	shown := func(id events.FundID) bool { return plan.Schedule(id).Public && (q.Fund == "" || q.Fund == id) }
	if !slices.ContainsFunc(plan.Funds, func(f events.Fund) bool { return shown(f.ID) }) {
		return errUnauthenticated
	}
	if !d.limits.strangers.Allow() {
		return errTooManyStrangers
	}
	values, err := books.Values(q.Fund)
	if err != nil {
		return err
	}
	if q.Latest {
		values = api.LatestValues(values)
	}
	rows := []api.PublicValue{}
	for _, v := range values {
		if shown(v.Fund) {
			rows = append(rows, api.PublicValue{Date: v.Date, Fund: v.Fund, UnitValue: v.UnitValue})
		}
	}
	return x.answer(api.Answer{Value: rows, Table: api.PublicValuesTable(rows).Write}, format)
}
