package config

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/fundledger/fundledger/events"
)

// A setting is one key of a TOML file, or a table's header, as it was typed.
// Decoding into Go values would pass 0.04 through a float, and lose the line.
type setting struct {
	path []string
	kind unstable.Kind
	text string
	list []string // of an array
	line int
}

func (s *setting) key() string { return strings.Join(s.path, ".") }

func (s *setting) isTable() bool { return s.kind == unstable.Table || s.kind == unstable.InlineTable }

// asUTF8 converts a file to UTF-8 with Unix line ends, whatever an editor saved it as.
func asUTF8(data []byte) ([]byte, error) {
	fallback := encoding.Nop
	switch {
	case len(data) > 1 && data[0] != 0 && data[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) > 1 && data[0] == 0 && data[1] != 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		fallback = charmap.Windows1252
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), data)
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(data, []byte("\r"), []byte("\n")), err
}

// parseSettings returns a file's settings in order, or its first syntax fault.
func parseSettings(data []byte) ([]setting, *events.Fault) {
	cure := `write each term as key = "value", with straight quotes`
	if guessesEncoding(data) {
		cure += ", and " + encodingCure
	}
	data, undecoded := decodeNamed(data)
	if undecoded != nil {
		return nil, undecoded
	}
	data, err := asUTF8(data)
	if err == nil {
		data = withPlainPaths(data)
		err = toml.Unmarshal(data, new(map[string]any)) // this finds repeated keys, which the parser below allows
	}
	if err != nil {
		if strings.Contains(err.Error(), "escape") {
			cure = "a backslash starts an escape, so write it twice, or put the value in single quotes"
		}
		fault := events.Faultf(events.Malformed, "", "not valid TOML: %s; %s", strings.TrimPrefix(err.Error(), "toml: "), cure)
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			fault.Line, _ = syntax.Position()
		}
		return nil, &fault
	}
	var parser unstable.Parser
	var settings []setting
	var add func(table []string, node *unstable.Node) []string
	add = func(table []string, node *unstable.Node) []string {
		s := setting{path: slices.Clone(table), kind: node.Kind}
		for key := node.Key(); key.Next(); {
			s.path = append(s.path, string(key.Node().Data))
			s.line = parser.Shape(key.Node().Raw).Start.Line
		}
		if node.Kind == unstable.KeyValue {
			s.kind = node.Value().Kind
			s.text = string(node.Value().Data)
			for item := node.Value().Children(); s.kind == unstable.Array && item.Next(); {
				s.list = append(s.list, string(item.Node().Data))
			}
		}
		settings = append(settings, s)
		if s.kind == unstable.InlineTable {
			for child := node.Value().Children(); child.Next(); {
				add(s.path, child.Node())
			}
		}
		return s.path
	}
	var table []string
	parser.Reset(data)
	for parser.NextExpression() {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			add(table, node)
		} else {
			table = add(nil, node)
		}
	}
	return settings, nil
}
