package intake_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

// A payment is a contribution as its sender knows it.
type payment struct {
	day          time.Time
	fund, member string
	cents        int
}

func (p payment) event() events.Event {
	return events.Event{
		Type: events.Contribution, Date: events.NewDate(p.day.Date()), Fund: events.FundID(p.fund), Member: events.MemberID(p.member),
		Amount: money(plainAmount(p.cents)),
	}
}

func plainAmount(cents int) string {
	if cents < 0 {
		return "-" + plainAmount(-cents)
	}
	return fmt.Sprintf("%d.%02d", cents/100, cents%100)
}

// A sender has its own habits, and keeps to them throughout a file.
type sender struct {
	*rand.Rand
	names              []string // of the type, date, fund, member and amount; "" leaves the type to a flag
	dateLayout         string   // "" for a workbook's own dates
	months             []string
	mark, group        string
	positive, negative string // patterns around the digits
	noCents            string // what stands for .00
	typedNumbers       bool
	totalLabel         string
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func newSender(r *rand.Rand) *sender {
	s := &sender{Rand: r, typedNumbers: r.IntN(3) == 0}
	s.names = []string{
		pick(r, "type", "Type", ""), pick(r, "date", "Pay Date", "Datum"), pick(r, "fund", "Fund Code"),
		pick(r, "member", "Employee ID", "Member No."), pick(r, "amount", "Amount (USD)", "Betrag", "Contribution"),
	}
	s.dateLayout = pick(r, "", "2006-01-02", "2/1/2006", "1/2/2006", "02.01.2006", "02/01/06", "1/2/06", "06-01-02", "02.01.06", "20060102",
		"2-Jan-06", "Jan 2, 2006", "2. Jan 2006", "2006-01-02 15:04:05", "1/2/2006 3:04 PM")
	s.months = strings.Fields(pick(r, "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
		"janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.", "ene feb mar abr may jun jul ago sep oct nov dic"))
	s.mark = pick(r, ".", ",")
	s.group = pick(r, "", " ", "'", map[string]string{".": ",", ",": "."}[s.mark])
	s.positive = pick(r, "%s", "$%s", "%s USD", "%s CR")
	s.negative = pick(r, "-%s", "(%s)", "%s-", "%s DR", "−$%s")
	s.noCents = pick(r, s.mark+"00", "", s.mark+"-")
	s.totalLabel = pick(r, "", "", "Total", "Gesamtergebnis", "Sum", "Итого", "Cyfanswm", " ")
	return s
}

func (s *sender) amount(cents int) sample.Cell {
	if s.typedNumbers {
		return sample.Cell{Number: plainAmount(cents)}
	}
	whole, fraction, _ := strings.Cut(plainAmount(max(cents, -cents)), ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		whole = whole[:at] + s.group + whole[at:]
	}
	digits := whole + strings.Replace(s.mark+fraction, s.mark+"00", s.noCents, 1)
	if cents < 0 {
		return sample.Cell{Text: fmt.Sprintf(s.negative, whole+s.mark+fraction)}
	}
	return sample.Cell{Text: fmt.Sprintf(s.positive, digits)}
}

func (s *sender) date(day time.Time) sample.Cell {
	if s.dateLayout == "" {
		return sample.Cell{Date: day}
	}
	text := day.Add(time.Duration(s.IntN(24*60)) * time.Minute).Format(s.dateLayout)
	return sample.Cell{Text: strings.Replace(text, day.Format("Jan"), s.months[day.Month()-1], 1)}
}

// grid lays the payments out under a header, with the columns in any order.
func (s *sender) grid(payments []payment) sample.Grid {
	grid := sample.Grid{nil}
	for _, name := range s.names {
		grid[0] = append(grid[0], sample.Cell{Text: name})
	}
	total := 0
	for _, p := range payments {
		total += p.cents
		grid = append(grid, []sample.Cell{{Text: "Contribution"}, s.date(p.day), {Text: strings.ToUpper(p.fund)}, {Text: p.member}, s.amount(p.cents)})
	}
	if s.totalLabel != "" && len(payments) > 1 && !slices.ContainsFunc(payments, func(p payment) bool { return p.cents == 0 }) && total != 0 {
		row := []sample.Cell{{}, {}, {}, {Text: s.totalLabel}, s.amount(total)}
		if s.IntN(2) == 0 { // the other columns are filled down
			copy(row, grid[len(grid)-1][:3])
		}
		grid = append(grid, row)
	}
	order := s.Perm(len(s.names))
	order = slices.DeleteFunc(order, func(column int) bool { return s.names[column] == "" })
	for i, row := range grid {
		grid[i] = nil
		for _, column := range order {
			grid[i] = append(grid[i], row[column])
		}
	}
	return grid
}

func textOf(c sample.Cell) string {
	if !c.Date.IsZero() {
		return c.Date.Format(time.DateOnly)
	}
	return c.Text + c.Number
}

func (s *sender) save(grid sample.Grid) (format string, file []byte) {
	if s.IntN(8) == 0 {
		return "JSON", asJSON(grid)
	}
	if s.IntN(3) == 0 {
		grid = slices.Concat(sample.Grid{{{Text: "Payroll report"}}}, grid, sample.Grid{{{Text: "Not a statement of account."}}})
	}
	if s.IntN(2) == 0 {
		kind := pick(s.Rand, workbookKinds...)
		return kind.name, kind.save(grid)
	}
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	writer.Comma = pick(s.Rand, ',', ';', '\t', '|')
	writer.UseCRLF = s.IntN(2) == 0
	for _, row := range grid {
		var record []string
		for _, cell := range row {
			record = append(record, textOf(cell))
		}
		_ = writer.Write(record) // memory does not fail
	}
	writer.Flush()
	return "CSV", text.Bytes()
}

func asJSON(grid sample.Grid) (file []byte) {
	for _, row := range grid[1:] {
		object := map[string]string{}
		for column, cell := range row {
			object[grid[0][column].Text] = textOf(cell)
		}
		line, _ := json.Marshal(object) // text does not fail
		file = append(append(file, line...), '\n')
	}
	return file
}

func randomPayments(r *rand.Rand) (payments []payment) {
	for range 1 + r.IntN(6) {
		p := payment{
			day:  time.Date(2024, time.January, 1+r.IntN(700), 0, 0, 0, 0, time.UTC),
			fund: pick(r, "eq", "bond"), member: fmt.Sprintf(pick(r, "%04d", "E-%d"), 1+r.IntN(500)),
			cents: pick(r, r.IntN(1e8), 100*r.IntN(2000), 10_000*r.IntN(4), 100_000*r.IntN(999)),
		}
		if r.IntN(6) == 0 {
			p.cents = -p.cents
		}
		payments = append(payments, p)
	}
	return payments
}

func TestAnyNotationGivesTheSameEventsOrARefusal(t *testing.T) {
	t.Parallel()
	tried := map[string]int{}
	accepted := map[string]int{}
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 15))
		payments := randomPayments(r)
		s := newSender(r)
		format, file := s.save(s.grid(payments))
		e := example{file: string(file), plan: planIn("USD")}
		if s.names[0] == "" {
			e.options = intake.Options{Type: events.Contribution}
		}
		tried[format]++
		batch, _, err := e.read(t)
		if err != nil || slices.ContainsFunc(batch.Events, func(e events.Event) bool { return e.Check() != nil }) {
			continue
		}
		accepted[format]++
		if !slices.EqualFunc(batch.Events, payments, func(got events.Event, p payment) bool { return got.Content() == new(p.event()).Content() }) {
			t.Fatalf("seed %d: %s gives\n%s\nwant %v, from %+v", seed, format, strings.Join(e.outcome(t), "\n"), payments, *s)
		}
	}
	// Refusing everything would also satisfy the property.
	for format, count := range tried {
		t.Logf("%s: %d of %d accepted", format, accepted[format], count)
		if 2*accepted[format] < count {
			t.Errorf("only %d of %d %s files were accepted", accepted[format], count, format)
		}
	}
}
