package table

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"os"
)

// Scratch is space for what must be read twice but can be had only once, or
// only slowly. It moves from memory to a temporary file as it grows.
type Scratch struct {
	pending []byte
	file    *os.File
	size    int64
}

func (s *Scratch) Write(data []byte) (int, error) {
	const memoryBytes = 8 << 20
	s.pending = append(s.pending, data...)
	s.size += int64(len(data))
	if len(s.pending) > memoryBytes {
		return len(data), s.flush()
	}
	return len(data), nil
}

func (s *Scratch) flush() (err error) {
	if s.file == nil {
		s.file, err = os.CreateTemp("", "fundledger-*")
		if err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where this works, even a kill leaves no payroll behind
	}
	_, err = s.file.Write(s.pending)
	s.pending = s.pending[:0]
	return err
}

// Size returns how much has been written.
func (s *Scratch) Size() int64 { return s.size }

// From returns what has been written since the size was the given one.
func (s *Scratch) From(start int64) (*io.SectionReader, error) {
	if s.file == nil {
		return io.NewSectionReader(bytes.NewReader(bytes.Clone(s.pending[start:])), 0, s.size-start), nil
	}
	return io.NewSectionReader(s.file, start, s.size-start), s.flush()
}

// Close frees the space.
func (s *Scratch) Close() {
	if s.file != nil {
		_ = s.file.Close() // nothing in it is wanted
		_ = os.Remove(s.file.Name())
	}
	*s = Scratch{}
}

// A spool keeps rows in scratch space.
type spool struct {
	scratch *Scratch
	start   int64
	encoded []byte

	formats []*Format // a cell is stored with the index of its format
	indexes map[*Format]int
}

func newSpool(scratch *Scratch) *spool {
	return &spool{scratch: scratch, start: scratch.Size(), formats: []*Format{nil}, indexes: map[*Format]int{}}
}

// formulaBit is stored with a cell's kind.
const formulaBit = 1 << 4

func (s *spool) indexOf(format *Format) int {
	if format != nil && s.indexes[format] == 0 {
		s.indexes[format] = len(s.formats)
		s.formats = append(s.formats, format)
	}
	return s.indexes[format]
}

func (s *spool) add(row *Row) error {
	data := binary.AppendUvarint(append(s.encoded[:0], 0, 0, 0, 0), uint64(row.Line))
	for column, cell := range row.Cells {
		if cell.Text != "" {
			data = binary.AppendUvarint(data, uint64(column))
			data = append(data, byte(cell.Kind))
			if cell.Formula {
				data[len(data)-1] |= formulaBit
			}
			data = binary.AppendUvarint(data, uint64(len(cell.Text)))
			data = append(data, cell.Text...)
			data = binary.AppendUvarint(data, uint64(s.indexOf(cell.Format)))
		}
	}
	// A small workbook can refer to one long shared string many times, so limit the
	// rows themselves.
	if len(data) > 2*maxRowBytes {
		return longRow(row.Line)
	}
	if s.scratch.Size() > 2*MaxFileBytes {
		return ErrTooLarge()
	}
	binary.BigEndian.PutUint32(data, uint32(len(data)-4))
	s.encoded = data
	_, err := s.scratch.Write(data)
	return err
}

// finish makes the spooled rows a table's.
func (s *spool) finish(table *Table) error {
	stored, err := s.scratch.From(s.start)
	table.Rows = func(int) iter.Seq2[*Row, error] {
		return func(yield func(*Row, error) bool) {
			reader := bufio.NewReaderSize(io.NewSectionReader(stored, 0, stored.Size()), 64<<10)
			var row Row
			for {
				err := row.load(reader, s.formats)
				if errors.Is(err, io.EOF) || !yield(&row, err) || err != nil {
					return
				}
			}
		}
	}
	return err
}

func (r *Row) load(reader io.Reader, formats []*Format) error {
	var size [4]byte
	if _, err := io.ReadFull(reader, size[:]); err != nil {
		return err
	}
	data := make([]byte, binary.BigEndian.Uint32(size[:]))
	if _, err := io.ReadFull(reader, data); err != nil {
		return err
	}
	whole := string(data)
	at := 0
	number := func() int {
		n, width := binary.Uvarint(data[at:])
		at += width
		return int(n)
	}
	text := func() string {
		length := number()
		at += length
		return whole[at-length : at]
	}
	r.Line = number()
	r.Cells = r.Cells[:0]
	for at < len(data) {
		column := number()
		kind := number()
		cell := Cell{Kind: Kind(kind &^ formulaBit), Formula: kind&formulaBit != 0}
		cell.Text = text()
		cell.Format = formats[number()]
		r.set(column, cell)
	}
	return nil
}

func (r *Row) set(column int, cell Cell) {
	for len(r.Cells) <= column {
		r.Cells = append(r.Cells, Cell{})
	}
	r.Cells[column] = cell
}
