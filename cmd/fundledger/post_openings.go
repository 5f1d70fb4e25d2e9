package main

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// warnOfRepeatedOpenings names the members whom a file opens twice in one fund and source.
// The rows add up, so a row that an export repeats would double a pension.
func (p *posting) warnOfRepeatedOpenings(batch *events.Batch) {
	type holding struct {
		fund   events.FundID
		member events.MemberID
		source string
	}
	firstLine := map[holding]int{}
	repeats := 0
	for i, e := range batch.All() {
		if e.Type != events.Opening || e.Member == "" {
			continue
		}
		key := holding{e.Fund, e.Member, e.Source}
		first, repeated := firstLine[key]
		if !repeated {
			firstLine[key] = batch.Line(i)
			continue
		}
		repeats++
		if repeats <= events.MaxFaults || p.allFaults {
			p.say("warning: %s, line %d: member %s also has an opening of fund %s on line %d, and the two add up; remove one if it is a repeat",
				batch.File, batch.Line(i), e.Member, e.Fund, first)
		}
	}
	if repeats > events.MaxFaults && !p.allFaults {
		p.say("warning: %s: and %d more repeated openings", batch.File, repeats-events.MaxFaults)
	}
}

// warnOfMissingLiabilities names the funds that would have pensions and owe nothing for them.
// Their unit values would go wrong without any refusal.
func (p *posting) warnOfMissingLiabilities(totals []projections.ControlTotal) {
	hasPensions := map[events.FundID]bool{}
	for _, total := range totals {
		hasPensions[total.Fund] = hasPensions[total.Fund] || total.Form != ""
		if total.Figure == "liability" && total.Amount.Sign() <= 0 && hasPensions[total.Fund] {
			p.say("warning: fund %s would have pensions and no liability; add a valuation, or give the openings a cost", total.Fund)
		}
	}
}
