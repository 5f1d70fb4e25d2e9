package service

import (
	"io"
	"net/http"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/console"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay/audit"
)

// mountConsole adds the web pages, within the same limits as any request.
func (s *Server) mountConsole(front door, mux *http.ServeMux) error {
	origin, err := audit.Origin(s.api.Ledger)
	if err != nil {
		return err
	}
	kept, err := s.openSignIns()
	if err != nil {
		return err
	}
	s.Console = console.New(console.Host{
		Service: s.api, Life: s.life, MayGuess: s.limits.strangers.Allow, MaxRequest: s.config.MaxRequest, Maps: s.config.Maps,
		SignIns: kept, Origin: origin,
		Begin: func(user projections.User, size int64) (*api.Session, func(), error) {
			call, err := s.begin(user, nil, size)
			if err != nil {
				return nil, nil, err
			}
			return call.session, call.ticket.release, nil
		},
	})
	s.closers = append(s.closers, s.Console.Wait)
	pages := s.Console.Handler()
	mux.Handle("GET /{$}", http.RedirectHandler(console.Prefix, http.StatusSeeOther))
	mux.Handle(console.Prefix, front.handler("console", func(x *exchange) error {
		request := *x.r
		request.Body = io.NopCloser(x)
		pages.ServeHTTP(pageWriter{x}, &request)
		_, _ = x.Write(nil) // this sends the status of an answer that has no body
		return nil
	}))
	return nil
}

// A pageWriter writes a page through an exchange, so that a slow reader meets the same deadlines.
type pageWriter struct{ *exchange }

func (p pageWriter) Header() http.Header { return p.w.Header() }

func (p pageWriter) WriteHeader(status int) { p.status = status }
