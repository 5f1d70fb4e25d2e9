package tables

import (
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// Pensions has a row for each holding in a benefit fund.
func Pensions(pensions []projections.Pension) render.Report[projections.Pension] {
	type row = projections.Pension
	return render.Report[row]{Name: "pensions", Rows: render.Each(pensions), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(p *row) events.FundID { return p.Fund }),
		render.Text("member", func(p *row) events.MemberID { return p.Member }),
		render.Text("form", func(p *row) events.Form { return p.Form }),
		render.Date("start", func(p *row) events.Date { return p.Start }),
		render.Number("units", func(p *row) events.Units { return p.Units }),
		render.Number("pension", func(p *row) events.Money { return p.Pension }),
		render.Number("reserve", func(p *row) events.Money { return p.Reserve }),
		render.Number("unpaid", func(p *row) events.Money { return p.Unpaid }),
		render.Text("beneficiary", func(p *row) events.MemberID { return p.Beneficiary }),
		render.Text("deceased", func(p *row) events.MemberID { return p.Deceased }),
	}}
}

// Payments is the list of a pay run.
func Payments(payments []events.Event) render.Report[events.Event] {
	type row = events.Event
	return render.Report[row]{Name: "payments", Rows: render.Each(payments), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(e *row) events.Date { return e.Date }),
		render.Text("fund", func(e *row) events.FundID { return e.Fund }),
		render.Text("member", func(e *row) events.MemberID { return e.Member }),
		render.Number("amount", func(e *row) events.Money { return e.Amount }),
		render.Text("type", func(e *row) string { return e.Type.String() }),
		render.Date("due", func(e *row) events.Date { return e.Due }),
		render.Text("deceased", func(e *row) events.MemberID { return e.Deceased }),
		render.Text("memo", func(e *row) string { return e.Memo }),
	}}
}

// Deaths has a row for each death in each fund.
func Deaths(deaths []projections.Death) render.Report[projections.Death] {
	type row = projections.Death
	return render.Report[row]{Name: "deaths", Rows: render.Each(deaths), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(d *row) events.Date { return d.Date }),
		render.Text("member", func(d *row) events.MemberID { return d.Member }),
		render.Text("fund", func(d *row) events.FundID { return d.Fund }),
		render.Number("units", func(d *row) events.Units { return d.Units }),
		render.Text("survivor", func(d *row) events.MemberID { return d.Survivor }),
		render.Number("survivor_units", func(d *row) events.Units { return d.SurvivorUnits }),
		render.Number("death_benefit", func(d *row) events.Money { return d.DeathBenefit }),
		render.Number("overpaid", func(d *row) events.Money { return d.Overpaid }),
		render.Number("recovered", func(d *row) events.Money { return d.Recovered }),
	}}
}

// OverpaidRow is one pension paid after a death.
type OverpaidRow struct {
	Member events.MemberID `json:"member"`
	Fund   events.FundID   `json:"fund"`
	projections.Overpayment
}

// OverpaidAfter returns the overpayments of some deaths.
func OverpaidAfter(deaths []projections.Death) (rows []OverpaidRow) {
	for _, death := range deaths {
		for _, payment := range death.Overpayments {
			rows = append(rows, OverpaidRow{death.Member, death.Fund, payment})
		}
	}
	return rows
}

// Overpaid has a row for each pension paid after a death.
func Overpaid(rows []OverpaidRow) render.Report[OverpaidRow] {
	type row = OverpaidRow
	return render.Report[row]{Name: "overpaid", Rows: render.Each(rows), Columns: []render.Column[row]{
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Date("due", func(r *row) events.Date { return r.Due }),
		render.Number("amount", func(r *row) events.Money { return r.Amount }),
		render.Seq("seq", func(r *row) events.Seq { return r.Seq }),
	}}
}

// A GainRow is one source of one valuation's gain.
type GainRow struct {
	Date events.Date   `json:"date"`
	Fund events.FundID `json:"fund"`
	projections.Gain
	Liability events.Money `json:"liability,omitzero"`
	Seq       events.Seq   `json:"seq"`
}

// Gains has a row for each source of each valuation, and its total.
func Gains(valuations []projections.Valuation) render.Report[GainRow] {
	type row = GainRow
	var rows []row
	for _, v := range valuations {
		for _, gain := range v.Gains {
			rows = append(rows, row{Date: v.Date, Fund: v.Fund, Gain: gain, Seq: v.Seq})
		}
		rows = append(rows, row{v.Date, v.Fund, projections.Gain{Source: "total", Gain: v.Gain}, v.Liability, v.Seq})
	}
	return render.Report[row]{Name: "gains", Rows: render.Each(rows), Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("source", func(r *row) projections.Source { return r.Source }),
		render.Number("gain", func(r *row) events.Money { return r.Gain.Gain }),
		render.Number("liability", func(r *row) events.Money { return r.Liability }),
	}}
}

// Members has a row for each member.
func Members(members []projections.Member) render.Report[projections.Member] {
	type row = projections.Member
	return render.Report[row]{Name: "members", Rows: render.Each(members), Sparse: true, Columns: []render.Column[row]{
		render.Text("member", func(m *row) events.MemberID { return m.ID }),
		render.Date("birth_date", func(m *row) events.Date { return m.BirthDate }),
		render.Text("sex", func(m *row) events.Sex { return m.Sex }),
		render.Text("beneficiary", func(m *row) events.MemberID { return m.Beneficiary }),
		render.Text("allocation", func(m *row) events.Allocation { return m.Allocation }),
		render.Date("died", func(m *row) events.Date { return m.Died }),
	}}
}
