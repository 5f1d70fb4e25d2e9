package payroll

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/limits"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// An Unsent is what a run may send one person.
type Unsent struct {
	Member   events.MemberID
	Payments []Payment // oldest first
	Returns  []Return

	Earlier []Instalment // that have been sent
}

// A Payment is a posted payment that has not been sent.
type Payment struct {
	Seq      events.Seq
	Kind     PaymentKind
	Fund     events.FundID
	Source   string
	Deceased events.MemberID // whose account it is paid from, if not the payee's while alive
	Born     events.Date     // that account's member
	Left     events.Date     // when that member left the employer, if that is known

	RequiredFrom int // the year in which the law's minimum distributions may begin, if the birth is known

	CourtOrder bool // the payee has it by a split
	OfSavings  bool
	Sources    Sources // of savings, as far as they are not pre-tax

	Due     events.Date // of a pension
	Periods int

	Amount events.Money // what is left to send
	Offset events.Money // and what has gone already, for payments that were then reversed
}

// A PaymentKind says how a payment is taxed.
type PaymentKind uint8

// The kinds of payment.
const (
	Pension   PaymentKind = iota
	LumpSum               // also a withdrawal or a death benefit
	Interest              // on arrears
	Repayment             // of money that never bought anything, so no income
)

// A Return is money that came back from the bank, and is owed again as it is.
type Return struct {
	Seq      events.Seq // of its bank_payment
	Net      events.Money
	Rollover bool
}

// A LastPayment is what a person was sent in the latest run that had them.
type LastPayment struct {
	Run int
	Net events.Money

	// BankChanged says that the bank details have changed since the last payment to the bank, or
	// for a first payment since the last run.
	BankChanged bool

	toBank events.Seq
}

// Unsent returns what a run of a day may send, by person, and says whom it must leave out.
// A run by cheque needs no account, so a closed one does not stop it.
func (reg *Register) Unsent(s *books.State, day events.Date, byCheque bool) (unsent []Unsent, notices []books.Notice) {
	ids := reg.those(func(a *account) bool { return len(a.unsent) > 0 || len(a.returned) > 0 })
	unsent = make([]Unsent, 0, len(ids))
	for _, id := range ids {
		p := reg.payee(s, id)
		due := p.unsentBy(day)
		if len(due.Payments) > 0 || len(due.Returns) > 0 {
			if why := p.whyStopped(day, byCheque); why != "" {
				p.note("is left out, and %v stays owed: %s", due.Total(), why)
			} else {
				p.setOff(&due)
				unsent = append(unsent, due)
			}
		}
		notices = append(notices, p.notices...)
	}
	return unsent, notices
}

// Total returns what there is to send, before tax and deductions.
func (u *Unsent) Total() (total events.Money) {
	for i := range u.Payments {
		total = total.Add(u.Payments[i].Amount)
	}
	for _, back := range u.Returns {
		total = total.Add(back.Net)
	}
	return total
}

// A payee is an account, with what the books know of its person.
type payee struct {
	*account
	id       events.MemberID
	index    membership.Index
	person   *membership.Person
	books    *books.State
	register *Register
	notices  []books.Notice

	coming events.Money // of payments that are posted, and cannot be sent yet
}

func (reg *Register) payee(s *books.State, id events.MemberID) payee {
	m := indexOf(s, id)
	return payee{account: reg.accounts[id], id: id, index: m, person: s.Members.Person(m), books: s, register: reg}
}

func indexOf(s *books.State, id events.MemberID) membership.Index {
	if m, known := s.Members.Indexes[id]; known {
		return m
	}
	return membership.None
}

func (p *payee) note(format string, args ...any) {
	p.notices = append(p.notices, books.Notice{Kind: books.Held, Member: p.id, Message: fmt.Sprintf(format, args...)})
}

func (p *payee) unsentBy(day events.Date) Unsent {
	due := Unsent{Member: p.id, Earlier: p.instalments}
	for i := range p.unsent {
		payment := &p.unsent[i]
		amount, known := payment.paid(p.books)
		switch {
		case payment.date > day && payment.order == nil:
		case payment.date > day:
			p.coming = p.coming.Add(amount)
		case payment.isAfterDeath(p.id, p.person.Died):
			p.note("died on %v, so the %v of event %d is not sent; reverse that event", p.person.Died, amount, payment.seq)
		case !known:
			p.coming = p.coming.Add(amount)
			p.note("event %d is sent once a strike of fund %s has dealt it", payment.seq, payment.fund)
		case amount.Sign() > 0:
			due.Payments = append(due.Payments, p.paymentOf(payment, amount))
		}
	}
	for i := range p.returned {
		back := &p.returned[i]
		if undue := p.paidAfterDeath(back); undue != 0 {
			p.note("died on %v, so the returned %v is not sent again; reverse event %d", p.person.Died, back.net(), undue)
		} else if back.payment.Date <= day {
			due.Returns = append(due.Returns, Return{Seq: back.payment.Seq, Net: back.net(), Rollover: back.payment.Payroll.Payment.Rollover})
		}
	}
	return due
}

// paidAfterDeath returns an event that a returned payment was for, and that the payee did not live to be due.
func (p *payee) paidAfterDeath(back *returned) events.Seq {
	for i := range back.pays {
		if back.pays[i].isAfterDeath(p.id, p.person.Died) {
			return back.pays[i].seq
		}
	}
	return 0
}

