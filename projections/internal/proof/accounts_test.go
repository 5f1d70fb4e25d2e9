package proof

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// setAccounts gives half of the plans sources, service and vesting. The breaks are few, so that a short story can outlast them.
func (a *author) setAccounts() {
	d := &a.design
	if a.oneIn(2) {
		return
	}
	d.set("sources.employee", pick(a, "tax='pre-tax'", "tax='roth'", "tax='after-tax'"))
	d.set("sources.employer", pick(a, "vesting={1='40%', 2='100%'}", "vesting={0='25%', 1='50%', 3='100%'}", "vesting={2='100%'}"), pick(a, "after_payout='plain'", "after_payout='ratio'"))
	d.set("service", pick(a, "year_hours=1000; break_hours=500", "year_hours=1000; parity=true; from_age=18", "method='elapsed'; parity=true"),
		pick(a, "forfeit_after_breaks=1", "forfeit_after_breaks=2"), pick(a, "retirement_age=72", "retirement_age=65"),
		pick(a, "deemed_payout=true", "deemed_payout=false"), a.sometimes(3, "restore_on_rehire=true"))
	for _, f := range d.funds {
		if f.method != events.Accumulation && a.oneIn(2) {
			d.set(sectionOf(f.id), pick(a, "vesting={1='100%'}", "vesting={0='30%', 2='100%'}"))
		}
	}
	if a.oneIn(4) {
		d.set("employers.acme", "payrolls_per_year=26; first_pay_day=2023-01-06")
		d.set("limits.2023", "deferrals=22500; catch_up=7500; catch_up_60_to_63=7500; additions=66000; roth_catch_up_pay=145000")
		d.set("minimum_distributions", "start_age=73; while_working=true; divisors={73=26.5}")
	}
	if a.oneIn(6) {
		d.set("late_contributions", "grace_days=30; minimum=1")
	}
}

func (d *design) hasSection(section string) bool {
	return slices.ContainsFunc(d.terms, func(t term) bool { return t.section == section })
}

func (d *design) hasSources() bool { return d.hasSection("sources.employer") }

// isGraced reports whether the plan would rightly give a late event another result.
func (d *design) isGraced(e *events.Event) bool {
	return d.hasSection("late_contributions") && e.Type == events.Contribution && e.Member != ""
}

// giveSource names the source of an event that may have one.
func (a *author) giveSource(e *events.Event) *events.Event {
	if e == nil || !a.design.hasSources() || e.Member == "" || e.Member == events.ForfeitureAccount || e.Fund != "" && !a.design.accumulates(e.Fund) {
		return e
	}
	switch e.Type {
	case events.Contribution:
		e.Source = pick(a, "employee", "employer", "employer")
	case events.Opening:
		e.Source = pick(a, "employee", "employer", "employer", "employer", "")
	case events.Disbursement, events.Exchange, events.Adjustment:
		e.Source = pick(a, "", "", "employee", "employer")
	default:
	}
	return e
}

// accountHappenings are for any plan, and careerHappenings for one with sources.
var (
	accountHappenings = []happening{rebalance, memberFee, splitSavings, splitPension}
	careerHappenings  = []happening{hours, hours, leaving, payout, hiring, repayment, assignment, planExpense, rebalance, splitSavings, contribution}
)

// makeCareers gives some members a hire, and a few of them the whole course of leaving, payout, rehire and repayment.
func (a *author) makeCareers() {
	for _, p := range a.people {
		if p.funds == nil || !a.design.hasSources() {
			continue
		}
		a.add(0, event("hire date=%v member=%s employer=acme", firstDay-events.Date(a.between(0, 700)), p.id))
		if a.oneIn(3) {
			a.add(0, event("prior_service date=%v member=%s amount=%s", firstDay, p.id, pick(a, "1", "1.5")))
		}
		if a.oneIn(3) {
			detail := pick(a, "paid_in amount=9000", "paid_out amount=2500", "vested_units units=4000")
			a.add(0, event("opening_detail date=%v fund=%s member=%s source=employer item=%s", firstDay, a.fundOf(p, true), p.id, detail))
		}
		if a.oneIn(2) {
			a.leaveAndReturn(p)
		}
	}
}

func (a *author) leaveAndReturn(p *person) {
	left := a.IntN(a.periods - 2)
	a.add(left, leaving(a, p, a.start(left)+2))
	paid := left + a.IntN(2)
	for _, f := range a.design.funds {
		if f.method == events.Accumulation && !a.oneIn(6) {
			a.add(paid, event("disbursement date=%v fund=%s member=%s share=1", a.start(paid)+5, f.id, p.id))
		}
	}
	if back := a.between(paid+1, min(paid+2, a.periods-1)); !a.oneIn(3) {
		a.add(back, hiring(a, p, a.start(back)+1))
		a.add(back, repayment(a, p, a.start(back)+3))
		a.add(back, repayment(a, p, a.start(back)+4))
	}
}

// proposeForAccount returns one of the events about accounts.
func (a *author) proposeForAccount(p *person, day events.Date) *events.Event {
	if a.design.hasSources() && !a.oneIn(4) {
		return pick(a, careerHappenings...)(a, p, day)
	}
	return pick(a, accountHappenings...)(a, p, day)
}

