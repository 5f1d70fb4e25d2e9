// Package notation reads numbers and dates as people write them. Where a text
// can be read in two ways it reports both, and leaves the choice to whoever can
// see the whole file.
//
// Start with [Split] and [Written.Read] for numbers, and [Date] for dates.
package notation

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Mark is the character before a number's fraction.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func (m Mark) String() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

// Other returns the mark that separates thousands where m is the decimal mark.
func (m Mark) Other() Mark { return Point + Comma - m }

// ErrNotNumber reports text that is no number under either mark.
var ErrNotNumber = errors.New("not a number")

// No real number comes near these, and they bound the work that one can cause.
const (
	maxNumberBytes = 100
	maxExponent    = 40
)

// A Written number has been taken apart, but its separators have no meaning yet.
type Written struct {
	Currency   string // whatever stood before or after the digits
	Scientific bool
	Side       Side

	negative bool
	body     string
	exponent int
}

// Split takes the sign, currency and exponent off a number.
func Split(text string) (Written, error) {
	text = withCents(text)
	first := strings.IndexFunc(text, isDigit)
	last := strings.LastIndexFunc(text, isDigit)
	if first < 0 || len(text) > maxNumberBytes {
		return Written{}, ErrNotNumber
	}
	// The point in "$.5" is part of the number, and the one in "kr.5" is not.
	if before := text[:first]; strings.HasSuffix(before, ".") || strings.HasSuffix(before, ",") {
		previous, _ := utf8.DecodeLastRuneInString(before[:first-1])
		switch {
		case unicode.IsUpper(previous): // "USD.5" could be either
			return Written{}, ErrNotNumber
		case !unicode.IsLetter(previous):
			first--
		}
	}
	w := Written{body: text[first : last+1]}
	if at := strings.IndexAny(w.body, "eE"); at >= 0 {
		exponent, err := strconv.Atoi(w.body[at+1:])
		if err != nil || exponent > maxExponent || exponent < -maxExponent {
			return Written{}, ErrNotNumber
		}
		w.body = w.body[:at]
		w.exponent = exponent
		w.Scientific = true
	}
	if first > 0 || last+1 < len(text) {
		return w, w.takeAffixes(text[:first], text[last+1:])
	}
	return w, nil
}

const signs = "+-−–" // with the Unicode minus, and the dash that word processors put for it

func (w *Written) takeAffixes(before, after string) error {
	marks := 0
	if strings.Count(before, "(") == 1 && strings.Count(after, ")") == 1 {
		before = strings.Replace(before, "(", " ", 1)
		after = strings.Replace(after, ")", " ", 1)
		w.negative = true
		marks = 1
	}
	words := strings.FieldsFunc(before+" "+after, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(signs, r) })
	words = slices.DeleteFunc(words, func(word string) bool {
		side := sideOf(word)
		if side != NoSide {
			w.Side = side
			w.negative = side == Debit
			marks++
		}
		return side != NoSide
	})
	for _, r := range before + after {
		if strings.ContainsRune(signs, r) {
			w.negative = r != '+'
			marks++
		}
	}
	switch {
	case marks > 1 || len(words) > 1:
		return ErrNotNumber
	case len(words) == 1:
		w.Currency = strings.TrimSuffix(words[0], ".")
		if w.Currency == "" || strings.ContainsAny(w.Currency, "(),") {
			return ErrNotNumber
		}
	}
	return nil
}

// A Side says which way money moved, as a statement marks it.
type Side uint8

// The sides. A debit is read as a negative number.
const (
	NoSide Side = iota
	Credit
	Debit
)

func sideOf(word string) Side {
	switch strings.ToLower(strings.TrimSuffix(word, ".")) {
	case "cr":
		return Credit
	case "dr", "db":
		return Debit
	default:
		return NoSide
	}
}

var noCents = regexp.MustCompile(`^(.*\d)([,.:/])[-–—=]{1,2}(\D*)$`)

// withCents rewrites 600,- and 600/-, whose dash stands for no cents and is no minus.
func withCents(text string) string {
	if len(text) > maxNumberBytes || !strings.ContainsAny(text[min(len(text), 2):], "-–—=") {
		return text
	}
	found := noCents.FindStringSubmatch(text)
	switch {
	case found == nil:
		return text
	case found[2] == "," || found[2] == ".":
		return found[1] + found[2] + "00" + found[3]
	default:
		return found[1] + found[3]
	}
}

// Dash reports whether a text is the dash that accounts show for nothing, as in "$ -". It
// also returns the currency beside the dash.
func Dash(text string) (currency string, isDash bool) {
	const dashes = "-−–—"
	if !strings.ContainsAny(text, dashes) || strings.ContainsFunc(text, isDigit) {
		return "", false
	}
	currency = strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(dashes, r) })
	return currency, currency == "" || NamesCurrency(currency)
}

// Marked reports whether the choice of mark matters to the number.
func (w Written) Marked() bool { return strings.ContainsAny(w.body, ".,") }

// Read returns the digits under a decimal mark, if the number is well formed so.
func (w Written) Read(mark Mark) (Digits, bool) {
	whole, fraction, _ := strings.Cut(w.body, string(rune(mark)))
	if !allDigits(fraction) {
		return Digits{}, false
	}
	if !allDigits(whole) {
		var grouped bool
		whole, grouped = ungroup(whole, mark)
		if !grouped || w.Scientific {
			return Digits{}, false
		}
	}
	return Digits{w.negative, whole, fraction}.Shift(w.exponent), true
}

// ungroup drops one kind of separator, which must stand between thousands, or
// between lakhs and crores as in 1,23,456.
func ungroup(whole string, mark Mark) (string, bool) {
	separator := []rune(whole[strings.IndexFunc(whole, func(r rune) bool { return !isDigit(r) }):])[0]
	if separator != rune(mark.Other()) && !strings.ContainsRune("'’ \u00a0\u2009\u202f", separator) {
		return "", false
	}
	groups := strings.Split(whole, string(separator))
	last := len(groups) - 1
	width := 3
	if separator == ',' && last > 1 && len(groups[1]) == 2 {
		width = 2
	}
	valid := groups[0] != "" && groups[0][0] != '0' && len(groups[0]) <= width && len(groups[last]) == 3
	for _, group := range groups[1:last] {
		valid = valid && len(group) == width
	}
	whole = strings.Join(groups, "")
	return whole, valid && allDigits(whole)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(rune(text[i])) {
			return false
		}
	}
	return true
}
