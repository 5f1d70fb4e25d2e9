// Package bankmatch holds a bank's statements against the money that a ledger says has moved:
// remittances, returns and contributions. It changes nothing, and remembers nothing between runs.
//
// A bank books one entry for what the ledger may hold as many events, so events are tried in
// groups, the widest first. An entry and a group match if their amounts are equal, and either
// the entry quotes the group's reference or their dates are near.
//
// Start with [Reconcile]. items.go reads the ledger's side, groups.go lists the ways to group
// it, entries.go finds the references on the bank's side, and rows.go lays out the result.
package bankmatch

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
)

// A Period is the days that statements cover.
type Period struct {
	From, To events.Date
	Slack    events.Date // how many days apart the bank and the ledger may date the same money
}

func (p Period) has(day events.Date) bool { return p.From <= day && day <= p.To }

// Reconcile returns a row for each entry of the statements, and for the ledger's money of the
// period that no entry matches. The rows are in order of date.
func Reconcile(log Log, statements []bank.Statement, period Period) ([]Row, error) {
	side, err := readLedger(log, period)
	if err != nil {
		return nil, err
	}
	entries := side.entriesOf(statements)
	side.match(entries)
	if parts := side.splitUnmatched(entries); len(parts) > len(entries) {
		entries = parts
		side.match(entries)
	}
	side.dropRejected()
	return side.rows(entries), nil
}

// match uses up the references before it trusts any amount alone.
func (l *ledgerSide) match(entries []*entry) {
	for _, pair := range []func([]*entry, []*group){matchByReference, matchByAmount} {
		for _, way := range groupings {
			entries = slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return e.matched != nil })
			if len(entries) == 0 {
				return
			}
			pair(entries, way.groups(l.items))
		}
	}
}

// An amountKey is equal for equal amounts, however many places they show.
type amountKey events.Money

func keyOf(amount events.Money) amountKey { return amountKey(amount.Show(events.MaxPlaces)) }

// matchByReference knows a group by the reference of any of its items, or of their run.
func matchByReference(entries []*entry, groups []*group) {
	type key struct {
		reference string
		amount    amountKey
	}
	waiting := map[key][]*group{}
	for _, e := range entries {
		for _, reference := range e.quotes {
			waiting[key{reference, keyOf(e.Amount)}] = nil
		}
	}
	for _, g := range groups {
		for _, i := range g.items {
			for _, reference := range [...]string{i.reference, i.runID()} {
				key := key{reference, keyOf(g.amount)}
				if queue, isQuoted := waiting[key]; isQuoted {
					waiting[key] = append(queue, g)
				}
			}
		}
	}
	for _, e := range entries {
		for _, reference := range e.quotes {
			key := key{reference, keyOf(e.Amount)}
			for ; len(waiting[key]) > 0 && e.matched == nil; waiting[key] = waiting[key][1:] {
				if g := waiting[key][0]; g.items[0].isOpen() {
					e.match(g, ByReference)
				}
			}
		}
	}
}

// matchByAmount pairs the nearest dates first, so that of two equal weekly deposits the one
// that is missing is the one that is listed.
func matchByAmount(entries []*entry, groups []*group) {
	type day struct {
		amount amountKey
		date   events.Date
	}
	waiting := map[day][]*entry{}
	for _, e := range entries {
		if e.about == nil { // one that names a payment is about that payment, and no other
			key := day{keyOf(e.Amount), e.Date}
			waiting[key] = append(waiting[key], e)
		}
	}
	for apart := events.Date(0); len(groups) > 0 && len(waiting) > 0; apart++ {
		groups = slices.DeleteFunc(groups, func(g *group) bool {
			for _, date := range [...]events.Date{g.date + apart, g.date - apart} {
				key := day{keyOf(g.amount), date}
				if queue := waiting[key]; len(queue) > 0 && g.earliest <= date && date <= g.latest {
					queue[0].match(g, ByAmount)
					waiting[key] = queue[1:]
					return true
				}
			}
			return g.date+apart >= g.latest && g.date-apart <= g.earliest
		})
	}
}

// dropRejected pairs a SEPA payment with its own rejection, if the bank has booked neither.
// That money never left. A payment of another period may have been booked there, so it is
// paired only if it came back at once.
func (l *ledgerSide) dropRejected() {
	for _, payment := range l.items {
		if payment.mayNotHaveLeft() && !payment.matched && (l.has(payment.date) || payment.back.date <= payment.date) {
			payment.matched = true
			payment.back.matched = true
		}
	}
}
