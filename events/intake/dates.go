package intake

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// dates reads all of a file's dates in one order.
type dates struct {
	order   notation.Order // "" until it is stated or found
	stated  bool
	serials notation.Order // of a workbook

	dayFirst, monthFirst evidence
	mattered             bool // some date depends on the order
	undotted             bool // and one such is not written with dots, as 03.04.2024 is
	asked                bool // a fault has already asked for --date-format
	short                shortYears

	// A file repeats a few dates many times.
	seen  map[string]bool
	known map[string]events.Date

	lastSeen, lastKnown string
	lastDate            events.Date
}

const maxRemembered = 50_000

// observe notes whether a date can be read only with its day first, or only with its month
// first.
func (d *dates) observe(cell table.Cell, line int, isBirth bool) {
	if cell.Kind != table.Text || d.stated || cell.Text == d.lastSeen {
		return
	}
	cell.Text, _, _ = notation.CutClock(cell.Text) // a faulty time is refused when the date is read
	if d.seen[cell.Text] {
		d.lastSeen = cell.Text
		return
	}
	if len(d.seen) < maxRemembered && len(cell.Text) <= events.MaxIDBytes {
		d.seen[strings.Clone(cell.Text)] = true
	}
	_, err := notation.Date(cell.Text, "", false)
	if errors.Is(err, notation.ErrShortYear) && !isBirth {
		d.short.observe(cell.Text)
	}
	if !errors.Is(err, notation.ErrNeedsOrder) {
		return
	}
	d.mattered = true
	d.undotted = d.undotted || strings.Count(cell.Text, ".") < 2
	if _, err := notation.Date(cell.Text, notation.MonthFirst, false); err != nil {
		d.dayFirst.add(line, cell.Text)
	} else if _, err := notation.Date(cell.Text, notation.DayFirst, false); err != nil {
		d.monthFirst.add(line, cell.Text)
	}
}

// settle chooses the order that most of the evidence supports. Without any, 03.04.2024
// beside a decimal comma has its day first, as in every country that writes both.
func (d *dates) settle(mark notation.Mark) {
	switch {
	case d.stated:
	case d.monthFirst.count > d.dayFirst.count:
		d.order = notation.MonthFirst
	case d.dayFirst.count > 0, d.mattered && !d.undotted && mark == notation.Comma:
		d.order = notation.DayFirst
	}
	shown := d.order
	if shown == "" && mark == notation.Comma && !d.short.undotted {
		shown = notation.DayFirst
	}
	d.short.settle(shown)
}

// A five-digit number before 1970 is more likely a mistyped year than a date.
const firstLikelySerial = 25_569

func (d *dates) read(cell table.Cell) (events.Date, error) {
	if cell.Kind == table.Number && d.serials != "" && len(cell.Text) == 5 {
		if count, _ := strconv.Atoi(cell.Text); count >= firstLikelySerial {
			return notation.FromSerial(count, d.serials)
		}
	}
	if cell.Text == d.lastKnown && d.lastDate != 0 {
		return d.lastDate, nil
	}
	if date, known := d.known[cell.Text]; known {
		d.lastKnown = cell.Text
		d.lastDate = date
		return date, nil
	}
	date, err := notation.Date(cell.Text, d.order, d.stated)
	if errors.Is(err, notation.ErrShortYear) && d.short.order != "" {
		d.short.used = true
		date, err = notation.Date(cell.Text, d.short.order, true)
	}
	if err != nil {
		return 0, d.explain(cell.Text, err)
	}
	if len(d.known) < maxRemembered {
		d.known[strings.Clone(cell.Text)] = date
	}
	return date, nil
}

func (d *dates) explain(text string, err error) error {
	if errors.Is(err, notation.ErrNeedsOrder) || errors.Is(err, notation.ErrShortYear) && d.short.readings != (shortYears{}).readings {
		if d.asked {
			return errAsked
		}
		d.asked = true
		return err
	}
	if _, openErr := notation.Date(text, "", false); !errors.Is(openErr, notation.ErrNeedsOrder) {
		return err
	}
	first := "day"
	other := d.dayFirst
	if d.order == notation.MonthFirst {
		first = "month"
		other = d.monthFirst
	}
	if d.stated {
		return fmt.Errorf("not a date with its %s first; correct it, or check --date-format", first)
	}
	return fmt.Errorf("not a date with its %s first, as on line %d (%s); write every date the same way", first, other.line, other.text)
}
