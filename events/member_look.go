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
	return strings.ToLower(strings.TrimLeft(withoutSeparators(look), "0"))
}

// withoutSeparators drops the dashes and spaces that a cell's format may have supplied: those
// between letters and digits, and those inside a long number. Short ids such as 1-11 and 11-1 keep theirs.
func withoutSeparators(id string) string {
	const longNumber = 7
	switch {
	case !strings.ContainsAny(id, "- "):
		return id
	case len(id) >= longNumber && strings.Trim(id, "0123456789- ") == "":
		return strings.ReplaceAll(strings.ReplaceAll(id, "-", ""), " ", "")
	}
	at := strings.IndexAny(id, "- ")
	if at > 0 && at+1 < len(id) && id[at-1] > '9' && id[at+1]-'0' <= 9 {
		return id[:at] + id[at+1:]
	}
	return id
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
