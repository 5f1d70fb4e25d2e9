package proof

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A careless office makes the story's mistakes, and puts them right.
type careless struct {
	*office
	toPutRight []fact
	// backlog holds true events that were refused because of a mistake that still stands.
	backlog []events.Event
	amended []change
}

func tellCarelessly(s *story, oldRules bool) (*office, error) {
	o := &careless{office: newOffice(s, oldRules)}
	if err := o.amend(0, nil); err != nil {
		return o.office, err
	}
	for period := range s.periods + quietPeriods {
		if err := o.runPeriod(period); err != nil {
			return o.office, err
		}
	}
	last := s.periods + quietPeriods
	if err := o.hearDeclarations(last); err != nil {
		return o.office, err
	}
	if s.does(0, paymentsBounce) { // nothing could be returned then
		if err := cmp.Or(o.writeOff(last), o.returnPayments(s.start(last))); err != nil {
			return o.office, err
		}
	}
	return o.office, cmp.Or(o.finish(), o.writeOff(last))
}

func (o *careless) runPeriod(period int) error {
	for _, step := range []func(int) error{o.restart, o.hearTerms, o.hearDeclarations, o.pay, o.hearFacts, o.remit, o.putRight, o.doChores, o.closeCarelessly, o.remit} {
		if err := step(period); err != nil {
			return err
		}
	}
	return nil
}

// restart goes on from a snapshot, once in a story. State that snapshots leave out then shows in the outcome.
func (o *careless) restart(period int) (err error) {
	if period == o.periods-1 {
		o.books, err = o.books.Snapshot().Restore(0)
	}
	return err
}

func (o *careless) hearTerms(period int) error {
	for _, c := range o.changes {
		posts := c.isFalse && c.period == period || !c.isFalse && c.putRight == period
		switch {
		case posts:
			o.amended = append(o.amended, c)
		case c.isFalse && c.putRight == period && slices.Contains(o.amended, c):
			o.amended = slices.DeleteFunc(o.amended, func(other change) bool { return other == c })
		default:
			continue
		}
		err := o.amend(c.period, o.amended)
		if err != nil && posts && c.isFalse {
			o.amended = o.amended[:len(o.amended)-1]
		} else if err != nil {
			return fmt.Errorf("an amendment is refused: %w", err)
		}
	}
	return nil
}

func (o *careless) pay(period int) error {
	if period == 0 || o.does(period, skipsPayRun) {
		return nil
	}
	return o.payRun(period)
}

func (o *careless) hearDeclarations(period int) error { return o.hear(period, true) }

func (o *careless) hearFacts(period int) error { return o.hear(period, false) }

func (o *careless) hear(period int, beforePayRun bool) error {
	facts := slices.DeleteFunc(slices.Clone(o.facts), func(f fact) bool { return f.period != period || f.comesBeforePayRun() != beforePayRun })
	if period > 0 && o.does(period, postsBackwards) {
		slices.Reverse(facts)
	}
	for _, f := range facts {
		if f.told != nil && o.post(*f.told) != nil {
			f.told = nil
			f.putRight = period
		}
		o.moveCashOf(&f)
		if f.told == nil && f.putRight == period {
			o.postTruth(f.truth)
		} else {
			o.toPutRight = append(o.toPutRight, f)
		}
	}
	return nil
}

// moveCashOf moves the money of what really happened, and of a mistake that money followed.
func (o *careless) moveCashOf(f *fact) {
	if f.told != nil {
		// Money that came before its deal and has to go back is beyond this custodian.
		f.cashMoved = f.cashMoved && f.told.CashDate == 0 && o.design.arrival(f.told) == 0
		// Money cannot follow a mistake into the past, but a strike moves that of any late transfer.
		if f.told.Date < o.start(f.period) && !o.design.isOrder(f.told) {
			f.cashMoved = false
		}
		closed := func(d fundDesign) bool {
			return (f.told.Fund == "" || d.id == f.told.Fund) && f.told.Date <= o.books.Closed(d.id)
		}
		f.cashMoved = f.cashMoved || isTransfer(f.told) && slices.ContainsFunc(o.design.funds, closed)
		o.cashApart[f.told.Ref] = !f.cashMoved && o.design.isOrder(f.told)
	}
	if f.told != nil && f.cashMoved {
		o.moveCash(f.told)
	}
	if f.truth == nil {
		return
	}
	mistyped := f.told != nil && !f.cashMoved && f.putRight > f.period
	if e := *f.truth; mistyped && buysSavings(&e) && o.design.accumulates(e.Fund) && o.design.arrival(&e) == 0 {
		e.CashDate = o.nextStrike(e.Fund, e.Date) + 1
		f.truth = &e
	}
	o.moveCash(f.truth)
}

