package table

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"
	"unicode/utf16"

	"github.com/richardlehane/mscfb"
)

// An .xls file is a compound file with one stream of records. Microsoft's [MS-XLS]
// describes them. These are the ones that are read.
const (
	recordFormula    = 0x0006
	recordEOF        = 0x000a
	recordDate1904   = 0x0022
	recordFilePass   = 0x002f
	recordContinue   = 0x003c
	recordBoundSheet = 0x0085
	recordMulRK      = 0x00bd
	recordRichString = 0x00d6
	recordXF         = 0x00e0
	recordMergeCells = 0x00e5
	recordSST        = 0x00fc
	recordLabelSST   = 0x00fd
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordBoolErr    = 0x0205
	recordString     = 0x0207
	recordRow        = 0x0208
	recordRK         = 0x027e
	recordFormat     = 0x041e
	recordBOF        = 0x0809
)

const maxXLSBytes = 64 << 20

var errCutRecord = errors.New("it is cut off")

func errPassword() error {
	return refuse(0, "a workbook with a password; save it without one")
}

func errOldExcel() error {
	return refuse(0, "a workbook from before Excel 97; open it and save it again, as XLSX or CSV")
}

// workbookStream returns the records of a compound file's workbook.
func workbookStream(file *io.SectionReader) ([]byte, error) {
	if file.Size() > maxXLSBytes {
		return nil, overLimit(0, "an .xls workbook larger than 64 MiB; save the sheet as CSV")
	}
	if err := checkCompoundHeader(file); err != nil {
		return nil, err
	}
	// A chain of sectors can loop, so the reading is metered.
	compound, err := mscfb.New(&meteredFile{file, 8*file.Size() + 1<<16})
	if err != nil {
		return nil, err
	}
	for _, entry := range compound.File {
		switch {
		case len(entry.Path) > 0: // inside an embedded object
		case entry.Name == "EncryptedPackage":
			return nil, errPassword()
		case entry.Name == "Workbook" || entry.Name == "WORKBOOK":
			if entry.Size < 0 || entry.Size > file.Size() {
				return nil, errCutRecord
			}
			stream := make([]byte, entry.Size)
			_, err := io.ReadFull(entry, stream)
			return stream, err
		}
	}
	for _, entry := range compound.File {
		if entry.Name == "Book" {
			return nil, errOldExcel()
		}
	}
	return nil, errors.New("it holds no workbook")
}

// checkCompoundHeader refuses counts of sectors that the file has no room for, since
// package mscfb sets memory aside for them.
func checkCompoundHeader(file *io.SectionReader) error {
	const sectorBytes = 512
	header := make([]byte, sectorBytes)
	if _, err := file.ReadAt(header, 0); err != nil {
		return errCutRecord
	}
	for _, at := range [...]int{40, 44, 64, 72} {
		if int64(binary.LittleEndian.Uint32(header[at:])) > file.Size()/sectorBytes {
			return errCutRecord
		}
	}
	return nil
}

// A record is read from front to back. Reading past its end gives zeros, and sets short.
type record struct {
	kind  int
	data  []byte
	more  [][]byte // the records that continue it
	short bool
}

// cutRecord takes a record, with any that continue it, off a stream.
func cutRecord(stream []byte) (r record, rest []byte, err error) {
	for first := true; first || len(stream) >= 2 && binary.LittleEndian.Uint16(stream) == recordContinue; first = false {
		if len(stream) < 4 {
			return r, nil, errCutRecord
		}
		end := 4 + int(binary.LittleEndian.Uint16(stream[2:]))
		if len(stream) < end {
			return r, nil, errCutRecord
		}
		if first {
			r = record{kind: int(binary.LittleEndian.Uint16(stream)), data: stream[4:end]}
		} else {
			r.more = append(r.more, stream[4:end])
		}
		stream = stream[end:]
	}
	return r, stream, nil
}

// turn moves on to the next continuing record, if this one is used up.
func (r *record) turn() bool {
	if len(r.data) > 0 || len(r.more) == 0 {
		return false
	}
	r.data = r.more[0]
	r.more = r.more[1:]
	return true
}

func (r *record) skip(count int) {
	for count > 0 && !r.short {
		r.short = !r.turn() && len(r.data) == 0
		step := min(count, len(r.data))
		r.data = r.data[step:]
		count -= step
	}
}

// bits reads a little-endian number of so many bytes.
func (r *record) bits(count int) (value uint64) {
	r.turn()
	if len(r.data) < count {
		r.short = true
		return 0
	}
	for i, b := range r.data[:count] {
		value |= uint64(b) << (8 * i)
	}
	r.data = r.data[count:]
	return value
}

func (r *record) number(count int) int { return int(r.bits(count) & math.MaxInt32) }

// text reads a string whose length takes so many bytes. Its characters take one byte or
// two, and each continuing record says again which.
func (r *record) text(lengthBytes int) string {
	const wide, phonetic, rich = 1, 4, 8
	length := r.number(lengthBytes)
	if length == 0 && len(r.data) == 0 {
		return ""
	}
	flags := r.number(1)
	trailing := 0
	if flags&rich != 0 {
		trailing = 4 * r.number(2)
	}
	if flags&phonetic != 0 {
		trailing += r.number(4)
	}
	var units []uint16
	for len(units) < length && !r.short {
		if r.turn() {
			flags = r.number(1)
			continue
		}
		units = append(units, uint16(r.bits(1+flags&wide)))
	}
	r.skip(trailing)
	return string(utf16.Decode(units))
}

// doubleText writes a stored double with the fewest digits that identify it, as an XLSX
// file would hold it. No arithmetic is done on it.
func doubleText(bits uint64) string {
	return strconv.FormatFloat(math.Float64frombits(bits), 'E', -1, 64)
}

// packedText writes an RK number: an integer or the top of a double, perhaps in hundredths.
func packedText(packed uint32) string {
	const inHundredths, isInteger = 1, 2
	text := strconv.FormatFloat(math.Float64frombits(uint64(packed&^3)<<32), 'f', -1, 64)
	if packed&isInteger != 0 {
		text = strconv.Itoa(int(int32(packed) >> 2))
	}
	if packed&inHundredths != 0 {
		text += "E-2"
	}
	return text
}
