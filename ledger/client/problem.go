package client

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// A Problem is the service's answer to a request that it did not carry out, as in RFC 9457.
// It unwraps to an [*events.Refusal], [ledger.ErrUnavailable] or [ledger.ErrOutcomeUnknown] where it is one.
type Problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`

	Code   events.Code    `json:"code"` // of a refusal, its first fault's
	Faults []events.Fault `json:"faults,omitzero"`
	More   int            `json:"more,omitzero"`
}

// The codes of problems that are not refusals.
const (
	BadRequest      events.Code = "bad_request"
	Unauthenticated events.Code = "unauthenticated"
	Forbidden       events.Code = "forbidden"
	NotFound        events.Code = "not_found"
	TooSlow         events.Code = "too_slow"
	TooLarge        events.Code = "too_large"
	TooMany         events.Code = "too_many_requests"
	CheckFailed     events.Code = "check_failed"
	Unavailable     events.Code = "unavailable"
	OutcomeUnknown  events.Code = "outcome_unknown"
	Internal        events.Code = "internal"
)

func (p *Problem) Error() string { return p.Detail }

func (p *Problem) Unwrap() error {
	switch {
	case len(p.Faults) > 0:
		return &events.Refusal{Faults: p.Faults, More: p.More}
	case p.Code == Unavailable || p.Code == TooMany || p.Code == TooSlow:
		return ledger.ErrUnavailable
	case p.Code == OutcomeUnknown:
		return ledger.ErrOutcomeUnknown
	default:
		return nil
	}
}
