package restate

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// These functions find each fund's gap. Money that stands and is no order moved on its own
// date in both histories, so it makes none.

// noteCash adds what a stored event says of the custodian's money, given its legs in the true history.
func (r *restater) noteCash(record *events.Record, trueLegs []events.Event) {
	gone, reversed := r.reversals[record.Seq]
	switch {
	case record.Type == events.Correction && record.Source == events.Restatement:
		r.addFlow(record.Fund, flow{day: record.Date, member: r.actual.Members.IndexOf(record.Member), amount: record.Amount})
		return
	case record.Type == events.Position:
		r.gaps[record.Fund].priced[record.Date] = true
		return
	case !books.HasRule(record.Type):
		return
	case record.Type.Has(events.PricesFund) && record.Type != events.Index:
		r.gaps[record.Fund].priced[record.Date] = true
		return
	case trueLegs != nil && record.Late == "" && record.Filled == 0:
		return
	}
	storedLegs := r.truth.StoredLegs(record)
	for i := range storedLegs {
		leg := &storedLegs[i]
		f := r.actual.Fund(leg.Fund)
		e := r.actual.EntryFor(f, record.Seq, leg)
		stands := slices.ContainsFunc(trueLegs, sameMoney(leg))
		switch {
		case !e.Effect.IsOrder():
			if trueLegs == nil && !gone.noCash && !gone.rules1 && !record.Type.Has(events.StatesAssets) {
				r.noteMoney(f, &e, leg, gone)
			}
		case gone.noCash:
		case stands:
			r.noteLateOrder(f, &e, leg)
		default:
			r.noteWaiting(f, &e, leg, e.Cash(), f.EffectiveDay(e.Seq, leg.Date), gone)
		}
	}
	for i := range trueLegs {
		leg := &trueLegs[i]
		if f := r.actual.Fund(leg.Fund); !reversed && !slices.ContainsFunc(storedLegs, sameMoney(leg)) {
			if e := r.actual.EntryFor(f, record.Seq, leg); e.Effect.IsOrder() {
				r.noteWaiting(f, &e, leg, e.Cash().Neg(), leg.Date, gone)
			}
		}
	}
}

func sameMoney(leg *events.Event) func(events.Event) bool {
	return func(other events.Event) bool { return other.Fund == leg.Fund && other.Amount.Cmp(leg.Amount) == 0 }
}

func (r *restater) addFlow(fund events.FundID, f flow) {
	if g := r.gaps[fund]; f.amount.Sign() != 0 {
		g.flows = append(g.flows, f)
	}
}

// noteMoney adds money that moved and is no part of the true history. If it was reversed, it
// went back on the first day that was open then.
func (r *restater) noteMoney(f *books.Fund, e *books.Entry, leg *events.Event, gone reversal) {
	moved := cmp.Or(leg.CashDate, leg.Date)
	if leg.Date > f.Closed && e.MakesGood { // see madeGoodByHand
		return
	}
	money := flow{day: moved, member: e.Member, amount: e.Cash()}
	if leg.Type == events.FeePayment { // fees that are owed are not at work
		money = flow{day: moved, idle: true, amount: leg.Amount.Neg()}
	}
	r.addFlow(f.Terms.ID, money)
	if gone.seq != 0 {
		money.day = f.EffectiveDay(gone.seq, moved)
		money.amount = money.amount.Neg()
		r.addFlow(f.Terms.ID, money)
	}
}

// arrival returns the day on which an order's money moved, if that was not at its strike.
func arrival(f *books.Fund, e *books.Entry, leg *events.Event) events.Date {
	if leg.CashDate == 0 && e.Effect == books.Buys && f.TermsOn(leg.Date).MarketValueIncludesOrders {
		return leg.Date
	}
	return leg.CashDate
}

// noteLateOrder takes a late order whose money moved on a known day. Once it has dealt, the
// custodian had that money just as the true history has. Until then it was only waiting.
func (r *restater) noteLateOrder(f *books.Fund, e *books.Entry, leg *events.Event) {
	day := f.EffectiveDay(e.Seq, leg.Date)
	moved := arrival(f, e, leg)
	switch {
	case day == leg.Date || moved == 0:
	case day <= f.Closed:
		r.cashAsTrue[legKey{f.Terms.ID, e.Seq}] = true
	default:
		r.addFlow(f.Terms.ID, flow{day: moved, idle: true, amount: e.Cash()})
	}
}

// noteWaiting adds an order's money for the days between its moving and its deal, if only one history has the order.
func (r *restater) noteWaiting(f *books.Fund, e *books.Entry, leg *events.Event, amount events.Money, from events.Date, gone reversal) {
	moved := arrival(f, e, leg)
	if moved == 0 {
		return
	}
	until := events.MaxDate
	if dealt := f.StrikesFrom(from); len(dealt) > 0 && (gone.seq == 0 || gone.seq > dealt[0].Seq) {
		until = dealt[0].Date + 1
	} else if gone.seq != 0 {
		until = f.EffectiveDay(gone.seq, moved)
	}
	r.addFlow(f.Terms.ID, flow{day: moved, idle: true, amount: amount})
	r.addFlow(f.Terms.ID, flow{day: until, idle: true, amount: amount.Neg()})
}

