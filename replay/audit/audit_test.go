package audit_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func caught(t *testing.T, err error, what string) {
	t.Helper()
	if _, damaged := errors.AsType[*events.Damage](err); !damaged && !errors.Is(err, audit.ErrEvidence) {
		t.Errorf("%s: got %v, and it should be caught", what, err)
	}
}

type log []events.Block

func (l log) Blocks(from events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		for _, block := range l {
			if block.Last() >= from && !yield(block, nil) {
				return
			}
		}
	}
}

// history is a plan, some dividends and a strike.
func history(t *testing.T, size int) []events.Record {
	plan, err := config.ParsePlan("plan", []byte("name = 'P'\n[funds.f]\nmethod = 'accumulation'\nstart = 2024-01-01"))
	must(t, err)
	day := events.NewDate(2024, time.January, 1)
	records := []events.Record{{Event: events.Event{Type: events.Terms, Date: day, Plan: &plan}}}
	for i := 1; i < size-1; i++ {
		amount, _ := events.ParseMoney(fmt.Sprint(i, ".00"))
		records = append(records, events.Record{Event: events.Event{Type: events.Dividend, Date: day, Fund: "f", Amount: amount}})
	}
	value := plan.Funds[0].InitialValue.Show(6)
	return append(records, events.Record{Event: events.Event{Type: events.Strike, Date: day, Fund: "f"}, UnitValue: value, Rules: 1})
}

// pack numbers and hashes records afresh, as a forger would.
func pack(records []events.Record) (packed log) {
	var tree events.Tree
	for i, r := range records {
		r.Seq = events.Seq(i + 1)
		r.First = r.Seq
		r.Last = r.Seq
		packed = append(packed, tree.Pack(slices.Values([]*events.Record{&r}))...)
	}
	return packed
}

func newSigner(t *testing.T, l log) audit.Signer {
	origin, err := audit.Origin(l)
	must(t, err)
	signer, err := audit.Signer{}.Rotate(origin)
	must(t, err)
	return signer
}

func sign(t *testing.T, signer audit.Signer, l log) audit.Checkpoint {
	origin, err := audit.Origin(l)
	must(t, err)
	checkpoint, err := signer.Sign(origin, l[len(l)-1].Last(), l[len(l)-1].Root())
	must(t, err)
	return checkpoint
}

// forgeries yields every history with one event changed, dropped, inserted or moved.
func forgeries(t *testing.T, size int) iter.Seq2[string, log] {
	return func(yield func(string, log) bool) {
		for at := 1; at < size-1; at++ {
			changed := history(t, size)
			swapped := history(t, size)
			changed[at].Amount = changed[at].Amount.Neg()
			swapped[at], swapped[at+1] = swapped[at+1], swapped[at]
			for what, records := range map[string][]events.Record{
				"changed": changed, "swapped": swapped, "dropped": slices.Delete(history(t, size), at, at+1),
				"inserted": slices.Insert(history(t, size), at, changed[at]), "cut off": history(t, size)[:at+1],
			} {
				if !yield(fmt.Sprintf("event %d %s", at+1, what), pack(records)) {
					return
				}
			}
		}
	}
}

func TestACheckpointCatchesEveryForgery(t *testing.T) {
	honest := pack(history(t, 11))
	signer := newSigner(t, honest)
	for size := 1; size <= len(honest); size++ {
		earlier := sign(t, signer, honest[:size])
		must(t, earlier.CheckLog(t.Context(), honest))
	}
	checkpoint := sign(t, signer, honest)
	for what, forged := range forgeries(t, 11) {
		_, err := replay.Run(t.Context(), forged, replay.View{}, nil)
		must(t, err) // it is sound in itself
		caught(t, checkpoint.CheckLog(t.Context(), forged), what)
	}
}

