package restate

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Due is what a restatement finds for one member in one fund, after whatever has
// been made good. One with no member is for the fund as a whole, such as a fee that was too high.
type Due struct {
	Fund   events.FundID   `json:"fund"`
	Member events.MemberID `json:"member"`
	Units  events.Units    `json:"units_due"` // negative if the member has too many
	Value  events.Money    `json:"value"`     // of those, at the latest restated unit value

	WrittenOff  events.Units `json:"written_off"`  // of units to be taken back, those that the member no longer has
	SponsorOwes events.Money `json:"sponsor_owes"` // to the fund; negative if the fund owes the sponsor
	Pension     events.Money `json:"pension_due"`  // benefits and withdrawals underpaid, or if negative overpaid
}

const madeGoodMemo = "to the true history"

// pricesPerEvent keeps a correction well within one message of the stream.
const pricesPerEvent = 500

func (r *restater) compensate() error {
	members := make([]membership.Index, len(r.books.Members.IDs))
	for m := range members {
		members[m] = membership.Index(m)
	}
	slices.SortFunc(members, func(a, b membership.Index) int { return cmp.Compare(r.books.Members.ID(a), r.books.Members.ID(b)) })
	for i := range r.books.Funds {
		if err := r.correctFund(i, members); err != nil {
			return err
		}
	}
	for i := range r.result.Corrections {
		c := &r.result.Corrections[i]
		c.Source = events.Restatement
		c.Memo = madeGoodMemo
		r.result.Events = append(r.result.Events, c.Event)
	}
	return r.listDues()
}

// correctFund adds the corrections that bring a fund and its accounts to the true history.
func (r *restater) correctFund(fund int, members []membership.Index) error {
	actual := r.actual.Periods[fund]
	truth := r.truth.Books.Funds[fund]
	if err := r.addOpenPaymentsByHand(truth, actual.Terms); err != nil {
		return err
	}
	differences, err := r.truth.Differences(fund, members)
	if err != nil {
		return err
	}
	byHand := madeGoodByHand(actual)
	target, sponsor := r.closeGap(actual, truth, members, byHand)
	var corrections []books.Correction
	for i := range differences {
		d := &differences[i]
		d.True.AddUnits(byHand[d.Member].Units.Neg(), actual.Terms.UnitPlaces)
		c := d.Correction(actual)
		c.Amount = books.Plain(sponsor[d.Member])
		if d.Exists() || c.Amount.Given() {
			corrections = append(corrections, c)
		}
	}
	whole := books.Correction{Event: events.Event{Type: events.Correction, Date: actual.Closed + 1, Fund: actual.Terms.ID}}
	for prices := range slices.Chunk(restatedPrices(actual.Fund, truth), pricesPerEvent) {
		whole.Sets = books.Sets{Strikes: prices}
		corrections = append(corrections, whole)
	}
	whole.Amount = books.Plain(sponsor[membership.None])
	whole.Sets = books.Sets{Fund: target}
	if len(truth.Strikes.Items) > 0 && (corrections != nil || whole.Amount.Given() || !actual.StandsAt(target)) {
		corrections = append(corrections, whole)
		if actual.Value.Cmp(target.UnitValue) != 0 {
			r.note(books.Repriced, truth, truth.Closed, membership.None,
				"making good puts a unit value of %v in force in place of %v, and the next strike goes on from that", target.UnitValue, actual.Value)
		}
	}
	r.result.Corrections = append(r.result.Corrections, corrections...)
	return nil
}

// addOpenPaymentsByHand counts the errors in payments that no strike has closed yet.
func (r *restater) addOpenPaymentsByHand(truth *books.Fund, terms *books.Terms) error {
	if terms.Accumulates() {
		return nil
	}
	open := truth.Fork()
	open.TakeTerms(terms)
	if _, err := open.Walk(events.MaxDate, r.truth.Books.Members.View, 0, &books.Observer{OnPaymentByHand: r.onTruePayment}); err != nil {
		return err
	}
	for m := range membership.Index(len(open.Accounts)) {
		if short := open.Account(m).ShortpaidByHand; short.Cmp(truth.Account(m).ShortpaidByHand) != 0 {
			truth.EditAccount(m, func(a *books.Account) { a.ShortpaidByHand = short })
		}
	}
	return nil
}

