package demo

import (
	"context"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

type person struct {
	id      events.MemberID
	born    events.Date
	salary  int64 // a month
	married bool
}

func (p *person) age(on events.Date) int64 { return int64(on-p.born) * 4 / 1461 }

func (p *person) form() events.Form {
	if p.married {
		return "joint-50"
	}
	return events.Life
}

// enrol adds a member whose age is in the given range, and a spouse if they are married.
func (s *story) enrol(id string, married bool, date events.Date, youngest, oldest int64) person {
	p := person{id: events.MemberID(id), born: date - events.Date(s.between(youngest*366, oldest*365)), married: married}
	member := events.Event{Type: events.Member, Date: date, Member: p.id, BirthDate: p.born}
	if married {
		member.Beneficiary = p.id + "-S"
		s.add(events.Event{
			Type:      events.Member,
			Date:      date,
			Member:    member.Beneficiary,
			BirthDate: p.born + events.Date(s.between(-1500, 1500)),
		})
	}
	s.add(member)
	return p
}

// open brings the pensioners from an old system, with 90% of their reserve.
func (s *story) open(ctx context.Context, date events.Date) error {
	for i := range Workers {
		worker := s.enrol(fmt.Sprintf("W%03d", i+1), i%2 == 0, date, 25, 65)
		worker.salary = s.between(3_000_00, 9_000_00)
		s.workers = append(s.workers, worker)
	}
	for i := range Pensioners {
		p := s.enrol(fmt.Sprintf("P%03d", i+1), i%2 == 0, date, 65, 90)
		s.pensioners = append(s.pensioners, p)
		s.add(events.Event{
			Type:   events.Opening,
			Date:   date,
			Fund:   s.pension.id,
			Member: p.id,
			Units:  events.Units(money(s.between(60, 280) * 100)),
			Form:   p.form(),
		})
	}
	books, err := s.books(ctx)
	if err != nil {
		return err
	}
	pensions, err := books.Pensions("", "")
	if err != nil {
		return err
	}
	var liability int64
	for _, p := range pensions {
		liability += cents(p.Reserve)
	}
	s.add(events.Event{Type: events.Opening, Date: date, Fund: s.pension.id, Cost: money(liability)})
	s.pension.assets = liability * 90 / 100
	s.add(events.Event{
		Type:   events.Opening,
		Date:   date,
		Fund:   s.pension.id,
		Amount: money(s.pension.assets),
		Memo:   "brought from the old system, 90% funded",
	})
	return nil
}

// accrue gives each worker the year's pension. The ledger costs it, and the sponsor
// pays that, with something towards the shortfall.
func (s *story) accrue(ctx context.Context, date events.Date) error {
	s.add(events.Event{
		Type:   events.Contribution,
		Date:   date,
		Fund:   s.pension.id,
		Amount: money(150_000_00),
		Source: "employer",
		Memo:   "towards the shortfall",
	})
	before, err := s.owed(ctx)
	if err != nil {
		return err
	}
	for i := range s.workers {
		worker := &s.workers[i]
		s.add(events.Event{
			Type:   events.Accrual,
			Date:   date,
			Fund:   s.pension.id,
			Member: worker.id,
			Pay:    money(12 * worker.salary),
		})
		worker.salary = worker.salary * 103 / 100
	}
	after, err := s.owed(ctx)
	s.pension.assets += 150_000_00 + after - before
	s.add(events.Event{
		Type:   events.Contribution,
		Date:   date,
		Fund:   s.pension.id,
		Amount: money(after - before),
		Source: "employer",
		Memo:   "the year's accruals",
	})
	return err
}

// age retires the workers who are 65, and lets some pensioners die.
func (s *story) age(date events.Date) {
	s.pensioners = slices.DeleteFunc(s.pensioners, func(p person) bool {
		over := p.age(date) - 55
		dies := s.between(0, 5_000_000) < over*over*over
		if dies {
			s.add(events.Event{Type: events.Death, Date: date, Member: p.id})
		}
		return dies
	})
	s.workers = slices.DeleteFunc(s.workers, func(p person) bool {
		retires := p.age(date) >= 65 && date.Time().YearDay() > 1
		if retires {
			s.add(events.Event{Type: events.Retire, Date: date, Fund: s.pension.id, Member: p.id, Form: p.form()})
		}
		return retires
	})
}
