package ledger_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/fundledger/fundledger/ledger"
)

func TestRacingPayRunsPayOnce(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	dir := t.TempDir()
	first, err := ledger.Create(t.Context(), dir, planOf(t, "name = 'Test'\n[funds.fixed]\nmethod = 'fixed'\nstart = 2024-01-01\nhurdle = 0.04"), options)
	must(t, err)
	defer func() { must(t, first.Close()) }()
	const pensioners, months = 20, 6
	var openings []string
	for i := range pensioners {
		openings = append(openings, fmt.Sprint("opening, date=2024-01-01, fund=fixed, units=100, form=life, member=", i))
	}
	batch := rows(t, openings...)
	batch.Enrol = true
	post(t, first, batch)
	second := open(t, copyLog(t, dir, t.TempDir()), options)

	var listed atomic.Int64
	var runs sync.WaitGroup
	for _, l := range []*ledger.Ledger{first, first, second, second} {
		runs.Go(func() {
			for day := january; day < january+30*months; day += 30 {
				payments, _, err := l.Pay(t.Context(), ledger.PayRun{Date: day})
				listed.Add(int64(len(payments)))
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	runs.Wait()
	if listed.Load() != pensioners*months {
		t.Errorf("the lists have %d payments, want %d", listed.Load(), pensioners*months)
	}
	same(t, verify(t, first, 1+pensioners*(2+months)), verify(t, second, 1+pensioners*(2+months)))
}
