package notation

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/currency"
)

// localNames are what people call a currency, besides its code and its sign.
var localNames = map[string]string{
	"AUD": "AU$ dollar dollars", "BGN": "лв", "BRL": "reais", "CAD": "C$ CAN$ dollar dollars",
	"CHF": "Fr SFr franc francs franken", "CNY": "RMB yuan 元", "CZK": "Kč", "DKK": "kr Dkr kroner",
	"EUR": "euro euros", "GBP": "pound pounds sterling stg", "HKD": "dollar dollars", "HUF": "Ft forint",
	"IDR": "Rp rupiah", "ILS": "NIS shekels", "INR": "Rs ₨ rupee rupees", "ISK": "kr krónur",
	"JPY": "yen 円 ￥", "KES": "KSh", "KRW": "원", "LKR": "Rs ₨ rupees", "MXN": "peso pesos", "MYR": "RM ringgit",
	"NGN": "naira", "NOK": "kr Nkr kroner", "NZD": "dollar dollars", "PKR": "Rs ₨ rupees", "PLN": "zł zl złotych",
	"RON": "lei", "RUB": "руб", "SEK": "kr Skr kronor", "SGD": "S$ dollar dollars", "THB": "baht",
	"TRY": "TL", "UAH": "грн", "USD": "US$ dollar dollars", "ZAR": "R rand",
}

var isLocalName = func() map[string]bool {
	all := map[string]bool{}
	for _, names := range localNames {
		for name := range strings.FieldsSeq(strings.ToLower(names)) {
			all[name] = true
		}
	}
	return all
}()

var (
	// Markets write a currency's hundredth with a small last letter, as in GBp, or with an X.
	minorUnit = regexp.MustCompile(`^(?:GBp|ZAr|ILs|EUr|USd|(?i:GBX|ZAC|ZAX|ILA|USX|USC|EUX|EUC|p|c|ct|cts|¢|pence|penny|pennies|cents?|centimes|centavos|céntimos|rappen|öre|øre|paise|groszy))$`)
	multiple  = regexp.MustCompile(`^(?i:\p{Sc}?['’]?000['’]?s?|\p{Sc}(?:k|m|mm|mn|bn)|k|m|[tkm](?:eur|chf|usd|sek|nok|dkk|kr|€)|thousands?|millions?|tsd|tausend|mio|millionen|milliers|migliaia|lakhs?|crores?)$`)
)

// A Currency is the ways of writing one currency, its ISO code first.
type Currency []string

// CurrencyOf returns the currency with an ISO 4217 code.
func CurrencyOf(code string) Currency {
	unit, err := currency.ParseISO(code)
	if err != nil {
		return Currency{code}
	}
	signs := Currency{code, fmt.Sprint(currency.Symbol(unit)), fmt.Sprint(currency.NarrowSymbol(unit))}
	return append(signs, strings.Fields(localNames[code])...)
}

// Is reports whether a code, sign or name can mean whole units of this currency.
func (c Currency) Is(text string) bool {
	if slices.Contains(c, text) {
		return true
	}
	text = strings.TrimSuffix(text, ".")
	return slices.ContainsFunc(c, func(name string) bool { return strings.EqualFold(name, text) }) && !minorUnit.MatchString(text)
}

// NamesCurrency reports whether a word is the code, sign or name of any currency, or of a
// part or a multiple of one.
func NamesCurrency(word string) bool {
	return isCode(word) || hasSign(word) || isLocalName[strings.ToLower(strings.TrimSuffix(word, "."))] || NamesScale(word)
}

// NamesScale reports whether a word counts money in something other than whole units, as
// "pence" and "thousands" do.
func NamesScale(word string) bool { return minorUnit.MatchString(word) || multiple.MatchString(word) }

func isCode(word string) bool {
	_, err := currency.ParseISO(word)
	return err == nil && word == strings.ToUpper(word)
}

func hasSign(word string) bool {
	return strings.ContainsFunc(word, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}

// IsCurrencyLabel reports whether a word means "currency".
func IsCurrencyLabel(word string) bool {
	return slices.Contains(currencyLabels, strings.ToLower(word))
}

var (
	currencyLabels = strings.Fields("currency ccy curr cur währung waehrung devise monnaie valuta valuutta moneda moeda divisa waluta měna munt валюта")
	prepositions   = strings.Fields("in en em i w v в")

	// These codes are also everyday words or names.
	wordyCodes = strings.Fields("ALL AMD BAM BOB COP CUP GEL MAD MOP PEN PHP RON SOS TOP TRY XXX")

	unitWord  = regexp.MustCompile(`[(\[]|[)\]]|\pL{0,3}\p{Sc}(?:['’]?000s?|(?i:k|mm|mn|m|bn)\b)?|\pL+|['’]?\d[\d.,]*s?`)
	camelCase = regexp.MustCompile(`(\p{Ll}{3})(\p{Lu})`)
)

// A Mention is a word for a currency in a heading or a title.
type Mention struct {
	Word   string
	Stated bool // the text says that figures are in it: "in EUR", "(EUR)" or "Currency: EUR"
	AtEnd  bool // it is the last word, or one of two
	Plain  bool // it is a code or a sign, and so no part of a name such as "Euro Equity"
}

// Mentions finds the words for currencies, and for their parts and multiples, in a text.
func Mentions(text string) (found []Mention) {
	words := unitWord.FindAllString(camelCase.ReplaceAllString(text, "$1 $2"), 500)
	opened := -1 // the latest bracket that is still open
	for i, word := range words {
		switch word {
		case "(", "[":
			opened = i
			continue
		case ")", "]":
			opened = -1
			continue
		}
		labelled := slices.ContainsFunc(words[max(i-2, 0):i], IsCurrencyLabel)
		_, known := localNames[strings.ToUpper(word)]
		if !NamesCurrency(word) && !known || slices.Contains(wordyCodes, strings.ToUpper(word)) && !labelled && opened < 0 {
			continue
		}
		led := i > 0 && slices.Contains(prepositions, strings.ToLower(words[i-1]))
		led = led || i > 1 && strings.EqualFold(words[i-2], "in") && !NamesScale(word) && len(words[i-1]) <= len("Australian") && isLocalName[strings.ToLower(word)]
		bracketed := opened >= 0 && i-opened <= 2 && slices.ContainsFunc(words[i:min(i+3, len(words))], func(w string) bool { return w == ")" || w == "]" })
		found = append(found, Mention{
			Word:   word,
			Stated: labelled || led || bracketed || len(words) == 1 || hasSign(word) && NamesScale(word),
			AtEnd:  i == len(words)-1 || len(words) == 2,
			Plain:  known || hasSign(word),
		})
	}
	return found
}
