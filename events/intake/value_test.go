package intake_test

import (
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

func TestOneValueIsReadAsACellIs(t *testing.T) {
	t.Parallel()
	plan := events.Plan{Currency: "USD", MoneyPlaces: 2, Funds: []events.Fund{{ID: "equity"}}}
	for _, test := range []struct {
		field             events.Field
		text, want, fault string
	}{
		{events.FieldShare, "50%", "0.5", ""},
		{events.FieldShare, "33.333%", "0.33333", ""},
		{events.FieldAmount, " $1,234.50 ", "1234.50", ""},
		{events.FieldAmount, "1.234,50", "1234.50", ""},
		{events.FieldAmount, "4321.12345678", "4321.12345678", ""}, // an index level
		{events.FieldUnits, "1.234", "1.234", ""},
		{events.FieldCashDate, "31/03/2024", "2024-03-31", ""},
		{events.FieldFund, "Equity", "equity", ""},
		{events.FieldType, "Benefit Payment", "benefit_payment", ""},
		{events.FieldMemo, " ", "", ""},
		{events.FieldAmount, "1,234", "", "two ways"},
		{events.FieldDate, "03/04/2024", "", "two ways"},
		{events.FieldAmount, "€5", "", "the plan is in USD"},
		{events.FieldBirthDate, "30/04/61", "", "year"},
	} {
		got, err := intake.ReadValue(plan, test.field, test.text)
		if got != test.want || (err != nil) != (test.fault != "") || err != nil && !strings.Contains(err.Error(), test.fault) {
			t.Errorf("%v %q: got %q and %v", test.field, test.text, got, err)
		}
	}
}
