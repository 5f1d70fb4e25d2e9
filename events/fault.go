package events

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Code names a reason for refusing input, for programs to act on.
type Code string

// The reasons for a refusal.
const (
	Malformed       Code = "malformed"        // a field is missing, unreadable or out of place
	OverLimit       Code = "over_limit"       // a file, batch or result is too large
	ControlFailed   Code = "control_failed"   // the rows miss their total or count
	PriceConflict   Code = "price_conflict"   // a file gives two prices for one day
	UnknownFund     Code = "unknown_fund"     // the plan has no such fund
	UnknownMember   Code = "unknown_member"   // nobody is enrolled under that id
	UnknownEvent    Code = "unknown_event"    // no event has that id or ref
	WrongFund       Code = "wrong_fund"       // the fund's method has no use for the event
	NotStarted      Code = "not_started"      // dated before the fund's start
	Closed          Code = "closed"           // dated in a closed period
	TooFewUnits     Code = "too_few_units"    // the member cannot give up that much
	RefConflict     Code = "ref_conflict"     // the ref is taken by other content
	ProbableCopy    Code = "probable_copy"    // the rows mostly repeat open events
	Irreversible    Code = "irreversible"     // the event cannot be reversed
	AlreadyReversed Code = "already_reversed" // the event has been reversed before
	FutureStrike    Code = "future_strike"    // the day has not come
	NoMarketValue   Code = "no_market_value"  // the strike lacks the day's market value
	NoIndexLevel    Code = "no_index_level"   // the strike lacks the day's index level
	NoValuation     Code = "no_valuation"     // a new hurdle rate lacks its valuation
	PastTolerance   Code = "past_tolerance"   // the unit value moves too far
	NotPositive     Code = "not_positive"     // the unit value would be zero or less
	NoBasis         Code = "no_basis"         // the plan has no mortality to value a life with
	NoLifeData      Code = "no_life_data"     // a birth date, sex or beneficiary is missing
	OutsideTable    Code = "outside_table"    // the basis has no rate at the member's age
	AfterDeath      Code = "after_death"      // the member had died by then
	WrongStatus     Code = "wrong_status"     // the member's pension has started, or has not
	NotAdjusted     Code = "not_adjusted"     // pensions await the strike that adjusts them
	UnknownUser     Code = "unknown_user"     // there is no such user
	UserExists      Code = "user_exists"      // a user has that name already
	NotWaiting      Code = "not_waiting"      // no request with that number waits
	OwnRequest      Code = "own_request"      // the approver is the one who posted the request
	StaleRequest    Code = "stale_request"    // the books have changed what it would post
	NeedsApproval   Code = "needs_approval"   // a strike that is due waits for a second person
	LastAdmin       Code = "last_admin"       // no other user has the role admin
	KeyReused       Code = "key_reused"       // the idempotency key came with other content
	MissingPrice    Code = "missing_price"    // a security has no price, or its currency no rate
	StalePrice      Code = "stale_price"      // a price or a rate is too old
	StalePositions  Code = "stale_positions"  // the positions are
	FeesUnsettled   Code = "fees_unsettled"   // last month's fees may still be in the market value
	PriceJump       Code = "price_jump"       // a price or a rate moves too far
	SourcesDiffer   Code = "sources_differ"   // two prices of one day disagree
	TotalDiffers    Code = "total_differs"    // the positions miss the custodian's own value
	OffBenchmark    Code = "off_benchmark"    // the return is far from the index's
	FundNotStruck   Code = "fund_not_struck"  // a fund that this one holds is still to be struck
	AwaitsFile      Code = "awaits_file"      // the unattended job waits for one of the day's files
	BadTerms        Code = "bad_terms"        // the plan or amendment breaks a rule
)

// A Fault is one thing wrong with some input: where it is, and what to do.
type Fault struct {
	Code    Code   `json:"code"`
	File    string `json:"file,omitzero"`
	Line    int    `json:"line,omitzero"`  // without a file, the event's position from 1
	Field   string `json:"field,omitzero"` // a column, or a key of the plan
	Value   string `json:"value,omitzero"`
	Message string `json:"message"`
}

// Faultf returns a fault that has no place yet.
func Faultf(code Code, field, format string, args ...any) Fault {
	return Fault{Code: code, Field: field, Message: fmt.Sprintf(format, args...)}
}

// String reads like `payroll.csv:14: amount "1.2.3": not a number`.
func (f Fault) String() string {
	var place, field string
	switch {
	case f.File != "" && f.Line > 0:
		place = fmt.Sprintf("%s:%d: ", f.File, f.Line)
	case f.File != "":
		place = f.File + ": "
	case f.Line > 0:
		place = fmt.Sprintf("event %d: ", f.Line)
	}
	switch {
	case f.Field != "" && f.Value != "":
		field = f.Field + " " + strconv.Quote(shorten(f.Value)) + ": "
	case f.Field != "":
		field = f.Field + ": "
	}
	return place + field + f.Message
}

func shorten(value string) string {
	const longest = 60
	if len(value) <= longest {
		return value
	}
	return strings.ToValidUTF8(value[:longest], "") + "..."
}

// MaxFaults is how many faults a [Refusal] lists.
const MaxFaults = 50

// A Refusal is the error for input that was turned away whole.
type Refusal struct {
	Faults []Fault `json:"faults"`        // the earliest, by line
	More   int     `json:"more,omitzero"` // how many others were found

	// Unlimited keeps every fault that is added, for a trial load.
	Unlimited bool `json:"-"`
}

// Refuse returns a refusal for the given faults.
func Refuse(faults ...Fault) *Refusal {
	r := new(Refusal)
	r.Add(faults...)
	return r
}

// Add files faults by line, keeping only the first [MaxFaults].
func (r *Refusal) Add(faults ...Fault) {
	for _, fault := range faults {
		fault.Value = shorten(fault.Value)
		at, _ := slices.BinarySearchFunc(r.Faults, fault.Line+1, func(f Fault, line int) int { return cmp.Compare(f.Line, line) })
		r.Faults = slices.Insert(r.Faults, at, fault)
		if len(r.Faults) > MaxFaults && !r.Unlimited {
			r.Faults = r.Faults[:MaxFaults]
			r.More++
		}
	}
}

// Err returns r, or nil if it has no faults.
func (r *Refusal) Err() error {
	if r == nil || len(r.Faults) == 0 {
		return nil
	}
	return r
}

// Error lists the faults, one to a line.
func (r *Refusal) Error() string {
	lines := make([]string, 0, len(r.Faults)+1)
	for _, fault := range r.Faults {
		lines = append(lines, fault.String())
	}
	if r.More > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", r.More))
	}
	return strings.Join(lines, "\n")
}
