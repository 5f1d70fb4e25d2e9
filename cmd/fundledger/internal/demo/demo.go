// Package demo makes up a plan and three years of its events, the same each time.
package demo

import (
	"context"
	_ "embed" // the plan
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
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

// A story knows what a payroll office and a custodian would. Money is in cents.
type story struct {
	random           *rand.PCG // its output is fixed for good, unlike rand.Rand's
	salaries         []int64   // a month, by worker
	savings, pension fund
	batch            []events.Event
}

type fund struct {
	id       events.FundID
	assets   int64
	equities int64 // percent
}

// Post posts the plan's history to a new ledger, a month to a batch.
func Post(ctx context.Context, l *ledger.Ledger, progress func(months int)) error {
	s := story{random: rand.NewPCG(1952, 1963), savings: fund{id: "savings", equities: 100}, pension: fund{id: "pension", equities: 60}}
	for month := range Months {
		first := events.NewDate(firstYear, time.Month(month+1), 1)
		if s.batch = nil; month == 0 {
			s.open(first)
		} else if err := s.payPensions(ctx, l, first); err != nil {
			return err
		}
		if month%12 == 0 {
			s.accrue(first)
		}
		s.trade(first, events.NewDate(firstYear, time.Month(month+2), 0))
		if _, err := l.Post(ctx, events.Batch{Events: s.batch}); err != nil {
			return err
		}
		progress(month + 1)
	}
	return nil
}

func (s *story) between(low, high int64) int64 {
	return low + int64(s.random.Uint64()%uint64(high-low+1))
}

func (s *story) add(e events.Event) { s.batch = append(s.batch, e) }

func worker(i int) events.MemberID { return events.MemberID(fmt.Sprintf("W%03d", i+1)) }

func money(cents int64) events.Money {
	amount, _ := events.ParseMoney(fmt.Sprintf("%d.%02d", cents/100, cents%100)) // never negative
	return amount
}

func (s *story) open(date events.Date) {
	for i := range Workers {
		s.add(events.Event{Type: events.Member, Date: date, Member: worker(i)})
		s.salaries = append(s.salaries, s.between(3_000_00, 9_000_00))
	}
	var liability int64
	for i := range Pensioners {
		id, pension := events.MemberID(fmt.Sprintf("P%03d", i+1)), s.between(600, 2_800)*100
		cost := pension * 12 * s.between(9, 15) // years' purchase
		s.add(events.Event{Type: events.Member, Date: date, Member: id})
		s.add(events.Event{Type: events.Opening, Date: date, Fund: s.pension.id, Member: id, Units: events.Units(money(pension / 10)), Cost: money(cost)})
		liability += cost
	}
	s.pension.assets = liability * 90 / 100
	s.add(events.Event{Type: events.Opening, Date: date, Fund: s.pension.id, Amount: money(s.pension.assets), Memo: "brought from the old system, 90% funded"})
}

// accrue gives each worker a pension of 1% of pay, which the sponsor pays for,
// with something towards the shortfall.
func (s *story) accrue(date events.Date) {
	paid := int64(150_000_00)
	for i, salary := range s.salaries {
		cost := salary / 100 * 12 * (3 + int64(i%10)) // the older, the dearer
		s.add(events.Event{Type: events.Accrual, Date: date, Fund: s.pension.id, Member: worker(i), Amount: money(salary / 100), Cost: money(cost)})
		paid, s.salaries[i] = paid+cost, salary*103/100
	}
	s.pension.assets += paid
	s.add(events.Event{Type: events.Contribution, Date: date, Fund: s.pension.id, Amount: money(paid), Source: "employer"})
}

// payPensions pays each pensioner's units at the last published unit value.
func (s *story) payPensions(ctx context.Context, l *ledger.Ledger, date events.Date) error {
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return err
	}
	holdings, err := books.Holdings(s.pension.id, "")
	for _, h := range holdings {
		if h.Member[0] != 'P' {
			continue
		}
		var dollars, cents int64
		if _, err := fmt.Sscanf(h.Value.String(), "%d.%d", &dollars, &cents); err != nil {
			return err
		}
		s.pension.assets -= dollars*100 + cents
		s.add(events.Event{Type: events.BenefitPayment, Date: date, Fund: s.pension.id, Member: h.Member, Amount: h.Value})
	}
	return err
}

// trade values and strikes both funds on each weekday. The last has the payroll.
func (s *story) trade(first, last events.Date) {
	weekend := func(d events.Date) bool {
		return d.Time().Weekday() == time.Saturday || d.Time().Weekday() == time.Sunday
	}
	for weekend(last) {
		last--
	}
	for date := first; date <= last; date++ {
		if weekend(date) {
			continue
		}
		move := 330 + s.between(-7000, 7000) + s.between(-7000, 7000) + s.between(-7000, 7000) // in millionths
		for _, f := range []*fund{&s.savings, &s.pension} {
			s.value(f, date, move, date == last)
		}
		if date == last {
			s.payroll(date)
		}
		s.add(events.Event{Type: events.Strike, Date: date})
	}
}

func (s *story) value(f *fund, date events.Date, move int64, monthEnd bool) {
	if f.assets == 0 {
		return
	}
	if monthEnd {
		dividend, fee := f.assets*15/10_000, f.assets*2/10_000
		f.assets += dividend - fee
		s.add(events.Event{Type: events.Dividend, Date: date, Fund: f.id, Amount: money(dividend)})
		s.add(events.Event{Type: events.Disbursement, Date: date, Fund: f.id, Amount: money(fee), Memo: "custody fee"})
	}
	f.assets += f.assets * move * f.equities / 100_000_000
	s.add(events.Event{Type: events.MarketValue, Date: date, Fund: f.id, Amount: money(f.assets)})
}

func (s *story) payroll(date events.Date) {
	for i, salary := range s.salaries {
		saved := salary * int64(4+i%5) / 100
		s.savings.assets += saved
		s.add(events.Event{
			Type: events.Contribution, Date: date, Fund: s.savings.id, Member: worker(i), Amount: money(saved),
			Source: "employee", Ref: fmt.Sprintf("pay-%s-%s", date.String()[:7], worker(i)),
		})
	}
	if date.Time().Year() > firstYear {
		withdrawn := s.between(50_00, 150_00)
		s.savings.assets -= withdrawn
		s.add(events.Event{Type: events.Disbursement, Date: date, Fund: s.savings.id, Member: worker(int(s.between(0, Workers-1))), Amount: money(withdrawn), Memo: "withdrawal"})
	}
}
