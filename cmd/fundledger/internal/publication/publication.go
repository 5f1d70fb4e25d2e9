// Package publication writes the day's files for whoever collects unit values, and checks
// them for a reader. It owns their names and the order in which they are replaced, and
// takes their columns from package api.
//
// Start reading at [Folder.Write], [Folder.WritePublic] and [Check].
package publication

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay/audit"
)

const (
	csvFile        = "values.csv"
	jsonFile       = "values.json"
	proofsFile     = "proofs.jsonl"
	keysFile       = "keys.json"
	checkpointFile = "checkpoint"
)

// Content is what the files say. It is all as at the checkpoint.
type Content struct {
	Checkpoint audit.Checkpoint
	Proofs     []api.ValueProof // one for each unit value in the files

	values api.Table
	keys   audit.Keyring
}

// Gather proves a checkpoint's unit values. With publicOnly it keeps only the public funds,
// and of those only what the service tells a caller with no token.
func Gather(ctx context.Context, conn api.Conn, values []projections.Value, checkpoint audit.Checkpoint, publicOnly bool) (c Content, err error) {
	c = Content{Checkpoint: checkpoint, values: api.ValuesTable(values).Write}
	c.Proofs, err = api.ValueProofs.Call(ctx, conn, api.ValueProofsQuery{At: checkpoint.Events, PublicOnly: publicOnly})
	if err != nil {
		return c, err
	}
	if publicOnly {
		public := make([]api.PublicValue, len(c.Proofs))
		for i := range c.Proofs {
			public[i] = c.Proofs[i].PublicValue
		}
		c.values = api.PublicValuesTable(public).Write
	}
	c.keys, err = api.Keys.Call(ctx, conn, api.None{})
	return c, err
}

// A Folder is where the files go. It is safe for concurrent use.
type Folder struct {
	Dir   string
	mutex sync.Mutex
}

// A file is a name, and what writes its content.
type file struct {
	name  string
	write func(io.Writer) error
}

func tableFile(name string, table api.Table, format render.Format) file {
	return file{name, func(w io.Writer) error { return table(render.Target{Writer: w, Format: format}) }}
}

func textFile(name, text string) file {
	return file{name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}

// Write replaces all the files. The checkpoint goes last, and if it is the one that is
// there already, it keeps its cosignatures.
func (f *Folder) Write(c *Content) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return err
	}
	note, _ := f.noteOf(c.Checkpoint)
	return f.replace(
		tableFile(csvFile, c.values, render.CSV),
		tableFile(jsonFile, c.values, render.JSON),
		file{proofsFile, c.writeProofs},
		file{keysFile, func(w io.Writer) error { return render.Object(w, c.keys) }},
		textFile(checkpointFile, note))
}

func (c *Content) writeProofs(w io.Writer) error {
	out := bufio.NewWriter(w)
	lines := json.NewEncoder(out)
	for i := range c.Proofs {
		if err := lines.Encode(&c.Proofs[i]); err != nil {
			return err
		}
	}
	return out.Flush()
}

// AddCosignature puts a cosignature on the folder's checkpoint, unless a later one has replaced it.
func (f *Folder) AddCosignature(checkpoint audit.Checkpoint, cosignature witness.Cosignature) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	note, there := f.noteOf(checkpoint)
	if !there {
		return nil
	}
	return f.replace(textFile(checkpointFile, cosignature.AddTo(note)))
}

// noteOf returns a checkpoint's note, with its cosignatures if it is the one in the folder.
func (f *Folder) noteOf(checkpoint audit.Checkpoint) (note string, there bool) {
	data, err := os.ReadFile(filepath.Join(f.Dir, checkpointFile))
	if err == nil {
		_, err = audit.ParseCheckpoint(data)
	}
	if err != nil || !strings.HasPrefix(string(data), checkpoint.Note) {
		return checkpoint.Note, false
	}
	return string(data), true
}

// replace syncs all the files before it renames any, so a reader never finds one in part.
func (f *Folder) replace(files ...file) error {
	suffix := "." + rand.Text()
	aside := func(name string) string { return filepath.Join(f.Dir, "."+name+suffix) }
	for _, next := range files {
		out, err := os.OpenFile(aside(next.name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		defer func() { _ = os.Remove(out.Name()) }() // it is gone if all went well
		if err := errors.Join(next.write(out), out.Sync(), out.Close()); err != nil {
			return err
		}
	}
	for _, next := range files {
		if err := os.Rename(aside(next.name), filepath.Join(f.Dir, next.name)); err != nil {
			return err
		}
	}
	if folder, err := os.Open(f.Dir); err == nil {
		_ = folder.Sync() // not every system can, and the next run writes them again
		folder.Close()
	}
	return nil
}

// Complete reports whether the folder has all of the files.
func (f *Folder) Complete() bool {
	return f.has(csvFile, jsonFile, proofsFile, keysFile, checkpointFile)
}

func (f *Folder) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		_, err := os.Stat(filepath.Join(f.Dir, name))
		return err != nil
	})
}
