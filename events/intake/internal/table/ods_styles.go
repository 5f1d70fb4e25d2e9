package table

import (
	"encoding/xml"
	"strconv"
	"strings"
)

// odsStyles turns a spreadsheet's styles into the format codes that other workbooks use.
type odsStyles struct {
	codes    map[string]string // of each number style
	parents  map[string]string // the style that each takes its number format from
	hidden   map[string]bool   // the styles of hidden sheets
	formats  map[string]*Format
	variants map[formatVariant]*Format

	current string // the style that is being read
	inText  bool
}

type formatVariant struct {
	of       *Format
	percent  bool
	currency string
}

const maxODSStyles = 200_000

func newODSStyles() odsStyles {
	return odsStyles{
		codes: map[string]string{}, parents: map[string]string{}, hidden: map[string]bool{},
		formats: map[string]*Format{}, variants: map[formatVariant]*Format{},
	}
}

func (s *odsStyles) read(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		s.start(token)
	case xml.CharData:
		if s.inText {
			s.extend(`"` + strings.ReplaceAll(string(token), `"`, "") + `"`)
		}
	case xml.EndElement:
		s.inText = false
	}
	if len(s.codes)+len(s.parents)+len(s.hidden) > maxODSStyles {
		return errLargeWorkbook()
	}
	return nil
}

func (s *odsStyles) extend(code string) {
	const maxCodeBytes = 255
	if known, isNumberStyle := s.codes[s.current]; isNumberStyle && len(known)+len(code) <= maxCodeBytes {
		s.codes[s.current] += code
	}
}

func (s *odsStyles) start(element xml.StartElement) {
	switch element.Name.Local {
	case "number-style", "currency-style", "text-style":
		s.current = attribute(element, "name")
		s.codes[s.current] = ""
	case "date-style", "time-style", "percentage-style", "boolean-style", "master-page":
		s.current = "" // a cell's own type says all that is needed
	case "style":
		s.current = attribute(element, "name")
		s.parents[s.current] = attribute(element, "parent-style-name")
		if data := attribute(element, "data-style-name"); data != "" {
			s.parents[s.current] = data
		}
	case "table-properties":
		s.hidden[s.current] = attribute(element, "display") == "false"
	case "map": // the style itself is for negative numbers, and points to the one for the rest
		if _, isNumberStyle := s.codes[s.current]; isNumberStyle && s.parents[s.current] == "" {
			s.parents[s.current] = attribute(element, "apply-style-name")
		}
	case "text", "currency-symbol":
		s.inText = true
	case "text-content":
		s.extend("@")
	case "embedded-text":
		s.embed(element)
	case "number":
		s.extend(numberCode(element))
	}
}

func numberCode(element xml.StartElement) string {
	digits := min(repeats(element, "min-integer-digits"), 30)
	places, err := strconv.Atoi(attribute(element, "decimal-places"))
	switch {
	case err != nil && digits == 1 || attribute(element, "display-factor") != "":
		return "General"
	case places > 0:
		return "0." + strings.Repeat("0", min(places, 30))
	default:
		return strings.Repeat("0", digits)
	}
}

// embed notes the dash in a format such as 000-0000. Its text follows, and is moved into
// place when the format is made.
func (s *odsStyles) embed(element xml.StartElement) {
	s.extend("\x00" + attribute(element, "position") + "\x00")
	s.inText = true
}

// withEmbeddedText moves each embedded text to its place, so many digits from the right.
func withEmbeddedText(code string) string {
	parts := strings.Split(code, "\x00")
	code = parts[0]
	for i := 1; i+1 < len(parts); i += 2 {
		digits, _ := strconv.Atoi(parts[i])
		at := len(code)
		for ; digits > 0 && strings.Contains(code[:at], "0"); digits-- {
			at = strings.LastIndexByte(code[:at], '0')
		}
		code = code[:at] + parts[i+1] + code[at:]
	}
	return code
}

func (s *odsStyles) formatOf(style string) *Format {
	if format := s.formats[style]; format != nil {
		return format
	}
	code := ""
	name := style
	for depth := 0; name != "" && depth < 20; depth++ {
		if known, isNumberStyle := s.codes[name]; isNumberStyle {
			code = known
		}
		name = s.parents[name]
	}
	if code == "" {
		return general
	}
	s.formats[style] = customFormat(withEmbeddedText(code))
	return s.formats[style]
}

// variant returns a format with what a cell's own type adds to it.
func (s *odsStyles) variant(of *Format, percent bool, currency string) *Format {
	if !percent && currency == "" {
		return of
	}
	key := formatVariant{of, percent, currency}
	if s.variants[key] == nil {
		format := *of
		format.percent = percent
		format.Currency = currency
		s.variants[key] = &format
	}
	return s.variants[key]
}
