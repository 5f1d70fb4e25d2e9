package events

import (
	"slices"
	"strings"

	"golang.org/x/text/currency"
)

// recentCurrencies are newer than the tables of package currency. CNH is the yuan outside China.
var recentCurrencies = []string{"CNH", "MRU", "SLE", "UYW", "VED", "VES", "XCG", "ZWG"}

// WholeCurrency returns the ISO 4217 code behind a price's currency, and whether the price is in
// hundredths of that, as one in GBX is in pence.
func WholeCurrency(code string) (whole string, hundredths bool) {
	switch code {
	case "GBX":
		return "GBP", true
	case "ZAC":
		return "ZAR", true
	case "ILA":
		return "ILS", true
	case "USX":
		return "USD", true
	default:
		return code, false
	}
}

// spellCurrency returns the one way to write a currency. Markets mark hundredths with a small
// last letter, so GBp is not GBP.
func spellCurrency(text string) string {
	switch text {
	case "GBp", "p", "pence", "Pence":
		return "GBX"
	case "ZAc", "ZAr":
		return "ZAC"
	case "ILa", "ILs":
		return "ILA"
	case "USd":
		return "USX"
	default:
		return strings.ToUpper(text)
	}
}

func currencyProblem(code string) string {
	whole, _ := WholeCurrency(code)
	_, err := currency.ParseISO(whole)
	known := err == nil && whole != "XXX" && whole != "XTS" || slices.Contains(recentCurrencies, whole)
	if !known || code != spellCurrency(code) {
		return `not a currency; use an ISO 4217 code such as "USD", or "GBX" for pence`
	}
	return ""
}
