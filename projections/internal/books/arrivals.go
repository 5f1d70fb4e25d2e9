package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
)

// buyFromDeparture deals a transfer's proceeds as of the day that they left the other
// fund, at this strike's unit value. So a pension misses no pay day on the way, and a member
// who dies on the way has bought what was elected.
func (p *Period) buyFromDeparture(order *Entry) error {
	m := order.Member
	today := p.Today
	assets := p.Assets
	dealt := p.dealt
	own := p.OwnUnits(m)
	err := p.unobserved(func() error {
		p.Today = Today{Date: order.Pension.Date, Over: true}
		defer func() { p.Today = today }()
		if err := p.settleDeath(m); err != nil {
			return err
		}
		return p.buyNow(order)
	})
	if err == nil {
		err = p.unobserved(func() error { return p.settleDeath(m) })
	}
	p.recountDue(m)
	p.emit(Move{Kind: Dealt, Entry: order, Member: m, Amount: p.Assets.Sub(assets), Liability: p.dealt.Sub(dealt), Units: p.OwnUnits(m).Sub(own)})
	return err
}

func (p *Period) dealsFromDeparture(order *Entry) bool {
	if p.underRules1() || p.Terms.Accumulates() || !order.IsArrival() || order.Pension.Date >= p.Today.Date {
		return false
	}
	return order.continuesPension() || p.Members.DiedBy(order.Member, p.Today.Date) > order.Pension.Date
}

// continuesPension reports whether an order is the proceeds of a pension in payment.
func (e *Entry) continuesPension() bool { return e.Pension != nil && e.Pension.certainUntil != 0 }

// joinsAccount refuses proceeds that would change an election. A member's units in one
// fund have one form, so they can join only units of the same form.
func (p *Period) joinsAccount(order *Entry) error {
	m := order.Member
	a := p.Account(m)
	elected := order.Pension
	switch {
	case p.underRules1() || elected == nil || elected.Form == "" || p.OwnUnits(m).Sign() == 0:
		return nil
	case a.Pension == nil && !elected.converts:
		return refusef(events.WrongStatus,
			"member %s has deferred units of fund %s, which a pension in payment cannot join; retire from that fund first, or choose another",
			p.Members.ID(m), p.Terms.ID)
	case a.Pension == nil || elected.linked:
		return nil
	}
	arriving, err := p.newPension(m, elected, p.Now())
	if err != nil {
		return err
	}
	if p.benefitsOf(arriving, false) != p.benefitsOf(a.Pension, a.Widowed != 0) {
		return refusef(events.WrongStatus,
			"member %s has had a %s pension from fund %s since %v, and a member's units in one fund have one form, beneficiary and certain period; "+
				"choose another fund, or leave the form of a retirement empty to add to that pension",
			p.Members.ID(m), a.Pension.Form, p.Terms.ID, a.Pension.Start)
	}
	return nil
}

// deathBenefits are what a pension would leave if its member died now.
type deathBenefits struct {
	certainUntil    paydays.Instalment
	share           events.Decimal
	beneficiary     membership.Index
	popsUp, refunds bool
}

func (p *Period) benefitsOf(pension *Pension, widowed bool) deathBenefits {
	next := p.Terms.PayDays.Next(p.Now())
	left := deathBenefits{certainUntil: max(pension.certain, next), beneficiary: membership.None}
	if !widowed {
		left.share = Plain(pension.survivorShare)
		left.popsUp = pension.Form.PopsUp()
	}
	left.refunds = pension.Form.Refunds()
	if left.share.Given() || left.certainUntil > next {
		left.beneficiary = pension.Beneficiary
	}
	return left
}

// TryArrivals deals, in copies of the funds, every waiting transfer to a benefit fund by
// members who have a new one. It returns those that could not buy, so that they are
// refused before any money has left.
func (s *State) TryArrivals(members map[membership.Index]bool) (problems []Problem) {
	views := make([]*Period, len(s.Funds))
	for i, f := range s.Funds {
		view, err := f.Fork().Walk(events.MaxDate, s.Members.View, 0, nil)
		if err != nil {
			return nil // the fund's own dry run reports it
		}
		views[i] = view
	}
	for _, to := range views {
		if to.Terms.Accumulates() {
			continue
		}
		var arrivals []Entry
		for _, e := range to.Purchases {
			if members[e.Member] {
				arrivals = append(arrivals, *e)
			}
		}
		for _, from := range views {
			for _, sale := range from.Sales {
				if members[sale.Member] && sale.Pension != nil && sale.Pension.To != nil && sale.Pension.To.ID == to.Terms.ID {
					from.Today = Today{Date: sale.Pension.Date, Over: true}
					arrivals = append(arrivals, from.arrivalOf(sale, trialAmount))
				}
			}
		}
		for i := range arrivals {
			e := &arrivals[i]
			to.Today = Today{Date: to.Closed + 1, Over: true}
			if e.Pension != nil {
				to.Today.Date = max(to.Today.Date, e.Pension.Date)
			}
			if err := to.joinsAccount(e); err != nil {
				problems = append(problems, Problem{Seq: e.Seq, Member: e.Member, Err: err})
			}
			_ = to.buyNow(e) // only the account that it leaves matters
		}
	}
	return problems
}

// trialAmount stands for proceeds that are not known yet.
var trialAmount, _ = events.ParseMoney("1000")
