package bankmatch

import "github.com/fundledger/fundledger/events"

// A group is items that a bank may have booked as one entry.
type group struct {
	items            []*item
	amount           events.Money
	reference        string
	date             events.Date
	earliest, latest events.Date
}

func (g *group) add(i *item) {
	if len(g.items) == 0 {
		g.date, g.earliest, g.latest = i.date, i.earliest, i.latest
	}
	g.items = append(g.items, i)
	g.amount = g.amount.Add(i.amount)
	g.earliest = min(g.earliest, i.earliest)
	g.latest = max(g.latest, i.latest)
}

// A groupKey is what the items of a group share. A grouping fills in only some of it.
type groupKey struct {
	kind      Kind
	seq       events.Seq // of a batch, or of a single event
	date      events.Date
	part      string
	reference string // to show for the group
}

// A grouping gives each item the key of its group, or leaves it out.
type grouping func(*item) (key groupKey, included bool)

// groupings are tried in this order, each on the items that are still unmatched.
var groupings = []grouping{
	// A whole run, and then a run without the payments that the bank rejected.
	func(i *item) (groupKey, bool) { return runOf(i), i.kind == Remittance },
	func(i *item) (groupKey, bool) { return runOf(i), i.kind == Remittance && !i.mayNotHaveLeft() },

	// A day's returns, or a day of one payroll file: whole, and then in the parts that a payer might send.
	standing(dayOfBatch),
	standing(partOfBatch(func(i *item) string { return i.employer })),
	standing(partOfBatch(func(i *item) string { return i.employer + "/" + i.source })),
	standing(partOfBatch(func(i *item) string { return i.source })),
	standing(partOfBatch(func(i *item) string { return string(i.fund) })),

	// The bank has a file as it was first posted, with the rows that were reversed afterwards.
	// A correction's batch has a reversal and its replacement, of which only the difference moves.
	func(i *item) (groupKey, bool) {
		return groupKey{seq: i.batch, date: i.businessDate}, i.run == nil && i.kind != Return
	},

	// One deposit for several files, or for a file and a correction of it.
	standing(func(i *item) groupKey { return groupKey{kind: i.kind, date: i.date} }),
	standing(func(i *item) groupKey { return groupKey{kind: i.kind, date: i.businessDate} }),
	standing(func(i *item) groupKey { return groupKey{kind: i.kind, date: i.businessDate, part: i.employer} }),

	standing(partOfBatch(func(i *item) string { return string(i.member) })),
	func(i *item) (groupKey, bool) { return single(i), !i.isReversed() },
	func(i *item) (groupKey, bool) { return single(i), i.isReversed() },
}

func runOf(i *item) groupKey {
	if i.run == nil {
		return groupKey{}
	}
	return groupKey{seq: i.run.seq, reference: i.run.id}
}

func single(i *item) groupKey { return groupKey{seq: i.seq, reference: i.reference} }

func dayOfBatch(i *item) groupKey { return groupKey{kind: i.kind, seq: i.batch, date: i.date} }

func partOfBatch(part func(*item) string) func(*item) groupKey {
	return func(i *item) groupKey {
		key := dayOfBatch(i)
		key.part = part(i)
		return key
	}
}

// standing groups the returns, and the receipts that have not been reversed.
func standing(key func(*item) groupKey) grouping {
	return func(i *item) (groupKey, bool) { return key(i), i.run == nil && !i.isReversed() }
}

// groups returns the groups of the open items, in the order of the log.
func (way grouping) groups(items []*item) []*group {
	var groups []*group
	byKey := map[groupKey]*group{}
	for _, i := range items {
		key, included := way(i)
		if !included || !i.isOpen() {
			continue
		}
		if byKey[key] == nil {
			byKey[key] = &group{reference: key.reference}
			groups = append(groups, byKey[key])
		}
		byKey[key].add(i)
	}
	return groups
}
