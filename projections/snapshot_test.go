package projections_test

import (
	"context"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// These fields are caches, or say who may write to a slice.
var notInSnapshots = strings.Fields("claimed owned ownsHoldings ownsAccounts unshared service Growth assumedGrowth factors Basis atMarket Indexes index ownsSeries ownsIndex")

// difference returns the path to a field in which two values differ. Reflection finds a
// field that has been added to the books and not to the snapshot.
func difference(a, b reflect.Value, seen map[[2]uintptr]bool) string {
	switch a.Kind() {
	case reflect.Pointer:
		if pair := [2]uintptr{a.Pointer(), b.Pointer()}; a.IsNil() != b.IsNil() {
			return " is nil in one"
		} else if !a.IsNil() && !seen[pair] {
			seen[pair] = true
			return difference(a.Elem(), b.Elem(), seen)
		}
	case reflect.Slice, reflect.Array:
		if a.Len() != b.Len() {
			return " has another length"
		}
		for i := range a.Len() {
			if path := difference(a.Index(i), b.Index(i), seen); path != "" {
				return fmt.Sprintf("[%d]%s", i, path)
			}
		}
	case reflect.Struct:
		for i := range a.NumField() {
			if name := a.Type().Field(i).Name; !slices.Contains(notInSnapshots, name) && name != "Coeff" { // which has spare room; the figures test it
				if path := difference(a.Field(i), b.Field(i), seen); path != "" {
					return "." + name + path
				}
			}
		}
	default:
		if !a.Equal(b) {
			return fmt.Sprintf(": %v, %v", a, b)
		}
	}
	return ""
}

func TestASnapshotHoldsEveryField(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWild(t)
		for range rapid.IntRange(10, 60).Draw(t, "steps") {
			w.step()
			restored, err := w.folded.Snapshot().Restore(0)
			must(t, err)
			if path := difference(reflect.ValueOf(w.folded), reflect.ValueOf(restored), map[[2]uintptr]bool{}); path != "" {
				t.Fatalf("State%s", path)
			}
			w.folded = restored
		}
		if !w.folded.Equal(w.replay(0)) || figures(t, w.folded) != figures(t, w.replay(0)) {
			t.Fatal("books that went on from snapshots differ from a replay")
		}
	})
}

// cached returns a log with snapshots at some of its blocks' ends, in or between batches.
func (b *books) cached(t *rapid.T) replay.Cache {
	dir, err := os.MkdirTemp("", "snapshots")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	cache := replay.Cache{Log: b.stored(), Dir: dir}
	fold := projections.New(0).Fold()
	var tree events.Tree
	for block, err := range cache.Log.Blocks(1) {
		must(t, err)
		must(t, tree.Extend(block))
		for seq := block.First(); seq <= block.Last(); seq++ {
			must(t, fold.Apply(&b.log[seq-1], &b.log[max(b.log[seq-1].Target, 1)-1]))
		}
		if rapid.IntRange(0, 3).Draw(t, "snapshot") == 0 {
			cache.Keep(fold.State().Snapshot(), &tree)
		}
	}
	return cache
}

