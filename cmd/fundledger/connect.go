package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// connected holds the ledger, or its service, only for the work. Results are written
// after it, so that a slow reader of the output keeps nobody waiting.
func (a *app) connected(ctx context.Context, work func(api.Conn) error) error {
	if a.settings.Server != "" && a.settings.Token == "" {
		return usagef("--server needs a token; set FUNDLEDGER_TOKEN, or give --token")
	}
	if a.settings.Server != "" {
		remote, err := a.remote()
		if err != nil {
			return err
		}
		return work(api.Conn{Remote: remote})
	}
	l, remote, err := a.openOrFind(ctx)
	if err != nil {
		return err
	}
	if remote != nil {
		remote.MinSeq = a.minSeq
		return work(api.Conn{Remote: remote})
	}
	a.reach("opened")
	session, err := a.session(ctx, l)
	if err == nil {
		err = work(api.Conn{Session: session})
	}
	return errors.Join(err, l.Close())
}

func (a *app) token() string { return strings.TrimSpace(a.settings.Token) }

// session acts as the token's user. Without a token, whoever has the folder is an admin,
// and may see whatever details their key opens.
func (a *app) session(ctx context.Context, l *ledger.Ledger) (*api.Session, error) {
	user := projections.User{Name: l.User(), Role: events.Admin, SeesPayees: true}
	if a.token() != "" {
		books, err := l.Read(ctx, replay.View{})
		if err != nil {
			return nil, err
		}
		var known bool
		user, known = books.Bearer(a.token())
		if !known {
			return nil, api.Problemf(client.Unauthenticated,
				"the token is revoked, waits for approval or is not of the ledger in %s; give another, or leave out --token and FUNDLEDGER_TOKEN", a.settings.Data)
		}
	}
	return &api.Session{
		Service: &api.Service{Ledger: l}, Caller: ledger.Caller{User: user.Name}, Role: user.Role, SeesPayees: user.SeesPayees, MinSeq: a.minSeq,
	}, nil
}

// openOrFind opens the ledger, waiting a little if another command holds its folder.
// If a service holds the folder, it returns that service instead.
func (a *app) openOrFind(ctx context.Context) (*ledger.Ledger, *api.Remote, error) {
	const patience, poll = 5 * time.Second, 50 * time.Millisecond
	options := a.options()
	options.Wait = time.Millisecond
	for began := time.Now(); ; time.Sleep(poll) {
		l, err := ledger.Open(ctx, a.settings.Data, options)
		if err == nil {
			service.Forget(a.settings.Data)
		}
		if !errors.Is(err, ledger.ErrHeld) || time.Since(began) > patience {
			return l, nil, err
		}
		remote := service.Find(a.settings.Data, a.token())
		if remote != nil && remote.Alive(ctx) || ctx.Err() != nil {
			return nil, remote, ctx.Err()
		}
	}
}

func (a *app) remote() (*api.Remote, error) {
	address, err := url.Parse(a.settings.Server)
	switch {
	case err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Host == "" || address.User != nil:
		return nil, usagef("--server: write it as https://HOST:PORT, and give the token with --token")
	case a.settings.Token != "" && address.Scheme == "http" && !service.Loopback(address.Hostname()):
		a.say("warning: the token goes to %s unencrypted; use https", address.Host)
	}
	transport := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: 10 * time.Second}).DialContext,
		TLSHandshakeTimeout: 10 * time.Second,
	}
	if a.settings.ServerCA != "" {
		text, err := os.ReadFile(a.settings.ServerCA)
		if err != nil {
			return nil, err
		}
		transport.TLSClientConfig = (&tls.Config{RootCAs: x509.NewCertPool()})
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("--server-ca: %s has no certificate; give a PEM file", a.settings.ServerCA)
		}
	}
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse } // a redirect would turn a write into a read
	return &api.Remote{
		URL:    a.settings.Server,
		Token:  a.token(),
		MinSeq: a.minSeq,
		Client: &http.Client{Transport: transport, CheckRedirect: stay},
	}, nil
}

// onFolder refuses --server for a command that makes or holds a data folder.
func (a *app) onFolder() error {
	if a.settings.Server != "" {
		return usagef("this command works on a data folder; leave out --server and FUNDLEDGER_SERVER")
	}
	return nil
}

// call runs one operation.
func call[In, Out any](ctx context.Context, a *app, op *api.Op[In, Out], in In) (out Out, err error) {
	err = a.connected(ctx, func(conn api.Conn) (err error) {
		out, err = op.Call(ctx, conn, in)
		return err
	})
	return out, err
}

// report writes an operation's rows.
func report[In, Out any](ctx context.Context, a *app, op *api.Op[In, Out], in In) error {
	out, err := call(ctx, a, op, in)
	if err != nil {
		return err
	}
	return a.emit(op.Table(in, out))
}

// reportOpen is report, and says which figures no strike has fixed yet.
func reportOpen[In, Out any](ctx context.Context, a *app, op *api.Op[In, Out], in In, books api.FundQuery, meaning string) error {
	var out Out
	var positions []projections.Position
	err := a.connected(ctx, func(conn api.Conn) (err error) {
		out, err = op.Call(ctx, conn, in)
		if err == nil {
			positions, err = api.Liability.Call(ctx, conn, books)
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, p := range positions {
		if p.Open {
			a.say("note: fund %s: the period is open on %v, so %s", p.Fund, p.Date, meaning)
		}
		if p.WaitingOrders > 0 {
			a.say("note: fund %s: the period is open, with %s waiting for the next strike and not counted here",
				p.Fund, count(p.WaitingOrders, "order"))
		}
	}
	return a.emit(op.Table(in, out))
}
