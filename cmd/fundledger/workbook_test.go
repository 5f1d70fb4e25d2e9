package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestEveryReportWritesAWorkbook(t *testing.T) {
	d := newDesk(t)
	d.run("init", "../../examples/plan.toml")
	d.run("post", "../../examples/events.csv")
	for _, report := range []string{"values", "holdings", "liability", "log"} {
		path := d.saveText(report+".xlsx", "")
		d.run(report, "--format", "xlsx", "--output", path)
		book, err := excelize.OpenFile(path)
		if err != nil {
			t.Fatal(err)
		}
		rows, err := book.GetRows(report)
		want := strings.Split(strings.TrimSpace(d.run(report, "--format", "csv")), "\n")
		if err != nil || len(rows) < 2 || !slices.EqualFunc(rows, want, func(row []string, line string) bool {
			return strings.ReplaceAll(strings.Join(row, ""), ",", "") == strings.ReplaceAll(line, ",", "")
		}) {
			t.Errorf("%s shows %q (%v), want %q", report, rows, err, want)
		}
	}
}