// madeGoodByHand returns the open adjustments that an administrator has posted to make good
// in an accumulation fund. They will come on top of whatever is set now.
func madeGoodByHand(actual *books.Period) map[membership.Index]books.Unsettled {
	sums := map[membership.Index]books.Unsettled{}
	for i := range actual.Open {
		for e := range actual.Open[i].Standing {
			if e.MakesGood && !e.Late && e.Units.Given() {
				sums[e.Member] = books.Unsettled{Units: sums[e.Member].Units.Add(e.Units), Money: sums[e.Member].Money.Add(e.Amount)}
			}
		}
	}
	return sums
}

func restatedPrices(actual, truth *books.Fund) (prices []books.Price) {
	for i := range truth.Strikes.Items {
		if price := &truth.Strikes.Items[i].Price; !price.Like(&actual.Strikes.Items[i].Price, truth.Terms) {
			prices = append(prices, *price)
		}
	}
	return prices
}

// closeGap returns how the real fund should stand, and what the sponsor must pay in for
// each member to bring the custodian's money to that. Money that earlier corrections
// have left for the next strike still moves then.
func (r *restater) closeGap(actual *books.Period, truth *books.Fund, members []membership.Index, byHand map[membership.Index]books.Unsettled) (*books.FundState, map[membership.Index]events.Money) {
	t := actual.Terms
	g := r.gaps[t.ID]
	g.reach(actual.Closed + 1)
	g.updateStakes()
	target := truth.State()
	sponsor := map[membership.Index]events.Money{}
	var forMembers events.Money
	largest := membership.None
	for _, m := range members {
		coming := actual.Unsettled[m].Money
		if t.Accumulates() {
			coming = t.Money(precise.Of(actual.Unsettled[m].Units).Mul(precise.Of(truth.Value))).Add(byHand[m].Money)
		} else {
			target.Liability = target.Liability.Sub(precise.Of(coming))
		}
		target.Assets = target.Assets.Sub(coming)
		if owed := t.Money(g.stake(m)).Add(coming).Neg(); owed.Sign() != 0 {
			sponsor[m] = owed
			forMembers = forMembers.Add(owed)
			if owed.Abs().Cmp(sponsor[largest].Abs()) > 0 {
				largest = m
			}
		}
	}
	if target.Assets.Sign() < 0 && actual.Assets.Sign() >= 0 && !t.Accumulates() {
		target.Assets = events.Money{}.Show(t.MoneyPlaces) // the sponsor has met payments that the fund could not
	}
	// Fees that were owed in error are still with the custodian, and come back with no money moving.
	custody := truth.Assets.Add(g.invested).Add(actual.FeesOwed.Sub(target.FeesOwed))
	rest := target.Assets.Sub(custody).Sub(forMembers)
	if t.Money(g.stake(membership.None)).Sign() != 0 {
		largest = membership.None
	}
	sponsor[largest] = sponsor[largest].Add(rest)
	return target, sponsor
}

// listDues makes the corrections in a copy of the books, to see what they change for each
// member. It adds a payment of the arrears that they bring to light.
func (r *restater) listDues() error {
	if r.result.Corrections == nil {
		return nil
	}
	corrected := r.books.Fork()
	for i := range r.result.Corrections {
		c := &r.result.Corrections[i]
		if err := corrected.Correct(r.books.Size+events.Seq(i)+1, &c.Event, c.Sets.Encode()); err != nil {
			return err
		}
	}
	var arrears []events.Event
	overpaid := map[events.MemberID]bool{}
	for i, f := range r.books.Funds {
		day := max(r.books.ViewDate(f), corrected.ViewDate(corrected.Funds[i]))
		before, err := r.books.ViewAt(f, day, nil)
		if err != nil {
			return err
		}
		after, err := corrected.ViewAt(corrected.Funds[i], day, nil)
		if err != nil {
			return err
		}
		arrears = append(arrears, r.listFund(before, after, overpaid)...)
	}
	// A pay run sets arrears off against an overpayment elsewhere.
	r.result.Events = append(r.result.Events, slices.DeleteFunc(arrears, func(e events.Event) bool { return overpaid[e.Member] })...)
	return nil
}

