package service

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nats.go/micro"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
)

// NextHeader has the cursor of a list's next page.
const NextHeader = "Next-Cursor"

// A responder answers requests on the subjects fundledger.STREAM.api.USER.OPERATION.
type responder struct {
	*Server
	conn    *nats.Conn
	trusted bool // the server ties each subject to its user
	busy    sync.RWMutex
}

func (s *Server) serveNATS(ctx context.Context) (err error) {
	r := &responder{Server: s, trusted: s.config.NATSListen != "" || s.config.TrustSubjects}
	var worker *nats.Conn
	if s.config.NATSListen != "" {
		worker, r.conn, err = s.embed()
	} else {
		worker, err = s.connect(s.config.NATS, s.config.Connect...)
		if err == nil {
			r.conn = worker
			s.NATS = worker.ConnectedUrlRedacted()
		}
	}
	if err != nil {
		return err
	}
	js, err := jetstream.New(worker)
	if err == nil && r.trusted {
		err = s.openInbox(ctx, js)
	} else if err == nil {
		s.log.Warn("there is no inbox, and each NATS request needs its token; for both, set the server's permissions and give --trust-subjects")
	}
	if err == nil {
		err = s.announce(ctx, js)
	}
	if err == nil {
		err = r.register()
	}
	if err != nil {
		return fmt.Errorf("%w: setting up NATS for clients: %w", ledger.ErrUnavailable, err)
	}
	return nil
}

func (r *responder) register() error {
	version := strings.TrimPrefix(r.config.Version, "v")
	if version == "" || version[0] > '9' {
		version = "0.0.0"
	}
	registered, err := micro.AddService(r.conn, micro.Config{
		Name:        "fundledger",
		Version:     version,
		Description: "A pension fund ledger. Put your user name in place of the * in each subject.",
		Metadata:    map[string]string{"stream": r.config.Stream},
	})
	if err != nil {
		return err
	}
	r.closers = append(r.closers, func() {
		_ = registered.Stop() // the connection closes anyway
		r.busy.Lock()
		defer r.busy.Unlock()
		_ = r.conn.FlushTimeout(time.Second)
	})
	for _, op := range api.Operations() {
		info := op.About()
		if _, out := op.Types(); out == reflect.TypeFor[api.Download]() {
			continue // a file may be larger than any message
		}
		err := registered.AddEndpoint(info.Name, micro.HandlerFunc(func(request micro.Request) { r.take(op, request) }),
			micro.WithEndpointSubject(r.subject("api", "*", info.Name)), micro.WithEndpointMetadata(map[string]string{"role": string(info.Role), "summary": info.Summary}))
		if err != nil {
			return err
		}
	}
	return r.conn.Flush()
}

// take admits a request, and leaves the work to another goroutine, because NATS
// calls it for one request at a time.
func (r *responder) take(op api.Operation, request micro.Request) {
	began := time.Now()
	parts := strings.Split(request.Subject(), ".")
	name := parts[len(parts)-2]
	header := anyCase(request.Headers())
	// An answer on any other subject would be the service's own message there.
	if reply := request.Reply(); !strings.HasPrefix(reply, "_INBOX.") {
		r.logRequest("nats", op.About().Name, name, began, api.Problemf(client.BadRequest,
			"ignored, since its reply subject is not under _INBOX"))
		return
	}
	finish := func(answer api.Answer, err error) {
		problem := r.respond(request.Reply(), answer, err)
		r.metrics.count("nats", op.About().Name, began, problem)
		r.logRequest("nats", op.About().Name, name, began, problem)
	}
	// Until the token is checked, the name must not use up its owner's allowance.
	caller := r.claim(name, header.Get("Authorization"))
	user, err := caller(r.api.Ledger.Known()) // since asking the stream here would hold up the next request
	if err != nil && r.limits.strangers.Allow() {
		user, err = r.settle(r.life, caller)
	}
	var admitted *call
	if err == nil {
		admitted, err = r.begin(user, header, int64(len(request.Data())))
	}
	if err != nil {
		finish(api.Answer{}, err)
		return
	}
	r.busy.RLock()
	go func() {
		defer r.busy.RUnlock()
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
		defer cancel()
		var answer api.Answer
		user, err := r.settle(ctx, caller)
		admitted.session.Role = user.Role
		if err == nil {
			answer, err = admitted.run(ctx, op, func(into any) error { return decodeMessage(request.Data(), header, into) })
		}
		admitted.ticket.release() // first, so that the answer's reader may ask again at once
		finish(answer, err)
	}()
}

func (r *responder) claim(name, authorization string) claim {
	if r.trusted {
		return byName(name)
	}
	return func(books *projections.State) (projections.User, error) {
		user, err := byToken(authorization)(books)
		if err == nil && user.Name != name {
			err = api.Problemf(client.Forbidden, "the token is %s's; put that name in the subject", user.Name)
		}
		return user, err
	}
}

// decodeMessage reads a request's JSON, or takes the message as a file with its options in a header.
func decodeMessage(data []byte, header http.Header, into any) error {
	upload, is := into.(*api.Upload)
	if !is {
		return api.DecodeJSON(data, into)
	}
	options, err := url.ParseQuery(strings.Join(header.Values("Options"), "&"))
	upload.Content = data
	if err != nil {
		return api.Problemf(client.BadRequest, "the Options header: %v; write it as a query, such as enrol=true", err)
	}
	return api.DecodeValues(options, upload)
}

func (r *responder) respond(subject string, answer api.Answer, err error) (problem *client.Problem) {
	reply := &nats.Msg{Subject: subject}
	room := r.conn.MaxPayload() - 1024 // the headers count too
	if err == nil {
		reply.Data, err = json.Marshal(answer.Value)
		if int64(len(reply.Data)) > room {
			reply.Data, err = json.Marshal(api.WithoutChanges(answer.Value))
		}
		if answer.Next != "" {
			reply.Header = nats.Header{NextHeader: {answer.Next}}
		}
	}
	if err == nil && int64(len(reply.Data)) > room {
		err = api.Problemf(client.TooLarge,
			"it was done, but the answer is larger than a message; ask for a list with a limit, or use HTTP")
	}
	if err != nil {
		problem = api.ProblemOf(err)
		reply.Data, _ = json.Marshal(problem) // it holds nothing that can fail
		reply.Header = nats.Header{micro.ErrorHeader: {string(problem.Code)}, micro.ErrorCodeHeader: {strconv.Itoa(problem.Status)}}
	}
	if err := r.conn.PublishMsg(reply); err != nil {
		r.log.Warn("an answer could not be sent", "error", err)
	}
	return problem
}

// anyCase lets a message's headers be spelt as HTTP's may.
func anyCase(given map[string][]string) http.Header {
	header := make(http.Header, len(given))
	for key, values := range given {
		header[http.CanonicalHeaderKey(key)] = values
	}
	return header
}
