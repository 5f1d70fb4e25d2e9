package config

import (
	"errors"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/fundledger/fundledger/events"
)

// A term is a key of the plan file, and how to read it into a T.
type term[T any] struct {
	key  string
	read func(*T, *setting) error
}

var planTerms = []term[events.Plan]{
	{"name", func(p *events.Plan, s *setting) error { return readWord(&p.Name, s) }},
	{"currency", readCurrency},
	{"materiality", func(p *events.Plan, s *setting) error { return readRate(&p.Materiality, s) }},
	{"year_start", func(p *events.Plan, s *setting) error { return p.YearStart.UnmarshalText([]byte(s.text)) }},
}

var fundTerms = append([]term[events.Fund]{
	{"method", func(f *events.Fund, s *setting) error { return readWord(&f.Method, s) }},
	{"start", func(f *events.Fund, s *setting) (err error) {
		f.Start, err = events.ParseDate(s.text)
		return err
	}},
	{"initial_value", func(f *events.Fund, s *setting) error { return readNumber(&f.InitialValue, s) }},
	{"value_places", func(f *events.Fund, s *setting) error { return readCount(&f.ValuePlaces, s) }},
	{"value_rounding", func(f *events.Fund, s *setting) error { return readWord(&f.ValueRounding, s) }},
	{"unit_places", func(f *events.Fund, s *setting) error { return readCount(&f.UnitPlaces, s) }},
	{"tolerance", func(f *events.Fund, s *setting) error { return readRate(&f.Tolerance, s) }},
	{"dividends", func(f *events.Fund, s *setting) error { return readWord(&f.Dividends, s) }},
	{"market_value_includes_orders", readIncludesOrders},
	{"hurdle", func(f *events.Fund, s *setting) error { return readRate(&f.Hurdle, s) }},
	{"payments_per_year", readPayments},
	{"interest", func(f *events.Fund, s *setting) error { return readWord(&f.Interest, s) }},
	{"return", func(f *events.Fund, s *setting) error { return readWord(&f.Return, s) }},
	{"adjustment", func(f *events.Fund, s *setting) error { return readWord(&f.Adjustment, s) }},
	{"initial_index", func(f *events.Fund, s *setting) error { return readNumber(&f.InitialIndex, s) }},
	{"k", func(f *events.Fund, s *setting) error { return readRate(&f.K, s) }},
	{"fee", func(f *events.Fund, s *setting) error { return readRate(&f.Fee, s) }},
	{"price_source", func(f *events.Fund, s *setting) error { return readWord(&f.PriceSource, s) }},
	{"market_value_includes_fees", func(f *events.Fund, s *setting) error { return readFlag(&f.MarketValueIncludesFees, s) }},
}, designTerms...)

// defaults returns the terms that a fund of the given method has if its section sets no
// others.
func defaults(id events.FundID, method events.Method) events.Fund {
	one, _ := events.ParseDecimal("1")
	fund := events.Fund{
		ID: id, Method: method, InitialValue: events.UnitValue(one),
		ValuePlaces: 6, ValueRounding: events.HalfUp, UnitPlaces: 6,
	}
	if method == events.Accumulation {
		fund.Dividends = events.RaiseValue
	} else {
		fund.PaymentsPerYear = 12
		fund.Interest = events.Compound
	}
	if method == events.Hurdle {
		fund.Return = events.TimeWeighted
		fund.Adjustment = events.Ratio
	}
	if method == events.SmithMcKelvey {
		fund.K = one
	}
	return fund
}

var errUnused = errors.New("not used by this fund's method; remove it")

// readIncludesOrders and readPayments refuse their keys in the wrong kind of fund.
// [events.Plan.Check] could not, since it cannot tell false or 0 from an absent key.

func readIncludesOrders(f *events.Fund, s *setting) error {
	if f.Method != events.Accumulation {
		return errUnused
	}
	return readFlag(&f.MarketValueIncludesOrders, s)
}

func readPayments(f *events.Fund, s *setting) error {
	if f.Method == events.Accumulation {
		return errUnused
	}
	return readCount(&f.PaymentsPerYear, s)
}

func readFlag(flag *bool, s *setting) error {
	*flag = s.text == "true"
	if !*flag && s.text != "false" {
		return errors.New("use true or false")
	}
	return nil
}

func readWord[T ~string](word *T, s *setting) error {
	if s.kind != unstable.String || strings.TrimSpace(s.text) == "" {
		return errors.New("write some text in double quotes")
	}
	*word = T(s.text)
	return nil
}

func readCount(count *int, s *setting) error {
	n, err := strconv.ParseInt(s.text, 10, 16)
	if err != nil {
		return errors.New("use a small whole number")
	}
	*count = int(n)
	return nil
}

func readNumber[Kind any](number *events.Number[Kind], s *setting) error {
	text := strings.TrimSpace(s.text)
	if s.kind != unstable.String {
		text = strings.ReplaceAll(text, "_", "")
	}
	parsed, err := events.ParseDecimal(text)
	if err != nil {
		return errors.New(err.Error() + `; write a plain decimal, such as "0.04"`)
	}
	*number = events.Number[Kind](parsed.Show(0))
	return nil
}

func readRate(rate *events.Decimal, s *setting) (err error) {
	if !strings.Contains(s.text, "%") {
		return readNumber(rate, s)
	}
	*rate, err = events.ParseRate(strings.TrimSpace(s.text))
	if err != nil {
		return errors.New(err.Error() + `; write a percentage such as "4.5%"`)
	}
	return nil
}
