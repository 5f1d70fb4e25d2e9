package payroll

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A posted is a payment to a person, as its event tells it.
type posted struct {
	seq       events.Seq
	kind      events.Type
	fund      events.FundID
	date, due events.Date
	deceased  events.MemberID
	source    string
	isShared  bool // it is a part of another person's pension
	amount    events.Money

	order *events.Event // if it sells units, so that only its strike says what it paid
}

// paysPerson reports whether an event takes money out of the plan for a person. What is
// drawn from the forfeiture account pays the plan's own expenses.
func paysPerson(r *events.Record) bool {
	return r.Type.Has(events.PaysMember) && r.Member != "" && r.Member != events.ForfeitureAccount && (r.Amount.Sign() > 0 || !r.Amount.Given())
}

func (f *follower) isToSend(r *events.Record) bool {
	return f.payer != nil && paysPerson(r) && r.Date >= f.payer.From && f.books.Fund(r.Fund) != nil
}

func (f *follower) postedOf(r *events.Record) posted {
	e := &r.Dealing().Event
	terms := f.books.Fund(e.Fund).Terms
	p := posted{
		seq: r.Seq, kind: e.Type, fund: terms.ID, date: e.Date, due: e.Due,
		deceased: books.Clone(e.Deceased), source: books.Clone(e.Source), amount: e.Amount, isShared: e.FromMember != "",
	}
	if terms.Accumulates() && books.Rules[e.Type].Entry(terms, e).Effect.IsOrder() {
		p.order = new(*e)
	}
	return p
}

// paid returns the payment's money. It is not known until an order has dealt.
func (p *posted) paid(s *books.State) (amount events.Money, known bool) {
	if p.order == nil {
		return p.amount, true
	}
	f := s.Fund(p.fund)
	if f.EffectiveDay(p.seq, p.date) > f.Closed {
		return p.amount, false
	}
	entry := s.EntryFor(f, p.seq, p.order)
	_, amount = f.RealDeal(&entry, p.date)
	return amount.Neg().Show(f.Terms.MoneyPlaces), true
}

// isAfterDeath reports whether only someone who outlived a day could be due the payment.
func (p *posted) isAfterDeath(payee events.MemberID, died events.Date) bool {
	isArrears := p.source == events.Restatement
	return died != 0 && books.RuleOf(p.kind).NeedsLivingMember && p.deceased != payee && !isArrears && cmp.Or(p.due, p.date) > died
}

// takeTerms follows the payer. A new first date also reaches payments that were posted earlier.
func (f *follower) takeTerms(r *events.Record) error {
	if r.Plan == nil {
		return errors.New("it has no plan")
	}
	was := f.payer
	f.payer = r.Plan.Payer
	if f.payer == nil || f.payer.From == 0 || was != nil && was.From == f.payer.From {
		return nil
	}
	for _, a := range f.accounts { // each is changed alone, so the order does not matter
		a.unsent = nil
	}
	for earlier, err := range f.log.From(1) {
		if err != nil || earlier.Seq >= r.Seq {
			return err
		}
		if f.isToSend(earlier) && !f.sent.has(earlier.Seq) && !f.reversed.has(earlier.Seq) {
			a := f.account(earlier.Member)
			a.unsent = append(a.unsent, f.postedOf(earlier))
		}
	}
	return nil
}

func (f *follower) takeReversal(r *events.Record) error {
	if r.Target < 1 || r.Target >= r.Seq || f.reversed.has(r.Target) { // a second reversal only says that no money moved
		return nil
	}
	f.reversed.add(r.Target)
	if len(f.accounts) == 0 {
		return nil
	}
	target, err := f.log.Find(r.Target)
	if err != nil || !paysPerson(target) {
		return err
	}
	a := f.account(target.Member)
	if !f.sent.has(r.Target) {
		a.unsent = slices.DeleteFunc(a.unsent, func(p posted) bool { return p.seq == r.Target })
		return nil
	}
	amount, _ := new(f.postedOf(target)).paid(f.books)
	a.oversent = a.oversent.Add(amount)
	f.voidWhatIsNotDue(a, r)
	return nil
}

