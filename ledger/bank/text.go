package bank

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// latinSpellings has the small letters and marks that do not become ASCII by losing an accent.
var latinSpellings = func() map[rune]string {
	const latin = "ßss æae œoe øo đd ðd þth łl ħh ıi ŋn ŧt əe ’' ‘' ʻ' ʼ' –- —- ‐- "
	const greek = "αa βv γg δd εe ζz ηi θth ιi κk λl μm νn ξx οo πp ρr σs ςs τt υy φf χch ψps ωo "
	const cyrillic = "аa бb вv гg дd еe жzh зz иi йy кk лl мm нn оo пp рr сs тt уu фf хh цts чch шsh щsht " +
		"ъa ыy ь эe юyu яya єye іi ґg ђdj јj љlj њnj ћc џdz ѕdz"
	spellings := map[rune]string{}
	for pair := range strings.FieldsSeq(latin + greek + cyrillic) {
		letter, size := utf8.DecodeRuneInString(pair)
		spellings[letter] = pair[size:]
	}
	return spellings
}()

// toASCII spells a text in ASCII. What has no such spelling becomes a space.
func toASCII(text string) string {
	if all(text, func(r rune) bool { return r < utf8.RuneSelf }) {
		return text
	}
	var ascii strings.Builder
	for _, r := range norm.NFC.String(text) {
		if spelling, known := latinSpelling(r); known {
			ascii.WriteString(spelling)
			continue
		}
		for _, part := range norm.NFKD.String(string(r)) {
			spelling, known := latinSpelling(part)
			if !known && !unicode.In(part, unicode.Mn, unicode.Cf) {
				spelling = " "
			}
			ascii.WriteString(spelling)
		}
	}
	return ascii.String()
}

func latinSpelling(r rune) (string, bool) {
	if r < utf8.RuneSelf {
		return string(r), true
	}
	spelling, known := latinSpellings[unicode.ToLower(r)]
	if spelling != "" && unicode.IsUpper(r) {
		spelling = strings.ToUpper(spelling[:1]) + spelling[1:]
	}
	return spelling, known
}

// fit spells a text in the characters that a format allows, and then cuts it to a width.
// No name can therefore end a record, shift a field or open an XML element.
func fit(text string, width int, allowed func(rune) rune) string {
	text = strings.Map(allowed, toASCII(text))
	if strings.Contains(text, "  ") {
		text = strings.Join(strings.Fields(text), " ")
	}
	text = strings.TrimSpace(text)
	return strings.TrimSpace(text[:min(len(text), width)])
}

func nachaText(text string, width int) string {
	return fit(text, width, func(r rune) rune {
		if r < ' ' || r > '~' {
			return ' '
		}
		return r
	})
}

func sepaText(text string, width int) string {
	return fit(text, width, func(r rune) rune {
		switch {
		case isSEPACharacter(r):
			return r
		case r == '&':
			return '+'
		case r == '_':
			return '-'
		default:
			return ' '
		}
	})
}

func isSEPACharacter(r rune) bool {
	return isLetterOrDigit(r) || strings.ContainsRune("/-?:().,'+ ", r)
}

func isLetterOrDigit(r rune) bool { return isUpperOrDigit(r) || 'a' <= r && r <= 'z' }
