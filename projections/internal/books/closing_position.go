package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A closing position is the reverse of a takeover: the openings and the terms from which
// another ledger carries on. The period must stand at the close of its last strike.

// CheckClosable refuses a fund that has something under way which no opening can describe.
func (p *Period) CheckClosable(day events.Date) error {
	id := p.Terms.ID
	switch {
	case p.Closed != day:
		return refusef(events.Closed, "fund %s has no strike on %v; strike it, or choose a day on which every fund was struck", id, day)
	case len(p.Purchases)+len(p.Sales) > 0:
		return refusef(events.WrongStatus, "fund %s has orders that wait on %v; choose a later strike, at which they have dealt", id, day)
	case p.FeesOwed.Sign() != 0 && p.Terms.MarketValueIncludesFees:
		return refusef(events.WrongStatus, "fund %s owes fees on %v; choose a strike after their fee_payment", id, day)
	case p.FeesOwed.Sign() != 0 && p.Fees.MonthEnd > day:
		return refusef(events.WrongStatus, "fund %s owes fees on %v; choose a strike on the last day of a month, after which they are settled", id, day)
	case slices.ContainsFunc(p.Adjustments.Items, func(a Adjustment) bool { return a.Awaited() && a.PaidFrom <= day }):
		return refusef(events.NotAdjusted, "fund %s is overdue for a declaration on %v; choose a strike after it", id, day)
	default:
		return nil
	}
}

// ClosingTerms returns the fund's terms as they would be if it started on the next day.
func (p *Period) ClosingTerms() (terms events.Fund, err error) {
	terms = p.Terms.Fund
	terms.Start = p.Closed + 1
	terms.InitialValue = p.Value
	if terms.InitialIndex.Given() {
		terms.InitialIndex = p.Index
	}
	terms.Past = events.Past{}
	if !p.Terms.Yearly() {
		return terms, nil
	}
	terms.InitialValue, err = p.round(p.ExactValue) // the pool may have paid for members' floors since the strike
	y := &p.Year
	rounded := func(figure precise.Real, places int) events.Decimal {
		n, _ := figure.Round(places, events.HalfUp) // each has been published, or is less than the assets
		return n
	}
	latest := func(figures []precise.Real, years, places int) events.Series {
		var numbers []events.Decimal
		for _, figure := range figures[max(len(figures)-years, 0):] {
			numbers = append(numbers, rounded(figure, places))
		}
		return events.NewSeries(numbers...)
	}
	past := &terms.Past
	past.PensionValue = events.Decimal(p.PensionValueOn(terms.Start))
	if next := p.pensionValues.Items[len(p.pensionValues.Items)-1]; next.From > terms.Start {
		past.NextPensionValue = events.Decimal(next.Value)
	}
	if at := slices.IndexFunc(p.Adjustments.Items, func(a Adjustment) bool { return a.Awaited() }); at >= 0 {
		past.AdvisedChange = p.Adjustments.Items[at].Advised
	}
	past.UnitValues = latest(y.values, max(terms.SmoothingYears, 1)+terms.LagYears, events.MaxPlaces)
	past.ChangeSince = rounded(y.Earned.Sub(precise.One), events.MaxPlaces).Show(0)
	past.Levels = latest(y.levels, terms.DampingYears, events.MaxIndexPlaces)
	past.Gains = latest(y.gains, terms.RecognitionYears, p.Terms.MoneyPlaces)
	if terms.RecognitionYears != 0 {
		past.GainSince = Plain(rounded(y.ahead.Sub(unrecognised(y.gains, terms.RecognitionYears)), p.Terms.MoneyPlaces))
	}
	if terms.TopUp {
		past.HighestValue = rounded(y.highest, terms.ValuePlaces)
		past.BeforeTopUp = rounded(y.pension, terms.ValuePlaces)
	}
	return terms, err
}

// ClosingEvents returns the openings of the fund and its members, dated on the next day.
func (p *Period) ClosingEvents() ([]events.Event, error) {
	var list closingList
	var faults events.Refusal
	var arrears events.Money
	owed := map[membership.Index]events.Money{}
	for m := range membership.Index(max(len(p.Holdings), len(p.Accounts))) {
		a := p.Account(m)
		owings := p.Owings(m, p.Closed)
		if p.Terms.Accumulates() && len(owings) > 0 || a.RefundDue.Cmp(a.Refunded) != 0 {
			faults.Add(events.Faultf(events.WrongStatus, "", "fund %s owes or is owed money outside it for member %s; settle what owed lists, and choose a later strike",
				p.Terms.ID, p.Members.ID(m)))
			continue
		}
		for i := range owings {
			owed[owings[i].Payee] = owed[owings[i].Payee].Add(owings[i].Net())
			arrears = arrears.Add(owings[i].Net())
		}
		if err := cmp.Or(p.closeRights(m, &list), p.closeAccount(m, &list)); err != nil {
			faults.Add(FaultsOf(err)...)
		}
	}
	for m := range membership.Index(len(p.Members.IDs)) {
		if owed[m].Sign() != 0 {
			list.detail(p.Members.ID(m), events.Arrears, owed[m])
		}
	}
	position, err := p.position(p.Closed, p.Liability)
	if err != nil {
		return nil, err
	}
	own := closingList{{Type: events.Opening, Amount: position.Assets}}
	if !p.Terms.Accumulates() { // each opening_detail adds its own arrears to the liability
		own = append(own, events.Event{Type: events.Opening, Cost: position.Liability.Sub(arrears)})
	}
	if p.isShoredUp(p.Closed + 1) {
		list = append(list, events.Event{Type: events.ShoreUp})
	}
	list = append(own, list...)
	for i := range list {
		list[i].Date = p.Closed + 1
		list[i].Fund = p.Terms.ID
	}
	return list, faults.Err()
}

