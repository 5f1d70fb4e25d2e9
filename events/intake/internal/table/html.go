package table

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

var (
	markupStart     = regexp.MustCompile(`(?i)^\s*<(?:[!?]|(?:html|head|body|meta|table|div|style|link|title|span|font|center|form|p|h\d|b|br|workbook)\b)`)
	declaredCharset = regexp.MustCompile(`(?i)<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w-]+)`)
)

// An htmlReader reads a web page as one sheet, as a spreadsheet does: the rows of all its
// tables in turn, and a row for each line of text between them.
type htmlReader struct {
	sheet  *sheet
	row    Row
	column int
	taken  []int // by column: the last line that a cell from above covers
	text   []byte
	tables int // how many are open
	seen   bool

	inRow, inCell  bool
	across, down   int
	unshownElement string // such as style, whose text is not on the page
}

func readHTML(t *text, b *book) error {
	h := htmlReader{sheet: b.open("", false)}
	tokens := html.NewTokenizer(t.reader())
	tokens.SetMaxBuf(maxRowBytes)
	for {
		var err error
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			return h.finish(tokens.Err())
		case html.TextToken:
			if h.unshownElement == "" {
				h.text = append(h.text, tokens.Text()...)
			}
		case html.StartTagToken, html.SelfClosingTagToken:
			err = h.start(tokens.Token(), kind == html.SelfClosingTagToken)
		case html.EndTagToken:
			err = h.end(tokens.Token().Data)
		default:
		}
		if err == nil && len(h.text) > maxRowBytes {
			err = longRow(h.row.Line)
		}
		if err != nil {
			return err
		}
	}
}

func (h *htmlReader) finish(err error) error {
	switch {
	case errors.Is(err, html.ErrBufferExceeded):
		return longRow(h.row.Line)
	case !errors.Is(err, io.EOF):
		return err
	case !h.seen:
		return refuse(0, "a web page or XML file with no table in it; export the figures again, as CSV or XLSX")
	case h.tables > 0:
		return refuse(h.row.Line, "ends inside a table, so the file may be cut off; check that it is whole")
	}
	if err := h.endRow(); err != nil {
		return err
	}
	return h.sheet.close()
}

var (
	unshownElements = []string{"style", "script", "title", "xml", "template", "comment"}
	blockElements   = []string{"br", "p", "div", "h1", "h2", "h3", "h4", "h5", "h6", "li", "caption"}
)

func (h *htmlReader) start(tag html.Token, closed bool) error {
	switch tag.Data {
	case "table":
		h.tables++
		h.seen = true
		h.taken = nil
		return h.endRow()
	case "tr":
		err := h.endRow()
		h.startRow()
		return err
	case "td", "th":
		return h.startCell(tag)
	}
	if slices.Contains(unshownElements, tag.Data) && !closed {
		h.unshownElement = tag.Data
	}
	return h.breakLine(tag.Data)
}

func (h *htmlReader) end(name string) error {
	switch name {
	case "table":
		h.tables = max(h.tables-1, 0)
		h.taken = nil
		return h.endRow()
	case "tr":
		return h.endRow()
	case "td", "th":
		return h.endCell()
	case h.unshownElement:
		h.unshownElement = ""
	}
	return h.breakLine(name)
}

func (h *htmlReader) breakLine(element string) error {
	if !slices.Contains(blockElements, element) {
		return nil
	}
	if !h.inRow {
		return h.endRow()
	}
	h.text = append(h.text, lineBreak...)
	return nil
}

// lineBreak keeps two figures on separate lines of a cell from being read as one, as "1" and
// "200" would be with only a space between them.
const lineBreak = " \x01 "

func (h *htmlReader) startRow() {
	h.row = Row{Line: h.row.Line + 1, Cells: h.row.Cells[:0]}
	h.column = 0
	h.inRow = true
}

func (h *htmlReader) startCell(tag html.Token) error {
	err := h.endCell()
	if !h.inRow {
		h.startRow()
	}
	h.inCell = true
	h.text = h.text[:0]
	h.across = span(tag, "colspan")
	h.down = span(tag, "rowspan")
	return err
}

func span(tag html.Token, name string) int {
	for _, a := range tag.Attr {
		if a.Key == name {
			count, _ := strconv.Atoi(strings.TrimSpace(a.Val))
			return min(max(count, 1), maxSheetRows)
		}
	}
	return 1
}

// takeText returns the text so far as a browser shows it.
func (h *htmlReader) takeText() Cell {
	text := string(bytes.Join(bytes.Fields(h.text), []byte(" ")))
	h.text = h.text[:0]
	return unwrapped(textCell(strings.ReplaceAll(strings.Trim(text, " \x01"), lineBreak, "  ")))
}

func (h *htmlReader) endCell() error {
	if !h.inCell {
		return nil
	}
	h.inCell = false
	for h.column < len(h.taken) && h.taken[h.column] >= h.row.Line {
		h.column++
	}
	first := h.column
	if first >= maxColumns {
		return wideRow(h.row.Line)
	}
	h.column = min(first+h.across, maxColumns)
	lastLine := h.row.Line + h.down - 1
	if h.down > 1 {
		h.taken = append(h.taken, make([]int, max(h.column-len(h.taken), 0))...)
		for column := first; column < h.column; column++ {
			h.taken[column] = lastLine
		}
	}
	if cell := h.takeText(); cell.Text != "" {
		h.row.set(first, cell)
	}
	return h.sheet.merge(merge{first, h.row.Line, lastLine})
}

func (h *htmlReader) endRow() error {
	if err := h.endCell(); err != nil {
		return err
	}
	loose := h.takeText()
	switch {
	case h.inRow:
	case loose.Text == "":
		return nil
	default:
		h.startRow()
		h.row.set(0, loose)
	}
	h.inRow = false
	return h.sheet.add(&h.row, false)
}
