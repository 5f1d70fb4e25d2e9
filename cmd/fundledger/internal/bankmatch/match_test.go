package bankmatch

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
)

func march(day int) events.Date { return events.NewDate(2026, 3, day) }

func money(text string) events.Money {
	amount, err := events.ParseMoney(text)
	if err != nil {
		panic(err)
	}
	return amount
}

// A history is a log in the making. Each method posts one batch, and returns its first event.
type history struct{ records []events.Record }

func (h *history) post(batch ...events.Record) events.Seq {
	first := events.Seq(len(h.records) + 1)
	for _, r := range batch {
		r.Seq = events.Seq(len(h.records) + 1)
		r.First = first
		h.records = append(h.records, r)
	}
	return first
}

func member(i int) events.MemberID { return events.MemberID(rune('A' + i%26)) }

func contribution(day int, member events.MemberID, source, amount string) events.Record {
	return events.Record{Event: events.Event{Type: events.Contribution, Date: march(day), Member: member, Source: source, Amount: money(amount)}}
}

func (h *history) payroll(day int, amounts ...string) events.Seq {
	var batch []events.Record
	for i, amount := range amounts {
		batch = append(batch, contribution(day, member(i/2), []string{"employee", "employer"}[i%2], amount))
	}
	return h.post(batch...)
}

func (h *history) reversal(target events.Seq, noCash bool) events.Record {
	return events.Record{Target: target, Event: events.Event{Type: events.Reversal, Date: h.records[target-1].Date, NoCash: noCash}}
}

var (
	nacha  = events.Run{ID: "RUN-0001"}
	sepa   = events.Run{ID: "RUN-0001", Payer: events.Payer{IBAN: "DE89370400440532013000"}}
	cheque = events.Run{ID: "RUN-0001", ByCheque: true}
)

// remit gives its payments the references PAY-000001 and on.
func (h *history) remit(run events.Run, day int, amounts ...string) events.Seq {
	batch := []events.Record{{Event: events.Event{Type: events.Remittance, Date: march(day)}, Payroll: &events.Payroll{Run: &run}}}
	for i, amount := range amounts {
		batch[0].Amount = batch[0].Amount.Add(money(amount))
		batch = append(batch, events.Record{
			Event:   events.Event{Type: events.BankPayment, Date: march(day), Member: member(i), Amount: money(amount)},
			Payroll: &events.Payroll{Payment: &events.Disbursal{Reference: fmt.Sprintf("PAY-%06d", i+1)}},
		})
	}
	return h.post(batch...)
}

func (h *history) returns(day int, payments ...events.Seq) {
	var batch []events.Record
	for _, seq := range payments {
		paid := h.records[seq-1]
		batch = append(batch, events.Record{
			Event:   events.Event{Type: events.BankReturn, Date: march(day), Member: paid.Member, Amount: paid.Amount},
			Payroll: &events.Payroll{Answer: &events.BankResponse{Payment: seq, Reference: paid.Payroll.Payment.Reference}},
		})
	}
	h.post(batch...)
}

func booked(day int, amount, text string, parts ...bank.Entry) bank.Entry {
	return bank.Entry{Date: march(day), Amount: money(amount), Text: text, Parts: parts}
}

func (h *history) reconcile(entries ...bank.Entry) []Row {
	log := Log{Find: func(seq events.Seq) (*events.Record, error) { return &h.records[seq-1], nil }}
	log.Records = func(yield func(*events.Record, error) bool) {
		for i := range h.records {
			if !yield(&h.records[i], nil) {
				return
			}
		}
	}
	rows, err := Reconcile(log, []bank.Statement{{Entries: entries}}, Period{From: march(1), To: march(31), Slack: 5})
	if err != nil {
		panic(err)
	}
	return rows
}

// want has "side day kind amount member" for each row.
func want(t *testing.T, rows []Row, lines ...string) {
	t.Helper()
	var got []string
	for _, row := range rows {
		line := fmt.Sprintln(row.Side, row.Date.Time().Day(), row.Kind, row.Amount, row.Member)
		got = append(got, strings.Join(strings.Fields(line), " "))
	}
	if strings.Join(got, "\n") != strings.Join(lines, "\n") {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(lines, "\n"))
	}
}

