package payee

import (
	"errors"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// A fileRow is one row of a file, before its cells are checked.
type fileRow struct {
	update      Update
	first, last string // a name in two columns
	figures     map[int]*events.Decimal
}

// Read returns the rows of a payee file, which may be in any format and notation that events may
// have. An empty cell sets nothing. A file that cannot be read gives an [*events.Refusal].
// [Update.Apply] checks the details themselves.
func Read(file *intake.File, currency string, options intake.Options) ([]Update, intake.Reading, error) {
	rows, lines, reading, err := intake.ReadForStudy(file, currency, options, fileColumns())
	if refusal, refused := errors.AsType[*events.Refusal](err); refused {
		for i := range refusal.Faults {
			refusal.Faults[i].Value = "" // it may be an account number, and errors end up in logs
		}
	}
	if err != nil {
		return nil, reading, err
	}
	hasTaxIDs := slices.ContainsFunc(rows, func(row fileRow) bool { return row.update.Set["tax_id"] != "" })
	updates := make([]Update, len(rows))
	for i := range rows {
		row := &rows[i]
		for at, figure := range row.figures {
			if figure.Given() { // the reader also asks where an empty cell would go
				row.set(columns[at].name, figure.String())
			}
		}
		if name := strings.TrimSpace(row.first + " " + row.last); name != "" && row.update.Set["name"] == "" {
			row.set("name", name)
		}
		updates[i] = row.update
		updates[i].Line = lines[i]
		updates[i].BlankTaxID = hasTaxIDs && row.update.Set["tax_id"] == ""
	}
	return updates, reading, nil
}

func (r *fileRow) set(column, text string) {
	if r.update.Set == nil {
		r.update.Set = map[string]string{}
	}
	r.update.Set[column] = text
}

func (r *fileRow) figure(at int) *events.Decimal {
	if r.figures == nil {
		r.figures = map[int]*events.Decimal{}
	}
	if r.figures[at] == nil {
		r.figures[at] = new(events.Decimal)
	}
	return r.figures[at]
}

func fileColumns() []intake.Column[fileRow] {
	into := func(field func(*fileRow) *string) func(*fileRow, string) error {
		return func(r *fileRow, text string) error {
			*field(r) = text
			return nil
		}
	}
	read := []intake.Column[fileRow]{
		{
			Names: []string{"member", "member_id", "member_no", "member_number", "participant_id", "employee_id", "payee_id", "id"}, Needed: true, ID: true,
			Text: into(func(r *fileRow) *string { return (*string)(&r.update.Member) }),
		},
		{Names: []string{"first_name", "given_name"}, Text: into(func(r *fileRow) *string { return &r.first })},
		{Names: []string{"last_name", "surname", "family_name"}, Text: into(func(r *fileRow) *string { return &r.last })},
	}
	for at, c := range columns {
		column := intake.Column[fileRow]{Names: strings.Fields(c.name + " " + c.others), ID: c.kind == codeKind, Money: c.kind == moneyKind, Rate: c.kind == rateKind}
		if column.Money || column.Rate {
			column.Number = func(r *fileRow) *events.Decimal { return r.figure(at) }
		} else {
			column.Text = func(r *fileRow, text string) error {
				r.set(c.name, text)
				return nil
			}
		}
		read = append(read, column)
	}
	return read
}
