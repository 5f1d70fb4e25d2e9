package intake

import (
	"errors"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A listedValue is a row of a list of unit values, such as the published values.csv.
type listedValue struct {
	events.Balance
	hasOtherFigures bool
}

// readUnitValues returns the unit values of a file that has a dated one for each fund's row,
// and whether it has no other balances. It returns nil for any other file.
func (f *File) readUnitValues(plan *events.Plan, options Options) (values []events.Balance, alone bool, reading Reading, err error) {
	columns := []Column[listedValue]{
		{Names: []string{"date"}, Needed: true, Date: func(v *listedValue) *events.Date { return &v.Date }},
		{Names: []string{"unit_value"}, Needed: true, Gaps: true, Number: func(v *listedValue) *events.Decimal { return &v.Amount }},
		{Names: []string{"fund"}, Text: func(v *listedValue, id string) error { v.Fund = events.FundID(id); return nil }},
		{Names: []string{"member"}, Text: func(v *listedValue, id string) error { v.Member = events.MemberID(id); return nil }},
		{Names: append([]string{"units"}, balanceColumns...), Text: func(v *listedValue, _ string) error { v.hasOtherFigures = true; return nil }},
	}
	rows, lines, reading, err := ReadForStudy(f, plan.Currency, options, columns)
	if err != nil {
		return nil, false, reading, aboutUnitValues(err)
	}
	alone = true
	for i, row := range rows {
		alone = alone && !row.hasOtherFigures
		if row.Fund == "" && len(plan.Funds) == 1 {
			row.Fund = plan.Funds[0].ID
		}
		if row.Member == "" && row.Amount.Given() {
			values = append(values, events.Balance{Date: row.Date, Fund: row.Fund, Figure: events.UnitValueFigure, Amount: row.Amount, Line: lines[i]})
		}
	}
	return values, alone && values != nil, reading, nil
}

// aboutUnitValues keeps a refusal of a unit value's cell. Any other may only mean that the
// file is no list of unit values, and the reading of its balances reports what it must.
func aboutUnitValues(err error) error {
	refusal, refused := errors.AsType[*events.Refusal](err)
	if refused && !slices.ContainsFunc(refusal.Faults, func(f events.Fault) bool { return f.Field == "unit_value" }) {
		return nil
	}
	return err
}

// withoutUnitValueColumn takes that column out of the warning that lists those not used.
func withoutUnitValueColumn(warnings []string) (kept []string) {
	const prefix = "columns not used: "
	for _, warning := range warnings {
		if list, lists := strings.CutPrefix(warning, prefix); lists {
			names := slices.DeleteFunc(strings.Split(list, ", "), func(name string) bool { return strings.Trim(name, `"`) == "unit_value" })
			if len(names) == 0 {
				continue
			}
			warning = prefix + strings.Join(names, ", ")
		}
		kept = append(kept, warning)
	}
	return kept
}
