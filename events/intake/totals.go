package intake

import (
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// maxTotalsRows bounds the stated totals, which are all kept until the file ends.
const maxTotalsRows = 100_000

// A tally is the sum of one column over some rows, with the file's own signs.
type tally struct {
	sum     events.Decimal
	rows    int
	event   int // the one event that the rows went into, or -1
	flipped bool
}

func (t *tally) add(other tally) {
	switch {
	case other.rows == 0:
		return
	case t.rows == 0 || t.event < 0 && t.sum.Sign() == 0:
		t.event = other.event
		t.flipped = other.flipped
	case t.event != other.event && (other.event >= 0 || other.sum.Sign() != 0):
		t.event = -1
	}
	t.sum = t.sum.Add(other.sum)
	t.rows += other.rows
}

// A scope is a column, for the rows of one fund or with "" for all. The column
// after the last figure counts rows.
type scope struct {
	figure int
	fund   events.FundID
}

// tallies keep the running sums that a totals row may refer to, and the totals that the
// file states.
type tallies struct {
	running      map[scope]*running
	statedTotals []statedTotal
}

type running struct {
	section tally // since the last totals row
	all     tally
}

// A statedTotal is one figure in a totals row.
type statedTotal struct {
	scope
	line   int
	cell   table.Cell
	stated events.Decimal
	above  running
}

func (t *tallies) of(s scope) *running {
	if t.running[s] == nil {
		t.running[s] = new(running)
	}
	return t.running[s]
}

func (t *tallies) add(figure int, fund events.FundID, number events.Decimal, event int, flipped bool) {
	if t.running == nil || !number.Given() {
		return
	}
	for _, of := range slices.Compact([]events.FundID{"", fund}) {
		sums := t.of(scope{figure, of})
		sums.section.add(tally{number, 1, event, flipped})
		sums.all.add(tally{number, 1, event, flipped})
	}
}

func (l *layout) postsTotal() bool { return l.total != nil && l.keys.Total.Post }

func (l *layout) countsSkipped() bool { return l.total != nil && l.keys.Total.IncludesSkipped }

// figureCell returns a column's number in a row.
func (r *reader) figureCell(row *table.Row, f figure, role role) table.Cell {
	cell := row.Cell(f.column)
	switch {
	case role == totals && r.totalAmount >= 0 && f.field == events.FieldAmount:
		cell = row.Cell(r.totalAmount)
	case role == totals && r.totalAmount >= 0:
		return table.Cell{}
	}
	if r.blank(cell, int(f.field)) {
		return table.Cell{}
	}
	return cell
}

// figuresIn reads the numbers of a row that makes no event.
func (r *reader) figuresIn(row *table.Row, role role, visit func(figure int, cell table.Cell, number events.Decimal)) {
	for i, f := range r.figures {
		var e events.Event
		cell := r.figureCell(row, f, role)
		if cell.Text != "" && r.set(&e, int(f.field), cell, row.Line) && numberIn(&e, f.field).Given() {
			visit(i, cell, numberIn(&e, f.field))
		}
	}
}

func (r *reader) fundOf(row *table.Row) events.FundID {
	return r.fund(r.slots[events.FieldFund].cell(row).Text)
}

func (r *reader) tallySkipped(row *table.Row) {
	r.figuresIn(row, filtered, func(figure int, _ table.Cell, number events.Decimal) {
		r.tallies.add(figure, r.fundOf(row), number, -1, false)
	})
	r.tallies.add(len(r.figures), r.fundOf(row), one, -1, false)
}

// takeFoundTotal leaves out a row that its arithmetic and its words together show to be a total.
func (r *reader) takeFoundTotal(row *table.Row) {
	r.warn("line %d is the total of the rows above it, and is left out", row.Line)
	r.reading.Rows--
	if r.tallies.running != nil {
		r.takeTotals(row)
		return
	}
	r.sums.section = subtotal{}
	r.reading.TotalsRows++
}

func (r *reader) takeTotals(row *table.Row) {
	r.sums.section = subtotal{}
	fund := r.fundOf(row)
	if !slices.Contains(r.funds, string(fund)) && r.tallies.running[scope{len(r.figures), fund}] == nil {
		fund = "" // the label, or some other word
	}
	before := len(r.tallies.statedTotals)
	note := func(figure int, cell table.Cell, number events.Decimal) {
		s := scope{figure, fund}
		r.tallies.statedTotals = append(r.tallies.statedTotals, statedTotal{s, row.Line, cell, number, *r.tallies.of(s)})
	}
	r.figuresIn(row, totals, note)
	if cell := row.Cell(r.totalCount); cell.Text != "" {
		if count, err := r.numbers.read(cell, 0, false); err != nil {
			r.fault(events.Malformed, row.Line, "count", cell, err)
		} else {
			note(len(r.figures), cell, count)
		}
	}
	if len(r.tallies.statedTotals) == before {
		r.warn("line %d is a totals row with no figure to check", row.Line)
		return
	}
	r.reading.TotalsRows++
	for s, sums := range r.tallies.running {
		if fund == "" || s.fund == fund {
			sums.section = tally{}
		}
	}
}

// mayBeTotal refuses a row with no label that equals the sum of those above. It could be a
// total, but it could equally be a sponsor's matching contribution.
func (r *reader) mayBeTotal(row *table.Row, e *events.Event) bool {
	if r.tallies.running == nil || len(r.figures) == len(r.header.names) || !r.onlyFigures(row) {
		return false
	}
	first := slices.IndexFunc(r.figures, func(f figure) bool { return f.field == events.FieldAmount && row.Cell(f.column).Text != "" })
	above := r.tallies.of(scope{figure: first}).section
	if first < 0 || above.rows == 0 || above.sum.Cmp(events.Decimal(e.Amount)) != 0 {
		return false
	}
	r.refuse(events.Malformed, row.Line,
		`has no label and equals the sum of the rows above; label it Total, describe it in the map's [total] with equals = [""], or if it is an event fill in another column`)
	return true
}

// checkTotals holds each total against the rows since the last total, all rows
// above it, or the whole file, whichever is nearest.
func (r *reader) checkTotals() {
	if r.total != nil && r.reading.TotalsRows == 0 {
		r.refuse(events.ControlFailed, 0, "the map describes a totals row, and the file has none; check that it is whole")
	}
	// Posting a stated total in place of its rows' sum changes that sum, and a later grand
	// total includes the change.
	adjusted := map[scope]events.Decimal{}
	r.rowsRead = r.batch.Len()
	for _, c := range r.tallies.statedTotals {
		if r.postsCustodianTotal() {
			r.postCustodianTotal(&c)
		}
		above := c.above.all
		whole := r.tallies.of(c.scope).all
		above.sum = above.sum.Add(adjusted[c.scope])
		whole.sum = whole.sum.Add(adjusted[c.scope])
		nearest := slices.MinFunc([]tally{c.above.section, above, whole}, func(a, b tally) int {
			return c.stated.Sub(a.sum).Abs().Cmp(c.stated.Sub(b.sum).Abs())
		})
		if gap := c.stated.Sub(nearest.sum); gap.Sign() != 0 && r.settleTotal(c, nearest, gap) {
			for _, of := range slices.Compact([]events.FundID{"", c.fund}) {
				adjusted[scope{c.figure, of}] = adjusted[scope{c.figure, of}].Add(gap)
			}
		}
	}
	r.checkUntotalled()
}

// settleTotal deals with a total that differs, and reports whether it was posted.
func (r *reader) settleTotal(c statedTotal, rows tally, gap events.Decimal) bool {
	if c.figure == len(r.figures) {
		r.refuse(events.ControlFailed, c.line,
			"the totals row counts %v rows, and there are %v; check that the file is whole", c.stated, rows.sum.Show(0))
		return false
	}
	f := r.figures[c.figure]
	sum := rows.sum.Show(r.plan.MoneyPlaces)
	switch {
	case gap.Abs().Cmp(r.roundingSlack) <= 0 && !r.postsTotal():
		r.warn("line %d: the total of %v differs by %v from its rows, which were taken as the sheet shows them", c.line, c.stated, gap.Abs())
	case f.field != events.FieldAmount || gap.Abs().Cmp(r.allow) > 0:
		r.refuse(events.ControlFailed, c.line,
			"the total of %q is %v, but its rows add up to %v, a difference of %v; find the missing or changed row",
			r.header.names[f.column], c.stated, sum, gap.Abs())
	case !r.keys.Total.Post || r.postsCustodianTotal():
		r.warn("line %d: the total of %v differs by %v from its rows, which are posted as they are", c.line, c.stated, gap.Abs())
	case rows.rows == 0 || rows.event < 0:
		r.fault(events.ControlFailed, c.line, "total", c.cell, errors.New(
			"cannot be posted, since its rows do not sum to one event; check the map"))
	default:
		r.warn("line %d: the total of %v is posted; its rows add up to %v", c.line, c.stated, sum)
		if rows.flipped {
			gap = gap.Neg()
		}
		r.addTo(rows.event, &events.Event{Amount: events.Money(gap)})
		return true
	}
	return false
}

// checkUntotalled refuses rows that come after their last total, in a file that
// is meant to end with one: it has probably been cut off.
func (r *reader) checkUntotalled() {
	statedTotals := r.tallies.statedTotals
	if r.total == nil || len(statedTotals) == 0 || statedTotals[0].above.all.rows == 0 {
		return
	}
	if r.lastDataLine > statedTotals[len(statedTotals)-1].line {
		r.refuse(events.ControlFailed, r.lastDataLine, "no totals row follows this; check that the file is whole")
	}
}
