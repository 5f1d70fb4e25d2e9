package api

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Accounts lists members' units by source, and what is vested.
var Accounts = ofBooks("accounts", "Members' units by source, and what is vested", AccountsTable,
	func(books *projections.State, q MemberQuery) ([]projections.Account, error) {
		return books.Accounts(q.Fund, q.Member)
	})

// AccountsTable has a row for each source of each holding.
func AccountsTable(accounts []projections.Account) render.Report[projections.Account] {
	type row = projections.Account
	return render.Report[row]{Name: "accounts", Rows: render.Each(accounts), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(a *row) events.FundID { return a.Fund }),
		render.Text("member", func(a *row) events.MemberID { return a.Member }),
		render.Text("source", func(a *row) string { return a.Source }),
		render.Number("units", func(a *row) events.Units { return a.Units }),
		render.Number("value", func(a *row) events.Money { return a.Value }),
		render.Number("vested_share", func(a *row) events.Decimal { return a.VestedShare }),
		render.Number("vested_value", func(a *row) events.Money { return a.VestedValue }),
		render.Text("tax", func(a *row) events.TaxKind { return a.Tax }),
		render.Number("paid_in", func(a *row) events.Money { return a.PaidIn }),
	}}
}

// A ServiceQuery picks a view, and one member or all.
type ServiceQuery struct {
	replay.View
	Paging
	Member events.MemberID `json:"member,omitzero"`
}

func (q ServiceQuery) view() replay.View { return q.View }

// ServiceYears lists each member's plan years.
var ServiceYears = ofBooks("service-years", "Each member's hours and years of service, by plan year", ServiceYearsTable,
	func(books *projections.State, q ServiceQuery) ([]projections.ServiceYear, error) {
		return books.ServiceYears(q.Member)
	})

// ServiceYearsTable has a row for each member and plan year.
func ServiceYearsTable(years []projections.ServiceYear) render.Report[projections.ServiceYear] {
	type row = projections.ServiceYear
	return render.Report[row]{Name: "service_years", Rows: render.Each(years), Columns: []render.Column[row]{
		render.Text("member", func(y *row) events.MemberID { return y.Member }),
		yearColumn(func(y *row) int { return y.Year }),
		render.Number("hours", func(y *row) events.Decimal { return y.Hours }),
		render.Text("status", func(y *row) string { return y.Status }),
		render.Count("years", func(y *row) int { return y.Years }),
	}}
}

// yearColumn shows a year without the separator that a count would have.
func yearColumn[Row any](year func(*Row) int) render.Column[Row] {
	return render.Seq("year", func(r *Row) events.Seq { return events.Seq(year(r)) })
}

// Forfeitures lists what leavers have forfeited, and what has been restored.
var Forfeitures = ofBooks("forfeitures", "What leavers have forfeited, and what has been restored", ForfeituresTable,
	func(books *projections.State, q MemberQuery) ([]projections.Forfeiture, error) {
		return books.Forfeitures(q.Fund, q.Member)
	})

// ForfeituresTable has a row for each forfeiture and each restoration.
func ForfeituresTable(forfeitures []projections.Forfeiture) render.Report[projections.Forfeiture] {
	type row = projections.Forfeiture
	return render.Report[row]{Name: "forfeitures", Rows: render.Each(forfeitures), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(f *row) events.Date { return f.Date }),
		render.Text("fund", func(f *row) events.FundID { return f.Fund }),
		render.Text("member", func(f *row) events.MemberID { return f.Member }),
		render.Text("source", func(f *row) string { return f.Source }),
		render.Number("units", func(f *row) events.Units { return f.Units }),
		render.Number("amount", func(f *row) events.Money { return f.Amount }),
		render.Text("reason", func(f *row) string { return f.Reason }),
		render.Number("to_repay", func(f *row) events.Money { return f.ToRepay }),
	}}
}

