package books

import (
	"cmp"
	"slices"
	"sort"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

// accountTermsOf returns the plan's account terms, if they bear on a fund.
func accountTermsOf(plan *events.Plan, fund *events.Fund) *events.AccountTerms {
	switch {
	case plan.Accounts == nil:
		return nil
	case fund.Method == events.Accumulation:
		return plan.Accounts
	case fund.Vesting != "":
		return &events.AccountTerms{Service: plan.Accounts.Service}
	default:
		return nil
	}
}

// prepareVesting reads the schedules: each source's, or under no name the pension's.
func (t *Terms) prepareVesting() {
	if t.Accounts == nil {
		return
	}
	t.service = vesting.Rules{ServiceTerms: t.Accounts.Service, YearStart: t.yearStart}
	add := func(name string, schedule events.Vesting) {
		if schedule != "" {
			t.service.Schedules = append(t.service.Schedules, schedule.Steps())
			t.scheduleNames = append(t.scheduleNames, name)
		}
	}
	add("", t.Vesting)
	for _, source := range t.Accounts.Sources {
		add(source.Name, source.Vesting)
	}
}

// Vests reports whether any of the fund's units vest with service.
func (t *Terms) Vests() bool { return t.scheduleNames != nil }

func (t *Terms) schedule(source string) vesting.Schedule {
	if at := slices.Index(t.scheduleNames, source); at >= 0 {
		return t.service.Schedules[at]
	}
	return nil
}

// KeepsParts reports whether a deal must be followed by source or for vesting.
func (f *Fund) KeepsParts() bool { return f.BySource() || f.Terms.Vests() }

func (t *Terms) serviceOf(members membership.View, m membership.Index, day events.Date) vesting.Service {
	return t.service.Count(members.Person(m), members.DetailsOn(m, day).Birth, day)
}

// VestedShare returns the share of a source, or of a pension, that a member's service vests at the close of a day.
func (p *Period) VestedShare(m membership.Index, source SourceIndex, day events.Date) events.Decimal {
	name := p.SourceName(source)
	if p.Terms.schedule(name) == nil || p.isFullyVested(m, day) {
		return Whole
	}
	share := p.Terms.schedule(name).Share(p.Terms.serviceOf(p.Members, m, day).Years)
	for was, until := range p.formerTerms { // an amendment never takes away what was vested
		if schedule := was.schedule(name); schedule != nil && until < day && p.hadJoined(m, until) {
			if earlier := schedule.Share(was.serviceOf(p.Members, m, until).Years); earlier.Cmp(share) > 0 {
				share = earlier
			}
		}
	}
	return share
}

func (p *Period) hadJoined(m membership.Index, day events.Date) bool {
	employment := p.Members.Person(m).Employment
	return len(employment) == 0 || employment[0].Date <= day
}

func (p *Period) isFullyVested(m membership.Index, day events.Date) bool {
	birth := p.Members.DetailsOn(m, day).Birth
	age := cmp.Or(p.Terms.RetirementAge, p.Terms.service.RetirementAge)
	return p.Account(m).Pension != nil || p.Members.DiedBy(m, day) != 0 || birth != 0 && vesting.Birthday(birth, age) <= day
}

// formerTerms yields each earlier set of terms that vested differently, with its last day.
func (f *Fund) formerTerms(yield func(*Terms, events.Date) bool) {
	for closed := f.Strikes.Items; len(closed) > 0; {
		last := &closed[len(closed)-1]
		if !last.Terms.VestsAs(f.Terms) && !yield(last.Terms, last.Date) {
			return
		}
		closed = closed[:sort.Search(len(closed), func(i int) bool { return closed[i].Terms == last.Terms })]
	}
}

// VestsAs reports whether two sets of terms have the same sources, service and vesting.
func (t *Terms) VestsAs(other *Terms) bool {
	return t.Vesting == other.Vesting && sameAccountTerms(t.Accounts, other.Accounts)
}

func sameAccountTerms(a, b *events.AccountTerms) bool {
	return a == b || a != nil && b != nil && a.Service == b.Service && slices.Equal(a.Sources, b.Sources)
}

// VestedUnits returns how many units of a member's part are vested at a share.
func (p *Period) VestedUnits(m membership.Index, part *Part, share events.Decimal) events.Units {
	if share.Cmp(Whole) == 0 {
		return part.Units
	}
	drawn := precise.Of(part.DrawnUnits)
	if source := p.Terms.Accounts.Source(p.SourceName(part.Source)); source != nil && source.AfterPayout == events.PlainFormula {
		drawn = precise.Of(part.Drawn).Quo(precise.Of(p.Value))
		if overdrawn := p.overdrawnElsewhere(m, part.Source, share); overdrawn.Sign() > 0 { // as the payout that would lower it as much
			drawn = drawn.Add(overdrawn.Quo(precise.Of(p.Value)).Quo(precise.Of(Whole.Sub(share))))
		}
	}
	outright := Lesser(part.Outright, part.Units)
	return outright.Add(vesting.Units(share, part.Units.Sub(outright), drawn, p.Terms.UnitPlaces))
}

// vestedParts returns a member's parts, and how many units of each are vested at the close of a day.
func (p *Period) vestedParts(m membership.Index, day events.Date) (parts []Part, vested []events.Units) {
	parts = p.Parts(m)
	vested = make([]events.Units, len(parts))
	for i := range parts {
		if parts[i].Units.Sign() != 0 {
			vested[i] = p.VestedUnits(m, &parts[i], p.VestedShare(m, parts[i].Source, day))
		}
	}
	return parts, vested
}

// VestedHolding returns how many of a member's own units are vested at the close of a day.
func (p *Period) VestedHolding(m membership.Index, day events.Date) events.Units {
	if !p.Terms.Vests() {
		return p.OwnUnits(m)
	}
	_, vested := p.vestedParts(m, day)
	return sum(vested)
}

// Worth returns some units at the unit value in force, rounded as a report rounds them.
func (f *Fund) Worth(units events.Units) events.Money {
	worth, _ := events.MoneyFor(units, f.Value, f.Terms.MoneyPlaces, events.HalfUp) // no more than a holding, which a strike has valued
	return worth
}

// hasVested reports whether a member could still be paid anything from the fund.
func (p *Period) hasVested(m membership.Index, day events.Date) bool {
	payable, _ := p.Terms.MoneyPaidOut(p.VestedHolding(m, day), p.Value) // as in Worth
	return payable.Sign() > 0
}

// drawn returns the change by which some of a part's vested units leave it. Those that are
// vested outright go first, and the vesting formulas remember the rest.
func (p *Period) drawn(m membership.Index, part Part, units events.Units, day events.Date) Part {
	switch {
	case units.Sign() == 0:
		return Part{Source: part.Source}
	case units.Cmp(part.Units) >= 0:
		return part.neg()
	}
	change := Part{Source: part.Source, Units: units.Neg(), PaidIn: p.Terms.portion(part, units).PaidIn.Neg()}
	change.Outright = Lesser(units, part.Outright).Neg()
	if rest := units.Add(change.Outright); rest.Sign() > 0 && p.VestedShare(m, part.Source, day).Cmp(Whole) < 0 {
		change.DrawnUnits = rest
		change.Drawn, _ = p.Terms.MoneyPaidOut(rest, p.Value) // as in Worth
	}
	return change
}

// useVesting notes that a member's vested share has decided something, so that late service must correct it.
func (p *Period) useVesting(m membership.Index, day events.Date) {
	if p.Terms.Vests() && p.Account(m).Rights.OrNone().VestingUsed < day {
		p.editRights(m, func(r *Rights) { r.VestingUsed = day })
	}
}

// notePayout follows a payment to a member, which may leave a leaver with nothing vested.
func (p *Period) notePayout(m membership.Index, day events.Date) {
	if !p.Terms.Vests() {
		return
	}
	p.useVesting(m, day)
	if p.Members.Person(m).LeftBy(day).Date != 0 && !p.hasVested(m, day) {
		p.editRights(m, func(r *Rights) { r.PaidOut = day })
	}
	p.reviewIfLeaver(m, day)
}

// noteNewUnits follows units that join an account by a deal.
func (p *Period) noteNewUnits(m membership.Index) {
	if !p.Terms.Vests() {
		return
	}
	if p.Account(m).Rights.OrNone().PaidOut != 0 {
		p.editRights(m, func(r *Rights) { r.PaidOut = 0 })
	}
	p.reviewIfLeaver(m, p.Today.Date)
}

// VestingMatteredSince reports whether a change to a member's service from a day could change a closed period.
func (s *State) VestingMatteredSince(m membership.Index, day events.Date, hasLeft bool) bool {
	return slices.ContainsFunc(s.Funds, func(f *Fund) bool {
		if !f.Terms.Vests() || day > f.Closed || f.Closed < f.Terms.Start {
			return false
		}
		return hasLeft || f.HasCorrections() || f.Account(m).Rights.OrNone().VestingUsed >= day
	})
}
