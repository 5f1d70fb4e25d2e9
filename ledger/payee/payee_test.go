package payee_test

import (
	"bytes"
	"fmt"
	"maps"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger/payee"
)

func read(content []byte) ([]payee.Update, error) {
	file, err := intake.Load("payees", bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	updates, _, err := payee.Read(file, "USD", intake.Options{})
	return updates, err
}

// everything has a value for each column that goes with the others, as it is stored.
var everything = map[string]string{
	"name": "Zoë O'Hara", "street": "1 Main St", "town": "Reno", "postcode": "01234", "region": "NV", "country": "US", "tax_id": "900-11-2222",
	"routing": "021000021", "account": "0077001234", "account_type": "savings", "iban": "DE89370400440532013000", "bic": "COBADEFFXXX",
	"filing_status": "head", "other_income": "1.00", "deductions": "2.00", "credits": "3.00", "extra_withholding": "4.00", "job_income": "5.00",
	"no_withholding": "yes", "lump_sum_rate": "0.25", "not_rollover_eligible": "yes", "tax_code": "3", "tax_rate": "0.035", "tax_amount": "6.00",
	"standing_deductions": "health=120.00;union=1.5%", "after_tax_cost": "8.00", "after_tax_recovered": "7.00", "tax_free": "9.00",
	"rollover": "0.5", "rollover_name": "Bank FBO Zoë", "rollover_routing": "011000015", "rollover_account": "55500011", "first_roth_year": "2010",
}

func TestEveryColumnIsStoredAndMasked(t *testing.T) {
	if missing := len(payee.Columns()) - len(everything); missing != 1 { // allowances is for an older form
		t.Fatalf("this test lacks %d columns", missing-1)
	}
	for _, values := range []map[string]string{everything, {"allowances": "0", "tax_id": "1234"}} {
		details, faults := (&payee.Update{Set: values}).Apply(payee.Details{})
		stored, _ := details.AppendBinary(nil)
		var restored payee.Details
		if err := restored.UnmarshalBinary(stored); faults != nil || err != nil || !maps.Equal(restored.Values(false), values) {
			t.Fatalf("got %v, with %v and %v", restored.Values(false), faults, err)
		}
		for column, masked := range restored.Values(true) {
			if strings.Contains(masked, values[column]) {
				t.Errorf("%s is masked as %q", column, masked)
			}
		}
	}
}

func TestAWorkbookKeepsTheZerosThatItShows(t *testing.T) {
	book := excelize.NewFile()
	nineDigits, err := book.NewStyle(&excelize.Style{CustomNumFmt: new("000000000")})
	for _, err := range []error{
		err,
		book.SetSheetRow("Sheet1", "A1", &[]any{"member", "routing", "account", "tax_rate"}),
		book.SetSheetRow("Sheet1", "A2", &[]any{"A", 21000021, 4567, 0.05}),
		book.SetCellStyle("Sheet1", "B2", "C2", nineDigits),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	content, _ := book.WriteToBuffer()
	updates, err := read(content.Bytes())
	if want := "[{A map[account:000004567 routing:021000021 tax_rate:0.05] 2 false}]"; err != nil || fmt.Sprint(updates) != want {
		t.Errorf("got %v, %v", updates, err)
	}
}

func TestALastRowOfOnlyWordsIsAPayee(t *testing.T) {
	updates, err := read([]byte("name,member\nAl Bee,A1\nMary Ann Smith,AB\n\nPrinted by the payroll office\n"))
	if err != nil || len(updates) != 2 || updates[1].Set["name"] != "Mary Ann Smith" {
		t.Errorf("got %v, %v", updates, err)
	}
}

func TestNoFaultRepeatsADetail(t *testing.T) {
	_, err := read([]byte("member,account,credits\nA,7.70012E+10,Zywicki\n"))
	if err == nil || strings.Contains(err.Error(), "7.7") || strings.Contains(err.Error(), "Zywicki") {
		t.Errorf("got %v", err)
	}
	for column := range everything {
		_, faults := (&payee.Update{Set: map[string]string{column: "Zywicki?" + strings.Repeat("x", 200)}}).Apply(payee.Details{})
		if len(faults) != 1 || faults[0].Field != column || strings.Contains(faults[0].String(), "Zywicki") {
			t.Errorf("%s: got %v", column, faults)
		}
	}
}

// Whatever a file says is refused, or is stored and comes back the same.
func FuzzRead(f *testing.F) {
	f.Add([]byte("member,name,routing,account,standing_deductions,tax_rate,allowances\nA,Al,021000021,77,\"a=1,5;b=2%\",3%,2\n"))
	f.Add([]byte("Member ID;IBAN;Country;Credits\nB;DE89 3704 0044 0532 0130 00;de;1.200,50\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		_ = new(payee.Details).UnmarshalBinary(content)
		updates, _ := read(content)
		for _, update := range updates {
			details, faults := update.Apply(payee.Details{})
			if faults != nil {
				continue
			}
			details.Values(true)
			stored, _ := details.AppendBinary(nil)
			var restored payee.Details
			if err := restored.UnmarshalBinary(stored); err != nil || !reflect.DeepEqual(restored.Values(false), details.Values(false)) {
				t.Fatalf("%v came back as %v, %v", details, restored, err)
			}
		}
	})
}
