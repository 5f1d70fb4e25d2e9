package table

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
)

// splitUnquoted is splitRows for a text with no quotation mark. It is several times as
// fast, since each cell is part of one large string.
func splitUnquoted(t *text, delimiter byte, skip int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		source, buffer := t.reader(), make([]byte, 0, min(t.file.Size()+1, 256<<10))
		var row Row
		for ended := false; !ended; {
			if len(buffer) == cap(buffer) {
				buffer = slices.Grow(buffer, len(buffer))
			}
			n, err := source.Read(buffer[len(buffer):cap(buffer)])
			if buffer, ended = buffer[:len(buffer)+n], errors.Is(err, io.EOF); err != nil && !ended {
				yield(nil, err)
				return
			}
			whole := buffer[:bytes.LastIndexByte(buffer, '\n')+1]
			if ended || len(buffer)-len(whole) > maxRowBytes {
				whole = buffer
			}
			ascii := isASCII(whole)
			for line := range strings.Lines(string(whole)) {
				row.Line++
				if err := row.split(line, delimiter, ascii); err != nil {
					yield(nil, err)
					return
				}
				if row.Line > skip && line != "\n" && !yield(&row, nil) {
					return
				}
			}
			buffer = buffer[:copy(buffer, buffer[len(whole):])]
		}
	}
}

func (r *Row) split(line string, delimiter byte, ascii bool) error {
	if len(line) > maxRowBytes {
		return longRow(r.Line)
	}
	line, ended := strings.CutSuffix(line, "\n")
	r.Cells, r.Unended = r.Cells[:0], !ended
	for more := true; more; {
		text, end := line, strings.IndexByte(line, delimiter)
		if more = end >= 0; more {
			text, line = line[:end], line[end+1:]
		}
		switch {
		case len(r.Cells) == maxColumns:
			return wideRow(r.Line)
		case text == "" || ascii && text[0] > ' ' && text[len(text)-1] > ' ':
			r.Cells = append(r.Cells, Cell{Text: text})
		default:
			r.Cells = append(r.Cells, textCell(text))
		}
	}
	return nil
}
