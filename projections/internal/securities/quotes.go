package securities

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// A Quote is a price, an exchange rate or an index level of one day.
type Quote struct {
	Seq      events.Seq
	Date     events.Date
	Own      bool // it came with a position, or is a unit value of the plan
	Price    events.Decimal
	Per      events.Decimal // the quantity that it is for, if not 1
	Currency string
	Source   string
}

func (q *Quote) sameFigure(other *Quote) bool {
	return q.Price.Cmp(other.Price) == 0 && q.SameScale(other)
}

// SameScale reports whether two prices can be compared as they are written.
func (q *Quote) SameScale(other *Quote) bool {
	return q.Currency == other.Currency && cmp.Or(q.Per, one).Cmp(cmp.Or(other.Per, one)) == 0
}

// A Series is the quotes of one security, currency or index.
type Series struct {
	Name   string
	Quotes sharedlist.List[Quote] // by date, and then in log order

	KnownFrom events.Date // earlier quotes are forgotten
	UsedTo    events.Date // see [Book.UsedTo]
}

// before counts the quotes that are dated before a day.
func (s *Series) before(day events.Date) int {
	quotes := s.Quotes.Items
	if len(quotes) == 0 || quotes[len(quotes)-1].Date < day {
		return len(quotes)
	}
	at, _ := slices.BinarySearchFunc(quotes, day, func(q Quote, day events.Date) int { return cmp.Compare(q.Date, day) })
	return at
}

// On returns the quotes of a day.
func (s *Series) On(day events.Date) []Quote { return s.Quotes.Items[s.before(day):s.before(day+1)] }

// Latest returns the quote in force on a day, or nil. Of several for the same date it is the last
// from the preferred source, or failing that the last of all.
func (s *Series) Latest(day events.Date, preferred string) *Quote {
	quotes := s.Quotes.Items[:s.before(day+1)]
	if len(quotes) == 0 {
		return nil
	}
	last := &quotes[len(quotes)-1]
	for i := len(quotes) - 1; preferred != "" && i >= 0 && quotes[i].Date == last.Date; i-- {
		if strings.EqualFold(quotes[i].Source, preferred) {
			return &quotes[i]
		}
	}
	return last
}

// BySource returns the quote of a day that stands for each source, the latest first.
func (s *Series) BySource(day events.Date) (standing []Quote) {
	for _, quote := range slices.Backward(s.On(day)) {
		if !slices.ContainsFunc(standing, func(later Quote) bool { return strings.EqualFold(later.Source, quote.Source) }) {
			standing = append(standing, quote)
		}
	}
	return standing
}

func (s *Series) add(quote Quote) {
	switch at := s.before(quote.Date + 1); {
	case quote.Date < s.KnownFrom:
	case at == len(s.Quotes.Items):
		s.Quotes.Add(quote)
	default:
		s.Quotes = sharedlist.List[Quote]{Items: slices.Insert(slices.Clip(s.Quotes.Items), at, quote)}
	}
}

func (s *Series) remove(seq events.Seq) {
	rest := slices.DeleteFunc(slices.Clone(s.Quotes.Items), func(q Quote) bool { return q.Seq == seq })
	s.Quotes = sharedlist.List[Quote]{Items: rest}
}

// A Table has a series for each name. Copies share it until one of them writes.
type Table struct {
	Series []Series // in the order in which the names first came

	index                 map[string]int
	ownsSeries, ownsIndex bool
}

// Reindex finishes a table whose series were read from a snapshot.
func (t *Table) Reindex() {
	t.index = make(map[string]int, len(t.Series))
	for at := range t.Series {
		t.index[t.Series[at].Name] = at
	}
}

func (t *Table) fork() Table { return Table{Series: t.Series, index: t.index} }

var noSeries Series

// Find returns a name's series, which is empty if the name is unknown. It is only to be read.
func (t *Table) Find(name string) *Series {
	if at, known := t.index[name]; known {
		return &t.Series[at]
	}
	return &noSeries
}

func (t *Table) own() {
	if !t.ownsSeries {
		t.Series = slices.Clone(t.Series)
		t.ownsSeries = true
	}
}

// edit returns a name's series to be changed, and adds it if need be.
func (t *Table) edit(name string) *Series {
	t.own()
	if at, known := t.index[name]; known {
		return &t.Series[at]
	}
	if !t.ownsIndex {
		index := make(map[string]int, len(t.index))
		maps.Copy(index, t.index)
		t.index = index
		t.ownsIndex = true
	}
	name = strings.Clone(name)
	t.index[name] = len(t.Series)
	t.Series = append(t.Series, Series{Name: name})
	return &t.Series[len(t.Series)-1]
}
