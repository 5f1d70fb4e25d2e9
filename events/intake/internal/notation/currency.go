package notation

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/currency"
)

// A Currency is the ways of writing one currency, its ISO code first.
type Currency []string

// CurrencyOf returns the currency with an ISO 4217 code.
func CurrencyOf(code string) Currency {
	unit, err := currency.ParseISO(code)
	if err != nil {
		return Currency{code}
	}
	return Currency{code, fmt.Sprint(currency.Symbol(unit)), fmt.Sprint(currency.NarrowSymbol(unit))}
}

// Is reports whether a code or symbol can mean this currency.
func (c Currency) Is(text string) bool {
	return slices.ContainsFunc(c, func(name string) bool { return strings.EqualFold(name, text) })
}

// NamesCurrency reports whether a word is the code or the sign of any currency.
func NamesCurrency(word string) bool {
	_, err := currency.ParseISO(word)
	return err == nil && word == strings.ToUpper(word) || strings.ContainsFunc(word, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}