func (o *careless) postTruth(e *events.Event) {
	if e != nil && o.post(*e) != nil {
		o.backlog = append(o.backlog, *e)
	}
}

func (o *careless) putRight(period int) error {
	for _, f := range o.toPutRight {
		if f.putRight != period {
			continue
		}
		if err := o.correct(&f); err != nil {
			return fmt.Errorf("a correction is refused: %w", err)
		}
	}
	for waiting := -1; waiting != len(o.backlog); {
		waiting = len(o.backlog)
		o.backlog = slices.DeleteFunc(o.backlog, func(e events.Event) bool { return o.post(e) == nil })
	}
	if period > o.periods && len(o.backlog) > 0 { // one may have had to wait for a late purchase to deal
		return fmt.Errorf("a true event is refused: %w", o.post(o.backlog[0]))
	}
	return nil
}

func (o *careless) correct(f *fact) error {
	if f.told == nil {
		o.postTruth(f.truth)
		return nil
	}
	reversal := events.Event{Type: events.Reversal, Reverses: f.told.Ref, Reason: "a mistake", NoCash: !f.cashMoved}
	if f.truth == nil || f.apart || o.post(reversal, *f.truth) != nil {
		if err := o.post(reversal); err != nil {
			return err
		}
		o.postTruth(f.truth)
	}
	if f.cashMoved {
		o.sendBack(f.told)
	}
	return nil
}

// sendBack returns a reversed event's money. If its day is still open, it never moved.
func (o *careless) sendBack(e *events.Event) {
	if e.Fund != "" && !o.design.isOrder(e) {
		back := *e
		back.Amount = e.Amount.Neg()
		back.Date = max(e.Date, o.books.Closed(e.Fund)+1)
		o.moveCash(&back)
	}
}

func (o *careless) doChores(period int) (err error) {
	for _, c := range o.chores {
		switch {
		case c.period != period || err != nil:
		case c.kind == restates:
			_, err = o.makeGood()
		case c.kind == settlesDebts:
			err = o.settleDebts(period)
		case c.kind == paymentsBounce:
			err = o.returnPayments(o.start(period - 1))
		}
	}
	if period <= o.periods || err != nil {
		return err
	}
	if _, err := o.makeGood(); err != nil {
		return err
	}
	if posted, err := o.makeGood(); err != nil || posted {
		return cmp.Or(err, errors.New("a second restatement finds more"))
	}
	return nil
}

// makeGood is restate --post. Fees that were owed in error go back to work in the fund.
func (o *careless) makeGood() (posted bool, err error) {
	if o.oldRules {
		return false, nil
	}
	found, err := o.books.Restate(o.history())
	if err != nil {
		return false, fmt.Errorf("restating: %w", err)
	}
	before, beforeErr := o.books.Liabilities("")
	size := len(o.log)
	if err := o.postWorkedOut(found.Events); err != nil {
		return false, fmt.Errorf("making good: %w", err)
	}
	after, afterErr := o.books.Liabilities("")
	o.freeFees(o.log[size:])
	for i := range min(len(before), len(after)) {
		if o.design.settlesMonthly(after[i].Fund) {
			continue
		}
		freed := cents(before[i].FeesOwed.Sub(after[i].FeesOwed))
		day := o.books.Closed(after[i].Fund) + 1
		o.custodians[after[i].Fund].holdIdle(day, -freed)
		o.custodians[after[i].Fund].invest(day, freed)
	}
	return len(found.Events) > 0, errors.Join(beforeErr, afterErr)
}

