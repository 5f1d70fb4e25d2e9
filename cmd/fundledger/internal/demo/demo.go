// Package demo makes up a plan and three years of its events, the same each time.
// The plan is plan.toml, people.go has the members, and market.go has the prices.
//
// Start reading at [Post].
package demo

import (
	"context"
	_ "embed" // the plan
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

//go:embed plan.toml
var planFile []byte

// Plan returns the made-up plan's terms.
func Plan() (events.Plan, error) { return config.ParsePlan("plan.toml", planFile) }

// The size of the plan.
const (
	Workers    = 240
	Pensioners = 60
	Months     = 36
	firstYear  = 2023
)

// A story keeps the facts that a payroll office and a custodian would have. Money is in cents.
type story struct {
	ledger           *ledger.Ledger
	random           *rand.PCG // its output is fixed for good, unlike rand.Rand's
	workers          []person
	pensioners       []person
	savings, pension fund
	batch            []events.Event
}

type fund struct {
	id       events.FundID
	assets   int64
	equities int64 // percent
}

// Post posts the plan's history to a new ledger, a month at a time.
func Post(ctx context.Context, l *ledger.Ledger, progress func(months int)) error {
	s := story{
		ledger:  l,
		random:  rand.NewPCG(1952, 1958),
		savings: fund{id: "savings", equities: 100},
		pension: fund{id: "pension", equities: 60},
	}
	for month := range Months {
		if err := s.live(ctx, month); err != nil {
			return err
		}
		progress(month + 1)
	}
	return nil
}

func (s *story) live(ctx context.Context, month int) error {
	first := events.NewDate(firstYear, time.Month(month+1), 1)
	if month == 0 {
		if err := s.open(ctx, first); err != nil {
			return err
		}
	}
	s.age(first)
	if month%12 == 0 {
		if err := s.accrue(ctx, first); err != nil {
			return err
		}
	}
	if err := s.post(ctx); err != nil {
		return err
	}
	payments, _, err := s.ledger.Pay(ctx, ledger.PayRun{Date: first})
	if err != nil {
		return err
	}
	for _, payment := range payments {
		s.pension.assets -= cents(payment.Amount)
	}
	s.trade(first, events.NewDate(firstYear, time.Month(month+2), 0))
	return s.post(ctx)
}

func (s *story) add(e events.Event) { s.batch = append(s.batch, e) }

func (s *story) post(ctx context.Context) error {
	_, err := s.ledger.Post(ctx, events.Batch{Events: s.batch, Again: true})
	s.batch = nil
	return err
}

// books posts what has been added, and returns the result.
func (s *story) books(ctx context.Context) (*projections.State, error) {
	if err := s.post(ctx); err != nil {
		return nil, err
	}
	return s.ledger.Read(ctx, replay.View{})
}

// owed returns the pension fund's liability, with all that has been added.
func (s *story) owed(ctx context.Context) (int64, error) {
	books, err := s.books(ctx)
	if err != nil {
		return 0, err
	}
	positions, err := books.Liabilities(s.pension.id)
	if err != nil {
		return 0, err
	}
	return cents(positions[0].Liability), nil
}

func (s *story) between(low, high int64) int64 {
	return low + int64(s.random.Uint64()%uint64(high-low+1))
}

func money(cents int64) events.Money {
	amount, _ := events.ParseMoney(fmt.Sprintf("%d.%02d", cents/100, cents%100)) // never negative
	return amount
}

func cents(amount events.Money) int64 {
	n, _ := strconv.ParseInt(strings.Replace(amount.Show(2).String(), ".", "", 1), 10, 64) // the demo's amounts are too small to overflow
	return n
}
