package projections_test

import (
	"encoding/csv"
	"fmt"
	"iter"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func table(t rapid.TB, text string) [][]string {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(strings.TrimSpace(text)))
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = true
	rows, err := reader.ReadAll()
	must(t, err)
	return rows
}

// books admit batches and fold what they would store, and demand that both give
// the same. The generated histories are in ledger/internal/simulation.
type books struct {
	t       rapid.TB
	folded  *projections.State
	log     []events.Record
	notices []projections.Notice // of the last batch
}

func newBooks(t rapid.TB, plan string) *books {
	t.Helper()
	b := &books{t: t, folded: projections.New(0)}
	must(t, b.amend(plan, "2023-01-01"))
	return b
}

// amend gives no reason for being late, so it cannot reach a closed period.
func (b *books) amend(text, date string) error { return b.amendLate(text, date, "") }

func (b *books) amendLate(text, date, reason string) error {
	plan, err := config.ParsePlan("plan.toml", []byte(text))
	must(b.t, err)
	terms := events.Event{Type: events.Terms, Plan: &plan}
	must(b.t, terms.Set(events.FieldDate, date))
	return b.admitLate([]events.Event{terms}, reason)
}

func (b *books) parse(text string) (batch []events.Event) {
	b.t.Helper()
	rows := table(b.t, text)
	for _, row := range rows[1:] {
		var e events.Event
		for _, field := range events.Fields() {
			if at := slices.Index(rows[0], field.String()); at >= 0 && at < len(row) && row[at] != "" {
				must(b.t, e.Set(field, row[at]))
			}
		}
		batch = append(batch, e)
	}
	return batch
}

func (b *books) postCSV(text string) {
	b.t.Helper()
	must(b.t, b.admit(b.parse(text)))
}

func (b *books) history(...events.MemberID) iter.Seq2[*events.Record, error] {
	return func(yield func(*events.Record, error) bool) {
		for i := range b.log {
			if !yield(&b.log[i], nil) {
				return
			}
		}
	}
}

func (b *books) admit(batch []events.Event) error { return b.admitLate(batch, "a test") }

func (b *books) admitLate(batch []events.Event, reason string) error {
	b.t.Helper()
	targets := map[int]*events.Record{}
	for i, e := range batch {
		if e.Reverses == "" {
			continue
		}
		if at := slices.IndexFunc(b.log, func(r events.Record) bool { return r.Ref == e.Reverses }); at >= 0 {
			targets[i] = &b.log[at]
		}
	}
	admission, err := b.folded.Admit(projections.Proposal{
		Batch: &events.Batch{Events: batch, Late: reason, Enrol: true}, Today: events.MaxDate, Targets: targets, History: b.history,
	})
	if err != nil {
		return err
	}
	fold := b.folded.Fold()
	for record := range admission.Records() {
		var target *events.Record
		b.log = append(b.log, *record)
		if record.Target != 0 {
			target = &b.log[record.Target-1]
		}
		must(b.t, fold.Apply(record, target))
	}
	b.folded = fold.State()
	b.notices = admission.Notices
	admitted := fmt.Sprint(admission.State.Digest())
	folded := fmt.Sprint(b.folded.Digest())
	if admitted != folded {
		b.t.Fatalf("admitting gives the digest %s, and folding %s", admitted, folded)
	}
	must(b.t, b.folded.Check())
	if !b.folded.Equal(admission.State) {
		b.t.Fatal("admitting and folding give the same figures, but other books")
	}
	return nil
}
