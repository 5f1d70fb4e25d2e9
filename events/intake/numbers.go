package intake

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// evidence counts the cells that can be read in only one way, and so show the file's
// convention. It keeps the first as an example for error messages.
type evidence struct {
	count int
	line  int // of the first
	text  string
}

func (w *evidence) add(line int, text string) {
	w.count++
	if w.count == 1 {
		w.line = line
		w.text = strings.Clone(text)
	}
}

// errAsked marks a cell that is ambiguous in the same way as an earlier one. The earlier
// cell has the fault, so this one is not reported.
var errAsked = errors.New("asked already")

// numbers reads all of a file's numbers with one decimal mark.
type numbers struct {
	currency notation.Currency
	mark     notation.Mark // 0 until it is stated or found
	stated   bool

	// A comma-separated file, and JSON, write a point unless they show otherwise.
	pointByCustom bool

	point, comma evidence
	oneDash      evidence // numbers that end in a single dash, as 5,00- and 5,- do
	mattered     bool     // some number depends on the mark
	asked        bool     // a fault has already asked for --decimal

	lastSide notation.Side // of the number that was read last
}

func (n *numbers) observe(cell table.Cell, line int) {
	if cell.Kind != table.Text || n.stated {
		return
	}
	if plainPlaces(cell.Text) == 2 {
		n.point.add(line, cell.Text)
		return
	}
	if strings.HasSuffix(cell.Text, "-") && !strings.HasSuffix(cell.Text, "--") && isFigure(cell.Text) {
		n.oneDash.add(line, cell.Text)
	}
	written, err := notation.Split(cell.Text)
	if err != nil || !written.Marked() || written.Currency != "" && !n.currency.Is(written.Currency) {
		return
	}
	_, point := written.Read(notation.Point)
	_, comma := written.Read(notation.Comma)
	switch {
	case point && !comma:
		n.point.add(line, cell.Text)
	case comma && !point:
		n.comma.add(line, cell.Text)
	}
}

// plainPlaces returns the places of a number such as 1234.50, which is most of any
// file, or 0 for any other text.
func plainPlaces(text string) (places int) {
	for i := range len(text) {
		if text[i] == '.' && places == 0 && i > 0 && i <= events.MaxWholeDigits {
			places = len(text) - 1 - i
		} else if text[i]-'0' > 9 {
			return 0
		}
	}
	return places
}

// settle chooses the decimal mark that most of the evidence supports. Cells that need the
// other mark are then faults.
func (n *numbers) settle() {
	switch {
	case n.comma.count > n.point.count:
		n.mark = notation.Comma
	case n.point.count > 0:
		n.mark = notation.Point
	}
}

// read returns a cell's number, which should have no more than the given places.
func (n *numbers) read(cell table.Cell, places int, money bool) (events.Decimal, error) {
	n.lastSide = notation.NoSide
	has := plainPlaces(cell.Text)
	if has > 0 && has <= places && n.mark == notation.Point && cell.Kind == table.Text && cell.Format == nil {
		n.mattered = true
		return events.ParseDecimal(cell.Text)
	}
	written, err := notation.Split(cell.Text)
	if err != nil {
		return events.Decimal{}, errNotNumber
	}
	if err := n.checkCurrency(written.Currency, money); err != nil {
		return events.Decimal{}, err
	}
	if f := cell.Format; f != nil && f.Currency != "" && (!money || !n.currency.Is(f.Currency)) {
		return events.Decimal{}, n.misplacedCurrency(f.Currency, money)
	}
	if n.oneDash.count > 0 && strings.HasSuffix(cell.Text, "--") {
		return events.Decimal{}, fmt.Errorf("its second dash may be a minus, since line %d ends in one dash (%s); write the cents in digits", n.oneDash.line, n.oneDash.text)
	}
	n.lastSide = written.Side
	digits, valid := written.Read(notation.Point)
	if cell.Kind == table.Text && written.Marked() {
		digits, err = n.readMarked(written, places)
		if err != nil {
			return events.Decimal{}, err
		}
	} else if !valid {
		return events.Decimal{}, errNotNumber
	}
	if cell.Kind == table.Text && written.Scientific && len(digits.Fraction) < max(places, 1) {
		return events.Decimal{}, errors.New("has an exponent, so a spreadsheet may have dropped digits; write it out in full")
	}
	if len(strings.TrimLeft(digits.Whole, "0")) > events.MaxWholeDigits {
		return events.Decimal{}, errors.New("too large; the limit is 15 digits before the point")
	}
	number, err := events.ParseDecimal(digits.WithoutNoise(places).String())
	if err != nil {
		return number, fmt.Errorf("has %d decimal places and may have %d; the ledger never rounds input, so round it at the source",
			digits.Places(), places)
	}
	return number, nil
}

var errNotNumber = errors.New("not a number; write it as in 1234.50")

func (n *numbers) checkCurrency(text string, money bool) error {
	switch {
	case text == "" || money && n.currency.Is(text):
		return nil
	case !notation.NamesCurrency(text):
		return errNotNumber
	default:
		return n.misplacedCurrency(text, money)
	}
}

func (n *numbers) misplacedCurrency(text string, money bool) error {
	if money {
		return n.wrongCurrency(text)
	}
	return errors.New("not money, so it has no currency; check the column")
}

func (n *numbers) wrongCurrency(text string) error {
	if notation.NamesScale(text) {
		return fmt.Errorf("is in %s, which counts a currency in parts or multiples, as pence and thousands do; convert it to whole %s at the source", text, n.currency[0])
	}
	return fmt.Errorf("is in %s, and the plan is in %s; convert it at the source", text, n.currency[0])
}

func (n *numbers) readMarked(written notation.Written, places int) (notation.Digits, error) {
	point, isPoint := written.Read(notation.Point)
	n.mattered = true
	if n.mark == notation.Point && isPoint {
		return point, nil
	}
	comma, isComma := written.Read(notation.Comma)
	switch {
	case !isPoint && !isComma:
		return point, errNotNumber
	case n.mark == notation.Comma && isComma:
		return comma, nil
	case n.stated:
		return point, fmt.Errorf("not a number with a decimal %v; correct it, or check --decimal", n.mark)
	case n.mark != 0:
		other := map[notation.Mark]evidence{notation.Point: n.point, notation.Comma: n.comma}[n.mark]
		return point, fmt.Errorf("needs a decimal %v, but line %d has a decimal %v (%s); write every number the same way",
			n.mark.Other(), other.line, n.mark, other.text)
	case n.pointByCustom && point.Fraction != "" && len(point.Fraction) <= places:
		return point, nil
	case n.pointByCustom && point.Places() > places:
		return point, fmt.Errorf("has %d decimal places and may have %d; round it at the source, or if the point separates thousands run with --decimal comma",
			point.Places(), places)
	case n.asked:
		return point, errAsked
	default:
		n.asked = true
		return point, fmt.Errorf("could be %v or %v, and no other number in the file settles it; run with --decimal point or --decimal comma",
			point, comma)
	}
}
