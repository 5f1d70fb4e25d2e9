package events

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The tables of a fund's terms are kept as text, each in its one spelling, so that terms can be compared with ==.

// A Series is some numbers in order: "1.05;1.1".
type Series string

// NewSeries returns the series of some numbers.
func NewSeries(numbers ...Decimal) Series {
	return Series(join(numbers, func(n Decimal) string { return n.Show(0).String() }))
}

// Numbers returns what a series holds.
func (s Series) Numbers() []Decimal {
	return split(string(s), func(text string) (Decimal, bool) {
		n, err := ParseDecimal(text)
		return n, err == nil
	})
}

func (s Series) holds(sound func(Decimal) bool) bool {
	numbers := s.Numbers()
	return NewSeries(numbers...) == s && len(numbers) <= 2*longestHistory && !slices.ContainsFunc(numbers, func(n Decimal) bool { return !sound(n) })
}

// DatedRates are rates that each hold from a date: "2008-01-01=0.015;2017-01-01=0.0087".
type DatedRates string

// A DatedRate is one of them.
type DatedRate struct {
	From Date
	Rate Decimal
}

// NewDatedRates returns some rates in order of date.
func NewDatedRates(rates ...DatedRate) DatedRates {
	rates = slices.SortedFunc(slices.Values(rates), func(a, b DatedRate) int { return cmp.Compare(a.From, b.From) })
	return DatedRates(join(rates, func(r DatedRate) string { return fmt.Sprintf("%v=%v", r.From, r.Rate.Show(0)) }))
}

// Rates returns them, oldest first.
func (d DatedRates) Rates() []DatedRate {
	return split(string(d), func(text string) (DatedRate, bool) {
		day, number, _ := strings.Cut(text, "=")
		from, dateErr := ParseDate(day)
		rate, err := ParseDecimal(number)
		return DatedRate{from, rate}, dateErr == nil && err == nil
	})
}

func (d DatedRates) holds(sound func(Decimal) bool) bool {
	rates := d.Rates()
	return NewDatedRates(rates...) == d && len(rates) <= 1000 && !slices.ContainsFunc(rates, func(r DatedRate) bool { return !sound(r.Rate) })
}

// Factors are a table of a plan's own: "joint-50,65,62,0.9;joint-50,65,63,0.905".
type Factors string

// A Factor is one cell of such a table. What it does not depend on is zero.
type Factor struct {
	Form                Form
	Age, BeneficiaryAge int
	Factor              Decimal
}

func (f Factor) compare(other Factor) int {
	return cmp.Or(cmp.Compare(f.Form, other.Form), cmp.Compare(f.Age, other.Age), cmp.Compare(f.BeneficiaryAge, other.BeneficiaryAge))
}

// NewFactors returns the table with some cells.
func NewFactors(cells ...Factor) Factors {
	cells = slices.SortedFunc(slices.Values(cells), Factor.compare)
	return Factors(join(cells, func(f Factor) string {
		return fmt.Sprintf("%s,%d,%d,%v", f.Form, f.Age, f.BeneficiaryAge, f.Factor.Show(0))
	}))
}

// Cells returns a table's cells, by form and then age.
func (f Factors) Cells() []Factor {
	return split(string(f), func(text string) (Factor, bool) {
		parts := append(strings.Split(text, ","), "", "", "")
		age, ageErr := strconv.Atoi(parts[1])
		otherAge, otherErr := strconv.Atoi(parts[2])
		factor, err := ParseDecimal(parts[3])
		return Factor{Form(parts[0]), age, otherAge, factor}, cmp.Or(ageErr, otherErr, err) == nil
	})
}

func join[T any](items []T, write func(T) string) string {
	written := make([]string, len(items))
	for i, item := range items {
		written[i] = write(item)
	}
	return strings.Join(written, ";")
}

// split leaves out what it cannot read. A plan's check refuses such a table.
func split[T any](text string, read func(string) (T, bool)) (items []T) {
	for part := range strings.SplitSeq(text, ";") {
		if item, sound := read(part); sound {
			items = append(items, item)
		}
	}
	return items
}