// An EmployersQuery picks some dates, and one employer or all.
type EmployersQuery struct {
	replay.Span
	Paging
	Employer events.EmployerID `json:"employer,omitzero"`
	Missing  bool              `json:"missing,omitzero"`
}

// Employers lists what each employer paid for each pay period.
var Employers = list(heavy(read("employers", "employers", "What each employer paid for each pay period, and the periods that are missing")), EmployersTable, employers)

func employers(ctx context.Context, s *Session, q EmployersQuery) ([]projections.EmployerPeriod, error) {
	span, err := s.span(q.Span)
	if err != nil {
		return nil, err
	}
	books, err := s.Books(ctx, replay.View{AsOf: span.To, At: span.At})
	if err != nil {
		return nil, err
	}
	periods, err := books.Employers(span.From, s.historyTo(ctx, books.Size())())
	return slices.DeleteFunc(periods, func(p projections.EmployerPeriod) bool {
		return q.Employer != "" && p.Employer != q.Employer || q.Missing && p.Status != "missing"
	}), err
}

// EmployersTable has a row for each employer and pay period.
func EmployersTable(periods []projections.EmployerPeriod) render.Report[projections.EmployerPeriod] {
	type row = projections.EmployerPeriod
	return render.Report[row]{Name: "employers", Rows: render.Each(periods), Sparse: true, Columns: []render.Column[row]{
		render.Text("employer", func(p *row) events.EmployerID { return p.Employer }),
		render.Date("from", func(p *row) events.Date { return p.From }),
		render.Date("to", func(p *row) events.Date { return p.To }),
		render.Text("status", func(p *row) string { return p.Status }),
		render.Count("employed", func(p *row) int { return p.Employed }),
		render.Count("members", func(p *row) int { return p.Members }),
		render.Number("amount", func(p *row) events.Money { return p.Amount }),
		render.Text("by_source", func(p *row) string { return p.BySource }),
		render.Number("from_forfeitures", func(p *row) events.Money { return p.Credit }),
	}}
}

// A YearEndQuery picks a calendar year. All adds the members who need no action.
type YearEndQuery struct {
	Paging
	Year int        `json:"year,omitzero"`
	All  bool       `json:"all,omitzero"`
	At   events.Seq `json:"at,omitzero"`
}

func (q *YearEndQuery) books(ctx context.Context, s *Session) (*projections.State, error) {
	if q.Year == 0 {
		q.Year = s.Ledger.Today().Time().Year()
	}
	if first, last := events.MinDate.Time().Year()+2, events.MaxDate.Time().Year()-1; q.Year < first || q.Year > last {
		return nil, events.Refuse(events.Faultf(events.Malformed, "year", "use a year from %d to %d", first, last))
	}
	return s.Books(ctx, replay.View{At: q.At})
}

// Limits lists the members who are over a yearly limit on contributions.
var Limits = list(heavy(read("limits", "limits", "The members who are over a yearly limit on contributions")), LimitsTable,
	func(ctx context.Context, s *Session, q YearEndQuery) ([]projections.Limit, error) {
		books, err := q.books(ctx, s)
		if err != nil {
			return nil, err
		}
		limits, err := books.Limits(q.Year, s.historyTo(ctx, books.Size())())
		return slices.DeleteFunc(limits, func(l projections.Limit) bool { return !q.All && l.Excess.Sign() <= 0 }), err
	})

// LimitsTable has a row for each member and limit.
func LimitsTable(limits []projections.Limit) render.Report[projections.Limit] {
	type row = projections.Limit
	return render.Report[row]{Name: "limits", Rows: render.Each(limits), Columns: []render.Column[row]{
		yearColumn(func(l *row) int { return l.Year }),
		render.Text("member", func(l *row) events.MemberID { return l.Member }),
		render.Text("limit", func(l *row) string { return l.Limit }),
		render.Number("paid_in", func(l *row) events.Money { return l.PaidIn }),
		render.Number("allowed", func(l *row) events.Money { return l.Allowed }),
		render.Number("excess", func(l *row) events.Money { return l.Excess }),
	}}
}

