package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// A serving is one run of the serve command.
type serving struct {
	*app
	service.Config
	cert, key, clientCreds, plan string
	maxRequestMiB                uint16
	link                         bool // print a link that signs a browser in as admin
	level                        slog.Level
}

func (a *app) serve() *cobra.Command {
	s := &serving{app: a}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Hold the ledger open, and serve it over HTTP and NATS",
		Long: `Hold the ledger open, and serve it over HTTP and NATS, with a web console, until interrupted.
While it runs, every command on the same folder goes through it. Callers need a token, from user add.

Clients meet it on an embedded NATS server with --nats-listen, or else on the one of --nats.
Its log is JSON lines, on standard error.`,
		Example: `  fundledger serve
  fundledger serve --nats-listen 127.0.0.1:4222 --publish /srv/www/values --public-only
  fundledger serve --watch /srv/incoming --maps /srv/maps
  fundledger serve --listen :8470 --tls-cert cert.pem --tls-key key.pem`,
		Args: cobra.NoArgs,
		RunE: a.run(s.run),
	}
	flags := command.Flags()
	flags.StringVar(&s.Listen, "listen", "127.0.0.1:8470", "serve HTTP at this `ADDR`")
	flags.StringVar(&s.NATSListen, "nats-listen", "", "run a NATS server for clients at this `ADDR`")
	flags.StringVar(&s.cert, "tls-cert", "", "encrypt both with the certificate in this `FILE`")
	flags.StringVar(&s.key, "tls-key", "", "the `FILE` of that certificate's key")
	flags.BoolVar(&s.Plaintext, "allow-plaintext", false, "listen beyond loopback without TLS")
	flags.StringVar(&s.NATS, "clients-nats", "", "meet clients at this `URL`, such as another account of the --nats server")
	flags.StringVar(&s.clientCreds, "clients-nats-creds", "", "the credentials `FILE` for that")
	flags.BoolVar(&s.TrustSubjects, "trust-subjects", false, "the outside server's permissions tie each subject to its user")
	flags.StringVar(&s.Publish, "publish", "", "run the daily job, and write its files to this `DIR`")
	flags.BoolVar(&s.PublicOnly, "public-only", false, publicOnlyUsage)
	addWitnessFlag(command, &s.Witnesses, cosignUsage)
	flags.StringVar(&s.plan, "init", "", "if there is no ledger here or in the stream, create one from this `PLAN.toml`")
	flags.StringVar(&s.Maps, "maps", "", "offer the maps in this `DIR` in the console, and read dropped files with them")
	flags.StringVar(&s.Watch, "watch", "", "post the files that senders drop into this `DIR`")
	flags.DurationVar(&s.Settle, "settle", 10*time.Second, "take a dropped file once it has not changed for this `TIME`")
	flags.Uint16Var(&s.maxRequestMiB, "max-request", 8, "the largest request, in `MiB`")
	flags.TextVar(&s.level, "log-level", slog.LevelInfo, "debug, info, warn or error")
	command.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	command.MarkFlagsMutuallyExclusive("nats-listen", "clients-nats")
	command.MarkFlagsMutuallyExclusive("nats-listen", "trust-subjects")
	return command
}

