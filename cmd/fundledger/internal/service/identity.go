package service

import (
	"context"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

var errUnauthenticated = api.Problemf(client.Unauthenticated,
	"no token, or one that is unknown or revoked; send Authorization: Bearer TOKEN, with one from fundledger user add")

// A claim finds the calling user in the given books, or refuses the caller.
type claim func(*projections.State) (projections.User, error)

func byToken(authorization string) claim {
	return func(books *projections.State) (projections.User, error) {
		scheme, token, _ := strings.Cut(authorization, " ")
		user, known := books.Bearer(strings.TrimSpace(token))
		if !known || !strings.EqualFold(scheme, "Bearer") {
			return projections.User{}, errUnauthenticated
		}
		return user, nil
	}
}

// byName trusts a user's name. It is for a subject that NATS lets only that user send to.
func byName(name string) claim {
	return func(books *projections.State) (projections.User, error) {
		user, known := books.User(func(u *projections.User) bool { return u.Name == name })
		if !known {
			return user, api.Problemf(client.Unauthenticated, "%.64q is not a user, or has been revoked; see fundledger user list", name)
		}
		return user, nil
	}
}

// settle checks a claim against the present books, so that another node's revocation counts.
func (s *Server) settle(ctx context.Context, c claim) (projections.User, error) {
	books, err := s.api.Ledger.Read(ctx, replay.View{})
	if err != nil { // the caller is not yet known, so must not see the cause
		return projections.User{}, api.Problemf(client.Unavailable, "the service cannot reach its stream; nothing was done, so try again")
	}
	return c(books)
}