func (r *restater) listFund(before, after *books.Period, overpaid map[events.MemberID]bool) (arrears []events.Event) {
	t := after.Terms
	dues := map[events.MemberID]Due{}
	for i := range r.result.Corrections {
		if c := &r.result.Corrections[i]; c.Fund == t.ID && c.Amount.Given() {
			dues[c.Member] = Due{SponsorOwes: c.Amount}
		}
	}
	for m := range membership.Index(max(len(before.Holdings), len(after.Holdings), len(before.Accounts), len(after.Accounts))) {
		id := after.Members.ID(m)
		more := netOwed(after, m).Sub(netOwed(before, m))
		units := after.OwnUnits(m).Sub(before.OwnUnits(m))
		if more.Sign() != 0 || units.Sign() != 0 {
			due := dues[id]
			due.Units = units
			due.Pension = more
			if t.Accumulates() && more.Sign() < 0 && after.Holding(m).Sign() == 0 {
				due.WrittenOff, _ = t.UnitsReceived(more.Neg(), after.Value) // fewer than were sold
				due.Units = units.Sub(due.WrittenOff)
				due.Pension = events.Money{}
			}
			dues[id] = due
		}
		for _, o := range after.Owings(m, after.Today.Date) {
			payee := after.Members.ID(o.Payee)
			overpaid[payee] = overpaid[payee] || o.Overpaid.Sign() > 0
			if more.Sign() > 0 && !t.Accumulates() && !r.arrearsEarnInterest() && len(o.Dues) > 0 && o.Dues[0].Arrears && !after.Members.HeldOn(o.Payee, events.MaxDate) {
				arrears = append(arrears, arrearsPayment(after, m, &o))
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(dues)) {
		due := dues[id]
		r.result.Members = append(r.result.Members, Due{
			Fund:        t.ID,
			Member:      id,
			Units:       due.Units.Show(t.UnitPlaces),
			Value:       t.Money(precise.Of(due.Units).Mul(precise.Of(after.Value))),
			WrittenOff:  due.WrittenOff.Show(t.UnitPlaces),
			SponsorOwes: due.SponsorOwes.Show(t.MoneyPlaces),
			Pension:     due.Pension.Show(t.MoneyPlaces),
		})
	}
	return arrears
}

// arrearsEarnInterest reports whether arrears are better left to a pay run, which adds that.
func (r *restater) arrearsEarnInterest() bool {
	return r.books.Plan.Corrections != nil && r.books.Plan.Corrections.ArrearsInterest.Sign() > 0
}

// netOwed leaves out the instalments that have yet to be paid for the first time in the open period.
func netOwed(p *books.Period, m membership.Index) events.Money {
	return p.NetOwed(m, p.Today.Date).Sub(p.FirstDueAfter(m, p.Closed))
}

func arrearsPayment(p *books.Period, m membership.Index, o *books.Owing) events.Event {
	e := events.Event{
		Type:   events.BenefitPayment,
		Date:   p.Closed + 1,
		Fund:   p.Terms.ID,
		Member: p.Members.ID(o.Payee),
		Amount: o.Dues[0].Amount.Show(p.Terms.MoneyPlaces),
		Source: events.Restatement,
		Memo:   "arrears",
	}
	if o.Payee != m || p.Members.Person(m).Died != 0 {
		e.Deceased = p.Members.ID(m)
	}
	p.NameHolder(&e, m, o.Payee, e.Date)
	return e
}
