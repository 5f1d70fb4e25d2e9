// Package payroll follows posted payments to the bank and back: which have been sent, which
// came back, and who must not be paid for now. It knows no name, account or tax rule.
//
// For each person it keeps one equation true, whatever is late, reversed or corrected:
//
//	payments that stand = unsent + gross sent − oversent
//
// A payment that is reversed after it was sent becomes oversent, and is set against the next
// ones. If the bank has returned it, it is void instead, with its tax and its deductions.
//
// Start with [Register.Follow]. returns.go has the bank's answers, unsent.go says what a run may
// send, and tasks.go what the office has left to do.
package payroll

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A Register is the payroll after some number of events. It is not safe for concurrent use.
type Register struct {
	Size      events.Seq
	Runs      []Remittance
	TaxTables []string // the files that were loaded, oldest first

	payer    *events.Payer
	accounts map[events.MemberID]*account
	sent     seqSet
	reversed seqSet
	latest   Instalment // the last period for which anyone was sent a pension
	notices  []Task     // that wait to be closed by hand
}

// An account is how one person stands with the payroll.
type account struct {
	details     events.Digest // none before the first import, or after an erasure
	bankChanged events.Seq
	erased      events.Seq

	unsent   []posted
	oversent events.Money
	returned []returned
	stops    []stop
	bad      []BadAccount

	taxFacts
	recovered   events.Money // after-tax money paid back from this account, also to survivors
	instalments []Instalment // the latest that were sent
	last        LastPayment
}

// A Remittance is one run's totals.
type Remittance struct {
	Number   int         `json:"run"`
	Seq      events.Seq  `json:"seq"`
	Date     events.Date `json:"date"`
	Recorded time.Time   `json:"recorded"`
	By       string      `json:"by"`
	ID       string      `json:"id"`
	Count    int         `json:"count"`
	Totals
	File     string `json:"file,omitzero"`
	ByCheque bool   `json:"by_cheque,omitzero"`
	Written  bool   `json:"written"` // its file has been handed over, or it has none

	UpTo events.Date `json:"up_to"` // the last date of the payments that it took

	chosen bool
}

// Totals add up payments to the bank. Gross includes money that is sent again, so it is
// always the sum of the other four.
type Totals struct {
	Gross      events.Money `json:"gross"`
	Federal    events.Money `json:"federal"`
	OtherTax   events.Money `json:"other_tax"`
	Deductions events.Money `json:"deductions"`
	Net        events.Money `json:"net"`
}

// Add counts one payment.
func (t *Totals) Add(d *events.Disbursal) {
	one := Totals{Gross: d.Resent}
	for i := range d.Parts {
		one.Gross = one.Gross.Add(d.Parts[i].Gross)
		one.Federal = one.Federal.Add(d.Parts[i].Federal)
		one.OtherTax = one.OtherTax.Add(d.Parts[i].OtherTax)
	}
	for _, deduction := range d.Deductions {
		one.Deductions = one.Deductions.Add(deduction.Amount)
	}
	const cents = 2 // a payer's currency is the dollar or the euro
	t.Gross = t.Gross.Add(one.Gross).Show(cents)
	t.Federal = t.Federal.Add(one.Federal).Show(cents)
	t.OtherTax = t.OtherTax.Add(one.OtherTax).Show(cents)
	t.Deductions = t.Deductions.Add(one.Deductions).Show(cents)
	t.Net = t.Gross.Sub(t.Federal).Sub(t.OtherTax).Sub(t.Deductions)
}

// A Log is where a register reads events.
type Log struct {
	// From yields the events in order, from the given one.
	From func(events.Seq) iter.Seq2[*events.Record, error]
	// Find returns an earlier event, which the caller may keep.
	Find func(events.Seq) (*events.Record, error)
	// Observe, if set, is shown each movement of the payroll's money.
	Observe func(Movement)
}

// A Movement is something that happened to a bank_payment event's money.
type Movement struct {
	Kind    MovementKind
	Seq     events.Seq // of the event that caused it
	Date    events.Date
	Payment *events.Record // valid only during the call
}

// A MovementKind says what happened.
type MovementKind uint8

// The kinds of movement.
const (
	Sent     MovementKind = iota
	Returned              // all of its net came back, and is owed again
	Voided                // it came back and was not due, so its own parts and deductions are taken back
)

// A follower applies events to a register.
type follower struct {
	*Register
	books *books.State
	log   Log
}

// Follow takes in the events after the register's last, up to the given one. The books must
// have them all, and may have more. After an error the register is of no use.
func (reg *Register) Follow(s *books.State, log Log, upTo events.Seq) error {
	if reg.Size >= upTo {
		return nil
	}
	if reg.accounts == nil {
		reg.accounts = make(map[events.MemberID]*account)
	}
	f := &follower{Register: reg, books: s, log: log}
	for r, err := range log.From(reg.Size + 1) {
		if err != nil {
			return err
		}
		if err := f.apply(r); err != nil {
			return &events.Damage{First: r.Seq, Last: r.Seq, Err: err}
		}
		reg.Size = r.Seq
		if r.Seq == upTo {
			break
		}
	}
	return nil
}

