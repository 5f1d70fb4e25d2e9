package ledger

import (
	"cmp"
	"context"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Restate returns what the books would say with every correction at its true date,
// as known at an event, or with 0 at present. It changes nothing.
func (l *Ledger) Restate(ctx context.Context, at events.Seq) (*projections.Restatement, error) {
	books, err := l.Read(ctx, replay.View{At: at})
	if err != nil {
		return nil, err
	}
	return books.Restate(l.Events(ctx, 1))
}

// MakeGood restates the books, and posts the events that make good what is due.
// However often it is called, and from however many processes, each is posted once.
func (l *Ledger) MakeGood(ctx context.Context) (*projections.Restatement, Receipt, error) {
	r := &request{instruction: instruction{MakeGood: true}}
	receipt, err := l.submit(ctx, r)
	return cmp.Or(r.restatement, new(projections.Restatement)), receipt, err
}
