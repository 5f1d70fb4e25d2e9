package main

import (
	"math/big"
	"path/filepath"
	"strings"
	"testing"
)

// factorOf returns a factor, times a multiple, to four places or as many as are wanted.
func factorOf(t *testing.T, times int64, want, flags string) string {
	t.Helper()
	printed := newDesk(t).run(append([]string{"factor", "--format", "csv"}, strings.Fields(flags)...)...)
	factor, ok := new(big.Rat).SetString(strings.TrimSpace(strings.TrimPrefix(printed, "factor\n")))
	if !ok {
		t.Fatalf("factor printed %q", printed)
	}
	_, places, _ := strings.Cut(want, ".")
	return factor.Mul(factor, big.NewRat(times, 1)).FloatString(len(places))
}

func TestPublishedFactors(t *testing.T) {
	tables := shared(t, "data/mortality") + string(filepath.Separator)
	check := func(times int64, want, flags string) {
		if got := factorOf(t, times, want, strings.ReplaceAll(flags, "@", tables)); got != want {
			t.Errorf("%s gives %s, want %s", flags, got, want)
		}
	}
	check(1, "13.5498", "--table sult --age 65 --rate 5%")
	check(1, "11.2838", "--table @t806.xml --age 63 --rate 3% --arrears")
	check(1, "13.1368", "--table @t806.xml --age 63 --rate 3% --arrears --setback 5")
	check(1, "8.721", "--table @t806.xml --age 70 --rate 4% --payments-per-year 12")
	check(12, "132.5801", "--table @t809.xml --age 65 --rate 3% --payments-per-year 12")

	bySex := map[string]string{
		"male":   "--table @t3534.xml --employee-table @t3532.xml --scale @t3610.xml",
		"female": "--table @t3533.xml --employee-table @t3531.xml --scale @t3609.xml",
	}
	rows := strings.Fields(readFile(t, tables+"published-annuity-factors.csv"))[1:]
	for _, row := range rows {
		cells := strings.Split(row, ",")
		check(1, cells[2], bySex[cells[0]]+" --retiree-from 62 --base-year 2012 --year 2021 --defer-to 62 --rate 4% --payments-per-year 12 --age "+cells[1])
	}
	if len(rows) != 16 {
		t.Errorf("checked %d published factors, want 16", len(rows))
	}
}
