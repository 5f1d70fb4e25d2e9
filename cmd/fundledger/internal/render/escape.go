package render

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// unsafe reports whether a terminal would act on a character instead of showing it.
func unsafe(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && (unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029')
}

// Escape spells out control characters, so that text can neither move the cursor
// nor reorder what stands beside it.
func Escape(text string) string {
	if !utf8.ValidString(text) {
		text = strings.ToValidUTF8(text, "\ufffd")
	}
	return replace(text, unsafe, func(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") })
}

// escapeJSON does the same for the characters that JSON may leave as they are.
func escapeJSON(encoded string) string {
	return replace(encoded, func(r rune) bool { return r > '~' && unsafe(r) }, func(r rune) string { return fmt.Sprintf(`\u%04x`, r) })
}

var likeAnEscape = regexp.MustCompile(`_x[[:xdigit:]]{4}`)

// escapeXLSX writes what XML cannot hold as _x001B_, in the manner of ECMA-376,
// and keeps text that already looks like that from being read so.
func escapeXLSX(text string) string {
	return replace(likeAnEscape.ReplaceAllString(text, "_x005F$0"),
		func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' || r == '\ufffe' || r == '\uffff' },
		func(r rune) string { return fmt.Sprintf("_x%04X_", r) })
}

func replace(text string, needed func(rune) bool, spell func(rune) string) string {
	if !strings.ContainsFunc(text, needed) {
		return text
	}
	var replaced strings.Builder
	for _, r := range text {
		if needed(r) {
			replaced.WriteString(spell(r))
		} else {
			replaced.WriteRune(r)
		}
	}
	return replaced.String()
}
