package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/publication"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

const publicOnlyUsage = "write only the dates and unit values of funds that have public = true"

// A publishing is one run of the publish command.
type publishing struct {
	*app
	due        ledger.Due
	publicOnly bool
	witnesses  []witness.Witness
}

func (a *app) publish() *cobra.Command {
	p := &publishing{app: a}
	command := &cobra.Command{
		Use:   "publish --output DIR",
		Short: "Strike every date that is due, and write the unit values",
		Long: `Strike every date of each fund's schedule that is due and not yet struck. Then write values.csv,
values.json, a signed checkpoint and a proof of each unit value to a folder. A fund with no schedule
is due on --date alone. The files have every fund's assets and liability, unless you give --public-only.
If any fund has public = true, DIR/public gets a web page, a feed, and those funds' values and returns.

It is safe to run twice. If a fund lacks a market value or moves past its tolerance, that fund stops
there, the others still publish, and the exit status is 1. So it is if a witness does not cosign.`,
		Example: `  fundledger publish --output /srv/www/values --public-only --witness witnesses.txt
  fundledger publish --date 2025-03-31 --output values`,
		Args: cobra.NoArgs,
		RunE: a.run(p.run),
	}
	command.Flags().Var(dateFlag(&p.due.Date), "date", "the last date that may be due (default today)")
	command.Flags().BoolVar(&p.publicOnly, "public-only", false, publicOnlyUsage)
	addWitnessFlag(command, &p.witnesses, cosignUsage)
	return command
}

func (p *publishing) run(ctx context.Context, _ []string) error {
	folder := &publication.Folder{Dir: p.output}
	p.output = ""
	if folder.Dir == "" || p.format == render.XLSX {
		return usagef("name the folder for the files with --output DIR; they are CSV and JSON")
	}
	if err := witness.NeedURLs(p.witnesses); err != nil {
		return usageError{err}
	}
	if err := os.MkdirAll(folder.Dir, 0o777); err != nil { // before anything is struck
		return err
	}
	p.writes("nothing was published")
	var done api.Published
	var content publication.Content
	var public api.PublicFigures
	err := p.connected(ctx, func(conn api.Conn) error {
		plan, err := api.Plan.Call(ctx, conn, api.None{})
		if err == nil {
			err = p.checkPublic(&plan)
		}
		if err == nil {
			done, err = api.Publish.Call(ctx, conn, p.due)
		}
		if err == nil {
			content, err = publication.Gather(ctx, conn, done.Values, done.Checkpoint, p.publicOnly)
		}
		if err == nil {
			public, err = api.Public.Call(ctx, conn, api.PublicQuery{At: done.Checkpoint.Events})
		}
		return err
	})
	if err == nil {
		err = errors.Join(folder.Write(&content), folder.WritePublic(&public))
	}
	if err != nil {
		return err
	}
	p.notify("", done.Notices)
	err = emitResult(p.app, done.Publication, api.ValuesTable(done.Struck), func(out *page) {
		out.line("Made %s, and wrote %s to %s.", count(len(done.Struck), "strike"), count(len(content.Proofs), "unit value"), folder.Dir)
		out.strikes(done.Struck)
	})
	held := p.sayHeld(done.Held)
	uncosigned := p.cosign(ctx, done.Checkpoint, p.witnesses, func(c witness.Cosignature) error { return folder.AddCosignature(done.Checkpoint, c) })
	return cmp.Or(err, held, uncosigned)
}

// checkPublic holds --public-only against the plan. A plan that makes some funds public
// probably means the rest to be private.
func (p *publishing) checkPublic(plan *events.Plan) error {
	var private []string
	for _, fund := range plan.Funds {
		if !plan.Schedule(fund.ID).Public {
			private = append(private, string(fund.ID))
		}
	}
	nonePublic := len(private) == len(plan.Funds)
	if p.publicOnly && nonePublic {
		return usagef("--public-only: no fund has public = true; amend the plan, or leave the flag out")
	}
	if !p.publicOnly && !nonePublic && private != nil {
		p.say("warning: the files also have the funds that are not public (%s); put only its folder %s on the web, or give --public-only",
			strings.Join(private, ", "), publication.PublicDir)
	}
	return nil
}

func (p *publishing) sayHeld(strikes []ledger.HeldStrike) error {
	var funds []string
	for _, held := range strikes {
		funds = append(funds, string(held.Fund))
		for _, fault := range held.Faults {
			p.say("%v", fault)
		}
	}
	if funds == nil {
		return nil
	}
	return fmt.Errorf("not published: %s; mend that and run it again", strings.Join(funds, ", "))
}
