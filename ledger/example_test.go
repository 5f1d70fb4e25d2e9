package ledger_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

// check stands for a program's own handling of errors.
func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func dollars(text string) events.Money {
	amount, err := events.ParseMoney(text)
	check(err)
	return amount
}

// exampleLedger makes a ledger in which member M1 bought 100 units at 10 on
// 2 January 2024. Calling remove closes and deletes it.
func exampleLedger(ctx context.Context) (l *ledger.Ledger, remove func()) {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	plan, err := config.ParsePlan("plan.toml", []byte(onePlan))
	check(err)
	l, err = ledger.Create(ctx, dir, plan, ledger.Options{})
	check(err)
	day := events.NewDate(2024, time.January, 2)
	_, err = l.Post(ctx, events.Batch{Enrol: true, Events: []events.Event{
		{Type: events.Contribution, Date: day, Fund: "equity", Member: "M1", Amount: dollars("1000")},
		{Type: events.Strike, Date: day},
	}})
	check(err)
	return l, func() { check(errors.Join(l.Close(), os.RemoveAll(dir))) }
}

func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()

	plan, err := config.ParsePlan("plan.toml", []byte(`
name = "Example Plan"

[funds.equity]
method = "accumulation"
start = 2024-01-01
initial_value = "10"
`))
	check(err)
	l, err := ledger.Create(ctx, dir, plan, ledger.Options{})
	check(err)

	day := events.NewDate(2024, time.January, 2)
	_, err = l.Post(ctx, events.Batch{Events: []events.Event{
		{Type: events.Member, Date: day, Member: "M1"},
		{Type: events.Contribution, Date: day, Fund: "equity", Member: "M1", Amount: dollars("1000")},
	}})
	check(err)
	_, err = l.Strike(ctx, day, "equity")
	check(err)
	check(l.Close())

	l, err = ledger.Open(ctx, dir, ledger.Options{})
	check(err)
	books, err := l.Read(ctx, replay.View{})
	check(err)
	check(l.Close())

	holdings, err := books.Holdings("equity", "")
	check(err)
	for _, h := range holdings {
		fmt.Println(h.Member, "holds", h.Units, "units, worth", h.Value)
	}
	// Output: M1 holds 100.000000 units, worth 1000.00
}

func ExampleLedger_Post() {
	ctx := context.Background()
	l, remove := exampleLedger(ctx)
	defer remove()

	pay := events.Event{
		Type: events.Contribution, Date: events.NewDate(2024, time.January, 15),
		Fund: "equity", Member: "M1", Amount: dollars("250"), Ref: "january-M1",
	}
	for range 2 { // the ref makes a retry safe
		receipt, err := l.Post(ctx, events.Batch{Events: []events.Event{pay}})
		check(err)
		fmt.Println("posted", receipt.Posted, "skipped", receipt.Skipped)
	}

	pay.Amount = dollars("520")
	_, err := l.Post(ctx, events.Batch{Events: []events.Event{pay}})
	if refusal, ok := errors.AsType[*events.Refusal](err); ok {
		fmt.Println("refused:", refusal.Faults[0].Code)
	}
	// Output:
	// posted 1 skipped 0
	// posted 0 skipped 1
	// refused: ref_conflict
}

func ExampleLedger_Strike() {
	ctx := context.Background()
	l, remove := exampleLedger(ctx) // 100 units are outstanding
	defer remove()

	day := events.NewDate(2024, time.January, 31)
	_, err := l.Post(ctx, events.Batch{Events: []events.Event{
		{Type: events.MarketValue, Date: day, Fund: "equity", Amount: dollars("1050")},
	}})
	check(err)
	receipt, err := l.Strike(ctx, day, "equity")
	check(err)
	fmt.Println(receipt.Values[0].Date, receipt.Values[0].UnitValue)
	// Output: 2024-01-31 10.500000
}

func ExampleLedger_Read() {
	ctx := context.Background()
	l, remove := exampleLedger(ctx)
	defer remove()

	day := events.NewDate(2024, time.January, 31)
	_, err := l.Post(ctx, events.Batch{Events: []events.Event{
		{Type: events.Dividend, Date: day, Fund: "equity", Amount: dollars("12")},
	}})
	check(err)
	for _, view := range []replay.View{{}, {AsOf: day - 1}} {
		books, err := l.Read(ctx, view)
		check(err)
		positions, err := books.Liabilities("equity")
		check(err)
		fmt.Println(positions[0].Date, "assets", positions[0].Assets)
	}
	// Output:
	// 2024-01-31 assets 1012.00
	// 2024-01-30 assets 1000.00
}
