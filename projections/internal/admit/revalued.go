package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// Revalued returns how far the batch changes what the funds' latest positions are worth. A late
// position or price does that although no open day has a market value yet, since the next one will use it.
func (a *Admission) Revalued() (change events.Money) {
	if a.before.Securities.Changed == a.State.Securities.Changed {
		return change
	}
	worth := func(f *books.Fund) events.Money { return f.ValuePositions(events.MaxDate).Total }
	for _, was := range a.before.Funds {
		is := a.State.Fund(was.Terms.ID)
		if was.HasPositions() && is.HasPositions() {
			change = change.Add(worth(is).Sub(worth(was)).Abs())
		}
	}
	return change
}
