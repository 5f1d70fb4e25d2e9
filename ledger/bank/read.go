package bank

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	unicodetext "golang.org/x/text/encoding/unicode"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// The formats that are only read. Returns and notices of change also come as [NACHA].
const (
	Pain002 Format = "pain.002" // the status of a SEPA order
	Camt053 Format = "camt.053" // this and the rest are statements
	BAI2    Format = "bai2"
	MT940   Format = "mt940"
	CSV     Format = "csv" // or a workbook, or any other table
)

// HasStatements reports whether a format holds statements, and not notices.
func (f Format) HasStatements() bool { return f == Camt053 || f == BAI2 || f == MT940 || f == CSV }

// MaxFileBytes is the size of the largest file that [Read] takes.
const MaxFileBytes = 256 << 20

// Other limits on a file that is read.
const (
	maxItems     = 1_000_000 // statements, entries, their parts and notices, together
	maxTextBytes = 2_000     // that are kept of any one text
	maxWarnings  = 200
)

// A Report is what a file from a bank says. It has statements or notices, by its format.
type Report struct {
	Format     Format
	Statements []Statement
	Notices    []Notice

	// Warnings name what is doubtful but could be read. Those with the code
	// [events.ControlFailed] say that something does not add up, or is cut short.
	Warnings []events.Fault
}

// Read reads a file of returns, changes, statuses or statements, and tells the format from
// its content. The options serve only a statement that is a table. A file that cannot be
// read gives an [*events.Refusal] that uses the given name.
func Read(name string, file io.Reader, options intake.Options) (*Report, error) {
	data, err := io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r := &reader{name: name}
	if len(data) > MaxFileBytes {
		return nil, r.overLimit(0, "larger than 256 MiB")
	}
	if err := r.read(data, options); err != nil {
		return nil, err
	}
	for i := range r.Statements {
		r.finishStatement(&r.Statements[i])
	}
	return &r.Report, nil
}

// A reader holds what the readers of all formats share.
type reader struct {
	Report
	name  string
	items int
}

var (
	startsNACHA = regexp.MustCompile(`^(1\d\d[ \d]{10}.{10}\d{6}|1.{22}\d{6}.{5}094|52[028][05].{46}[A-Z]{3}.{16}[ \d]{9})`)
	startsBAI2  = regexp.MustCompile(`(?m)^\s*01,[^,\n]*,[^,\n]*,\d{6}(\d\d)?,`)
	hasMT940    = regexp.MustCompile(`(?s)(^|[\n:@]|[ \t]):(20|25P?):.*[\n@][ \t]*:(25P?|28C?|6[012][FM]?):`)
	hasISO20022 = regexp.MustCompile(`urn:iso:std:iso:20022|[<:](BkToCstmr|CstmrPmtStsRpt|CstmrCdtTrfInitn)`)
)

func (r *reader) read(data []byte, options intake.Options) error {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) { // a workbook
		return r.readTable(data, options)
	}
	text := decode(data)
	head := strings.TrimSpace(text)
	head = head[:min(len(head), 16<<10)]
	switch {
	case head == "":
		return r.refuse(0, "the file is empty; fetch it from the bank again")
	case head[0] == '<' && hasISO20022.MatchString(head):
		return r.readXML(text)
	case startsNACHA.MatchString(head):
		return r.readNACHA(text)
	case startsBAI2.MatchString(head):
		return r.readBAI2(text)
	case hasMT940.MatchString(head):
		return r.readMT940(text)
	default:
		return r.readTable(data, options)
	}
}

var plainLines = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\x00", " ", "\x01", "", "\x03", "", "\x1a", "")

// decode returns UTF-8 with Unix line ends, and without the marks that frame a transmission.
// The fields that matter are ASCII, so a wrong guess at an old encoding spoils only names.
func decode(data []byte) string {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")), bytes.HasPrefix(data, []byte("\xfe\xff")):
		data, _ = unicodetext.UTF16(unicodetext.LittleEndian, unicodetext.UseBOM).NewDecoder().Bytes(data)
	case !utf8.Valid(data):
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data) // every byte has a meaning
	}
	return plainLines.Replace(string(data))
}

func (r *reader) fault(code events.Code, line int, format string, args ...any) events.Fault {
	return events.Fault{Code: code, File: r.name, Line: line, Message: fmt.Sprintf(format, args...)}
}

func (r *reader) refuse(line int, format string, args ...any) error {
	return events.Refuse(r.fault(events.Malformed, line, format, args...))
}

// unreadable refuses a file for a field without which its money cannot be known.
func (r *reader) unreadable(line int, what string) error {
	return r.refuse(line, "%s cannot be read; fetch the file from the bank again, and do not edit it", what)
}

func (r *reader) overLimit(line int, what string) error {
	return events.Refuse(r.fault(events.OverLimit, line, "%s; ask the bank for it in parts", what))
}

// count is called for each thing that is kept, so that a file cannot exhaust memory.
func (r *reader) count(line int) error {
	r.items++
	if r.items > maxItems {
		return r.overLimit(line, "more than a million entries")
	}
	return nil
}

func (r *reader) warn(code events.Code, line int, format string, args ...any) {
	switch {
	case len(r.Warnings) < maxWarnings:
		r.Warnings = append(r.Warnings, r.fault(code, line, format, args...))
	case len(r.Warnings) == maxWarnings:
		r.Warnings = append(r.Warnings, r.fault(events.ControlFailed, line, "there are more warnings than can be listed"))
	}
}

func (r *reader) warnCutShort(line int, missing string) {
	r.warn(events.ControlFailed, line, "%s is missing, so the file may be cut short; fetch it from the bank again", missing)
}

func (r *reader) finishStatement(s *Statement) {
	places := placesOf(s.Currency)
	for _, balance := range []*events.Money{&s.Opening, &s.Closing} {
		if balance.Given() {
			*balance = balance.Show(places)
		}
	}
	for i := range s.Entries {
		entry := &s.Entries[i]
		entry.Amount = entry.Amount.Show(places)
		if entry.Date == 0 {
			entry.Date = s.To
		}
		for j := range entry.Parts {
			entry.Parts[j].Amount = entry.Parts[j].Amount.Show(places)
			entry.Parts[j].Date = entry.Date
		}
		s.cover(entry.Date)
	}
	if difference := s.Difference(); difference.Sign() != 0 {
		r.warn(events.ControlFailed, s.Line,
			"the statement%s does not add up: it opens at %s and its entries come to %s, which makes %s, but it closes at %s; ask the bank for it again",
			ofAccount(s.Account), s.Opening, sumOf(s.Entries).Show(places), s.Closing.Sub(difference), s.Closing)
	}
}

func ofAccount(account string) string {
	if account == "" {
		return ""
	}
	return " of account " + account
}

// oneLine returns a copy of a text that is safe to show: short, and with no control characters.
func oneLine(text string) string {
	text = strings.ToValidUTF8(text[:min(len(text), maxTextBytes)], "")
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	return strings.Clone(strings.Join(words, " "))
}

// shortDate reads YYMMDD, and returns no date for anything else. Banks that count 30 days
// in every month write 30 February, which is taken as the month's last day.
func shortDate(text string) events.Date {
	if len(text) != 6 || !isDigits(text) {
		return 0
	}
	month, err := time.Parse("0601", text[:4])
	day := int(text[4]-'0')*10 + int(text[5]-'0')
	if err != nil || day < 1 || day > 31 {
		return 0
	}
	return min(events.NewDate(month.Year(), month.Month(), day), events.NewDate(month.Year(), month.Month()+1, 0))
}
