package events

import (
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/oklog/ulid/v2"
	"pgregory.net/rapid"
)

var samplePlan = Plan{
	Name: "Plan <&> é", Currency: "USD", MoneyPlaces: 2, YearStart: MonthDay{time.July, 1},
	Funds: []Fund{{
		ID: "pension", Method: Hurdle, Start: MinDate, InitialValue: UnitValue(number("1.0")), ValuePlaces: 6, ValueRounding: Down,
		UnitPlaces: 3, Hurdle: number("0"), PaymentsPerYear: 12, Interest: Simple, Return: Indexed, Adjustment: Ratio, InitialIndex: number("100.5"),
	}},
}

// spelt has a value for each field that takes only some.
var spelt = map[Field]string{
	FieldType: "dividend", FieldDate: "2024-01-01", FieldBirthDate: "1960-02-29", FieldDue: "2024-01-01",
	FieldCashDate: "2024-01-02", FieldValuedOn: "2023-06-30", FieldNoCash: "true", FieldCurrency: "GBX",
	FieldItem: "arrears", FieldSex: "female", FieldForm: "joint-50", FieldAllocation: "a=40%;b=60%",
}

var records = rapid.Custom(func(t *rapid.T) Record {
	r := Record{
		Seq: Seq(rapid.Int64Range(1<<24, 1<<50).Draw(t, "seq")),
		ID:  ulid.ULID(rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(t, "id")),
		Event: Event{
			Type: rapid.SampledFrom(Types()).Draw(t, "type"),
			Date: Date(rapid.Int32Range(int32(MinDate), int32(MaxDate)).Draw(t, "date")),
		},
		By: rapid.String().Draw(t, "by"), Late: rapid.String().Draw(t, "late"),
		Target: Seq(rapid.Int64Min(0).Draw(t, "target")), Rules: rapid.IntRange(0, 3).Draw(t, "rules"),
		Sets: rapid.String().Draw(t, "sets"),
	}
	r.First = r.Seq - Seq(rapid.IntRange(0, 1<<24-1).Draw(t, "before"))
	r.Last = r.Seq + Seq(rapid.IntRange(0, 1<<24-1).Draw(t, "after"))
	for field := FieldFund; field < fieldCount; field++ {
		switch {
		case rapid.Bool().Draw(t, "absent"):
		case field == FieldNoCash:
			r.NoCash = true
		case r.number(field) != nil:
			*r.number(field) = number(numerals.Draw(t, "number"))
		case r.date(field) != nil:
			*r.date(field) = Date(rapid.Int32Range(int32(MinDate), int32(MaxDate)).Draw(t, "day"))
		case spelt[field] != "":
			*r.text(field) = spelt[field]
		default:
			*r.text(field) = strings.Repeat(rapid.String().Draw(t, "text"), rapid.IntRange(1, 20).Draw(t, "times"))
		}
	}
	if rapid.Bool().Draw(t, "all") {
		r.Fingerprint = r.Content()
		r.Plan = &samplePlan
		r.Checks = &Checks{{Name: PriceJump, Result: Overridden, Security: "A", Message: "it moved"}}
		r.UnitValue = UnitValue(number(numerals.Draw(t, "value")))
		r.Filled = r.Filled.With(FieldAmount)
	}
	return r
})

func TestRecordRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := records.Draw(t, "record")
		got := Record{By: "what the last record left"}
		if err := got.decode(string(want.append(nil))); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("decoded as %+v, %v", got, err)
		}
	})
}

// sampleBytes is the example in docs/reference/format.md.
const sampleBytes = "01 04 018d5e7a3c00aabbccddeeff11000001 05 01 02 e48c2d 0206657175697479 03024d31 04063235302e3030 41036f7073"

