package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
)

// checkOutput finds a bad --output before anything is posted.
func (a *app) checkOutput() error {
	if a.output == "" {
		return nil
	}
	folder, err := os.Stat(filepath.Dir(a.output))
	if err != nil || !folder.IsDir() {
		return fmt.Errorf("--output: there is no folder %s; make it first", filepath.Dir(a.output))
	}
	existing, err := os.Stat(a.output)
	if err != nil {
		return nil //nolint:nilerr // a new file
	}
	kept := []string{a.settings.SigningKey, a.settings.PayeeKey}
	for _, name := range []string{"ledger.db", "signing.key", "payees", "payee.key"} {
		kept = append(kept, filepath.Join(a.settings.Data, name))
	}
	for _, path := range kept {
		if own, err := os.Stat(path); existing.IsDir() || err == nil && os.SameFile(existing, own) {
			return fmt.Errorf("--output: %s is a folder or the ledger itself; name another file", a.output)
		}
	}
	return nil
}

// emit sends a result to standard output, or to --output whole or not at all.
func (a *app) emit(write func(render.Target) error) error {
	if a.output == "" {
		if info, err := os.Stdout.Stat(); err != nil || !info.Mode().IsRegular() { // a pipe too may lead to the terminal
			a.progress.stopTime()
		}
		return write(render.Target{Writer: os.Stdout, Format: a.format, Terminal: isTerminal(os.Stdout)})
	}
	existing, err := os.Lstat(a.output)
	if err == nil && !existing.Mode().IsRegular() { // a pipe, device or link must not be replaced
		a.progress.stopTime()
		file, err := os.OpenFile(a.output, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
		if err != nil {
			return err
		}
		return errors.Join(write(render.Target{Writer: file, Format: a.format}), file.Close())
	}
	mode := fs.FileMode(0o666)
	if a.outputIsSecret {
		mode = 0o600
	} else if err == nil {
		mode = existing.Mode().Perm()
	}
	return a.replaceFile(a.output, mode, func(file *os.File) error { return write(render.Target{Writer: file, Format: a.format}) })
}

// emitList is emit for the list of what a command has just posted. If it posted nothing, a
// file that is there already is left alone, since it may be an earlier run's list for the bank.
func (a *app) emitList(posted bool, write func(render.Target) error) error {
	existing, err := os.Stat(a.output)
	if posted || err != nil || !existing.Mode().IsRegular() || existing.Size() == 0 {
		return a.emit(write)
	}
	a.say("note: there is no list to write, so %s is left as it was", a.output)
	return nil
}

// replaceFile has a file written under another name, and renames it once it is synced.
func (a *app) replaceFile(path string, mode fs.FileMode, write func(*os.File) error) error {
	aside := path + "." + rand.Text()[:8] + ".tmp"
	a.interruption.removeOnExit(aside)
	file, err := os.OpenFile(aside, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(aside) }() // it is gone if all went well
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(aside, path); err != nil {
		return err
	}
	syncFolderOf(path)
	return nil
}

func syncFolderOf(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every system can
		folder.Close()
	}
}

// emitResult writes a command's one result: as prose for a person, as an object
// in JSON, and otherwise as the given report.
func emitResult[T, Row any](a *app, result T, report render.Report[Row], prose func(*page)) error {
	return a.emit(func(to render.Target) error {
		switch to.Format {
		case render.JSON:
			return render.Object(to.Writer, result)
		case render.Table:
			p := page{to: to}
			prose(&p)
			return p.err
		default:
			return report.Write(to)
		}
	})
}

// A page is prose and tables for a person. It keeps its first error.
type page struct {
	to  render.Target
	err error
}

func (p *page) line(format string, args ...any) {
	if p.err == nil {
		_, p.err = io.WriteString(p.to.Writer, render.Escape(fmt.Sprintf(format, args...))+"\n")
	}
}

func (p *page) table(heading string, write func(render.Target) error) {
	p.line("")
	p.line("%s", heading)
	if p.err == nil {
		p.err = write(p.to)
	}
}

func count[N ~int | ~int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
