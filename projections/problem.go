package projections

import (
	"errors"

	"github.com/fundledger/fundledger/events"
)

// A problem is something wrong with an entry that only its place in the walk
// shows. It refuses a new event, and a stored one goes on as best it can.
type problem struct {
	seq events.Seq
	err error

	// A grave one leaves the figures wrong, so it refuses whatever brought it about.
	grave bool
}

func faultsOf(err error) []events.Fault {
	if refused, ok := errors.AsType[*events.Refusal](err); ok {
		return refused.Faults
	}
	return []events.Fault{events.Faultf(events.OverLimit, "", "a figure would pass 10^20 (%v); check the amounts and the unit value", err)}
}

func (p *period) object(e *entry, code events.Code, format string, args ...any) {
	p.problems = append(p.problems, problem{seq: e.seq, err: refusal(code, format, args...)})
}

// lapse leaves an entry without effect. An order that lapses at its strike was
// sound when it was posted, so that is only a notice.
func (p *period) lapse(e *entry, why error) {
	if !p.today.over {
		p.problems = append(p.problems, problem{seq: e.seq, err: why})
	}
	p.notify(Lapsed, e, "event %d has no effect: %v", e.seq, why)
	if e.effect == buys {
		p.notify(Payable, e, "its %v has not entered the fund, and is to be paid back", e.amount.Show(p.terms.moneyPlaces))
	}
}

func (p *period) cannot(e *entry, why error) {
	p.problems = append(p.problems, problem{e.seq, why, true})
}

// unsound returns the first grave problem.
func (p *period) unsound() error {
	for _, found := range p.problems {
		if found.grave {
			return found.err
		}
	}
	return nil
}
