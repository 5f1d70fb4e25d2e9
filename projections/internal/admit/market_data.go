package admit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// screenMarketData checks a position, a price, an exchange rate or a benchmark's level.
func (a *admitter) screenMarketData(r *row) {
	e := r.event()
	r.step = books.Marking
	if a.Today != 0 && e.Date > a.Today {
		a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldDate, "is in the future, so nobody can know its close; check the date"))
	}
	switch e.Type {
	case events.Position:
		if !a.screenPosition(r) {
			return
		}
	case events.FXRate:
		a.screenRate(r)
	case events.Benchmark:
		a.need(r, e.Amount.Sign() > 0, events.FieldAmount, "an index level must be above zero")
	default:
	}
	if closed := closedForMarketData(a.before, e); closed != 0 && (e.Type == events.Position || !a.before.Securities.Stands(e)) {
		r.late = true
		if strings.TrimSpace(a.Late) == "" {
			a.refuse(r, books.FaultAt(e, events.Closed, events.FieldDate, "%s; post with --late REASON", whyClosed(e, closed)))
		}
	}
}

func (a *admitter) need(r *row, holds bool, field events.Field, message string) {
	if !holds {
		a.refuse(r, books.FaultAt(r.event(), events.Malformed, field, "%s", message))
	}
}

// screenPosition reports whether the position's fund is known.
func (a *admitter) screenPosition(r *row) bool {
	e := r.event()
	f := a.before.Fund(e.Fund)
	if f == nil {
		a.refuse(r, a.before.UnknownFund(e.Fund, events.FieldFund))
		return false
	}
	if e.Date < f.Terms.Start {
		a.refuse(r, notStarted(e, f))
		return false
	}
	if e.Amount.Given() {
		i := books.Inspection{Event: e, Terms: f.Terms}
		i.NeedPlaces()
		a.refuse(r, i.Faults...)
	}
	counted := e.Quantity.Given()
	a.need(r, counted || e.Amount.Given(), events.FieldQuantity, "missing; give the quantity held, or for cash, a receivable or a payable its amount")
	a.need(r, counted || !e.Price.Given() || e.Price.Cmp(books.Whole) == 0, events.FieldPrice, "only a position with a quantity has one; give that, or leave this empty")
	a.need(r, counted || !e.Per.Given() || e.Per.Cmp(books.Whole) == 0, events.FieldPer, "only a position with a quantity has one; give that, or leave this empty")
	a.need(r, !counted || e.Security != string(e.Fund), events.FieldSecurity, "a fund cannot hold its own units; if this is a security, give it another name")
	return true
}

func (a *admitter) screenRate(r *row) {
	e := r.event()
	_, hundredths := events.WholeCurrency(e.Currency)
	a.need(r, !hundredths, events.FieldCurrency, "is a hundredth of a currency; give the rate of the whole one, such as GBP, which serves for both")
	a.need(r, e.Currency != a.before.Plan.Currency || e.Rate.Cmp(cmp.Or(e.Per, books.Whole)) == 0, events.FieldRate,
		"the plan's own currency is worth 1; a rate is the plan's money for one unit of another currency")
}

// closedForMarketData returns the last closed day that an event may bear on, or 0.
func closedForMarketData(s *books.State, e *events.Event) events.Date {
	closed := s.Securities.UsedTo(e)
	if e.Type == events.Position {
		closed = s.Securities.Holder(e.Fund).Closed
	}
	if e.Date > closed {
		return 0
	}
	return closed
}

func whyClosed(e *events.Event, closed events.Date) string {
	if e.Type == events.Position {
		return "fund " + string(e.Fund) + " is closed to " + closed.String()
	}
	return "a fund that holds " + cmp.Or(e.Security, e.Currency) + " is closed to " + closed.String()
}