func wantNote(t *testing.T, row Row, note string) {
	t.Helper()
	if !strings.Contains(row.Note, note) {
		t.Errorf("the note is %q, and should mention %q", row.Note, note)
	}
}

func TestAMonthWithOneReturn(t *testing.T) {
	var h history
	h.payroll(-20, "7") // February's
	run := h.remit(nacha, 2, "100", "200.50")
	h.returns(20, run+1) // posted long after it was booked
	h.payroll(13, "10", "20", "30", "40")
	h.payroll(31, "11", "22")
	want(t, h.reconcile(booked(2, "-300.5", ""), booked(4, "100.00", ""), booked(16, "100", ""), booked(17, "0", "notice"), booked(30, "-15", "fee")),
		"both 2 remittance -300.50", "both 4 return 100 A", "both 16 contribution 100", "bank 30 -15", "ledger 31 contribution 33")
	want(t, h.reconcile(),
		"ledger 2 remittance -300.50", "ledger 13 contribution 100", "ledger 20 return 100 A", "ledger 31 contribution 33")
}

func TestAReferenceOutweighsAnAmount(t *testing.T) {
	var h history
	run := h.remit(nacha, 2, "100", "100")
	h.returns(4, run+1)
	h.payroll(4, "100")
	rows := h.reconcile(booked(2, "-200", "ref:run-0001"), booked(4, "100", "EREF+PAY-000002SVWZ+closed"))
	want(t, rows, "both 2 remittance -200", "bank 4 100 B", "ledger 4 return 100 A", "ledger 4 contribution 100 A")
	wantNote(t, rows[0], "by its reference")
	wantNote(t, rows[1], "bank post")
}

func TestARunThatIsBookedTwiceOrWrongly(t *testing.T) {
	var h history
	h.remit(nacha, 2, "100", "200")
	rows := h.reconcile(booked(2, "-300", "RUN-0001"), booked(3, "-300", "RUN-0001"))
	want(t, rows, "both 2 remittance -300", "bank 3 -300")
	wantNote(t, rows[1], "booked twice")

	rows = h.reconcile(booked(2, "-300.01", "RUN-0001"))
	want(t, rows, "bank 2 -300.01", "ledger 2 remittance -300")
	wantNote(t, rows[0], "difference of 0.01")

	want(t, h.reconcile(booked(8, "-300", "")), "ledger 2 remittance -300", "bank 8 -300")
	want(t, h.reconcile(booked(2, "300", "")), "bank 2 300", "ledger 2 remittance -300")
}

func TestARunThatIsBookedPaymentByPayment(t *testing.T) {
	var h history
	h.remit(sepa, 2, "100", "100", "100")
	first, third := booked(2, "-100", "RUN-0001 PAY-000001"), booked(2, "-100", "RUN-0001 PAY-000003")
	for _, rows := range [][]Row{h.reconcile(first, third), h.reconcile(booked(2, "-200", "RUN-0001", first, third))} {
		want(t, rows, "both 2 remittance -100 A", "both 2 remittance -100 C", "ledger 2 remittance -100 B")
	}
}

func TestSEPARejectionsMayNeverBeBooked(t *testing.T) {
	var h history
	run := h.remit(sepa, 2, "100", "200")
	h.returns(2, run+1)
	want(t, h.reconcile(booked(2, "-200", "RUN-0001")), "both 2 remittance -200 B")
	want(t, h.reconcile(booked(2, "-300", ""), booked(3, "100", "PAY-000001")), "both 2 remittance -300", "both 3 return 100 A")
	want(t, h.reconcile(booked(2, "-300", "")), "both 2 remittance -300", "ledger 2 return 100 A")
	h.returns(2, run+2)
	want(t, h.reconcile())

	var earlier history
	earlier.returns(3, earlier.remit(sepa, -10, "100")+1)
	want(t, earlier.reconcile(), "ledger 3 return 100 A")
}

func TestSeveralReturnsInOneCredit(t *testing.T) {
	var h history
	run := h.remit(nacha, -3, "100", "200", "400")
	h.returns(3, run+1, run+2)
	for _, text := range []string{"", "PAY-000001 PAY-000002", "RUN-0001"} {
		want(t, h.reconcile(booked(3, "300", text)), "both 3 return 300")
	}
}

