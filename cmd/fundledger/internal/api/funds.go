package api

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// Plan returns the plan's terms that are in force.
var Plan = define(read("plan", "plan", "The terms in force"), func(ctx context.Context, s *Session, _ None) (events.Plan, error) {
	books, err := s.Books(ctx, replay.View{})
	if err != nil {
		return events.Plan{}, err
	}
	return books.Plan(), nil
})

// An Amendment is the whole plan as it should stand from a date.
type Amendment struct {
	Plan   events.Plan `json:"plan"`
	Date   events.Date `json:"date"`
	File   string      `json:"file,omitzero"`
	Late   string      `json:"late,omitzero"` // the reason, if the date is in a closed period
	DryRun bool        `json:"dry_run,omitzero"`
}

// Amend adds funds, or changes the plan's terms.
var Amend = receipted(write(events.Admin, "amend", "amendments", "Add funds, or change terms from a date"),
	func(ctx context.Context, s *Session, a Amendment) (ledger.Receipt, error) {
		receipt, err := s.submit(ctx, events.Batch{File: a.File, Late: a.Late, Events: []events.Event{{
			Type: events.Terms,
			Date: a.Date,
			Plan: &a.Plan,
		}}}, a.DryRun)
		if err != nil {
			return receipt, err
		}
		receipt.Notices = append(receipt.Notices, DoubtsOf(&a.Plan, a.File)...)
		return receipt, nil
	})

// DoubtsOf returns a warning for each of a plan's rates that looks mistyped.
func DoubtsOf(plan *events.Plan, file string) (notices []projections.Notice) {
	for _, doubt := range plan.Doubts() {
		doubt.File = file
		notices = append(notices, projections.Notice{Kind: "unusual_rate", Message: doubt.String()})
	}
	return notices
}

// A ValuesQuery may ask for each fund's last strike alone.
type ValuesQuery struct {
	FundQuery
	Latest bool `json:"latest,omitzero"`
}

// Values lists the published unit values.
var Values = ofBooks("values", "The published unit values", ValuesTable, func(books *projections.State, q ValuesQuery) ([]projections.Value, error) {
	values, err := books.Values(q.Fund)
	if q.Latest {
		values = LatestValues(values)
	}
	return values, err
})

