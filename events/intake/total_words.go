package intake

import (
	"slices"
	"strings"
	"unicode"
)

// A label is how strongly a text says "total".
type label uint8

const (
	noLabel     label = iota
	inName            // the word is inside a longer text, as in "PIMCO Total Return"
	startsLabel       // as in "Total for March", but also "Total Bond Market Index"
	endsLabel         // as in "Stores Total", or "Total" with only everyday words after it
	wholeLabel
)

var (
	totalWords = wordSet(`total totals totaux totales totais totale totali totaal totalen totalt totalsum ttl subtotal subtotals sub-total sous-total
		subtotale subtotaal grandtotal gesamt insgesamt ergebnis summen sammanlagt ialt samlet yhteensä razem ogółem łącznie celkem součet spolu összesen
		végösszeg ukupno skupaj kopā toplam jumlah итого всего итог разом усього всього общо σύνολο 合計 合计 总计 總計 小計 小计 総計 합계 총계 المجموع الإجمالي סה"כ`)

	// These words for a total are also people's names.
	personalTotalWords = wordSet("sum summe summa suma soma somma somme som kokku")

	// Words that only say what a total is of.
	totalFillers = wordSet(`grand sub for of all the net account accounts portfolio value market assets amount holdings positions contributions payroll
		employees members report file page general général generale geral genel gran celkový общий`)
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// isTotalWord also knows the compounds that Germanic languages make, such as "Gesamtergebnis".
func isTotalWord(word string) bool {
	if totalWords[word] || personalTotalWords[word] {
		return true
	}
	ends := func(end string) bool { return strings.HasSuffix(word, end) }
	return strings.HasPrefix(word, "gesamt") || slices.ContainsFunc([]string{"summe", "summa", "totaal", "teilergebnis"}, ends)
}

func labelWords(text string) []string {
	text = strings.ToLower(text)
	if text == "i alt" || text == "iš viso" {
		return []string{"total"}
	}
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ':' || unicode.IsSpace(r) })
	for i := range words {
		words[i] = strings.TrimFunc(words[i], func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	}
	return slices.DeleteFunc(words, func(word string) bool { return word == "" })
}

// saysTotal returns how strongly a text says that its row is a total.
func saysTotal(text string) label {
	hasDigit := false
	hasLetter := false
	hasSpace := false
	for i := range len(text) {
		hasDigit = hasDigit || text[i]-'0' <= 9
		hasLetter = hasLetter || text[i] >= 'A'
		hasSpace = hasSpace || text[i] == ' ' || text[i] == ':'
	}
	if !hasLetter || hasDigit && !hasSpace || len(text) > 200 { // most ids and dates
		return noLabel
	}
	words := labelWords(text)
	at := slices.IndexFunc(words, isTotalWord)
	if at < 0 {
		return noLabel
	}
	last := words[len(words)-1]
	onlyFillers := !slices.ContainsFunc(words, func(word string) bool { return !totalFillers[word] && !isTotalWord(word) })
	switch {
	case len(words) == 1 || len(words) == 2 && at == 1 && (words[0] == "grand" || words[0] == "sub"):
		return wholeLabel
	case onlyFillers || isTotalWord(last) && !personalTotalWords[last]:
		return endsLabel
	case at == 0:
		return startsLabel
	default:
		return inName
	}
}

// mayBePerson reports whether the only words for a total in a text are also names.
func mayBePerson(text string) bool {
	return !slices.ContainsFunc(labelWords(text), func(word string) bool { return isTotalWord(word) && !personalTotalWords[word] })
}
