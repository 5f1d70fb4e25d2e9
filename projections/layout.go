package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// layoutVersion must rise with any change to this file, or to what a fold leaves in a
// state, so that older snapshots are passed over.
const layoutVersion = 2

func (c *coder) state(s *State) {
	integer(c, &s.size)
	integer(c, &s.lastDeath)
	asJSON(c, &s.plan)
	list(c, &s.members.ids, func(id *events.MemberID) { texts(c, id) })
	c.ids = s.members.ids
	c.census(&s.members.census)
	list(c, &s.members.enrolments, func(n *int32) { integer(c, n) })
	list(c, &s.funds, func(f **fund) { optional(c, f, c.fund) })
	list(c, &s.office.users, func(u *User) {
		asJSON(c, u)
		c.hash(&u.TokenHash)
	})
	list(c, &s.office.waiting, func(r *Request) {
		asJSON(c, r)
		c.hash(&r.Content)
	})
}

func (c *coder) census(members *census) {
	count := len(members.ids) // every census has the first so many of the roll
	integer(c, &count)
	if c.reading && count > 0 {
		members.ids = slices.Clip(c.ids[:min(count, len(c.ids))])
	}
	list(c, &members.people, func(p **person) { c.people.code(c, p, c.person) })
}

func (c *coder) person(p *person) {
	integer(c, &p.died)
	integer(c, &p.death)
	list(c, &p.details, func(d *details) {
		integer(c, &d.seq)
		integers(c, &d.date, &d.birth)
		integer(c, &d.beneficiary)
		texts(c, &d.sex)
		texts(c, &d.allocation)
	})
}

func (c *coder) termsOf(pointer **terms) {
	c.terms.code(c, pointer, func(t *terms) {
		asJSON(c, &t.Fund)
		asJSON(c, &t.yearStart)
		integer(c, &t.moneyPlaces)
		c.bases.code(c, &t.mortality, func(b *events.Basis) { asJSON(c, b) })
		if c.reading && c.err == nil {
			made := newTerms(&events.Plan{MoneyPlaces: t.moneyPlaces, YearStart: t.yearStart, Basis: t.mortality}, t.Fund)
			t.growth = made.growth
			t.payDays = made.payDays
			t.basis = made.basis
		}
	})
}

func (c *coder) member(m *member) { integer(c, m) }

func (c *coder) fund(f *fund) {
	c.termsOf(&f.terms)
	integers(c, &f.closed, &f.basisSince, &f.experience.valuedOn, &f.year.measured)
	numbers(c, &f.assets, &f.feesOwed, &f.totals.opening, &f.totals.moneyIn, &f.totals.moneyOut, &f.totals.dividends, &f.totals.marketMovement)
	numbers(c, &f.units)
	numbers(c, &f.value)
	numbers(c, &f.index)
	c.reals(&f.liability, &f.exactValue, &f.mismatch, &f.year.opening, &f.year.earned, &f.year.pension, &f.year.highest)
	c.flags(&f.hasPensions)
	list(c, &f.holdings, func(units *events.Units) { numbers(c, units) })
	list(c, &f.accounts, func(a **account) { optional(c, a, c.account) })
	list(c, &f.watched.items, c.member)
	c.gains(&f.experience.pending)
	c.gains(&f.experience.booked)
	c.census(&f.experience.valued)
	list(c, &f.year.values, c.real)
	list(c, &f.year.levels, c.real)
	list(c, &f.pensionValues.items, func(p *pensionValue) {
		integer(c, &p.from)
		numbers(c, &p.value)
	})
	list(c, &f.open, c.day)
	list(c, &f.strikes.items, c.strike)
	list(c, &f.cutShort.items, func(m *movement) {
		integer(c, &m.seq)
		numbers(c, &m.units)
		numbers(c, &m.amount)
	})
	list(c, &f.rebookings.items, func(r *rebooking) {
		integers(c, &r.date, &r.day)
		c.reals(&r.difference)
	})
	list(c, &f.valuations.items, func(v *valuation) {
		integer(c, &v.seq)
		integer(c, &v.date)
		integer(c, &v.members)
		c.reals(&v.difference, &v.liability)
		c.flags(&v.reversed)
		optional(c, &v.gains, c.gains)
	})
}

