package table

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// A cellFormat is what a workbook's number format says about a number.
type cellFormat struct {
	date, percent bool
	width         int // digits that it pads to with zeros
	currency      string
}

var (
	formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	formatCurrency = regexp.MustCompile(`\[\$([^-\]]*)[^\]]*\]|"\s*([A-Z]{3})\s*"|_.|(\p{Sc})`)
)

func formatOf(style *excelize.Style) cellFormat {
	if style.CustomNumFmt == nil {
		id := style.NumFmt // the ids that the standard builds in
		return cellFormat{percent: id == 9 || id == 10, date: 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58}
	}
	code := *style.CustomNumFmt
	bare := strings.ToLower(formatLiterals.ReplaceAllString(code, ""))
	format := cellFormat{date: strings.ContainsAny(bare, "dmyh"), percent: strings.Contains(bare, "%")}
	if strings.Trim(code, "0") == "" {
		format.width = len(code)
	}
	for _, found := range formatCurrency.FindAllStringSubmatch(code, -1) {
		if word := found[1] + found[2] + found[3]; notation.NamesCurrency(word) {
			format.currency = word
		}
	}
	return format
}

// cell returns a stored number as the sheet's reader sees it, but never rounded
// to the format's places.
func (f cellFormat) cell(stored string, serials notation.Order) Cell {
	written, err := notation.Split(stored)
	digits, valid := written.Read(notation.Point)
	if err != nil || !valid {
		return Cell{Kind: Bad, Text: "holds " + stored + ", which is not a number that can be posted; correct it"}
	}
	digits = digits.AsShown()
	digits.Whole = strings.TrimLeft(digits.Whole, "0")
	digits.Fraction = strings.TrimRight(digits.Fraction, "0")
	switch {
	case f.percent:
		digits = digits.Shift(2)
		digits.Whole = strings.TrimLeft(digits.Whole, "0")
		return Cell{Text: digits.String() + "%"}
	case f.date:
		count, _ := strconv.Atoi(digits.Whole)
		date, err := notation.FromSerial(count, serials)
		if err != nil || digits.Negative {
			return Cell{Kind: Bad, Text: "is formatted as a date or time, but is no day from March 1900 to 2200; correct it or its format"}
		}
		return Cell{Text: date.String() + timeOf(digits.Fraction)}
	case len(digits.Whole) > notation.FloatDigits:
		return Cell{Kind: Bad, Text: "has more than the 15 digits that a spreadsheet keeps; store it as text"}
	}
	digits.Whole = strings.Repeat("0", max(min(f.width, notation.FloatDigits)-len(digits.Whole), 0)) + digits.Whole
	return Cell{Kind: Number, Text: digits.String(), Currency: f.currency}
}

// timeOf writes a fraction of a day as a time, or midnight as nothing.
func timeOf(fraction string) string {
	millionths, _ := strconv.ParseInt((fraction + "000000")[:6], 10, 64)
	seconds := min((millionths*86_400+500_000)/1_000_000, 86_399)
	if seconds == 0 {
		return ""
	}
	return time.Unix(seconds, 0).UTC().Format(" 15:04:05")
}
