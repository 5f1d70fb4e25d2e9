package config

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/fundledger/fundledger/events"
)

const hurdlePlan = `name = "Zürich"
[funds.p]
method = "hurdle"
start = 2024-01-01
`

func termsOf(t *testing.T, text string) string {
	t.Helper()
	plan, err := ParsePlan("plan.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	terms, err := json.Marshal(plan)
	if err != nil {
		t.Fatal(err)
	}
	return string(terms)
}

func TestDefaults(t *testing.T) {
	want := `{"name":"Zürich","currency":"USD","money_places":2,"year_start":"01-01","funds":[{"id":"p","method":"hurdle",` +
		`"start":"2024-01-01","initial_value":"1","value_places":6,"value_rounding":"half-up","unit_places":6,"hurdle":"0.04",` +
		`"payments_per_year":12,"interest":"compound","return":"time-weighted","adjustment":"ratio"}]}`
	for _, rate := range []string{`"0.04"`, `0.04`, `"4%"`, `"4.00 %"`, `0.040`} {
		if got := termsOf(t, hurdlePlan+"hurdle = "+rate); got != want {
			t.Errorf("hurdle = %s gives\n%s\nwant\n%s", rate, got, want)
		}
	}
}

func TestCurrencyGivesPlaces(t *testing.T) {
	for code, want := range map[string]int{"JPY": 0, "eur": 2, "KWD": 3, "HUF": 2} {
		plan, err := ParsePlan("", []byte(`currency = "`+code+"\"\n"+hurdlePlan+"hurdle = 0"))
		if err != nil || plan.MoneyPlaces != want {
			t.Errorf("%s has %d places (%v), want %d", code, plan.MoneyPlaces, err, want)
		}
	}
}

func TestNotepad(t *testing.T) {
	plain := hurdlePlan + "hurdle = 0.04\n"
	windows := strings.ReplaceAll(plain, "\n", "\r\n")
	ansi, _ := charmap.Windows1252.NewEncoder().String(windows)
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(windows)
	for name, saved := range map[string]string{"UTF-8 with a mark": "\ufeff" + windows, "ANSI": ansi, "UTF-16 LE": little, "UTF-16 BE": big} {
		got := termsOf(t, saved)
		want := termsOf(t, plain)
		if got != want {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, test := range []struct{ added, want string }{
		{``, `plan.toml:2: funds.p.hurdle: missing`},
		{`hurdle = 4`, `plan.toml:5: funds.p.hurdle "4": use a rate from 0 to below 1`},
		{`hurdle = "four"`, `plan.toml:5: funds.p.hurdle "four": not a number`},
		{"hurdle = 0\nhurdle = 0", `plan.toml:6: not valid TOML`},
		{"hurdle = 0\nk = 1", `plan.toml:6: funds.p.k "1": not used`},
		{"hurdle = 0\ndividends = 'units'", `plan.toml:6: funds.p.dividends "units": not used`},
		{"hurdle = 0\nmarket_value_includes_orders = false", `plan.toml:6: funds.p.market_value_includes_orders "false": not used`},
		{"hurdle = 0\nreturn = 'index'", `plan.toml:2: funds.p.initial_index: missing`},
		{"hurdle = 0\nreturn = 'best'", `plan.toml:6: funds.p.return "best": use one of`},
		{"hurdle = 0\nvalue_places = 13", `plan.toml:6: funds.p.value_places "13": use 0 to 12`},
		{"hurdle = 0\ninitial_value = 0", `plan.toml:6: funds.p.initial_value "0": use a positive number`},
		{"hurdle = 0\ncolour = 'red'", `plan.toml:6: funds.p.colour "red": unknown key`},
		{"hurdle = 0\n[fund.q]\nstart = 2024-01-01", `plan.toml:6: fund.q: unknown key`},
	} {
		_, err := ParsePlan("plan.toml", []byte(hurdlePlan+test.added))
		if refusal, ok := errors.AsType[*events.Refusal](err); !ok || !strings.HasPrefix(refusal.Error(), test.want) {
			t.Errorf("%q gives %v, want %s", test.added, err, test.want)
		}
	}
}

func TestCorrectionTerms(t *testing.T) {
	for section, want := range map[string]string{
		``:                          `null`,
		`arrears_interest = "4.5%"`: `{"arrears_interest":"0.045"}`,
		`arrears_interest = 0`:      `{"arrears_interest":"0"}`,
		`recover_from_payment = 1`:  `{"recover_from_payment":"1"}`,
		"recover_from_payment = '10%'\nrecover_each_year = 0.25\nrecover_within_years = 3": `{"recover_from_payment":"0.1","recover_each_year":"0.25","recover_within_years":3}`,
	} {
		plan, err := ParsePlan("plan.toml", []byte(hurdlePlan+"hurdle = 0\n[corrections]\n"+section))
		if err != nil {
			t.Errorf("%q gives %v", section, err)
			continue
		}
		if got, err := json.Marshal(plan.Corrections); err != nil || string(got) != want {
			t.Errorf("%q gives %s (%v), want %s", section, got, err, want)
		}
	}
}

func TestFaultsInCorrectionTerms(t *testing.T) {
	const recovers = "recover_from_payment = 0.1\n"
	for _, test := range []struct{ section, want string }{
		{`arrears_interest = 4`, `plan.toml:7: corrections.arrears_interest "4": use a rate from 0 to below 1`},
		{`arrears_interest = -0.01`, `plan.toml:7: corrections.arrears_interest "-0.01": use a rate from 0 to below 1`},
		{`arrears_interest = "some"`, `plan.toml:7: corrections.arrears_interest "some": not a number`},
		{`recover_from_payment = 0`, `plan.toml:7: corrections.recover_from_payment "0": use more than 0 and at most 1; write ten percent as 0.1 or "10%"`},
		{`recover_from_payment = 10`, `plan.toml:7: corrections.recover_from_payment "10": use more than 0 and at most 1`},
		{`recover_each_year = 0.1`, `plan.toml:7: corrections.recover_each_year "0.1": only for a plan with recover_from_payment`},
		{`recover_within_years = 3`, `plan.toml:7: corrections.recover_within_years "3": only for a plan with recover_from_payment`},
		{recovers + `recover_each_year = 0`, `plan.toml:8: corrections.recover_each_year "0": use more than 0 and at most 1`},
		{recovers + `recover_each_year = "101%"`, `plan.toml:8: corrections.recover_each_year "101%": use more than 0 and at most 1`},
		{recovers + `recover_within_years = 101`, `plan.toml:8: corrections.recover_within_years "101": use 1 to 100`},
		{recovers + `recover_within_years = 0`, `plan.toml:8: corrections.recover_within_years "0": use 1 to 100`},
		{recovers + `recover_within_years = -1`, `plan.toml:8: corrections.recover_within_years "-1": `},
		{recovers + `recover_within_years = 2.5`, `plan.toml:8: corrections.recover_within_years "2.5": `},
		{`interest = 0.04`, `plan.toml:7: corrections.interest "0.04": unknown key`},
	} {
		_, err := ParsePlan("plan.toml", []byte(hurdlePlan+"hurdle = 0\n[corrections]\n"+test.section))
		if refusal, ok := errors.AsType[*events.Refusal](err); !ok || !strings.HasPrefix(refusal.Error(), test.want) {
			t.Errorf("%q gives %v, want %s", test.section, err, test.want)
		}
	}
	_, err := ParsePlan("plan.toml", []byte("corrections = true\n"+hurdlePlan+"hurdle = 0"))
	if err == nil || !strings.Contains(err.Error(), "write it as a section, [corrections]") {
		t.Errorf("a key in place of the section gives %v", err)
	}
}

func FuzzParsePlan(f *testing.F) {
	f.Add(hurdlePlan + `hurdle = "4%"`)
	f.Add(`name = "x"` + "\nfunds = { a = { method = 'accumulation', start = 2024-01-01 } }")
	f.Fuzz(func(t *testing.T, text string) {
		plan, err := ParsePlan("plan.toml", []byte(text))
		if _, refused := errors.AsType[*events.Refusal](err); err != nil && !refused {
			t.Fatalf("not a refusal: %v", err)
		}
		if faults := plan.Check(); err == nil && faults != nil {
			t.Fatalf("accepted a plan with faults: %v", faults)
		}
	})
}
