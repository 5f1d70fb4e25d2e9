package bankmatch

import (
	"cmp"
	"iter"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A Log is where the ledger's side is read.
type Log struct {
	Records iter.Seq2[*events.Record, error]
	Find    func(events.Seq) (*events.Record, error)
}

// A Kind says what money the ledger holds.
type Kind string

// The kinds.
const (
	Remittance   Kind = "remittance"
	Cheque       Kind = "cheque" // a payment of a run that had no file
	Return       Kind = "return"
	Contribution Kind = "contribution"
	Purchase     Kind = "purchase"
	Recovery     Kind = "recovery"
	Reversal     Kind = "reversal" // money that was received, and is to go back
)

// receipts are the events that bring money to the bank.
var receipts = map[events.Type]Kind{events.Contribution: Contribution, events.Purchase: Purchase, events.Recovery: Recovery}

// lookBack is how long a cheque may take to clear, or a payment to come back.
const lookBack = 183

// An item is one event's money.
type item struct {
	kind      Kind
	seq       events.Seq
	batch     events.Seq
	amount    events.Money // above zero for money that comes in
	reference string
	member    events.MemberID
	fund      events.FundID
	source    string
	employer  string

	date             events.Date // on which the money should move
	businessDate     events.Date
	earliest, latest events.Date // on which a bank could book it

	run      *run  // of a payment
	back     *item // a payment's return, or a receipt's reversal
	original *item // what a return or a reversal answers, if that is recent
	void     bool  // its money never moved
	matched  bool
}

// A run is what the payments of a remittance share.
type run struct {
	id     string
	seq    events.Seq
	amount events.Money
	sepa   bool
	kind   Kind
}

// mayNotHaveLeft reports whether a payment's return may have been a rejection, which a SEPA bank
// can give before it books anything.
func (i *item) mayNotHaveLeft() bool {
	return i.kind == Remittance && i.run.sepa && i.back != nil && !i.back.matched
}

// runID returns the id of the run that a payment, or a return's payment, was part of.
func (i *item) runID() string {
	if run := cmp.Or(i.original, i).run; run != nil {
		return run.id
	}
	return ""
}

// isOpen reports whether an item has yet to be matched, and can be.
func (i *item) isOpen() bool {
	return !i.matched && !i.void && (i.original == nil || !i.original.void)
}

// isReversed is true of both a receipt that was reversed and its reversal.
func (i *item) isReversed() bool {
	return i.kind == Reversal || i.back != nil && i.back.kind == Reversal
}

type ledgerSide struct {
	Period
	items []*item
	bySeq map[events.Seq]*item
	run   *run // the latest, if it is recent

	// payments has the first payment under each reference of a run or a payment.
	payments map[string]*item
	lengths  map[int]bool // of those references
}

func readLedger(log Log, period Period) (*ledgerSide, error) {
	l := &ledgerSide{Period: period, bySeq: map[events.Seq]*item{}, payments: map[string]*item{}, lengths: map[int]bool{}}
	for record, err := range log.Records {
		if err != nil {
			return nil, err
		}
		switch record.Type {
		case events.Remittance:
			l.takeRun(record)
		case events.BankPayment:
			l.takePayment(record)
		case events.BankReturn:
			l.takeReturn(record)
		case events.Reversal:
			if err := l.takeReversal(record, log); err != nil {
				return nil, err
			}
		default:
			l.takeReceipt(record)
		}
	}
	return l, nil
}

// itemOf copies what it keeps, because the log reuses its record.
func (l *ledgerSide) itemOf(r *events.Record, kind Kind, amount events.Money) *item {
	date := cmp.Or(r.CashDate, r.Date)
	return &item{
		kind: kind, seq: r.Seq, batch: r.First, amount: amount,
		reference: strings.Clone(r.Ref), member: clone(r.Member), fund: clone(r.Fund),
		source: strings.Clone(r.Source), employer: strings.Clone(string(r.Employer)),
		date: date, businessDate: r.Date, earliest: min(date, r.Date) - l.Slack, latest: max(date, r.Date) + l.Slack,
	}
}

func clone[T ~string](text T) T { return T(strings.Clone(string(text))) }

func (l *ledgerSide) add(i *item) {
	l.items = append(l.items, i)
	l.bySeq[i.seq] = i
}

func (l *ledgerSide) takeRun(r *events.Record) {
	l.run = nil
	if r.Date < l.From-lookBack || r.Date > l.To+lookBack || r.Payroll == nil || r.Payroll.Run == nil {
		return
	}
	details := r.Payroll.Run
	l.run = &run{id: strings.Clone(details.ID), seq: r.Seq, amount: r.Amount, sepa: details.Payer.IBAN != "", kind: Remittance}
	if details.ByCheque {
		l.run.kind = Cheque
	}
}

func (l *ledgerSide) takePayment(r *events.Record) {
	if l.run == nil || r.Amount.Sign() == 0 || r.Payroll == nil || r.Payroll.Payment == nil {
		return
	}
	payment := l.itemOf(r, l.run.kind, r.Amount.Neg())
	payment.run = l.run
	payment.reference = strings.Clone(r.Payroll.Payment.Reference)
	if payment.kind == Cheque {
		payment.latest += lookBack
	}
	l.add(payment)
	l.know(l.run.id, payment)
	l.know(payment.reference, payment)
}

func (l *ledgerSide) know(reference string, payment *item) {
	const shortest = 8 // a shorter one could turn up in a text by chance
	if len(reference) >= shortest && l.payments[reference] == nil {
		l.payments[reference] = payment
		l.lengths[len(reference)] = true
	}
}

// takeReturn allows for any day since the payment, because a return may be posted long after it was booked.
func (l *ledgerSide) takeReturn(r *events.Record) {
	if r.Payroll == nil || r.Payroll.Answer == nil {
		return
	}
	back := l.itemOf(r, Return, r.Amount)
	back.reference = strings.Clone(r.Payroll.Answer.Reference)
	if payment := l.bySeq[r.Payroll.Answer.Payment]; payment != nil {
		back.reference = payment.reference
		back.earliest = min(back.earliest, payment.earliest)
		back.latest = max(back.latest, payment.latest)
		back.original = payment
		payment.back = back
	}
	if back.original != nil || l.mayBeBooked(back) {
		l.add(back)
	}
}

func (l *ledgerSide) mayBeBooked(i *item) bool { return i.earliest <= l.To && l.From <= i.latest }

func (l *ledgerSide) takeReceipt(r *events.Record) {
	kind, isReceipt := receipts[r.Type]
	if !isReceipt || r.Amount.Sign() == 0 || max(r.Date, r.CashDate)+l.Slack < l.From {
		return
	}
	if receipt := l.itemOf(r, kind, r.Amount); l.mayBeBooked(receipt) {
		l.add(receipt)
	}
}

// takeReversal expects a receipt's money to go back, at any time, unless it never came.
func (l *ledgerSide) takeReversal(r *events.Record, log Log) error {
	receipt := l.bySeq[r.Target]
	if r.NoCash {
		if receipt != nil {
			receipt.void = true
		}
		return nil
	}
	if receipt == nil {
		if r.Date < l.From-lookBack || r.Date > l.To {
			return nil
		}
		target, err := log.Find(r.Target)
		if err != nil {
			return err
		}
		kind, isReceipt := receipts[target.Type]
		if !isReceipt {
			return nil
		}
		receipt = l.itemOf(target, kind, target.Amount)
		l.bySeq[receipt.seq] = receipt // for a second reversal, which says that no money moved
	}
	back := *receipt
	back.kind = Reversal
	back.seq = r.Seq
	back.batch = r.First
	back.amount = receipt.amount.Neg()
	back.latest = max(back.latest, l.To)
	back.original = receipt
	receipt.back = &back
	l.add(&back)
	return nil
}