// LatestValues keeps each fund's last strike, in the order given.
func LatestValues(values []projections.Value) (latest []projections.Value) {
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

// ValuesTable has a row for each strike.
func ValuesTable(values []projections.Value) render.Report[projections.Value] {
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

// Liability lists what each fund owes, owns and lacks.
var Liability = ofBooks("liability", "What each fund owes, owns and lacks", LiabilityTable,
	func(books *projections.State, q FundQuery) ([]projections.Position, error) {
		return books.Liabilities(q.Fund)
	})

// LiabilityTable has a row for each fund.
func LiabilityTable(positions []projections.Position) render.Report[projections.Position] {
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

// Gains lists each valuation's gain or loss, by source.
var Gains = ofBooks("gains", "Each valuation's gain or loss, by source", GainsTable,
	func(books *projections.State, q FundQuery) ([]projections.Valuation, error) {
		return books.Valuations(q.Fund)
	})

// A GainRow is one source of one valuation's gain.
type GainRow struct {
	Date events.Date   `json:"date"`
	Fund events.FundID `json:"fund"`
	projections.Gain
	Liability events.Money `json:"liability,omitzero"`
	Seq       events.Seq   `json:"seq"`
}

// GainsTable has a row for each source of each valuation, and its total.
func GainsTable(valuations []projections.Valuation) render.Report[GainRow] {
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

// Due lists each fund's next strike, if one is due, and what would refuse it.
var Due = list(read("due", "due", "Each fund's next strike, if one is due, and what would refuse it"), DueTable,
	func(ctx context.Context, s *Session, _ Paging) ([]ledger.HeldStrike, error) {
		return s.Ledger.NextStrikes(ctx)
	})

// DueTable has a row for each strike that is due, with the first reason to refuse it.
func DueTable(strikes []ledger.HeldStrike) render.Report[ledger.HeldStrike] {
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

// A StrikeRequest closes one fund, or all, to a date.
type StrikeRequest struct {
	Date   events.Date   `json:"date"`
	Fund   events.FundID `json:"fund,omitzero"`
	Force  string        `json:"force,omitzero"`
	DryRun bool          `json:"dry_run,omitzero"`
}

// Strike publishes unit values, and closes the books to a date.
var Strike = define(write(events.Poster, "strike", "strikes", "Publish unit values and close the books to a date"),
	func(ctx context.Context, s *Session, r StrikeRequest) (ledger.Receipt, error) {
		return s.submit(ctx, events.Batch{Events: []events.Event{{
			Type:  events.Strike,
			Date:  r.Date,
			Fund:  r.Fund,
			Force: r.Force,
		}}}, r.DryRun)
	}).shown(func(_ StrikeRequest, r ledger.Receipt) Table { return ValuesTable(r.Values).Write })

// Published is what was struck, and all unit values as at a signed checkpoint.
type Published struct {
	ledger.Publication
	Values     []projections.Value `json:"values"`
	Checkpoint audit.Checkpoint    `json:"checkpoint"`
}

// Publish strikes every date that is due, and signs the values.
var Publish = define(write(events.Poster, "publish", "publications", "Strike every date that is due, and sign the values"),
	func(ctx context.Context, s *Session, due ledger.Due) (p Published, err error) {
		p.Publication, err = s.writer().StrikeDue(ctx, due)
		if err != nil {
			return p, err
		}
		var books *projections.State
		p.Checkpoint, books, err = s.Ledger.DailyCheckpoint(ctx)
		if err == nil {
			p.Values, err = books.Values("")
		}
		return p, err
	}).shown(func(_ ledger.Due, p Published) Table { return ValuesTable(p.Struck).Write })

// Changes shows how each fund's net assets moved over some dates.
var Changes = rollForward("changes", "The statement of changes in net assets, with contributions by source",
	changesTable, func(r *replay.RollForwards) []replay.Line { return r.Changes })

// Units shows how each fund's units moved over some dates.
var Units = rollForward("units", "The roll-forward of each fund's units",
	unitsTable, func(r *replay.RollForwards) []replay.Line { return r.Units })

// Funding shows how each benefit fund's unfunded liability moved over some dates.
var Funding = rollForward("funding", "Why each benefit fund's unfunded liability moved",
	fundingTable, func(r *replay.RollForwards) []replay.Line { return r.Funding })

func rollForward(name, summary string, table func([]replay.Line) render.Report[replay.Line], pick func(*replay.RollForwards) []replay.Line) *Op[SpanQuery, []replay.Line] {
	return list(heavy(read(name, "reports/"+name, summary)), table, func(ctx context.Context, s *Session, q SpanQuery) ([]replay.Line, error) {
		span, err := s.span(q.Span)
		if err != nil {
			return nil, err
		}
		found, err := replay.RollForward(ctx, s.Ledger, span, q.Fund)
		if err != nil {
			return nil, err
		}
		s.recall(replay.View{AsOf: span.To, At: found.Books.Size()}, found.Books)
		return pick(found), nil
	})
}

var (
	lineAmount = render.Number("amount", func(l *replay.Line) events.Money { return l.Amount })
	lineUnits  = render.Number("units", func(l *replay.Line) events.Units { return l.Units })
	lineSource = render.Text("source", func(l *replay.Line) string { return l.Source })
)

// The tables of the roll-forwards differ only in the columns after the fund and the item.
var (
	changesTable = rollForwardTable("changes", lineSource, lineAmount)
	fundingTable = rollForwardTable("funding", lineAmount)
)

// unitsTable has a column for the source only in a plan that keeps units by source.
func unitsTable(lines []replay.Line) render.Report[replay.Line] {
	table := rollForwardTable("units", lineUnits)(lines)
	table.Columns = append(table.Columns, render.IfAny(lines, lineSource)...)
	return table
}

func rollForwardTable(name string, figures ...render.Column[replay.Line]) func([]replay.Line) render.Report[replay.Line] {
	return func(lines []replay.Line) render.Report[replay.Line] {
		return render.Report[replay.Line]{Name: name, Rows: render.Each(lines), Columns: append([]render.Column[replay.Line]{
			render.Text("fund", func(l *replay.Line) events.FundID { return l.Fund }),
			render.Text("item", func(l *replay.Line) replay.Item { return l.Item }),
		}, figures...)}
	}
}
