package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/demo"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

type demoResult struct {
	ledger.Summary
	Data      string                 `json:"data"`
	Built     bool                   `json:"built"` // false if the demo ledger was there already
	Values    []projections.Value    `json:"values"`
	Liability []projections.Position `json:"liability"`
}

func (a *app) demo() *cobra.Command {
	s := &serving{app: a, level: slog.LevelWarn}
	command := &cobra.Command{
		Use:   "demo",
		Short: "Build a made-up plan, and post, strike and replay it",
		Long: `Build a made-up plan with a savings fund and a variable pension fund, post three years of
its events and pay runs through the real write path, replay them and show the result.

It needs a folder with no ledger. Where it has run before, it only shows the result again.`,
		Example: `  fundledger demo
  fundledger demo --serve
  fundledger demo --data try-it`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if err := a.onFolder(); err != nil {
				return err
			}
			l, built, err := a.openDemo(ctx)
			if err != nil {
				return err
			}
			result := demoResult{Data: a.settings.Data, Built: built}
			if err := errors.Join(result.gather(ctx, l), l.Close()); err != nil {
				return err
			}
			if s.link {
				return s.run(ctx, nil)
			}
			return emitResult(a, result, api.ValuesTable(result.Values), func(p *page) { a.showDemo(p, &result) })
		}),
	}
	command.Flags().BoolVar(&s.link, "serve", false, "then serve the console, and print a link that signs in as admin")
	command.Flags().StringVar(&s.Listen, "listen", "127.0.0.1:8470", "with --serve, the `ADDR` to serve at")
	return command
}

func (a *app) openDemo(ctx context.Context) (l *ledger.Ledger, built bool, err error) {
	plan, err := demo.Plan()
	if err != nil {
		return nil, false, err
	}
	options := a.options()
	options.Progress = nil
	l, err = ledger.Create(ctx, a.settings.Data, plan, options)
	built = err == nil
	switch {
	case built:
		err = demo.Post(ctx, l, func(months int) { a.progress.show("posting months", int64(months), demo.Months) })
	case errors.Is(err, ledger.ErrExists):
		l, err = ledger.Open(ctx, a.settings.Data, options)
		if err != nil {
			return nil, false, err
		}
		err = a.checkIsDemo(ctx, l, plan.Name)
	default:
		return nil, false, err
	}
	if err != nil {
		return nil, false, errors.Join(err, l.Close())
	}
	return l, built, nil
}

func (a *app) checkIsDemo(ctx context.Context, l *ledger.Ledger, name string) error {
	for first, err := range l.Events(ctx, 1) {
		if err != nil || first.Plan != nil && first.Plan.Name == name {
			return err
		}
		break
	}
	return fmt.Errorf("%s holds a ledger, which the demo leaves alone; choose a new folder with --data", a.settings.Data)
}

func (r *demoResult) gather(ctx context.Context, l *ledger.Ledger) (err error) {
	r.Summary, err = l.Verify(ctx)
	if err != nil {
		return err
	}
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return err
	}
	values, err := books.Values("")
	if err != nil {
		return err
	}
	for len(values) > 0 { // keep each fund's last value of each year
		year := values[0].Date.Time().Year()
		end := 0
		for end < len(values) && values[end].Date.Time().Year() == year {
			end++
		}
		r.Values = append(r.Values, api.LatestValues(values[:end])...)
		values = values[end:]
	}
	r.Liability, err = books.Liabilities("")
	return err
}

func (a *app) showDemo(p *page, r *demoResult) {
	if r.Built {
		p.line("Built a made-up plan in %s: %d workers, %d pensioners and three years of daily strikes.",
			r.Data, demo.Workers, demo.Pensioners)
	} else {
		p.line("The demo plan is in %s already, and is left as it is.", r.Data)
	}
	p.table("Unit values at each year's end", api.ValuesTable(r.Values).Write)
	p.table("Unfunded liability", api.LiabilityTable(r.Liability).Write)
	p.line("")
	p.summary(r.Summary)
	p.line("")
	p.line("Try next:")
	data := ""
	if a.given("data") {
		data = " --data " + r.Data
		if strings.ContainsAny(r.Data, " '\"$&;()*?") {
			data = " --data " + strconv.Quote(r.Data)
		}
	}
	for _, next := range []string{
		"values --latest", "holdings --member W042", "pensions --member P007", "liability --as-of 2024-06-30",
		"statement --member W042 --from 2025-01-01", "explain --fund savings --date 2025-12-30", "report funding --from 2025-01-01", "verify", "demo --serve",
	} {
		p.line("  fundledger %s%s", next, data)
	}
}
