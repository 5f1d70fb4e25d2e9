package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/payrun"
)

// PayRun returns an event, dated on the given day, for everything that is due by then and
// unpaid, by fund, payee and pay day. Once they are posted it returns none. It adds no interest
// on arrears; for that, use [State.PayRunWithInterest].
func (s *State) PayRun(date events.Date, fund events.FundID) ([]events.Event, []Notice, error) {
	return payrun.Make(&s.books, date, fund, nil)
}

// PayRunWithInterest is [State.PayRun] with any interest that the plan's terms give on
// arrears. It reads from the log when each was due.
func (s *State) PayRunWithInterest(date events.Date, fund events.FundID, log History) ([]events.Event, []Notice, error) {
	return payrun.Make(&s.books, date, fund, log)
}
