package proof

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// setPayer gives the plan a bank that pays in its currency.
func (d *design) setPayer() {
	d.set("payer", "name='Proof'; description='PENSION'; crlf=true")
	if slices.ContainsFunc(d.terms, func(t term) bool { return t.key == "currency" }) {
		d.set("payer", "iban='DE89370400440532013000'; bic='COBADEFFXXX'; format='pain.001.001.03'", fmt.Sprint("from=", firstDay))
		return
	}
	d.set("payer", "routing='011000015'; company_id='1234567890'; origin='1234567890'; bank_name='Bank'; withholding='us-federal'")
}

// A payingBank pays what an office remits, less a tax of a tenth, and returns some of it.
type payingBank struct {
	payroll  projections.Payroll
	received map[events.MemberID]int64 // by each person, in fact
	taxed    map[events.MemberID]int64 // less what voids have taken back
	inFlight []*events.Record
}

func (o *office) followPayroll(payroll *projections.Payroll, observe func(projections.PayrollMovement)) error {
	return payroll.Follow(o.books, projections.PayrollLog{
		From: func(from events.Seq) iter.Seq2[*events.Record, error] {
			return func(yield func(*events.Record, error) bool) {
				for _, record := range o.log[from-1:] {
					if !yield(record, nil) {
						return
					}
				}
			}
		},
		Find:    func(seq events.Seq) (*events.Record, error) { return o.log[seq-1], nil },
		Observe: observe,
	}, o.books.Size())
}

func (o *office) catchUpBank() error {
	if o.bank.received == nil {
		o.bank.received = map[events.MemberID]int64{}
		o.bank.taxed = map[events.MemberID]int64{}
	}
	return o.followPayroll(&o.bank.payroll, func(m projections.PayrollMovement) {
		for _, part := range m.Payment.Payroll.Payment.Parts {
			if m.Kind == projections.PaymentVoided {
				o.bank.taxed[m.Payment.Member] -= cents(part.Federal)
			}
		}
	})
}

// record adds an event that only the ledger makes.
func (o *office) record(e events.Event, details events.Payroll) *events.Record {
	seq := o.books.Size() + 1
	record := &events.Record{Seq: seq, First: seq, Last: seq, Event: e, Payroll: &details}
	books := o.books.Fold()
	for _, fold := range []*projections.Fold{books, o.fold} {
		if err := fold.Apply(record, nil); err != nil {
			panic(err)
		}
	}
	o.books = books.State()
	o.log = append(o.log, record)
	return record
}

// remit has the bank return some of the last run, and then sends all that is due. It comes before
// mistakes are put right and after, so that they meet payments that are unsent, sent and returned.
func (o *office) remit(period int) error {
	day := o.end(period)
	for _, payment := range o.bank.inFlight {
		if remedies := []events.Remedy{events.SendAgain, events.NewAccount}; payment.Seq%5 < 2 {
			answer := &events.BankResponse{Payment: payment.Seq, Remedy: remedies[payment.Seq%5]}
			o.record(events.Event{Type: events.BankReturn, Date: day, Member: payment.Member, Amount: payment.Amount}, events.Payroll{Answer: answer})
			o.bank.received[payment.Member] -= cents(payment.Amount)
		} else if payment.Seq%5 == 2 {
			o.changeAccount(payment.Member, day)
		}
	}
	o.bank.inFlight = nil
	if err := o.catchUpBank(); err != nil {
		return err
	}
	unsent, notices := o.bank.payroll.Unsent(o.books, day, false)
	if len(unsent) > 0 {
		run := &events.Run{Number: len(o.bank.payroll.Runs()) + 1, UpTo: day}
		o.record(events.Event{Type: events.Remittance, Date: day}, events.Payroll{Run: run})
	}
	for i := range unsent {
		o.send(&unsent[i], day)
	}
	for _, notice := range notices {
		if len(o.log)%2 == 0 {
			o.changeAccount(notice.Member, day)
		}
	}
	return nil
}

func (o *office) changeAccount(member events.MemberID, day events.Date) {
	change := &events.PayeeChange{Details: events.Digest{1}, Bank: true}
	o.record(events.Event{Type: events.Payee, Date: day, Member: member}, events.Payroll{Payee: change})
}

func (o *office) send(due *projections.Unsent, day events.Date) {
	d := &events.Disbursal{Reference: "sent"}
	var tax int64
	for _, payment := range due.Payments {
		d.Payments = append(d.Payments, payment.Seq)
		d.Offset = d.Offset.Add(payment.Offset)
		tax += cents(payment.Amount) / 10
		d.Parts = append(d.Parts, events.GrossPart{Gross: payment.Amount, Federal: money(cents(payment.Amount) / 10), Due: payment.Due, Periods: payment.Periods})
	}
	for _, back := range due.Returns {
		d.Resends = append(d.Resends, back.Seq)
		d.Resent = d.Resent.Add(back.Net)
	}
	net := cents(due.Total()) - tax
	payment := o.record(events.Event{Type: events.BankPayment, Date: day, Member: due.Member, Amount: money(net)}, events.Payroll{Payment: d})
	o.bank.received[due.Member] += net
	o.bank.taxed[due.Member] += tax
	if net > 0 {
		o.bank.inFlight = append(o.bank.inFlight, payment)
	}
}

// checkPayroll demands that each person's payments which stand are with them, with the tax office or
// still owed, to the cent. A payroll that follows the whole log at once must say the same.
func (o *office) checkPayroll() error {
	if o.books.Payer() == nil { // a scripted plan has no bank
		return nil
	}
	var afresh projections.Payroll
	if err := cmp.Or(o.catchUpBank(), o.followPayroll(&afresh, nil)); err != nil {
		return err
	}
	balances := o.bank.payroll.Balances(o.books)
	if want := afresh.Balances(o.books); !reflect.DeepEqual(balances, want) {
		return fmt.Errorf("the payroll has %v step by step, and %v at once", balances, want)
	}
	unexplained := map[events.MemberID]int64{}
	for _, r := range o.log {
		switch {
		case r.Member == events.ForfeitureAccount: // it pays the plan's expenses, and no person
		case !r.Type.Has(events.PaysOut) || r.Type == events.MemberFee || r.Member == "" || o.reversed[r.Seq]:
		case o.design.isOrder(&r.Event):
			unexplained[r.Member] -= o.dealt[r.Seq]
		default:
			unexplained[r.Member] += max(cents(r.Amount), 0)
		}
	}
	for member, received := range o.bank.received {
		unexplained[member] -= received + o.bank.taxed[member]
	}
	for _, b := range balances {
		unexplained[b.Member] -= cents(b.Unsent) + cents(b.Returned) - cents(b.Oversent)
		if b.Oversent.Sign() < 0 {
			return fmt.Errorf("%s is oversent by %v", b.Member, b.Oversent)
		}
	}
	for _, member := range slices.Sorted(maps.Keys(unexplained)) {
		if unexplained[member] != 0 {
			return fmt.Errorf("%v of the payments to %s is neither sent nor owed", money(unexplained[member]), member)
		}
	}
	return nil
}
