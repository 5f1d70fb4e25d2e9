package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A Register lists a run's payments. It holds nothing from the payee store.
type Register struct {
	projections.Remittance
	Rows []RegisterRow `json:"payments"`

	// Missing are those who were sent the last period's pension, and have nothing in the first run of this one.
	Missing []RegisterRow `json:"missing,omitzero"`
}

// A RegisterRow is one payment to the bank.
type RegisterRow struct {
	Member events.MemberID `json:"member"`
	projections.PayrollTotals
	Reference string       `json:"reference,omitzero"`
	Previous  events.Money `json:"previous,omitzero"` // the net of the person's last run, on their first row
	Change    events.Money `json:"change,omitzero"`   // their whole net, less that
	Note      string       `json:"note,omitzero"`
}

// newRegister describes a run, given the payroll just before it.
func newRegister(before *projections.Payroll, header *events.Record, payments []*events.Record) *Register {
	run := header.Payroll.Run
	register := &Register{Rows: make([]RegisterRow, len(payments)), Remittance: projections.Remittance{
		Number: run.Number, Seq: header.Seq, Date: header.Date, Recorded: header.Recorded(), By: header.By, ID: run.ID, Count: run.Count,
		File: run.File, ByCheque: run.ByCheque, UpTo: run.UpTo, Written: run.ByCheque || run.Count == 0,
	}}
	var latestDue events.Date
	var first *RegisterRow // of the person in hand
	for i, payment := range payments {
		d := payment.Payroll.Payment
		row := &register.Rows[i]
		*row = RegisterRow{Member: payment.Member, Reference: d.Reference}
		row.Add(d)
		register.Add(d)
		last := before.Last(payment.Member)
		row.Note = noteOn(d, last)
		if first == nil || first.Member != row.Member {
			first = row
			row.Previous = last.Net
			row.Change = last.Net.Neg()
		}
		first.Change = first.Change.Add(row.Net)
		for i := range d.Parts {
			latestDue = max(latestDue, d.Parts[i].Due)
		}
	}
	if !run.Chosen {
		register.addMissing(before, latestDue)
	}
	return register
}

func noteOn(d *events.Disbursal, last projections.LastPayment) string {
	var notes []string
	if last.Run == 0 {
		notes = append(notes, "first payment")
	}
	if last.BankChanged {
		notes = append(notes, "bank details changed")
	}
	if d.Rollover {
		notes = append(notes, "rollover")
	}
	if d.Resent.Sign() != 0 {
		notes = append(notes, fmt.Sprintf("%v sent again", d.Resent))
	}
	if d.Offset.Sign() != 0 {
		notes = append(notes, fmt.Sprintf("less %v sent before", d.Offset))
	}
	return strings.Join(notes, "; ")
}

func (r *Register) addMissing(before *projections.Payroll, due events.Date) {
	byMember := func(row RegisterRow, member events.MemberID) int {
		return strings.Compare(string(row.Member), string(member))
	}
	for _, member := range before.LastPensioners(due) {
		if _, paid := slices.BinarySearchFunc(r.Rows, member, byMember); !paid {
			net := before.Last(member).Net
			r.Missing = append(r.Missing, RegisterRow{Member: member, Previous: net, Change: net.Neg(), Note: "not in this run"})
		}
	}
}

// Remittances returns every run, oldest first.
func (l *Ledger) Remittances(ctx context.Context) (runs []projections.Remittance, err error) {
	err = l.withPayroll(ctx, func(_ *projections.State, payroll *projections.Payroll) error {
		runs = slices.Clone(payroll.Runs())
		return nil
	})
	return runs, err
}

func (l *Ledger) runNumbered(ctx context.Context, number int) (projections.Remittance, error) {
	runs, err := l.Remittances(ctx)
	if err != nil || number < 1 || number > len(runs) {
		return projections.Remittance{}, cmp.Or(err, noSuchRun(number))
	}
	return runs[number-1], nil
}

// Register returns an earlier run's register, as it was then.
func (l *Ledger) Register(ctx context.Context, number int) (*Register, error) {
	run, err := l.runNumbered(ctx, number)
	if err != nil {
		return nil, err
	}
	return l.registerOf(ctx, run.Seq, run.Written)
}

