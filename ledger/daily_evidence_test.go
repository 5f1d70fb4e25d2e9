package ledger_test

import (
	"fmt"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func TestADailyCheckpointOfALongLogIsTheFullOne(t *testing.T) {
	t.Parallel()
	l, dir := create(t, ledger.Options{})
	price, err := events.ParseDecimal("1.5")
	must(t, err)
	for day, count := range []int{70_000, 10} {
		batch := events.Batch{Events: []events.Event{{Type: events.Strike, Date: january + events.Date(day)}}}
		for i := range count {
			batch.Events = append(batch.Events, events.Event{Type: events.Price, Date: january + events.Date(day), Security: fmt.Sprint(i), Price: price})
		}
		_, err := l.Post(t.Context(), batch)
		must(t, err)
		must(t, l.Close())
		l, err = ledger.Open(t.Context(), dir, ledger.Options{})
		must(t, err)
		daily, dailyBooks, err := l.DailyCheckpoint(t.Context())
		must(t, err)
		_, paths, err := l.ProveStrikes(t.Context(), daily.Events)
		must(t, err)
		full, fullBooks, err := l.Checkpoint(t.Context())
		must(t, err)
		if daily.Note != full.Note || !dailyBooks.Equal(fullBooks) || len(paths) != day+1 {
			t.Fatalf("day %d: it signed %q with %d paths, and a full replay signs %q", day, daily.Note, len(paths), full.Note)
		}
	}
	must(t, l.Close())
}
