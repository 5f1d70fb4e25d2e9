// Package publication writes the day's files for whoever collects unit values. It owns
// their names and the order in which they are replaced, and takes their columns from
// package api.
//
// Start reading at [Write].
package publication

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay/audit"
)

// Write replaces values.csv, values.json and checkpoint in a folder. All three are
// synced before any is renamed, so a reader never finds one in part. The checkpoint goes last.
func Write(dir string, values []projections.Value, checkpoint audit.Checkpoint) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	table := func(format render.Format) func(io.Writer) error {
		return func(w io.Writer) error {
			return api.ValuesTable(values).Write(render.Target{Writer: w, Format: format})
		}
	}
	files := []struct {
		name  string
		write func(io.Writer) error
	}{
		{csvFile, table(render.CSV)},
		{jsonFile, table(render.JSON)},
		{checkpointFile, func(w io.Writer) error {
			_, err := io.WriteString(w, checkpoint.Note)
			return err
		}},
	}
	suffix := "." + rand.Text()
	aside := func(name string) string { return filepath.Join(dir, "."+name+suffix) }
	for _, f := range files {
		file, err := os.OpenFile(aside(f.name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		defer func() { _ = os.Remove(file.Name()) }() // it is gone if all went well
		if err := errors.Join(f.write(file), file.Sync(), file.Close()); err != nil {
			return err
		}
	}
	for _, f := range files {
		if err := os.Rename(aside(f.name), filepath.Join(dir, f.name)); err != nil {
			return err
		}
	}
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync() // not every system can, and the next run writes them again
		folder.Close()
	}
	return nil
}

// Present reports whether a folder has all of the files.
func Present(dir string) bool {
	return !slices.ContainsFunc([]string{csvFile, jsonFile, checkpointFile}, func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err != nil
	})
}

const csvFile, jsonFile, checkpointFile = "values.csv", "values.json", "checkpoint"
