package intake

import (
	"slices"
	"strings"
	"unicode"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// keysOf returns the keys of some names, which commas separate.
func keysOf(names string) (keys []string) {
	for name := range strings.SplitSeq(names, ",") {
		keys = append(keys, table.Key(name))
	}
	return keys
}

// combined returns the key of each first part followed by each second.
func combined(firsts, seconds string) (keys []string) {
	for _, first := range keysOf(firsts) {
		for _, second := range keysOf(seconds) {
			keys = append(keys, first+second)
		}
	}
	return keys
}

const people = "member, employee, emp, ee, participant, staff, worker, personnel, payroll, membership, person, associate"

// usualNames has the other names that senders give to a field's column, in ranks: a later
// rank is tried only if no column has a name of an earlier one. A ref, a memo and a source
// have none, because reading one would change the events of a file that was posted without it.
var usualNames = map[int][][]string{
	int(events.FieldType): {keysOf("event, event type, transaction type, txn type, trans type, entry type")},
	int(events.FieldDate): {slices.Concat(
		combined("pay, payment, payroll, check, cheque, paid, contribution, transaction, txn, trade, effective, posting, value, valuation, as of, nav, event", "date, dt"),
		keysOf("pay day, date paid, paid on, as of, datum, fecha, data, dato, päivämäärä, zahldatum, buchungsdatum, betaaldatum, date de paie, date de paiement, fecha de pago"),
	)},
	int(events.FieldFund): {
		slices.Concat(combined("fund", "id, code"), keysOf("investment fund, investment option, fonds, fondo, fundo, fond")),
		keysOf("fund name"),
	},
	int(events.FieldMember): {
		slices.Concat(
			combined("member, membership, participant, employee, emp, ee, staff, worker, personnel, person, associate", "id, no, nr, num, number, #, code, ref"),
			keysOf("personalnummer, personalnr, pers nr, mitarbeiternummer, mitgliedsnummer, matricule, matricola, personeelsnummer, anställningsnummer, número de empleado"),
		),
		combined("payroll", "id, no, number"),
		keysOf("employee, participant, mitglied, mitarbeiter, salarié, empleado, werknemer"),
	},
	int(events.FieldAmount): {slices.Concat(
		combined("contribution, contrib, payment, transaction, txn", "amount, amt"),
		keysOf("amount, amt, contribution, contributions, amount paid, value, market value, betrag, beitrag, montant, importe, importo, valor, bedrag, belopp, beløb, beløp, kwota"),
	)},
	currencySlot: {keysOf("ccy, cur, curr, currency code, ccy code, iso currency, payment currency, währung, waehrung, devise, monnaie, moneda, moeda, divisa, waluta, valuutta")},
}

// wordsOf splits a column's name into words in lower case, also at the humps of "EmployeeID".
func wordsOf(name string) []string {
	var spaced []rune
	previous := ' '
	for _, r := range name {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			spaced = append(spaced, ' ')
		}
		spaced = append(spaced, unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(string(spaced), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '%' })
}

func hasWord(name string, words []string) bool {
	return slices.ContainsFunc(wordsOf(name), func(word string) bool { return slices.Contains(words, word) })
}

// withoutCurrency takes the currency off any name, as in "Betrag in EUR".
func withoutCurrency(name string) string {
	if rest, currency := splitCurrency(name); currency != "" {
		return rest
	}
	at := strings.LastIndexAny(name, " _")
	if at > 0 && notation.NamesCurrency(name[at+1:]) {
		return strings.TrimSuffix(name[:at], " in")
	}
	if currency, rest, found := strings.Cut(name, " "); found && table.Key(rest) == "amount" && notation.NamesCurrency(currency) {
		return rest
	}
	return name
}

// namesColumns reports whether the map picks the sender's columns itself. Its author has
// then seen the rest, and left them out.
func (m *Map) namesColumns() bool { return len(m.keys.Columns)+len(m.keys.Amounts) > 0 }

func (s *source) given() bool { return s.columns != nil || s.constant.Text != "" }

// lacks reports whether nothing gives a field yet.
func (l *layout) lacks(field events.Field) bool {
	return !l.slots[field].given() && l.keys.Title[field.String()] == ""
}

// bindUsualNames gives each field that has no column the one with a usual name for it.
func (l *layout) bindUsualNames() {
	if l.loose && l.keys.Amounts == nil && l.lacks(events.FieldType) {
		l.bindUsualName(int(events.FieldType))
	}
	if l.lacks(events.FieldDate) {
		l.bindUsualName(int(events.FieldDate))
	}
	for _, field := range [...]events.Field{events.FieldFund, events.FieldMember} {
		if l.lacks(field) && !l.namesColumns() && !l.keys.Sum {
			l.bindUsualName(int(field))
		}
	}
	hasFigures := l.keys.Amounts != nil || !l.lacks(events.FieldAmount) || !l.lacks(events.FieldUnits) || !l.lacks(events.FieldCost)
	if !hasFigures && !l.bindWide() {
		l.bindUsualName(int(events.FieldAmount))
	}
	if !l.slots[currencySlot].given() && l.keys.Title["currency"] == "" && !l.headerStatesCurrency() {
		l.bindUsualName(currencySlot)
	}
}

func (l *layout) bindUsualName(slot int) { l.bindRanked(slot, usualNames[slot]) }

func (l *layout) bindRanked(slot int, ranks [][]string) {
	for _, rank := range ranks {
		columns := l.unusedColumns(func(name string) bool {
			return slices.Contains(rank, table.Key(withoutCurrency(name))) && !l.isEmployeesShare(name)
		})
		if len(columns) > 1 {
			l.refuse("both %.60q and %.60q could give the %s; rename the right one to %[3]s, or name it in a map's [columns]",
				l.header.names[columns[0]], l.header.names[columns[1]], slotNames[slot])
		}
		if columns != nil {
			l.useUsual(columns[0])
			l.slots[slot].columns = columns[:1]
			l.slots[slot].usual = true
			l.slots[slot].incidental = slot != currencySlot && slot != int(events.FieldType)
			return
		}
	}
}

func (l *layout) useUsual(column int) {
	l.used[column] = true
	isTitle := strings.HasSuffix(l.header.names[column], ":") || slices.ContainsFunc(l.header.names, isDate)
	if l.loose && !isTitle {
		l.found++
	}
}

func (l *layout) unusedColumns(wanted func(name string) bool) (columns []int) {
	for column, name := range l.header.names {
		if !l.used[column] && name != "" && wanted(name) {
			columns = append(columns, column)
		}
	}
	return columns
}

// isEmployeesShare tells a column "Employee" of money, which stands beside "Employer" in a
// file that has no other amount, from one of ids or names.
func (l *layout) isEmployeesShare(name string) bool {
	return table.Key(name) == "employee" && l.lacks(events.FieldAmount) &&
		slices.ContainsFunc(l.header.names, func(other string) bool { return hasWord(other, employerWords) && sourceNamed(other) != "" })
}

var (
	employerWords = strings.Fields("employer er match matching company sponsor arbeitgeber employeur werkgever") //nolint:misspell // French
	sourceWords   = slices.Concat(employerWords, strings.Fields(`employee ee member deferral pretax aftertax tax roth avc avcs voluntary
		catchup catch sharing nonelective elective harbor sacrifice rollover arbeitnehmer salarié werknemer`))
	sourceQualifiers = strings.Fields("pre after post up profit non safe salary additional regular 401k 401 403b k")
	sourceFillers    = strings.Fields("contribution contributions contrib contribs cont conts amount amt pension s beitrag anteil")
	sourceLongForms  = map[string]string{"ee": "employee", "er": "employer"}
)

// sourceNamed returns the source that a column of money is named for, or "".
func sourceNamed(name string) string {
	var kept []string
	for _, word := range wordsOf(withoutCurrency(name)) {
		switch {
		case sourceLongForms[word] != "":
			kept = append(kept, sourceLongForms[word])
		case slices.Contains(sourceWords, word) || slices.Contains(sourceQualifiers, word):
			kept = append(kept, word)
		case !slices.Contains(sourceFillers, word):
			return ""
		}
	}
	source := strings.Join(kept, "_")
	if !hasWord(source, sourceWords) || source == "tax" || source == "employee_tax" || source == "employer_tax" {
		return ""
	}
	return source
}

// fundNamed returns the plan's fund that a column is named for, or "".
func (l *layout) fundNamed(name string) string {
	key := table.Key(withoutCurrency(name))
	named := slices.DeleteFunc(slices.Clone(l.funds), func(id string) bool {
		fund := table.Key(id)
		return key != fund && key != fund+"fund" && key != fund+"amount"
	})
	if len(named) != 1 {
		return ""
	}
	return named[0]
}

// bindWide reads a file with a column of money for each fund or each source, as a map's
// [[amounts]] would. It reports whether the file is one.
func (l *layout) bindWide() bool {
	own := func(name string) amountKeys { return amountKeys{Column: name, Fund: l.fundNamed(name)} }
	columns := l.unusedColumns(func(name string) bool { return l.lacks(events.FieldFund) && l.fundNamed(name) != "" })
	if columns == nil && l.lacks(events.FieldSource) {
		own = func(name string) amountKeys { return amountKeys{Column: name, Source: sourceNamed(name)} }
		columns = l.unusedColumns(func(name string) bool {
			holdsNames := slices.Contains([]string{"employee", "employer", "company", "sponsor", "member"}, table.Key(name))
			paired := slices.Contains(l.header.keys, "employee") && !l.used[slices.Index(l.header.keys, "employee")] && l.isEmployeesShare("employee")
			return sourceNamed(name) != "" && (!holdsNames || paired)
		})
	}
	for _, column := range columns {
		l.useUsual(column)
		l.figures = append(l.figures, figure{events.FieldAmount, column, new(own(l.header.names[column]))})
	}
	l.amounts += len(columns)
	l.wide = columns != nil
	return l.wide
}
