// Package client reaches a running fundledger serve over NATS. Start with [Connect] and
// [Client.Post]. [Call] runs any operation that has no method of its own.
//
// docs/reference/service.md lists the subjects, for clients in other languages.
package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nats.go/micro"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Options say who is calling, and which ledger.
type Options struct {
	User, Token string
	// Stream is the ledger's name on the server. The default is FUNDLEDGER.
	Stream string
	// Timeout is how long to wait for an answer, unless the context has a deadline. The default is 30 seconds.
	Timeout time.Duration
}

// A Client is a connection to the service, and is safe for concurrent use. Its reads always
// include its own earlier posts, whichever node answers them.
type Client struct {
	conn    *nats.Conn
	options Options
	posted  atomic.Int64 // the last event of any receipt
}

// Connect logs in with the token, unless the further options give an outside server's own credentials.
func Connect(url string, options Options, further ...nats.Option) (*Client, error) {
	options.Stream = cmp.Or(options.Stream, "FUNDLEDGER")
	options.Timeout = cmp.Or(options.Timeout, 30*time.Second)
	settings := nats.GetDefaultOptions()
	settings.Servers = strings.Split(url, ",")
	settings.InboxPrefix = "_INBOX." + options.User
	settings.MaxReconnect = -1
	settings.ReconnectWait = 200 * time.Millisecond
	for _, option := range further {
		if err := option(&settings); err != nil {
			return nil, err
		}
	}
	if settings.User == "" && settings.Nkey == "" && settings.UserJWT == nil && settings.Token == "" && !strings.Contains(url, "@") {
		settings.Token = options.Token
	}
	conn, err := settings.Connect()
	if err != nil {
		return nil, err
	}
	return &Client{conn: conn, options: options}, nil
}

// Close ends the connection.
func (c *Client) Close() { c.conn.Close() }

func (c *Client) subject(parts ...string) string {
	return "fundledger." + c.options.Stream + "." + strings.Join(parts, ".")
}

// Call runs any operation. The request and the result are its JSON forms, and an
// answer other than the result is a [*Problem].
func Call[Result, Request any](ctx context.Context, c *Client, operation string, request Request) (Result, error) {
	return call[Result](ctx, c, operation, request, nats.Header{"Min-Seq": {strconv.FormatInt(c.posted.Load(), 10)}})
}

func call[Result, Request any](ctx context.Context, c *Client, operation string, request Request, header nats.Header) (result Result, err error) {
	header.Set("Authorization", "Bearer "+c.options.Token)
	reply, err := send(ctx, c, c.subject("api", c.options.User, operation), request, header)
	if err != nil {
		return result, err
	}
	if reply.Header.Get(micro.ErrorCodeHeader) == "" {
		err = json.Unmarshal(reply.Data, &result)
		return result, err
	}
	problem := new(Problem)
	if err := json.Unmarshal(reply.Data, problem); err != nil {
		return result, fmt.Errorf("%s: %w", reply.Header.Get(micro.ErrorHeader), err)
	}
	return result, problem
}

func send[Request any](ctx context.Context, c *Client, subject string, request Request, header nats.Header) (*nats.Msg, error) {
	data, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	if _, limited := ctx.Deadline(); !limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.options.Timeout)
		defer cancel()
	}
	reply, err := c.conn.RequestMsgWithContext(ctx, &nats.Msg{Subject: subject, Header: header, Data: data})
	switch {
	case errors.Is(err, nats.ErrMaxPayload):
		return nil, fmt.Errorf("%w; the server takes %d bytes, so split the batch", err, c.conn.MaxPayload())
	case errors.Is(err, nats.ErrNoResponders):
		return nil, fmt.Errorf("%w: nothing answers on %s; check that fundledger serve is running", ledger.ErrUnavailable, subject)
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ledger.ErrOutcomeUnknown, err)
	default:
		return reply, nil
	}
}

// Post is [ledger.Ledger.Post]. A key that is not empty makes it safe to repeat even with Again.
func (c *Client) Post(ctx context.Context, batch events.Batch, key string) (ledger.Receipt, error) {
	batch.Expand()
	return write(ctx, c, "batch", batch, key)
}

// Correct is [ledger.Ledger.Correct]. A key that is not empty makes it safe to repeat.
func (c *Client) Correct(ctx context.Context, correction ledger.Correction, key string) (ledger.Receipt, error) {
	return write(ctx, c, "correct", correction, key)
}

