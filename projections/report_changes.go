package projections

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Change is one thing about a person that differs between two states of the books.
// Before and After are numbers, dates or names, written as the reports write them.
type Change struct {
	Member events.MemberID `json:"member"`
	Fund   events.FundID   `json:"fund,omitzero"` // none for a member's own details
	What   Aspect          `json:"what"`
	Before string          `json:"before"`
	After  string          `json:"after"`
}

// An Aspect names what a [Change] is to, such as "units", "pension" or "owed_refund".
// docs/reference/reports.md lists them.
type Aspect string

// ChangesTo returns what differs for each person in some later books, by member and fund.
// Both are read at the later of their last days, so time alone changes nothing.
func (s *State) ChangesTo(later *State) ([]Change, error) {
	var found changeList
	found.members(s.Members(""), later.Members(""))
	found.holds(s.held(), later.held())
	day := max(s.lastDay(), later.lastDay())
	before, err := s.standingOn(day)
	if err != nil {
		return nil, err
	}
	after, err := later.standingOn(day)
	if err != nil {
		return nil, err
	}
	found.holdings(before.holdings, after.holdings)
	found.accounts(before.accounts, after.accounts)
	found.orders(before.orders, after.orders)
	found.pensions(before.pensions, after.pensions)
	found.payees(before.pensions, after.pensions)
	found.debts(before.debts, after.debts)
	if found == nil {
		return nil, nil
	}
	return sortedByAccount(found, func(c *Change) account { return accountOf(c.Member, c.Fund) }), nil
}

