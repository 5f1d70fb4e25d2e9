package ledger

import (
	"context"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// TaxForms returns the figures of each Form 1099-R for a year, as [replay.TaxForms] does.
func (l *Ledger) TaxForms(ctx context.Context, year int, at events.Seq) ([]replay.TaxForm, error) {
	books, err := l.Read(ctx, replay.View{At: at})
	if err != nil {
		return nil, err
	}
	return replay.TaxForms(ctx, l.store, books, year, func() (*projections.State, error) {
		return l.Read(ctx, replay.View{At: books.Size(), AsOf: events.NewDate(year, time.December, 31)})
	})
}

// PayrollBalances returns how each person stands with the payroll, at an event or with 0 at present.
func (l *Ledger) PayrollBalances(ctx context.Context, at events.Seq) (balances []projections.PayrollBalance, err error) {
	if at == 0 {
		err = l.withPayroll(ctx, func(books *projections.State, payroll *projections.Payroll) error {
			balances = payroll.Balances(books)
			return nil
		})
		return balances, err
	}
	books, err := l.Read(ctx, replay.View{At: at})
	if err != nil {
		return nil, err
	}
	var payroll projections.Payroll
	if err := replay.FollowPayroll(ctx, l.store, books, &payroll, books.Size(), nil); err != nil {
		return nil, err
	}
	return payroll.Balances(books.Current(l.Today())), nil
}
