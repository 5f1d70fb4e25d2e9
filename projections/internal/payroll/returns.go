package payroll

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A returned is a bank_payment whose own money has come back, and has not been sent again.
type returned struct {
	payment *events.Record
	pays    []posted
}

// net leaves out what the payment only sent again, which is listed under the first that had it.
func (r *returned) net() events.Money { return r.payment.Amount.Sub(r.payment.Payroll.Payment.Resent) }

// A stop is the bank's reason to send a person nothing more.
type stop struct {
	events.BankResponse
	seq  events.Seq
	date events.Date
}

func (f *follower) takeReturn(r *events.Record) error {
	answer := r.Payroll.Answer
	payment, err := f.findBankPayment(answer.Payment, r)
	if err != nil {
		return err
	}
	a := f.account(r.Member)
	for _, seq := range append(slices.Clone(payment.Payroll.Payment.Resends), payment.Seq) {
		back, err := f.returnedOf(seq, r)
		if err != nil {
			return err
		}
		if back.net().Sign() > 0 {
			a.returned = append(a.returned, back)
		}
	}
	if answer.Remedy != events.SendAgain {
		a.stops = append(a.stops, stop{BankResponse: *answer, seq: r.Seq, date: r.Date})
	}
	if answer.Remedy == events.NewAccount {
		a.noteBadAccount(r, payment)
	}
	f.observe(Returned, r, payment)
	f.voidWhatIsNotDue(a, r)
	return nil
}

func (f *follower) findBankPayment(seq events.Seq, answer *events.Record) (*events.Record, error) {
	if seq >= 1 && seq < answer.Seq {
		payment, err := f.log.Find(seq)
		if err != nil || payment.Type == events.BankPayment && payment.Member == answer.Member {
			return payment, err
		}
	}
	return nil, fmt.Errorf("event %d is no payment to the same person", seq)
}

func (f *follower) returnedOf(seq events.Seq, answer *events.Record) (returned, error) {
	payment, err := f.findBankPayment(seq, answer)
	if err != nil {
		return returned{}, err
	}
	back := returned{payment: new(*payment)}
	for _, paid := range payment.Payroll.Payment.Payments {
		record, err := f.log.Find(paid)
		if err != nil {
			return returned{}, err
		}
		if !paysPerson(record) {
			return returned{}, fmt.Errorf("event %d is no payment", paid)
		}
		back.pays = append(back.pays, f.postedOf(record))
	}
	return back, nil
}

// voidWhatIsNotDue takes back each returned payment that pays a reversed event. Its other events
// become unsent, to be taxed afresh. It stays as it is if later payments have been lowered for it already.
func (f *follower) voidWhatIsNotDue(a *account, cause *events.Record) {
	a.returned = slices.DeleteFunc(a.returned, func(back returned) bool {
		standing := slices.DeleteFunc(slices.Clone(back.pays), func(p posted) bool { return f.reversed.has(p.seq) })
		parts := back.payment.Payroll.Payment.Parts
		oversent := a.oversent
		for i := range standing {
			amount, _ := standing[i].paid(f.books)
			oversent = oversent.Add(amount)
		}
		for i := range parts {
			oversent = oversent.Sub(parts[i].Gross)
		}
		if len(standing) == len(back.pays) || oversent.Sign() < 0 {
			return false
		}
		a.oversent = oversent
		for i := range standing {
			f.sent.remove(standing[i].seq)
		}
		a.unsent = append(a.unsent, standing...)
		slices.SortFunc(a.unsent, func(x, y posted) int { return cmp.Compare(x.seq, y.seq) })
		for i := range parts {
			f.uncount(back.payment.Member, &parts[i])
		}
		f.observe(Voided, cause, back.payment)
		return true
	})
}

func (f *follower) takeNotice(r *events.Record) error {
	answer := r.Payroll.Answer
	if answer.Remedy == events.DetailsUpdated {
		payment, err := f.findBankPayment(answer.Payment, r)
		if err != nil {
			return err
		}
		f.account(r.Member).noteBadAccount(r, payment)
	}
	if answer.Remedy == events.ReviewByHand {
		f.notices = append(f.notices, Task{
			Seq: r.Seq, Date: r.Date, Member: books.Clone(r.Member), Remedy: answer.Remedy, Code: answer.Code, Reference: answer.Reference,
			Amount: r.Amount, Action: fmt.Sprintf("%s; then run fundledger bank close %d --reason TEXT", r.Memo, r.Seq),
		})
	}
	return nil
}