type closingList []events.Event

func (l *closingList) detail(id events.MemberID, item events.OpeningItem, amount events.Money) {
	*l = append(*l, events.Event{Type: events.OpeningDetail, Member: id, Item: item, Amount: amount})
}

// closeAccount adds the opening of one holding, and its details.
func (p *Period) closeAccount(m membership.Index, list *closingList) error {
	if p.Holding(m).Sign() == 0 {
		return nil
	}
	if err := p.IncreaseForLateRetirement(m); err != nil { // the new ledger counts that only from its own start
		return err
	}
	t := p.Terms
	a := p.Account(m)
	opening := events.Event{Type: events.Opening, Member: p.Members.ID(m), Units: p.OwnUnits(m).Show(t.UnitPlaces)}
	guarantee := a.Guarantee
	pension := a.Pension
	switch {
	case t.Accumulates():
		p.closeSavings(m, list)
		return nil
	case pension == nil && t.Basis != nil:
		opening.Form = events.Deferred
	case pension == nil:
	case pension.onDeath && (pension.began > p.Closed+1 || p.Holding(pension.Beneficiary).Sign() != 0):
		return refusef(events.WrongStatus, "fund %s has a spouse's pension from member %s that has not begun, or whose payee has another; no opening can describe it",
			t.ID, opening.Member)
	case pension.onDeath: // it becomes the spouse's own
		opening.Member = p.Members.ID(pension.Beneficiary)
		opening.Units = p.Holding(m).Show(t.UnitPlaces)
		opening.Form = events.Life
		guarantee = guarantee.Times(precise.Of(pension.survivorShare))
	case a.Widowed != 0: // a joint form is refused once its beneficiary has died
		share := precise.Of(a.ShareOn(p.Closed + 1))
		opening.Units = Scaled(opening.Units, share, t.UnitPlaces)
		opening.Form = singleLifeForm(pension.Form)
		guarantee = guarantee.Times(share)
	default:
		opening.Form = pension.Form
		if pension.survivorShare.Sign() > 0 {
			opening.Beneficiary = p.Members.ID(pension.Beneficiary)
		}
	}
	*list = append(*list, opening)
	p.describePart(opening.Member, p.Parts(m)[Undivided], a.Rights.OrNone().AfterTax, list)
	detail := func(item events.OpeningItem, needed bool, amount events.Money) {
		if needed {
			list.detail(opening.Member, item, Scaled(amount, precise.One, t.MoneyPlaces))
		}
	}
	detail(events.HighestPension, t.HighWater, guarantee.highest)
	detail(events.AccruedPension, t.FloorBenefit.Given(), guarantee.accrued)
	detail(events.Grandfathered, t.Grandfathered, guarantee.Opening)
	if pension == nil {
		return nil
	}
	if pension.began != 0 || !pension.broughtIn || pension.Form.CertainYears().Sign() > 0 {
		*list = append(*list, events.Event{Type: events.OpeningDetail, Member: opening.Member, Item: events.Started, Due: pension.Began()})
	}
	poppedUp := precise.Of(opening.Units).Mul(precise.Of(p.PensionValueOn(p.Closed + 1))).Mul(precise.Of(pension.popUp))
	detail(events.FirstPension, t.FloorAtStart, guarantee.first)
	detail(events.PopUpPension, opening.Form.PopsUp(), exactMoney(poppedUp))
	detail(events.RefundLeft, pension.Form.Refunds(), p.refundLeft(a, p.Closed))
	detail(events.RefundPayments, pension.Form.Refunds(), exactMoney(precise.Int(int64(p.refundPayments(pension, p.Closed+1)))))
	return nil
}

// singleLifeForm returns what is left of a joint form without its beneficiary.
func singleLifeForm(joint events.Form) events.Form {
	switch years := joint.CertainYears(); {
	case years.Sign() > 0:
		return events.Form("certain-" + years.Show(0).String())
	case joint.Refunds():
		return "refund"
	default:
		return events.Life
	}
}
