package intake

import (
	"errors"
	"fmt"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// halfConverted spots a column that a spreadsheet of another country has opened. It makes a
// date of 05/03/2024, with day and month swapped, and leaves 15/03/2024 as text. So every
// converted date has a day up to 12, and every text has a day past it.
type halfConverted struct {
	ruledOut bool
	last     string

	texts            evidence
	earliest, latest events.Date // of the texts
	converted        evidence    // the dates that a swap would change
	dates            map[events.Date]bool
	inCells          bool // they are a workbook's date cells, and not ISO text
}

func (h *halfConverted) observe(cell table.Cell, line int, serials notation.Order) {
	if h.ruledOut || cell.Text == "" || cell.Text == h.last || cell.Kind == table.Bad {
		return
	}
	h.last = cell.Text
	text, _, _ := notation.CutClock(cell.Text) // a faulty time is refused when the date is read
	isCell := cell.Format != nil && (cell.Format.Date || cell.Kind == table.Number)
	if isCell || len(text) == len(time.DateOnly) && text[4] == '-' {
		order := notation.Order("")
		if cell.Kind == table.Number {
			order = serials
		}
		if date, err := notation.Date(text, order, false); err == nil {
			h.addConverted(date, line, isCell)
		}
		return
	}
	dayFirst, dayErr := notation.Date(text, notation.DayFirst, true)
	monthFirst, monthErr := notation.Date(text, notation.MonthFirst, true)
	if (dayErr == nil) == (monthErr == nil) {
		h.ruledOut = dayErr == nil // a spreadsheet would have converted this one too
		return
	}
	date := max(dayFirst, monthFirst)
	if h.texts.count == 0 || date < h.earliest {
		h.earliest = date
	}
	h.latest = max(h.latest, date)
	h.texts.add(line, cell.Text)
}

func (h *halfConverted) addConverted(date events.Date, line int, isCell bool) {
	h.ruledOut = date.Time().Day() > 12
	if h.ruledOut || swapped(date) == date {
		return
	}
	if h.dates == nil {
		h.dates = map[events.Date]bool{}
	}
	h.dates[date] = true
	h.converted.add(line, date.String())
	h.inCells = h.inCells || isCell
}

func swapped(date events.Date) events.Date {
	year, month, day := date.Time().Date()
	return events.NewDate(year, time.Month(day), int(month))
}

// fault returns an error if the column shows the signs. Dates in ISO text can also come from
// two files joined, so they count only if a swap brings them nearer to the rest.
func (h *halfConverted) fault() error {
	if h.ruledOut || h.texts.count == 0 || h.converted.count == 0 {
		return nil
	}
	distance := func(date events.Date) events.Date { return max(h.earliest-date, date-h.latest, 0) }
	var asRead, asSwapped events.Date
	nearby := true // every date is within a month of the texts, so a swap would only scatter them
	for date := range h.dates {
		asRead += distance(date)
		asSwapped += distance(swapped(date))
		nearby = nearby && distance(date) <= 31
	}
	if asSwapped >= asRead && (!h.inCells || nearby && asSwapped > asRead) {
		return nil
	}
	return errors.New("may have its day and month swapped, since a spreadsheet has made dates of only some cells and left others as text, " +
		fmt.Sprintf("as on line %d (%s); post the sender's own file, or write every date the same way", h.texts.line, h.texts.text))
}

func (r *reader) checkHalfConverted(h *halfConverted, field string) {
	if err := h.fault(); err != nil {
		r.fault(events.Malformed, h.converted.line, field, table.Cell{Text: h.converted.text}, err)
	}
}
