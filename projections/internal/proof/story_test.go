package proof

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A story is all that happens to a plan, and how the careless office hears of it.
type story struct {
	design  design
	months  int // in each period
	periods int // in which things happen
	prices  []price
	facts   []fact
	changes []change
	chores  []chore

	portfolios portfolios

	watch func(*office, *projections.Admission) // if set, it sees each batch before it is stored
}

// quietPeriods follow a story: for late orders to deal, for a restatement, and to compare.
const quietPeriods = 3

// A fact is an event, a mistake, or both.
type fact struct {
	period int
	truth  *events.Event // nil if nothing happened
	told   *events.Event // what was posted in its place, if anything
	// putRight is the period in which the mistake is reversed and the truth is posted.
	putRight int
	// cashMoved says that money followed what was told. Otherwise it followed the truth.
	cashMoved bool
	// apart says that the reversal and the truth are posted as two batches.
	apart bool
}

func (f *fact) comesBeforePayRun() bool { return f.truth != nil && f.truth.Type == events.Declaration }

// A price is what the market did to one fund in one period. A fund without one is not struck.
type price struct {
	period   int
	fund     events.FundID
	growth   int64 // in basis points, as is the dividend
	dividend int64
	index    int64 // in hundredths, or 0
	asChange bool  // it is posted as a market_change

	// The careless office posts one figure as a percentage of the right one, or with 0 not at all.
	mistyped events.Type
	percent  int64
	putRight int
}

// A change amends one term from the first day of a period.
type change struct {
	period   int
	term     term
	isFalse  bool // the careless office posts it, and later takes it back
	putRight int
}

// A chore is something that the careless office does in a period, or leaves undone.
type chore struct {
	period int
	kind   choreKind
}

type choreKind string

const (
	skipsPayRun    choreKind = "skips the pay run"
	paysEarly      choreKind = "pays before the last strike"
	restates       choreKind = "restates"
	settlesDebts   choreKind = "recovers and refunds"
	paymentsBounce choreKind = "has payments returned"
	postsBackwards choreKind = "posts in reverse order"
)

var firstDay = events.NewDate(2023, time.January, 1)

func (s *story) start(period int) events.Date {
	return events.NewDate(2023, time.Month(1+period*s.months), 1)
}

func (s *story) end(period int) events.Date { return s.start(period+1) - 1 }

func (s *story) periodOf(day events.Date) int {
	year, month, _ := day.Time().Date()
	return ((year-2023)*12 + int(month) - 1) / s.months
}

func (s *story) does(period int, kind choreKind) bool {
	return slices.ContainsFunc(s.chores, func(c chore) bool { return c.period == period && c.kind == kind })
}

// nextStrike returns the day on which a fund deals an order of some date.
func (s *story) nextStrike(fund events.FundID, day events.Date) events.Date {
	at := slices.IndexFunc(s.prices, func(p price) bool { return p.fund == fund && s.end(p.period) >= day })
	return s.end(s.prices[at].period)
}

// event reads a line such as "contribution date=2023-01-05 member=A amount=10".
func event(format string, args ...any) *events.Event {
	line := fmt.Sprintf(format, args...)
	e := new(events.Event)
	for _, pair := range strings.Fields("type=" + line) {
		name, value, _ := strings.Cut(pair, "=")
		at := slices.IndexFunc(events.Fields(), func(f events.Field) bool { return f.String() == name })
		if value == "" {
			continue
		}
		if err := e.Set(events.Fields()[at], value); err != nil {
			panic(fmt.Sprintf("%s: %s: %v", line, name, err))
		}
	}
	return e
}

func describe(e *events.Event) string {
	line := e.Type.String()
	for _, field := range events.Fields() {
		if value := e.Get(field); value != "" && field != events.FieldType {
			line += fmt.Sprintf(" %v=%s", field, value)
		}
	}
	return line
}

// names gives funds and members their ids, in alphabetical order or against it.
type names struct{ backwards bool }

func (n names) letter(i int) rune {
	if n.backwards {
		return rune('z' - i)
	}
	return rune('a' + i)
}

func (n names) fund(i int) events.FundID { return events.FundID(fmt.Sprintf("f%c", n.letter(i))) }

func (n names) member(i int) events.MemberID { return events.MemberID(fmt.Sprintf("M%c", n.letter(i))) }

// forwards returns an id as it is in alphabetical order.
func (n names) forwards(id string) string {
	if len(id) != 2 {
		return id
	}
	return fmt.Sprintf("%c%c", id[0], 'a'+max(rune(id[1])-n.letter(0), n.letter(0)-rune(id[1])))
}

// An author makes up one story.
type author struct {
	*rand.Rand
	names
	story
	people  []*person
	payDays int // in a year
}

func newStory(seed uint64, n names) *story {
	a := &author{Rand: rand.New(rand.NewPCG(seed, 0)), names: n}
	a.months = pick(a, 1, 1, 3, 3, 12)
	a.periods = a.between(4, 7)
	a.makePlan()
	a.makePrices()
	a.makeLives()
	a.makeMistakes()
	a.addPricing(seed)
	return &a.story
}

func pick[T any](a *author, choices ...T) T { return choices[a.IntN(len(choices))] }

func (a *author) between(least, most int) int { return least + a.IntN(most-least+1) }

func (a *author) oneIn(n int) bool { return a.IntN(n) == 0 }

func (a *author) money(least, most int) events.Money {
	return money(int64(a.between(least*100, most*100)))
}

func (a *author) dayIn(period int) events.Date {
	return events.Date(a.between(int(a.start(period)), int(a.end(period))))
}

func (a *author) makePrices() {
	for period := range a.periods + quietPeriods {
		for _, f := range a.design.funds {
			if period > 0 && period < a.periods && !f.yearly && a.oneIn(8) {
				continue
			}
			p := price{period: period, fund: f.id, growth: int64(40*a.months + a.between(-700, 700)), asChange: a.oneIn(5)}
			if a.oneIn(4) {
				p.dividend = int64(a.between(10, 150))
			}
			if f.needsIndex {
				p.index = int64(a.between(90_00, 120_00))
			}
			a.prices = append(a.prices, p)
		}
	}
}
