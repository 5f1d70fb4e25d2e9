package table

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// A Format is what a workbook's number format says about a cell.
type Format struct {
	Date     bool
	Currency string
	Places   int // that it shows, or -1 if that depends on the number

	percent bool
	width   int      // digits that it pads to with zeros
	pattern []string // of an id such as "AB-"000: its placeholders, and the text between them
}

var general = &Format{Places: -1}

var (
	formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	formatTokens   = regexp.MustCompile(`(?s)"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)|.`)
	formatCurrency = regexp.MustCompile(`^\[\$([^-\]]+)(?:-([^\]]*))?\]$`)
	formatPlaces   = regexp.MustCompile(`^[^.0#?]*[0#?,]*[0#?](?:\.([0#?]*))?[^0#?,.e/]*$`)
)

// localCurrencies tells apart the countries that share a sign, by the locale in a format.
// The American locale is left out, because spreadsheets give it to any dollar.
var localCurrencies = map[string]string{
	"$ c09": "AUD", "$ 1009": "CAD", "$ c0c": "CAD", "$ 1409": "NZD", "$ 80a": "MXN", "$ 4809": "SGD", "$ 1004": "SGD",
	"$ en-au": "AUD", "$ en-ca": "CAD", "$ fr-ca": "CAD", "$ en-nz": "NZD", "$ es-mx": "MXN", "$ 2c0a": "ARS", "$ 340a": "CLP",
	"kr 41d": "SEK", "kr 414": "NOK", "kr 814": "NOK", "kr 406": "DKK", "kr 40f": "ISK",
	"kr sv-se": "SEK", "kr nb-no": "NOK", "kr da-dk": "DKK", "¥ 411": "JPY", "¥ 804": "CNY",
}

// builtInFormat returns a format that workbooks know by its number.
func builtInFormat(id int) *Format {
	format := &Format{Places: -1, percent: id == 9 || id == 10}
	format.Date = 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58
	switch id {
	case 1, 3, 5, 6, 37, 38, 41, 42:
		format.Places = 0
	case 2, 4, 7, 8, 39, 40, 43, 44:
		format.Places = 2
	}
	return format
}

// customFormat reads a format's code, such as #,##0.00 [$kr-41D].
func customFormat(code string) *Format {
	bare := strings.ToLower(formatLiterals.ReplaceAllString(code, ""))
	format := &Format{Date: strings.ContainsAny(bare, "dmyh"), percent: strings.Contains(bare, "%"), Places: -1}
	if strings.Trim(code, "0") == "" {
		format.width = len(code)
	}
	positive, _, _ := strings.Cut(bare, ";")
	if found := formatPlaces.FindStringSubmatch(positive); found != nil {
		format.Places = len(found[1])
	}
	literal := "" // all the text that the format adds, with spaces in place of the figures
	inFirstSection := true
	for _, token := range formatTokens.FindAllString(code, -1) {
		text, isText := literalOf(token)
		inFirstSection = inFirstSection && token != ";"
		if found := formatCurrency.FindStringSubmatch(token); found != nil {
			format.Currency = currencyIn(found[1], found[2])
		}
		if isText {
			literal += text
		} else {
			literal += " "
		}
		switch {
		case !inFirstSection:
		case isText:
			format.pattern = append(format.pattern, "'"+text)
		case token == "0" || token == "#" || token == "@":
			format.pattern = append(format.pattern, token)
		}
	}
	for _, word := range strings.FieldsFunc(literal, func(r rune) bool { return strings.ContainsRune(" \u00a0()-+", r) }) {
		// Beside a format that divides by thousands, "k" describes only what is shown.
		onlyShown := notation.NamesScale(word) && format.Places < 0 && strings.Contains(positive, ",")
		if format.Currency == "" && notation.NamesCurrency(word) && !onlyShown {
			format.Currency = word
		}
	}
	if format.Date || strings.ContainsAny(positive, ".,%") || strings.ContainsAny(code, "<>") {
		format.pattern = nil
	}
	return format
}

// literalOf returns the text that a part of a format shows as it stands.
func literalOf(token string) (text string, isText bool) {
	switch {
	case token[0] == '"':
		return strings.Trim(token, `"`), true
	case token[0] == '\\':
		return token[1:], true
	case strings.ContainsAny(token[:1], "[_*0#?@.,%;") || strings.EqualFold(token, "general"):
		return "", false
	default:
		return token, true
	}
}

func currencyIn(sign, locale string) string {
	if code, known := localCurrencies[strings.TrimSuffix(sign, ".")+" "+strings.TrimLeft(strings.ToLower(locale), "0")]; known {
		return code
	}
	return strings.TrimSpace(sign)
}

