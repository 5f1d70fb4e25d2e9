package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"strings"
	"unicode"
)

// A quotedReader splits delimited text as RFC 4180 says. It also takes a quotation mark as
// itself wherever that cannot move the end of a value.
type quotedReader struct {
	lines     *bufio.Reader
	limiter   *rowLimiter
	delimiter byte
	line      int
	ended     bool // the latest line had a line end
	value     []byte
}

var errStrayQuote = errors.New("a stray quote")

func splitRows(t *text, delimiter byte, skip, titleLines int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		limiter := &rowLimiter{from: t.reader()}
		r := quotedReader{lines: bufio.NewReaderSize(limiter, 64<<10), limiter: limiter, delimiter: delimiter}
		var row Row
		for {
			err := r.read(&row, titleLines)
			switch {
			case errors.Is(err, io.EOF):
				return
			case errors.Is(err, errLongRow):
				err = longRow(row.Line)
			case errors.Is(err, errStrayQuote):
				err = refuse(row.Line, `has a stray or unclosed quote; put the whole value in quotes, and double each quote inside it ("")`)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if row.Line > skip && !yield(&row, nil) {
				return
			}
		}
	}
}

func (r *quotedReader) nextLine() (string, error) {
	line, err := r.lines.ReadString('\n')
	if err != nil && (line == "" || !errors.Is(err, io.EOF)) {
		return "", err
	}
	r.line++
	line, r.ended = strings.CutSuffix(line, "\n")
	return line, nil
}

func (r *quotedReader) read(row *Row, titleLines int) (err error) {
	rest := ""
	for rest == "" {
		r.limiter.refill()
		row.Line = r.line + 1
		rest, err = r.nextLine()
		if err != nil {
			return err
		}
	}
	row.Cells = row.Cells[:0]
	for {
		var value string
		value, rest, err = r.cut(rest, row.Line <= titleLines)
		if err != nil {
			return err
		}
		if len(row.Cells) == maxColumns {
			return wideRow(row.Line)
		}
		row.Cells = append(row.Cells, unwrapped(textCell(value)))
		if rest == "" {
			row.Unended = !r.ended
			row.Spans = r.line > row.Line
			return nil
		}
		rest = rest[1:]
	}
}

// cut takes one value off a line. What is left is empty, or starts with the delimiter.
func (r *quotedReader) cut(line string, isTitle bool) (value, rest string, err error) {
	end := strings.IndexByte(line, r.delimiter)
	if end < 0 {
		end = len(line)
	}
	plain := strings.TrimSpace(line[:end])
	if !strings.HasPrefix(plain, `"`) && !strings.HasPrefix(plain, `="`) {
		return plain, line[end:], nil
	}
	firstLine := r.line
	value, rest, err = r.cutQuoted(line[strings.IndexByte(line, '"')+1:])
	// Quotes that pair off before the next delimiter cannot have hidden one.
	paired := strings.Count(plain, `"`)%2 == 0
	if errors.Is(err, errStrayQuote) && r.line == firstLine && (paired || isTitle) {
		if len(plain) > 1 && plain[0] == '"' && plain[len(plain)-1] == '"' {
			plain = plain[1 : len(plain)-1]
		}
		return plain, line[end:], nil
	}
	return value, rest, err
}

// cutQuoted reads from just after an opening quote to the closing one, which may be on a later line.
func (r *quotedReader) cutQuoted(line string) (value, rest string, err error) {
	r.value = r.value[:0]
	for {
		before, after, closed := strings.Cut(line, `"`)
		r.value = append(r.value, before...)
		switch {
		case !closed:
			r.value = append(r.value, '\n')
			line, err = r.nextLine()
			if errors.Is(err, io.EOF) {
				err = errStrayQuote
			}
			if err != nil {
				return "", "", err
			}
		case strings.HasPrefix(after, `"`):
			r.value = append(r.value, '"')
			line = after[1:]
		default:
			rest = strings.TrimLeftFunc(after, func(c rune) bool { return c != rune(r.delimiter) && unicode.IsSpace(c) })
			if rest != "" && rest[0] != r.delimiter {
				return "", "", errStrayQuote
			}
			return string(bytes.TrimSpace(r.value)), rest, nil
		}
	}
}

// unwrapped takes the text out of ="0041", which exports write so that a spreadsheet keeps the zeros.
func unwrapped(cell Cell) Cell {
	text, wrapped := strings.CutPrefix(cell.Text, `="`)
	if wrapped && strings.IndexByte(text, '"') == len(text)-1 && text != "" {
		return textCell(text[:len(text)-1])
	}
	return cell
}