func (f *follower) takeBankPayment(r *events.Record) error {
	d := r.Payroll.Payment
	if len(f.Runs) == 0 || slices.ContainsFunc(d.Payments, func(seq events.Seq) bool { return seq >= r.Seq }) {
		return errors.New("it is of no remittance, or pays a later event")
	}
	run := &f.Runs[len(f.Runs)-1]
	run.Add(d)
	a := f.account(r.Member)
	for _, seq := range d.Payments {
		f.sent.add(seq)
	}
	a.unsent = slices.DeleteFunc(a.unsent, func(p posted) bool { return f.sent.has(p.seq) })
	if len(a.unsent) == 0 {
		a.unsent = nil
	}
	a.returned = slices.DeleteFunc(a.returned, func(back returned) bool { return slices.Contains(d.Resends, back.payment.Seq) })
	a.oversent = a.oversent.Sub(d.Offset)
	if a.last.Run != run.Number {
		a.last = LastPayment{Run: run.Number, toBank: a.last.toBank}
	}
	a.last.Net = a.last.Net.Add(r.Amount)
	if d.Reference != "" && !run.ByCheque {
		a.stops = nil
		a.last.toBank = r.Seq
	}
	for i := range d.Parts {
		part := &d.Parts[i]
		f.count(r.Member, part, part.TaxFree, part.Taxable())
		if part.Periods != 0 && part.Due > f.latest.Due && !run.chosen {
			f.latest = Instalment{Due: part.Due, Periods: part.Periods}
		}
	}
	f.observe(Sent, r, r)
	return nil
}

// An Instalment is what has been sent of a pension for one period. Anything more for that
// period is taxed on top of it, and bears no second deduction.
type Instalment struct {
	Deceased events.MemberID
	Due      events.Date
	Periods  int
	Taxable  events.Money
	parts    int
}

// keptInstalments is how far back a further payment for the same period is recognised.
const keptInstalments = 13

// SharesPeriod reports whether a pay day falls in the instalment's period. Two funds may
// pay on different days of one month.
func (i *Instalment) SharesPeriod(due events.Date, periods int) bool {
	if periods != i.Periods || due == i.Due || periods < 1 || 12%periods != 0 {
		return periods == i.Periods && due == i.Due
	}
	year, month, _ := due.Time().Date()
	ownYear, ownMonth, _ := i.Due.Time().Date()
	return year == ownYear && int(month-1)*periods/12 == int(ownMonth-1)*periods/12
}

// count adds a part to what later payments are taxed on top of.
func (f *follower) count(payee events.MemberID, part *events.GrossPart, taxFree, taxable events.Money) *Instalment {
	if taxFree.Sign() != 0 && !part.BySource {
		holder := f.account(cmp.Or(part.Deceased, payee))
		holder.recovered = holder.recovered.Add(taxFree)
	}
	if part.Periods == 0 {
		return nil
	}
	a := f.account(payee)
	at := len(a.instalments) - 1
	for at >= 0 && (a.instalments[at].Deceased != part.Deceased || !a.instalments[at].SharesPeriod(part.Due, part.Periods)) {
		at--
	}
	if at < 0 {
		if len(a.instalments) == keptInstalments {
			a.instalments = slices.Delete(a.instalments, 0, 1)
		}
		at = len(a.instalments)
		a.instalments = append(a.instalments, Instalment{Deceased: books.Clone(part.Deceased), Due: part.Due, Periods: part.Periods})
	}
	a.instalments[at].Taxable = a.instalments[at].Taxable.Add(taxable)
	a.instalments[at].parts++
	return &a.instalments[at]
}

// uncount takes a voided part out again.
func (f *follower) uncount(payee events.MemberID, part *events.GrossPart) {
	if instalment := f.count(payee, part, part.TaxFree.Neg(), part.Taxable().Neg()); instalment != nil {
		instalment.parts -= 2 // count has just added one
		a := f.account(payee)
		a.instalments = slices.DeleteFunc(a.instalments, func(i Instalment) bool { return i.parts <= 0 })
	}
}

func (f *follower) observe(kind MovementKind, cause, payment *events.Record) {
	if f.log.Observe == nil {
		return
	}
	date := cause.Date
	if cause.Type == events.Reversal { // it has the date of its target, and not of the day that it was posted
		date = events.NewDate(cause.Recorded().Date())
	}
	f.log.Observe(Movement{Kind: kind, Seq: cause.Seq, Date: max(date, payment.Date), Payment: payment})
}