func (b *books) sameFromSnapshots(t *rapid.T, days int) {
	cache := b.cached(t)
	ctx := context.Background()
	day := func(name string) events.Date {
		if rapid.IntRange(0, 3).Draw(t, "none") == 0 {
			return 0
		}
		return events.NewDate(2023, time.January, rapid.IntRange(0, days).Draw(t, name))
	}
	for range 4 {
		span := replay.Span{From: day("from"), To: day("to"), At: events.Seq(max(rapid.IntRange(-len(b.log), len(b.log)).Draw(t, "at"), 0))}
		if span.To != 0 && span.From > span.To {
			span.From, span.To = span.To, span.From
		}
		view := replay.View{AsOf: span.To, At: span.At}
		describe := func(head *replay.Head, err error) string {
			must(t, err)
			return fmt.Sprint(figures(t, head.State), head.Tree.Root(), head.State.Size(), fmt.Sprint(head.State.Deaths(replay.Events(ctx, cache.Log, 1))))
		}
		got := describe(cache.Run(ctx, view, nil))
		want := describe(replay.Run(ctx, cache.Log, view, nil))
		if got != want {
			t.Fatalf("in %+v got\n%s, want\n%s", view, got, want)
		}
		for _, member := range []events.MemberID{"A", "B", "C"} {
			got := fmt.Sprint(cache.Statement(ctx, span, member))
			want := fmt.Sprint(replay.Statement(ctx, cache.Log, span, member))
			if got != want {
				t.Fatalf("%s's statement over %+v is\n%s, want\n%s", member, span, got, want)
			}
		}
	}
	if values, _ := b.folded.Values(""); values != nil {
		for range 3 {
			strike := rapid.SampledFrom(values).Draw(t, "strike")
			got := fmt.Sprint(cache.Explain(ctx, 0, strike.Fund, strike.Date))
			want := fmt.Sprint(replay.Explain(ctx, cache.Log, 0, strike.Fund, strike.Date))
			if got != want {
				t.Fatalf("the explanation is\n%s, want\n%s", got, want)
			}
		}
	}
	_, err := cache.Check(ctx, nil)
	must(t, err)
}

func TestSnapshotsChangeNoReportOfLives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := wildHistory(t)
		w.sameFromSnapshots(t, int(w.day-events.NewDate(2023, time.January, 1))+50)
	})
}

func TestSnapshotsChangeNoReportOfSavers(t *testing.T) {
	plain := 0
	rapid.Check(t, func(t *rapid.T) {
		plan := "name = 'P'\n[funds.a]\nmethod = 'accumulation'\nstart = 2023-01-01\n[funds.b]\nmethod = 'accumulation'\nstart = 2023-01-01\nunit_places = 2\n"
		w := &wild{books: newBooks(t, plan)}
		today := 20
		w.do("member date=2023-01-01 member=A allocation=a=30%;b=70%\nopening date=2023-01-01 fund=a member=B units=90\nopening date=2023-01-01 fund=a amount=100\nmember date=2023-01-01 member=C")
		for step := range rapid.IntRange(5, 40).Draw(t, "steps") {
			date := events.NewDate(2023, time.January, today+rapid.IntRange(-9, 9).Draw(t, "date"))
			line := rapid.SampledFrom([]string{
				"contribution date=D fund=F member=M amount=N", "contribution date=D fund=F member=M amount=N.37", "contribution date=D fund= member=A amount=N",
				"disbursement date=D fund=F member=M amount=0.N", "benefit_payment date=D fund=F member=M units=0.N", "reversal reverses=R",
				"market_change date=D fund=F amount=0.N\nstrike date=D fund=F force=x", "strike date=D fund=a force=x\nstrike date=D fund=b force=x",
			}).Draw(t, "line")
			w.try(w.lines(strings.NewReplacer("D", date.String(), "F", rapid.SampledFrom([]string{"a", "b"}).Draw(t, "fund"), "M", rapid.SampledFrom([]string{"A", "B", "C"}).Draw(t, "member"),
				"N", fmt.Sprint(rapid.IntRange(1, 99).Draw(t, "n")), "R", fmt.Sprint(step-rapid.IntRange(1, 3).Draw(t, "back"))).Replace(line) + fmt.Sprint(" ref=", step)))
			today += 2
			if step == 20 {
				start := events.NewDate(2023, time.January, today-15).String()
				must(t, w.amend(plan+"[funds.c]\nmethod = 'accumulation'\nstart = "+start, start))
			}
		}
		w.sameFromSnapshots(t, today+10)
		if moved, is := w.folded.PlainMovements("A", slices.DeleteFunc(slices.Clone(w.log), func(r events.Record) bool { return r.Member != "A" && r.Target == 0 })); is {
			plain += len(moved)
		}
	})
	if plain == 0 {
		t.Error("the generator no longer reaches a plain movement")
	}
}
