package events

import "testing"

func TestGivenKnowsEveryField(t *testing.T) {
	for _, field := range Fields()[FieldDate:] {
		var e Event
		switch {
		case field == FieldNoCash:
			e.NoCash = true
		case e.text(field) != nil:
			*e.text(field) = "x"
		case e.number(field) != nil:
			*e.number(field) = Decimal{}.Show(0)
		default:
			*e.date(field) = MinDate
		}
		if e.given() != 1<<field {
			t.Errorf("%v: got %b", field, e.given())
		}
	}
}

func FuzzShortNumbersParseAsLongOnesDo(f *testing.F) {
	for _, seed := range []string{"", ".", "1.", ".5", "1.2.3", "007.50", "999999999999999999", "0.123456789012", "0.1234567890120", "1..2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got, short := parseShort[plain](text); short {
			if want, err := parseLong[plain](text); got != want || err != nil {
				t.Errorf("got %#v, want %#v, %v", got, want, err)
			}
		}
	})
}
