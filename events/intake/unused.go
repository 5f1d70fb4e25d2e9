package intake

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// An unusedColumn is one that gives no field. It is still looked at, because it may change
// what the rows mean.
type unusedColumn struct {
	column int
	name   string

	mayBeCurrency, mayBeSide, mayBeMoney      bool // nothing so far says otherwise
	isNamedSide, isStatus, isVoidFlag, isType bool

	filled, foreign, credits, debits, numbers evidence
}

var (
	sideNames = regexp.MustCompile(`^(?:drcr|crdr|dbcr|crdb|dc|cd|dorc|drorcr|debit(?:or)?credit|credit(?:or)?debit|cdtdbt|sh|sollhaben|afbij|sign|vorzeichen|sens|direction|inout|side|\+/-)` +
		`(?:indicator|ind|flag|code|mark|type|kennzeichen|kz)?$`)
	creditWords = strings.Fields("cr credit crdt crédit haben bij")
	debitWords  = strings.Fields("dr db debit dbit débit soll af")

	// These say as much only in a column that is named for it.
	creditMarks = strings.Fields("c h + in 1 +1 plus")
	debitMarks  = strings.Fields("d s - − out -1 minus neg negative")

	statusWords = strings.Fields("status state statut estado stato action")
	voidWords   = strings.Fields(`void voided cancel cancelled canceled reversed reversal deleted delete rejected failed returned bounced declined
		storno storniert annulé anulado annullato geannuleerd`)
	outgoingWords = strings.Fields("withdrawal distribution refund loan fee")
	yesWords      = strings.Fields("y yes true 1 x j ja oui si sí")

	otherCurrencyWords = strings.Fields("local price quote trade trading security instrument original orig issue foreign fx native")
	personWords        = slices.Concat(strings.Split(people, ", "), strings.Fields("ssn nino sin surname forename mitarbeiter"))

	// Columns of numbers with these words are not money to be posted.
	notMoneyWords = strings.Fields(`id no nr num number code ref reference ssn dept department centre center location division year month week period run batch line row seq
		age zip phone grade hours days fte rate % percent pct pay salary wage wages gross net earnings compensation comp ytd balance tax price dob date`)
)

func (r *reader) findUnusedColumns() {
	for _, column := range r.unusedColumns(func(string) bool { return true }) {
		name := r.header.names[column]
		r.unused = append(r.unused, unusedColumn{
			column:        column,
			name:          name,
			mayBeCurrency: !hasWord(name, otherCurrencyWords) && !r.keys.Sum,
			mayBeSide:     true,
			mayBeMoney:    (r.wide || r.slots[events.FieldAmount].usual || r.figures == nil) && !hasWord(name, notMoneyWords) && !strings.Contains(name, "#") || r.fundNamed(name) != "",
			isNamedSide:   sideNames.MatchString(table.Key(name)),
			isType:        slices.Contains(usualNames[int(events.FieldType)][0], table.Key(name)) && r.slots[events.FieldType].columns == nil && r.given.Type != 0,
			isStatus:      hasWord(name, statusWords),
			isVoidFlag:    hasWord(name, voidWords),
		})
	}
}

func (u *unusedColumn) side(text string) notation.Side {
	text = strings.TrimSuffix(strings.ToLower(text), ".")
	switch {
	case slices.Contains(creditWords, text), u.isNamedSide && slices.Contains(creditMarks, text):
		return notation.Credit
	case slices.Contains(debitWords, text), u.isNamedSide && slices.Contains(debitMarks, text):
		return notation.Debit
	default:
		return notation.NoSide
	}
}

// observe learns what a column holds. Most are ruled out by their first value, and cost
// nothing after it.
func (u *unusedColumn) observe(row *table.Row, own notation.Currency) {
	text := row.Shown(u.column).Text
	if text == "" {
		return
	}
	u.filled.add(row.Line, text)
	if u.mayBeCurrency && !own.Is(text) {
		mentions := notation.Mentions(text)
		u.mayBeCurrency = len(mentions) == 1 && mentions[0].Word == text && len(text) > 1 && strings.ContainsFunc(text, func(r rune) bool { return r > '9' }) &&
			(mentions[0].Plain || notation.NamesScale(text) || hasWord(u.name, []string{"currency", "ccy", "valuta"}))
		u.foreign.add(row.Line, text)
	}
	if u.mayBeSide {
		switch u.side(text) {
		case notation.Credit:
			u.credits.add(row.Line, text)
		case notation.Debit:
			u.debits.add(row.Line, text)
		default:
			u.mayBeSide = u.isNamedSide
		}
	}
	if u.mayBeMoney && u.numbers.count == 0 && isFigure(text) && strings.ContainsAny(text, "123456789") {
		u.numbers.add(row.Line, text)
	}
}

// isFigure reports whether a text is a number in any notation.
func isFigure(text string) bool {
	written, err := notation.Split(text)
	_, point := written.Read(notation.Point)
	_, comma := written.Read(notation.Comma)
	return err == nil && (point || comma) && (written.Currency == "" || notation.NamesCurrency(written.Currency))
}

