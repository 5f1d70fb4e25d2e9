package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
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

// A payment is a benefit that has been met in the real books or their shadow, but
// not yet in both.
type payment struct{ paid, due, restated events.Money }

func (r *restater) hearPaid(p *period, e *entry, due events.Money) {
	r.matchPayment(p, e, func(found *payment) {
		found.paid = e.cost.Neg()
		found.due = due.Show(0)
	})
}

func (r *restater) hearOwed(p *period, e *entry, restated events.Money) {
	r.matchPayment(p, e, func(found *payment) { found.restated = restated.Show(0) })
}

// matchPayment counts only the error in a pension, and not a payment that was never
// meant to equal it.
func (r *restater) matchPayment(p *period, e *entry, fill func(*payment)) {
	if r.reversed[e.seq] || e.member == nobody {
		return
	}
	found := cmp.Or(r.payments[e.seq], new(payment))
	fill(found)
	if !found.due.Given() || !found.restated.Given() {
		r.payments[e.seq] = found
		return
	}
	delete(r.payments, e.seq)
	if found.due.Sign() > 0 && found.restated.Cmp(found.due) != 0 {
		owed := p.terms.money(precise.Of(found.paid).Mul(precise.Of(found.restated)).Quo(precise.Of(found.due)))
		balance := r.shadows[p.terms.ID].pensionBalance(e.member)
		balance.underpaid = balance.underpaid.Add(owed.Sub(found.paid))
	}
}

// A pensionBalance is how one payee's pensions stand.
type pensionBalance struct{ underpaid, recovered events.Money }

func (s *shadow) pensionBalance(m member) *pensionBalance {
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
	waiting   map[member]bool        // a reversal has yet to deal
	firstFree map[member]events.Date // after whatever an adjustment must not alter
	unsettled bool                   // a correction has yet to reach a strike
	repriced  bool
}

func (r *restater) openPeriodOf(f *fund) openPeriod {
	open := openPeriod{waiting: map[member]bool{}, firstFree: map[member]events.Date{}}
	for i := range f.open {
		day := &f.open[i]
		for e := range day.standing {
			switch e.effect {
			case unwinds, undoesPurchase, undoesSale:
				open.waiting[e.member] = true
				r.note(Incomplete, f, day.date, e.member, "left out until reversal %d has dealt; strike, then restate again", e.seq)
			case buys, sells:
				if _, late := r.ownDates[e.seq]; late {
					r.note(Incomplete, f, day.date, e.member, "late order %d has not dealt; strike, then restate again", e.seq)
				}
			case reprices:
				open.repriced = true
			default:
				open.unsettled = open.unsettled || e.late
				open.firstFree[e.member] = max(open.firstFree[e.member], day.date)
				if e.effect == retires || e.life != nil && e.life.payments != 0 {
					open.firstFree[e.member] = day.date + 1
					open.firstFree[e.life.deceased] = day.date + 1
				}
			}
		}
	}
	return open
}

// settle holds a fund against its shadow, with their open periods in.
func (r *restater) settle(f *fund) error {
	twin, err := r.follow(f, events.MaxDate)
	if err != nil {
		return err
	}
	actual, err := f.fork().walk(events.MaxDate, r.actual.state.members.census, 0, &witness{paid: r.hearPaid})
	if err != nil {
		return err
	}
	restated, err := twin.fork().walk(events.MaxDate, r.census(), 0, &witness{paid: r.hearOwed})
	if err != nil {
		return err
	}
	open := r.openPeriodOf(f)
	r.reprice(f, twin, &open)
	byID := make([]member, twin.members)
	for m := range byID {
		byID[m] = member(m)
	}
	slices.SortFunc(byID, func(a, b member) int { return cmp.Compare(actual.id(a), actual.id(b)) })
	for _, m := range byID {
		if !open.waiting[m] {
			r.makeGood(twin, m, restated.ownUnits(m), actual.ownUnits(m), max(f.closed+1, open.firstFree[m]))
		}
	}
	return nil
}

const madeGoodMemo = "to the restated unit values"

func (r *restater) makeGood(twin *shadow, m member, restated, held events.Units, date events.Date) {
	t := twin.terms
	due := Due{
		Fund:    t.ID,
		Member:  r.final.members.id(m),
		Units:   restated.Sub(held).Show(t.UnitPlaces),
		Pension: twin.pensions[m].due().Show(t.moneyPlaces),
	}
	due.WrittenOff = due.WrittenOff.Show(t.UnitPlaces)
	if restated.Sign() < 0 {
		due.WrittenOff = restated.Neg().Show(t.UnitPlaces)
	}
	due.SponsorOwes = t.money(twin.stake(m).Neg())
	event := events.Event{Date: date, Fund: t.ID, Member: due.Member, Source: events.Restatement}
	before := len(r.result.Events)
	if units := due.Units.Add(due.WrittenOff); units.Sign() != 0 || due.SponsorOwes.Sign() != 0 {
		adjustment := event
		adjustment.Type = events.Adjustment
		adjustment.Units = units
		adjustment.Memo = madeGoodMemo
		if due.SponsorOwes.Sign() != 0 {
			adjustment.Amount = due.SponsorOwes
			if !t.accumulates() {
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
		if r.final.members.diedBy(m, date-1) != 0 {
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
	due.Value = t.money(precise.Of(due.Units).Mul(precise.Of(twin.value)))
	r.result.Members = append(r.result.Members, due)
	if twin.adjusted[m] != 0 {
		r.note(Incomplete, twin.fund, date, m,
			"adjustment %d is not counted as making good, since its source is not %q", twin.adjusted[m], events.Restatement)
	}
}

// reprice brings a benefit fund's V* and liability to their restated figures. While
// an error is still on its way through the books, the next strike would do some of
// that again, so it waits.
func (r *restater) reprice(f *fund, twin *shadow, open *openPeriod) {
	if f.terms.accumulates() || open.repriced {
		return
	}
	ratio := twin.exactValue.Quo(f.exactValue)
	factor, _ := ratio.Round(events.MaxIndexPlaces, events.HalfUp)
	cost := f.terms.money(twin.liability.Sub(f.liability))
	// An earlier repricing leaves less than this, since it was rounded.
	coarse, _ := ratio.Round(events.MaxIndexPlaces-2, events.HalfUp)
	coarseCost, _ := precise.Of(cost).Quo(precise.Int(10)).Round(f.terms.moneyPlaces, events.Down)
	switch {
	case (twin.value.Cmp(f.value) == 0 || coarse.Cmp(whole) == 0) && coarseCost.Sign() == 0:
	case open.unsettled || twin.assets.Cmp(f.assets) != 0 || twin.index.Cmp(f.index) != 0:
		r.note(Incomplete, f, f.closed, nobody,
			"a correction has yet to reach the unit value; strike on a true market value, then restate again")
	default:
		r.result.Events = append(r.result.Events, events.Event{
			Type:   events.Repricing,
			Date:   f.closed + 1,
			Fund:   f.terms.ID,
			Amount: events.Money(factor),
			Cost:   cost,
			Source: events.Restatement,
			Memo:   madeGoodMemo,
		})
		r.note(Repriced, f, f.closed, nobody,
			"an error lasts in the unit value; making good multiplies it by %v and adds %v to the liability, from the next strike",
			factor, cost)
	}
}
