package api

import (
	"context"
	"math"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A MembersQuery picks a view, and part of an id.
type MembersQuery struct {
	replay.View
	Paging
	Search string `json:"search,omitzero"`
}

func (q MembersQuery) view() replay.View { return q.View }

// Members lists the members whose ids contain a text.
var Members = ofBooks("members", "The members whose ids contain a text", MembersTable,
	func(books *projections.State, q MembersQuery) ([]projections.Member, error) {
		return books.Members(q.Search), nil
	})

// MembersTable has a row for each member.
func MembersTable(members []projections.Member) render.Report[projections.Member] {
	type row = projections.Member
	return render.Report[row]{Name: "members", Rows: render.Each(members), Sparse: true, Columns: []render.Column[row]{
		render.Text("member", func(m *row) events.MemberID { return m.ID }),
		render.Date("birth_date", func(m *row) events.Date { return m.BirthDate }),
		render.Text("sex", func(m *row) events.Sex { return m.Sex }),
		render.Text("beneficiary", func(m *row) events.MemberID { return m.Beneficiary }),
		render.Text("allocation", func(m *row) events.Allocation { return m.Allocation }),
		render.Date("died", func(m *row) events.Date { return m.Died }),
		render.Text("beneficiaries", func(m *row) string { return m.Beneficiaries }),
		render.Date("hired", func(m *row) events.Date { return m.Hired }),
		render.Date("left", func(m *row) events.Date { return m.Left }),
		render.Text("employers", func(m *row) string { return m.Employers }),
	}}
}

// Holdings lists members' units and their value.
var Holdings = ofBooks("holdings", "Members' units and their value", HoldingsTable,
	func(books *projections.State, q MemberQuery) ([]projections.Holding, error) {
		return books.Holdings(q.Fund, q.Member)
	})

// HoldingsTable has a row for each holding.
func HoldingsTable(holdings []projections.Holding) render.Report[projections.Holding] {
	type row = projections.Holding
	return render.Report[row]{Name: "holdings", Rows: render.Each(holdings), Columns: []render.Column[row]{
		render.Text("fund", func(h *row) events.FundID { return h.Fund }),
		render.Text("member", func(h *row) events.MemberID { return h.Member }),
		render.Number("units", func(h *row) events.Units { return h.Units }),
		render.Number("unit_value", func(h *row) events.UnitValue { return h.UnitValue }),
		render.Number("value", func(h *row) events.Money { return h.Value }),
	}}
}

// A StatementQuery picks some dates and a member.
type StatementQuery struct {
	replay.Span
	Paging
	Member events.MemberID `json:"member"`
}

// Statement lists a member's opening units, movements and closing units.
var Statement = list(heavy(read("statement", "statement", "A member's opening units, movements and closing units")), StatementTable,
	func(ctx context.Context, s *Session, q StatementQuery) ([]replay.StatementLine, error) {
		if q.Member == "" {
			return nil, missing("member")
		}
		span, err := s.span(q.Span)
		if err != nil {
			return nil, err
		}
		return s.Ledger.Statement(ctx, span, q.Member)
	})

// StatementTable has a row for each line of a member's statement.
func StatementTable(lines []replay.StatementLine) render.Report[replay.StatementLine] {
	type row = replay.StatementLine
	return render.Report[row]{Name: "statement", Rows: render.Each(lines), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(l *row) events.FundID { return l.Fund }),
		render.Date("date", func(l *row) events.Date { return l.Date }),
		render.Text("item", func(l *row) replay.Item { return l.Item }),
		render.Number("amount", func(l *row) events.Money { return l.Amount }),
		render.Number("unit_value", func(l *row) events.UnitValue { return l.UnitValue }),
		render.Number("units", func(l *row) events.Units { return l.Units }),
		render.Number("balance", func(l *row) events.Units { return l.Balance }),
		render.Number("value", func(l *row) events.Money { return l.Value }),
		render.Number("pension", func(l *row) events.Money { return l.Pension }),
		render.Seq("seq", func(l *row) events.Seq { return l.Seq }),
		render.Text("reversal", func(l *row) string { return marked(l.Reversal, "reversal") }),
		render.Text("source", func(l *row) string { return l.Source }),
		render.Text("ref", func(l *row) string { return l.Ref }),
		render.Date("due", func(l *row) events.Date { return l.Due }),
		render.Number("vested_value", func(l *row) events.Money { return l.VestedValue }),
		render.Number("fees", func(l *row) events.Money { return l.Fees }),
		render.Number("fund_fees", func(l *row) events.Money { return l.FundFees }),
		render.Number("return", func(l *row) events.Decimal { return l.Return }),
		render.Number("yearly_return", func(l *row) events.Decimal { return l.YearlyReturn }),
		render.Number("account_return", func(l *row) events.Decimal { return l.AccountReturn }),
	}}
}

