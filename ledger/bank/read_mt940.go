package bank

import (
	"cmp"
	"iter"
	"regexp"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// An mt940Field is a tag and its lines.
type mt940Field struct {
	line int
	tag  string // without its letter
	text string
}

var (
	// mt940Tag knows only the format's own tags, because a wrapped text can start with ":12:".
	mt940Tag = regexp.MustCompile(`^(?:.*\{4:)?\s*:(13|20|21|25|28|34|60|61|62|64|65|86|90|NS)[A-Z]?:`)
	// mt940End ends a message. What follows it, up to the next tag, is an envelope.
	mt940End = regexp.MustCompile(`^-(\}.*|XXX)?\s*$`)
	// wrappedTime is the end of a time of day, such as 14:20:59, that looks like a tag.
	wrappedTime = regexp.MustCompile(`^:(13|20|21|25|28|34):[0-5]\d(\D|$)`)

	mt940Balance = regexp.MustCompile(`^([CD])\s*(\d{6})\s*([A-Z]{3})?\s*(\d+[,.]?\d*|[,.]\d+)\s*(?:$|[-\n}])`)
	mt940Entry   = regexp.MustCompile(`(?s)^(\d{6})\s*(\d{4})?\s*(R?[CD]|E[CD])[A-Z]?\s*(\d+[,.]?\d*|[,.]\d+)(?:\s*([A-Z].{0,3}|$))(.*)`)

	// germanSubfield is a mark such as ?20, which may stand in the middle of a reference.
	germanSubfield = regexp.MustCompile(`\?\d\d`)
)

func mt940Fields(text string) iter.Seq[mt940Field] {
	if !strings.Contains(strings.TrimSpace(text), "\n") {
		text = strings.ReplaceAll(text, "@@", "\n") // as old German systems end a line
	}
	return func(yield func(mt940Field) bool) {
		var field mt940Field
		number := 0
		for line := range strings.SplitSeq(text, "\n") {
			number++
			tag := mt940Tag.FindStringSubmatch(line)
			if field.tag == "86" && wrappedTime.MatchString(line) && strings.TrimRight(field.text, "0123456789") != field.text {
				tag = nil
			}
			if tag == nil && !mt940End.MatchString(line) {
				if line != "" && len(field.text) < maxTextBytes {
					field.text += "\n" + line
				}
				continue
			}
			if field.tag != "" && !yield(field) {
				return
			}
			field = mt940Field{}
			if tag != nil {
				field = mt940Field{line: number, tag: tag[1], text: line[len(tag[0]):]}
			}
		}
		if field.tag != "" {
			yield(field)
		}
	}
}

type mt940Reader struct {
	*reader
	account  string
	start    int        // the line of the message's first field
	current  *Statement // nil between statements
	openedOn events.Date
}

func (r *reader) readMT940(text string) error {
	r.Format = MT940
	m := mt940Reader{reader: r}
	for field := range mt940Fields(text) {
		if err := m.take(field); err != nil {
			return err
		}
	}
	m.endUnclosed()
	if len(r.Statements) == 0 {
		return r.refuse(0, "the file holds no statement; fetch it from the bank again")
	}
	if m.start != 0 {
		r.warnCutShort(m.start, "the rest of this statement")
	}
	return nil
}

func (m *mt940Reader) take(field mt940Field) error {
	text := strings.TrimSpace(field.text)
	switch field.tag {
	case "20":
		m.endUnclosed()
		m.start = field.line
	case "25":
		m.endUnclosed()
		firstLine, _, _ := strings.Cut(text, "\n")
		m.account = oneLine(firstLine)
	case "60":
		m.endUnclosed()
		return m.takeOpening(text, field.line)
	case "61":
		return m.takeEntry(text, field.line)
	case "86":
		if m.current != nil && len(m.current.Entries) > 0 {
			// Lines are wrapped at a fixed width, even within a word.
			unwrapped := germanSubfield.ReplaceAllString(strings.ReplaceAll(text, "\n", ""), "")
			m.current.Entries[len(m.current.Entries)-1].describe(unwrapped)
		}
	case "62":
		return m.takeClosing(text, field.line)
	}
	return nil
}

// begin starts a statement if none is open.
func (m *mt940Reader) begin(line int) error {
	if m.current == nil {
		m.current = &Statement{Line: cmp.Or(m.start, line), Account: m.account}
		m.start = 0
		m.openedOn = 0
	}
	return m.count(line)
}

func (m *mt940Reader) end() {
	m.Statements = append(m.Statements, *m.current)
	m.current = nil
}

func (m *mt940Reader) endUnclosed() {
	if m.current != nil {
		m.warnCutShort(m.current.Line, "the closing balance of this statement")
		m.end()
	}
}

func (m *mt940Reader) takeOpening(text string, line int) (err error) {
	if err := m.begin(line); err != nil {
		return err
	}
	m.current.Opening, m.openedOn, err = m.readBalance(text, line)
	return err
}

func (m *mt940Reader) takeClosing(text string, line int) error {
	if err := m.begin(line); err != nil {
		return err
	}
	closing, closedOn, err := m.readBalance(text, line)
	if err != nil {
		return err
	}
	m.current.Closing = closing
	m.current.cover(closedOn)
	if m.openedOn != 0 {
		m.current.cover(min(m.openedOn+1, closedOn))
	}
	if !m.current.Opening.Given() {
		m.warn(events.ControlFailed, m.current.Line, "the statement has no opening balance, so it cannot be added up; ask the bank for it again")
	}
	m.end()
	return nil
}

func (m *mt940Reader) readBalance(text string, line int) (events.Money, events.Date, error) {
	parts := mt940Balance.FindStringSubmatch(text)
	if parts == nil {
		return events.Money{}, 0, m.unreadable(line, "the balance")
	}
	side, date, currency := parts[1], parts[2], parts[3]
	amount, ok := parseAmount(parts[4])
	if !ok {
		return amount, 0, m.unreadable(line, "the balance")
	}
	if side == "D" {
		amount = amount.Neg()
	}
	m.current.Currency = cmp.Or(m.current.Currency, strings.Clone(currency))
	return amount, shortDate(date), nil
}

func (m *mt940Reader) takeEntry(text string, line int) error {
	if err := m.begin(line); err != nil {
		return err
	}
	parts := mt940Entry.FindStringSubmatch(text)
	if parts == nil {
		return m.unreadable(line, "the entry")
	}
	valueDate, bookedOn, side, rest := parts[1], parts[2], parts[3], parts[6]
	amount, ok := parseAmount(parts[4])
	if !ok {
		return m.unreadable(line, "the entry's amount")
	}
	if side == "D" || side == "RC" || side == "ED" { // RC reverses a credit
		amount = amount.Neg()
	}
	entry := Entry{Line: line, Date: bookingDate(shortDate(valueDate), bookedOn), Amount: amount}
	references, details, _ := strings.Cut(rest, "\n")
	ours, banks, _ := strings.Cut(references, "//")
	entry.refer(ours)
	entry.refer(banks)
	entry.describe(details)
	m.current.Entries = append(m.current.Entries, entry)
	return nil
}

// bookingDate gives MMDD the year that puts it nearest to the value date.
func bookingDate(valueDate events.Date, monthAndDay string) events.Date {
	const halfYear = 183
	for _, near := range []events.Date{valueDate, valueDate - halfYear, valueDate + halfYear} {
		booked := shortDate(near.Time().Format("06") + monthAndDay)
		if booked != 0 && max(booked-valueDate, valueDate-booked) <= halfYear {
			return booked
		}
	}
	return valueDate
}
