package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// A reader is the work of one call to [File.Read].
type reader struct {
	*layout
	plan       *events.Plan
	unitPlaces map[events.FundID]int
	numbers    numbers
	dates      dates

	batch   events.Batch
	reading Reading

	lastDataLine int
	needsAmount  bool // some row does
	hasPrices    bool // some row gives a market value or an index level
	lastType     string
	rowsRead     int    // the events that rows made, before any that totals make
	allData      bool   // an earlier pass found no other row below the header
	ragged       bool   // some whole line has fewer cells than the header
	filled       []bool // by column: it has a value somewhere
	summed       map[events.Event]int
	tallies      tallies
	passedOver   []int       // slots
	inUse        []int       // the slots that have a column or a value
	row          *table.Row  // the one that is being read
	made         []madeEvent // its events, if it has several amounts
	zones        map[string]*time.Location

	// The sender's own count and total settle some doubts, since a wrong reading would fail them.
	counted, totalled bool

	pricesIn            string // the currency in the heading of the prices
	amountsInPlansMoney bool   // their heading says so

	trial bool // see Options.Trial

	// What the guards against misreading have seen.
	shapes             []columnShape // by figure
	unused             []unusedColumn
	rowTotal           int  // a column that adds up each row's amounts, or -1
	membersMatter      bool // some row could have a member
	hasProse, inFooter bool
	sums               sums
	longIDs            longIDs
	halfConverted      []halfConverted // by slot
	debits, rounded    evidence
	roundingSlack      events.Decimal // how far the rounding of formulas' results can have moved a sum
}

func newReader(name string, l *layout, plan *events.Plan, s settings) *reader {
	l.countsHours = slices.ContainsFunc(plan.Funds, func(f events.Fund) bool { return f.CountsHours() })
	l.knowsEmployers = plan.Accounts != nil || plan.Contributions != nil
	r := &reader{
		layout: l, plan: plan, unitPlaces: map[events.FundID]int{},
		numbers: numbers{
			currency: notation.CurrencyOf(plan.Currency), mark: s.mark, stated: s.mark != 0,
			pointByCustom: l.table.Delimiter == ',' || strings.HasPrefix(l.table.Format, "JSON"),
		},
		dates: dates{
			order: s.order, stated: s.order != "", mattered: s.order != "", serials: l.table.Serials,
			seen: map[string]bool{}, known: map[string]events.Date{}, short: newShortYears(plan),
		},
		batch:  events.Batch{File: name, FromFile: true, Unread: new(events.Refusal)},
		filled: make([]bool, len(l.header.names)), summed: map[events.Event]int{},
		zones: map[string]*time.Location{}, rowTotal: -1, halfConverted: make([]halfConverted, len(slotNames)),
		reading: Reading{
			Format: l.table.Format, Encoding: l.table.Encoding, Sheet: l.table.Sheet, HeaderLine: l.header.line,
			Fields: l.origins(), Warnings: l.warnings,
		},
	}
	if l.table.Delimiter != 0 {
		r.reading.Delimiter = string(l.table.Delimiter)
	}
	for slot := range l.slots {
		if l.slots[slot].columns != nil || l.slots[slot].constant.Text != "" {
			r.inUse = append(r.inUse, slot)
		}
	}
	for _, fund := range plan.Funds {
		r.unitPlaces[fund.ID] = fund.UnitPlaces
	}
	return r
}

func (r *reader) read(ctx context.Context, options *Options) error {
	r.trial = options.Trial
	r.batch.Unread.Unlimited = options.Trial
	r.counted = options.ExpectCount != nil
	r.totalled = options.ExpectTotal.Given()
	r.shapes = make([]columnShape, len(r.figures))
	r.pricesIn = r.priceHeading()
	r.amountsInPlansMoney = r.headerStatesCurrency()
	r.findUnusedColumns()
	rows, count, err := r.firstPass(ctx)
	if err != nil {
		return err
	}
	if options.Progress != nil {
		options.Progress(0, rows)
	}
	if !r.keys.Sum {
		r.batch.Lines = make([]int, 0, count)
		if options.Compact {
			r.batch.Compact(count)
		} else {
			r.batch.Events = make([]events.Event, 0, count)
		}
	}
	r.checkWholeFile()
	if r.checkTitles() {
		done := 0
		err = r.eachRow(ctx, func(row *table.Row, role role) error {
			done++
			if options.Progress != nil && done&0x3fff == 0 {
				options.Progress(done, rows)
			}
			r.take(row, role)
			return nil
		})
	}
	if err != nil {
		return err
	}
	if r.batch.Unread.Err() == nil { // after a bad row every total would be wrong too
		r.checkFirstRow()
		r.checkLongIDs()
		r.checkJoinedCopies()
		r.checkDebits()
		r.checkTotals()
		r.checkExpectations(options)
	}
	if !r.balances && (r.hasPrices || r.amounts > 0) {
		r.checkPrices()
	}
	r.describe()
	return nil
}

// checkWholeFile refuses what the first pass has shown to be wrong with the file as a whole.
func (r *reader) checkWholeFile() {
	r.checkHeaderCurrency()
	for i := range r.titles {
		r.checkNoteCurrency(&r.titles[i])
	}
	r.checkUnusedColumns()
	for slot, name := range slotNames {
		r.checkHalfConverted(&r.halfConverted[slot], name)
	}
}

