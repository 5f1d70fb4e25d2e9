package service

import (
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay"
)

// A publicValue leaves out the fund's size and funding.
type publicValue struct {
	Date      events.Date      `json:"date"`
	Fund      events.FundID    `json:"fund"`
	UnitValue events.UnitValue `json:"unit_value"`
}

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
	rows := []publicValue{}
	for _, v := range values {
		if shown(v.Fund) {
			rows = append(rows, publicValue{v.Date, v.Fund, v.UnitValue})
		}
	}
	return x.answer(api.Answer{Value: rows, Table: render.Report[publicValue]{
		Name: "values",
		Rows: render.Each(rows),
		Columns: []render.Column[publicValue]{
			render.Date("date", func(v *publicValue) events.Date { return v.Date }),
			render.Text("fund", func(v *publicValue) events.FundID { return v.Fund }),
			render.Number("unit_value", func(v *publicValue) events.UnitValue { return v.UnitValue }),
		},
	}.Write}, format)
}
