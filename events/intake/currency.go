package intake

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

const orStateCurrency = `, or if the figures are in %s say so in a map: currency = %[1]q under [constants]`

// headingUnits returns what a column's name says that its figures are counted in.
func headingUnits(name string) (units []string) {
	for _, mention := range notation.Mentions(name) {
		isInitial := utf8.RuneCountInString(mention.Word) == 1 && !mention.Plain // as in "C Fund" and "401(k)"
		if isInitial && (!mention.Stated || mention.Word != "p" && mention.Word != "c" || strings.Contains(name, "1(")) {
			continue
		}
		if mention.Stated || mention.AtEnd && (mention.Plain || strings.HasSuffix(name, mention.Word)) {
			units = append(units, mention.Word)
		}
	}
	return units
}

// ownCurrencyIsStated reports whether the map, a column or the amount's own heading gives the
// currency. That then outweighs what the rest of the file may suggest.
func (r *reader) ownCurrencyIsStated() bool {
	return r.slots[currencySlot].given() || slices.ContainsFunc(r.figures, func(f figure) bool {
		return slices.ContainsFunc(headingUnits(r.header.names[f.column]), r.numbers.currency.Is)
	})
}

// checkHeaderCurrency refuses a column such as "Amount (EUR)" or "Amount (pence)" in a dollar plan.
func (r *reader) checkHeaderCurrency() {
	if r.hasWideQuotes() {
		return
	}
	for _, f := range r.figures {
		name := r.header.names[f.column]
		_, inBrackets := splitCurrency(name)
		units := headingUnits(name)
		if r.mapStatesCurrency() || r.fundNamed(name) != "" {
			units = nil
		}
		for _, unit := range append(units, inBrackets) {
			if unit != "" && !r.numbers.currency.Is(unit) {
				r.fault(events.Malformed, r.header.line, "column", table.Cell{Text: name}, r.numbers.wrongCurrency(unit))
				break
			}
		}
	}
}

func (l *layout) mapStatesCurrency() bool { return l.keys.Constants["currency"].text != "" }

// checkNoteCurrency refuses a title or a footer that puts the figures in another currency,
// or in pence or thousands. It warns of one that only mentions another currency.
func (r *reader) checkNoteCurrency(row *table.Row) {
	if r.figures == nil && !r.hasBarePrices() || r.mapStatesCurrency() || r.statedType() == events.FXRate {
		return
	}
	mentions := notation.Mentions(strings.Join(texts(row), " "))
	for _, cell := range row.Cells {
		if alone := notation.Mentions(cell.Text); len(alone) == 1 && alone[0].Word == cell.Text && alone[0].Plain {
			mentions = append(mentions, alone[0])
		}
	}
	mentions = slices.DeleteFunc(mentions, func(m notation.Mention) bool {
		return !m.Plain && utf8.RuneCountInString(m.Word) == 1 || !m.Stated && !m.Plain // such as the (c) of a copyright
	})
	outweighed := r.ownCurrencyIsStated() || slices.ContainsFunc(mentions, func(m notation.Mention) bool { return m.Stated && r.numbers.currency.Is(m.Word) })
	foreign := slices.DeleteFunc(mentions, func(m notation.Mention) bool { return r.numbers.currency.Is(m.Word) })
	for _, m := range foreign {
		if m.Stated && (!outweighed || notation.NamesScale(m.Word)) {
			cure := fmt.Sprintf(orStateCurrency, r.plan.Currency)
			r.refuse(events.Malformed, row.Line, "says that the file %v%s", r.numbers.wrongCurrency(m.Word), cure)
			return
		}
	}
	if len(foreign) > 0 && !outweighed {
		r.warn("line %d mentions %s, and the figures were read as %s; check their currency", row.Line, foreign[0].Word, r.plan.Currency)
	}
}
