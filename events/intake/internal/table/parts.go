package table

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strings"
)

// Limits on a workbook once unzipped. Sheets and strings are streamed, but the
// other parts are held in memory, at many times their size.
const (
	maxUnpackedBytes  = 256 << 20
	maxSmallPartBytes = 16 << 20
	maxListingBytes   = 1 << 20
)

// parts are the files inside a workbook.
type parts struct {
	files   map[string]*zip.File // by lower-case path
	sheets  []sheetPart
	strings int // how many are shared
}

type sheetPart struct {
	name   string
	hidden bool
	file   *zip.File
}

func errLargeWorkbook() error {
	return overLimit(0, "the workbook unzips to more than 256 MiB, or to more than 16 MiB beside its cells; save the sheet as CSV")
}

// openArchive opens a workbook's ZIP archive. It limits the size of the file, which
// excelize reads whole, and of the list of parts, which package zip reads whole.
func openArchive(file *io.SectionReader) (*zip.Reader, error) {
	if file.Size() > maxUnpackedBytes {
		return nil, errLargeWorkbook()
	}
	listing := &meteredFile{file, maxListingBytes}
	archive, err := zip.NewReader(listing, file.Size())
	listing.left = math.MaxInt64
	return archive, err
}

type meteredFile struct {
	io.ReaderAt
	left int64
}

func (f *meteredFile) ReadAt(data []byte, offset int64) (int, error) {
	f.left -= int64(len(data))
	if f.left < 0 {
		return 0, errors.New("it has too many parts")
	}
	return f.ReaderAt.ReadAt(data, offset)
}

// readParts checks the sizes that the archive declares, which package zip then
// holds it to.
func readParts(archive *zip.Reader) (parts, error) {
	p := parts{files: map[string]*zip.File{}}
	var unpacked, held uint64
	for _, file := range archive.File {
		name := strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))
		size := min(file.UncompressedSize64, maxUnpackedBytes+1)
		if p.files[name] != nil {
			return p, fmt.Errorf("it holds %s twice", name)
		}
		p.files[name] = file
		unpacked += size
		if !strings.HasPrefix(name, "xl/worksheets/sheet") && name != "xl/sharedstrings.xml" && name != "content.xml" {
			held += size
		}
		if unpacked > maxUnpackedBytes || held > maxSmallPartBytes {
			return p, errLargeWorkbook()
		}
	}
	for _, file := range archive.File {
		if err := checkPart(file); err != nil {
			return p, err
		}
	}
	if p.files["xl/sharedstrings.xml"] != nil {
		if err := p.eachElement("xl/sharedstrings.xml", "si", func(xml.StartElement) { p.strings++ }); err != nil {
			return p, err
		}
	}
	return p, nil
}

// checkPart finds a false size or checksum. Excelize would meet it while
// streaming the part, and then try again in memory.
func checkPart(file *zip.File) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if _, err := io.Copy(io.Discard, content); err != nil {
		return fmt.Errorf("%.60q is damaged", file.Name)
	}
	return nil
}

func (p *parts) findSheets() error {
	targets := map[string]string{}
	err := p.eachElement("xl/_rels/workbook.xml.rels", "Relationship", func(e xml.StartElement) {
		target := attribute(e, "Target")
		if !path.IsAbs(target) {
			target = path.Join("/xl", target)
		}
		if strings.HasSuffix(attribute(e, "Type"), "/worksheet") {
			targets[attribute(e, "Id")] = strings.ToLower(target[1:])
		}
	})
	if err != nil {
		return err
	}
	var missing error
	err = p.eachElement("xl/workbook.xml", "sheet", func(e xml.StartElement) {
		id := attribute(e, "id")
		if target, isSheet := targets[id]; isSheet && p.files[target] == nil {
			missing = fmt.Errorf("it has no %s", target)
		} else if isSheet {
			state := attribute(e, "state")
			p.sheets = append(p.sheets, sheetPart{attribute(e, "name"), state != "" && state != "visible", p.files[target]})
			delete(p.files, target) // so that no part is read many times over
		}
	})
	return errors.Join(err, missing)
}

func (p *parts) eachElement(part, name string, visit func(xml.StartElement)) error {
	if p.files[part] == nil {
		return fmt.Errorf("it has no %s", part)
	}
	return eachToken(p.files[part], func(token xml.Token) error {
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == name {
			visit(element)
		}
		return nil
	})
}

// eachToken reads a part to its end, which checks its XML and its checksum. No
// row, string or element outside them may be endless.
func eachToken(file *zip.File, visit func(xml.Token) error) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	return eachTokenOf(content, visit)
}

// itemElements are the rows and strings of every kind of workbook.
var itemElements = []string{"row", "si", "table-row", "Row"}

func eachTokenOf(content io.Reader, visit func(xml.Token) error) error {
	limiter := &rowLimiter{from: content, left: maxRowBytes}
	decoder := xml.NewDecoder(bufio.NewReader(limiter))
	if _, isDecoded := content.(*lineReader); isDecoded {
		decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	}
	for depth, inItem := 0, false; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(token)
		}
		if err != nil {
			return err
		}
		switch element := token.(type) {
		case xml.StartElement:
			depth++
			if depth > 100 {
				return errors.New("its markup is nested too deeply")
			}
			inItem = inItem || slices.Contains(itemElements, element.Name.Local)
		case xml.EndElement:
			depth--
			inItem = inItem && !slices.Contains(itemElements, element.Name.Local)
			if !inItem {
				limiter.refill()
			}
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
