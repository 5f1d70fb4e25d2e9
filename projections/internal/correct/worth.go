package correct

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// VestedOn returns a member's vested savings in each fund at the close of a day, in the true history. An
// empty source means all. The figures are in the order of the funds, and nothing for a benefit fund.
func VestedOn(s *books.State, log truehistory.Log, subject *events.Event, day events.Date) ([]events.Money, error) {
	actual, err := truehistory.NewActual(s)
	if err != nil {
		return nil, err
	}
	m := actual.Members.IndexOf(subject.Member)
	c := &corrector{Request: Request{Books: s, Log: log}, actual: actual}
	c.result.Members = households(actual, []Cause{{Member: m, Subject: subject}})
	records, reversals, err := c.history()
	if err != nil {
		return nil, err
	}
	run := truehistory.OfMembers(actual, c.result.Members, actual.Members.People, 0)
	run.Until = day
	for i := range records {
		if record := &records[i]; reversals[record.Seq] == 0 {
			if err := run.File(record.Seq, run.Legs(record)); err != nil {
				return nil, err
			}
		}
	}
	if err := run.Strikes(nil); err != nil {
		return nil, err
	}
	worth := make([]events.Money, len(s.Funds))
	for i, f := range run.Books.Funds {
		if !f.Terms.Accumulates() {
			continue
		}
		f.TakeTerms(actual.Funds[i].TermsOn(day))
		view, err := f.Walk(day, run.Books.Members.View, 0, nil)
		if err != nil {
			return nil, err
		}
		worth[i] = view.VestedWorth(m, subject.Source, day)
	}
	return worth, nil
}
