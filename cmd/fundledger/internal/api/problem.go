package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay/audit"
)

var statuses = map[events.Code]int{
	client.BadRequest:      http.StatusBadRequest,
	client.Unauthenticated: http.StatusUnauthorized,
	client.Forbidden:       http.StatusForbidden,
	client.NotFound:        http.StatusNotFound,
	client.TooSlow:         http.StatusRequestTimeout,
	client.TooLarge:        http.StatusRequestEntityTooLarge,
	client.TooMany:         http.StatusTooManyRequests,
	client.Internal:        http.StatusInternalServerError,
	client.Unavailable:     http.StatusServiceUnavailable,
	client.OutcomeUnknown:  http.StatusServiceUnavailable,
	events.OwnRequest:      http.StatusForbidden,
	events.NotWaiting:      http.StatusNotFound,
}

// Problemf returns a problem with the status that goes with its code.
func Problemf(code events.Code, format string, args ...any) *client.Problem {
	return &client.Problem{
		Type: "urn:fundledger:problem:" + string(code), Title: strings.ReplaceAll(string(code), "_", " "),
		Status: cmp.Or(statuses[code], http.StatusUnprocessableEntity), Detail: fmt.Sprintf(format, args...), Code: code,
	}
}

// ProblemOf says what kind of problem an error is.
func ProblemOf(err error) *client.Problem {
	if problem, is := errors.AsType[*client.Problem](err); is {
		return problem
	}
	damage, damaged := errors.AsType[*events.Damage](err)
	refusal, refused := errors.AsType[*events.Refusal](err)
	switch {
	case errors.Is(err, ledger.ErrOutcomeUnknown):
		return Problemf(client.OutcomeUnknown, "%v", err)
	case errors.Is(err, ledger.ErrUnavailable) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		return Problemf(client.Unavailable, "%v", err)
	case damaged:
		return Problemf(client.Internal, "the log fails its check at %v", damage)
	case refused && len(refusal.Faults) > 0:
		problem := Problemf(refusal.Faults[0].Code, "%v", refusal.Faults[0])
		problem.Faults = refusal.Faults
		problem.More = refusal.More
		return problem
	case errors.Is(err, audit.ErrEvidence):
		return Problemf(client.CheckFailed, "%v", err)
	default:
		return Problemf(client.Internal, "%v", err)
	}
}

// missing refuses a request that lacks a parameter.
func missing(name string) error {
	return Problemf(client.BadRequest, "%s: missing; this operation needs it", name)
}
