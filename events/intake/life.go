package intake

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// passesOver reports whether a row has no use for a column that merely shares a
// name with a field about lives, as a payroll's Pay or Rate does.
func (l *layout) passesOver(slot int, row *table.Row) bool {
	if !l.slots[slot].incidental {
		return false
	}
	kind := l.typeOfRow(row)
	if kind == 0 { // each amount has its own, or the row will be refused
		return !l.slots[slot].usual && l.slots[slot].columns != nil
	}
	if slot == int(events.FieldShare) && kind == events.Member { // on its own it is not a beneficiary's
		return l.slots[events.FieldBeneficiary].cell(row).Text == ""
	}
	if slot == int(events.FieldShare) && kind == events.Disbursement { // beside a figure it is something else
		return l.slots[events.FieldAmount].cell(row).Text != "" || l.slots[events.FieldUnits].cell(row).Text != ""
	}
	onPayroll := slot == int(events.FieldHours) && !l.countsHours || slot == int(events.FieldEmployer) && !l.knowsEmployers
	if onPayroll && !kind.Has(events.AboutService) {
		return true
	}
	return !kind.Takes(events.Field(slot)) || slot == int(events.FieldAmount) && l.isSizedByPay(kind, row)
}

func (l *layout) typeOfRow(row *table.Row) events.Type {
	return typeOf(l.slots[events.FieldType].cell(row).Text)
}

// isSizedByPay reports whether a row, such as an accrual, is complete without an amount.
func (l *layout) isSizedByPay(kind events.Type, row *table.Row) bool {
	return kind.Takes(events.FieldPay) && l.slots[events.FieldPay].cell(row).Text != ""
}

// passOver notes a cell that is left out. A number still counts towards its column's total.
func (r *reader) passOver(e *events.Event, slot int, cell table.Cell, line int) (pay events.Decimal) {
	if !slices.Contains(r.passedOver, slot) && r.slots[slot].columns != nil {
		r.passedOver = append(r.passedOver, slot)
		r.warn("column %.60q is not used on rows that have no %s, such as line %d",
			r.header.names[r.slots[slot].columns[0]], slotNames[slot], line)
	}
	if events.Field(slot) == events.FieldPay {
		pay, _ = r.readNumber(e, events.FieldPay, cell, line)
	}
	return pay
}

// observeLife counts rates, shares, and dates other than the event's own as evidence of how
// the file writes numbers and dates.
func (r *reader) observeLife(row *table.Row) {
	for _, field := range [...]events.Field{events.FieldBirthDate, events.FieldDue, events.FieldCashDate, events.FieldValuedOn, events.FieldShare, events.FieldRate, events.FieldHours, events.FieldQuantity, events.FieldPrice} {
		if r.slots[field].columns == nil || r.passesOver(int(field), row) {
			continue
		}
		cell := r.slots[field].cell(row)
		if field == events.FieldShare || field == events.FieldRate || field == events.FieldHours || slices.Contains(marketNumbers, field) {
			cell.Text = strings.TrimSpace(strings.TrimSuffix(cell.Text, "%"))
			r.numbers.observe(cell, row.Line)
		} else {
			r.dates.observe(cell, row.Line, field == events.FieldBirthDate)
			r.halfConverted[field].observe(cell, row.Line, r.table.Serials)
		}
	}
}

var fullYear = regexp.MustCompile(`\d{4}`)

func (r *reader) readBirthDate(cell table.Cell) (events.Date, error) {
	date, err := r.readDay(cell, events.FieldBirthDate, 0)
	if (err == nil || errors.Is(err, notation.ErrShortYear)) && (!fullYear.MatchString(cell.Text) || len(cell.Text) == 6) {
		return 0, errors.New("has a two-digit year, which could be of either century; write all four")
	}
	return date, err
}

// readRate takes 0.04 or 4%. A workbook writes a percentage with a point.
func (r *reader) readRate(cell table.Cell) (events.Decimal, error) {
	digits, percent := strings.CutSuffix(cell.Text, "%")
	cell.Text = strings.TrimSpace(digits)
	if percent && r.table.Serials != "" && !strings.Contains(digits, ",") {
		cell.Kind = table.Number
	}
	rate, err := r.numbers.read(cell, events.MaxPlaces-2, false)
	if err != nil || !percent {
		return rate.Show(0), err
	}
	return events.ParseRate(rate.String() + "%")
}

// hourPlaces allows for a hundredth of an hour, and keeps 1,040 from being read as little more than one.
const hourPlaces = 2

// employerIsMoney reports whether a column "Employer" holds the employer's contribution, and not a name.
func (l *layout) employerIsMoney() bool {
	isEmployer := func(amount amountKeys) bool { return table.Key(amount.Column) == "employer" }
	hasFigure := slices.Contains(l.header.keys, "amount") || slices.Contains(l.header.keys, "hours")
	return slices.ContainsFunc(l.keys.Amounts, isEmployer) || slices.Contains(l.header.keys, "employee") && !hasFigure
}

var moneyLike = regexp.MustCompile(`^\W*\d[\d., ']*[.,]\d\d\W*$`)

func readEmployer(cell table.Cell) (events.EmployerID, error) {
	if moneyLike.MatchString(cell.Text) {
		return "", errors.New("looks like money, and this column names the employer; give the employer's contribution a row of its own, or read it with a map's [[amounts]]")
	}
	return events.EmployerID(cell.Text), nil
}