// Pensions lists each pension, its form and its reserve.
var Pensions = ofBooks("pensions", "Each pension, its form and its reserve", PensionsTable,
	func(books *projections.State, q MemberQuery) ([]projections.Pension, error) {
		return books.Pensions(q.Fund, q.Member)
	})

// PensionsTable has a row for each holding in a benefit fund.
func PensionsTable(pensions []projections.Pension) render.Report[projections.Pension] {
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
		render.Text("from_member", func(p *row) events.MemberID { return p.FromMember }),
	}}
}

// Paid is the receipt of a pay run, and its list.
type Paid struct {
	ledger.Receipt
	Payments []events.Event `json:"payments"`
}

// Pay posts every pension that is due.
var Pay = define(heavy(write(events.Poster, "pay", "payments", "Post every pension that is due")),
	func(ctx context.Context, s *Session, run ledger.PayRun) (Paid, error) {
		payments, receipt, err := s.writer().Pay(ctx, run)
		return Paid{receipt, append([]events.Event{}, payments...)}, err
	}).shown(func(_ ledger.PayRun, p Paid) Table { return PaymentsTable(p.Payments).Write })

// A PaymentsQuery picks a day of payment.
type PaymentsQuery struct {
	Paging
	Date events.Date   `json:"date"`
	Fund events.FundID `json:"fund,omitzero"`
}

// Payments lists the payments of an earlier pay run.
var Payments = list(heavy(read("payments", "payments", "The list of an earlier pay run")), PaymentsTable, paidOn)

// ofPayRun reports whether an event is a payment of the kind that a pay run makes.
func ofPayRun(e *events.Event) bool {
	switch e.Type {
	case events.BenefitPayment:
		return e.Due != 0 || e.Source == events.Restatement // arrears may stand for no pay day
	case events.Disbursement:
		return e.Source == events.InterestOnArrears
	default:
		return e.Type == events.DeathBenefit || e.Type == events.Refund
	}
}

// paidOn returns what a pay run paid on a date. It leaves out any payments that have since been reversed.
func paidOn(ctx context.Context, s *Session, run PaymentsQuery) ([]events.Event, error) {
	return paidUpTo(ctx, s, run, math.MaxInt64)
}

// paidUpTo is paidOn as it was known at an event.
func paidUpTo(ctx context.Context, s *Session, run PaymentsQuery, last events.Seq) (payments []events.Event, err error) {
	var seqs []events.Seq
	for r, err := range s.historyTo(ctx, last)() {
		if err != nil {
			return nil, err
		}
		if at, found := slices.BinarySearch(seqs, r.Target); found {
			payments[at].Type = 0
		}
		if r.Date == run.Date && ofPayRun(&r.Event) && (run.Fund == "" || r.Fund == run.Fund) {
			seqs = append(seqs, r.Seq)
			payments = append(payments, r.Event)
		}
	}
	return slices.DeleteFunc(payments, func(e events.Event) bool { return e.Type == 0 }), nil
}

// PaymentsTable is the list of a pay run.
func PaymentsTable(payments []events.Event) render.Report[events.Event] {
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
		render.Text("from_member", func(e *row) events.MemberID { return e.FromMember }),
	}}
}

// Deaths lists what each death ended, continued and overpaid.
var Deaths = list(heavy(read("deaths", "deaths", "What each death ended, continued and overpaid")), DeathsTable, deaths)

func deaths(ctx context.Context, s *Session, q MemberQuery) ([]projections.Death, error) {
	view := replay.View{AsOf: q.AsOf, At: s.at(q.At)}
	if err := s.checkNames(ctx, view, q.Fund, q.Member); err != nil {
		return nil, err
	}
	found, err := s.Ledger.Deaths(ctx, view)
	return slices.DeleteFunc(found, func(d projections.Death) bool {
		return q.Fund != "" && d.Fund != q.Fund || q.Member != "" && d.Member != q.Member
	}), err
}

// DeathsTable has a row for each death in each fund.
func DeathsTable(deaths []projections.Death) render.Report[projections.Death] {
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

// OverpaidTable has a row for each pension paid after a death.
func OverpaidTable(rows []OverpaidRow) render.Report[OverpaidRow] {
	type row = OverpaidRow
	return render.Report[row]{Name: "overpaid", Rows: render.Each(rows), Columns: []render.Column[row]{
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Date("due", func(r *row) events.Date { return r.Due }),
		render.Number("amount", func(r *row) events.Money { return r.Amount }),
		render.Seq("seq", func(r *row) events.Seq { return r.Seq }),
	}}
}
