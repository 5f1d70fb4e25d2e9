package projections

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Death is what one member's death did in one fund.
type Death struct {
	Date          events.Date     `json:"date"`
	Member        events.MemberID `json:"member"`
	Fund          events.FundID   `json:"fund"`
	Units         events.Units    `json:"units"` // that the member held
	Survivor      events.MemberID `json:"survivor,omitzero"`
	SurvivorUnits events.Units    `json:"survivor_units,omitzero"`
	DeathBenefit  events.Money    `json:"death_benefit"` // in an accumulation fund, once a strike has sold the units
	Overpaid      events.Money    `json:"overpaid"`
	Recovered     events.Money    `json:"recovered"`

	Seq          events.Seq    `json:"seq"` // of the death
	Overpayments []Overpayment `json:"overpayments,omitzero"`
}

// An Overpayment is the part of a payment that was not due, given a death.
type Overpayment struct {
	Seq    events.Seq   `json:"seq"`
	Due    events.Date  `json:"due"`
	Amount events.Money `json:"amount"`
}

// Deaths returns a row for each fund that a death touched, by date, member and
// fund. The books keep no closed payment, so it reads them from the given log.
func (s *State) Deaths(log iter.Seq2[*events.Record, error]) ([]Death, error) {
	if s.books.LastDeath == 0 {
		return nil, nil
	}
	paid, err := paymentsAroundDeaths(&s.books, log)
	if err != nil {
		return nil, err
	}
	var deaths []Death
	latest := s.books.UnderLatestRules()
	for _, f := range latest.Funds {
		view, err := latest.ViewOfUnpaid(f)
		if err != nil {
			return nil, err
		}
		rows := map[membership.Index]*Death{}
		for m := range membership.Index(len(view.Members.People)) {
			if view.Members.DiedBy(m, view.Today.Date) != 0 {
				rows[m] = deathOf(view, m)
			}
		}
		addOverpayments(view, &s.books.Members, paid[f.Terms.ID], rows)
		for _, m := range slices.Sorted(maps.Keys(rows)) {
			if death := rows[m]; death.Units.Sign() != 0 || death.Overpayments != nil || death.Recovered.Sign() != 0 {
				deaths = append(deaths, *death)
			}
		}
	}
	slices.SortStableFunc(deaths, func(a, b Death) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Member, b.Member)) })
	return deaths, nil
}

func deathOf(p *books.Period, m membership.Index) *Death {
	a := p.Account(m)
	person := p.Members.Person(m)
	none := events.Money{}.Show(p.Terms.MoneyPlaces)
	death := &Death{
		Date:         person.Died,
		Member:       p.Members.ID(m),
		Fund:         p.Terms.ID,
		Seq:          person.Death,
		Units:        p.OwnUnits(m).Add(a.SoldAtDeath).Show(p.Terms.UnitPlaces),
		DeathBenefit: a.DeathBenefit.Show(p.Terms.MoneyPlaces),
		Overpaid:     none,
		Recovered:    none,
	}
	if excess := a.PaidAtStrike.Sub(a.DeathBenefit); excess.Sign() > 0 { // under rules 1 a strike paid it, with no event
		death.Overpaid = excess
	}
	if a.Continuing.Sign() > 0 {
		death.Survivor = p.Members.ID(a.Heir)
		death.SurvivorUnits = p.Holding(m).Show(p.Terms.UnitPlaces)
	}
	return death
}

// paymentsAroundDeaths returns, by fund, the standing payments and recoveries that a death may bear on.
func paymentsAroundDeaths(s *books.State, log iter.Seq2[*events.Record, error]) (map[events.FundID][]events.Record, error) {
	var found []events.Record
	reversed := map[events.Seq]bool{}
	err := s.EachRecord(log, func(r *events.Record) error {
		reversed[r.Target] = true
		pays := r.Type.Takes(events.FieldDeceased) && r.Type != events.WriteOff || r.Type == events.LumpSum
		if !pays || r.Source == events.Restatement || s.AsOf != 0 && r.Date > s.AsOf {
			return nil
		}
		m, known := s.Members.Indexes[r.Member]
		died := s.Members.Person(m).Died
		if r.FromMember != "" { // a shared payment ends with either life
			if other := s.Members.Person(s.Members.Indexes[r.FromMember]).Died; other != 0 {
				died = min(other, cmp.Or(died, other))
			}
		}
		if known && (r.Deceased != "" || r.Type == events.Recovery || died != 0 && cmp.Or(r.Due, r.Date) > died) {
			found = append(found, *r)
		}
		return nil
	})
	byFund := map[events.FundID][]events.Record{}
	for _, r := range found {
		if !reversed[r.Seq] {
			byFund[r.Fund] = append(byFund[r.Fund], r)
		}
	}
	return byFund, err
}

// A dueKey names what a payment is for: a pay day, or with none the death benefit.
type dueKey struct {
	holder, payee membership.Index
	day           events.Date
}

// addOverpayments holds each payment against what was due. An excess goes in the row of a
// payee who had died by then, and otherwise in that of the member whose account paid it.
func addOverpayments(p *books.Period, members *membership.Register, paid []events.Record, rows map[membership.Index]*Death) {
	left := map[dueKey]events.Money{}
	overpaidIn := map[membership.Index]*Death{} // by payee
	for i := range paid {
		r := &paid[i]
		payee := members.Indexes[r.Member]
		holder := members.Indexes[cmp.Or(r.Deceased, r.FromMember, r.Member)]
		day := cmp.Or(r.Due, r.Date)
		row := rows[holder]
		if p.Members.DiedBy(payee, day-1) != 0 {
			row = rows[payee]
		}
		if r.Type == events.Recovery || r.Amount.Sign() < 0 {
			if row = cmp.Or(overpaidIn[payee], row); row != nil {
				row.Recovered = row.Recovered.Add(r.Amount.Abs())
			}
			continue
		}
		key, due, known := dueFor(p, r, holder, payee)
		if row == nil || !known {
			continue
		}
		if rest, begun := left[key]; begun {
			due = rest
		}
		covered := books.Lesser(due, r.Amount)
		left[key] = due.Sub(covered)
		if excess := r.Amount.Sub(covered); excess.Sign() > 0 {
			row.Overpaid = row.Overpaid.Add(excess)
			row.Overpayments = append(row.Overpayments, Overpayment{Seq: r.Seq, Due: day, Amount: excess.Show(p.Terms.MoneyPlaces)})
			overpaidIn[payee] = row
		}
	}
}

// dueFor returns what was due for the thing that an event pays, if the ledger can tell.
func dueFor(p *books.Period, r *events.Record, holder, payee membership.Index) (key dueKey, due events.Money, known bool) {
	a := p.Account(holder)
	key = dueKey{holder, payee, cmp.Or(r.Due, r.Date)}
	switch {
	case r.Type == events.DeathBenefit || r.Type == events.SetOff && r.Due == 0:
		key.day = 0
		due = p.DeathBenefitFor(holder, payee)
		return key, due, a.ClaimOf(payee).Paid.Given()
	case p.Terms.Accumulates(): // a withdrawal
		return key, due, false
	case r.Type == events.LumpSum:
		return key, due, p.Rules > 1
	case a.Pension == nil: // it is run by hand, or was never due
		return key, due, r.Due != 0 || r.Deceased != r.Member && p.Members.DiedBy(payee, key.day-1) != 0
	default:
		entitled := p.Entitlement(holder, payee, p.Terms.PayDays.Containing(key.day))
		key.day = entitled.Day
		return key, entitled.Amount, true
	}
}
