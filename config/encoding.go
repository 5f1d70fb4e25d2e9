package config

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/fundledger/fundledger/events"
)

var (
	encodingLine = regexp.MustCompile(`^#\s*(?:en)?coding\s*[:=]\s*([\w-]+)`)

	// What Windows-1252 makes of other code pages: an undefined byte, a long run of accents, or
	// a symbol or a capital inside a word.
	garbled = regexp.MustCompile(`\x{fffd}|[\x{80}-\x{9f}]|[^\x00-\x7f]{4}|[£¥¹³¾¼½¿¯±¶¦¬]\p{Ll}{2}|[£¥¹³¾¼½¯±¶¦¬][^\x00-\x7f]|\pL[£¥¹¾¼½¿¯±¶¦¬]|\pL³\pL|\p{Ll}[ŸŒ]`)
)

const encodingCure = `save the file as UTF-8, or name its encoding on its first line, as in "# encoding: windows-1250"`

// guessesEncoding reports whether nothing shows what encoding a file is in.
func guessesEncoding(data []byte) bool {
	isUTF16 := bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) || bytes.IndexByte(data[:min(len(data), 2)], 0) >= 0
	return !utf8.Valid(data) && !isUTF16 && !encodingLine.Match(data)
}

// decodeNamed converts a plan that names its encoding. One that has since been saved as
// UTF-8 stays as it is.
func decodeNamed(data []byte) ([]byte, *events.Fault) {
	named := encodingLine.FindSubmatch(data)
	if named == nil || utf8.Valid(data) {
		return data, nil
	}
	encoding, err := htmlindex.Get(string(named[1]))
	if err == nil {
		data, err = encoding.NewDecoder().Bytes(data)
	}
	if err != nil || bytes.ContainsRune(data, utf8.RuneError) {
		return nil, &events.Fault{Code: events.Malformed, Line: 1, Message: fmt.Sprintf("%q is not the file's encoding; %s", named[1], encodingCure)}
	}
	return data, nil
}

// checkGuess looks at the terms of a plan that was taken for Windows-1252. It refuses one that
// is plainly garbled, since terms are stored for ever, and warns of any other that the guess affects.
func (r *planReader) checkGuess(warn func(string)) {
	for i := range r.settings {
		s := &r.settings[i]
		text := s.key() + " " + s.text
		switch {
		case garbled.MatchString(text):
			r.refuse(s, fmt.Errorf("is not UTF-8, and makes no sense as Windows-1252; %s", encodingCure))
		case len(text) != utf8.RuneCountInString(text):
			warn(fmt.Sprintf("line %d is not UTF-8, so it was read as Windows-1252: %q; if that is wrong, %s",
				s.line, cmp.Or(s.text, s.key()), encodingCure))
		}
	}
}

var (
	pathTerm   = regexp.MustCompile(`\b(?:table|employee_table|scale)\s*=\s*"[^"\n]*"`)
	pathEscape = regexp.MustCompile(`\\\\|\\u[[:xdigit:]]{4}|\\U[[:xdigit:]]{8}|\\`)
)

// withPlainPaths lets a path be written as Windows shows it. TOML would take the backslash
// in "tables\t2012.csv" for the start of a tab, which no path has.
func withPlainPaths(data []byte) []byte {
	return pathTerm.ReplaceAllFunc(data, func(term []byte) []byte {
		return pathEscape.ReplaceAllFunc(term, func(escape []byte) []byte {
			if len(escape) == 1 {
				return []byte(`\\`)
			}
			return escape
		})
	})
}
