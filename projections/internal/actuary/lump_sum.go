package actuary

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A LumpSumMethod is A, B or C, as the American Academy of Actuaries names them (see
// [Indexing]), or 417e.
type LumpSumMethod string

// A Commutation is the part of a pension that a lump sum replaces, and the terms of method
// 417e. The zero Commutation replaces all of it.
type Commutation struct {
	Share  events.Decimal `json:"share,omitzero"`  // of the pension
	Amount events.Money   `json:"amount,omitzero"` // or the lump sum that is wanted

	Table        *events.Table  `json:"table,omitzero"`         // the applicable mortality table
	FactorPlaces *int           `json:"factor_places,omitzero"` // the default is 3
	Factor       events.Decimal `json:"factor,omitzero"`        // in place of a table and rates

	// Deaths before the first payment are left out for the whole pension, or only for the
	// part of it that the member's own contributions bought.
	NoDeathsBeforeStart bool         `json:"no_deaths_before_start,omitzero"`
	EmployeePension     events.Money `json:"employee_pension,omitzero"`

	// EarlyFactor is the share of a deferred pension that the plan would pay from now. It is
	// for a plan whose lump sum is at least the value of that early pension.
	EarlyFactor events.Decimal `json:"early_factor,omitzero"`
}

// A Quote is a lump sum in place of a member's payments, or a part of them, from the start of a day.
type Quote struct {
	Date    events.Date     `json:"date"`
	Fund    events.FundID   `json:"fund"`
	Member  events.MemberID `json:"member"`
	Method  LumpSumMethod   `json:"method"`
	Units   events.Units    `json:"units"`   // that it cancels
	Pension events.Money    `json:"pension"` // the whole of it
	Reserve events.Money    `json:"reserve"` // of those units
	LumpSum events.Money    `json:"lump_sum"`
	Struck  events.Date     `json:"struck"` // the date of the unit value

	// Of method 417e: the value of 1 a year, the same without deaths before the first payment,
	// and the early pension if that is what was valued.
	Factor         events.Decimal `json:"factor,omitzero"`
	EmployeeFactor events.Decimal `json:"employee_factor,omitzero"`
	EarlyPension   events.Money   `json:"early_pension,omitzero"`

	// Of a partial lump sum: the pension that it replaces, and the rest.
	Settled   events.Money `json:"settled,omitzero"`
	Remaining events.Money `json:"remaining,omitzero"`

	// Agreed says that the lump sum does not move with the unit value, as a stated amount does not.
	Agreed bool `json:"agreed,omitzero"`
}

func (t *Commutation) check(c *events.Checklist, m *Market, method LumpSumMethod) {
	m.check(c)
	c.Need(method == "" || method == "A" || method == "B" || method == "C" || method == section417e, "method", "use A, B, C or 417e")
	c.Need(method != "B" || m.ExpectedReturn.Given(), "expected_return", "missing; method B indexes at it")
	c.Need(method != "C" || m.given(), "segment_rates", "missing; method C discounts at them, or on a curve")
	c.Need(!t.Share.Given() || !t.Amount.Given(), "amount", "give a share or an amount, not both")
	c.Need(!t.Share.Given() || t.Share.Sign() > 0 && precise.Of(t.Share).Cmp(precise.One) < 0, "share",
		"use a share above 0 and below 1, such as 25%%; for the whole pension, leave it out")
	c.Need(!t.Amount.Given() || t.Amount.Sign() > 0, "amount", "use an amount above 0")
	t.check417e(c, m, method)
}

// Quotes prices the members' own pensions by each method that the market allows, or by the one given.
func Quotes(m *Market, funds []study.Fund, only LumpSumMethod, terms *Commutation) (quotes []Quote, err error) {
	var c events.Checklist
	terms.check(&c, m, only)
	const onePension = "is for one pension, and the member has several; choose the fund"
	c.Need(len(funds) == 1 || !terms.Amount.Given(), "amount", onePension)
	c.Need(len(funds) == 1 || !terms.EmployeePension.Given(), "employee_pension", onePension)
	for i := range funds {
		f := &funds[i]
		if err := cmp.Or(c.Err(), Valued(f)); err != nil {
			return nil, err
		}
		projections := map[Indexing]*projection{}
		for _, indexing := range m.indexings() {
			projections[indexing] = m.projection(f, indexing)
		}
		for n := range f.Members {
			member := &f.Members[n]
			if member.Died {
				continue
			}
			var wholes []wholeQuote
			if only == section417e {
				wholes, err = terms.quote417e(m, f, member)
			} else {
				wholes, err = m.quoteByIndexing(projections, f, member, only)
			}
			if err != nil {
				return nil, err
			}
			for _, whole := range wholes {
				quote, err := terms.partOf(whole, f, member)
				if err != nil {
					return nil, err
				}
				quotes = append(quotes, quote)
			}
		}
	}
	if quotes == nil {
		err = events.Refuse(events.Faultf(events.WrongStatus, "member",
			"has only a survivor's pension, which cannot be taken as a lump sum"))
	}
	return quotes, err
}

// A wholeQuote is for all of a pension. A stated amount is held against value, which may
// have more places than the lump sum.
type wholeQuote struct {
	Quote
	value precise.Real
}

// quoteAtReserve returns the quote by method A without a market, from which the others start.
func quoteAtReserve(f *study.Fund, member *study.Member) Quote {
	reserve := f.Money(member.Reserve())
	return Quote{
		Date: f.Date + 1, Fund: f.ID, Member: member.ID, Method: "A",
		Units: member.Units, Pension: member.Adjusted, Reserve: reserve, LumpSum: reserve, Struck: f.Struck,
	}
}

func (m *Market) quoteByIndexing(projections map[Indexing]*projection, f *study.Fund, member *study.Member, only LumpSumMethod) (quotes []wholeQuote, err error) {
	q := quoteAtReserve(f, member)
	if !m.given() {
		return []wholeQuote{{q, precise.Of(q.LumpSum)}}, nil
	}
	for _, indexing := range m.indexings() {
		q.Method = LumpSumMethod('A' + rune(indexing))
		if only != "" && only != q.Method {
			continue
		}
		o := projections[indexing]
		payments, err := o.payments([]study.Member{*member})
		if err != nil {
			return nil, err
		}
		q.LumpSum = f.Money(o.value(payments))
		quotes = append(quotes, wholeQuote{q, precise.Of(q.LumpSum)})
	}
	return quotes, nil
}

// partOf cuts a quote down to the stated share or amount. The pension settled is rounded to
// the cent first, and the units follow it, so that the books pay exactly what remains.
func (t *Commutation) partOf(whole wholeQuote, f *study.Fund, member *study.Member) (Quote, error) {
	q := whole.Quote
	share := precise.Of(t.Share)
	key := "share"
	switch {
	case t.Share.Given():
		q.LumpSum = f.Money(precise.Of(whole.LumpSum).Mul(share))
	case !t.Amount.Given():
		return q, nil
	case t.Amount.Places() > f.MoneyPlaces:
		return q, events.Refuse(events.Faultf(events.Malformed, "amount", "has more than %d decimal places; round it", f.MoneyPlaces))
	case t.Amount.Cmp(whole.LumpSum) >= 0:
		return q, events.Refuse(events.Faultf(events.TooFewUnits, "amount",
			"the whole pension is worth %v by method %s; ask for less, or leave the amount out", whole.LumpSum, q.Method))
	default:
		key = "amount"
		share = precise.Of(t.Amount).Quo(whole.value)
		q.LumpSum = t.Amount.Show(f.MoneyPlaces)
		q.Agreed = true
	}
	q.Settled = f.Money(precise.Of(q.Pension).Mul(share))
	q.Remaining = q.Pension.Sub(q.Settled).Show(f.MoneyPlaces)
	if q.Settled.Sign() > 0 {
		share = precise.Of(q.Settled).Quo(precise.Of(q.Pension))
	}
	if member.Units.Given() { // a census has none
		q.Units = events.Units(study.Round(precise.Of(member.Units).Mul(share), f.UnitPlaces))
		share = precise.Of(q.Units).Quo(precise.Of(member.Units))
	}
	if q.Settled.Sign() <= 0 || q.Remaining.Sign() <= 0 || share.Sign() == 0 {
		return q, events.Refuse(events.Faultf(events.Malformed, key,
			"would settle %v of a pension of %v; ask for a part that is neither none of it nor all", q.Settled, q.Pension))
	}
	q.Reserve = f.Money(member.Reserve().Mul(share))
	return q, nil
}

// Event returns the event that pays the lump sum. Unless the sum is agreed, the event names the
// reserve that it was worked out on, so that what is due follows any later correction.
func (q *Quote) Event() events.Event {
	e := events.Event{
		Type:   events.LumpSum,
		Date:   q.Date,
		Fund:   q.Fund,
		Member: q.Member,
		Amount: q.LumpSum,
		Memo:   "method " + string(q.Method),
	}
	if q.Agreed || q.Settled.Given() {
		e.Units = q.Units
	}
	if !q.Agreed {
		e.Cost = q.Reserve
	}
	if q.Factor.Given() {
		e.Memo += ", factor " + q.Factor.String()
	}
	return e
}
