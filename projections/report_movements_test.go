package projections_test

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

type stored []events.Block

func (s stored) Blocks(from events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		for _, block := range s {
			if block.Last() >= from && !yield(block, nil) {
				return
			}
		}
	}
}

func (b *books) stored() (blocks stored) {
	var tree events.Tree
	for at := events.Seq(0); at < events.Seq(len(b.log)); at = b.log[at].Last {
		blocks = append(blocks, tree.Pack(func(yield func(*events.Record) bool) {
			for _, record := range b.log[at:b.log[at].Last] {
				yield(&record)
			}
		})...)
	}
	return blocks
}

func wildHistory(t *rapid.T) *wild {
	w := newWild(t)
	for range rapid.IntRange(10, 60).Draw(t, "steps") {
		w.step()
	}
	return w
}

// ends lists each fund's figures, as the three roll-forwards give them.
func ends(r *replay.RollForwards, item replay.Item) (figures []string) {
	for i, lines := range [][]replay.Line{r.Changes, r.Units, r.Funding} {
		for _, line := range lines {
			if line.Item == item {
				figures = append(figures, fmt.Sprintf("%s %d %v%v", line.Fund, i, line.Amount, line.Units))
			}
		}
	}
	slices.Sort(figures)
	return figures
}

func (w *wild) figuresOf(books *projections.State) (figures []string) {
	positions, err := books.Liabilities("")
	must(w.t, err)
	for _, p := range positions {
		holdings, err := books.Holdings(p.Fund, "")
		must(w.t, err)
		units := events.Units{}.Show(6)
		for _, h := range holdings {
			units = units.Add(h.Units)
		}
		figures = append(figures, fmt.Sprint(p.Fund, " 0 ", p.Assets), fmt.Sprint(p.Fund, " 1 ", units))
		if p.Fund != "savings" {
			figures = append(figures, fmt.Sprint(p.Fund, " 2 ", p.Unfunded))
		}
	}
	return figures
}

// A closing line is the sum of the others, so this shows that each report adds up
// to the books, which are worked out with no trace.
func TestMovementsAddUpToTheBooks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := wildHistory(t)
		log := w.stored()
		start := events.NewDate(2023, time.January, 1)
		from := start + 1 + events.Date(rapid.IntRange(0, int(w.day-start)+50).Draw(t, "from"))
		for _, to := range []events.Date{0, from + events.Date(rapid.IntRange(0, 400).Draw(t, "days"))} {
			span := replay.Span{From: min(from, to), To: to}
			report, err := replay.RollForward(context.Background(), log, span, "")
			must(t, err)
			books := w.replay(to)
			got := ends(report, replay.Closing)
			want := w.figuresOf(books)
			if !slices.Equal(got, want) {
				t.Fatalf("the reports to %v close at\n%q, but the books at\n%q", to, got, want)
			}
			if got, want := ends(report, replay.Opening), w.figuresOf(w.replay(from-1)); to != 0 && !slices.Equal(got, want) {
				t.Fatalf("the reports from %v open at\n%q, but the books at\n%q", from, got, want)
			}
			for _, member := range []events.MemberID{"A", "B", "C"} {
				lines, err := replay.Statement(context.Background(), log, span, member)
				must(t, err)
				holdings, err := books.Holdings("", member)
				must(t, err)
				var stated []projections.Holding
				for _, line := range lines {
					if line.Item == replay.Closing && line.Balance.Sign() != 0 {
						stated = append(stated, projections.Holding{Fund: line.Fund, Member: member, Units: line.Balance, UnitValue: line.UnitValue, Value: line.Value})
					}
				}
				if fmt.Sprint(stated) != fmt.Sprint(holdings) {
					t.Fatalf("the statement to %v closes at %v, but the holdings are %v", to, stated, holdings)
				}
			}
		}
	})
}

// Half of 20,000 is unfunded at 4%, and the assets earn 20%.
func TestFundingSaysWhoBearsTheMarket(t *testing.T) {
	for method, want := range map[string]string{
		"hurdle":         "opening 0; brought_in 10000; interest 400; accruals 0; contributions 0; expenses 0; investment 1600; valuation 0; closing 12000",
		"smith-mckelvey": "opening 0; brought_in 10000; interest 400; accruals 0; contributions 0; expenses 0; investment 0; valuation 0; closing 10400",
		"fixed":          "opening 0; brought_in 10000; interest 400; accruals 0; contributions 0; expenses 0; investment -1600; valuation 0; closing 8800",
	} {
		b := newBooks(t, fmt.Sprintf("name = 'P'\n[funds.pension]\nmethod = %q\nstart = 2023-01-01\nhurdle = 0.04", method))
		b.do("opening date=2023-01-01 amount=10000\nopening date=2023-01-01 cost=20000")
		b.year(2023, "12000")
		report, err := replay.RollForward(t.Context(), b.stored(), replay.Span{}, "")
		must(t, err)
		var rows []string
		for _, line := range report.Funding {
			rows = append(rows, short(line.Item, line.Amount))
		}
		b.same(method, rows, want)
	}
}
