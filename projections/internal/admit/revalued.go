package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// revalued returns how far the batch changes what the funds' latest positions are worth. A late
// position or price does that although no open day has a market value yet, since the next one will use it.
func (a *Admission) revalued() (change precise.Real) {
	if a.before.Securities.Changed == a.State.Securities.Changed {
		return change
	}
	worth := func(f *books.Fund) events.Money { return f.ValuePositions(events.MaxDate).Total }
	for _, was := range a.before.Funds {
		is := a.State.Fund(was.Terms.ID)
		if !was.HasPositions() || !is.HasPositions() {
			continue
		}
		moved := precise.Of(worth(is).Sub(worth(was)).Abs())
		if assets := precise.Of(was.Assets); assets.Sign() > 0 && was.Liability.Cmp(assets) > 0 { // the liability moves in step
			moved = moved.Mul(was.Liability).Quo(assets)
		}
		change = change.Add(moved)
	}
	return change
}
