package replay

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A snapshotFile names a snapshot on disk. The file holds the length of its tree in two
// bytes, the tree, the books, and then a hash of the file's name and all of those.
type snapshotFile struct {
	size   events.Seq
	closed events.Date
	kind   string
}

// The kinds of snapshot.
const (
	milestone = "milestone" // taken at a strike, and kept
	latest    = "latest"    // of the present books, and replaced by the next
	replayed  = "replayed"  // the same, of books that come from replaying every event and from nothing else
)

func (f snapshotFile) name() string { return fmt.Sprintf("%012d-%d.%s", f.size, f.closed, f.kind) }

func (f snapshotFile) hash(data []byte) []byte {
	hash := sha256.New()
	hash.Write([]byte(f.name()))
	hash.Write(data)
	return hash.Sum(nil)
}

// files returns the snapshots in order.
func (c Cache) files() (files []snapshotFile) {
	entries, _ := os.ReadDir(c.Dir)
	for _, entry := range entries {
		var f snapshotFile
		_, err := fmt.Sscanf(entry.Name(), "%d-%d.%s", &f.size, &f.closed, &f.kind)
		if err == nil && entry.Name() == f.name() {
			files = append(files, f)
		}
	}
	return files
}

// load returns a snapshot and its last event, or nil if it is of no use.
func (c Cache) load(f snapshotFile, asOf events.Date) (head *Head, last *events.Record) {
	data, _ := os.ReadFile(filepath.Join(c.Dir, f.name()))
	end := len(data) - sha256.Size
	if end < 2 || !bytes.Equal(data[end:], f.hash(data[:end])) {
		return nil, nil
	}
	head = new(Head)
	split := min(2+int(binary.BigEndian.Uint16(data)), end)
	if head.Tree.UnmarshalBinary(data[2:split]) != nil || head.Tree.Size() != f.size {
		return nil, nil
	}
	for block, err := range c.Log.Blocks(f.size) {
		if err != nil || block.Last() != f.size || block.Root() != head.Tree.Root() || block.Check() != nil {
			break
		}
		for record, err := range block.Records() {
			last = record
			if err != nil {
				return nil, nil
			}
		}
		snapshot := projections.Snapshot{Size: f.size, Closed: f.closed, Data: data[split:end]}
		head.State, err = snapshot.Restore(asOf)
		if err == nil {
			return head, last
		}
		break
	}
	return nil, nil
}

// Keep stores a snapshot for good. The tree is that of its events, which must end a block.
func (c Cache) Keep(snapshot projections.Snapshot, tree *events.Tree) {
	c.write(milestone, snapshot, tree)
}

// KeepLatest stores the present books in place of the last that it stored.
func (c Cache) KeepLatest() { c.replace(latest, c.Latest) }

func (c Cache) replace(kind string, head *Head) {
	name := c.write(kind, head.State.Snapshot(), &head.Tree)
	for _, f := range c.files() {
		if f.kind == kind && f.name() != name {
			_ = os.Remove(filepath.Join(c.Dir, f.name()))
		}
	}
}

// write stores a snapshot and returns its file's name. It does not sync, since a file that
// a power cut spoils fails its hash and is ignored.
func (c Cache) write(kind string, snapshot projections.Snapshot, tree *events.Tree) (name string) {
	f := snapshotFile{snapshot.Size, snapshot.Closed, kind}
	data, _ := tree.AppendBinary(make([]byte, 2, len(snapshot.Data)+4096))
	binary.BigEndian.PutUint16(data, uint16(len(data)-2))
	data = append(data, snapshot.Data...)
	_ = os.Mkdir(c.Dir, 0o700)
	path := filepath.Join(c.Dir, f.name())
	if os.WriteFile(path, append(data, f.hash(data)...), 0o600) != nil {
		_ = os.Remove(path) // to give a full disk its room back
	}
	return f.name()
}
