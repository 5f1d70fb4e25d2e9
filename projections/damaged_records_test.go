package projections_test

import (
	"testing"

	"github.com/fundledger/fundledger/events"
)

// A log whose hashes were made again around a bad record must fail its replay,
// or replay to some figures, and never crash it.
func TestFoldSurvivesAnyRecord(t *testing.T) {
	for _, b := range []*books{accumulationFund(t), benefitFund(t, "hurdle"), benefitFund(t, "pooled")} {
		b.post("market_change,2023-06-30,f,,0", "strike,2023-06-30")
		for _, of := range events.Types() {
			for fields := range 1 << 6 {
				r := events.Record{Seq: b.folded.Size() + 1, Rules: 1, Event: events.Event{Type: of, Fund: "f"}}
				must(t, r.Set(events.FieldDate, []string{"2023-03-01", "2023-09-01"}[fields&1]))
				for bit, field := range []events.Field{events.FieldMember, events.FieldAmount, events.FieldUnits, events.FieldCost} {
					if fields>>(bit+2)&1 == 1 {
						must(t, r.Set(field, []string{"5", "-5"}[fields>>1&1]))
					}
				}
				if cause := foldAndStrike(b, &r); cause != nil {
					t.Fatalf("%+v: %v", r.Event, cause)
				}
			}
		}
	}
}

func foldAndStrike(b *books, r *events.Record) (panicked any) {
	defer func() { panicked = recover() }()
	if fold := b.folded.Fold(); fold.Apply(r, nil) == nil {
		_, _ = fold.State().Digest()
		_ = fold.Apply(&events.Record{Seq: r.Seq + 1, Rules: 1, Event: events.Event{Type: events.Strike, Fund: "f", Date: r.Date + 365}}, nil)
	}
	return nil
}
