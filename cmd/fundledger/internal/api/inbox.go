package api

import (
	"context"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// An Inbox keeps the messages that were refused.
type Inbox interface {
	Refused(context.Context) ([]Refused, error)
	Dismiss(ctx context.Context, number uint64) error
}

var errNoInbox = Problemf(client.NotFound, "there is no inbox, since no fundledger serve with NATS is running here")

// A Refused is a message from the inbox that was not posted.
type Refused struct {
	Number   uint64          `json:"number"`
	Received time.Time       `json:"received"`
	By       string          `json:"by"`
	Problem  *client.Problem `json:"problem"`
	Message  string          `json:"message"` // only the start of a long one
}

// Refusals lists the inbox's messages that were refused.
var Refusals = list(read("refusals", "refusals", "The inbox's messages that were refused"), RefusalsTable,
	func(ctx context.Context, s *Session, _ Paging) ([]Refused, error) {
		if s.Inbox == nil {
			return nil, errNoInbox
		}
		return s.Inbox.Refused(ctx)
	})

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

// A Number picks a refused message.
type Number struct {
	Number uint64 `json:"number"`
}

// Dismiss takes a refused message off the list.
var Dismiss = define(write(events.Poster, "dismiss", "refusals/{number}/dismiss", "Take a refused message off the list"),
	func(ctx context.Context, s *Session, n Number) (Number, error) {
		if s.Inbox == nil {
			return n, errNoInbox
		}
		return n, s.Inbox.Dismiss(ctx, n.Number)
	})
