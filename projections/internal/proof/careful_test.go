package proof

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// tellCarefully posts every fact on time. It returns the office, and the story without
// whatever that office refused.
func tellCarefully(s *story) (*office, *story, error) {
	o := newOffice(s, false)
	happened := *s
	happened.facts = nil
	happened.changes = nil
	for period := range s.periods + quietPeriods {
		if err := o.takeTerms(period, &happened); err != nil {
			return o, nil, err
		}
		o.takeFacts(period, true, &happened)
		if period > 0 {
			if err := o.payRun(period); err != nil {
				return o, nil, err
			}
		}
		o.takeFacts(period, false, &happened)
		if err := o.closePeriod(period); err != nil {
			return o, nil, fmt.Errorf("closing %v: %w", s.end(period), err)
		}
	}
	o.takeFacts(s.periods+quietPeriods, true, &happened)
	// A transfer that came to nothing is rightly refused if it is late, so it is no part of the story.
	for _, r := range o.log {
		if left, dealt := o.dealt[r.Seq]; isTransfer(&r.Event) && (!dealt || left != 0) || o.isVoidedByDeath(r) {
			happened.facts = slices.DeleteFunc(happened.facts, func(f fact) bool { return f.truth != nil && f.truth.Ref == r.Ref })
			return tellCarefully(&happened)
		}
	}
	return o, &happened, o.finish()
}

func (o *office) takeTerms(period int, happened *story) error {
	standing := slices.DeleteFunc(slices.Clone(happened.changes), func(c change) bool { return c.isFalse })
	if period == 0 {
		if err := o.amend(0, nil); err != nil {
			return err
		}
	}
	for _, c := range o.changes {
		if c.period == period && o.beginsPeriod(c) && (c.isFalse || o.amend(period, append(standing, c)) == nil) {
			happened.changes = append(happened.changes, c)
		}
	}
	return nil
}

// beginsPeriod reports whether every fund is struck on the day before a change.
func (o *office) beginsPeriod(c change) bool {
	return !slices.ContainsFunc(o.design.funds, func(f fundDesign) bool { return c.period > 0 && o.books.Closed(f.id) != o.start(c.period)-1 })
}

func (o *office) takeFacts(period int, beforePayRun bool, happened *story) {
	for _, f := range o.facts {
		if f.period == period && f.comesBeforePayRun() == beforePayRun && (f.truth == nil || o.takeFact(f.truth)) {
			happened.facts = append(happened.facts, f)
		}
	}
}

func (o *office) takeFact(e *events.Event) bool {
	if o.post(*e) != nil {
		return false
	}
	o.moveCash(e)
	return true
}

func (o *office) closePeriod(period int) error {
	var report []events.Event
	for i := range o.prices {
		if o.prices[i].period == period {
			report = append(report, o.marketEvents(&o.prices[i])...)
			o.foresee(&o.prices[i], report)
		}
	}
	if err := o.post(report...); err != nil {
		return err
	}
	return o.strike(period)
}
