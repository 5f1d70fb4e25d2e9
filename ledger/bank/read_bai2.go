package bank

import (
	"cmp"
	"iter"
	"regexp"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
)

const maxBAI2RecordBytes = 64 << 10

// A bai2Record has its continuations joined to it.
type bai2Record struct {
	line int
	code string
	rest []byte // the fields that have not yet been taken
}

// next takes a field. Those that a record leaves off its end are empty.
func (r *bai2Record) next() string {
	end := 0
	for end < len(r.rest) && r.rest[end] != ',' {
		end++
	}
	field := string(r.rest[:end])
	r.rest = r.rest[min(end+1, len(r.rest)):]
	return strings.TrimSpace(field)
}

func (r *bai2Record) skip(fields int) {
	for ; fields > 0 && len(r.rest) > 0; fields-- {
		r.next()
	}
}

// skipFunds passes over when the money becomes available. It returns the value date, if there is one.
func (r *bai2Record) skipFunds() (valueDate events.Date) {
	switch strings.ToUpper(r.next()) {
	case "S": // now, in one day, and later
		r.skip(3)
	case "V":
		valueDate = shortDate(r.next())
		r.skip(1)
	case "D": // so many pairs of days and amount
		pairs, _ := strconv.Atoi(r.next())
		r.skip(2 * min(pairs, len(r.rest)))
	}
	return valueDate
}

// The start of a record is matched closely, because free text may hold "12/16, 2025".
const bai2Start = `16,\d{3},[+-]?[\d.]*[,/]|(?:49|98|99),[+-]?[\d.]*,\d+(?:,\d+)?\s*(?:/|$)|88,|` +
	`03,[^,]*,(?:[A-Za-z]{3})?(?:,(?:\d{3})?(?:[,/]|$)|/|$)|02,[^,]*,[^,]*,\d?,\d{6}|01,[^,]*,[^,]*,\d{6}`

var (
	startsBAI2Record = regexp.MustCompile(`^(?:0[123]|16|49|88|98|99),`)
	startsAfterText  = regexp.MustCompile(`^(?:16,\d{3},|49,|98,|99,|` + bai2Start + `)`)
	nextOnSameLine   = regexp.MustCompile(`(?:/\s*|\s\s)(` + bai2Start + `)`)
)

// bai2Pieces yields the physical records of each line.
func bai2Pieces(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.SplitSeq(text, "\n") {
			number++
			for line = strings.TrimSpace(line); line != ""; {
				end := len(line)
				if at := nextOnSameLine.FindStringSubmatchIndex(line); at != nil {
					end = at[2]
				}
				if !yield(number, strings.TrimSuffix(strings.TrimSpace(line[:end]), "/")) {
					return
				}
				line = line[end:]
			}
		}
	}
}

func bai2Records(text string) iter.Seq[*bai2Record] {
	return func(yield func(*bai2Record) bool) {
		record := new(bai2Record)
		for line, piece := range bai2Pieces(text) {
			starts := startsBAI2Record.MatchString(piece) && (record.code != "16" || startsAfterText.MatchString(piece))
			if starts && piece[:2] != "88" {
				if record.code != "" && !yield(record) {
					return
				}
				record = &bai2Record{line: line, code: piece[:2], rest: []byte(piece[3:])}
				continue
			}
			// A line with no code is the rest of one that was wrapped.
			if starts {
				piece = piece[2:]
			} else if record.code == "16" {
				piece = " " + piece
			}
			if record.code != "16" || len(record.rest) < maxBAI2RecordBytes {
				record.rest = append(record.rest, piece...)
			}
		}
		if record.code != "" {
			yield(record)
		}
	}
}

type bai2Reader struct {
	*reader
	inFile   bool
	date     events.Date // the group's
	currency string      // the group's
	current  *Statement  // nil between accounts

	// Control totals add amounts as they are written, whatever their side or currency.
	accountTotal, groupTotal, fileTotal events.Money
}

func (r *reader) readBAI2(text string) error {
	r.Format = BAI2
	b := bai2Reader{reader: r}
	last := 0
	for record := range bai2Records(text) {
		if err := b.take(record); err != nil {
			return err
		}
		last = record.line
	}
	b.endUnclosed()
	if b.inFile {
		r.warnCutShort(last, "the file's trailer (99)")
	}
	return nil
}

