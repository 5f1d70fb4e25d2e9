package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// A text is a file whose encoding is known.
type text struct {
	file     *io.SectionReader
	name     string
	encoding encoding.Encoding // nil for UTF-8
	warnings []string
	unquoted bool // it is known to have no quotation mark
	ascii    bool // it is known to have nothing beyond ASCII
}

var (
	littleEndian = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	bigEndian    = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

var byteOrderMarks = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xef\xbb\xbf", "UTF-8", nil},
	{"\xff\xfe\x00\x00", "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", "UTF-16", littleEndian},
	{"\xfe\xff", "UTF-16", bigEndian},
}

// CheckEncoding returns an error unless the name is that of an encoding.
func CheckEncoding(name string) error {
	if _, err := htmlindex.Get(name); err != nil {
		return errors.New("not an encoding; use one such as utf-8, windows-1252, windows-1251 or shift_jis")
	}
	return nil
}

// Decode returns a small file as UTF-8, with Unix line ends.
func Decode(data []byte) ([]byte, error) {
	t, err := openText(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), "")
	if err != nil {
		return nil, err
	}
	return io.ReadAll(t.reader())
}

func openText(file *io.SectionReader, stated string) (*text, error) {
	head := make([]byte, 4)
	n, _ := file.ReadAt(head, 0) // a real failure is met again when the text is read
	t := &text{file: file, name: "UTF-8"}
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(head[:n], []byte(bom.mark)) {
			skip := int64(len(bom.mark))
			t.file = io.NewSectionReader(file, skip, file.Size()-skip)
			t.name = bom.name
			t.encoding = bom.encoding
			return t, t.checkUTF8(true)
		}
	}
	switch {
	case stated != "":
		named, err := htmlindex.Get(stated)
		if err != nil {
			return nil, err
		}
		if named != unicode.UTF8 {
			t.name = stated
			t.encoding = named
		}
	case n == 4 && head[0] != 0 && head[1] == 0 && head[3] == 0:
		t.name = "UTF-16"
		t.encoding = littleEndian
	case n == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0:
		t.name = "UTF-16"
		t.encoding = bigEndian
	}
	return t, t.checkUTF8(stated != "")
}

// checkUTF8 checks that a file taken for UTF-8 is that throughout, and otherwise
// whether it can be Windows-1252.
func (t *text) checkUTF8(certain bool) error {
	if t.encoding != nil {
		return nil
	}
	var found bytesFound
	buffer := make([]byte, 256<<10)
	kept := 0
	for offset, done := int64(0), false; !done; {
		n, err := t.file.ReadAt(buffer[kept:], offset)
		done = errors.Is(err, io.EOF)
		if err != nil && !done {
			return err
		}
		chunk := buffer[:kept+n]
		end := kept + n
		for back := 1; !done && back < utf8.UTFMax; back++ { // keep a character whole
			if tail := chunk[len(chunk)-back:]; utf8.RuneStart(tail[0]) && !utf8.FullRune(tail) {
				end -= back
				break
			}
		}
		found.add(chunk[:end])
		offset += int64(n)
		kept = copy(buffer, chunk[end:])
	}
	t.unquoted = !found.quote
	t.ascii = !found.multibyte && found.invalidLine == 0
	switch {
	case found.invalidLine == 0:
		return nil
	case certain || found.multibyte || found.foreign:
		return refuse(found.invalidLine, "has a byte that is not UTF-8, and the file does not look like Windows-1252 either; save it as UTF-8, or name its encoding with --encoding")
	}
	t.name = "Windows-1252"
	t.encoding = charmap.Windows1252
	t.warnings = []string{fmt.Sprintf("line %d is not UTF-8, so the file was read as Windows-1252; for another encoding, use --encoding",
		found.invalidLine)}
	return nil
}

type bytesFound struct {
	lines       int
	invalidLine int
	quote       bool
	multibyte   bool // some of it is UTF-8 beyond ASCII
	foreign     bool // some of it is unlike any Western European language
}

func (f *bytesFound) add(chunk []byte) {
	f.quote = f.quote || bytes.IndexByte(chunk, '"') >= 0
	if utf8.Valid(chunk) {
		f.multibyte = f.multibyte || !isASCII(chunk)
		f.lines += bytes.Count(chunk, []byte("\n"))
		return
	}
	const longestAccentedRun = 3
	for run := 0; len(chunk) > 0; {
		r, size := utf8.DecodeRune(chunk)
		switch {
		case r == utf8.RuneError && size == 1:
			if f.invalidLine == 0 {
				f.invalidLine = f.lines + 1
			}
			run++
			f.foreign = f.foreign || run > longestAccentedRun || charmap.Windows1252.DecodeByte(chunk[0]) == utf8.RuneError
		case r == '\n':
			run = 0
			f.lines++
		default:
			run = 0
			f.multibyte = f.multibyte || size > 1
		}
		chunk = chunk[size:]
	}
}

func isASCII(data []byte) bool {
	var seen uint64
	for ; len(data) >= 8; data = data[8:] {
		seen |= binary.LittleEndian.Uint64(data)
	}
	for _, b := range data {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}

// reader returns the whole text as UTF-8, with Unix line ends.
func (t *text) reader() *lineReader {
	var from io.Reader = io.NewSectionReader(t.file, 0, t.file.Size())
	if t.encoding != nil {
		from = transform.NewReader(from, t.encoding.NewDecoder())
	}
	return &lineReader{from: from}
}

func (t *text) table(format string) *Table {
	return &Table{Format: format, Encoding: t.name, Warnings: t.warnings}
}

// A lineReader turns CR LF and a lone CR into LF.
type lineReader struct {
	from    io.Reader
	afterCR bool
}

func (r *lineReader) Read(data []byte) (n int, err error) {
	for n == 0 && err == nil && len(data) > 0 {
		n, err = r.from.Read(data)
		if !r.afterCR && bytes.IndexByte(data[:n], '\r') < 0 {
			break
		}
		kept := data[:0]
		for _, b := range data[:n] {
			switch {
			case b == '\r':
				kept = append(kept, '\n')
			case b != '\n' || !r.afterCR:
				kept = append(kept, b)
			}
			r.afterCR = b == '\r'
		}
		n = len(kept)
	}
	return n, err
}

var errLongRow = errors.New("a row is too long")

// A rowLimiter fails a read past [maxRowBytes], which stops a parser from buffering one
// endless value. Its user calls refill after each row.
type rowLimiter struct {
	from io.Reader
	left int
}

func (r *rowLimiter) refill() { r.left = maxRowBytes }

func (r *rowLimiter) Read(data []byte) (int, error) {
	if r.left <= 0 {
		return 0, errLongRow
	}
	n, err := r.from.Read(data[:min(len(data), r.left)])
	r.left -= n
	return n, err
}

func longRow(line int) error {
	return overLimit(line, "a row from here on is longer than 1 MiB; check that this is the right file, and that every quote is closed")
}
