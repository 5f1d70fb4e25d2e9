package restate

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Due is what a restatement finds for one member in one fund, after whatever has
// been made good.
type Due struct {
	Fund   events.FundID   `json:"fund"`
	Member events.MemberID `json:"member"`
	Units  events.Units    `json:"units_due"` // negative if the member has too many
	Value  events.Money    `json:"value"`     // of those, at the latest restated unit value

	WrittenOff  events.Units `json:"written_off"`  // of units to be taken back, those that the member no longer has
	SponsorOwes events.Money `json:"sponsor_owes"` // to the fund; negative if the fund owes the sponsor
	Pension     events.Money `json:"pension_due"`  // underpaid, or if negative overpaid
}

// A payment is a benefit that has been met in the real books or their corrected copy, but
// not yet in both.
type payment struct{ paid, due, restated events.Money }

func (r *restater) onActualPayment(p *books.Period, e *books.Entry, due events.Money) {
	r.matchPayment(p, e, func(found *payment) {
		found.paid = e.Cost.Neg()
		found.due = due.Show(0)
	})
}

func (r *restater) onCorrectedPayment(p *books.Period, e *books.Entry, restated events.Money) {
	r.matchPayment(p, e, func(found *payment) { found.restated = restated.Show(0) })
}

// matchPayment counts only the error in a pension, and not a payment that was never
// meant to equal it.
func (r *restater) matchPayment(p *books.Period, e *books.Entry, fill func(*payment)) {
	if r.reversed[e.Seq] || e.Member == membership.None {
		return
	}
	found := cmp.Or(r.payments[e.Seq], new(payment))
	fill(found)
	if !found.due.Given() || !found.restated.Given() {
		r.payments[e.Seq] = found
		return
	}
	delete(r.payments, e.Seq)
	if found.due.Sign() > 0 && found.restated.Cmp(found.due) != 0 {
		owed := p.Terms.Money(precise.Of(found.paid).Mul(precise.Of(found.restated)).Quo(precise.Of(found.due)))
		balance := r.corrected[p.Terms.ID].pensionBalance(e.Member)
		balance.underpaid = balance.underpaid.Add(owed.Sub(found.paid))
	}
}

// A pensionBalance is how one payee's pensions stand.
type pensionBalance struct{ underpaid, recovered events.Money }

func (s *correctedFund) pensionBalance(m membership.Index) *pensionBalance {
	if s.pensions[m] == nil {
		s.pensions[m] = new(pensionBalance)
	}
	return s.pensions[m]
}

// settle takes arrears that left the fund, or the sponsor's money that came in.
func (b *pensionBalance) settle(amount events.Money) {
	if amount.Sign() < 0 {
		b.underpaid = b.underpaid.Add(amount)
	} else {
		b.recovered = b.recovered.Add(amount)
	}
}

// due never turns what the sponsor has paid into money for the member.
func (b *pensionBalance) due() events.Money {
	switch {
	case b == nil:
		return events.Money{}
	case b.underpaid.Sign() >= 0:
		return b.underpaid
	case b.underpaid.Add(b.recovered).Sign() < 0:
		return b.underpaid.Add(b.recovered)
	default:
		return events.Money{}
	}
}

// An openPeriod is what a fund's open entries mean for making good.
type openPeriod struct {
	waiting   map[membership.Index]bool        // a reversal has yet to deal
	firstFree map[membership.Index]events.Date // after whatever an adjustment must not alter
	unsettled bool                             // a correction has yet to reach a strike
	repriced  bool
}

func (r *restater) openPeriodOf(f *books.Fund) openPeriod {
	open := openPeriod{waiting: map[membership.Index]bool{}, firstFree: map[membership.Index]events.Date{}}
	for i := range f.Open {
		day := &f.Open[i]
		for e := range day.Standing {
			switch e.Effect {
			case books.Unwinds, books.UndoesPurchase, books.UndoesSale:
				open.waiting[e.Member] = true
				r.note(books.Incomplete, f, day.Date, e.Member, "left out until reversal %d has dealt; strike, then restate again", e.Seq)
			case books.Buys, books.Sells:
				if _, late := r.ownDates[e.Seq]; late {
					r.note(books.Incomplete, f, day.Date, e.Member, "late order %d has not dealt; strike, then restate again", e.Seq)
				}
			case books.Reprices:
				open.repriced = true
			default:
				open.unsettled = open.unsettled || e.Late
				open.firstFree[e.Member] = max(open.firstFree[e.Member], day.Date)
				if e.Effect == books.Retires || e.Pension != nil && e.Pension.Payments != 0 {
					open.firstFree[e.Member] = day.Date + 1
					open.firstFree[e.Pension.Deceased] = day.Date + 1
				}
			}
		}
	}
	return open
}