func sample(t *testing.T) string {
	data, err := hex.DecodeString(strings.ReplaceAll(sampleBytes, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestRecordBytesAreAsDocumented(t *testing.T) {
	r := Record{
		Seq: 5, First: 4, Last: 7, By: "ops", ID: ulid.ULID{1, 0x8d, 0x5e, 0x7a, 0x3c, 0, 0xaa, 0xbb, 0xcc, 0xdd, 0xee, 0xff, 0x11, 0, 0, 1},
		Event: Event{Type: Contribution, Date: NewDate(2024, time.January, 31), Fund: "equity", Member: "M1", Amount: Money(number("250.00"))},
	}
	if got := r.append(nil); string(got) != sample(t) {
		t.Errorf("stored as %x", got)
	}
}

// Each field is a tag, a length and a text, in the order of the tags. The version of the rules
// has another tag on a strike, where every release reads it, than on any other record, where
// a release that knows only rules 1 must stop.
func TestFieldsOfCorrectionsAreStoredUnderTheirTags(t *testing.T) {
	for _, test := range []struct {
		name   string
		record Record
		want   string
	}{
		{"cash date", Record{Event: Event{Type: Contribution, CashDate: NewDate(2024, time.February, 2)}}, "\x18\x0a2024-02-02"},
		{"no cash", Record{Event: Event{Type: Reversal, NoCash: true}}, "\x19\x04true"},
		{"rules on a strike", Record{Event: Event{Type: Strike}, Rules: 2}, "\x45\x012"},
		{"rules on another record", Record{Event: Event{Type: Contribution}, Rules: 2}, "\x4d\x012"},
		{"sets", Record{Event: Event{Type: Correction}, Rules: 2, Sets: `{"cause":7}`}, "\x4d\x012\x4e\x0b" + `{"cause":7}`},
	} {
		bare := Record{Seq: 1, First: 1, Last: 1, Event: Event{Type: test.record.Type, Date: MinDate}}
		test.record.Seq, test.record.First, test.record.Last, test.record.Date = 1, 1, 1, MinDate
		stored := string(test.record.append(nil))
		if want := string(bare.append(nil)) + test.want; stored != want {
			t.Errorf("%s is stored as %x, want %x", test.name, stored, want)
		}
		var got Record
		if err := got.decode(stored); err != nil || got != test.record {
			t.Errorf("%s is read as %+v, %v", test.name, got, err)
		}
	}
}

func TestNoCashIsReadAsAFlag(t *testing.T) {
	for text, want := range map[string]string{"true": "true", "Yes": "true", "1": "true", "FALSE": "", "no": "", "0": "", "": ""} {
		e := Event{NoCash: want == ""}
		if err := e.Set(FieldNoCash, text); err != nil || e.Get(FieldNoCash) != want {
			t.Errorf("%q is read as %q, %v", text, e.Get(FieldNoCash), err)
		}
	}
	if err := new(Event).Set(FieldNoCash, "maybe"); err == nil {
		t.Error(`"maybe" is read as a flag`)
	}
}

func TestRecordFromALaterReleaseIsNotGuessedAt(t *testing.T) {
	withoutPoster := strings.TrimSuffix(sample(t), "\x41\x03ops")
	for name, data := range map[string]string{
		"version": "\x02" + sample(t)[1:],
		"type":    "\x01\x7f" + sample(t)[2:],
		"field":   sample(t) + "\x7f\x01x",
		"term":    string(appendText([]byte(withoutPoster), tagPlan, `{"cap":"0.05"}`)),
	} {
		if err := new(Record).decode(data); !errors.Is(err, ErrNewerFormat) {
			t.Errorf("an unknown %s gives %v", name, err)
		}
	}
}

func TestContentIgnoresOnlySpelling(t *testing.T) {
	base := Event{Type: Contribution, Date: MinDate, Amount: Money(number("1.5"))}
	padded := base
	padded.Amount = Money(number("1.500"))
	if padded.Content() != base.Content() {
		t.Error("trailing zeros change the content")
	}
	for _, field := range Fields() {
		changed := base
		value := spelt[field]
		if value == "" {
			value = "0"
		}
		if err := changed.Set(field, value); err != nil || changed.Content() == base.Content() {
			t.Errorf("another %v leaves the content as it was (%v)", field, err)
		}
	}
}

func FuzzRecord(f *testing.F) {
	for seed := range 12 {
		r := records.Example(seed)
		f.Add(r.append(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var first, second Record
		if first.decode(string(data)) != nil {
			return
		}
		// A plan is JSON, in which one plan has many spellings; all else must survive.
		first.Plan = nil
		if err := second.decode(string(first.append(nil))); err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("%+v is stored and read as %+v, %v", first, second, err)
		}
	})
}
