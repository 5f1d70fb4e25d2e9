package table

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
	"sync"
)

// splitUnquoted is splitRows for a text with no quotation mark. It is several times as
// fast, since each cell is part of one large string, and another core does the splitting.
func splitUnquoted(t *text, delimiter byte, skip int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		const ahead = 3
		full := make(chan *piece, ahead)
		empty := make(chan *piece, ahead)
		for range ahead {
			empty <- new(piece)
		}
		var splitting sync.WaitGroup
		splitting.Go(func() {
			defer close(full)
			s := splitter{source: t.reader(), delimiter: delimiter, buffer: make([]byte, 0, min(t.file.Size()+1, 64<<10))}
			for p := range empty {
				s.fill(p)
				full <- p
				if s.ended || p.err != nil {
					return
				}
			}
		})
		defer splitting.Wait()
		defer close(empty)
		for p := range full {
			for i := range p.rows {
				if p.rows[i].Line > skip && !yield(&p.rows[i], nil) {
					return
				}
			}
			if p.err != nil {
				yield(nil, p.err)
				return
			}
			empty <- p
		}
	}
}

// A piece is some rows, and any error that follows them.
type piece struct {
	rows  []Row
	cells []Cell
	err   error
}

type splitter struct {
	source    io.Reader
	delimiter byte
	buffer    []byte // the start of a line
	line      int
	ended     bool
}

func (s *splitter) fill(p *piece) {
	p.rows = p.rows[:0]
	p.cells = p.cells[:0]
	if len(s.buffer) == cap(s.buffer) {
		s.buffer = slices.Grow(s.buffer, len(s.buffer))
	}
	n, err := s.source.Read(s.buffer[len(s.buffer):min(cap(s.buffer), len(s.buffer)+64<<10)])
	s.buffer = s.buffer[:len(s.buffer)+n]
	s.ended = errors.Is(err, io.EOF)
	if err != nil && !s.ended {
		p.err = err
		return
	}
	whole := s.buffer[:bytes.LastIndexByte(s.buffer, '\n')+1]
	if s.ended || len(s.buffer)-len(whole) > maxRowBytes {
		whole = s.buffer
	}
	ascii := isASCII(whole)
	for line := range strings.Lines(string(whole)) {
		s.line++
		if line != "\n" && p.err == nil {
			p.err = s.split(p, line, ascii)
		}
	}
	s.buffer = s.buffer[:copy(s.buffer, s.buffer[len(whole):])]
}

func (s *splitter) split(p *piece, line string, ascii bool) error {
	if len(line) > maxRowBytes {
		return longRow(s.line)
	}
	line, ended := strings.CutSuffix(line, "\n")
	first := len(p.cells)
	for more := true; more; {
		text := line
		end := strings.IndexByte(line, s.delimiter)
		more = end >= 0
		if more {
			text = line[:end]
			line = line[end+1:]
		}
		if len(p.cells)-first == maxColumns {
			return wideRow(s.line)
		}
		if text != "" && (!ascii || text[0] <= ' ' || text[len(text)-1] <= ' ') {
			text = textCell(text).Text
		}
		p.cells = append(p.cells, Cell{})
		p.cells[len(p.cells)-1].Text = text
	}
	p.rows = append(p.rows, Row{Line: s.line, Cells: slices.Clip(p.cells[first:]), Unended: !ended})
	return nil
}
