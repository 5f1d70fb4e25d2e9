package bank

import (
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fundledger/fundledger/events"
)

// A nachaRecord may have lost its trailing spaces.
type nachaRecord string

// field returns the positions from first to last, which count from 1 as the format's do.
func (r nachaRecord) field(first, last int) string {
	return strings.TrimSpace(string(r[min(first-1, len(r)):min(last, len(r))]))
}

// nachaRecords yields each record with its line. Some banks put no line ends between records,
// and then they are numbered as if there were.
func nachaRecords(text string) iter.Seq2[int, nachaRecord] {
	return func(yield func(int, nachaRecord) bool) {
		number := 0
		for line := range strings.SplitSeq(text, "\n") {
			number++
			line = strings.TrimRight(line, " \t")
			for utf8.RuneCountInString(line[:min(len(line), 8*recordLength)]) > recordLength+recordLength/2 {
				end := 0
				for range recordLength {
					_, size := utf8.DecodeRuneInString(line[end:])
					end += size
				}
				if !yield(number, nachaRecord(line[:end])) {
					return
				}
				line = line[end:]
				number++
			}
			if line != "" && !yield(number, nachaRecord(line)) {
				return
			}
		}
	}
}

// nachaSums are what a control record states.
type nachaSums struct {
	records, hash, debits, credits int64
}

type nachaReader struct {
	*reader
	created     events.Date
	batch, file nachaSums
	inBatch     bool
	inFile      bool

	entry     nachaRecord // the latest, until its notice is read
	entryLine int
	amount    events.Money
	ordinary  int // entries that are neither returns nor changes
}

func (r *reader) readNACHA(text string) error {
	r.Format = NACHA
	n := nachaReader{reader: r}
	last := 0
	for line, record := range nachaRecords(text) {
		if err := n.take(record, line); err != nil {
			return err
		}
		last = line
	}
	if err := n.endEntry(); err != nil {
		return err
	}
	if n.inBatch || n.inFile {
		r.warnCutShort(last, "the last control record")
	}
	if n.ordinary > 0 {
		r.warn(events.Malformed, 0, "entries that are neither returns nor notices of change are left out: %d; check that the file came from the bank", n.ordinary)
	}
	return nil
}

func (n *nachaReader) take(record nachaRecord, line int) error {
	if record[0] == '7' {
		return n.takeAddenda(record, line)
	}
	if err := n.endEntry(); err != nil {
		return err
	}
	switch record[0] {
	case '1':
		n.created = shortDate(record.field(24, 29))
		n.file = nachaSums{}
		n.inFile = true
	case '5':
		if n.inBatch {
			n.warnCutShort(line, "the control record of the batch before")
		}
		n.batch = nachaSums{}
		n.inBatch = true
	case '6':
		return n.takeEntry(record, line)
	case '8':
		n.checkSums("batch", line, n.batch, record.field(5, 10), record.field(11, 20), record.field(21, 32), record.field(33, 44))
		n.inBatch = false
	case '9':
		if strings.Trim(string(record), "9") != "" { // it is not padding
			n.checkSums("file", line, n.file, record.field(14, 21), record.field(22, 31), record.field(32, 43), record.field(44, 55))
			n.inFile = false
		}
	default:
		return n.unreadable(line, "this NACHA record")
	}
	return nil
}

func (n *nachaReader) takeEntry(record nachaRecord, line int) error {
	amount := record.field(30, 39)
	if len(amount) != 10 || !isDigits(amount) || !isDigits(string(record[1:3])) {
		return n.unreadable(line, "the entry's transaction code or amount")
	}
	cents, _ := strconv.ParseInt(amount, 10, 64)
	bank, _ := strconv.ParseInt(record.field(4, 11), 10, 64) // a bad one shows in the hash
	for _, sums := range []*nachaSums{&n.batch, &n.file} {
		sums.records++
		sums.hash = (sums.hash + bank) % 1e10
		if record.isDebit() {
			sums.debits += cents
		} else {
			sums.credits += cents
		}
	}
	n.entry = record
	n.entryLine = line
	n.amount = fromMinorUnits(cents, 2)
	return n.count(line)
}

// isDebit goes by the second digit of an entry's transaction code.
func (r nachaRecord) isDebit() bool { return r[2] >= '5' }

