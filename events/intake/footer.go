package intake

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

var (
	pageMark = regexp.MustCompile(`(?i)^\W*(?:page|seite|pagina|página|sida|side|strona)\W+\d+(?:\s*(?:of|von|de|sur|di|van|av|af|z|/)\s*\d+)?\W*$|^[-=_* ]{3,}$`)
	endMark  = regexp.MustCompile(`(?i)^\W*(?:end|eof|ende|fin|einde|confidential|disclaimer|notes?|https?://\S+|www\.\S+)?\W*$`)
	moneyIn  = regexp.MustCompile(`\d[.,]\d\d(?:\s|$)`)
)

// isProse reports whether a row is a line of words, with nothing of an event in it. Such
// lines at the end of a file are its footer.
func (l *layout) isProse(row *table.Row) bool {
	for _, f := range l.figures {
		text := row.Cell(f.column).Text
		if text != "" && (text[0]-'0' <= 9 || f.column > 0 && (strings.ContainsAny(text, "0123456789") && !strings.Contains(text, " ") || isFigure(text))) {
			return false
		}
	}
	kind := &l.slots[events.FieldType]
	if kind.columns != nil && typeOf(kind.cell(row).Text) != 0 || kind.columns == nil && l.figures == nil || l.table.Header != nil && l.table.Format != "fixed-width" {
		return false
	}
	at := slices.IndexFunc(row.Cells, func(cell table.Cell) bool { return cell.Text != "" })
	first := row.Cells[at]
	alone := !slices.ContainsFunc(row.Cells[at+1:], func(cell table.Cell) bool { return cell.Text != "" })
	firstWord, _, hasSpace := strings.Cut(first.Text, " ")
	switch {
	case first.Kind == table.Bad || isFigure(first.Text):
		return false
	case alone && (endMark.MatchString(first.Text) || pageMark.MatchString(first.Text)), strings.HasSuffix(first.Text, ":"):
		return true
	case strings.Count(first.Text, ";")+strings.Count(first.Text, "\t")+strings.Count(first.Text, "|") > 1:
		return false // a row with another delimiter
	case !hasSpace || !strings.ContainsFunc(first.Text, unicode.IsLetter):
		return false
	case (typeOf(firstWord) != 0 || !unicode.IsLetter([]rune(firstWord)[0])) && moneyIn.MatchString(first.Text):
		return false // a row that was typed with spaces
	default:
		return !l.hasDateOrFund(row) || kind.columns != nil && len(row.Cells) < l.width && at == 0 && len(row.Cells) <= 2
	}
}

func (l *layout) hasDateOrFund(row *table.Row) bool {
	if date := &l.slots[events.FieldDate]; date.columns != nil && isDate(date.cell(row).Text) {
		return true
	}
	fund := &l.slots[events.FieldFund]
	return fund.columns != nil && slices.Contains(l.funds, string(l.fund(fund.cell(row).Text)))
}

// isDate reports whether a text is a date in any order.
func isDate(text string) bool {
	day, _, _ := notation.CutClock(text) // a faulty time stays in the text, which is then no date
	_, err := notation.Date(day, "", false)
	return err == nil || errors.Is(err, notation.ErrNeedsOrder) || errors.Is(err, notation.ErrShortYear)
}

// passesProse leaves out a footer, and a page number or a ruled line anywhere. Other words
// among the rows may be a heading that changes what follows, so they are left to be refused.
func (r *reader) passesProse(row *table.Row) bool {
	if !r.hasProse || !r.isProse(row) {
		return false
	}
	if row.Line < r.lastDataLine {
		return !slices.ContainsFunc(row.Cells, func(cell table.Cell) bool { return cell.Text != "" && !pageMark.MatchString(cell.Text) })
	}
	if !r.inFooter {
		r.warn("line %d and any lines after it have no figures, and were taken as a footer", row.Line)
	}
	r.inFooter = true
	r.checkNoteCurrency(row)
	return true
}