func (s *serving) configure() error {
	if s.cert != "" {
		pair, err := tls.LoadX509KeyPair(s.cert, s.key)
		if err != nil {
			return fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		s.TLS = &tls.Config{Certificates: []tls.Certificate{pair}}
	}
	err := cmp.Or(s.onFolder(), s.CheckAddress("--listen", s.Listen), witness.NeedURLs(s.Witnesses))
	if err == nil && s.Publish == "" && (s.PublicOnly || s.Witnesses != nil) {
		err = errors.New("--public-only and --witness are for the daily job; give --publish DIR with them")
	}
	if err == nil && s.Settle <= 0 {
		err = errors.New("--settle: give a time such as 10s or 2m")
	}
	if err == nil && s.NATSListen != "" {
		err = s.CheckAddress("--nats-listen", s.NATSListen)
	}
	if err != nil {
		return usageError{err}
	}
	s.Connect = s.natsOptions(s.clientCreds)
	if s.NATS == "" {
		s.NATS = s.settings.NATS
		s.Connect = s.natsOptions(cmp.Or(s.clientCreds, s.settings.NATSCreds))
	}
	s.LedgerNATS = s.settings.NATS
	s.LedgerConnect = s.natsOptions(s.settings.NATSCreds)
	s.Data = s.settings.Data
	s.Stream = s.settings.Stream
	s.Version = version()
	s.MaxRequest = int64(s.maxRequestMiB) << 20
	s.Replicas = s.replicas
	s.Log = slog.New(slog.NewJSONHandler(os.Stderr, &slog.HandlerOptions{Level: s.level}))
	return nil
}

func (s *serving) open(ctx context.Context) (*ledger.Ledger, error) {
	options := s.options()
	options.Progress = nil
	options.Warn = func(err error) { s.Log.Warn(err.Error()) }
	if options.NATS != "" && options.Monitors == nil {
		s.Log.Warn("nothing shows that NATS has sync_interval: always, without which a power cut loses acknowledged events; give --nats-monitor")
	}
	l, err := ledger.OpenToServe(ctx, s.Data, options)
	if !errors.Is(err, ledger.ErrNoLedger) || s.plan == "" {
		return l, err
	}
	plan, err := s.readPlan(s.plan)
	if err != nil {
		return nil, err
	}
	if options.NATS != "" {
		// If NATS has just come back without its storage, the nodes that hold the ledger
		// are still connecting. They must be heard before another is founded.
		select {
		case <-time.After(3 * time.Second):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	l, refusal := ledger.Create(ctx, s.Data, plan, options)
	if refusal == nil {
		refusal = l.Close()
	}
	if refusal != nil && !errors.Is(refusal, ledger.ErrExists) { // with ErrExists, another node may have been first
		return nil, refusal
	}
	l, err = ledger.OpenToServe(ctx, s.Data, options)
	if errors.Is(err, ledger.ErrNoLedger) {
		return nil, cmp.Or(refusal, err)
	}
	return l, err
}

func (s *serving) run(ctx context.Context, _ []string) error {
	s.progress.stopTime()          // standard error is the service's log
	s.interruption.leaveToFinish() // it gives requests their own time to end
	if err := s.configure(); err != nil {
		return err
	}
	l, err := s.open(ctx)
	if err != nil {
		return err
	}
	running, err := service.Start(ctx, l, s.Config)
	if err != nil {
		return errors.Join(err, l.Close())
	}
	if s.link {
		running.SignIn = running.HTTP + running.Console.Link(projections.User{Name: l.User(), Role: events.Admin})
	}
	type row = service.Addresses
	err = emitResult(s.app, running.Addresses, render.Report[row]{
		Name: "serving",
		Rows: render.Each([]row{running.Addresses}),
		Columns: []render.Column[row]{
			render.Text("http", func(a *row) string { return a.HTTP }),
			render.Text("nats", func(a *row) string { return a.NATS }),
			render.Text("sign_in", func(a *row) string { return a.SignIn }),
		},
	}, func(p *page) {
		p.line("Serving %s at %s", s.Data, strings.TrimSuffix(running.HTTP+" and "+running.NATS, " and "))
		if s.link {
			p.line("")
			p.line("Sign in to the console with this link, which works once. Ctrl-C stops it.")
			p.line("  %s", running.SignIn)
		}
	})
	if err == nil {
		select {
		case <-ctx.Done():
		case err = <-running.Failed: // a supervisor starts it again
		}
	}
	running.Stop()
	err = errors.Join(err, l.Close())
	s.Log.Info("stopped")
	return err
}
