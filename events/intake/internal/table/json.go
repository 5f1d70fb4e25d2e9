package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

var jsonStart = regexp.MustCompile(`^\s*(\[\s*[{\]]|\{\s*["}])`)

func isJSON(name string, start []byte) bool {
	return jsonStart.Match(start) || slices.Contains([]string{".json", ".jsonl", ".ndjson"}, strings.ToLower(filepath.Ext(name)))
}

// A jsonReader reads a list of objects, or objects one after another. Their keys
// are the columns.
type jsonReader struct {
	decoder    *json.Decoder
	rowLimiter rowLimiter
	lines      lineCounter
	table      *Table
	spool      *spool

	columns map[string]int // by key as written
	byKey   map[string]int
	lastSet []int // by column, the count at the object that last gave it
	count   int
	raw     json.RawMessage
	row     Row
}

func openJSON(t *text, scratch *Scratch) (*Table, error) {
	start, err := io.ReadAll(io.LimitReader(t.reader(), 4096))
	if err != nil {
		return nil, err
	}
	r := &jsonReader{table: t.table("JSON Lines"), spool: newSpool(scratch), columns: map[string]int{}, byKey: map[string]int{}}
	r.lines.from = t.reader()
	r.rowLimiter.from = &r.lines
	r.table.Header = []string{}
	r.decoder = json.NewDecoder(&r.rowLimiter)
	if err := r.read(bytes.HasPrefix(bytes.TrimSpace(start), []byte("["))); err != nil {
		return nil, r.explain(err)
	}
	return r.table, r.spool.finish(r.table)
}

func (r *jsonReader) read(list bool) error {
	r.rowLimiter.refill()
	if list {
		r.table.Format = "JSON"
		if _, err := r.decoder.Token(); err != nil {
			return err
		}
	}
	for r.decoder.More() {
		if err := r.decoder.Decode(&r.raw); err != nil {
			return err
		}
		r.rowLimiter.refill()
		if err := r.take(); err != nil {
			return err
		}
	}
	if list {
		if _, err := r.decoder.Token(); err != nil {
			return err
		}
	}
	_, err := r.decoder.Token()
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case err != nil:
		return err
	default:
		return refuse(r.lines.at(r.decoder.InputOffset()), "more follows the end of the list; put every event in one list")
	}
}

func (r *jsonReader) explain(err error) error {
	_, syntax := errors.AsType[*json.SyntaxError](err)
	rest, _ := io.ReadAll(r.decoder.Buffered()) // from memory
	line := r.lines.at(r.decoder.InputOffset() + int64(len(rest)-len(bytes.TrimLeft(rest, " \t\n,"))))
	switch {
	case errors.Is(err, errLongRow):
		return overLimit(line, "a value from here on is longer than 1 MiB; give a list of events, each an object of its own")
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return refuse(line, "the JSON stops before its end; check that the file is whole")
	case syntax:
		return refuse(line, "not valid JSON: %v; give a list of objects, or one object on each line, with no comments or trailing commas",
			err)
	default:
		return err
	}
}

// take splits an object that the decoder has found valid. Decoding it into a map
// would be several times slower, and would hide a repeated key.
func (r *jsonReader) take() error {
	r.row.Line = r.lines.at(r.decoder.InputOffset() - int64(len(r.raw)))
	r.row.Cells = r.row.Cells[:0]
	r.count++
	if r.count > events.MaxBatchEvents {
		return ErrTooMany(r.row.Line)
	}
	if r.raw[0] != '{' {
		return refuse(r.row.Line, `not an object; write each event as {"type": ...}`)
	}
	for rest := string(r.raw[1:]); ; {
		var name, value string
		name, rest = nextValue(rest)
		if name == "" {
			return r.spool.add(&r.row)
		}
		value, rest = nextValue(rest)
		column, err := r.column(name)
		if err != nil {
			return err
		}
		r.row.set(column, jsonCell(value))
	}
}

func (r *jsonReader) column(quoted string) (int, error) {
	const maxKeys = 1000
	column, known := r.columns[quoted]
	if !known {
		if len(r.columns) == maxKeys {
			return 0, overLimit(r.row.Line, "more than 1,000 different keys; give each event the same few")
		}
		quoted = strings.Clone(quoted)
		name := unquote(quoted)
		column, known = r.byKey[Key(name)]
		if !known {
			column = len(r.table.Header)
			r.byKey[Key(name)] = column
			r.table.Header = append(r.table.Header, name)
			r.lastSet = append(r.lastSet, 0)
		}
		r.columns[quoted] = column
	}
	if r.lastSet[column] == r.count {
		return 0, refuse(r.row.Line, "has the key %.60q twice; remove one", unquote(quoted))
	}
	r.lastSet[column] = r.count
	return column, nil
}

// nextValue cuts the next key or value from valid JSON, or "" at an object's end.
func nextValue(text string) (value, rest string) {
	start := 0
	for text[start] <= ' ' || text[start] == ',' || text[start] == ':' {
		start++
	}
	depth := 0
	quoted := false
	for i := start; ; i++ {
		b := text[i]
		switch {
		case quoted && b == '\\':
			i++
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == '{' || b == '[':
			depth++
		case depth > 0 && (b == '}' || b == ']'):
			depth--
		case depth == 0 && (b <= ' ' || b == ',' || b == ':' || b == '}'):
			return text[start:i], text[i:]
		}
	}
}

func unquote(quoted string) (text string) {
	if !strings.Contains(quoted, `\`) {
		return quoted[1 : len(quoted)-1]
	}
	_ = json.Unmarshal([]byte(quoted), &text) // it is valid
	return text
}

func jsonCell(value string) Cell {
	switch value[0] {
	case '"':
		return textCell(unquote(value))
	case 'n':
		return Cell{}
	case 't', 'f':
		return Cell{Text: value}
	case '{', '[':
		return Cell{Kind: Bad, Text: "holds a list or an object; give text or a number"}
	default:
		return Cell{Kind: Number, Text: value}
	}
}

// A lineCounter gives the line of an offset, for offsets that only rise.
type lineCounter struct {
	from    io.Reader
	unseen  []byte // from the last offset asked for
	offset  int64
	endings int
}

func (c *lineCounter) Read(data []byte) (int, error) {
	n, err := c.from.Read(data)
	c.unseen = append(c.unseen, data[:n]...)
	return n, err
}

func (c *lineCounter) at(offset int64) int {
	passed := c.unseen[:max(offset-c.offset, 0)]
	c.unseen = c.unseen[len(passed):]
	c.offset += int64(len(passed))
	c.endings += bytes.Count(passed, []byte("\n"))
	return c.endings + 1
}