func (l *Ledger) registerOf(ctx context.Context, seq events.Seq, written bool) (*Register, error) {
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return nil, err
	}
	var before projections.Payroll
	if err := replay.FollowPayroll(ctx, l.store, books, &before, seq-1, nil); err != nil {
		return nil, err
	}
	var payments []*events.Record
	header, err := l.eachPayment(ctx, seq, func(r *events.Record) error {
		payments = append(payments, new(*r))
		return nil
	})
	if err != nil || header.Type != events.Remittance { // a call that only loaded a tax table has no run
		return nil, err
	}
	register := newRegister(&before, header, payments)
	register.Written = register.Written || written
	return register, nil
}

// eachPayment visits the payments of the run that starts at an event, and returns that event.
func (l *Ledger) eachPayment(ctx context.Context, seq events.Seq, visit func(*events.Record) error) (header *events.Record, err error) {
	for record, err := range l.Events(ctx, seq) {
		switch {
		case err != nil:
		case header == nil:
			header = new(*record)
		case record.Type == events.BankPayment:
			err = visit(record)
		}
		if err != nil || record.Seq == record.Last {
			return header, err
		}
	}
	return header, nil
}

// RemittanceFile returns the order for a run's file. It is made from the log and from the details
// as they were then, so it always writes the same bytes. It holds payees' details unmasked.
func (l *Ledger) RemittanceFile(ctx context.Context, number int) (order *bank.Order, err error) {
	run, err := l.runNumbered(ctx, number)
	if err != nil {
		return nil, err
	}
	if run.ByCheque || run.Count == 0 {
		return nil, events.Refuse(events.Faultf(events.WrongStatus, "run", "run %d sent nothing through the bank, so it has no file", number))
	}
	err = l.exclusively(ctx, func() error {
		s, err := l.presentPayees(ctx)
		if err != nil {
			return err
		}
		credits := make([]bank.Credit, 0, run.Count)
		header, err := l.eachPayment(ctx, run.Seq, func(r *events.Record) error {
			if r.Payroll.Payment.Reference == "" {
				return nil
			}
			credit, err := s.creditFor(r)
			credits = append(credits, credit)
			return err
		})
		if err == nil {
			order = orderOf(header.Payroll.Run, header.Date, header.Recorded(), credits)
		}
		return err
	})
	return order, err
}

func (s *payeeStore) creditFor(payment *events.Record) (bank.Credit, error) {
	d := payment.Payroll.Payment
	details := &s.inHand
	err := s.openInto(details, payment.Member, d.Details)
	switch {
	case errors.Is(err, errUnreadable) && s.payroll.Erased(payment.Member) > payment.Seq:
		return bank.Credit{}, events.Refuse(events.Faultf(events.WrongStatus, "",
			"the details of %s have been erased, so this run's file cannot be written again; its register still can", payment.Member))
	case err != nil:
		return bank.Credit{}, fmt.Errorf("member %s: %w", payment.Member, err)
	}
	credit := creditOf(payment.Member, details, d.Rollover, payment.Amount)
	credit.Reference = d.Reference
	return credit, nil
}

func orderOf(run *events.Run, date events.Date, created time.Time, credits []bank.Credit) *bank.Order {
	return &bank.Order{
		Format: formatOf(&run.Payer), Payer: bankPayer(&run.Payer), Date: date, Description: run.Payer.Description,
		Created: created.UTC().Truncate(time.Second), ID: run.ID, OfDay: run.OfDay, CRLF: run.Payer.CRLF, Credits: slices.Values(credits),
	}
}

// MarkWritten records that a run's file is safely with the office. Until then [Ledger.Remittances]
// shows the run as unwritten, so that a crash cannot lose it. Marking it again changes nothing.
func (l *Ledger) MarkWritten(ctx context.Context, number int) (Receipt, error) {
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		payroll, err := c.payroll()
		if err != nil {
			return Receipt{}, err
		}
		runs := payroll.Runs()
		switch {
		case number < 1 || number > len(runs):
			return Receipt{}, noSuchRun(number)
		case runs[number-1].Written:
			return Receipt{Skipped: 1}, nil
		}
		return c.addOfficial(r, &events.Record{
			Event:   events.Event{Type: events.RemittanceWritten, Memo: fmt.Sprintf("the file of run %d is written", number)},
			Payroll: &events.Payroll{Ends: runs[number-1].Seq},
		})
	}})
}

func noSuchRun(number int) error {
	return events.Refuse(events.Faultf(events.UnknownEvent, "run", "there is no run %d; see fundledger remittances", number))
}
