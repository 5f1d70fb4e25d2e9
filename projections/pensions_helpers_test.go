package projections_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// On this basis everyone dies at 69, so with no interest a yearly pension from 65
// costs five payments, and the figures can be checked by eye.
const simplePlan = `name = "Simple"
[basis]
table = "testdata/to-70.csv"
[funds.savings]
method = "accumulation"
start = 2023-01-01
[funds.pension]
start = 2023-01-01
hurdle = 0
payments_per_year = 1
`

const hurdleFund = "method = 'hurdle'\n"

// On 2023-01-01, A is 65, B 62 and C 60.
const people = `
member date=2023-01-01 member=A birth_date=1958-01-01 beneficiary=B
member date=2023-01-01 member=B birth_date=1961-01-01
member date=2023-01-01 member=C birth_date=1963-01-01`

func newLives(t *testing.T, terms string) *books {
	t.Helper()
	b := newBooks(t, simplePlan+terms)
	b.do(people)
	return b
}

// lines reads an event from each line: its type, then field=value. The fund is
// "pension" if it is needed and not given; fund= leaves it out.
func (b *books) lines(text string) (batch []events.Event) {
	b.t.Helper()
	for line := range strings.Lines(strings.TrimSpace(text)) {
		words := strings.Fields("type=" + strings.TrimSpace(line))
		var e events.Event
		for _, word := range words {
			name, value, _ := strings.Cut(word, "=")
			known := false
			for _, field := range events.Fields() {
				if field.String() == name {
					known = true
					must(b.t, e.Set(field, value))
				}
			}
			if !known {
				b.t.Fatalf("no field %q", name)
			}
		}
		if e.Type.Takes(events.FieldFund) && e.Type != events.Reversal && !strings.Contains(line, " fund=") {
			e.Fund = "pension"
		}
		batch = append(batch, e)
	}
	return batch
}

func (b *books) do(text string) {
	b.t.Helper()
	must(b.t, b.admit(b.lines(text)))
}

func (b *books) refuses(text, want string) {
	b.t.Helper()
	if err := b.admit(b.lines(text)); err == nil || !strings.Contains(err.Error(), want) {
		b.t.Errorf("%s\ngives %v, want a refusal with %q", text, err, want)
	}
}

// year ends a year of the pension fund, with the given assets.
func (b *books) year(year int, assets string) {
	b.t.Helper()
	b.do(fmt.Sprintf("market_value date=%[1]d-12-31 amount=%[2]s\nstrike date=%[1]d-12-31", year, assets))
}

func (b *books) same(what string, rows []string, want string) {
	b.t.Helper()
	if got := strings.Join(rows, "; "); got != want {
		b.t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

// short writes figures without trailing zeros, and leaves out those not given.
func short(parts ...any) string {
	var words []string
	for _, part := range parts {
		word := fmt.Sprint(part)
		if strings.Contains(word, ".") {
			word = strings.TrimRight(strings.TrimRight(word, "0"), ".")
		}
		words = append(words, word)
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func (b *books) holds(want string) {
	b.t.Helper()
	holdings, err := b.folded.Holdings("", "")
	must(b.t, err)
	var rows []string
	for _, h := range holdings {
		rows = append(rows, short(h.Fund, h.Member, h.Units))
	}
	b.same("holdings", rows, want)
}

func (b *books) position(fund events.FundID) projections.Position {
	b.t.Helper()
	positions, err := b.folded.Liabilities(fund)
	must(b.t, err)
	return positions[0]
}

// owes checks a fund's liability and what of it is unfunded.
func (b *books) owes(fund events.FundID, want string) {
	b.t.Helper()
	p := b.position(fund)
	b.same("liability and unfunded", []string{short(p.Liability, p.Unfunded)}, want)
}

func (b *books) lastValue(fund events.FundID) projections.Value {
	b.t.Helper()
	values, err := b.folded.Values(fund)
	must(b.t, err)
	return values[len(values)-1]
}

// pay posts a pay run, and returns it as payee, pay day and amount.
func (b *books) pay(date string) (rows []string) {
	b.t.Helper()
	day, err := events.ParseDate(date)
	must(b.t, err)
	payments, _, err := b.folded.PayRunWithInterest(day, "", b.history)
	must(b.t, err)
	for _, e := range payments {
		rows = append(rows, short(e.Member, cmp.Or(e.Due.String(), e.Type.String()), e.Amount))
	}
	if payments != nil {
		must(b.t, b.admit(payments))
	}
	if again, _, err := b.folded.PayRun(day, ""); again != nil || err != nil {
		b.t.Fatalf("a second pay run gives %v, %v", again, err)
	}
	return rows
}

func (b *books) pays(date, want string) {
	b.t.Helper()
	b.same("payments on "+date, b.pay(date), want)
}

func (b *books) gains(want string) {
	b.t.Helper()
	valuations, err := b.folded.Valuations("pension")
	must(b.t, err)
	var rows []string
	for _, gain := range valuations[len(valuations)-1].Gains {
		rows = append(rows, short(gain.Source, gain.Gain))
	}
	b.same("gains", rows, want)
}

func (b *books) died(want string) {
	b.t.Helper()
	deaths, err := b.folded.Deaths(func(yield func(*events.Record, error) bool) {
		for i := range b.log {
			if !yield(&b.log[i], nil) {
				return
			}
		}
	})
	must(b.t, err)
	var rows []string
	for _, d := range deaths {
		rows = append(rows, short(d.Member, d.Fund, d.Survivor, d.SurvivorUnits, "benefit", d.DeathBenefit, "overpaid", d.Overpaid, "recovered", d.Recovered))
	}
	b.same("deaths", rows, want)
}

func (b *books) owed(want string) {
	b.t.Helper()
	debts, err := b.folded.Owed("")
	must(b.t, err)
	var rows []string
	for _, d := range debts {
		rows = append(rows, short(d.Member, d.Fund, d.Kind, d.Amount))
	}
	b.same("owed", rows, want)
}