func (s *State) held() (ids []events.MemberID) {
	for m, person := range s.books.Members.People {
		if id := s.books.Members.IDs[m]; person != nil && len(person.Holds) > 0 && s.OnHold(id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// lastDay returns the last day that any of the reports would reach, or on which an order waits.
func (s *State) lastDay() (day events.Date) {
	day = s.books.ServiceDay()
	for _, f := range s.books.Funds {
		if s.books.Today != 0 && f.Terms.Start > s.books.Today {
			continue // or a fund that has yet to start would take the others into the future
		}
		day = max(day, s.books.ViewDate(f))
		if len(f.Open) > 0 {
			day = max(day, min(f.Open[len(f.Open)-1].Date, s.books.LastShown(f)))
		}
	}
	return day
}

// A standing is the reports that say where everyone stands on a day.
type standing struct {
	holdings []Holding
	accounts []Account // of funds with vesting
	orders   []waitingOrders
	pensions []Pension
	debts    []Debt
}

func (s *State) standingOn(day events.Date) (all standing, err error) {
	then := *s
	// Every report reaches the last death, so this brings them all to the day. An as-of
	// date would not do: at a strike it hides the late events that came after it.
	then.books.LastDeath = day
	for _, f := range then.books.Funds {
		view, err := then.books.View(f) // one walk serves both reports
		if err != nil {
			return all, err
		}
		all.holdings = append(all.holdings, holdingsIn(view, "")...)
		for m := range membership.Index(len(view.Holdings)) {
			if !f.Terms.Accumulates() && view.Holdings[m].Sign() != 0 {
				all.pensions = appendShared(all.pensions, view, m, unvaluedPension(view, m))
			}
			if f.Terms.Vests() && view.Holdings[m].Sign() != 0 {
				all.accounts = appendAccounts(all.accounts, view, m, day)
			}
		}
	}
	all.orders = then.waitingOrders()
	all.debts, err = then.Owed("")
	return all, err
}

// waitingOrders sums one member's orders that wait for a fund's next strike.
type waitingOrders struct {
	account
	toBuy, toSell events.Money
	unitsToSell   events.Units
}

// waitingOrders reads the open entries as they are, which costs no walk through the period.
func (s *State) waitingOrders() (all []waitingOrders) {
	for _, f := range s.books.Funds {
		var places []int // by member, from 1
		for i := range f.Open {
			for e := range f.Open[i].Standing {
				if e.Member == membership.None || e.Effect != books.Buys && e.Effect != books.Sells {
					continue
				}
				if places == nil {
					places = make([]int, len(s.books.Members.IDs))
				}
				if places[e.Member] == 0 {
					all = append(all, noOrders(s.books.Members.ID(e.Member), f.Terms))
					places[e.Member] = len(all)
				}
				all[places[e.Member]-1].add(e)
			}
		}
	}
	return all
}

func noOrders(id events.MemberID, t *books.Terms) waitingOrders {
	money := events.Money{}.Show(t.MoneyPlaces)
	return waitingOrders{accountOf(id, t.ID), money, money, events.Units{}.Show(t.UnitPlaces)}
}

func (w *waitingOrders) add(order *books.Entry) {
	switch {
	case order.Effect == books.Buys:
		w.toBuy = w.toBuy.Add(order.Amount)
	case order.Units.Given():
		w.unitsToSell = w.unitsToSell.Add(order.Units)
	default:
		w.toSell = w.toSell.Add(order.Amount)
	}
}

// An account is a person in a fund, or with no fund the person alone.
type account struct {
	member events.MemberID
	fund   events.FundID
}

func accountOf(member events.MemberID, fund events.FundID) account { return account{member, fund} }

func (a account) compare(b account) int {
	if a.member != b.member {
		return cmp.Compare(a.member, b.member)
	}
	return cmp.Compare(a.fund, b.fund)
}

// eachAccount visits every account whose rows differ in two reports, with its rows in each.
func eachAccount[Row comparable](before, after []Row, of func(*Row) account, visit func(at account, was, is []Row)) {
	if slices.Equal(before, after) {
		return
	}
	was := sortedByAccount(before, of)
	is := sortedByAccount(after, of)
	take := func(rows *[]Row, at account) []Row {
		end := 0
		for end < len(*rows) && of(&(*rows)[end]) == at {
			end++
		}
		taken := (*rows)[:end]
		*rows = (*rows)[end:]
		return taken
	}
	for len(was) > 0 || len(is) > 0 {
		next := was
		if len(was) == 0 || len(is) > 0 && of(&is[0]).compare(of(&was[0])) < 0 {
			next = is
		}
		at := of(&next[0])
		if earlier, later := take(&was, at), take(&is, at); !slices.Equal(earlier, later) {
			visit(at, earlier, later)
		}
	}
}

// sortedByAccount returns a sorted copy that keeps the order of each account's rows. It
// sorts their positions, since a stable sort of the rows themselves is many times slower.
func sortedByAccount[Row any](rows []Row, of func(*Row) account) []Row {
	positions := make([]int, len(rows))
	for i := range positions {
		positions[i] = i
	}
	slices.SortFunc(positions, func(a, b int) int { return cmp.Or(of(&rows[a]).compare(of(&rows[b])), a-b) })
	sorted := make([]Row, len(rows))
	for i, position := range positions {
		sorted[i] = rows[position]
	}
	return sorted
}

type changeList []Change

// noteSum adds a change if a figure's total differs. A side with no rows shows zero.
func noteSum[Row, Kind any](found *changeList, at account, what Aspect, was, is []Row, figure func(*Row) events.Number[Kind]) {
	var sums [2]events.Number[Kind]
	for side, rows := range [...][]Row{was, is} {
		for i := range rows {
			sums[side] = sums[side].Add(figure(&rows[i]))
		}
	}
	if sums[0].Cmp(sums[1]) == 0 {
		return
	}
	zero := sums[0].Sub(sums[0]).Add(sums[1].Sub(sums[1])) // with the places of either side
	*found = append(*found, Change{at.member, at.fund, what, zero.Add(sums[0]).String(), zero.Add(sums[1]).String()})
}

// noteText adds a change if a name or a date differs. Several rows' values are listed.
func noteText[Row any](found *changeList, at account, what Aspect, was, is []Row, text func(*Row) string) {
	var listed [2]string
	for side, rows := range [...][]Row{was, is} {
		for i := range rows {
			listed[side] = strings.TrimSpace(listed[side] + " " + text(&rows[i]))
		}
	}
	if listed[0] != listed[1] {
		*found = append(*found, Change{at.member, at.fund, what, listed[0], listed[1]})
	}
}

func (found *changeList) members(before, after []Member) {
	eachAccount(before, after, func(m *Member) account { return accountOf(m.ID, "") }, func(at account, was, is []Member) {
		noteText(found, at, "birth_date", was, is, func(m *Member) string { return m.BirthDate.String() })
		noteText(found, at, "sex", was, is, func(m *Member) string { return string(m.Sex) })
		noteText(found, at, "beneficiary", was, is, func(m *Member) string { return string(m.Beneficiary) + m.Beneficiaries })
		noteText(found, at, "allocation", was, is, func(m *Member) string { return string(m.Allocation) })
		noteText(found, at, "hired", was, is, func(m *Member) string { return m.Hired.String() })
		noteText(found, at, "left", was, is, func(m *Member) string { return m.Left.String() })
		noteText(found, at, "died", was, is, func(m *Member) string { return m.Died.String() })
	})
}

func (found *changeList) holds(before, after []events.MemberID) {
	eachAccount(before, after, func(id *events.MemberID) account { return accountOf(*id, "") }, func(at account, was, is []events.MemberID) {
		noteText(found, at, "payments", was, is, func(*events.MemberID) string { return "held" })
	})
}

func (found *changeList) holdings(before, after []Holding) {
	eachAccount(before, after, func(h *Holding) account { return accountOf(h.Member, h.Fund) }, func(at account, was, is []Holding) {
		noteSum(found, at, "units", was, is, func(h *Holding) events.Units { return h.Units })
	})
}

func (found *changeList) accounts(before, after []Account) {
	eachAccount(before, after, func(a *Account) account { return accountOf(a.Member, a.Fund) }, func(at account, was, is []Account) {
		noteSum(found, at, "unvested_value", was, is, func(a *Account) events.Money { return a.Value.Sub(a.VestedValue) })
	})
}

func (found *changeList) orders(before, after []waitingOrders) {
	eachAccount(before, after, func(w *waitingOrders) account { return w.account }, func(at account, was, is []waitingOrders) {
		noteSum(found, at, "waiting_to_buy", was, is, func(w *waitingOrders) events.Money { return w.toBuy })
		noteSum(found, at, "waiting_to_sell", was, is, func(w *waitingOrders) events.Money { return w.toSell })
		noteSum(found, at, "units_to_sell", was, is, func(w *waitingOrders) events.Units { return w.unitsToSell })
	})
}

// pensions compares what each person is paid, with whatever they receive as a survivor.
func (found *changeList) pensions(before, after []Pension) {
	eachAccount(before, after, func(p *Pension) account { return accountOf(p.Member, p.Fund) }, func(at account, was, is []Pension) {
		noteSum(found, at, "pension", was, is, func(p *Pension) events.Money { return p.Pension })
		noteText(found, at, "form", was, is, func(p *Pension) string { return string(p.Form) })
		noteText(found, at, "start", was, is, func(p *Pension) string { return p.Start.String() })
		noteText(found, at, "beneficiary", was, is, func(p *Pension) string { return string(p.Beneficiary) })
	})
}

// payees lists a pension that passes from one person to another under the member who earned it.
func (found *changeList) payees(before, after []Pension) {
	earner := func(p *Pension) account { return accountOf(cmp.Or(p.Deceased, p.Member), p.Fund) }
	eachAccount(before, after, earner, func(at account, was, is []Pension) {
		both := min(len(was), len(is)) // a pension that only begins or ends has passed to nobody
		noteText(found, at, "payee", was[:both], is[:both], func(p *Pension) string { return string(p.Member) })
	})
}

func (found *changeList) debts(before, after []Debt) {
	eachAccount(before, after, func(d *Debt) account { return accountOf(d.Member, d.Fund) }, func(at account, was, is []Debt) {
		var kinds []DebtKind
		for _, debt := range slices.Concat(was, is) {
			kinds = append(kinds, debt.Kind)
		}
		slices.Sort(kinds)
		for _, kind := range slices.Compact(kinds) {
			noteSum(found, at, Aspect("owed_"+kind), was, is, func(d *Debt) (amount events.Money) {
				if d.Kind == kind {
					amount = d.Amount
				}
				return amount
			})
		}
	})
}