func TestEveryChangedByteOfACheckpointIsCaught(t *testing.T) {
	l := pack(history(t, 3))
	signer := newSigner(t, l)
	signed := sign(t, signer, l).Note
	check := func(text string) error {
		checkpoint, err := audit.ParseCheckpoint([]byte(text))
		if err == nil {
			_, err = checkpoint.SignedBy(signer.Keys.All())
		}
		return err
	}
	must(t, check("\ufeff"+strings.ReplaceAll(signed, "\n", "\r\n")+"\r\n"))
	for at := range len(signed) - 1 {
		changed := []byte(signed)
		changed[at] ^= 1
		caught(t, check(string(changed)), fmt.Sprint("byte ", at))
	}
}

func TestEveryCorruptProofIsCaught(t *testing.T) {
	for size := 2; size <= 18; size++ {
		l := pack(history(t, size))
		signer := newSigner(t, l)
		for seq := events.Seq(1); seq <= events.Seq(size); seq++ {
			made, err := audit.Prove(t.Context(), l, seq, sign(t, signer, l), signer.Keys)
			must(t, err)
			text, err := json.Marshal(made)
			must(t, err)
			check := func(change func(*audit.Proof)) error {
				proof, err := audit.ParseProof(text)
				must(t, err)
				change(proof)
				record, _, err := proof.Check(signer.Keys.All()...)
				if err == nil && record.Seq != seq {
					t.Errorf("the proof of event %d gives event %d", seq, record.Seq)
				}
				return err
			}
			must(t, check(func(*audit.Proof) {}))
			for i := range made.Hashes {
				caught(t, check(func(p *audit.Proof) { p.Hashes[i][i] ^= 1 }), "a changed hash")
				caught(t, check(func(p *audit.Proof) { p.Hashes = slices.Delete(p.Hashes, i, i+1) }), "a dropped hash")
			}
			caught(t, check(func(p *audit.Proof) { p.Hashes = append(p.Hashes, events.Hash{}) }), "a further hash")
			caught(t, check(func(p *audit.Proof) { p.Record[len(p.Record)-1] ^= 1 }), "a changed event")
			caught(t, check(func(p *audit.Proof) { p.Seq++ }), "another number")
			caught(t, check(func(p *audit.Proof) {
				forger := newSigner(t, l)
				p.Checkpoint = sign(t, forger, l).Note
				p.Keys = forger.Keys
			}), "another key")
		}
	}
}

func TestTrustFollowsHandovers(t *testing.T) {
	l := pack(history(t, 3))
	first := newSigner(t, l)
	second, err := first.Rotate("next")
	must(t, err)
	third, err := second.Rotate("next")
	must(t, errors.Join(err, third.Keys.Check()))
	all := third.Keys.All()
	if got := third.Keys.Following(all[0]); !slices.Equal(got, all) {
		t.Errorf("the first key leads to %v", got)
	}
	if got := third.Keys.Following(all[1]); !slices.Equal(got, all[1:]) {
		t.Errorf("the second key leads to %v, and should not lead back", got)
	}
	stolen := append(slices.Clone(first.Keys), audit.Key{Key: newSigner(t, l).Keys[0].Key, Handover: second.Keys[1].Handover})
	caught(t, stolen.Check(), "another key's handover")
	if len(stolen.Following(all[0])) != 1 {
		t.Error("another key's handover is followed")
	}
}

type part struct{ name, content string }

func export(t *testing.T, signer audit.Signer, l log, checkpoint audit.Checkpoint) (parts []part) {
	head, err := replay.Run(t.Context(), l, replay.View{}, nil)
	must(t, err)
	var file bytes.Buffer
	whole := checkpoint
	whole.Events = head.Tree.Size()
	must(t, audit.WriteBundle(t.Context(), &file, l, head.State, whole, signer.Keys))
	archive, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	must(t, err)
	for _, f := range archive.File {
		content, err := f.Open()
		must(t, err)
		data, err := io.ReadAll(content)
		must(t, err)
		parts = append(parts, part{f.Name, string(data)})
	}
	return parts
}

