package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

const selectXML = `<?xml version="1.0" encoding="utf-16"?>
<XTbML><ContentClassification><ContentType tc="4">Insured Lives</ContentType><TableName>Made up</TableName></ContentClassification>
<Table><MetaData><ScalingFactor>0</ScalingFactor></MetaData><Values>
<Axis t="60"><Axis><Y t="1">0.01</Y><Y t="2">0.02</Y></Axis></Axis><Axis t="61"><Axis><Y t="1">0.03</Y><Y t="2"></Y></Axis></Axis></Values></Table>
<Table><Values><Axis><Y t="60">9.7E-05</Y>
<Y t="61">1</Y></Axis></Values></Table></XTbML>`

const selectCSV = "Table Name:,\"Made up\"\nContent Type:,Insured Lives\n\nTable # ,1\nScaling Factor:,0\nRow\\Column,1,2\n60,0.01,0.02\n61,0.03,\n\n" +
	"Table # ,2\nRow\\Column,1,\n60,0.000097,\n61,1,\n"

func tableIn(text string) string {
	file := parseRates("f", []byte(text))
	if err := file.err("f"); err != nil {
		return err.Error()
	}
	table := file.table()
	if err := file.err("f"); err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%s %d %v %v", table.Name, table.FirstAge, table.Rates, table.Select)
}

func TestTables(t *testing.T) {
	const plain, withSelect = "f 60 [0.000097 1] []", "Made up 60 [0.000097 1] [[0.01 0.02] [0.03]]"
	for _, test := range [][2]string{
		{selectXML, withSelect},
		{selectCSV, withSelect},
		{"age,q\n60,0.000097\n61,1", plain},
		{"60,0.000097\n61,1\n\n", plain},
		{"\ufeffSterbetafel\r\nAlter;qx\r\n60;0,000097\r\n61;1,0\r\n", plain},
		{"Age\tq(x)\n60.0\t0.0097%\n61.0\t100%", plain},
		{"age, q\n60, 0.00009699999999999999\n61, 1", plain},

		{"", "f: has no rates"},
		{"age,q\n60,1.2", `f:2: age 60: rate "1.2" is outside 0 to 1`},
		{"age,q\n60,-0.1", `f:2: age 60: rate "-0.1" is outside 0 to 1`},
		{"age,q\n60,n/a", `f:2: age 60: rate "n/a" is not a number`},
		{"age,q\n60,0.1\n62,1", "f:3: age 62 follows age 60"},
		{"age,q\n60,0.1\n61,\n62,1", "f:4: age 62 follows age 60"},
		{"age,q\n60,0.1\n60,0.2", "f: must hold one rate for each age"},
		{"age,q\n60,0.1\n61+,1", `f:3: "61+" is not an age`},
		{"age,q\n60,0,1\n61,1", "f: must hold one rate for each age"},
		{"age,male,female\n60,0.1,0.2", "f: must hold one rate for each age"},
		{"age,px\n60,0.99", `f:2: the column "px" looks like chances of surviving`},
		{strings.Replace(selectXML, ">1<", ">7<", 1), `f:6: age 61: rate "7" is outside`},
		{strings.Replace(selectXML, ">0<", ">3<", 1), "f: has a scaling factor"},
		{strings.Replace(selectXML, "Insured Lives", "Projection Scale", 1), "f: an improvement scale"},
		{selectXML[:300], "f:4: not readable as XTbML"},
	} {
		if got := tableIn(test[0]); !strings.HasPrefix(got, test[1]) {
			t.Errorf("%.60q\n got %s\nwant %s", test[0], got, test[1])
		}
	}
}