// endEntry notes an entry that had no notice. If its code is that of a return, the notice is lost.
func (n *nachaReader) endEntry() error {
	entry := n.entry
	n.entry = ""
	switch {
	case entry == "":
	case entry[2] == '1' || entry[2] == '6':
		return n.refuse(n.entryLine, "the addenda record that says why this entry came back is missing; fetch the file from the bank again")
	default:
		n.ordinary++
	}
	return nil
}

func (n *nachaReader) takeAddenda(record nachaRecord, line int) error {
	n.batch.records++
	n.file.records++
	kind := record.field(2, 3)
	if kind != "98" && kind != "99" {
		return nil
	}
	if n.entry == "" {
		return n.refuse(line, "this addenda record follows no entry of its own; fetch the file from the bank again")
	}
	notice := Notice{
		Line:      n.entryLine,
		Date:      n.created,
		Reference: oneLine(record.field(7, 21)),
		Amount:    n.amount,
		Account:   oneLine(n.entry.field(13, 29)),
		Code:      oneLine(record.field(4, 6)),
	}
	if len(record) < 21 || len(notice.Code) != 3 || notice.Reference == "" {
		return n.unreadable(line, "the code or the original trace number")
	}
	notice.explain()
	if kind == "98" {
		notice.takeChange(record.field(36, 70))
	} else {
		notice.takeReturn(record, n.entry.isDebit())
	}
	n.Notices = append(n.Notices, notice)
	n.entry = ""
	return nil
}

func (n *Notice) takeReturn(addenda nachaRecord, ofDebit bool) {
	n.Text = oneLine(addenda.field(36, 79))
	n.Unpaid = !ofDebit && !isDispute(n.Code) && n.Code[0] == 'R' && n.Amount.Sign() > 0
	if !n.Unpaid {
		n.Action = Review
	}
	if n.Code == "R14" || n.Code == "R15" {
		n.DiedOn = shortDate(addenda.field(22, 27))
	}
}

// takeChange reads corrected data. Banks space it in different ways, so each detail is
// found by its place in the order, and not by its position.
func (n *Notice) takeChange(data string) {
	n.Text = oneLine(data)
	if n.Action != Update {
		n.Action = Review
		return
	}
	corrected, err := correctedAccount(n.Code, data)
	if err != nil {
		n.Action = Review
		n.Meaning += ", but the bank's correction cannot be used: " + err.Error()
		return
	}
	n.Corrected = corrected
	n.CorrectsType = correctsType(n.Code)
}

func correctsType(code string) bool { return code == "C05" || code == "C06" || code == "C07" }

func correctedAccount(code, data string) (account Account, err error) {
	if code == "C02" || code == "C03" || code == "C07" {
		end := min(routingDigits, len(data))
		account.Routing, err = ParseRouting(data[:end])
		if err != nil {
			return Account{}, fmt.Errorf("routing: %w", err)
		}
		data = data[end:]
	}
	if correctsType(code) {
		start := max(0, len(data)-2)
		switch data[start:] {
		case "22", "23":
		case "32", "33":
			account.Savings = true
		default:
			return Account{}, errors.New("its transaction code is not that of a credit to a checking or savings account")
		}
		data = data[:start]
	}
	if code != "C02" && code != "C05" {
		account.Number, err = ParseAccountNumber(data)
		if err != nil {
			return Account{}, fmt.Errorf("account: %w", err)
		}
	}
	return account, nil
}

func (n *nachaReader) checkSums(of string, line int, found nachaSums, records, hash, debits, credits string) {
	for _, control := range []struct {
		name, stated string
		found        int64
		places       int
	}{
		{"count of records", records, found.records, 0},
		{"entry hash", hash, found.hash, 0},
		{"total of debits", debits, found.debits, 2},
		{"total of credits", credits, found.credits, 2},
	} {
		stated, _ := strconv.ParseInt(control.stated, 10, 64) // one that is unreadable counts as 0
		if stated != control.found {
			n.warn(events.ControlFailed, line, "the %s does not add up: its %s is %s, and its entries give %s; ask the bank for it again",
				of, control.name, fromMinorUnits(stated, control.places), fromMinorUnits(control.found, control.places))
		}
	}
}
