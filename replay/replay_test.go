package replay_test

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
)

// An exported log is its blocks and nothing else.
type exported []events.Block

func (log exported) Blocks(from events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		for _, block := range log {
			if block.Last() >= from && !yield(block, nil) {
				return
			}
		}
	}
}

func amount(text string) events.Money {
	n, _ := events.ParseMoney(text)
	return n
}

// history has batches that end at events 1, 4, 104 and 106. The third takes
// several blocks.
func history() [][]events.Record {
	day := events.NewDate(2024, time.January, 1)
	plan := events.Plan{Name: "Test", Currency: "USD", MoneyPlaces: 2, YearStart: events.MonthDay{Month: time.January, Day: 1}, Funds: []events.Fund{{
		ID: "f", Method: events.Accumulation, Start: day, InitialValue: events.UnitValue(amount("1")),
		ValuePlaces: 2, ValueRounding: events.HalfUp, Dividends: events.RaiseValue,
	}}}
	dividend := events.Record{Event: events.Event{Type: events.Dividend, Date: day, Fund: "f", Amount: amount("1"), Memo: strings.Repeat("m", 1000)}}
	batches := [][]events.Record{
		{{Event: events.Event{Type: events.Terms, Date: day, Plan: &plan}}},
		{
			{Event: events.Event{Type: events.Member, Date: day, Member: "A"}},
			{Event: events.Event{Type: events.Opening, Date: day, Fund: "f", Amount: amount("100")}},
			{Event: events.Event{Type: events.Opening, Date: day, Fund: "f", Member: "A", Units: events.Units(amount("100"))}},
		},
		slices.Repeat([]events.Record{dividend}, 100),
		{
			{Event: events.Event{Type: events.Reversal, Date: day, Fund: "f", Reverses: "one"}, Target: 50},
			{Event: events.Event{Type: events.Strike, Date: day, Fund: "f"}, UnitValue: events.UnitValue(amount("1.99")), Rules: 1},
		},
	}
	var size events.Seq
	for _, batch := range batches {
		for i := range batch {
			batch[i].Seq = size + 1 + events.Seq(i)
			batch[i].First = size + 1
			batch[i].Last = size + events.Seq(len(batch))
		}
		size += events.Seq(len(batch))
	}
	return batches
}

func pack(batches [][]events.Record) (log exported) {
	var tree events.Tree
	for _, batch := range batches {
		log = append(log, tree.Pack(func(yield func(*events.Record) bool) {
			for i := range batch {
				yield(&batch[i])
			}
		})...)
	}
	return log
}

func TestAtStopsAtTheLastWholeBatch(t *testing.T) {
	log := pack(history())
	for at, want := range map[events.Seq]events.Seq{0: 106, 1: 1, 3: 1, 4: 4, 5: 4, 70: 4, 103: 4, 104: 104, 105: 104, 106: 106, 999: 106} {
		var visited events.Seq
		head, err := replay.Run(t.Context(), log, replay.View{At: at}, func(*events.Record) { visited++ })
		if err != nil {
			t.Fatal(err)
		}
		if head.Tree.Size() != want || head.State.Size() != want || visited != want {
			t.Errorf("at %d: hashed %d, folded %d and visited %d; want %d", at, head.Tree.Size(), head.State.Size(), visited, want)
		}
		rest, err := head.Continue(t.Context(), log, nil)
		if err != nil || rest.Tree.Root() != log[len(log)-1].Root() || head.State.Size() != want {
			t.Errorf("continuing from %d: %v", want, err)
		}
	}
}

// These logs have sound hashes, as they would if someone had made them again.
func TestReplayChecksMoreThanHashes(t *testing.T) {
	for _, c := range []struct {
		change func([][]events.Record)
		want   string
	}{
		{func(b [][]events.Record) { b[2][0].Amount = amount("2") }, "event 106: fund f published 1.99 for 2024-01-01, but its events give 2.00"},
		{func(b [][]events.Record) { b[3][1].Rules = 99 }, "event 106: it uses version 99 of the rules"},
		{func(b [][]events.Record) { b[3][0].Target = 1 }, "event 105: it cannot reverse event 1"},
		{func(b [][]events.Record) { b[3][0].Target = 106 }, "event 105: it cannot reverse event 106"},
		{func(b [][]events.Record) { b[2][3].Fund = "g" }, `event 8: the plan has no fund "g"`},
		{func(b [][]events.Record) { b[2][3].Last = 50 }, "event 8: it does not belong to the batch"},
		{func(b [][]events.Record) { b[2][3].Seq = 9 }, "event 8: event 9 is in its place"},
	} {
		batches := history()
		c.change(batches)
		_, err := replay.Run(t.Context(), pack(batches), replay.View{}, nil)
		if _, damaged := errors.AsType[*events.Damage](err); !damaged || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestLogThatEndsWithinABatchFails(t *testing.T) {
	log := pack(history())[:3]
	_, err := replay.Run(t.Context(), log, replay.View{}, nil)
	if damage, ok := errors.AsType[*events.Damage](err); !ok || damage.First != log[2].Last()+1 || damage.Last != 104 {
		t.Errorf("got %v", err)
	}
}

func TestCancelledReplayGivesNoBooks(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if head, err := replay.Run(ctx, pack(history()), replay.View{}, func(*events.Record) { cancel() }); head != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", head, err)
	}
}
