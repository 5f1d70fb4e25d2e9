package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

func checkDeclaration(i *Inspection) {
	i.need(i.Terms.Declared, events.WrongFund, events.FieldType,
		"fund %s works out its own adjustment; amend it with declared = true, or leave this out", i.Terms.ID)
}

func declarationEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Declares, Pension: &PensionDetails{rate: e.Rate, forced: e.Force != ""}}
}

// farFromAdvice is how far a declared change may be from the fund's own, before it looks like a slip.
var farFromAdvice, _ = events.ParseDecimal("0.1")

// takeDeclaration settles the latest adjustment that waits for one, or if it is reversed has that wait again.
func (p *Period) takeDeclaration(e *Entry) error {
	adjustments := slices.Clone(p.Adjustments.Items)
	at := -1
	for i := range adjustments {
		a := &adjustments[i]
		if e.Pension.target != 0 && a.Declaration == e.Pension.target || e.Pension.target == 0 && a.Awaited() && a.Date <= e.Pension.Date {
			at = i
		}
	}
	if at < 0 {
		if e.Pension.target == 0 {
			p.lapse(e, refusef(events.NotAdjusted,
				"fund %s has no adjustment up to %v that waits for one; strike its measuring day first, or correct the earlier declaration", p.Terms.ID, e.Pension.Date))
		}
		return nil
	}
	a := &adjustments[at]
	a.Change = e.Pension.rate
	a.Declaration = 0
	if e.Pension.target == 0 {
		a.Declaration = e.Seq
		p.needNearAdvice(e, a)
	}
	if at >= p.adjusted {
		a.Applies = max(a.PaidFrom, p.Today.Date)
	}
	p.Adjustments = sharedlist.List[Adjustment]{Items: adjustments}
	if err := p.chainValues(at); err != nil {
		return err
	}
	p.followChangedValues()
	return p.adjustMembers()
}

func (p *Period) needNearAdvice(e *Entry, a *Adjustment) {
	if !e.Pension.forced && a.Change.Sub(a.Advised).Abs().Cmp(farFromAdvice) > 0 {
		p.refuseIfNew(e, events.PastTolerance, "fund %s indicates a change of %v on %v, and %v is more than %v from that; check the rate and its sign, or give a reason as force",
			p.Terms.ID, a.Advised, a.Date, a.Change, farFromAdvice)
	}
}

// chainValues works out the pension values again from one adjustment on, each from the one before it.
func (p *Period) chainValues(first int) (err error) {
	values := slices.Clone(p.pensionValues.Items)
	value := p.Adjustments.Items[first].Before
	for i := range p.Adjustments.Items[first:] {
		a := &p.Adjustments.Items[first+i]
		values = slices.DeleteFunc(values, func(v PensionValue) bool { return v.From == a.PaidFrom && v.Value.Given() })
		a.Before = value
		a.Value = events.UnitValue{}
		if !a.Change.Given() {
			continue
		}
		value, err = p.round(precise.Of(value).Mul(precise.One.Add(precise.Of(a.Change))))
		if err != nil {
			return err
		}
		a.Value = value
		values = append(values, PensionValue{a.PaidFrom, value})
	}
	slices.SortStableFunc(values, func(a, b PensionValue) int { return cmp.Compare(a.From, b.From) })
	p.pensionValues = sharedlist.List[PensionValue]{Items: values}
	p.Year.pension = precise.Of(value)
	return nil
}

// undoDecision returns the entry that takes back a declaration or a shore-up.
func (f *Fund) undoDecision(e Entry, _ events.Date) (Entry, error) {
	return Entry{Effect: e.Effect, Pension: &PensionDetails{target: e.Seq}}, nil
}

func checkShoreUp(i *Inspection) {
	i.need(i.Terms.HighWater, events.WrongFund, events.FieldType, "fund %s keeps no high-water marks; amend it with high_water = true", i.Terms.ID)
}

func shoreUpEntry(*Terms, *events.Event) Entry {
	return Entry{Effect: ShoresUp, Pension: new(PensionDetails)}
}

// A ShoreUp pays each member up to their highest pension, from a day until the next adjustment is paid.
type ShoreUp struct {
	Seq  events.Seq  `json:"seq"`
	From events.Date `json:"from"`
}

func (p *Period) takeShoreUp(e *Entry) error {
	standing := slices.DeleteFunc(slices.Clone(p.shoreUps), func(s ShoreUp) bool { return s.Seq == e.Pension.target })
	if e.Pension.target == 0 {
		standing = append(standing, ShoreUp{e.Seq, e.Pension.Date})
	}
	slices.SortFunc(standing, func(a, b ShoreUp) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.Seq, b.Seq)) })
	p.shoreUps = standing
	p.followChangedValues()
	return nil
}

func (f *Fund) isShoredUp(day events.Date) bool {
	return slices.ContainsFunc(f.shoreUps, func(s ShoreUp) bool {
		ends := func(a Adjustment) bool { return a.Date >= s.From && a.PaidFrom <= day }
		return s.From <= day && !slices.ContainsFunc(f.Adjustments.Items, ends)
	})
}
