package api

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A NAVQuery picks one fund's positions on one day.
type NAVQuery struct {
	Paging
	Fund events.FundID `json:"fund"`
	Date events.Date   `json:"date"`
	At   events.Seq    `json:"at,omitzero"`
}

// NAV lists what each of a fund's positions is worth on a day.
var NAV = list(heavy(read("nav", "nav", "What each of a fund's positions is worth on a day")), NAVTable,
	func(ctx context.Context, s *Session, q NAVQuery) ([]projections.NAVLine, error) {
		if q.Fund == "" || q.Date == 0 {
			return nil, missing("fund or date")
		}
		return s.Ledger.NAV(ctx, s.at(q.At), q.Fund, q.Date)
	})

// NAVTable has a row for each position.
func NAVTable(lines []projections.NAVLine) render.Report[projections.NAVLine] {
	type row = projections.NAVLine
	return render.Report[row]{Name: "nav", Rows: render.Each(lines), Columns: append([]render.Column[row]{
		render.Text("security", func(l *row) string { return l.Security }),
		render.Number("quantity", func(l *row) events.Decimal { return l.Quantity }),
		render.Number("price", func(l *row) events.Decimal { return l.Price }),
		render.Date("price_date", func(l *row) events.Date { return l.PriceDate }),
		render.Number("value", func(l *row) events.Money { return l.Value }),
	}, render.IfAny(lines,
		render.Number("per", func(l *row) events.Decimal { return l.Per }),
		render.Text("currency", func(l *row) string { return l.Currency }),
		render.Number("fx_rate", func(l *row) events.Decimal { return l.Rate }),
		render.Number("fx_per", func(l *row) events.Decimal { return l.RatePer }),
		render.Text("price_source", func(l *row) string { return l.Source }),
		render.Text("missing", func(l *row) string { return l.Missing }),
	)...)}
}

// A StrikesQuery picks the strikes of one fund or all, on one day or all.
type StrikesQuery struct {
	FundQuery
	Date events.Date `json:"date,omitzero"`
}

func (q StrikesQuery) leavesOut(date events.Date) bool { return q.Date != 0 && date != q.Date }

// Fees lists what each named fee came to at each strike.
var Fees = ofBooks("fees", "What each named fee came to at each strike", FeesTable,
	func(books *projections.State, q StrikesQuery) ([]projections.FeeAccrual, error) {
		fees, err := books.Fees(q.Fund)
		return slices.DeleteFunc(fees, func(fee projections.FeeAccrual) bool { return q.leavesOut(fee.Date) }), err
	})

// FeesTable has a row for each fee at each strike.
func FeesTable(fees []projections.FeeAccrual) render.Report[projections.FeeAccrual] {
	type row = projections.FeeAccrual
	return render.Report[row]{Name: "fees", Rows: render.Each(fees), Columns: []render.Column[row]{
		render.Date("date", func(f *row) events.Date { return f.Date }),
		render.Text("fund", func(f *row) events.FundID { return f.Fund }),
		render.Text("fee", func(f *row) string { return f.Fee }),
		render.Number("base", func(f *row) events.Money { return f.Base }),
		render.Number("rate", func(f *row) events.Decimal { return f.Rate }),
		render.Number("accrued", func(f *row) events.Money { return f.Accrued }),
		render.Number("balance", func(f *row) events.Money { return f.Balance }),
		render.Text("charged", func(f *row) string { return fmt.Sprint(f.Charged) }),
	}}
}

// A CheckRow is what one check found at one strike, and who made that strike.
type CheckRow struct {
	Date events.Date   `json:"date"`
	Fund events.FundID `json:"fund"`
	events.Check
	By         string     `json:"by"`
	ApprovedBy string     `json:"approved_by,omitzero"`
	Force      string     `json:"force,omitzero"` // if the check was overridden
	Seq        events.Seq `json:"seq"`
}

// Checks lists the checks that are stored with each strike.
var Checks = list(heavy(read("checks", "checks", "What each strike's checks found, and who overrode them")), ChecksTable, findChecks)

func findChecks(ctx context.Context, s *Session, q StrikesQuery) (rows []CheckRow, err error) {
	books, err := s.Books(ctx, q.View)
	if err != nil {
		return nil, err
	}
	values, err := books.Values(q.Fund)
	if err != nil {
		return nil, err
	}
	finder := replay.NewFinder(s.Ledger)
	for _, value := range values {
		if q.leavesOut(value.Date) {
			continue
		}
		before, err := finder.Record(value.Seq - 1)
		if err != nil {
			return nil, err
		}
		strike, err := finder.Record(value.Seq)
		if err != nil {
			return nil, err
		}
		for _, check := range checksOf(before, strike) {
			row := CheckRow{Date: value.Date, Fund: value.Fund, Check: check, By: strike.By, ApprovedBy: strike.ApprovedBy, Seq: value.Seq}
			if check.Result == events.Overridden {
				row.Force = strike.Force
			}
			rows = append(rows, row)
		}
	}
	return rows, ctx.Err()
}

// checksOf gives a forced strike a row even if no checks come before it, so that every override is listed.
func checksOf(before, strike *events.Record) events.Checks {
	switch {
	case before.Checks != nil:
		return *before.Checks
	case strike.Force != "":
		return events.Checks{{Name: "all", Result: events.Overridden}}
	default:
		return nil
	}
}

// ChecksTable has a row for each finding, and for each check that found nothing.
func ChecksTable(checks []CheckRow) render.Report[CheckRow] {
	type row = CheckRow
	return render.Report[row]{Name: "checks", Rows: render.Each(checks), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(c *row) events.Date { return c.Date }),
		render.Text("fund", func(c *row) events.FundID { return c.Fund }),
		render.Text("check", func(c *row) events.Code { return c.Name }),
		render.Text("result", func(c *row) events.CheckResult { return c.Result }),
		render.Text("security", func(c *row) string { return c.Security }),
		render.Number("effect", func(c *row) events.UnitValue { return c.Effect }),
		render.Text("by", func(c *row) string { return c.By }),
		render.Text("approved_by", func(c *row) string { return c.ApprovedBy }),
		render.Text("force", func(c *row) string { return c.Force }),
		render.Text("message", func(c *row) string { return c.Message }),
	}}
}

// checksInBrief sums a strike's checks up for one cell of the log.
func checksInBrief(checks *events.Checks) string {
	const most = 5
	if checks == nil {
		return ""
	}
	passed := 0
	var found []string
	for _, check := range *checks {
		if check.Result == events.Passed {
			passed++
			continue
		}
		found = append(found, strings.TrimSpace(fmt.Sprintf("%s %s %s", check.Result, check.Name, check.Security)))
	}
	if len(found) > most {
		found = append(found[:most], fmt.Sprintf("%d more", len(found)-most))
	}
	return strings.Join(append(found, fmt.Sprintf("%d passed", passed)), "; ")
}