func (p *payee) paymentOf(e *posted, amount events.Money) Payment {
	terms := p.books.Fund(e.fund).Terms
	holder := p.index
	if e.deceased != "" {
		holder = indexOf(p.books, e.deceased)
	}
	payment := Payment{
		Seq: e.seq, Kind: LumpSum, Fund: e.fund, Source: e.source, Deceased: e.deceased, Amount: amount,
		Born:       p.books.Members.DetailsOn(holder, events.MaxDate).Birth,
		Left:       p.books.Members.Person(holder).LeftBy(e.date).Date,
		CourtOrder: e.isShared || p.isAlternate && len(p.person.Spells(e.date)) == 0,
		OfSavings:  terms.Accumulates(),
	}
	if payment.OfSavings && payment.Born != 0 {
		payment.RequiredFrom = new(limits.Distributions).StartYear(payment.Born)
	}
	if payment.OfSavings {
		payment.Sources = p.sourcesOf(e, holder, amount)
	}
	if e.deceased == "" && p.person.Died != 0 { // it goes to the estate
		payment.Deceased = p.id
	}
	switch {
	case e.source == events.InterestOnArrears:
		payment.Kind = Interest
	case terms.Accumulates():
	case e.kind == events.Refund:
		payment.Kind = Repayment
	case e.kind == events.BenefitPayment, e.kind == events.Disbursement && p.hasBenefitDue:
		payment.Kind = Pension
		payment.Periods = terms.PaymentsPerYear
		payment.Due = cmp.Or(e.due, e.date)
	}
	return payment
}

// setOff lowers the oldest payments by what is oversent. It leaves alone what a corrected
// withdrawal will settle, once it has dealt.
func (p *payee) setOff(due *Unsent) {
	left := p.oversent.Sub(p.coming)
	if left.Sign() <= 0 {
		return
	}
	var taken events.Money
	for i := range due.Payments {
		payment := &due.Payments[i]
		if offset := books.Lesser(left.Sub(taken), payment.Amount); offset.Sign() > 0 {
			payment.Offset = offset
			payment.Amount = payment.Amount.Sub(offset)
			taken = taken.Add(offset)
		}
	}
	if taken.Sign() > 0 {
		p.note("%v is not sent again, because it went out for payments that were then reversed or corrected", taken)
	}
}

// whyStopped returns the reason why nothing may be sent, with its cure, or "".
func (p *payee) whyStopped(day events.Date, byCheque bool) string {
	if p.books.Members.HeldOn(p.index, max(day, p.books.Today)) {
		return "payments are held; run fundledger release " + string(p.id)
	}
	if p.awaitsEstate() && !byCheque {
		return fmt.Sprintf("the payee died on %v; import the estate's account, or release the payee to use the one on file", p.person.Died)
	}
	for i := range p.stops {
		if s := &p.stops[i]; p.stands(s) && (!byCheque || s.Remedy == events.AwaitRelease || s.Remedy == events.ConfirmDeath && p.person.Died == 0) {
			return fmt.Sprintf("the bank returned payment %s with %s; %s", s.Reference, s.Code, p.actionFor(s))
		}
	}
	return ""
}

// awaitsEstate reports whether the account on file is still that of someone who has died.
func (p *payee) awaitsEstate() bool {
	return p.person.Died != 0 && p.bankChanged < p.person.Death && !p.releasedAfter(p.person.Death)
}

func (p *payee) releasedAfter(seq events.Seq) bool {
	return slices.ContainsFunc(p.person.Holds, func(h membership.Hold) bool { return !h.Held && h.Seq > seq })
}

// stands reports whether the office has yet to do what a return asks.
func (p *payee) stands(s *stop) bool {
	switch {
	case p.releasedAfter(s.seq):
		return false
	case s.Remedy == events.NewAccount:
		return p.bankChanged < s.Payment
	case s.Remedy == events.ConfirmDeath:
		return p.person.Died == 0 || p.bankChanged < max(p.person.Death, s.Payment)
	default:
		return true
	}
}

// Last returns what a person was last sent.
func (reg *Register) Last(id events.MemberID) LastPayment {
	a := reg.accounts[id]
	if a == nil {
		return LastPayment{}
	}
	last := a.last
	since := last.toBank
	if since == 0 && len(reg.Runs) > 0 {
		since = reg.Runs[len(reg.Runs)-1].Seq
	}
	last.BankChanged = since != 0 && a.bankChanged > since
	return last
}

// LastPensioners returns those who were sent a pension for the latest period, and none since, if a
// pay day is in a later period than that.
func (reg *Register) LastPensioners(due events.Date) []events.MemberID {
	if due <= reg.latest.Due || reg.latest.SharesPeriod(due, reg.latest.Periods) {
		return nil
	}
	return reg.those(func(a *account) bool {
		isLatest := func(i Instalment) bool { return reg.latest.SharesPeriod(i.Due, i.Periods) }
		isLater := func(i Instalment) bool { return i.Due >= due }
		return slices.ContainsFunc(a.instalments, isLatest) && !slices.ContainsFunc(a.instalments, isLater)
	})
}

// Recovered returns the after-tax money that the ledger has paid back from a member's account.
func (reg *Register) Recovered(id events.MemberID) events.Money {
	if a := reg.accounts[id]; a != nil {
		return a.recovered
	}
	return events.Money{}
}