// settleDebts recovers half of each overpayment, and makes each refund that no pay run does.
func (o *careless) settleDebts(period int) error {
	return o.eachDebt(period, func(debt projections.Debt, e *events.Event) {
		switch {
		case debt.Kind == projections.Overpaid:
			e.Type = events.Recovery
			e.Amount = money(-cents(debt.Amount) / 2)
		case debt.Kind == projections.UnpaidRefund && !o.design.accumulates(debt.Fund):
			e.Type = events.Refund
			e.Amount = debt.Amount
		}
	})
}

// writeOff gives up half of each overpayment. It comes last, when they are known for good.
func (o *careless) writeOff(period int) error {
	return o.eachDebt(period, func(debt projections.Debt, e *events.Event) {
		if debt.Kind == projections.Overpaid {
			e.Type = events.WriteOff
			e.Amount = money(-cents(debt.Amount) / 2)
		}
	})
}

func (o *careless) eachDebt(period int, settle func(projections.Debt, *events.Event)) error {
	debts, err := o.books.Owed("")
	if err != nil || o.oldRules {
		return err
	}
	for _, debt := range debts {
		e := events.Event{Date: o.start(period), Fund: debt.Fund, Member: debt.Member, Ref: fmt.Sprint("debt-", len(o.log))}
		settle(debt, &e)
		if e.Amount.Sign() == 0 {
			continue
		}
		err := o.post(e)
		if err != nil && e.Type == events.Recovery { // what was overpaid may be a refund
			e.Type = events.Refund
			e.Amount = e.Amount.Neg()
			err = o.post(e)
		}
		if err == nil {
			o.moveCash(&e)
		} else if period >= o.periods { // before that, instalments up to its date may have absorbed it
			return fmt.Errorf("what is owed cannot be settled: %w", err)
		}
	}
	return nil
}

// returnPayments reverses all that was paid, recovered, set off or written off from a day on, as when a bank rejects a file.
func (o *careless) returnPayments(from events.Date) error {
	var reversals []events.Event
	var returned []*events.Record
	for _, r := range o.log {
		if sent := strings.HasPrefix(r.Ref, "debt-") || strings.HasPrefix(r.Ref, "pay-"); sent && r.Date >= from && !o.reversed[r.Seq] {
			reversals = append(reversals, events.Event{Type: events.Reversal, Reverses: r.Ref, Reason: "returned"})
			returned = append(returned, r)
		}
	}
	if err := o.post(reversals...); err != nil {
		return fmt.Errorf("a returned payment is refused: %w", err)
	}
	for _, r := range returned {
		o.sendBack(&r.Event)
	}
	return nil
}

func (o *careless) closeCarelessly(period int) error {
	if o.does(period+1, paysEarly) {
		if err := o.payRun(period + 1); err != nil {
			return err
		}
	}
	var report []events.Event
	for i := range o.prices {
		if p := &o.prices[i]; p.period == period {
			for _, e := range o.marketEvents(p) {
				report = append(report, o.mistype(p, e)...)
			}
		}
	}
	if err := cmp.Or(o.post(report...), o.strike(period)); err != nil {
		return fmt.Errorf("closing %v: %w", o.end(period), err)
	}
	return nil
}

// mistype returns what is posted for one figure of the custodian's. No strike can do without its index level.
func (o *careless) mistype(p *price, right events.Event) []events.Event {
	kind := right.Type
	if kind == events.MarketChange {
		kind = events.MarketValue
	}
	if p.mistyped != kind || p.percent == 0 && kind == events.Index {
		return []events.Event{right}
	}
	if p.percent == 0 {
		o.toPutRight = append(o.toPutRight, fact{truth: &right, putRight: p.putRight})
		return nil
	}
	wrong := misprice(right, p.percent)
	wrong.Ref += "-wrong"
	o.toPutRight = append(o.toPutRight, fact{truth: &right, told: &wrong, putRight: p.putRight})
	return []events.Event{wrong}
}
