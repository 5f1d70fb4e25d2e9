package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay/audit"
)

// A failedCheck is an error about a file of evidence, and not about the data folder.
type failedCheck struct{ message string }

func (f failedCheck) Error() string { return f.message }

// about names the file in an error that it caused.
func about(path string, err error) error {
	_, system := errors.AsType[*fs.PathError](err)
	if err == nil || system || errors.Is(err, context.Canceled) {
		return err
	}
	return failedCheck{fmt.Sprintf("%s fails its check: %v", path, err)}
}

// aboutCheckpoint names a checkpoint's file if that is what failed.
func aboutCheckpoint(path string, err error) error {
	if err != nil && path != "" && api.ProblemOf(err).Code == client.CheckFailed {
		return about(path, err)
	}
	return err
}

// readSmall returns a checkpoint, proof or key as UTF-8, even if PowerShell saved it as UTF-16.
func readSmall(path string, limitBytes int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), limitBytes+1))
	if err == nil && int64(len(data)) > limitBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB; check that it is the right file", path, limitBytes>>20)
	}
	return data, err
}

const (
	maxNoteBytes  = 1 << 20  // of a checkpoint, or a list of keys
	maxProofBytes = 32 << 20 // a proof holds its event, which may be a plan with its tables
)

// readCheckpoint reads a signed checkpoint, as text or inside JSON. An empty path gives no checkpoint.
func readCheckpoint(path string) (audit.Checkpoint, error) {
	if path == "" {
		return audit.Checkpoint{}, nil
	}
	data, err := readSmall(path, maxNoteBytes)
	if err != nil {
		return audit.Checkpoint{}, err
	}
	var wrapped audit.Checkpoint
	if json.Unmarshal(data, &wrapped) == nil {
		data = []byte(wrapped.Note)
	}
	checkpoint, err := audit.ParseCheckpoint(data)
	if err == nil && wrapped.Note != "" && wrapped != checkpoint {
		err = errors.New("its figures are not those of its note")
	}
	return checkpoint, about(path, err)
}

func addKeyFlag(command *cobra.Command, keys *[]audit.PublicKey) {
	command.Flags().Var(parsed[[]audit.PublicKey]{keys, "KEY", func(text string) ([]audit.PublicKey, error) {
		if data, err := readSmall(text, maxNoteBytes); err == nil {
			text = string(data)
		}
		all := *keys
		for line := range strings.Lines(strings.TrimSpace(text) + "\n") {
			key, err := audit.ParsePublicKey(line)
			if err != nil {
				return nil, fmt.Errorf("%w, or a file of it", err)
			}
			all = append(all, key)
		}
		return all, nil
	}}, "key", "trust only this public key, or those in this file, and their successors")
}

// withBundle checks a bundle before the work.
func (a *app) withBundle(ctx context.Context, path string, trusted []audit.PublicKey, work func(*audit.Bundle) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	bundle, err := audit.OpenBundle(ctx, file, info.Size(), func(done, total events.Seq) {
		if done&0x3fff == 0 {
			a.progress.show("replaying", int64(done), int64(total))
		}
	}, trusted...)
	if err != nil {
		return about(path, err)
	}
	a.noteOwnKey(path, trusted)
	return errors.Join(work(bundle), bundle.Close())
}

func (a *app) noteOwnKey(path string, trusted []audit.PublicKey) {
	if trusted == nil {
		a.say("note: the key came with %s, so this doesn't show who made it; give the one that you trust with --key", path)
	}
}