func (f *follower) apply(r *events.Record) error {
	if r.Type.Has(events.OfPayroll) && !isComplete(r) {
		return fmt.Errorf("it lacks the details of a %v", r.Type)
	}
	switch r.Type {
	case events.Terms:
		return f.takeTerms(r)
	case events.Reversal:
		return f.takeReversal(r)
	case events.Payee:
		f.takePayee(r)
	case events.PayeeErasure:
		a := f.account(r.Member)
		a.details = events.Digest{}
		a.erased = r.Seq
	case events.Remittance:
		f.takeRun(r)
	case events.RemittanceWritten:
		if at := slices.IndexFunc(f.Runs, func(run Remittance) bool { return run.Seq == r.Payroll.Ends }); at >= 0 {
			f.Runs[at].Written = true
		}
	case events.BankPayment:
		return f.takeBankPayment(r)
	case events.BankReturn:
		return f.takeReturn(r)
	case events.BankNotice:
		return f.takeNotice(r)
	case events.TaskClosed:
		f.notices = slices.DeleteFunc(f.notices, func(t Task) bool { return t.Seq == r.Payroll.Ends })
	case events.TaxTable:
		f.TaxTables = append(f.TaxTables, books.Clone(r.Opaque))
	default:
		f.noteTaxFacts(r)
		if f.isToSend(r) {
			a := f.account(r.Member)
			a.unsent = append(a.unsent, f.postedOf(r))
		}
	}
	return nil
}

// isComplete reports whether a payroll's event has the part of [events.Payroll] that its type needs.
func isComplete(r *events.Record) bool {
	p := r.Payroll
	switch r.Type {
	case events.Payee:
		return p != nil && p.Payee != nil
	case events.Remittance:
		return p != nil && p.Run != nil
	case events.BankPayment:
		return p != nil && p.Payment != nil
	case events.BankReturn, events.BankNotice:
		return p != nil && p.Answer != nil
	case events.RemittanceWritten, events.TaskClosed:
		return p != nil
	default:
		return true
	}
}

func (reg *Register) account(id events.MemberID) *account {
	a := reg.accounts[id]
	if a == nil {
		a = new(account)
		reg.accounts[books.Clone(id)] = a
	}
	return a
}

func (f *follower) takePayee(r *events.Record) {
	a := f.account(r.Member)
	a.details = r.Payroll.Payee.Details
	if r.Payroll.Payee.Bank {
		a.bankChanged = r.Seq
	}
}

func (f *follower) takeRun(r *events.Record) {
	run := r.Payroll.Run
	f.Runs = append(f.Runs, Remittance{
		Number: run.Number, Seq: r.Seq, Date: r.Date, Recorded: r.Recorded(), By: books.Clone(r.By), ID: run.ID, Count: run.Count,
		File: run.File, ByCheque: run.ByCheque, Written: run.ByCheque || run.Count == 0, UpTo: run.UpTo, chosen: run.Chosen,
	})
}

// Details returns the digest of a person's present details, if there are any.
func (reg *Register) Details(id events.MemberID) (events.Digest, bool) {
	if a := reg.accounts[id]; a != nil {
		return a.details, a.details != events.Digest{}
	}
	return events.Digest{}, false
}

// Erased returns the event that last erased a person's details, or 0.
func (reg *Register) Erased(id events.MemberID) events.Seq {
	if a := reg.accounts[id]; a != nil {
		return a.erased
	}
	return 0
}

// Payees returns the people who have details, in order.
func (reg *Register) Payees() []events.MemberID {
	return reg.those(func(a *account) bool { return a.details != events.Digest{} })
}

func (reg *Register) those(chosen func(*account) bool) (ids []events.MemberID) {
	for id, a := range reg.accounts { // sorted below
		if chosen(a) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

// WasSent reports whether a posted payment has gone to the bank, and has not been voided.
func (reg *Register) WasSent(payment events.Seq) bool { return reg.sent.has(payment) }

// A seqSet has a bit for each event.
type seqSet []uint64

func (s seqSet) has(seq events.Seq) bool {
	return seq >= 0 && seq/64 < events.Seq(len(s)) && s[seq/64]>>(seq%64)&1 == 1
}

func (s *seqSet) add(seq events.Seq) {
	for seq/64 >= events.Seq(len(*s)) {
		*s = append(*s, 0)
	}
	(*s)[seq/64] |= 1 << (seq % 64)
}

func (s seqSet) remove(seq events.Seq) {
	if s.has(seq) {
		s[seq/64] &^= 1 << (seq % 64)
	}
}