// ID returns a cell as its format shows it, if the format adds text to a whole number or to
// other text, as "AB-"000 and 000-0000 do. Otherwise it returns the cell's own text.
func (c Cell) ID() string {
	if c.Format == nil || c.Kind == Bad || c.Kind == Number && strings.Trim(c.Text, "0123456789") != "" {
		return c.Text
	}
	pattern := c.Format.pattern
	shown := make([]string, len(pattern))
	digits := c.Text
	first := -1
	for i := len(pattern) - 1; i >= 0; i-- {
		switch {
		case pattern[i][0] == '\'':
			shown[i] = pattern[i][1:]
			continue
		case (pattern[i] == "@") != (c.Kind == Text):
			return c.Text
		case pattern[i] != "@" && digits != "":
			shown[i] = digits[len(digits)-1:]
			digits = digits[:len(digits)-1]
		case pattern[i] == "0":
			shown[i] = "0"
		}
		first = i
	}
	if first < 0 {
		return c.Text
	}
	shown[first] = digits + shown[first]
	return textCell(strings.Join(shown, "")).Text
}

// cell returns a stored number as the sheet's reader sees it, but never rounded
// to the format's places.
func (f *Format) cell(stored string, serials notation.Order) Cell {
	written, err := notation.Split(stored)
	digits, valid := written.Read(notation.Point)
	if err != nil || !valid || written.Currency != "" || written.Side != notation.NoSide {
		return Cell{Kind: Bad, Text: "holds " + textCell(stored).Text + ", which is not a number that can be posted; correct it"}
	}
	digits = digits.AsShown()
	digits.Whole = strings.TrimLeft(digits.Whole, "0")
	digits.Fraction = strings.TrimRight(digits.Fraction, "0")
	switch {
	case f.percent:
		digits = digits.Shift(2)
		digits.Whole = strings.TrimLeft(digits.Whole, "0")
		return Cell{Text: digits.String() + "%"}
	case f.Date:
		return f.dateCell(digits, serials)
	case len(digits.Whole) > notation.FloatDigits:
		return Cell{Kind: Bad, Text: "has more than the 15 digits that a spreadsheet keeps; store it as text"}
	}
	digits.Whole = strings.Repeat("0", max(min(f.width, notation.FloatDigits)-len(digits.Whole), 0)) + digits.Whole
	return Cell{Kind: Number, Text: digits.String(), Format: f}
}

func (f *Format) dateCell(digits notation.Digits, serials notation.Order) Cell {
	count, _ := strconv.Atoi(digits.Whole)
	date, err := notation.FromSerial(count, serials)
	if err != nil || digits.Negative {
		return Cell{Kind: Bad, Text: "is formatted as a date or time, but is no day from March 1900 to 2200; correct it or its format"}
	}
	millionths, _ := strconv.ParseInt((digits.Fraction + "000000")[:6], 10, 64)
	switch seconds := (millionths*86_400 + 500_000) / 1_000_000; seconds {
	case 0:
		return Cell{Text: date.String(), Format: f}
	case 86_400:
		return Cell{Kind: Bad, Text: "is a moment before midnight, which a spreadsheet may show as the next day; give the date alone"}
	default:
		return Cell{Text: date.String() + time.Unix(seconds, 0).UTC().Format(" 15:04:05"), Format: f}
	}
}

// text returns a cell that holds text. It keeps the format only if that can add to the text.
func (f *Format) text(stored string) Cell {
	cell := textCell(stored)
	if len(f.pattern) > 1 && f.Currency == "" {
		cell.Format = f
	}
	return cell
}

// dateFormat marks a date that a workbook stores as one, in writing rather than as a count.
var dateFormat = &Format{Date: true, Places: -1}

var (
	uncalculatedCell = Cell{Kind: Bad, Text: "a formula with no stored result; open the workbook in a spreadsheet and save it again"}
	missingTextCell  = Cell{Kind: Bad, Text: "its text is missing from the workbook; get a sound copy"}
	placeholderCell  = Cell{Kind: Bad, Text: "a formula that was never calculated, whose 0 only holds its place; open the workbook in a spreadsheet, recalculate it and save it again"}
)

func errorCell(name string) Cell {
	return Cell{Kind: Bad, Text: "holds the spreadsheet error " + name + "; correct the formula"}
}

func truthCell(truth bool) Cell { return Cell{Text: strings.ToUpper(strconv.FormatBool(truth))} }