func TestChequesClearOneByOne(t *testing.T) {
	var h history
	h.remit(cheque, -60, "70")
	h.remit(cheque, 2, "100", "200")
	want(t, h.reconcile(booked(20, "-70", ""), booked(25, "-200", "")), "ledger 2 cheque -100 A", "both 20 cheque -70 A", "both 25 cheque -200 B")
}

func TestTheWaysInWhichContributionsAreDeposited(t *testing.T) {
	var h history
	h.payroll(13, "10", "20", "31", "42")
	want(t, h.reconcile(booked(13, "41", ""), booked(16, "62", "")), "both 13 contribution 41", "both 16 contribution 62")
	want(t, h.reconcile(booked(13, "30", ""), booked(13, "42", "")), "both 13 contribution 30", "both 13 contribution 42 B", "ledger 13 contribution 31 B")
	h.payroll(13, "500")
	want(t, h.reconcile(booked(13, "603", "")), "both 13 contribution 603")
	want(t, h.reconcile(booked(13, "604", "", booked(13, "103", ""), booked(13, "500", ""), booked(13, "1", ""))),
		"both 13 contribution 103", "both 13 contribution 500 A", "bank 13 1")
}

func TestEachEmployerMakesItsOwnDeposit(t *testing.T) {
	var h history
	first := h.payroll(13, "10", "20", "31", "42", "53")
	for i := range 3 {
		h.records[int(first)-1+i].Employer = "north"
	}
	want(t, h.reconcile(booked(13, "61", "")), "both 13 contribution 61", "ledger 13 contribution 95")
}

func TestOfEqualDepositsTheMissingOneIsListed(t *testing.T) {
	var h history
	h.payroll(2, "50")
	h.payroll(9, "50")
	want(t, h.reconcile(booked(7, "50", "")), "ledger 2 contribution 50 A", "both 7 contribution 50 A")

	late := contribution(-40, "A", "", "60")
	late.CashDate = march(20)
	h.post(late)
	want(t, h.reconcile(booked(2, "50", ""), booked(9, "50", "")), "both 2 contribution 50 A", "both 9 contribution 50 A", "ledger 20 contribution 60 A")
}

func TestCorrectedContributions(t *testing.T) {
	var mistyped history
	wrong := mistyped.payroll(13, "4000", "20")
	mistyped.post(mistyped.reversal(wrong, true), contribution(13, "A", "employee", "400"))
	want(t, mistyped.reconcile(booked(13, "420", "")), "both 13 contribution 420")
	want(t, mistyped.reconcile(booked(13, "4020", "")), "bank 13 4020", "ledger 13 contribution 20 A", "ledger 13 contribution 400 A")

	var overpaid history
	wrong = overpaid.payroll(13, "4000", "20")
	overpaid.post(overpaid.reversal(wrong, false), contribution(13, "A", "employee", "400"))
	want(t, overpaid.reconcile(booked(13, "4020", ""), booked(30, "-3600", "")), "both 13 contribution 4020", "both 30 reversal -3600")
	want(t, overpaid.reconcile(booked(13, "4020", "")), "both 13 contribution 4020", "ledger 13 reversal -4000 A", "ledger 13 contribution 400 A")

	var refunded history
	wrong = refunded.payroll(-40, "70")
	refunded.post(refunded.reversal(wrong, false))
	want(t, refunded.reconcile(booked(10, "-70", "")), "both 10 reversal -70 A")
	refunded.post(refunded.reversal(wrong, true))
	want(t, refunded.reconcile(booked(10, "-70", "")), "bank 10 -70")
}

func BenchmarkReconcile100000Payments(b *testing.B) {
	var h history
	var amounts []string
	var entries []bank.Entry
	for i := range 100_000 {
		amounts = append(amounts, fmt.Sprint(500+i%1000))
		entries = append(entries, booked(2, "-"+amounts[i], fmt.Sprintf("PENSION RUN-0001 PAY-%06d", i+1)))
	}
	h.remit(sepa, 2, amounts...)
	for b.Loop() {
		if rows := h.reconcile(entries...); len(rows) != len(entries) {
			b.Fatalf("%d rows", len(rows))
		}
	}
}
