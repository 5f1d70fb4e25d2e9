package audit

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A spool keeps a bundle's blocks in a temporary file, since a replay must look back
// and a ZIP part can only be read forward.
type spool struct {
	file   *os.File
	places []place
}

type place struct {
	last   events.Seq
	offset int64
	size   int
}

// maxBlockBytes is far above any real block. It keeps a damaged length from being allocated.
const maxBlockBytes = 16 << 20

func newSpool() (*spool, error) {
	file, err := os.CreateTemp("", "fundledger-bundle-*")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(file.Name()) // where that works, a killed process leaves nothing behind
	return &spool{file: file}, nil
}

func (s *spool) close() error {
	defer func() { _ = os.Remove(s.file.Name()) }()
	return s.file.Close()
}

// fill copies blocks into the spool. It checks each before it keeps it, so that a bundle
// padded with rubbish cannot use up the disk.
func (s *spool) fill(ctx context.Context, r *bufio.Reader, limit events.Seq) error {
	var tree events.Tree
	for offset := int64(0); ; {
		size, err := binary.ReadUvarint(r)
		if errors.Is(err, io.EOF) {
			return nil
		}
		block := make(events.Block, min(size, maxBlockBytes))
		if err == nil {
			_, err = io.ReadFull(r, block)
		}
		if err != nil {
			return failf("it is damaged or cut short after event %d: %w", tree.Size(), err)
		}
		if err := tree.Extend(block); err != nil {
			return failf("%s", err.Error())
		}
		if tree.Size() > limit {
			return failf("it goes on past the checkpoint's %d events", limit)
		}
		if _, err := s.file.Write(block); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		s.places = append(s.places, place{tree.Size(), offset, len(block)})
		offset += int64(len(block))
	}
}

func (s *spool) from(seq events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		first, _ := slices.BinarySearchFunc(s.places, seq, func(p place, seq events.Seq) int { return cmp.Compare(p.last, seq) })
		for _, p := range s.places[first:] {
			block := make(events.Block, p.size)
			_, err := s.file.ReadAt(block, p.offset)
			if !yield(block, err) || err != nil {
				return
			}
		}
	}
}
