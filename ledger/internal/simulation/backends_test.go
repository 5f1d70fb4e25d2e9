package simulation

import (
	"fmt"
	"iter"
	"os"
	"strings"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// books are somewhere to post a history.
type books interface {
	post(events.Batch) ([]projections.Value, error)
	dryRun(events.Batch) ([]projections.Value, error)
	present() *projections.State
	past(replay.View) *projections.State // always by replay
	records(from events.Seq) []events.Record
	restart()
}

type opener func(*rapid.T, events.Plan) books

// pureBooks are the projections and the stored encoding, with no disk.
type pureBooks struct {
	t      *rapid.T
	state  *projections.State
	tree   events.Tree
	blocks []events.Block
	log    []events.Record
}

func openPure(t *rapid.T, plan events.Plan) books {
	b := &pureBooks{t: t, state: projections.New(0)}
	_, err := b.post(termsOn(firstDay, plan))
	must(t, err)
	return b
}

func (b *pureBooks) admit(batch events.Batch) (*projections.Admission, error) {
	targets := map[int]*events.Record{}
	for i, e := range batch.Events {
		for at := range b.log {
			if e.Reverses != "" && b.log[at].Ref == e.Reverses {
				targets[i] = &b.log[at]
			}
		}
	}
	return b.state.Admit(projections.Proposal{Batch: &batch, Today: events.MaxDate, Targets: targets, History: b.history})
}

func (b *pureBooks) history(...events.MemberID) iter.Seq2[*events.Record, error] {
	return func(yield func(*events.Record, error) bool) {
		for _, record := range b.log {
			if !yield(&record, nil) {
				return
			}
		}
	}
}

func (b *pureBooks) dryRun(batch events.Batch) ([]projections.Value, error) {
	admission, err := b.admit(batch)
	if err != nil {
		return nil, err
	}
	return admission.Values, nil
}

func (b *pureBooks) post(batch events.Batch) ([]projections.Value, error) {
	admission, err := b.admit(batch)
	if err != nil {
		return nil, err
	}
	for _, block := range b.tree.Pack(admission.Records()) {
		b.blocks = append(b.blocks, block)
		for record, err := range block.Records() {
			must(b.t, err)
			b.log = append(b.log, *record)
		}
	}
	b.state = admission.State
	return admission.Values, nil
}

func (b *pureBooks) Blocks(from events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		for _, block := range b.blocks {
			if block.Last() >= from && !yield(block, nil) {
				return
			}
		}
	}
}

func (b *pureBooks) past(view replay.View) *projections.State {
	head, err := replay.Run(b.t.Context(), b, view, nil)
	must(b.t, err)
	return head.State
}

func (b *pureBooks) present() *projections.State             { return b.state }
func (b *pureBooks) records(from events.Seq) []events.Record { return b.log[from-1:] }
func (b *pureBooks) restart()                                { b.state = b.past(replay.View{}) }

// realBooks are a ledger on JetStream and bbolt.
type realBooks struct {
	t      *rapid.T
	folder string
	ledger *ledger.Ledger
}

func openReal(t *rapid.T, plan events.Plan) books {
	folder, err := os.MkdirTemp("", "simulation")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(folder)) })
	b := &realBooks{t: t, folder: folder}
	b.ledger, err = ledger.Create(t.Context(), folder, plan, ledger.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, b.ledger.Close()) })
	return b
}

func (b *realBooks) post(batch events.Batch) ([]projections.Value, error) {
	batch.Compact(0) // as a posted file is; the other back end takes whole events
	receipt, err := b.ledger.Post(b.t.Context(), batch)
	return receipt.Values, err
}

func (b *realBooks) dryRun(batch events.Batch) ([]projections.Value, error) {
	receipts, err := b.ledger.DryRun(b.t.Context(), batch)
	if err != nil {
		return nil, err
	}
	return receipts[0].Values, nil
}

func (b *realBooks) present() *projections.State {
	state, err := b.ledger.Read(b.t.Context(), replay.View{})
	must(b.t, err)
	return state
}

func (b *realBooks) past(view replay.View) *projections.State {
	if view == (replay.View{}) {
		view.At = b.present().Size() // the zero view would come from memory
	}
	state, err := b.ledger.Read(b.t.Context(), view)
	must(b.t, err)
	return state
}

func (b *realBooks) records(from events.Seq) (records []events.Record) {
	for record, err := range b.ledger.Events(b.t.Context(), from) {
		must(b.t, err)
		records = append(records, *record)
	}
	return records
}

func (b *realBooks) restart() {
	_, err := b.ledger.Verify(b.t.Context())
	must(b.t, err)
	must(b.t, b.ledger.Close())
	reopened, err := ledger.Open(b.t.Context(), b.folder, ledger.Options{Warn: func(err error) { b.t.Error(err) }})
	must(b.t, err)
	b.ledger = reopened
}

// reports prints all that a state shows of a fund, or with "" of every fund.
func reports(t *rapid.T, state *projections.State, fund events.FundID) string {
	t.Helper()
	values, err := state.Values(fund)
	must(t, err)
	holdings, err := state.Holdings(fund, "")
	must(t, err)
	positions, err := state.Liabilities(fund)
	must(t, err)
	return strings.ReplaceAll(fmt.Sprintf("%v\n%v\n%v", values, holdings, positions), "} {", "}\n {")
}

func same(t *rapid.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Fatalf("%s:\n%s\nwant:\n%s", what, got, want)
	}
}
