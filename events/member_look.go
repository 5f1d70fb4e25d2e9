package events

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var numberAsID = regexp.MustCompile(`^(\d{1,3}(?:,\d{3})+|\d{1,3}(?: \d{3})+|\d{1,3}(?:'\d{3})+|\d+)(?:[.,]00?)?$`)

// Look returns what is left of an id without all that spreadsheets and word processors
// change: case, leading zeros, the kind of dash or space, unseen characters, quotes around it,
// and the separators of a number. Two ids with one look are probably one person's.
func (id MemberID) Look() string {
	look := string(id)
	if strings.ContainsFunc(look, func(r rune) bool { return r < '0' && r != '-' || r == '=' || r == '`' || r > 'z' }) {
		look = strings.Map(plainRune, norm.NFKC.String(look))
		look = strings.Trim(look, "'\"`= ")
		if found := numberAsID.FindStringSubmatch(look); found != nil {
			look = strings.NewReplacer(",", "", " ", "", "'", "").Replace(found[1])
		}
		look = strings.ReplaceAll(strings.Join(strings.Fields(look), " "), " - ", "-")
	}
	return strings.ToLower(strings.TrimLeft(look, "0"))
}

func plainRune(r rune) rune {
	switch {
	case unicode.Is(unicode.Pd, r) || r == '−':
		return '-'
	case unicode.Is(unicode.Cf, r):
		return -1
	case unicode.In(r, unicode.Pi, unicode.Pf):
		return '\''
	default:
		return r
	}
}
