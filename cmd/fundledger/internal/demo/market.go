package demo

import (
	"fmt"
	"time"

	"github.com/fundledger/fundledger/events"
)

// trade prices and strikes both funds on each weekday, and at the year's end. The
// last day has the payroll.
func (s *story) trade(first, last events.Date) {
	yearEnd := last.Time().Month() == time.December
	closed := func(d events.Date) bool {
		return (d.Time().Weekday() == time.Saturday || d.Time().Weekday() == time.Sunday) && (d != last || !yearEnd)
	}
	for closed(last) {
		last--
	}
	for date := first; date <= last; date++ {
		if closed(date) {
			continue
		}
		move := 330 + s.between(-7000, 7000) + s.between(-7000, 7000) + s.between(-7000, 7000) // in millionths
		for _, f := range []*fund{&s.savings, &s.pension} {
			s.value(f, date, move, date == last)
		}
		if date == last {
			s.payroll(date)
		}
		if date == last && yearEnd {
			s.add(events.Event{Type: events.Valuation, Date: date, Fund: s.pension.id})
		}
		s.add(events.Event{Type: events.Strike, Date: date})
	}
}

func (s *story) value(f *fund, date events.Date, move int64, monthEnd bool) {
	if f.assets == 0 {
		return
	}
	if monthEnd {
		dividend := f.assets * 15 / 10_000
		fee := f.assets * 2 / 10_000
		f.assets += dividend - fee
		s.add(events.Event{Type: events.Dividend, Date: date, Fund: f.id, Amount: money(dividend)})
		s.add(events.Event{Type: events.Disbursement, Date: date, Fund: f.id, Amount: money(fee), Memo: "custody fee"})
	}
	f.assets += f.assets * move * f.equities / 100_000_000
	s.add(events.Event{Type: events.MarketValue, Date: date, Fund: f.id, Amount: money(f.assets)})
}

func (s *story) payroll(date events.Date) {
	for _, worker := range s.workers {
		saved := worker.salary * (4 + int64(worker.born)%5) / 100
		s.savings.assets += saved
		s.add(events.Event{
			Type: events.Contribution, Date: date, Fund: s.savings.id, Member: worker.id, Amount: money(saved),
			Source: "employee", Ref: fmt.Sprintf("pay-%s-%s", date.String()[:7], worker.id),
		})
	}
	if date.Time().Year() > firstYear {
		withdrawn := s.between(50_00, 150_00)
		by := s.workers[s.between(0, int64(len(s.workers)-1))]
		s.savings.assets -= withdrawn
		s.add(events.Event{
			Type:   events.Disbursement,
			Date:   date,
			Fund:   s.savings.id,
			Member: by.id,
			Amount: money(withdrawn),
			Memo:   "withdrawal",
		})
	}
}
