package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/access"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// layoutVersion must rise with any change to this file, or to what a fold leaves in a
// state, so that older snapshots are passed over.
const layoutVersion = 6

func (c *coder) state(s *State) {
	integer(c, &s.Size)
	integers(c, &s.LastDeath, &s.LastService)
	integer(c, &s.Rules)
	c.flags(&s.HasOlderRules, &s.HasCorrections)
	asJSON(c, &s.Plan)
	list(c, &s.Members.IDs, func(id *events.MemberID) { texts(c, id) })
	c.ids = s.Members.IDs
	c.members(&s.Members.View)
	list(c, &s.Members.Enrolments, func(n *int32) { integer(c, n) })
	list(c, &s.Funds, func(f **Fund) { optional(c, f, c.fund) })
	c.securities(s.Securities)
	list(c, &s.Access.Users, func(u *access.User) {
		asJSON(c, u)
		c.hash(&u.TokenHash)
	})
	list(c, &s.Access.Waiting, func(r *access.Request) {
		asJSON(c, r)
		c.hash(&r.Content)
	})
}

func (c *coder) members(members *membership.View) {
	count := len(members.IDs) // every view has the first so many of the register
	integer(c, &count)
	if c.reading && count > 0 {
		members.IDs = slices.Clip(c.ids[:min(count, len(c.ids))])
	}
	list(c, &members.People, func(p **membership.Person) { c.people.code(c, p, c.person) })
}

func (c *coder) person(p *membership.Person) {
	integer(c, &p.Died)
	integer(c, &p.Death)
	list(c, &p.Details, func(d *membership.Details) {
		integer(c, &d.Seq)
		integers(c, &d.Date, &d.Birth)
		integer(c, &d.Beneficiary)
		texts(c, &d.Sex)
		texts(c, &d.Allocation)
		numbers(c, &d.Share)
		c.flags(&d.Corrects)
	})
	list(c, &p.Holds, func(h *membership.Hold) {
		integer(c, &h.Seq)
		integer(c, &h.Date)
		c.flags(&h.Held)
	})
	list(c, &p.Employment, func(e *membership.Employment) {
		integer(c, &e.Seq)
		integer(c, &e.Date)
		texts(c, &e.Employer)
		c.flags(&e.Leaves)
	})
	optional(c, &p.Credits, c.credit)
}

func (c *coder) credit(credit *membership.Credit) {
	integer(c, &credit.Date)
	integer(c, &credit.Type)
	numbers(c, &credit.Amount)
	optional(c, &credit.Earlier, c.credit)
}

func (c *coder) sources(f *Fund) {
	list(c, &f.Sources, func(book *SourceBook) {
		texts(c, &book.Name)
		list(c, &book.balances, func(b *balance) {
			numbers(c, &b.units)
			numbers(c, &b.paidIn)
		})
	})
	integer(c, &f.sourcesInForce)
	c.member(&f.PlanAccount)
	list(c, &f.reviews.Items, func(r *review) {
		c.member(&r.member)
		integer(c, &r.day)
	})
	integer(c, &f.nextReview)
	c.flags(&f.hasAwards)
}

func (c *coder) rights(r *Rights) {
	asJSON(c, r)
	for i := range r.Payees {
		c.member(&r.Payees[i].Member)
	}
}

func (c *coder) termsOf(pointer **Terms) {
	c.terms.code(c, pointer, func(t *Terms) {
		asJSON(c, &t.Fund)
		asJSON(c, &t.yearStart)
		asJSON(c, &t.Accounts)
		integer(c, &t.MoneyPlaces)
		c.bases.code(c, &t.Mortality, func(b *events.Basis) { asJSON(c, b) })
		list(c, &t.holidays, func(day *events.Date) { integer(c, day) })
		if c.reading && c.err == nil {
			t.prepare()
		}
	})
}

func (c *coder) member(m *membership.Index) { integer(c, m) }