// holdsSides tells a column of debits and credits from one of titles such as "Dr".
func (u *unusedColumn) holdsSides() bool {
	return u.isNamedSide || u.mayBeSide && (u.credits.count > 0 || u.debits.text != "Dr" && u.debits.text != "Dr.")
}

func (u *unusedColumn) orIgnore() string {
	return fmt.Sprintf("or if the column does not matter put ignore = [%.60q] in a map (--map)", u.name)
}

// checkUnusedColumns refuses a column that would change what every row means.
func (r *reader) checkUnusedColumns() {
	for i := range r.unused {
		u := &r.unused[i]
		refuse := func(at evidence, format string, args ...any) {
			r.fault(events.Malformed, at.line, u.name, table.Cell{Text: at.text}, fmt.Errorf(format+", "+u.orIgnore(), args...))
		}
		isRowTotal := saysTotal(withoutCurrency(u.name)) != noLabel
		switch {
		case r.figures == nil && r.needsAmount && u.numbers.count > 0:
			r.refuse(events.Malformed, r.header.line,
				"no amount column; if it is %.60q, rename it to amount, or draft a map with fundledger map FILE", u.name)
			return
		case u.filled.count == 0 || r.figures == nil:
		case u.mayBeCurrency && u.foreign.count > 0 && !r.ownCurrencyIsStated():
			refuse(u.foreign, "the row %v", r.numbers.wrongCurrency(u.foreign.text))
		case u.numbers.count > 0 && r.wide && isRowTotal:
			r.rowTotal = u.column
		case u.numbers.count > 0 && r.fundNamed(u.name) != "":
			if r.lacks(events.FieldFund) && !r.namesColumns() {
				refuse(u.numbers, "the column is named for a fund, but the amount is read from another; keep one of the two")
			}
		case u.numbers.count > 0:
			refuse(u.numbers, "may be money too, and would not be posted; list each column of money under [[amounts]]")
		case r.mayNameMembers(u):
			refuse(u.filled, "may say whose money this is, and no column gives the member; rename the column of ids to member, name it under [columns]")
		}
	}
}

func (r *reader) mayNameMembers(u *unusedColumn) bool {
	if !r.lacks(events.FieldMember) || r.keys.Sum || !r.membersMatter || hasWord(u.name, []string{"count", "total", "date", "period", "run", "type"}) {
		return false
	}
	if r.namesColumns() {
		return hasWord(u.name, []string{"member"})
	}
	return hasWord(u.name, personWords) && sourceNamed(u.name) == "" || table.Key(u.name) == "name"
}

// checkUnusedCells refuses a row that another of its cells cancels, or turns round.
func (r *reader) checkUnusedCells(row *table.Row, e *events.Event, amount events.Decimal) bool {
	for i := range r.unused {
		u := &r.unused[i]
		if !u.isStatus && !u.isType && !u.isVoidFlag && !u.mayBeSide {
			continue
		}
		cell := row.Shown(u.column)
		text := strings.ToLower(cell.Text)
		problem := ""
		switch {
		case text == "":
		case u.isStatus && hasWord(text, voidWords), u.isVoidFlag && (slices.Contains(yesWords, text) || slices.Contains(voidWords, text)):
			problem = "the row may not be meant to stand; remove it, leave such rows out with [[skip]]"
		case u.isType && typeOf(text) != e.Type && (typeOf(text) != 0 || hasWord(text, voidWords) || hasWord(text, outgoingWords) && !e.Type.Has(events.PaysOut)):
			problem = "differs from --type; give each row its own type, with [translate.type] in a map"
		case u.holdsSides() && contradicts(u.side(text), e.Type, amount) && !r.keys.FlipSign:
			problem = "says that the money moved the other way from what the row's type and sign say; negate such rows with [[flip]]"
		}
		if problem != "" {
			r.fault(events.Malformed, row.Line, u.name, cell, errors.New(problem+", "+u.orIgnore()))
			return false
		}
	}
	return true
}

// contradicts reports whether a debit or credit disagrees with an event. A statement credits
// what comes in. A negative amount needs no mark to turn it round, so either mark will do.
func contradicts(side notation.Side, t events.Type, amount events.Decimal) bool {
	return side != notation.NoSide && amount.Sign() > 0 && (side == notation.Debit) != t.Has(events.PaysOut)
}

// checkRowTotal holds a row's amounts against its own column of totals.
func (r *reader) checkRowTotal(row *table.Row, sum events.Decimal) {
	cell := row.Cell(r.rowTotal)
	if cell.Text == "" {
		return
	}
	var stated events.Event
	if r.set(&stated, int(events.FieldAmount), cell, row.Line) && events.Decimal(stated.Amount).Cmp(sum) != 0 {
		r.refuse(events.ControlFailed, row.Line,
			"%.60q is %v, but the amounts that were read add up to %v; list each column of money under [[amounts]] in a map (--map)",
			r.header.names[r.rowTotal], stated.Amount, sum.Show(r.plan.MoneyPlaces))
	}
}
