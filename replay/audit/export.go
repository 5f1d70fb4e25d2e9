package audit

import (
	"archive/zip"
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

const bundleFormat = "fundledger bundle 1\n"

// The parts of a bundle.
const (
	formatPart     = "format"
	checkpointPart = "checkpoint"
	keysPart       = "keys.json"
	blocksPart     = "events.bin"
	eventsPart     = "events.jsonl"
	valuesPart     = "values.csv"
)

// WriteBundle writes a log up to its checkpoint, with the books that it gives, as a ZIP file.
func WriteBundle(ctx context.Context, out io.Writer, log replay.Log, books *projections.State, checkpoint Checkpoint, keys Keyring) error {
	last, err := replay.NewFinder(log).Record(checkpoint.Events)
	if err != nil {
		return err
	}
	text := func(content string) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return err
		}
	}
	archive := zip.NewWriter(out)
	for _, part := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{formatPart, text(bundleFormat)},
		{checkpointPart, text(checkpoint.Note)},
		{keysPart, func(w io.Writer) error { return json.NewEncoder(w).Encode(keys) }},
		{blocksPart, func(w io.Writer) error { return writeBlocks(w, log, checkpoint.Events) }},
		{eventsPart, func(w io.Writer) error { return writeEvents(ctx, w, log, checkpoint.Events) }},
		{valuesPart, func(w io.Writer) error { return writeValues(w, books) }},
	} {
		// With no clock in it, the same log and key give the same file.
		w, err := archive.CreateHeader(&zip.FileHeader{
			Name:     part.name,
			Method:   zip.Deflate,
			Modified: last.Recorded().Truncate(time.Second),
		})
		if err != nil {
			return err
		}
		buffered := bufio.NewWriterSize(w, 64<<10)
		if err := part.write(buffered); err != nil {
			return err
		}
		if err := buffered.Flush(); err != nil {
			return err
		}
	}
	return archive.Close()
}

func writeBlocks(w io.Writer, log replay.Log, size events.Seq) error {
	for block, err := range log.Blocks(1) {
		if err == nil {
			_, err = w.Write(append(binary.AppendUvarint(nil, uint64(len(block))), block...))
		}
		if err != nil || block.Last() >= size {
			return err
		}
	}
	return nil
}

// writeEvents and writeValues are compared byte for byte when a bundle is checked,
// so what they write for an existing log must never change.

func writeEvents(ctx context.Context, w io.Writer, log replay.Log, size events.Seq) error {
	encoder := json.NewEncoder(w)
	for record, err := range replay.Events(ctx, log, 1) {
		if err == nil {
			err = encoder.Encode(record)
		}
		if err != nil || record.Seq >= size {
			return err
		}
	}
	return nil
}

func writeValues(w io.Writer, books *projections.State) error {
	values, err := books.Values("")
	if err == nil {
		_, err = io.WriteString(w, "date,fund,unit_value,units,assets,liability,unfunded\n")
	}
	for i := 0; i < len(values) && err == nil; i++ {
		v := &values[i]
		guard := ""
		if v.Fund[0] == '-' {
			guard = "'" // otherwise a spreadsheet would take the id for a formula
		}
		_, err = fmt.Fprintf(w, "%v,%s%s,%v,%v,%v,%v,%v\n", v.Date, guard, v.Fund, v.UnitValue, v.Units, v.Assets, v.Liability, v.Unfunded)
	}
	return err
}