func (c *coder) fund(f *Fund) {
	c.termsOf(&f.Terms)
	integers(c, &f.Closed, &f.basisSince, &f.experience.valuedOn, &f.Year.Measured)
	numbers(c, &f.Assets, &f.FeesOwed, &f.Totals.Opening, &f.Totals.MoneyIn, &f.Totals.MoneyOut, &f.Totals.Dividends, &f.Totals.MarketMovement)
	numbers(c, &f.Units)
	numbers(c, &f.Value)
	numbers(c, &f.Index)
	c.feeBook(&f.Fees)
	c.reals(&f.Liability, &f.ExactValue, &f.mismatch, &f.Year.Opening, &f.Year.Earned, &f.Year.pension, &f.Year.highest)
	c.flags(&f.HasPensions, &f.hasRefiled)
	integer(c, &f.Rules)
	list(c, &f.cashTimings.Items, c.cashTiming)
	list(c, &f.Holdings, func(units *events.Units) { numbers(c, units) })
	c.sources(f)
	list(c, &f.Accounts, func(a **Account) { optional(c, a, c.account) })
	list(c, &f.DeathsToSettle.Items, c.member)
	c.gains(&f.experience.pending)
	c.gains(&f.experience.booked)
	c.members(&f.experience.valued)
	list(c, &f.Year.values, c.real)
	list(c, &f.Year.levels, c.real)
	list(c, &f.Year.gains, c.real)
	c.reals(&f.Year.ahead)
	list(c, &f.Adjustments.Items, func(a *Adjustment) { asJSON(c, a) })
	integer(c, &f.adjusted)
	list(c, &f.shoreUps, func(s *ShoreUp) { asJSON(c, s) })
	list(c, &f.pensionValues.Items, func(p *PensionValue) {
		integer(c, &p.From)
		numbers(c, &p.Value)
	})
	list(c, &f.Open, c.day)
	list(c, &f.Strikes.Items, c.closedPeriod)
	list(c, &f.cutShort.Items, func(m *PartialFill) {
		integer(c, &m.seq)
		numbers(c, &m.units)
		numbers(c, &m.amount)
	})
	list(c, &f.rebookings.Items, func(r *rebooking) {
		integers(c, &r.date, &r.day)
		c.reals(&r.difference)
	})
	list(c, &f.Valuations.Items, func(v *Valuation) {
		integer(c, &v.Seq)
		integer(c, &v.Date)
		integer(c, &v.Members)
		c.reals(&v.Difference, &v.Liability)
		c.flags(&v.Reversed, &v.ByLedger)
		optional(c, &v.Gains, c.gains)
	})
}

func (c *coder) gains(g *Gains) {
	for i := range g {
		c.reals(&g[i])
	}
}

func (c *coder) closedPeriod(s *ClosedPeriod) {
	integers(c, &s.Date, &s.PaidFrom, &s.owed.Start)
	integer(c, &s.Seq)
	texts(c, &s.Fund)
	numbers(c, &s.UnitValue, &s.PensionValue, &s.ValueBefore)
	numbers(c, &s.Units)
	numbers(c, &s.Assets, &s.Liability, &s.Unfunded, &s.SponsorCost, &s.Shortfall, &s.Fee, &s.StabilisationReserve)
	c.termsOf(&s.Terms)
	integer(c, &s.Batch)
	integer(c, &s.Price.Date)
	numbers(c, &s.Price.UnitValue)
	numbers(c, &s.Price.Distributed, &s.Price.Size, &s.AssetsBeforeDealing)
	list(c, &s.FeeAccruals, c.feeAccrual)
	numbers(c, &s.Price.Outstanding)
	c.reals(&s.Price.Exact, &s.Price.Factor, &s.exactLiability, &s.dealt, &s.owed.Opening)
	list(c, &s.owed.Flows, func(f *pricing.Flow) {
		integer(c, &f.Day)
		c.flags(&f.AtClose)
		c.reals(&f.Amount)
	})
}

func (c *coder) day(d *OpenDay) {
	integer(c, &d.Date)
	list(c, &d.Entries.full.Items, func(piece *[]Entry) { list(c, piece, c.entry) })
	list(c, &d.Entries.last.Items, c.entry)
	list(c, &d.cancelled.Items, func(gone *cancellation) {
		integer(c, &gone.seq)
		integer(c, &gone.before)
	})
	integer(c, &d.lastCorrection)
	list(c, &d.cashTimings.Items, c.cashTiming)
}

