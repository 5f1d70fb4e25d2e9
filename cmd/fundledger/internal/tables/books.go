// Package tables gives each result its columns, for the commands and the service alike.
package tables

import (
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// Values has a row for each strike.
func Values(values []projections.Value) render.Report[projections.Value] {
	type row = projections.Value
	return render.Report[row]{Name: "values", Rows: render.Each(values), Columns: append([]render.Column[row]{
		render.Date("date", func(v *row) events.Date { return v.Date }),
		render.Text("fund", func(v *row) events.FundID { return v.Fund }),
		render.Number("unit_value", func(v *row) events.UnitValue { return v.UnitValue }),
		render.Number("units", func(v *row) events.Units { return v.Units }),
		render.Number("assets", func(v *row) events.Money { return v.Assets }),
		render.Number("liability", func(v *row) events.Money { return v.Liability }),
		render.Number("unfunded", func(v *row) events.Money { return v.Unfunded }),
	}, render.IfAny(values,
		render.Number("fee", func(v *row) events.Money { return v.Fee }),
		render.Number("pension_value", func(v *row) events.UnitValue { return v.PensionValue }),
		render.Date("paid_from", func(v *row) events.Date { return v.PaidFrom }),
		render.Number("stabilisation_reserve", func(v *row) events.Money { return v.StabilisationReserve }),
	)...)}
}

// Latest keeps each fund's last strike, in the order given.
func Latest(values []projections.Value) (latest []projections.Value) {
	last := map[events.FundID]events.Date{}
	for _, v := range values {
		last[v.Fund] = max(last[v.Fund], v.Date)
	}
	for _, v := range values {
		if v.Date == last[v.Fund] {
			latest = append(latest, v)
		}
	}
	return latest
}

// Holdings has a row for each holding.
func Holdings(holdings []projections.Holding) render.Report[projections.Holding] {
	type row = projections.Holding
	return render.Report[row]{Name: "holdings", Rows: render.Each(holdings), Columns: []render.Column[row]{
		render.Text("fund", func(h *row) events.FundID { return h.Fund }),
		render.Text("member", func(h *row) events.MemberID { return h.Member }),
		render.Number("units", func(h *row) events.Units { return h.Units }),
		render.Number("unit_value", func(h *row) events.UnitValue { return h.UnitValue }),
		render.Number("value", func(h *row) events.Money { return h.Value }),
	}}
}

// Liability has a row for each fund.
func Liability(positions []projections.Position) render.Report[projections.Position] {
	type row = projections.Position
	return render.Report[row]{Name: "liability", Rows: render.Each(positions), Columns: append([]render.Column[row]{
		render.Date("date", func(p *row) events.Date { return p.Date }),
		render.Text("fund", func(p *row) events.FundID { return p.Fund }),
		render.Number("liability", func(p *row) events.Money { return p.Liability }),
		render.Number("assets", func(p *row) events.Money { return p.Assets }),
		render.Number("unfunded", func(p *row) events.Money { return p.Unfunded }),
		render.Number("funded_ratio", func(p *row) events.Decimal { return p.FundedRatio }),
	}, render.IfAny(positions,
		render.Number("mismatch", func(p *row) events.Money { return p.Mismatch }),
		render.Number("stabilisation_reserve", func(p *row) events.Money { return p.StabilisationReserve }),
		render.Number("fees_owed", func(p *row) events.Money { return p.FeesOwed }),
	)...)}
}

// Due has a row for each strike that is due, with the first reason to refuse it.
func Due(strikes []ledger.HeldStrike) render.Report[ledger.HeldStrike] {
	type row = ledger.HeldStrike
	return render.Report[row]{Name: "due", Rows: render.Each(strikes), Columns: []render.Column[row]{
		render.Text("fund", func(s *row) events.FundID { return s.Fund }),
		render.Date("date", func(s *row) events.Date { return s.Date }),
		render.Text("held", func(s *row) string {
			if len(s.Faults) == 0 {
				return ""
			}
			return s.Faults[0].String()
		}),
	}}
}