func (c *coder) gains(g *gains) {
	for i := range g {
		c.reals(&g[i])
	}
}

func (c *coder) strike(s *strike) {
	integers(c, &s.Date, &s.PaidFrom, &s.owed.Start)
	integer(c, &s.Seq)
	texts(c, &s.Fund)
	numbers(c, &s.UnitValue, &s.PensionValue, &s.valueBefore)
	numbers(c, &s.Units)
	numbers(c, &s.Assets, &s.Liability, &s.Unfunded, &s.SponsorCost, &s.Shortfall, &s.Fee, &s.StabilisationReserve)
	c.termsOf(&s.terms)
	c.reals(&s.exactValue, &s.factor, &s.liability, &s.dealt, &s.owed.Opening)
	list(c, &s.owed.Flows, func(f *pricing.Flow) {
		integer(c, &f.Day)
		c.flags(&f.AtClose)
		c.reals(&f.Amount)
	})
}

func (c *coder) day(d *day) {
	integer(c, &d.date)
	list(c, &d.entries.full.items, func(piece *[]entry) { list(c, piece, c.entry) })
	list(c, &d.entries.last.items, c.entry)
	list(c, &d.cancelled.items, func(seq *events.Seq) { integer(c, seq) })
}

func (c *coder) entry(e *entry) {
	integer(c, &e.seq)
	integer(c, &e.effect)
	integer(c, &e.source)
	integer(c, &e.member)
	c.flags(&e.late, &e.makesGood)
	numbers(c, &e.amount, &e.cost)
	numbers(c, &e.units)
	c.reals(&e.carried)
	optional(c, &e.life, func(p *particulars) {
		integers(c, &p.date, &p.certainUntil, &p.due, &p.added)
		integers(c, &p.beneficiary, &p.deceased)
		integer(c, &p.payments)
		integer(c, &p.target)
		c.flags(&p.linked, &p.converts, &p.lumpSum)
		c.guarantee(&p.guarantee)
		texts(c, &p.form)
		numbers(c, &p.share, &p.rate)
		c.termsOf(&p.to)
	})
}

func (c *coder) guarantee(g *guarantee) { numbers(c, &g.accrued, &g.opening) }

func (c *coder) account(a *account) {
	integers(c, &a.deferredFrom, &a.died, &a.widowed)
	integer(c, &a.heir)
	c.guarantee(&a.guarantee)
	numbers(c, &a.own)
	numbers(c, &a.continuing)
	numbers(c, &a.deathBenefit, &a.paidOnDeath)
	list(c, &a.named, c.member)
	for _, paid := range [...]*coverage{&a.paid, &a.paidToSurvivor} {
		list(c, paid, func(change *coverageChange) {
			integer(c, &change.from)
			integer(c, &change.count)
		})
	}
	optional(c, &a.journal, c.deal)
	optional(c, &a.pension, func(p *pension) {
		integer(c, &p.start)
		integers(c, &p.first, &p.certain)
		integer(c, &p.beneficiary)
		texts(c, &p.form)
		numbers(c, &p.survivorShare)
		c.flags(&p.halted)
		optional(c, &p.sizes, c.size)
	})
}

func (c *coder) size(s *size) {
	integer(c, &s.from)
	numbers(c, &s.units)
	c.guarantee(&s.guarantee)
	optional(c, &s.earlier, c.size)
}

func (c *coder) deal(d *deal) {
	integer(c, &d.seq)
	integer(c, &d.kind)
	integers(c, &d.through, &d.arrives)
	numbers(c, &d.units)
	numbers(c, &d.amount)
	c.guarantee(&d.guarantee)
	c.reals(&d.ratio)
	texts(c, &d.to)
	optional(c, &d.earlier, c.deal)
}
