package vault

import (
	"bytes"
	"crypto/sha256"
	"testing"
)

func newKey(tb testing.TB) *Key {
	tb.Helper()
	key, err := ParseKey(NewSecret())
	if err != nil {
		tb.Fatal(err)
	}
	return key
}

func withChecksum(body []byte) []byte {
	sum := sha256.Sum256(body)
	return append(bytes.Clone(body), sum[:]...)
}

// The forger changes each byte in turn, and makes the checksum again.
func TestNoChangedRecordOpens(t *testing.T) {
	key := newKey(t)
	record := key.Seal("A", 7, []byte("details"))
	if text, err := key.Open(&record); err != nil || string(text) != "details" {
		t.Fatalf("got %q, %v", text, err)
	}
	if _, err := newKey(t).Open(&record); err == nil {
		t.Error("another key opens it")
	}
	if key.Seal("A", 7, []byte("details")).Digest == record.Digest {
		t.Error("the same details have the same digest")
	}
	encoded := Encode([]Record{record})
	for at := range encoded {
		changed := bytes.Clone(encoded)
		changed[at] ^= 1
		if _, err := Decode(changed); err == nil {
			t.Errorf("byte %d passes the checksum", at)
		}
		forged, _ := Decode(withChecksum(changed[:len(changed)-sha256.Size]))
		for _, r := range forged {
			if _, err := key.Open(&r); err == nil && at < len(changed)-sha256.Size {
				t.Errorf("it opens with byte %d changed", at)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	key := newKey(f)
	encoded := Encode([]Record{key.Seal("A", 7, []byte("details")), key.Seal("B", 300, nil)})
	f.Add(encoded[:len(encoded)-sha256.Size])
	f.Fuzz(func(t *testing.T, body []byte) {
		_, _, _ = FromBackup(bytes.NewReader(append(bytes.Clone(body), backupMark...)), int64(len(body)+len(backupMark)))
		records, err := Decode(withChecksum(body))
		for i := range records {
			_, _ = key.Open(&records[i])
		}
		if again, _ := Decode(Encode(records)); err == nil && len(again) != len(records) {
			t.Fatalf("%d records came back as %d", len(records), len(again))
		}
	})
}