// MinimumDistributions lists the members who must still draw from their savings for a year.
var MinimumDistributions = list(heavy(read("minimum-distributions", "minimum-distributions", "The members who must still draw from their savings for a year")),
	MinimumDistributionsTable, minimumDistributions)

func minimumDistributions(ctx context.Context, s *Session, q YearEndQuery) ([]projections.MinimumDistribution, error) {
	books, err := q.books(ctx, s)
	if err != nil {
		return nil, err
	}
	var yearEnds [2]*projections.State
	for back := range yearEnds {
		yearEnds[back], err = s.Books(ctx, replay.View{AsOf: events.NewDate(q.Year-1-back, 12, 31), At: books.Size()})
		if err != nil {
			return nil, err
		}
	}
	rows, err := books.MinimumDistributions(q.Year, yearEnds[0], yearEnds[1], s.historyTo(ctx, books.Size())())
	return slices.DeleteFunc(rows, func(d projections.MinimumDistribution) bool { return !q.All && d.Remaining.Sign() == 0 }), err
}

// MinimumDistributionsTable has a row for each member.
func MinimumDistributionsTable(rows []projections.MinimumDistribution) render.Report[projections.MinimumDistribution] {
	type row = projections.MinimumDistribution
	return render.Report[row]{Name: "minimum_distributions", Rows: render.Each(rows), Columns: []render.Column[row]{
		yearColumn(func(d *row) int { return d.Year }),
		render.Text("member", func(d *row) events.MemberID { return d.Member }),
		render.Count("age", func(d *row) int { return d.Age }),
		render.Number("balance", func(d *row) events.Money { return d.Balance }),
		render.Number("divisor", func(d *row) events.Decimal { return d.Divisor }),
		render.Number("required", func(d *row) events.Money { return d.Required }),
		render.Number("drawn", func(d *row) events.Money { return d.Drawn }),
		render.Number("remaining", func(d *row) events.Money { return d.Remaining }),
		render.Date("due_by", func(d *row) events.Date { return d.DueBy }),
	}}
}

// A ChargeRun is a fee on members' savings, and how to post it.
type ChargeRun struct {
	projections.Charge
	Late   string `json:"late,omitzero"`
	DryRun bool   `json:"dry_run,omitzero"`
}

// Charged is the receipt of a charge, and its fees.
type Charged struct {
	ledger.Receipt
	Fees []events.Event `json:"fees"`
}

// Charge posts a fee for each member, by head or by balance.
var Charge = define(heavy(write(events.Poster, "charge", "charges", "Charge a fee to members' savings, by head or by balance")), charge).
	shown(func(_ ChargeRun, c Charged) Table { return MemberFeesTable(c.Fees).Write })

func charge(ctx context.Context, s *Session, run ChargeRun) (Charged, error) {
	// The balances of the day before do not move, so a repeat is known as one.
	books, err := s.Books(ctx, replay.View{AsOf: max(run.Date-1, 0)})
	if err != nil {
		return Charged{}, err
	}
	fees, err := books.MemberFees(run.Charge)
	if err != nil || fees == nil {
		return Charged{Fees: []events.Event{}}, err
	}
	receipt, err := s.submit(ctx, events.Batch{Events: fees, Late: run.Late}, run.DryRun)
	return Charged{receipt, fees}, err
}

// MemberFeesTable has a row for each member and fund that is charged.
func MemberFeesTable(fees []events.Event) render.Report[events.Event] {
	type row = events.Event
	return render.Report[row]{Name: "member_fees", Rows: render.Each(fees), Columns: []render.Column[row]{
		render.Date("date", func(e *row) events.Date { return e.Date }),
		render.Text("fund", func(e *row) events.FundID { return e.Fund }),
		render.Text("member", func(e *row) events.MemberID { return e.Member }),
		render.Number("amount", func(e *row) events.Money { return e.Amount }),
	}}
}
