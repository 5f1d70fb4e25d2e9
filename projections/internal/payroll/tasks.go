package payroll

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A Task is something that the bank has said, and that the office has yet to act on.
type Task struct {
	Seq       events.Seq      `json:"seq"` // of the bank's answer
	Date      events.Date     `json:"date"`
	Member    events.MemberID `json:"member,omitzero"`
	Remedy    events.Remedy   `json:"remedy"`
	Code      string          `json:"code"`
	Reference string          `json:"reference"`
	Amount    events.Money    `json:"amount,omitzero"`
	Action    string          `json:"action"`
}

// Tasks returns what is open, oldest first.
func (reg *Register) Tasks(s *books.State) []Task {
	tasks := slices.Clone(reg.notices)
	for _, id := range reg.those(func(a *account) bool { return len(a.stops) > 0 }) {
		p := reg.payee(s, id)
		nothingIsLeft := p.person.Died != 0 && len(p.returned) == 0 && len(p.unsent) == 0
		for i := range p.stops {
			if stop := &p.stops[i]; p.stands(stop) && !nothingIsLeft {
				tasks = append(tasks, Task{
					Seq: stop.seq, Date: stop.date, Member: id, Remedy: stop.Remedy, Code: stop.Code, Reference: stop.Reference,
					Amount: p.returnedTotal(), Action: p.actionFor(stop),
				})
			}
		}
	}
	slices.SortFunc(tasks, func(a, b Task) int { return cmp.Compare(a.Seq, b.Seq) })
	return tasks
}

func (a *account) returnedTotal() (total events.Money) {
	for i := range a.returned {
		total = total.Add(a.returned[i].net())
	}
	return total
}

func (p *payee) actionFor(s *stop) string {
	for i := range p.returned {
		if undue := p.paidAfterDeath(&p.returned[i]); undue != 0 {
			return fmt.Sprintf("event %d was not due after the death, and its money is back; reverse it", undue)
		}
	}
	switch {
	case p.person.Died != 0:
		return "import the estate's account"
	case s.Remedy == events.NewAccount:
		return "get new bank details and import them, or release the payee if the account is good after all"
	case s.Remedy == events.ConfirmDeath && s.Died != 0:
		return fmt.Sprintf("the bank reports a death on %v; verify it and post the death, or release the payee", s.Died)
	case s.Remedy == events.ConfirmDeath:
		return "the bank reports a death; verify it and post the death, or release the payee"
	default:
		return "find out whether the money is to be sent again; then release the payee, or reverse the payment"
	}
}

// A Balance is how a person stands with the payroll.
type Balance struct {
	Member   events.MemberID
	Unsent   events.Money // gross, of payments that are posted and known
	LeftOut  events.Money // the part of that which a run has passed over
	Returned events.Money // net
	Oversent events.Money // gross
}

// Balances returns those who have any, in order.
func (reg *Register) Balances(s *books.State) (balances []Balance) {
	var lastRun Remittance
	for _, run := range reg.Runs {
		if !run.chosen {
			lastRun = run
		}
	}
	for _, id := range reg.those(func(a *account) bool { return len(a.unsent) > 0 || len(a.returned) > 0 || a.oversent.Sign() != 0 }) {
		p := reg.payee(s, id)
		b := Balance{Member: id, Returned: p.returnedTotal(), Oversent: p.oversent}
		cannotBePaid := p.details == events.Digest{} || p.whyStopped(s.Today, false) != ""
		for i := range p.unsent {
			payment := &p.unsent[i]
			amount, known := payment.paid(s)
			if !known {
				continue
			}
			b.Unsent = b.Unsent.Add(amount)
			if cannotBePaid || payment.seq < lastRun.Seq && payment.date <= lastRun.UpTo {
				b.LeftOut = b.LeftOut.Add(amount)
			}
		}
		balances = append(balances, b)
	}
	return balances
}
