package audit

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
)

// A Bundle is an exported ledger that has passed every check. It is a [replay.Log].
type Bundle struct {
	Attestation
	Keys Keyring
	Head *replay.Head

	archive *zip.Reader
	blocks  *spool
}

// OpenBundle replays a bundle, and checks each of its parts against the result. Given no
// trusted key, it shows only that the bundle agrees with a key that it carries itself. If
// visit is not nil, it is called with the replay's progress.
func OpenBundle(ctx context.Context, file io.ReaderAt, size int64, visit func(done, total events.Seq), trusted ...PublicKey) (*Bundle, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, failf("it is not a whole ZIP file (%w); give the file that fundledger export wrote", err)
	}
	b := &Bundle{archive: archive}
	if err := b.readHeading(trusted); err != nil {
		return nil, err
	}
	b.blocks, err = newSpool()
	if err != nil {
		return nil, err
	}
	if err := b.check(ctx, visit); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// Blocks yields the bundle's blocks, from the one that holds the given event.
func (b *Bundle) Blocks(from events.Seq) iter.Seq2[events.Block, error] { return b.blocks.from(from) }

// Close removes the bundle's temporary copy of its events.
func (b *Bundle) Close() error { return b.blocks.close() }

// read passes one part of the archive to work, and names the part in any error.
func (b *Bundle) read(name string, work func(*bufio.Reader) error) error {
	part, err := b.archive.Open(name)
	if err != nil {
		return failf("it has no readable %s; export it again", name)
	}
	defer func() { _ = part.Close() }() // it was only read
	if err := work(bufio.NewReaderSize(part, 64<<10)); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func (b *Bundle) readHeading(trusted []PublicKey) error {
	small := map[string][]byte{}
	for _, name := range []string{formatPart, checkpointPart, keysPart} {
		err := b.read(name, func(r *bufio.Reader) (err error) {
			const limit = 1 << 20
			small[name], err = io.ReadAll(io.LimitReader(r, limit))
			if err != nil || len(small[name]) == limit {
				return failf("it is damaged, or larger than 1 MiB")
			}
			return nil
		})
		if err != nil {
			return err
		}
		if format := string(small[formatPart]); format != bundleFormat {
			return failf("its format is %.40q, not %q; it is no bundle, or needs a newer fundledger", format, bundleFormat)
		}
	}
	unseen := []string{formatPart, checkpointPart, keysPart, blocksPart, eventsPart, valuesPart}
	for _, file := range b.archive.File {
		at := slices.Index(unseen, file.Name)
		if at < 0 {
			return failf("it has a further part, %.80q, which nothing vouches for", file.Name)
		}
		unseen = slices.Delete(unseen, at, at+1)
	}
	err := decodeStrictly(small[keysPart], &b.Keys)
	if err != nil {
		return failf("%s: %w", keysPart, err)
	}
	b.Attestation, err = attest(small[checkpointPart], b.Keys, trusted)
	return err
}

func (b *Bundle) check(ctx context.Context, visit func(done, total events.Seq)) error {
	signed := &b.Checkpoint
	err := b.read(blocksPart, func(r *bufio.Reader) (err error) {
		err = b.blocks.fill(ctx, r, signed.Events)
		if err != nil {
			return err
		}
		err = signed.CheckLog(ctx, b)
		if err != nil {
			return fmt.Errorf("the checkpoint does not hold: %w", err)
		}
		b.Head, err = replay.Run(ctx, b, replay.View{}, func(r *events.Record) {
			if visit != nil {
				visit(r.Seq, signed.Events)
			}
		})
		if err == nil {
			err = b.Head.State.Check()
		}
		return err
	})
	if err == nil {
		err = b.compare(eventsPart, "the stored event", func(w io.Writer) error { return writeEvents(ctx, w, b, signed.Events) })
	}
	if err == nil {
		err = b.compare(valuesPart, "what the events give", func(w io.Writer) error { return writeValues(w, b.Head.State) })
	}
	return err
}

// compare checks that a part is byte for byte what write produces.
func (b *Bundle) compare(name, what string, write func(io.Writer) error) error {
	return b.read(name, func(r *bufio.Reader) error {
		c := &comparison{part: r, what: what}
		if err := write(c); err != nil {
			return err
		}
		_, err := r.ReadByte()
		switch {
		case err == nil:
			return failf("line %d is one too many", c.lines+1)
		case !errors.Is(err, io.EOF):
			return failf("it is damaged: %w", err)
		default:
			return nil
		}
	})
}

// A comparison is a writer that checks what it is given against a part of the bundle. Each
// write must be one line, so that an error can give the line's number.
type comparison struct {
	part  io.Reader
	what  string
	lines int
	found []byte
}

func (c *comparison) Write(line []byte) (int, error) {
	c.lines++
	c.found = slices.Grow(c.found[:0], len(line))[:len(line)]
	if _, err := io.ReadFull(c.part, c.found); err != nil || !bytes.Equal(c.found, line) {
		return 0, failf("line %d is not %s, which is %.400s", c.lines, c.what, bytes.TrimSpace(line))
	}
	return len(line), nil
}