func hiring(_ *author, p *person, day events.Date) *events.Event {
	return event("hire date=%v member=%s employer=acme", day, p.id)
}

func leaving(_ *author, p *person, day events.Date) *events.Event {
	return event("leave date=%v member=%s", day, p.id)
}

func hours(a *author, p *person, day events.Date) *events.Event {
	return event("%s date=%v member=%s hours=%d", pick(a, "hours", "hours", "hours", "absence"), day, p.id, pick(a, 400, 600, 1000, 1200))
}

func payout(a *author, p *person, day events.Date) *events.Event {
	return event("disbursement date=%v fund=%s member=%s share=%s", day, a.fundOf(p, true), p.id, pick(a, "1", "0.5"))
}

func repayment(a *author, p *person, day events.Date) *events.Event {
	return event("repayment date=%v fund=%s member=%s source=employer amount=%d", day, a.fundOf(p, true), p.id, a.between(100, 3000))
}

func assignment(a *author, p *person, day events.Date) *events.Event {
	return event("assignment date=%v fund=%s member=%s source=%s %s", day, a.fundOf(p, true), p.id, pick(a, "employee", "employer"), pick(a, "share=0.4", "units=5000"))
}

func planExpense(a *author, _ *person, day events.Date) *events.Event {
	what := pick(a, "disbursement amount=%v", "contribution employer=acme amount=-%v")
	return event(what+" date=%v fund=%s member=%s", a.money(100, 9000), day, a.fundOfKind(true), events.ForfeitureAccount)
}

func rebalance(a *author, p *person, day events.Date) *events.Event {
	parts := fmt.Sprintf("%s=70%%;%s=30%%", a.fundOfKind(true), a.fundOfKind(true))
	if _, err := events.ParseAllocation(parts); err != nil {
		parts = string(a.fundOfKind(true)) + "=100%"
	}
	return event("rebalance date=%v member=%s allocation=%s", day, p.id, parts)
}

func memberFee(a *author, p *person, day events.Date) *events.Event {
	return event("member_fee date=%v fund=%s member=%s amount=%v", day, a.fundOf(p, true), p.id, a.money(5, 90))
}

// splitSavings gives an amount only with its fund, since how an amount is divided among funds is settled when it is posted.
func splitSavings(a *author, p *person, day events.Date) *events.Event {
	what := pick(a, "share=0.5", "share=0.25 fund="+string(a.fundOf(p, true)), "amount=1500 fund="+string(a.fundOf(p, true)))
	e := event("split date=%v member=%s to_member=%s %s", day, p.id, p.partner, what)
	if a.oneIn(2) {
		e.ValuedOn = events.Date(a.between(int(firstDay), int(day)))
	}
	return e
}

func splitPension(a *author, p *person, day events.Date) *events.Event {
	what := pick(a, "share=0.4", "amount=50", "share=0.4 form=life", "share=0.3 form=shared", "share=0.3 form=shared", "amount=40 form=shared")
	e := event("split date=%v fund=%s member=%s to_member=%s %s", day, a.fundOf(p, false), p.id, p.partner, what)
	if e.Form != events.Shared && a.oneIn(3) {
		e.ValuedOn = events.Date(a.between(int(firstDay), int(day)))
	}
	return e
}

// putAccounts adds each source, what is vested of it, and what has been forfeited.
func (o *office) putAccounts(put func(worth *big.Rat, text any, name ...string)) error {
	accounts, err := o.books.Accounts("", "")
	if err != nil {
		return err
	}
	for _, a := range accounts {
		put(exactly(a.Value), a.Value, "source "+a.Source, string(a.Fund), string(a.Member))
		put(exactly(a.VestedValue), a.VestedValue, "vested value of source "+a.Source, string(a.Fund), string(a.Member))
		put(exactly(a.PaidIn), a.PaidIn, "paid in to source "+a.Source, string(a.Fund), string(a.Member))
	}
	forfeitures, err := o.books.Forfeitures("", "")
	for _, f := range forfeitures {
		put(exactly(f.Amount), f.Amount, strings.Join([]string{"forfeiture", f.Date.String(), f.Source, f.Reason}, " "), string(f.Fund), string(f.Member))
	}
	return err
}

func buysSavings(e *events.Event) bool {
	return e.Type == events.Contribution && e.Amount.Sign() > 0 || e.Type == events.Repayment
}

// isVoidedByDeath reports whether an event was accepted only because it was posted before a death.
func (o *office) isVoidedByDeath(r *events.Record) bool {
	day := r.Date
	switch {
	case r.Type == events.SplitOrder && r.Fund != "" && !o.design.accumulates(r.Fund):
		day = o.nextStrike(r.Fund, r.Date) + 1
	case r.Type != events.Hire && r.Type != events.Repayment:
		return false
	}
	return slices.ContainsFunc(o.log, func(death *events.Record) bool {
		return death.Type == events.Death && death.Date < day && (death.Member == r.Member || death.Member == r.ToMember)
	})
}
