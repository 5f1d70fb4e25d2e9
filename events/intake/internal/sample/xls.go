package sample

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"unicode/utf16"
)

func words(values ...int) (data []byte) {
	for _, value := range values {
		data = binary.LittleEndian.AppendUint16(data, uint16(value))
	}
	return data
}

func longs(values ...int) (data []byte) {
	for _, value := range values {
		data = binary.LittleEndian.AppendUint32(data, uint32(value))
	}
	return data
}

func wideText(text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = binary.LittleEndian.AppendUint16(data, unit)
	}
	return data
}

// Record returns one record of an Excel 97 workbook.
func Record(kind int, parts ...[]byte) []byte {
	data := slices.Concat(parts...)
	return append(words(kind, len(data)), data...)
}

// XLS saves the grid as an Excel 97 workbook.
func (g Grid) XLS() []byte {
	const number, label, mergeCells = 0x203, 0x204, 0xe5
	var cells []byte
	for row := range g {
		for column, c := range g[row] {
			style := 0
			if !c.Date.IsZero() {
				style = 1
				c.Number = c.serial()
			}
			if value, err := strconv.ParseFloat(c.Number, 64); err == nil { // the format stores a double
				cells = append(cells, Record(number, words(row, column, style), binary.LittleEndian.AppendUint64(nil, math.Float64bits(value)))...)
			} else {
				text := wideText(c.Text)
				cells = append(cells, Record(label, words(row, column, style, len(text)/2), []byte{1}, text)...)
			}
			cells = append(cells, Record(mergeCells, words(1, row, row+c.Down, column, column))...)
		}
	}
	return XLS(nil, cells)
}

// XLS returns an Excel 97 workbook with some records of its own, and some of its one sheet.
// Its second style is a date's.
func XLS(globals, cells []byte) []byte {
	const bof, eof, style, sheetEntry = 0x809, 0x0a, 0xe0, 0x85
	head := slices.Concat(Record(bof, words(0x600, 5)), Record(style, words(0, 0)), Record(style, words(0, 14)), globals)
	tail := func(offset int) []byte {
		return slices.Concat(Record(sheetEntry, longs(offset), []byte{0, 0, 3, 0}, []byte("one")), Record(eof))
	}
	return compound(slices.Concat(head, tail(len(head)+len(tail(0))), Record(bof, words(0x600, 0x10)), cells, Record(eof)))
}

// compound wraps a stream of less than 6 MB in a compound file. Its sectors are the stream,
// the directory, and the table that chains them.
func compound(stream []byte) []byte {
	const sector, smallest, perSector = 512, 4096, 128
	const free, endOfChain, inTable = -1, -2, -3
	filled := func(data []byte, size int, filler byte) []byte {
		return append(data, bytes.Repeat([]byte{filler}, size-len(data))...)
	}
	count := (max(len(stream), smallest) + sector - 1) / sector
	tables := (count+1)/(perSector-1) + 1
	var chain, places []byte
	for next := 1; next < count; next++ {
		chain = append(chain, longs(next)...)
	}
	chain = append(chain, longs(endOfChain, endOfChain)...)
	for i := range tables {
		chain = append(chain, longs(inTable)...)
		places = append(places, longs(count+1+i)...)
	}
	entry := func(name string, kind byte, child, start, size int) []byte {
		return slices.Concat(filled(wideText(name), 64, 0), words(2*len(name)+2), []byte{kind, 1}, longs(free, free, child), make([]byte, 36), longs(start, size, 0))
	}
	header := slices.Concat([]byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), make([]byte, 16), words(0x3e, 3, 0xfffe, 9, 6, 0, 0, 0),
		longs(0, tables, count, 0, smallest, endOfChain, 0, endOfChain, 0), places)
	directory := slices.Concat(entry("Root Entry", 5, 1, endOfChain, 0), entry("Workbook", 2, free, 0, count*sector))
	return slices.Concat(filled(header, sector, 0xff), filled(stream, count*sector, 0), filled(directory, sector, 0), filled(chain, tables*sector, 0xff))
}
