package events

import (
	"reflect"
	"testing"
)

func storedPayroll(p *Payroll) string {
	in := cursor{rest: string(p.append(nil)[1:])}
	return in.take(in.number())
}

func payrollSamples() []*Payroll {
	amount, _ := ParseMoney("12.50")
	part := GrossPart{"4G", "A", MinDate, 12, amount, amount, amount, amount, amount, true, true}
	return []*Payroll{
		{Payee: &PayeeChange{Details: Digest{1, 2}, Bank: true}},
		{Payment: &Disbursal{"ref", Digest{3}, true, []Seq{1, 300}, amount, []GrossPart{part, {Gross: amount}}, []Deduction{{"union", amount}}, []Seq{9}, amount}},
		{Answer: &BankResponse{Payment: 4, Reference: "ref", Code: "R15", Remedy: ConfirmDeath, Died: MinDate}},
		{Ends: 5},
	}
}

func TestPayrollDetailsComeBackWhole(t *testing.T) {
	for _, want := range payrollSamples() {
		stored := storedPayroll(want)
		if got, err := decodePayroll(stored); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v, want %+v", got, err, want)
		}
		for end := 1; end < len(stored); end++ {
			if _, err := decodePayroll(stored[:end]); err == nil {
				t.Errorf("%q is read, though it is cut short", stored[:end])
			}
		}
	}
}

func FuzzPayroll(f *testing.F) {
	for _, sample := range payrollSamples() {
		f.Add(storedPayroll(sample))
	}
	f.Fuzz(func(t *testing.T, stored string) {
		if stored == "" {
			return
		}
		if read, err := decodePayroll(stored); err == nil && stored[0] != jsonForm {
			if again, err := decodePayroll(storedPayroll(read)); err != nil || len(storedPayroll(again)) != len(storedPayroll(read)) {
				t.Fatalf("%+v came back as %+v, %v", read, again, err)
			}
		}
	})
}
