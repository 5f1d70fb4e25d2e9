package intake

import (
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// placesOf returns how many decimal places a field of an event may have.
func (r *reader) placesOf(e *events.Event, field events.Field) int {
	switch {
	case field == events.FieldUnits:
		if places, known := r.unitPlaces[e.Fund]; known {
			return places
		}
		return events.MaxPlaces
	case field == events.FieldAmount && e.Type.Has(events.AmountIsLevel):
		return events.MaxIndexPlaces
	default:
		return r.plan.MoneyPlaces
	}
}

// readNumber reads a figure of an event. It gives no number for a cell that stands for none.
func (r *reader) readNumber(e *events.Event, field events.Field, cell table.Cell, line int) (events.Decimal, error) {
	isMoney := field != events.FieldUnits // a share price may show its currency too
	if cell.Text[0]-'0' > 9 {
		if currency, isDash := notation.Dash(cell.Text); isDash {
			return r.readDash(e, field, currency)
		}
	}
	places := r.placesOf(e, field)
	if cell.Formula {
		cell = r.asShown(cell, places, line)
	}
	number, err := r.numbers.read(cell, places, isMoney)
	switch side := r.numbers.lastSide; {
	case err != nil || side == notation.NoSide:
	case field != events.FieldAmount:
		err = errors.New("has CR or DR, which only an amount may have; write it with a sign")
	case side == notation.Credit && e.Type.Has(events.PaysOut):
		err = fmt.Errorf("marks money coming in, but a %v pays out; write it with a sign, and without CR", e.Type)
	case side == notation.Debit && e.Type.Has(events.PaysOut):
		number = number.Neg()
	case side == notation.Debit && e.Type != 0:
		r.debits.add(line, cell.Text)
	}
	return number, err
}

// readDash reads the dash that accounts show for nothing. It is 0 where an event needs an amount.
func (r *reader) readDash(e *events.Event, field events.Field, currency string) (events.Decimal, error) {
	switch err := r.numbers.checkCurrency(currency, true); {
	case err != nil:
		return events.Decimal{}, err
	case field != events.FieldAmount || !e.Type.Takes(field):
		return events.Decimal{}, nil
	case e.Type.Has(events.LatestStands) && (currency == "" || e.Type.Has(events.AmountIsLevel)):
		return events.Decimal{}, errors.New("a dash, which may mean nothing or no figure; write 0, or list the dash in a map's blank")
	case !e.Type.Needs(field) && len(r.figures) > max(r.amounts, 1):
		return events.Decimal{}, nil
	default:
		return events.ParseDecimal("0")
	}
}

// asShown rounds a formula's result as its sheet shows it, if it has more places than the field may.
func (r *reader) asShown(cell table.Cell, places, line int) table.Cell {
	if cell.Kind != table.Number || cell.Format == nil || cell.Format.Places < 0 || cell.Format.Places > places {
		return cell
	}
	written, _ := notation.Split(cell.Text) // a workbook's number is always plain
	digits, _ := written.Read(notation.Point)
	if digits.WithoutNoise(places).Places() <= places {
		return cell
	}
	shown := digits.Round(cell.Format.Places).String()
	r.rounded.add(line, cell.Text+" was taken as "+shown)
	slack, _ := events.ParseDecimal(notation.Digits{Whole: "5"}.Shift(-cell.Format.Places - 1).String())
	r.roundingSlack = r.roundingSlack.Add(slack)
	cell.Text = shown
	return cell
}

// checkDebits refuses a file that is mostly debits of money that comes in. The sender's own
// cash book marks receipts so, and then every sign would be wrong.
func (r *reader) checkDebits() {
	if r.debits.count > 1 && 2*r.debits.count > r.batch.Len() && !r.totalled && !r.keys.FlipSign {
		r.fault(events.Malformed, r.debits.line, "amount", table.Cell{Text: r.debits.text}, errors.New(
			"most rows are marked DR, which is read as money going out; if that is right confirm it with --expect-total, and if not set flip_sign in a map"))
	}
}