func (c *coder) entry(e *Entry) {
	integer(c, &e.Seq)
	integer(c, &e.Effect)
	integer(c, &e.GainSource)
	integer(c, &e.Source)
	integer(c, &e.Purpose)
	integer(c, &e.Member)
	c.flags(&e.Late, &e.MakesGood, &e.Timed)
	numbers(c, &e.Amount, &e.Cost)
	numbers(c, &e.Units)
	c.reals(&e.Carried)
	optional(c, &e.Pension, func(p *PensionDetails) {
		integers(c, &p.Date, &p.certainUntil, &p.due, &p.added)
		integers(c, &p.Beneficiary, &p.Deceased)
		integer(c, &p.Payments)
		integer(c, &p.target)
		c.flags(&p.linked, &p.converts, &p.lumpSum, &p.moneyBack, &p.forced)
		texts(c, &p.item)
		numbers(c, &p.units)
		texts(c, &p.allocation)
		list(c, &p.parts, func(part *MovingPart) { asJSON(c, part) })
		c.flags(&p.valued)
		c.guarantee(&p.guarantee)
		texts(c, &p.Form)
		numbers(c, &p.share, &p.rate)
		c.termsOf(&p.To)
		integer(c, &p.settles)
		numbers(c, &p.paid)
		optional(c, &p.sets, c.correction)
	})
}

func (c *coder) correction(sets *correction) {
	integer(c, &sets.cause)
	c.flags(&sets.experience)
	optional(c, &sets.account, c.account)
	numbers(c, &sets.unitsAtStrike)
	numbers(c, &sets.moneyAtStrike)
	asJSON(c, &sets.strikes)
	asJSON(c, &sets.fund)
}

func (c *coder) paidCounts(paid *paydays.PaidCounts) {
	list(c, paid, func(change *paydays.CountChange) {
		integer(c, &change.From)
		integer(c, &change.Count)
	})
}

func (c *coder) claim(claim *Claim) {
	integer(c, &claim.Payee)
	c.paidCounts(&claim.Covered)
	numbers(c, &claim.Paid, &claim.WrittenOff, &claim.KeptBack, &claim.takenAsPaid, &claim.due)
	integer(c, &claim.OverpaidSince)
	integer(c, &claim.countedTo)
}

func (c *coder) guarantee(g *Guarantee) {
	numbers(c, &g.accrued, &g.Opening, &g.first, &g.highest, &g.refund)
}

func (c *coder) account(a *Account) {
	integers(c, &a.deferredFrom, &a.Died, &a.Widowed)
	integer(c, &a.Heir)
	c.guarantee(&a.Guarantee)
	numbers(c, &a.own, &a.SoldAtDeath)
	numbers(c, &a.Continuing)
	numbers(c, &a.DeathBenefit, &a.PaidOnDeath, &a.PaidAtStrike, &a.Shortpaid, &a.ShortpaidByHand, &a.RefundDue, &a.Refunded, &a.Transferred)
	list(c, &a.named, c.member)
	c.paidCounts(&a.Paid)
	c.paidCounts(&a.PaidToSurvivor)
	list(c, &a.Claims, c.claim)
	optional(c, &a.Deals, c.deal)
	optional(c, &a.Rights, c.rights)
	list(c, &a.sources, func(s *SourceState) { asJSON(c, s) })
	optional(c, &a.Pension, func(p *Pension) {
		integers(c, &p.Start, &p.began)
		integers(c, &p.First, &p.certain, &p.refundUntil)
		integer(c, &p.Beneficiary)
		texts(c, &p.Form)
		numbers(c, &p.survivorShare, &p.popUp)
		c.flags(&p.halted, &p.broughtIn, &p.onDeath)
		optional(c, &p.amounts, c.pensionAmount)
	})
}

func (c *coder) pensionAmount(s *PensionAmount) {
	integer(c, &s.from)
	numbers(c, &s.Units)
	c.guarantee(&s.Guarantee)
	optional(c, &s.earlier, c.pensionAmount)
}

func (c *coder) deal(d *Deal) {
	integer(c, &d.Seq)
	integer(c, &d.Kind)
	integers(c, &d.Through, &d.arrives)
	numbers(c, &d.Units)
	numbers(c, &d.Amount)
	c.guarantee(&d.guarantee)
	c.reals(&d.ratio)
	texts(c, &d.to)
	optional(c, &d.Tax, func(t *TaxParts) { numbers(c, &t.AfterTax, &t.Roth, &t.RothPaidIn) })
	optional(c, &d.Earlier, c.deal)
}

func (c *coder) cashTiming(t *cashTiming) {
	numbers(c, &t.amount)
	integers(c, &t.moves, &t.booked)
	c.flags(&t.atStrike)
}