func TestBasis(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"short.csv": "age,q\n60,0.01\n61,0.02", "scale.csv": "age,2011,2012,2013,2014\n60,0.1,0.2,0.3,-0.4",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	parse := func(text string) (events.Plan, error) {
		return ParsePlan(filepath.Join(folder, "plan.toml"), []byte(hurdlePlan+"hurdle = 0\n"+text))
	}
	plan, err := parse("[basis]\ntable = 'SULT'\nscale = 'scale.csv'\nbase_year = 2012\n[basis.female]\nsetback = 3")
	if err != nil {
		t.Fatal(err)
	}
	male := plan.Basis.Male
	female := plan.Basis.Female
	if got := fmt.Sprint(plan.Funds[0].RetirementAge, male.Setback, female.Setback, female.Scale.FirstYear, female.Scale.Rates); got != "65 0 3 2013 [[0.3 -0.4]]" {
		t.Errorf("got %s", got)
	}
	for text, want := range map[string]string{
		"[basis]":                                         ":6: basis.table: missing",
		"[basis.male]\ntable = 'sult'":                    "basis.female.table: missing",
		"[basis]\ntable = 'absent.xml'":                   `:7: basis.table "absent.xml": there is no file`,
		"[basis]\ntable = 'short.csv'":                    `:7: basis.table "short.csv": stops at age 61 with many still alive`,
		"[basis]\ntable = 'sult'\nscale = 'scale.csv'":    ":6: basis.base_year: missing; scale needs it",
		"[basis]\ntable = 'sult'\nset_back = 1":           ":8: basis.set_back \"1\": unknown key",
		"retirement_age = 60":                             "only for a benefit fund in a plan with a [basis]",
		"payments_per_year = 24\n[basis]\ntable = 'sult'": "use 1, 2, 3, 4, 6, 12, 26 or 52",
		"floor = '5%'":                                    `"-5%" for a fall of at most five percent`,
		"top_up = true":                                   "only for a fund with a cap",
		"damping_years = 10":                              "initial_index: missing",
		"fixed_share = 0.5\nfixed_fund = 'p'":             `name a fund with method = "fixed"`,
		"[basis]\ntable = 'sult'\nemployee_table = 'short.csv'\nretiree_from = 65": "the two tables meet only at ages 61 to 62",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}

func TestSocietyOfActuariesFiles(t *testing.T) {
	const folder = "../../shared/data/mortality/"
	paths, _ := filepath.Glob(folder + "t*")
	if paths == nil {
		t.Skipf("%s is absent; it is other people's material, and not in the repository", folder)
	}
	tables := map[string]events.Table{}
	for _, path := range paths {
		name := filepath.Base(path)
		table, tableErr := ReadTable(path)
		scale, scaleErr := ReadScale(path)
		isScale := slices.Contains([]string{"t901.xml", "t923.xml", "t924.xml", "t3609.xml", "t3610.xml"}, name)
		if (tableErr == nil) == isScale || (scaleErr == nil) != isScale {
			t.Errorf("%s as a table: %v; as a scale: %v", name, tableErr, scaleErr)
		}
		if rates := len(table.Rates) + len(scale.Rates); rates < 50 {
			t.Errorf("%s has only %d ages", name, rates)
		}
		tables[name] = table
	}
	for _, name := range []string{"t17", "t1152"} {
		if !reflect.DeepEqual(tables[name+".csv"], tables[name+".xml"]) {
			t.Errorf("%s differs between its CSV and XML files", name)
		}
	}
}

func FuzzRates(f *testing.F) {
	for _, seed := range []string{selectXML, selectCSV, "age;2012;2013\n60;0,1;-1e-2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		asTable := parseRates("f", []byte(text))
		asScale := parseRates("f", []byte(text))
		if asTable.err("f") != nil {
			return
		}
		m := events.Mortality{Table: events.Table{Standard: true}}
		table := asTable.table()
		if asTable.err("f") == nil {
			m.Table = table
		}
		scale := asScale.scale()
		if asScale.err("f") == nil {
			m.Scale = &scale
			m.BaseYear = 2000
		}
		if faults := m.Check(); faults != nil {
			t.Fatalf("what was read has faults: %v", faults)
		}
	})
}
