package bank

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/fundledger/fundledger/events"
)

const (
	maxXMLDepth     = 64
	maxXMLPathBytes = 500
	maxXMLTagBytes  = 1 << 20
)

// An element is part of an ISO 20022 message.
type element struct {
	path     string // from the message's top, such as Stmt/Ntry/Amt
	line     int
	currency string // its Ccy attribute
	text     string // known once it is closed
}

// A messageReader is told of each element in turn. Going by paths serves every version of
// a message, with any prefix, and needs no tree in memory.
type messageReader interface {
	open(e *element) error
	close(e *element) error
}

type xmlWalker struct {
	*reader
	message messageReader // nil in an envelope, outside any message
	opened  []element     // from the message's top
	depth   int
	text    []byte
}

func (r *reader) readXML(text string) error {
	// The decoder holds all of a tag's attributes at once.
	for piece := range strings.SplitSeq(text, "<") {
		if len(piece) > maxXMLTagBytes {
			return r.overLimit(0, "an XML element is longer than 1 MiB")
		}
	}
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimLeft(text, " \t")))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	w := xmlWalker{reader: r}
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return r.unreadable(line, "the XML is broken or cut short, and")
		}
		if err := w.take(token, line); err != nil {
			return err
		}
	}
	if r.Format == "" {
		return r.refuse(0, "this XML is neither a statement (camt.053) nor a status report (pain.002); ask the bank for one of those")
	}
	if r.Format == Camt053 && len(r.Statements) == 0 {
		return r.refuse(0, "the file holds no statement; fetch it from the bank again")
	}
	return nil
}

func (w *xmlWalker) take(token xml.Token, line int) error {
	switch token := token.(type) {
	case xml.StartElement:
		w.depth++
		w.text = w.text[:0]
		if w.depth > maxXMLDepth {
			return w.tooDeep(line)
		}
		if w.message == nil {
			return w.findMessage(token.Name.Local, line)
		}
		return w.open(token, line)
	case xml.CharData:
		w.text = append(w.text, token[:min(len(token), maxTextBytes-len(w.text))]...)
	case xml.EndElement:
		w.depth--
		return w.close()
	}
	return nil
}

func (w *xmlWalker) tooDeep(line int) error {
	return w.refuse(line, "the XML is nested more deeply than any bank's file is; fetch it from the bank again")
}

func (w *xmlWalker) findMessage(name string, line int) error {
	format := w.Format
	switch name {
	case "BkToCstmrStmt":
		format = Camt053
		w.message = &camtReader{reader: w.reader}
	case "CstmrPmtStsRpt":
		format = Pain002
		w.message = &statusReader{reader: w.reader}
	}
	if w.Format != "" && w.Format != format {
		return w.refuse(line, "the file holds both statements and status reports; ask the bank for them apart")
	}
	w.Format = format
	return nil
}

func (w *xmlWalker) open(start xml.StartElement, line int) error {
	e := element{path: start.Name.Local, line: line}
	if len(w.opened) > 0 {
		e.path = w.opened[len(w.opened)-1].path + "/" + e.path
	}
	if len(e.path) > maxXMLPathBytes {
		return w.tooDeep(line)
	}
	for _, attribute := range start.Attr {
		if attribute.Name.Local == "Ccy" {
			e.currency = oneLine(attribute.Value)
		}
	}
	w.opened = append(w.opened, e)
	return w.message.open(&w.opened[len(w.opened)-1])
}

// close tells the message's reader of an element's end. The message's own has an empty path.
func (w *xmlWalker) close() error {
	message := w.message
	if message == nil {
		return nil
	}
	if len(w.opened) == 0 {
		w.message = nil
		return message.close(&element{})
	}
	e := &w.opened[len(w.opened)-1]
	w.opened = w.opened[:len(w.opened)-1]
	e.text = oneLine(string(w.text))
	w.text = w.text[:0]
	return message.close(e)
}

// date reads the day of a date or a time, as the bank's own zone has it.
func (e *element) date() events.Date {
	date, _ := events.ParseDate(e.text[:min(len(e.text), len("2006-01-02"))])
	return date
}

func (r *reader) amountOf(e *element) (events.Money, error) {
	amount, ok := parseAmount(e.text)
	if !ok {
		return amount, r.unreadable(e.line, "the amount")
	}
	return amount, nil
}
