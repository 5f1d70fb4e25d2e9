package events

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// AccountTerms say how members' savings are kept by source, and how service vests them.
// docs/concepts/accounts.md explains them.
type AccountTerms struct {
	Sources []SourceTerms `json:"sources,omitzero"` // in order of name
	Service ServiceTerms  `json:"service"`
}

// SourceTerms describe one kind of money in members' savings.
type SourceTerms struct {
	Name        string     `json:"name"`
	Tax         TaxKind    `json:"tax"`
	CountsAs    LimitKind  `json:"counts_as"`
	Vesting     Vesting    `json:"vesting,omitzero"` // without one, it is always vested
	AfterPayout PayoutRule `json:"after_payout,omitzero"`
}

// A TaxKind says when a source's money is taxed.
type TaxKind string

// The kinds of tax.
const (
	PreTax   TaxKind = "pre-tax"
	AfterTax TaxKind = "after-tax" // what was paid in comes back free of tax
	Roth     TaxKind = "roth"
)

// A LimitKind says towards which yearly limits a source's contributions count.
type LimitKind string

// The kinds of limit.
const (
	Deferral LimitKind = "deferral" // the member's own limit, and that on all additions
	Addition LimitKind = "addition"
	Rollover LimitKind = "rollover" // neither
)

// A PayoutRule is the formula for what is vested after a member has drawn a part.
type PayoutRule string

// The payout rules.
const (
	PlainFormula PayoutRule = "plain"
	RatioFormula PayoutRule = "ratio"
)

// ServiceTerms say how years of service are counted, and when a leaver forfeits.
type ServiceTerms struct {
	Method        ServiceMethod `json:"method"`
	YearHours     int           `json:"year_hours,omitzero"`  // at least so many make a year of service
	BreakHours    int           `json:"break_hours,omitzero"` // at most so many make a break
	FromAge       int           `json:"from_age,omitzero"`
	RetirementAge int           `json:"retirement_age"` // at which savings vest in full
	Breaks        int           `json:"forfeit_after_breaks"`

	// Parity cancels the years of a member with nothing vested, once the breaks in a row reach both Breaks and those years.
	Parity bool `json:"parity,omitzero"`
	// DeemedPayout has a leaver with nothing vested forfeit at once.
	DeemedPayout bool `json:"deemed_payout,omitzero"`
	// RestoreOnRehire gives a forfeiture back without waiting for the payout to be repaid.
	RestoreOnRehire bool `json:"restore_on_rehire,omitzero"`
}

// DefaultService returns the terms of a plan that gives none, which are the least that United States law allows.
func DefaultService() ServiceTerms {
	return ServiceTerms{Method: ByHours, YearHours: 1000, BreakHours: 500, RetirementAge: 65, Breaks: 5}
}

// A ServiceMethod is a way of counting years of service.
type ServiceMethod string

// The service methods.
const (
	ByHours       ServiceMethod = "hours"
	ByElapsedTime ServiceMethod = "elapsed"
)

// ForfeitureAccount is the id under which a plan with vesting holds the units that leavers forfeit.
const ForfeitureAccount MemberID = "plan-forfeitures"

// Source returns the terms of a source, or nil. The receiver may be nil.
func (a *AccountTerms) Source(name string) *SourceTerms {
	if a == nil {
		return nil
	}
	for i := range a.Sources {
		if a.Sources[i].Name == name {
			return &a.Sources[i]
		}
	}
	return nil
}

// A Vesting is the share that is vested from each of some years of service: "2=0.2;6=1".
type Vesting string

// A VestingStep is one of them.
type VestingStep struct {
	Years int
	Share Decimal
}

// NewVesting returns the schedule with some steps.
func NewVesting(steps ...VestingStep) Vesting {
	steps = slices.SortedFunc(slices.Values(steps), func(a, b VestingStep) int { return cmp.Compare(a.Years, b.Years) })
	return Vesting(join(steps, func(s VestingStep) string { return fmt.Sprintf("%d=%v", s.Years, s.Share.Show(0)) }))
}

// Steps returns them, by years.
func (v Vesting) Steps() []VestingStep {
	return split(string(v), func(text string) (VestingStep, bool) {
		whole, number, _ := strings.Cut(text, "=")
		years, yearsErr := strconv.Atoi(whole)
		share, err := ParseDecimal(number)
		return VestingStep{years, share}, yearsErr == nil && err == nil
	})
}

const (
	maxSources     = 50
	longestService = 60 // years
	hoursInYear    = 366 * 24
)

func (c *termsCheck) accounts(a *AccountTerms) {
	c.Section = "sources"
	c.Need(len(a.Sources) <= maxSources, "", "a plan has at most %d sources", maxSources)
	for i := range a.Sources {
		s := &a.Sources[i]
		c.Section = "sources." + s.Name
		c.Need(i == 0 || a.Sources[i-1].Name < s.Name, "", "list each source once, in order of name")
		c.source(s)
	}
	c.service(&a.Service)
}

func (c *termsCheck) source(s *SourceTerms) {
	c.Need(s.Name != "" && idProblem(s.Name) == "", "", "name the source with up to 128 visible characters")
	c.Need(!slices.Contains([]string{Restatement, MoneyBack, InterestOnArrears}, s.Name), "", "the ledger uses this name itself; choose another")
	choose(c, "tax", true, s.Tax, PreTax, AfterTax, Roth)
	choose(c, "counts_as", true, s.CountsAs, Deferral, Addition, Rollover)
	c.vesting(s.Vesting)
	if c.goesWith("after_payout", s.AfterPayout != "", "vesting", s.Vesting != "") {
		choose(c, "after_payout", true, s.AfterPayout, PlainFormula, RatioFormula)
	}
}

func (c *termsCheck) vesting(v Vesting) {
	steps := v.Steps()
	sound := NewVesting(steps...) == v
	for i, step := range steps {
		rises := i == 0 || steps[i-1].Years < step.Years && steps[i-1].Share.Cmp(step.Share) <= 0
		sound = sound && rises && isShare(step.Share) && step.Years >= 0 && step.Years <= longestService
	}
	c.Need(sound, "vesting", `give a share for each of some years of service, which never falls, as in { 2 = "20%%", 6 = "100%%" }`)
	c.Need(!sound || steps == nil || steps[len(steps)-1].Share.Cmp(one) == 0, "vesting", `never reaches 100%%; add the year in which it does`)
}

func (c *termsCheck) service(s *ServiceTerms) {
	const byHours = `a plan with method = "hours"`
	c.Section = "service"
	choose(c, "method", true, s.Method, ByHours, ByElapsedTime)
	c.optional("year_hours", s.YearHours != 0, s.Method == ByHours, byHours)
	c.optional("break_hours", s.BreakHours != 0, s.Method == ByHours, byHours)
	if s.Method == ByHours {
		c.Need(s.YearHours > 0 && s.YearHours <= hoursInYear, "year_hours", "use 1 to %d", hoursInYear)
		c.Need(s.BreakHours >= 0 && s.BreakHours < max(s.YearHours, 1), "break_hours", "use fewer than year_hours, which is %d", s.YearHours)
	}
	c.Need(s.FromAge >= 0 && s.FromAge <= 100, "from_age", "use an age up to 100")
	c.Need(s.RetirementAge >= 1 && s.RetirementAge <= 100, "retirement_age", "use an age from 1 to 100")
	c.Need(s.Breaks >= 1 && s.Breaks <= longestService, "forfeit_after_breaks", "use 1 to %d", longestService)
}
