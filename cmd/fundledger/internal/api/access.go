package api

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Users lists everyone who has had a token.
var Users = list(read("users", "users", "Everyone who has had a token"), UsersTable,
	func(ctx context.Context, s *Session, _ Paging) ([]projections.User, error) {
		books, err := s.Books(ctx, replay.View{})
		if err != nil {
			return nil, err
		}
		return books.Users(), nil
	})

// UsersTable has a row for each token that has been given.
func UsersTable(users []projections.User) render.Report[projections.User] {
	type row = projections.User
	return render.Report[row]{Name: "users", Rows: render.Each(users), Columns: []render.Column[row]{
		render.Text("name", func(u *row) string { return u.Name }),
		render.Text("role", func(u *row) events.Role { return u.Role }),
		render.Text("added", func(u *row) string { return u.Added.Format(time.RFC3339) }),
		render.Text("by", func(u *row) string { return u.By }),
		render.Text("revoked", func(u *row) string { return strconv.FormatBool(u.Revoked) }),
		render.Text("sees_payees", func(u *row) string { return strconv.FormatBool(u.SeesPayees) }),
	}}
}

// A NewUser is someone to be given a token.
type NewUser struct {
	Name string      `json:"name"`
	Role events.Role `json:"role"`

	SeesPayees bool `json:"sees_payees,omitzero"` // the right to see payees' details unmasked
}

// A Token is a new user's secret. The ledger keeps only its hash, so it is shown once.
type Token struct {
	NewUser
	Token string `json:"token"`

	// Request is set if a second person must approve the user before the token is of use.
	Request events.Seq `json:"request,omitzero"`
}

// Waits reports whether the user waits for a second person.
func (t Token) Waits() bool { return t.Request != 0 }

// AddUser gives someone a role and a token.
var AddUser = define(write(events.Admin, "add_user", "users", "Give someone a role and a token"),
	func(ctx context.Context, s *Session, u NewUser) (Token, error) {
		request := s.writer().RequestUser
		if u.SeesPayees {
			request = s.writer().RequestUserSeeingPayees
		}
		token, receipt, err := request(ctx, u.Name, u.Role)
		return Token{u, token, receipt.Request}, err
	})

// A Name picks a user.
type Name struct {
	Name string `json:"name"`
}

// RevokeUser ends a user's token.
var RevokeUser = receipted(write(events.Admin, "revoke_user", "users/{name}/revoke", "End a user's token"),
	func(ctx context.Context, s *Session, n Name) (ledger.Receipt, error) {
		return s.writer().RevokeUser(ctx, n.Name)
	})

// Approvals lists the batches that wait for a second person.
var Approvals = list(read("approvals", "approvals", "The batches that wait for a second person"), ApprovalsTable,
	func(ctx context.Context, s *Session, _ Paging) ([]projections.Request, error) {
		books, err := s.Books(ctx, replay.View{})
		if err != nil {
			return nil, err
		}
		return books.Waiting(), nil
	})

// ApprovalsTable has a row for each batch that waits for approval.
func ApprovalsTable(requests []projections.Request) render.Report[projections.Request] {
	type row = projections.Request
	return render.Report[row]{Name: "approvals", Rows: render.Each(requests), Columns: []render.Column[row]{
		render.Seq("request", func(r *row) events.Seq { return r.Seq }),
		render.Text("by", func(r *row) string { return r.By }),
		render.Text("recorded", func(r *row) string { return r.Recorded.Format(time.RFC3339) }),
		render.Text("why", func(r *row) string { return Grounds(r.Why) }),
		render.Count("events", func(r *row) int { return r.Events }),
		render.Number("total", func(r *row) events.Money { return r.Total }),
		render.Text("summary", func(r *row) string { return r.Summary }),
	}}
}

// Grounds lists why a batch needs approval.
func Grounds(grounds []events.Ground) string {
	words := make([]string, len(grounds))
	for i, ground := range grounds {
		words[i] = string(ground)
	}
	return strings.Join(words, ", ")
}

// A Waiting picks a batch that waits for approval.
type Waiting struct {
	Request events.Seq `json:"request"`
}

// Review shows a request, and what approving it would do or how it was decided.
var Review = define(heavy(read("review", "approvals/{request}", "A request, and what approving it would do or how it was decided")),
	func(ctx context.Context, s *Session, w Waiting) (ledger.Review, error) {
		return s.writer().Review(ctx, w.Request)
	})

// Approve posts a waiting batch that someone else sent.
var Approve = receipted(write(events.Approver, "approve", "approvals/{request}/approve", "Post a batch that someone else sent"),
	func(ctx context.Context, s *Session, w Waiting) (ledger.Receipt, error) {
		return s.writer().Approve(ctx, w.Request)
	})

// A Rejection ends a request.
type Rejection struct {
	Waiting
	Reason string `json:"reason,omitzero"`
}

// Reject ends a waiting batch without posting it. A poster may end only their own.
var Reject = receipted(write(events.Poster, "reject", "approvals/{request}/reject", "End a waiting batch without posting it; a poster can end only their own"),
	func(ctx context.Context, s *Session, r Rejection) (ledger.Receipt, error) {
		if !s.Role.Covers(events.Approver) {
			if err := s.needSender(ctx, r.Request); err != nil {
				return ledger.Receipt{}, err
			}
		}
		return s.writer().Reject(ctx, r.Request, r.Reason)
	})

// needSender refuses a caller who did not send a request.
func (s *Session) needSender(ctx context.Context, request events.Seq) error {
	rows, err := findEvents(ctx, s, LogQuery{FromSeq: request, ToSeq: request, Paging: Paging{Limit: 1}})
	switch {
	case err != nil:
		return err
	case request == 0 || len(rows) == 0 || rows[0].Type != events.Request:
		return Problemf(events.NotWaiting, "there is no request %d; see fundledger approvals", request)
	case rows[0].By != s.Caller.User:
		return s.need(events.Approver, "rejecting another person's request")
	default:
		return nil
	}
}
