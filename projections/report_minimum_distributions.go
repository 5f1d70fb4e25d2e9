package projections

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/limits"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A MinimumDistribution is the least that a member must draw from savings for a calendar year.
type MinimumDistribution struct {
	Year      int             `json:"year"`
	Member    events.MemberID `json:"member"`
	Age       int             `json:"age"`     // reached in the year
	Balance   events.Money    `json:"balance"` // at the end of the year before, without Roth sources
	Divisor   events.Decimal  `json:"divisor"`
	Required  events.Money    `json:"required"`
	Drawn     events.Money    `json:"drawn"`
	Remaining events.Money    `json:"remaining"`
	DueBy     events.Date     `json:"due_by"`
}

// MinimumDistributions returns, by member, what each living member must draw for a calendar year, and
// what has dealt. It is given the books as of the last day of the year before, and of the one before that.
func (s *State) MinimumDistributions(year int, lastYear, yearBefore *State, log iter.Seq2[*events.Record, error]) ([]MinimumDistribution, error) {
	plan := s.Plan()
	rules, err := limits.DistributionsOf(&plan, year)
	if err != nil {
		return nil, err
	}
	drawn, err := s.taxableWithdrawals(log)
	if err != nil {
		return nil, err
	}
	earlier, err := s.distributionsOf(year-1, yearBefore, rules)
	if err != nil {
		return nil, err
	}
	rows, err := s.distributionsOf(year, lastYear, rules)
	for i := range rows {
		row := &rows[i]
		withdrawals := drawn[row.Member]
		// Until it is due, what is drawn counts first towards the first year's.
		at, found := slices.BinarySearchFunc(earlier, row.Member, func(d MinimumDistribution, id events.MemberID) int { return cmp.Compare(d.Member, id) })
		if found {
			earlier[at].draw(withdrawals)
		}
		row.draw(withdrawals)
	}
	return rows, err
}

// A withdrawal is money that a member was paid, less any of it that was Roth.
type withdrawal struct {
	date   events.Date
	amount events.Money
}

// draw counts withdrawals towards a year. Of those after its end, it takes only what it needs, out of the list.
func (d *MinimumDistribution) draw(withdrawals []withdrawal) {
	for i, w := range withdrawals {
		switch in := w.date.Time().Year(); {
		case in < d.Year || w.date > d.DueBy:
			continue
		case in > d.Year:
			w.amount = books.Lesser(w.amount, d.Remaining)
			withdrawals[i].amount = withdrawals[i].amount.Sub(w.amount)
		}
		d.Drawn = d.Drawn.Add(w.amount)
		d.Remaining = d.Remaining.Sub(books.Lesser(w.amount, d.Remaining))
	}
}

func (s *State) distributionsOf(year int, lastYear *State, rules *limits.Distributions) (rows []MinimumDistribution, err error) {
	accounts, err := lastYear.Accounts("", "")
	places := s.books.Plan.MoneyPlaces
	balances := map[events.MemberID]events.Money{}
	for _, a := range accounts {
		if f := s.books.Fund(a.Fund); f.Terms.Accumulates() && (a.Tax != events.Roth || year < rothExemptFrom) {
			balances[a.Member] = balances[a.Member].Add(a.Value)
		}
	}
	people := &s.books.Members
	end := events.NewDate(year, 12, 31)
	for m := range membership.Index(len(people.IDs)) {
		birth := people.DetailsOn(m, end).Birth
		first, known := firstYear(rules, people.Person(m), birth, end)
		if !known || first > year || balances[people.ID(m)].Sign() == 0 || people.DiedBy(m, end) != 0 {
			continue
		}
		row := MinimumDistribution{Year: year, Member: people.ID(m), Age: year - birth.Time().Year(), Balance: balances[people.ID(m)], DueBy: end}
		row.Divisor = rules.Divisor(row.Age)
		row.Required = limits.Required(row.Balance, row.Divisor, places)
		row.Remaining = row.Required
		row.Drawn = events.Money{}.Show(places)
		if first == year {
			row.DueBy = events.NewDate(year+1, 4, 1)
		}
		rows = append(rows, row)
	}
	slices.SortFunc(rows, func(a, b MinimumDistribution) int { return cmp.Compare(a.Member, b.Member) })
	return rows, err
}

const rothExemptFrom = 2024

// firstYear returns the first year for which a member must draw, if that is known by a day. It waits
// for a member who is still at work, and once it has come, a return to work does not put it off.
func firstYear(rules *limits.Distributions, person *membership.Person, birth, day events.Date) (year int, known bool) {
	if birth == 0 {
		return 0, false
	}
	year = rules.StartYear(birth)
	for _, spell := range person.Spells(day) {
		switch {
		case rules.WhileWorking || spell.Hired.Date.Time().Year() > year:
		case spell.Left.Date == 0:
			return 0, false
		default:
			year = max(year, spell.Left.Date.Time().Year())
		}
	}
	return year, true
}

// taxableWithdrawals returns each member's withdrawals that have dealt, on the days of their strikes.
func (s *State) taxableWithdrawals(log iter.Seq2[*events.Record, error]) (map[events.MemberID][]withdrawal, error) {
	drawn := map[events.MemberID][]withdrawal{}
	fork := s.books.Fork()
	err := s.eachStanding(log, func(r *events.Record) {
		f := fork.Fund(r.Fund)
		if f == nil || !r.Type.Has(events.PaysOut) || !books.HasRule(r.Type) {
			return
		}
		r = r.Dealing()
		order := fork.EntryFor(f, r.Seq, &r.Event)
		dealt := f.StrikesFrom(f.EffectiveDay(r.Seq, r.Date))
		if order.Purpose != books.PaysMember || len(dealt) == 0 {
			return
		}
		_, amount := f.RealDeal(&order, r.Date)
		paid := withdrawal{dealt[0].Date, amount.Neg()}
		if deal := f.Account(order.Member).Deals.Find(r.Seq); deal != nil && deal.Tax != nil && paid.date.Time().Year() >= rothExemptFrom {
			paid.amount = paid.amount.Sub(deal.Tax.Roth)
		}
		id := fork.Members.ID(order.Member)
		drawn[id] = append(drawn[id], paid)
	})
	for _, withdrawals := range drawn {
		slices.SortStableFunc(withdrawals, func(a, b withdrawal) int { return cmp.Compare(a.date, b.date) })
	}
	return drawn, err
}
