package config_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/config"
)

func saved(t *testing.T, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func rateWorkbook(t *testing.T, sheets ...string) string {
	t.Helper()
	book := excelize.NewFile()
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet)
		for i, row := range [][]any{{"Our table"}, {"qx", "Age"}, {0.25, 98}, {0.5, 99}, {1, 100}} {
			err = errors.Join(err, book.SetSheetRow(sheet, fmt.Sprint("B", i+2), &row))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	file, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestTablesInOtherLayouts(t *testing.T) {
	const rates = "98 [0.25 0.5 1]"
	for content, want := range map[string]string{
		"q(x);Alter\n0,25;98\n0,5;99\n1;100\n":                                   rates,
		"x,lx,dx,qx,px\n98,8,2,.25,.75\n99,6,3,.5,.5\n100,3,3,1,0\n":             rates,
		"<html><table><tr><td>98<td>.25<tr><td>99<td>.5<tr><td>100<td>1</table>": rates,
		rateWorkbook(t, "Men"):                                                   "98 [0.25 0.5 1]",
		rateWorkbook(t, "Men", "Women"):                                          `the sheets ["Men" "Women"] all have rates`,
		"px,age\n0.75,98\n0.5,99\n0,100\n":                                       "looks like chances of surviving",
		"q,age\n0,25,98\n0,5,99\n1,100\n":                                        "must hold one rate for each age",
	} {
		table, err := config.ReadTable(saved(t, t.TempDir(), "t", content))
		if got := fmt.Sprint(table.FirstAge, table.Rates); err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gives %s (%v), want %s", content, got, err, want)
		}
	}
}

const oneFund = "\n[funds.a]\nmethod = 'accumulation'\nstart = 2024-01-01\n"

func TestPlansInOtherCodePages(t *testing.T) {
	for _, c := range []struct{ start, name, said string }{
		{"name = 'Caisse cr\xe9\xe9e'", "Caisse créée", "read as Windows-1252"},
		{"# r\xe9vis\xe9\nname = 'Staff'", "Staff", ""},
		{"name = 'P\xb3ock'", "", "name its encoding on its first line"},
		{"name = '\xcf\xeb\xe0\xed'", "", "makes no sense as Windows-1252"},
		{"# encoding: windows-1250\nname = 'P\xb3ock'", "Płock", ""},
		{"# encoding: windows-1251\nname = '\xcf\xeb\xe0\xed'", "План", ""},
		{"# encoding: windows-1250\nname = 'Płock'", "Płock", ""},
		{"# encoding: morse\nname = 'P\xb3ock'", "", `"morse" is not the file's encoding`},
	} {
		said := ""
		plan, err := config.ReadPlanAndWarn(saved(t, t.TempDir(), "plan.toml", c.start+oneFund), func(message string) { said = message })
		if err != nil {
			said = err.Error()
		}
		if plan.Name != c.name || !strings.Contains(said, c.said) || c.said == "" && said != "" {
			t.Errorf("%q gives %q and says %q, want %q and %q", c.start, plan.Name, said, c.name, c.said)
		}
	}
}

func TestWindowsPathsInAPlan(t *testing.T) {
	folder := t.TempDir()
	saved(t, folder, "rates/new/uk.csv", "98,0.25\n99,0.5\n100,1\n")
	for _, path := range []string{`"rates\new\uk.csv"`, `".\\rates\\new\\uk.csv"`, `'rates\new\uk.csv'`} {
		plan, err := config.ReadPlan(saved(t, folder, "plan.toml", "name = 'P'\n[basis]\ntable = "+path+oneFund))
		if err != nil || plan.Basis.Unisex.Table.FirstAge != 98 {
			t.Errorf("%s: %v", path, err)
		}
	}
}