func (r *reader) eachRow(ctx context.Context, visit func(*table.Row, role) error) error {
	count := 0
	allData := true
	for row, err := range r.table.Rows(r.titleLines()) {
		count++
		if err == nil && count&0xfff == 0 {
			err = ctx.Err()
		}
		if err == nil {
			role := data
			if !r.allData || row.Line <= r.titleLines() {
				role = r.roleOf(row)
			}
			allData = allData && (role == data || row.Line <= r.titleLines())
			if role != ignored {
				err = visit(row, role)
			}
		}
		if err != nil {
			return err
		}
	}
	r.allData = allData
	return nil
}

// firstPass counts the rows and events, and settles how the file writes numbers and dates.
// It keeps no row, so a file past the limit is refused before it has cost any memory.
func (r *reader) firstPass(ctx context.Context) (rows, count int, err error) {
	for _, field := range numeric {
		r.numbers.observe(r.slots[field].constant, r.slots[field].line)
	}
	totalsRows := 0
	err = r.eachRow(ctx, func(row *table.Row, role role) error {
		rows++
		if role == filtered && !r.countsSkipped() {
			return nil
		}
		if role == data && r.isProse(row) {
			r.hasProse = true
			return nil
		}
		made := 0
		for _, f := range r.figures {
			cell := r.figureCell(row, f, role)
			r.numbers.observe(cell, row.Line)
			if f.own != nil && cell.Text != "" {
				made++
			}
		}
		if r.tallies.running == nil && (role == totals || r.onlyFigures(row)) {
			r.tallies.running = map[scope]*running{} // most files need none
		}
		if role == totals {
			r.numbers.observe(row.Cell(r.totalCount), row.Line)
			totalsRows++
			if totalsRows > maxTotalsRows {
				return events.Refuse(events.Fault{
					Code:    events.OverLimit,
					Line:    row.Line,
					Message: "more than 100,000 totals rows; export the file without subtotals",
				})
			}
		}
		if role != data {
			return nil
		}
		r.observeData(row)
		count += max(made, 1)
		if count > events.MaxBatchEvents {
			return table.ErrTooMany(row.Line)
		}
		return nil
	})
	if err != nil {
		return 0, 0, err
	}
	r.numbers.settle()
	r.dates.settle(r.numbers.mark)
	return rows, count, nil
}

func (r *reader) observeData(row *table.Row) {
	r.lastDataLine = row.Line
	date := &r.slots[events.FieldDate]
	cell := date.cell(row)
	r.dates.observe(cell, cmp.Or(date.line, row.Line), false)
	r.halfConverted[events.FieldDate].observe(cell, row.Line, r.table.Serials)
	r.observeLife(row)
	r.observeShape(row)
	for i := range r.unused {
		r.unused[i].observe(row, r.numbers.currency)
	}
	if name := r.slots[events.FieldType].cell(row).Text; name != r.lastType {
		kind := typeOf(name)
		r.lastType = name
		r.needsAmount = r.needsAmount || kind.Needs(events.FieldAmount)
		r.hasPrices = r.hasPrices || kind.Has(events.PricesFund)
		r.membersMatter = r.membersMatter || kind.Takes(events.FieldMember) && !kind.Has(events.StatesAssets)
		r.dates.short.early = r.dates.short.early || kind.Has(events.AboutMember)
	}
}

func (r *reader) take(row *table.Row, role role) {
	r.row = row
	switch {
	case role == data && r.passesProse(row):
	case role == filtered:
		r.checkLaterTitle(row)
		r.reading.SkippedRows++
		if r.countsSkipped() {
			r.tallySkipped(row)
		}
	case !r.wellShaped(row, role):
	case role == totals:
		r.takeTotals(row)
	default:
		r.reading.Rows++
		for column := range min(len(row.Cells), len(r.filled)) {
			r.filled[column] = r.filled[column] || row.Cells[column].Text != ""
		}
		r.takeData(row)
	}
}

// fault notes what is wrong with a line, or with a cell on it.
func (r *reader) fault(code events.Code, line int, field string, cell table.Cell, err error) {
	fault := events.Fault{Code: code, File: r.batch.File, Line: line, Field: field, Value: cell.Text, Message: err.Error()}
	if cell.Kind == table.Bad {
		fault.Value = ""
	}
	if !errors.Is(err, errAsked) {
		r.batch.Unread.Add(fault)
	}
}

func (r *reader) refuse(code events.Code, line int, format string, args ...any) {
	r.fault(code, line, "", table.Cell{}, fmt.Errorf(format, args...))
}

func (r *reader) warn(format string, args ...any) {
	if len(r.reading.Warnings) < events.MaxFaults {
		r.reading.Warnings = append(r.reading.Warnings, fmt.Sprintf(format, args...))
	}
}

func (r *reader) describe() {
	if r.numbers.mattered {
		r.reading.Decimal = r.numbers.mark.String()
	}
	if r.dates.mattered {
		r.reading.DateFormat = string(r.dates.order)
	}
	if r.dates.short.used {
		r.reading.DateFormat = string(r.dates.short.order)
	}
	if r.rounded.count > 0 {
		r.warn("formulas' results with too many places were rounded as the sheet shows them: %d; on line %d, %s",
			r.rounded.count, r.rounded.line, r.rounded.text)
	}
	var unused []string
	for column, name := range r.header.names {
		switch {
		case r.used[column]:
		case name != "":
			unused = append(unused, fmt.Sprintf("%.60q", name))
		case r.filled[column]:
			unused = append(unused, fmt.Sprintf("%d (unnamed)", column+1))
		}
	}
	if len(unused) > events.MaxFaults {
		unused = append(slices.Clip(unused[:events.MaxFaults]), "...")
	}
	if unused != nil {
		r.reading.Warnings = append(r.reading.Warnings, "columns not used: "+strings.Join(unused, ", "))
	}
}
