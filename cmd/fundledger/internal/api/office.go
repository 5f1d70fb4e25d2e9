package api

import (
	"context"
	"net/http"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/tables"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A NewUser is someone to be given a token.
type NewUser struct {
	Name string      `json:"name"`
	Role events.Role `json:"role"`
}

// A Token is shown once.
type Token struct {
	NewUser
	Token string `json:"token"`
}

// A Name picks a user.
type Name struct {
	Name string `json:"name"`
}

// A Waiting picks a request.
type Waiting struct {
	Request events.Seq `json:"request"`
}

// A Rejection ends a request.
type Rejection struct {
	Waiting
	Reason string `json:"reason,omitzero"`
}

// A Refused is a message from the inbox that was not posted.
type Refused struct {
	Number   uint64          `json:"number"`
	Received time.Time       `json:"received"`
	By       string          `json:"by"`
	Problem  *client.Problem `json:"problem"`
	Message  string          `json:"message"` // its start
}

// A Number picks a refused message.
type Number struct {
	Number uint64 `json:"number"`
}

// An Inbox keeps the messages that were refused.
type Inbox interface {
	Refused(context.Context) ([]Refused, error)
	Dismiss(ctx context.Context, number uint64) error
}

var errNoInbox = Problemf(client.NotFound, "there is no inbox, since no fundledger serve with NATS is running here")

// The operations on users, approvals and the inbox.
var (
	Users = list(Info{
		Name:    "users",
		Method:  http.MethodGet,
		Path:    "/v1/users",
		Role:    events.Admin,
		Summary: "Everyone who has had a token",
	}, tables.Users,
		func(ctx context.Context, s *Session, _ Paging) ([]projections.User, error) {
			books, err := s.Books(ctx, replay.View{})
			if err != nil {
				return nil, err
			}
			return books.Users(), nil
		})
	AddUser = define(write(events.Admin, "add_user", "users", "Give someone a role and a token"),
		func(ctx context.Context, s *Session, u NewUser) (Token, error) {
			token, err := s.writer().AddUser(ctx, u.Name, u.Role)
			return Token{u, token}, err
		})
	RevokeUser = receipted(write(events.Admin, "revoke_user", "users/{name}/revoke", "End a user's token"),
		func(ctx context.Context, s *Session, n Name) (ledger.Receipt, error) {
			return s.writer().RevokeUser(ctx, n.Name)
		})

	Approvals = list(read("approvals", "approvals", "The batches that wait for a second person"), tables.Requests,
		func(ctx context.Context, s *Session, _ Paging) ([]projections.Request, error) {
			books, err := s.Books(ctx, replay.View{})
			if err != nil {
				return nil, err
			}
			return books.Waiting(), nil
		})
	Review = define(heavy(read("review", "approvals/{request}", "A waiting batch, and what approving it would do")),
		func(ctx context.Context, s *Session, w Waiting) (ledger.Review, error) {
			return s.writer().Review(ctx, w.Request)
		})
	Approve = receipted(write(events.Approver, "approve", "approvals/{request}/approve", "Post a batch that someone else sent"),
		func(ctx context.Context, s *Session, w Waiting) (ledger.Receipt, error) {
			return s.writer().Approve(ctx, w.Request)
		})
	Reject = receipted(write(events.Approver, "reject", "approvals/{request}/reject", "End a waiting batch without posting it"),
		func(ctx context.Context, s *Session, r Rejection) (ledger.Receipt, error) {
			return s.writer().Reject(ctx, r.Request, r.Reason)
		})

	Refusals = list(read("refusals", "refusals", "The inbox's messages that were refused"), RefusalsTable,
		func(ctx context.Context, s *Session, _ Paging) ([]Refused, error) {
			if s.Inbox == nil {
				return nil, errNoInbox
			}
			return s.Inbox.Refused(ctx)
		})
	Dismiss = define(write(events.Poster, "dismiss", "refusals/{number}/dismiss", "Take a refused message off the list"),
		func(ctx context.Context, s *Session, n Number) (Number, error) {
			if s.Inbox == nil {
				return n, errNoInbox
			}
			return n, s.Inbox.Dismiss(ctx, n.Number)
		})
)

// RefusalsTable has a row for each refused message.
func RefusalsTable(refused []Refused) render.Report[Refused] {
	return render.Report[Refused]{Name: "refusals", Rows: render.Each(refused), Columns: []render.Column[Refused]{
		render.Seq("number", func(r *Refused) events.Seq { return events.Seq(r.Number) }),
		render.Text("received", func(r *Refused) string { return r.Received.Format(time.RFC3339) }),
		render.Text("by", func(r *Refused) string { return r.By }),
		render.Text("code", func(r *Refused) events.Code { return r.Problem.Code }),
		render.Text("detail", func(r *Refused) string { return r.Problem.Detail }),
	}}
}