// followActual replays the real books for the money that their strikes moved.
func (r *restater) followActual(log Records) error {
	fold := books.New(0).Fold()
	fold.Observer = books.Observer{OnMove: r.onActualMove, OnPaymentByHand: r.onActualPayment, OnFeesSettled: r.onActualSettlement}
	targets := map[events.Seq]*events.Record{}
	noCashIn := map[events.MemberID]events.Seq{} // the batch of a member's reversal that never went back
	err := r.books.EachRecord(log, func(record *events.Record) error {
		if r.neverWentBack[record.Seq] {
			noCashIn[targets[record.Target].Member] = record.First
		}
		if batch, found := noCashIn[record.Member]; found && record.Type == events.Correction && batch == record.First {
			r.neverWentBack[record.Seq] = true
		}
		if _, reversed := r.reversals[record.Seq]; reversed {
			targets[record.Seq] = new(*record)
		}
		if record.Type == events.Correction && record.Source == events.Restatement && record.Seq == record.First {
			r.followOpenPayments(&fold.Books) // they were made at the values that this replaces
		}
		if record.Type == events.Correction && record.Source == events.Restatement && record.Member == "" {
			return r.followFeesOwed(fold, record)
		}
		return fold.Apply(record, targets[record.Target])
	})
	r.followOpenPayments(&fold.Books)
	return err
}

// followFeesOwed applies a restatement of a fund. Fees that it finds were owed in error
// are still with the custodian, and go back to work.
func (r *restater) followFeesOwed(fold *books.Fold, record *events.Record) error {
	feesOwed := func() events.Money {
		p, _ := fold.Books.Fund(record.Fund).AfterCorrections(fold.Books.Members.View) // a report would show any error
		return p.FeesOwed
	}
	before := feesOwed()
	if err := fold.Apply(record, nil); err != nil {
		return err
	}
	freed := before.Sub(feesOwed())
	r.addFlow(record.Fund, flow{day: record.Date, member: membership.None, amount: freed})
	r.addFlow(record.Fund, flow{day: record.Date, idle: true, amount: freed.Neg()})
	return nil
}

func (r *restater) followOpenPayments(s *books.State) {
	for _, f := range s.Funds {
		if !f.Terms.Accumulates() {
			_, _ = f.Fork().Walk(events.MaxDate, s.Members.View, 0, &books.Observer{OnPaymentByHand: r.onActualPayment}) // a report would show any error
		}
	}
}

func (r *restater) onActualMove(p *books.Period, m *books.Move) {
	if m.Kind == books.Dealt && (r.reversals[m.Entry.Seq].noCash && m.Entry.Effect != books.Corrects || r.neverWentBack[m.Entry.Seq]) {
		return
	}
	for f := range r.flowsOf(p, m, m.Amount) {
		r.addFlow(p.Terms.ID, f)
	}
}

func (r *restater) onTrueMove(p *books.Period, m *books.Move) {
	for f := range r.flowsOf(p, m, m.Amount.Neg()) {
		r.gaps[p.Terms.ID].take(f)
	}
}

// flowsOf yields what a strike's move does to the gap. A fee that is owed stays with the custodian.
func (r *restater) flowsOf(p *books.Period, m *books.Move, amount events.Money) iter.Seq[flow] {
	return func(yield func(flow) bool) {
		switch {
		case m.Kind == books.Dealt && !r.cashAsTrue[legKey{p.Terms.ID, m.Entry.Seq}]:
			yield(flow{day: p.End + 1, member: m.Member, amount: amount})
		case m.Kind == books.Fee:
			if yield(flow{day: p.End + 1, member: membership.None, amount: amount}) && m.Owed {
				yield(flow{day: p.End + 1, idle: true, amount: amount.Neg()})
			}
		}
	}
}

// A month's fees leave the custodian as the real books had them, and in the true history as they should have been.
func (r *restater) onActualSettlement(p *books.Period, day events.Date, amount events.Money) {
	r.addFlow(p.Terms.ID, flow{day: day, idle: true, amount: amount.Neg()})
}

func (r *restater) onTrueSettlement(p *books.Period, day events.Date, amount events.Money) {
	r.gaps[p.Terms.ID].take(flow{day: day, idle: true, amount: amount})
}

func (r *restater) shareMarket(p *books.Period, e *books.Entry, change events.Money) events.Money {
	part := r.gaps[p.Terms.ID].share(p, e, change)
	if r.onMarket != nil {
		r.onMarket(p, e, part)
	}
	return part
}

func (r *restater) onActualPayment(p *books.Period, e *books.Entry, pension events.Money) {
	key := legKey{p.Terms.ID, e.Seq}
	if _, known := r.byHand[key]; !known {
		r.byHand[key] = pension
	}
}

// onTruePayment finds the error in a pension that was paid by hand. Only the error counts,
// since the payment may never have been meant to equal the pension.
func (r *restater) onTruePayment(p *books.Period, e *books.Entry, pension events.Money) {
	believed := r.byHand[legKey{p.Terms.ID, e.Seq}]
	if believed.Sign() <= 0 || believed.Cmp(pension) == 0 {
		return
	}
	paid := e.Cost.Neg()
	short := p.Terms.Money(precise.Of(paid).Mul(precise.Of(pension)).Quo(precise.Of(believed))).Sub(paid)
	p.EditAccount(e.Member, func(a *books.Account) { a.ShortpaidByHand = a.ShortpaidByHand.Add(short) })
}
