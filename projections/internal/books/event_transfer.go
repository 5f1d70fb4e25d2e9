package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkPurchase(i *Inspection) {
	if i.needBenefitFund("a contribution buys units") {
		i.needBasis(i.Terms, events.FieldFund)
		i.needNoSign("a pension cannot be bought with less than nothing; reverse the earlier event instead")
	}
}

// needTransfer checks a sale whose proceeds go to another fund.
func (i *Inspection) needTransfer() {
	e := i.Event
	given := 0
	for _, is := range [...]bool{e.Amount.Given(), e.Units.Given(), e.Share.Given()} {
		if is {
			given++
		}
	}
	i.need(given == 1 || given == 0 && e.Type == events.Retire, events.Malformed, events.FieldAmount,
		"say how much to move with one of amount, units or share")
	i.need(e.ToFund != e.Fund, events.Malformed, events.FieldToFund, "the same as fund; name another")
	i.need(e.Date >= i.To.Start, events.NotStarted, events.FieldToFund, "starts on %v; date this on or after that", i.To.Start)
	i.needBasis(i.To, events.FieldToFund)
	i.needNoSign("say how much to move without a sign, and swap the funds to move it back")
}

func checkExchange(i *Inspection) {
	i.needBasis(i.Terms, events.FieldFund)
	i.needTransfer()
}

func exchangeEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Sells, Amount: e.Amount, Units: e.Units, Pension: &PensionDetails{share: e.Share}}
}

// A departure is a sale's proceeds on their way to another fund.
type departure struct {
	arrival Entry
	sale    *Deal
}

// queueTransfer sends a sale's proceeds on. Any guarantee on the units ends with them.
func (p *Period) queueTransfer(order *Entry, units events.Units, paid events.Money) {
	m := order.Member
	givenUp := p.Account(m).Guarantee.Times(precise.Of(units).Quo(precise.Of(p.OwnUnits(m))))
	sale := p.recordDeal(m, Deal{Seq: order.Seq, Kind: Sold, Units: units, Amount: paid, guarantee: givenUp, to: order.Pension.To.ID})
	p.departures = append(p.departures, departure{p.arrivalOf(order, paid), sale})
	p.MoveGuarantee(m, givenUp.neg())
}

// arrivalOf returns the purchase that a sale's proceeds make. A pension in payment
// keeps its form, and the rest of its certain period.
func (p *Period) arrivalOf(sale *Entry, amount events.Money) Entry {
	carried := PensionDetails{
		Date:        p.Today.Date,
		Form:        sale.Pension.Form,
		Beneficiary: sale.Pension.Beneficiary,
		converts:    sale.Pension.converts,
		rate:        sale.Pension.rate,
	}
	if a := p.Account(sale.Member); a.Pension != nil {
		carried.Form = a.Pension.Form
		carried.Beneficiary = a.Pension.Beneficiary
		carried.certainUntil = p.Terms.PayDays.Start(a.Pension.certain)
		if a.Widowed != 0 {
			carried.Form = events.Life
			carried.Beneficiary = membership.None
		}
	}
	if carried.converts {
		carried.Form = cmp.Or(carried.Form, events.Life)
	}
	return Entry{Seq: sale.Seq, Effect: Buys, Member: sale.Member, Amount: amount, Pension: &carried}
}

// SendTransfers sends a strike's proceeds to their funds, each to buy at its first open
// strike. Funds that one batch strikes on one date count as struck together, so
// the order of their ids decides nothing. It returns any periods that it added to.
func (s *State) SendTransfers(from *Period, batch events.Seq) (reopened []*Period, err error) {
	for _, d := range from.departures {
		to := s.Fund(d.sale.to)
		last := to.StrikesFrom(from.End)
		d.sale.arrives = from.End
		switch { // no other state has seen this deal yet
		case to.frozen:
		case to.Closed == from.End && len(last) > 0 && last[0].Seq >= batch:
			p := &Period{
				Fund:      to,
				Members:   from.Members,
				observer:  from.observer,
				End:       to.Closed,
				Today:     Today{Date: to.Closed, Over: true},
				Purchases: []*Entry{&d.arrival},
			}
			if err := p.deal(); err != nil {
				return nil, err
			}
			p.emitDayEnd()
			reopened = append(reopened, p)
			if p.describe(&last[0]) != nil { // nor this strike
				return nil, events.ErrRange
			}
		default:
			d.sale.arrives = max(from.End, to.Closed+1)
			to.Open.Day(d.sale.arrives).Entries.Add(d.arrival)
		}
	}
	return reopened, nil
}

// recallTransfer undoes the far side of a transfer that has left its fund.
func (s *State) recallTransfer(seq, target events.Seq, from *Fund, m membership.Index) {
	sale := from.Account(m).Deals.Find(target)
	if sale == nil || sale.to == "" {
		return
	}
	to := s.Fund(sale.to)
	switch {
	case to.frozen:
	case sale.arrives > to.Closed:
		to.Open.Day(sale.arrives).cancelled.Add(target)
	default:
		to.fileUnwinding(seq, target, m)
	}
}