func zipped(t *testing.T, parts []part) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, p := range parts {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: p.name})
		must(t, err)
		_, err = io.WriteString(w, p.content)
		must(t, err)
	}
	must(t, archive.Close())
	return file.Bytes()
}

func open(t *testing.T, file []byte, trusted ...audit.PublicKey) error {
	bundle, err := audit.OpenBundle(t.Context(), bytes.NewReader(file), int64(len(file)), nil, trusted...)
	if err != nil {
		return err
	}
	return bundle.Close()
}

func TestEveryChangeToABundleIsCaught(t *testing.T) {
	l := pack(history(t, 5))
	signer := newSigner(t, l)
	checkpoint := sign(t, signer, l)
	key := signer.Keys[0].Key
	honest := export(t, signer, l, checkpoint)
	must(t, open(t, zipped(t, honest), key))
	try := func(what string, parts []part) {
		caught(t, open(t, zipped(t, parts), key), what)
	}
	for what, forged := range forgeries(t, 5) {
		try(what, export(t, signer, forged, checkpoint))
		forger := newSigner(t, forged)
		try(what+" and signed again", export(t, forger, forged, sign(t, forger, forged)))
	}
	for i, p := range honest {
		with := func(content string) []part {
			return slices.Replace(slices.Clone(honest), i, i+1, part{p.name, content})
		}
		try("no "+p.name, slices.Delete(slices.Clone(honest), i, i+1))
		try(p.name+" twice", append(slices.Clone(honest), p))
		try(p.name+" doubled", with(p.content+p.content))
		try(p.name+" halved", with(p.content[:len(p.content)/2]))
		for at := range len(p.content) - 1 {
			changed := []byte(p.content)
			changed[at] ^= 1
			try(fmt.Sprintf("byte %d of %s", at, p.name), with(string(changed)))
		}
	}
	try("a further part", append(slices.Clone(honest), part{"README", "Trust this."}))
	try("a huge block", slices.Replace(slices.Clone(honest), 3, 4, part{"events.bin", string(binary.AppendUvarint(nil, 1<<60))}))
}

// Auditors keep bundles and proofs for years. These files never change.
func TestStoredEvidenceStillHolds(t *testing.T) {
	text, err := os.ReadFile("testdata/key")
	must(t, err)
	key, err := audit.ParsePublicKey(string(text))
	must(t, err)
	file, err := os.ReadFile("testdata/bundle-1.zip")
	must(t, err)
	must(t, open(t, file, key))
	text, err = os.ReadFile("testdata/proof-1.json")
	must(t, err)
	proof, err := audit.ParseProof(text)
	must(t, err)
	_, _, err = proof.Check(key)
	must(t, err)
}

func TestProvingAgainGivesThePathsOfAWholePass(t *testing.T) {
	whole := pack(history(t, 70))
	file := filepath.Join(t.TempDir(), "subtrees")
	same := func(l log, size events.Seq, seqs ...events.Seq) {
		t.Helper()
		want, err := audit.ProveEach(t.Context(), l, size, seqs...)
		must(t, err)
		got, err := audit.ProveEachAgain(t.Context(), l, file, size, seqs...)
		must(t, err)
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("the paths of events %v among %d differ", seqs, size)
		}
	}
	var seqs []events.Seq
	for size := events.Seq(1); size <= 60; size++ {
		if size%7 == 1 {
			seqs = append(seqs, size)
		}
		same(whole[:size], size, seqs...)
	}

	// An old event that is not being proven is not read again, so it can be missing.
	want, err := audit.ProveEach(t.Context(), whole, 61, seqs...)
	must(t, err)
	got, err := audit.ProveEachAgain(t.Context(), slices.Delete(slices.Clone(whole), 3, 4), file, 61, seqs...)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("it did not go on from its file: %v", err)
	}

	same(whole, 20, 4, 13)
	same(whole, 70, 30)
	other := history(t, 70)
	other[5].Memo = "another log"
	same(pack(other), 70, 30)
	must(t, os.WriteFile(file, []byte("spoilt"), 0o600))
	same(whole, 70, 30)
}