// screenMarketDataReversal asks for a reason if a strike may have used what is reversed.
func (a *admitter) screenMarketDataReversal(r *row) bool {
	target := r.target.event()
	if target.Type == events.Position && a.before.Fund(target.Fund) == nil {
		return true // it is in this batch, and has been refused
	}
	closed := closedForMarketData(a.before, target)
	r.late = closed != 0
	if r.late && strings.TrimSpace(a.Late+reasonOf(r.event())) == "" {
		a.refuse(r, books.FaultAt(r.event(), events.Closed, events.FieldReverses,
			"%s; give the reversal a reason, or post with --late REASON", whyClosed(target, closed)))
		return false
	}
	return true
}

// screenListedTwice refuses a security that a batch lists twice for one day with different
// figures. Between batches the later stands, but the order of a file's rows says nothing.
func (a *admitter) screenListedTwice(rows []*row) {
	type slot struct {
		kind               events.Type
		date               events.Date
		fund               events.FundID
		name, quotedSource string
	}
	var firsts map[slot]*row
	reversed := map[*row]bool{}
	for _, r := range rows {
		if r.target != nil {
			reversed[r.target] = true
		}
	}
	for r, e := range a.withEvents(rows) {
		if !e.Type.Has(events.MarketData) || reversed[r] {
			continue
		}
		if firsts == nil {
			firsts = make(map[slot]*row, len(rows))
		}
		key := slot{kind: e.Type, date: e.Date, fund: e.Fund, name: cmp.Or(e.Security, e.Currency)}
		if e.Type != events.Position {
			key.quotedSource = strings.ToLower(e.Source)
		}
		first := firsts[key]
		if first == nil {
			firsts[key] = r
		} else if field, differs := e.OtherFigure(first.event()); differs {
			a.refuse(r, books.FaultAt(e, events.PriceConflict, field, "%s is also on line %d for %v, where its %v is %q; keep the right one",
				key.name, a.Line(int(first.index)), e.Date, field, first.event().Get(field)))
		} else if e.Type == events.Position {
			a.note(books.Notice{Kind: books.Doubtful, Fund: e.Fund, Date: e.Date, Message: fmt.Sprintf(
				"%s is on lines %d and %d with the same figures, and counts once; if those are two lots, post their total, or give the file's map sum = true",
				key.name, a.Line(int(first.index)), a.Line(int(r.index)))})
		}
	}
}

// takeMarketData applies a row, or a reversal of one.
func (a *admitter) takeMarketData(r *row) {
	a.number(r)
	if e := r.event(); r.target == nil {
		a.books.Securities.Take(r.seq, e)
		if day := (FundDay{e.Fund, e.Date}); e.Type == events.Position && a.hadPositions(day) && !slices.Contains(a.FurtherPositions, day) {
			a.FurtherPositions = append(a.FurtherPositions, day)
		}
	} else {
		a.books.Securities.Undo(r.seq, r.target.seq, r.target.event())
	}
}

// A FundDay names one fund's day.
type FundDay struct {
	Fund events.FundID
	Date events.Date
}

func (a *admitter) hadPositions(day FundDay) bool {
	earlier := a.before.Securities.Holder(day.Fund).On(day.Date)
	return earlier != nil && earlier.Date == day.Date
}

// strikeHeldFunds first strikes the funds that one holds, if the batch strikes them on that date too.
func (a *admitter) strikeHeldFunds(f *books.Fund, date events.Date) {
	for _, held := range f.HeldFunds(date) {
		r := cmp.Or(a.strikes[fundDay{held.Terms.ID, date}], a.strikes[fundDay{"", date}])
		if r == nil || held.Closed >= date || a.broken[held] || a.begun[fundDay{held.Terms.ID, date}] {
			continue
		}
		event := *r.event()
		event.Fund = held.Terms.ID
		if r.event().Fund == "" {
			event.Ref = "" // a ref belongs to one event
		}
		a.strikeFund(&row{own: &event, index: r.index}, held)
		a.Skipped-- // its own row will find it struck, and that is no repeat
	}
}

// A fundDay names a strike. Without a fund it is that of every fund.
type fundDay struct {
	fund events.FundID
	date events.Date
}
