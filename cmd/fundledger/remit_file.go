package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
)

// checkBankFilePath finds a bad --file before anything is posted. It returns the path with this
// machine's name, by which a later command can tell its own run.
func (a *app) checkBankFilePath(path string) (string, error) {
	full, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	output, _ := filepath.Abs(a.output) // it has been checked
	data, _ := filepath.Abs(a.settings.Data)
	existing, err := os.Lstat(path)
	switch {
	case path == "-" || err == nil && !existing.Mode().IsRegular():
		return "", usagef("--file: name an ordinary file, so that it is whole before it counts as written")
	case a.output != "" && output == full:
		return "", usagef("--file is the bank's file and --output the register; give them different names")
	case filepath.Dir(full) == data && a.settings.Server == "":
		return "", usagef("--file: it shows names and accounts, so write it outside the data folder")
	}
	probe, err := createBeside(path)
	if err != nil {
		return "", usagef("--file: nothing can be written in %s; make that folder, or choose another", filepath.Dir(path))
	}
	return thisMachine() + full, errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func thisMachine() string {
	name, _ := os.Hostname() // the path alone will do
	return name + ":"
}

// pathHere undoes what checkBankFilePath added.
func pathHere(file string) (path string, isHere bool) { return strings.CutPrefix(file, thisMachine()) }

// An unfinished file is hidden, so that nothing which collects bank files takes it for one.
func unfinishedPrefix(path string) string { return "." + filepath.Base(path) + ".unfinished-" }

func createBeside(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(path), unfinishedPrefix(path)+rand.Text()[:8]), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
}

// removeLeftovers removes what an interrupted command had written of a file.
func removeLeftovers(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // the folder may be gone
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), unfinishedPrefix(path)) {
			_ = os.Remove(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}

func isTaken(path string) bool {
	existing, err := os.Stat(path)
	return err == nil && existing.Size() > 0
}

func errTaken(path string) error {
	return events.Refuse(events.Fault{
		Code: events.Malformed, File: path,
		Message: "is there already, and may be a file that the bank has yet to get; move it away, or choose another name",
	})
}

// writeBankFile gives a run's file its name once it is whole and synced. It never replaces
// another file, and one that has the same bytes will do.
func (r *remitCommand) writeBankFile(ctx context.Context, run int, path string) error {
	download, err := api.RemittanceFile.Call(ctx, r.conn, api.RunNumber{Run: run})
	if err != nil {
		return err
	}
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }() // the file has its own name by then
	sum := sha256.New()
	if err := errors.Join(download.Write(io.MultiWriter(file, sum)), file.Sync(), file.Close()); err != nil {
		return err
	}
	r.reach("synced")
	err = os.Link(file.Name(), path) // unlike a rename, it cannot replace what another command has just written
	switch {
	case err == nil:
	case !isTaken(path): // an empty file, or a file system without links
		err = os.Rename(file.Name(), path)
	case bytes.Equal(checksumOf(path), sum.Sum(nil)):
		err = nil
	default:
		return errTaken(path)
	}
	syncFolderOf(path)
	return err
}

// checksumOf returns nil for a file that cannot be read.
func checksumOf(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		return nil
	}
	return sum.Sum(nil)
}

// reach says that a step of a long command is over. Only a test listens.
func (a *app) reach(step string) {
	if a.onStep != nil {
		a.onStep(step)
	}
}
