package intake

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

var (
	shortenedID = regexp.MustCompile(`^\d([.,]\d+)?[Ee]\+\d+$`)
	errorValue  = regexp.MustCompile(`^(?:#[¡¿]?[\p{Lu}/. _0]+[!?]|#(?:N/?[ABDV]|N/A N/A|NV|SAKNAS|I/T|PUUTTUU|HIÁNYZIK|Н/Д|#+)|(?:Err|Fehler):5\d\d)$`)
	formula     = regexp.MustCompile(`^=(?:[$\p{Lu}]+\d|[\pL.]+\(|["'\d+])`)
	dateForID   = regexp.MustCompile(`^(?:\d\d?[-. ]+\p{Lu}\p{Ll}\p{Ll}(?:-\d\d)?|\p{Lu}\p{Ll}\p{Ll}[- ]\d\d|\d\d?[/.]\d\d?[/.](?:19|20)\d\d|\d{4}-\d\d-\d\d[ T]00:00:00)$`)

	// What databases and data frames write for no value.
	nullWords = []string{"nan", "NaN", "NULL", "null", "None", "N/A", "n/a", "<NA>", "\\N", "(blank)", "(null)", "undefined", "-", "?"}
)

// checkID refuses an id or a ref that has lost part of itself on the way here.
func checkID(id string) error {
	suspect := false
	for i := range len(id) {
		suspect = suspect || id[i] < '-' || id[i] == ':' || id[i] >= utf8.RuneSelf
	}
	switch {
	case !suspect:
		return nil
	case strings.IndexByte(id, '+') >= 0 && shortenedID.MatchString(id):
		return errors.New("a spreadsheet has shortened this id; export the column as text")
	case strings.Contains(id, string(utf8.RuneError)):
		return errors.New("has a character that was lost in an earlier conversion; export the file again as UTF-8")
	case (id[0] == '#' || len(id) > 4 && id[len(id)-4] == ':') && errorValue.MatchString(id):
		return errors.New("a spreadsheet's error, and no id; correct the formula that gave it")
	default:
		return nil
	}
}

// memberID returns a member's id as the sender sees it. It refuses what a program has put in
// the place of one, which --enrol would make a member for ever.
func memberID(cell table.Cell) (string, error) {
	id := cell.Text
	if cell.Format != nil && cell.Format.Currency == "" {
		id = cell.ID()
	}
	plain := true // it has only digits and capitals, as most have
	for i := range len(id) {
		plain = plain && (id[i]-'0' <= 9 || id[i]-'A' < 26)
	}
	if plain && id != "NULL" {
		return id, nil
	}
	if err := checkID(id); err != nil {
		return id, err
	}
	whole, fraction, _ := strings.Cut(id, ".")
	switch {
	case slices.Contains(nullWords, id):
		return id, errors.New("stands for a missing value, and is no id; fill in the member, or leave the cell empty")
	case id[0] == '=' && formula.MatchString(id):
		return id, errors.New("a spreadsheet's formula, and no id; export the values and not the formulas")
	case cell.Format != nil && cell.Format.Date || len(id) >= 5 && isDateForID(id):
		return id, errors.New("a spreadsheet has turned this id into a date; export the column as text")
	case (fraction == "0" || fraction == "00") && strings.Trim(whole, "0123456789") == "":
		return id, errors.New("a spreadsheet or a data frame has turned this id into a number; export the column as text")
	default:
		return id, nil
	}
}

func isDateForID(id string) bool {
	if first := id[0]; first-'0' > 9 && id[1] < 'a' { // such as AB-7
		return false
	}
	return strings.ContainsAny(id, "abcdefghijklmnopqrstuvwxyz/.:") && dateForID.MatchString(id) && (isDate(id) || isDate(id+"-2024"))
}

// longIDs finds ids that a spreadsheet has cut to its 15 digits and filled up with zeros.
// One such id may be chance, so it takes a few zeros, and no long id without them.
type longIDs struct {
	cut    evidence
	zeros  int
	intact bool
}

func (l *longIDs) observe(id events.MemberID, line int) {
	if len(id) <= notation.FloatDigits || l.intact || strings.Trim(string(id), "0123456789") != "" {
		return
	}
	l.intact = id[0] == '0' || strings.Trim(string(id[notation.FloatDigits:]), "0") != ""
	if string(id) != l.cut.text {
		l.zeros += len(id) - notation.FloatDigits
	}
	l.cut.add(line, string(id))
}

func (r *reader) checkLongIDs() {
	if l := &r.longIDs; !l.intact && l.zeros >= 3 {
		r.fault(events.Malformed, l.cut.line, "member", table.Cell{Text: l.cut.text},
			errors.New("a spreadsheet seems to have turned the digits after the fifteenth into zeros; export the column as text"))
	}
}

var allocationComma = regexp.MustCompile(`(\d),(\d+ ?(?:%|[;| ]|$))`)

// readAllocation takes a decimal comma, and funds in any case, as other cells do.
func (r *reader) readAllocation(text string) (events.Allocation, error) {
	allocation, err := events.ParseAllocation(allocationComma.ReplaceAllString(text, "$1.$2"))
	if err != nil {
		return "", err
	}
	parts := allocation.Parts()
	for i := range parts {
		parts[i].Fund = r.fund(string(parts[i].Fund))
	}
	return events.NewAllocation(parts...)
}
