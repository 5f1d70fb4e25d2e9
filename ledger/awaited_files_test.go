package ledger_test

import (
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
)

func TestTheUnattendedJobWaitsForTheDaysFiles(t *testing.T) {
	t.Parallel()
	plan, err := config.ParsePlan("plan.toml", []byte("name = 'Test'\n[funds.f]\nmethod = 'accumulation'\nstart = 2025-03-03\nschedule = 'business-days'\n"))
	must(t, err)
	now := func() time.Time { return time.Date(2025, time.March, 20, 12, 0, 0, 0, time.UTC) }
	l, err := ledger.Create(t.Context(), t.TempDir(), plan, ledger.Options{Now: now})
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	const (
		positions = "type,fund,security,quantity\nposition,f,A,10\nposition,f,B,10\nposition,f,BOND,10\n"
		shares    = "type,security,price,source\nprice,A,1,x\nprice,B,2,x\n"
		onlyA     = "type,security,price,source\nprice,A,1,x\n"
		second    = "type,security,price,source\nprice,A,1,y\n"
		bonds     = "type,security,price,currency\nprice,BOND,3,EUR\n"
		rates     = "type,currency,rate\nfx_rate,EUR,1.1\n"
	)
	for _, step := range []struct {
		day         int
		file, waits string // with no waits, that day is struck
	}{
		{3, "type,fund,member,amount,units\nopening,f,,63,\nopening,f,M,,63\n", "no market value"},
		{2, shares, "no market value"},
		{2, bonds, "no market value"},
		{2, rates, "no market value"},
		{3, positions, "the file with the price of A from x"},
		{3, shares, "the price of BOND"},
		{3, second, "the price of BOND"},
		{3, bonds, "the exchange rate of EUR"},
		{3, rates, ""},

		// B has not traded, and the positions have not changed. The second vendor is awaited.
		{4, "type,fund,member,amount\ncontribution,f,M,50\n", "the price of A from x"},
		{4, onlyA, "the price of A from y"},
		{4, rates, "the price of A from y"},
		{4, bonds, "the price of A from y"},
		{4, second, ""},

		// Those positions lack the money that has been dealt.
		{5, shares, "the exchange rate of EUR"},
		{5, rates, "the price of BOND"},
		{5, second, "the price of BOND"},
		{5, bonds, "that day's positions"},
		{5, positions, ""},
	} {
		day := events.NewDate(2025, time.March, step.day)
		file, err := intake.Load("file.csv", strings.NewReader(step.file))
		must(t, err)
		batch, _, err := file.Read(t.Context(), plan, intake.Options{Date: day})
		file.Close()
		must(t, err)
		batch.Enrol = true
		_, err = l.Post(t.Context(), batch)
		must(t, err)
		done, err := l.StrikeDue(t.Context(), ledger.Due{Unattended: true})
		must(t, err)
		held := done.Held[0].Faults[0].Message
		if struck := len(done.Struck) > 0; struck != (step.waits == "") || !strings.Contains(held, step.waits) {
			t.Fatalf("after this file of %v, the job struck %v and held: %s\nwant it to wait for %q\n%s", day, done.Struck, held, step.waits, step.file)
		}
	}
}