func (b *bai2Reader) take(record *bai2Record) error {
	if record.code != "16" && record.code != "49" {
		b.endUnclosed()
	}
	switch record.code {
	case "01":
		b.inFile = true
		b.fileTotal = events.Money{}
	case "02":
		b.takeGroup(record)
	case "03":
		return b.takeAccount(record)
	case "16":
		return b.takeEntry(record)
	case "49":
		if b.current == nil {
			return b.refuse(record.line, "this trailer (49) follows no account (03); fetch the file from the bank again")
		}
		b.groupTotal = b.groupTotal.Add(b.checkTotal(record, "the statement"+ofAccount(b.current.Account), b.accountTotal))
		b.end()
	case "98":
		b.fileTotal = b.fileTotal.Add(b.checkTotal(record, "the group", b.groupTotal))
	case "99":
		b.checkTotal(record, "the file", b.fileTotal)
		b.inFile = false
	}
	return b.count(record.line)
}

func (b *bai2Reader) takeGroup(record *bai2Record) {
	record.skip(2) // the receiver and the bank
	status := record.next()
	date := record.next()
	record.skip(1) // the time
	b.date = shortDate(date[max(0, len(date)-6):])
	b.currency = record.next()
	b.groupTotal = events.Money{}
	if meaning := map[string]string{"2": "a deletion", "3": "a correction", "4": "a test"}[status]; meaning != "" {
		b.warn(events.Malformed, record.line, "the bank marks this group as %s; check that its statements are the ones that you want", meaning)
	}
}

func (b *bai2Reader) takeAccount(record *bai2Record) error {
	s := &Statement{Line: record.line, Account: oneLine(record.next())}
	s.Currency = strings.ToUpper(oneLine(cmp.Or(record.next(), b.currency, "USD")))
	s.cover(b.date)
	b.current = s
	b.accountTotal = events.Money{}
	for len(record.rest) > 0 {
		code := record.next()
		if len(code) != 3 { // a stray comma has put the fields out of step
			continue
		}
		amount, err := b.takeAmount(record)
		if err != nil {
			return err
		}
		record.skip(1) // the count of items
		record.skipFunds()
		switch code {
		case "010":
			s.Opening = amount
		case "015":
			s.Closing = amount
		}
		if err := b.count(record.line); err != nil {
			return err
		}
	}
	return b.count(record.line)
}

// takeAmount returns no amount for an empty field. It takes a decimal point, which some banks write.
func (b *bai2Reader) takeAmount(record *bai2Record) (events.Money, error) {
	text := record.next()
	if text == "" {
		return events.Money{}, nil
	}
	written, ok := parseAmount(text)
	if !ok {
		return written, b.unreadable(record.line, "an amount")
	}
	b.accountTotal = b.accountTotal.Add(written)
	if count, err := strconv.ParseInt(text, 10, 64); err == nil {
		return fromMinorUnits(count, placesOf(b.current.Currency)), nil
	}
	return written, nil
}

func (b *bai2Reader) takeEntry(record *bai2Record) error {
	if b.current == nil {
		return b.refuse(record.line, "this entry (16) follows no account (03); fetch the file from the bank again")
	}
	code, err := strconv.Atoi(record.next())
	if err != nil {
		return b.unreadable(record.line, "the entry's type code")
	}
	amount, err := b.takeAmount(record)
	if err != nil {
		return err
	}
	switch {
	case 400 <= code && code <= 699, 960 <= code && code <= 999: // the 900s are each bank's own
		amount = amount.Neg()
	case 100 <= code && code <= 399, 920 <= code && code <= 959, amount.Sign() == 0:
	default:
		b.warn(events.ControlFailed, record.line, "type code %03d is neither a credit nor a debit, and is read as a credit; ask the bank which it is", code)
	}
	entry := Entry{Line: record.line, Amount: amount, Date: cmp.Or(b.date, record.skipFunds())}
	entry.refer(record.next())
	entry.refer(record.next())
	entry.describe(string(record.rest))
	b.current.Entries = append(b.current.Entries, entry)
	return b.count(record.line)
}

// checkTotal returns the stated total, so that one fault is not named again at each level above.
func (b *bai2Reader) checkTotal(trailer *bai2Record, subject string, found events.Money) events.Money {
	stated, ok := parseAmount(trailer.next())
	if !ok {
		b.warn(events.ControlFailed, trailer.line, "%s has no control total that can be read; ask the bank for it again", subject)
		return found
	}
	if stated.Cmp(found) != 0 {
		b.warn(events.ControlFailed, trailer.line, "%s does not add up: its control total is %s, and its amounts come to %s; ask the bank for it again",
			subject, stated, found.Show(0))
	}
	return stated
}

func (b *bai2Reader) end() {
	b.Statements = append(b.Statements, *b.current)
	b.current = nil
}

func (b *bai2Reader) endUnclosed() {
	if b.current != nil {
		b.warnCutShort(b.current.Line, "the trailer (49) of this account")
		b.groupTotal = b.groupTotal.Add(b.accountTotal)
		b.end()
	}
}
