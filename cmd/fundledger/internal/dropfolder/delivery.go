package dropfolder

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// The files that a delivery gains.
const (
	receiptFile    = "receipt.json"
	faultsFile     = "faults.json"
	faultsTextFile = "faults.txt"
	markerFile     = ".marker"
)

func isAnswer(name string) bool {
	name = strings.ToLower(name)
	return name == receiptFile || name == faultsFile || name == faultsTextFile
}

// A delivery is a folder that holds one dropped file, and in the end its answer.
type delivery struct {
	sender *sender
	stage  stage
	id     string
}

func (d *delivery) dir() string { return path.Join(string(d.stage), d.id) }

func (d *delivery) key() string { return "folder " + d.id }

// isTemporary reports whether an error means that the ledger could not be reached.
func isTemporary(err error) bool {
	return api.ProblemOf(err).Status == http.StatusServiceUnavailable
}

// finish posts a delivery unless that has been done, and moves it to where its outcome belongs.
func (f *Folder) finish(ctx context.Context, d *delivery, maps mapSet) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", path.Join(d.sender.name, d.dir()), err)
		}
	}()
	began := time.Now()
	name, err := d.fileName()
	if err != nil {
		return err
	}
	if name == "" { // a crash came before the file was moved in, or someone has taken it back
		return d.sender.root.RemoveAll(d.dir())
	}
	if err := d.takeMarker(maps.markerOf(d.sender.name, name)); err != nil {
		return err
	}
	var answer any
	receipt, found, refusal := f.Poster.Recall(ctx, d.sender.name, d.key())
	_, rejected := errors.AsType[*events.Refusal](refusal)
	switch {
	case refusal != nil && !rejected:
		return refusal // it may have been posted
	case found || rejected:
		answer = receipt
	default:
		var result api.Posted
		result, refusal = f.post(ctx, d, name, maps)
		answer, receipt = result, result.Receipt
	}
	switch {
	case refusal != nil && isTemporary(refusal):
		return refusal
	case refusal != nil:
		err = d.refuse(api.ProblemOf(refusal))
	case receipt.Waits() && d.stage == waiting:
		return nil
	case receipt.Waits():
		err = d.accept(answer, waiting)
	default:
		err = d.accept(answer, posted)
	}
	if err == nil {
		f.Poster.Report(d.sender.name, name, began, refusal)
	}
	return err
}

// fileName returns the name of the sender's file, or "" if there is none.
func (d *delivery) fileName() (string, error) {
	entries, err := fs.ReadDir(d.sender.root.FS(), d.dir())
	for _, entry := range entries {
		if name := entry.Name(); !isAnswer(name) && !isTemporaryName(name) {
			return name, err
		}
	}
	return "", err
}

// takeMarker moves the file's marker in with it, so that the next file of that name waits for its own.
func (d *delivery) takeMarker(marker string) error {
	inside := path.Join(d.dir(), markerFile)
	if _, err := d.sender.root.Lstat(inside); marker == "" || d.stage != taken || err == nil {
		return nil
	}
	if err := d.sender.root.Rename(marker, inside); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (f *Folder) post(ctx context.Context, d *delivery, name string, maps mapSet) (api.Posted, error) {
	upload, err := maps.upload(d.sender.name, name)
	if err != nil {
		return api.Posted{}, err
	}
	upload.Content, err = d.read(name, f.MaxBytes)
	if err != nil {
		return api.Posted{}, err
	}
	result, err := f.Poster.Post(ctx, d.sender.name, d.key(), upload)
	// With no root nothing was stored under this key, so the decision could not be followed from here.
	if err == nil && result.Waits() && !result.Repeated && result.Root == (events.Hash{}) {
		err = api.Problemf(events.NeedsApproval, "%s: the same events already wait for approval, as request %d; there is no need to send them again", name, result.Request)
	}
	return result, err
}

func (d *delivery) read(name string, limit int64) (content []byte, err error) {
	file, err := d.sender.open(path.Join(d.dir(), name))
	if err == nil {
		defer file.Close()
		content, err = io.ReadAll(io.LimitReader(file, limit+1))
	}
	if err != nil {
		return nil, api.Problemf(client.BadRequest, "%s cannot be read (%v); let the service's account read it, and drop it again", name, err)
	}
	if int64(len(content)) > limit {
		return nil, api.Problemf(client.TooLarge, "%s has more than %d bytes; post it with fundledger post, or start serve with a larger --max-request", name, limit)
	}
	return content, nil
}

func (d *delivery) accept(receipt any, next stage) error {
	if err := errors.Join(d.remove(faultsFile), d.remove(faultsTextFile), d.writeJSON(receiptFile, receipt)); err != nil {
		return err
	}
	return d.moveTo(next)
}

func (d *delivery) refuse(problem *client.Problem) error {
	text := problem.Detail
	if refusal, has := errors.AsType[*events.Refusal](problem); has {
		text = refusal.Error()
	}
	text += "\nNothing was posted from this file.\n"
	if err := errors.Join(d.remove(receiptFile), d.writeJSON(faultsFile, problem), d.write(faultsTextFile, []byte(text))); err != nil {
		return err
	}
	return d.moveTo(refused)
}

// remove takes away an answer that an earlier attempt may have left.
func (d *delivery) remove(name string) error {
	return d.sender.root.RemoveAll(path.Join(d.dir(), name))
}

func (d *delivery) writeJSON(name string, value any) error {
	var text bytes.Buffer
	if err := render.Object(&text, value); err != nil {
		return err
	}
	return d.write(name, text.Bytes())
}

func (d *delivery) write(name string, content []byte) error {
	if err := d.remove(name); err != nil {
		return err
	}
	file, err := d.sender.root.OpenFile(path.Join(d.dir(), name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

func (d *delivery) moveTo(next stage) error {
	d.sender.sync(d.dir())
	if err := d.sender.root.MkdirAll(string(next), 0o777); err != nil {
		return err
	}
	return d.sender.root.Rename(d.dir(), path.Join(string(next), d.id))
}
