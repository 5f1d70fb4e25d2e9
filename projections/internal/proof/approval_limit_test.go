package proof

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

var limitHistories = flag.Int("limit-histories", 30, "how many histories to hold against the approval limit")

// The careless office's batches are judged here by the public reports alone, once every fund
// has really been struck. If what a batch moves is never less than that, no limit can be passed.
func TestNoBatchChangesMoreValueThanItMoves(t *testing.T) {
	t.Parallel()
	made := map[events.Type]bool{}
	judged, unjudged := 0, 0
	isNew := func(kind events.Type) bool { return !kind.Official() && !made[kind] }
	for n := 0; n < *limitHistories || n < searchForRareTypes && slices.ContainsFunc(events.Types(), isNew); n++ {
		seed := *firstSeed + uint64(n)
		_, s, err := tellCarefully(newStory(seed, names{}))
		if err != nil {
			continue
		}
		s.watch = func(o *office, batch *projections.Admission) {
			var records []*events.Record
			for record := range batch.Records() {
				records = append(records, new(*record))
			}
			hasNewType := slices.ContainsFunc(records, func(r *events.Record) bool { return isNew(r.Type) })
			if len(o.log) == 0 || records == nil || n >= *limitHistories && !hasNewType {
				return
			}
			change, what, err := o.changeBy(batch.State, records)
			if err != nil {
				unjudged++
				return
			}
			judged++
			for _, record := range records {
				made[record.Type] = true
			}
			moved := batch.Moved()
			if moved.Cmp(beyondAnyStory) > 0 || cents(moved) < change-change/200-roundingCents {
				t.Errorf("seed %d: the batch of event %d (%s) moves %v, and changes %s by %v",
					seed, records[0].Seq, describe(&records[0].Event), moved, what, money(change))
			}
		}
		_, _ = tellCarelessly(s, false) // whether it ends well is the other test's business
	}
	t.Logf("%d batches were judged, and %d could not be", judged, unjudged)
	if unjudged > judged/10 {
		t.Errorf("%d batches left books that could not be struck, and only %d were judged", unjudged, judged)
	}
	for _, kind := range events.Types() {
		if isNew(kind) {
			t.Errorf("no %v event was judged; make one in lives_test.go", kind)
		}
	}
}

// searchForRareTypes is how many histories may be told in all, to meet every type of event.
const searchForRareTypes = 300

// roundingCents allows for reports that round each row.
const roundingCents = 100

var beyondAnyStory = money(100 * 100 * openingAssets)

// changeBy returns the largest change that a batch makes in a fund's assets or liability, or in
// what people have gained or lost, with its name.
func (o *office) changeBy(after *projections.State, batch []*events.Record) (largest int64, what string, err error) {
	log := slices.Concat(o.log, batch)
	var day events.Date
	for _, f := range o.design.funds {
		day = max(day, after.Closed(f.id)+1)
	}
	for _, record := range log {
		if record.Fund != "" || record.Type == events.Contribution || record.Type == events.Death || record.Seq >= batch[0].Seq {
			day = max(day, record.Date)
		}
	}
	was, wasErr := o.figuresOnceStruck(o.books, o.log, day)
	is, isErr := o.figuresOnceStruck(after, log, day)
	if err := cmp.Or(wasErr, isErr); err != nil {
		return 0, "", err
	}
	// A reported reserve is net of overpayments, and does not say whose. So they have a sum
	// of their own, and people's gains and losses are known only to within them.
	sums := map[string]int64{}
	for _, figures := range []map[figureKey]int64{was, is} {
		for key, amount := range figures {
			if key.what == overpayments && !o.design.accumulates(key.fund) {
				sums[gains] += amount
				sums[losses] += amount
			}
		}
	}
	for key, amount := range was {
		is[key] -= amount
	}
	for key, change := range is {
		switch {
		case key.member == "" || key.what == overpayments:
			sums[fmt.Sprint(key.what, ", upwards: ", change > 0)] += max(change, -change)
		case change > 0:
			sums[gains] += change
		default:
			sums[losses] -= change
		}
	}
	for _, name := range slices.Sorted(maps.Keys(sums)) {
		if sums[name] > largest {
			largest, what = sums[name], name
		}
	}
	return largest, what, nil
}

const gains, losses, overpayments = "people's gains", "people's losses", "overpayments"

// A figureKey names one figure of the reports. A fund's own have no member.
type figureKey struct {
	fund   events.FundID
	member events.MemberID
	what   string
}

func (o *office) figuresOnceStruck(books *projections.State, log []*events.Record, day events.Date) (map[figureKey]int64, error) {
	var strikes []events.Event
	for _, f := range books.Plan().Funds {
		if f.InitialIndex.Given() {
			strikes = append(strikes, events.Event{Type: events.Index, Date: day, Fund: f.ID, Amount: lastLevel(&f, log)})
		}
		strikes = append(strikes, events.Event{Type: events.Strike, Date: day, Fund: f.ID, Force: "on trial"})
	}
	struck, err := books.Admit(projections.Proposal{Batch: &events.Batch{Events: strikes}, Today: events.MaxDate})
	if err != nil {
		return nil, err
	}
	return o.figuresOf(struck.State.Current(day))
}

func (o *office) figuresOf(books *projections.State) (map[figureKey]int64, error) {
	positions, positionsErr := books.Liabilities("")
	holdings, holdingsErr := books.Holdings("", "")
	pensions, pensionsErr := books.Pensions("", "")
	debts, debtsErr := books.Owed("")
	figures := map[figureKey]int64{}
	for _, p := range positions {
		figures[figureKey{p.Fund, "", "assets"}] = cents(p.Assets)
		figures[figureKey{p.Fund, "", "liability"}] = cents(p.Liability)
		figures[figureKey{p.Fund, "", "fees owed"}] = cents(p.FeesOwed)
	}
	for _, h := range holdings {
		if o.design.accumulates(h.Fund) {
			figures[figureKey{h.Fund, h.Member, "savings"}] += cents(h.Value)
		}
	}
	for _, p := range pensions {
		key := figureKey{p.Fund, p.Member, "pension"}
		switch {
		case p.FromMember != "" && books.Plan().Basis != nil: // its reserve is in the member's row
			figures[figureKey{p.Fund, p.FromMember, "pension"}] -= cents(p.Unpaid)
		case p.Reserve.Given():
			figures[key] += cents(p.Reserve.Sub(p.Unpaid))
		default:
			figures[key] += cents(p.Pension) // without a basis, the reports know no more
		}
	}
	for _, d := range debts {
		what := fmt.Sprint("owed, on hold: ", books.OnHold(d.Member))
		if d.Kind == projections.Overpaid {
			what = overpayments
		}
		figures[figureKey{d.Fund, d.Member, what}] += cents(d.Amount)
	}
	return figures, cmp.Or(positionsErr, holdingsErr, pensionsErr, debtsErr)
}

// lastLevel returns the latest index level that was posted on time and is in force.
func lastLevel(f *events.Fund, log []*events.Record) events.Money {
	level := events.Money(f.InitialIndex)
	for _, r := range log {
		if r.Type == events.Index && r.Fund == f.ID && r.Late == "" {
			level = r.Amount
		}
	}
	return level
}