// write runs an operation that gives a receipt.
func write[Request any](ctx context.Context, c *Client, operation string, request Request, key string) (ledger.Receipt, error) {
	header := nats.Header{}
	if key != "" {
		header.Set("Idempotency-Key", key)
	}
	receipt, err := call[ledger.Receipt](ctx, c, operation, request, header)
	if receipt.Root != (events.Hash{}) { // a dry run's events will never come
		c.notePosted(int64(receipt.Last))
	}
	return receipt, err
}

// notePosted raises the last posted event, and never lowers it.
func (c *Client) notePosted(last int64) {
	for {
		seen := c.posted.Load()
		if seen >= last || c.posted.CompareAndSwap(seen, last) {
			return
		}
	}
}

// Send leaves events in the durable inbox, to be posted as one batch. It returns once
// they are stored there; a refusal comes later, to the list of refusals.
func (c *Client) Send(ctx context.Context, batch []events.Event) error {
	reply, err := send(ctx, c, c.subject("inbox", c.options.User), batch, nil)
	if err != nil {
		return err
	}
	var ack struct {
		Stream string
		Error  *jetstream.APIError
	}
	if err := json.Unmarshal(reply.Data, &ack); err != nil || ack.Error == nil {
		return err
	}
	return fmt.Errorf("%w: %w", ledger.ErrUnavailable, ack.Error)
}

// Strike is [ledger.Ledger.Strike].
func (c *Client) Strike(ctx context.Context, date events.Date, fund events.FundID) (ledger.Receipt, error) {
	return c.Post(ctx, events.Batch{Events: []events.Event{{Type: events.Strike, Date: date, Fund: fund}}}, "")
}

type query struct {
	replay.View
	Fund   events.FundID   `json:"fund,omitzero"`
	Member events.MemberID `json:"member,omitzero"`
}

// Values returns a fund's strikes, or with "" every fund's.
func (c *Client) Values(ctx context.Context, view replay.View, fund events.FundID) ([]projections.Value, error) {
	return Call[[]projections.Value](ctx, c, "values", query{View: view, Fund: fund})
}

// Holdings returns holdings. An empty fund or member means all.
func (c *Client) Holdings(ctx context.Context, view replay.View, fund events.FundID, member events.MemberID) ([]projections.Holding, error) {
	return Call[[]projections.Holding](ctx, c, "holdings", query{view, fund, member})
}

// Owed returns what is owed to or by a person, or with "" anyone.
func (c *Client) Owed(ctx context.Context, view replay.View, member events.MemberID) ([]projections.Debt, error) {
	return Call[[]projections.Debt](ctx, c, "owed", query{View: view, Member: member})
}

// Follow yields every accepted event in order from the given one, and waits for more.
// It rides out a restart of the service, and ends with the context or another error.
func (c *Client) Follow(ctx context.Context, from events.Seq) iter.Seq2[*events.Record, error] {
	type follow struct {
		From events.Seq `json:"from_seq"`
		Wait int        `json:"wait"`
	}
	return func(yield func(*events.Record, error) bool) {
		const wait = 5
		for next := from; ; {
			poll, cancel := context.WithTimeout(ctx, 2*wait*time.Second)
			records, err := Call[[]events.Record](poll, c, "log", follow{next, wait})
			cancel()
			temporary := errors.Is(err, ledger.ErrUnavailable) || errors.Is(err, ledger.ErrOutcomeUnknown)
			if ctx.Err() != nil || err != nil && (!temporary || c.conn.IsClosed()) {
				yield(nil, cmp.Or(ctx.Err(), err))
				return
			}
			if temporary {
				time.Sleep(200 * time.Millisecond)
			}
			for i := range records {
				next = records[i].Seq + 1
				if !yield(&records[i], nil) {
					return
				}
			}
		}
	}
}

// OnValue has handle called with each unit value as it is published, until the client
// is closed. One may come twice.
func (c *Client) OnValue(handle func(projections.Value)) error {
	_, err := c.conn.Subscribe(c.subject("values", "*"), func(message *nats.Msg) {
		var value projections.Value
		if json.Unmarshal(message.Data, &value) == nil && value.UnitValue.Given() {
			handle(value)
		}
	})
	return cmp.Or(err, c.conn.Flush())
}