// settle holds a fund against its corrected copy, with their open periods in.
func (r *restater) settle(f *books.Fund) error {
	corrected, err := r.follow(f, events.MaxDate)
	if err != nil {
		return err
	}
	actual, err := f.Fork().Walk(events.MaxDate, r.actual.Books.Members.View, 0, &books.Observer{OnPayment: r.onActualPayment})
	if err != nil {
		return err
	}
	restated, err := corrected.Fork().Walk(events.MaxDate, r.membersAsKnown(), 0, &books.Observer{OnPayment: r.onCorrectedPayment})
	if err != nil {
		return err
	}
	open := r.openPeriodOf(f)
	r.reprice(f, corrected, &open)
	byID := make([]membership.Index, corrected.members)
	for m := range byID {
		byID[m] = membership.Index(m)
	}
	slices.SortFunc(byID, func(a, b membership.Index) int { return cmp.Compare(actual.Members.ID(a), actual.Members.ID(b)) })
	for _, m := range byID {
		if !open.waiting[m] {
			r.makeGood(corrected, m, restated.OwnUnits(m), actual.OwnUnits(m), max(f.Closed+1, open.firstFree[m]))
		}
	}
	return nil
}

const madeGoodMemo = "to the restated unit values"

func (r *restater) makeGood(corrected *correctedFund, m membership.Index, restated, held events.Units, date events.Date) {
	t := corrected.Terms
	due := Due{
		Fund:    t.ID,
		Member:  r.final.Members.ID(m),
		Units:   restated.Sub(held).Show(t.UnitPlaces),
		Pension: corrected.pensions[m].due().Show(t.MoneyPlaces),
	}
	due.WrittenOff = due.WrittenOff.Show(t.UnitPlaces)
	if restated.Sign() < 0 {
		due.WrittenOff = restated.Neg().Show(t.UnitPlaces)
	}
	due.SponsorOwes = t.Money(corrected.stake(m).Neg())
	event := events.Event{Date: date, Fund: t.ID, Member: due.Member, Source: events.Restatement}
	before := len(r.result.Events)
	if units := due.Units.Add(due.WrittenOff); units.Sign() != 0 || due.SponsorOwes.Sign() != 0 {
		adjustment := event
		adjustment.Type = events.Adjustment
		adjustment.Units = units
		adjustment.Memo = madeGoodMemo
		if due.SponsorOwes.Sign() != 0 {
			adjustment.Amount = due.SponsorOwes
			if !t.Accumulates() {
				adjustment.Cost = due.SponsorOwes
			}
		}
		r.result.Events = append(r.result.Events, adjustment)
	}
	event.Amount = due.Pension.Abs()
	switch due.Pension.Sign() {
	case 1:
		event.Type = events.BenefitPayment
		event.Memo = "arrears"
		if r.final.Members.DiedBy(m, date-1) != 0 {
			event.Deceased = event.Member // to the estate
		}
		r.result.Events = append(r.result.Events, event)
	case -1:
		event.Type = events.Recovery
		event.Memo = "overpaid pensions, from the sponsor"
		r.result.Events = append(r.result.Events, event)
		due.SponsorOwes = due.SponsorOwes.Add(event.Amount)
	}
	if len(r.result.Events) == before {
		return
	}
	due.Value = t.Money(precise.Of(due.Units).Mul(precise.Of(corrected.Value)))
	r.result.Members = append(r.result.Members, due)
	if corrected.adjusted[m] != 0 {
		r.note(books.Incomplete, corrected.Fund, date, m,
			"adjustment %d is not counted as making good, since its source is not %q", corrected.adjusted[m], events.Restatement)
	}
}

// reprice brings a benefit fund's V* and liability to their restated figures. While
// an error is still on its way through the books, the next strike would do some of
// that again, so it waits.
func (r *restater) reprice(f *books.Fund, corrected *correctedFund, open *openPeriod) {
	if f.Terms.Accumulates() || open.repriced {
		return
	}
	ratio := corrected.ExactValue.Quo(f.ExactValue)
	factor, _ := ratio.Round(events.MaxIndexPlaces, events.HalfUp)
	cost := f.Terms.Money(corrected.Liability.Sub(f.Liability))
	// An earlier repricing leaves less than this, since it was rounded.
	coarse, _ := ratio.Round(events.MaxIndexPlaces-2, events.HalfUp)
	coarseCost, _ := precise.Of(cost).Quo(precise.Int(10)).Round(f.Terms.MoneyPlaces, events.Down)
	switch {
	case (corrected.Value.Cmp(f.Value) == 0 || coarse.Cmp(books.Whole) == 0) && coarseCost.Sign() == 0:
	case open.unsettled || corrected.Assets.Cmp(f.Assets) != 0 || corrected.Index.Cmp(f.Index) != 0:
		r.note(books.Incomplete, f, f.Closed, membership.None,
			"a correction has yet to reach the unit value; strike on a true market value, then restate again")
	default:
		r.result.Events = append(r.result.Events, events.Event{
			Type:   events.Repricing,
			Date:   f.Closed + 1,
			Fund:   f.Terms.ID,
			Amount: events.Money(factor),
			Cost:   cost,
			Source: events.Restatement,
			Memo:   madeGoodMemo,
		})
		r.note(books.Repriced, f, f.Closed, membership.None,
			"an error lasts in the unit value; making good multiplies it by %v and adds %v to the liability, from the next strike",
			factor, cost)
	}
}
