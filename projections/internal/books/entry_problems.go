package books

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Problem is something wrong with an entry that only its place in the walk
// shows. It refuses a new event, and a stored one goes on as best it can.
type Problem struct {
	Seq    events.Seq
	Member membership.Index
	Err    error

	// A fatal one leaves the figures wrong, so it refuses whatever brought it about.
	Fatal bool
}

// FaultsOf returns the faults in an error. Any but a refusal is an overflow.
func FaultsOf(err error) []events.Fault {
	if refused, ok := errors.AsType[*events.Refusal](err); ok {
		return refused.Faults
	}
	return []events.Fault{events.Faultf(events.OverLimit, "", "a figure would pass 10^20 (%v); check the amounts and the unit value", err)}
}

// refuseIfNew refuses an entry of the batch being admitted. A stored one goes on.
func (p *Period) refuseIfNew(e *Entry, code events.Code, format string, args ...any) {
	p.Problems = append(p.Problems, Problem{Seq: e.Seq, Member: e.Member, Err: refusef(code, format, args...)})
}

// lapse leaves an entry without effect. An order that lapses at its strike was
// sound when it was posted, so that is only a notice.
func (p *Period) lapse(e *Entry, why error) {
	if !p.Today.Over {
		p.Problems = append(p.Problems, Problem{Seq: e.Seq, Member: e.Member, Err: why})
	}
	p.Lapsed = append(p.Lapsed, Problem{Seq: e.Seq, Member: e.Member, Err: why})
	p.Notify(Lapsed, e, "event %d has no effect: %v", e.Seq, why)
	if e.Effect != Buys {
		return
	}
	a := p.edit(e.Member)
	a.RefundDue = a.RefundDue.Add(e.Amount)
	p.Notify(Payable, e, "its %v has not entered the fund, and is owed back; post a refund when it is paid", e.Amount.Show(p.Terms.MoneyPlaces))
}

// failEntry notes that an entry leaves the figures wrong.
func (p *Period) failEntry(e *Entry, why error) {
	p.Problems = append(p.Problems, Problem{Seq: e.Seq, Member: e.Member, Err: why, Fatal: true})
}

// firstFailure returns the first fatal problem.
func (p *Period) firstFailure() error {
	for _, found := range p.Problems {
		if found.Fatal {
			return found.Err
		}
	}
	return nil
}

func refusef(code events.Code, format string, args ...any) error {
	return events.Refuse(events.Faultf(code, "", format, args...))
}
