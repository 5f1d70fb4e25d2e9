package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// A posting is one run of the post command.
type posting struct {
	*app
	input
	batch  events.Batch // the flags that every file shares
	result postResult

	allFaults bool
}

func (a *app) post() *cobra.Command {
	p := &posting{app: a}
	command := &cobra.Command{
		Use:   "post FILE...",
		Short: "Post files of events, each whole or not at all",
		Long: `Post each file, or - for standard input, as one batch: whole or not at all. The first that is refused stops the rest.

A file may be CSV, TSV, a workbook, JSON or JSON Lines. Its columns are named as an event's fields
(type, date, fund, member, amount, units, cost, source, ref, memo), by their usual names, or by a --map.

Posting a file twice is safe: rows are known by their refs, and a file without refs by its content.
To correct a file with refs, reverse its batch and post the right one with --repost.

A --dry-run goes on past faulty rows and files, so that it shows every fault at once. If the files
have openings, it ends with control totals to hold against the old system's.`,
		Example: `  fundledger post events.csv
  fundledger post payroll.xls --type contribution --fund equity
  fundledger post march.xlsx --map payroll.toml --expect-total 48210.75 --dry-run
  fundledger post missed.csv --late "payroll office sent it in May"`,
		Args: takes("a file, or - for standard input", true),
		RunE: a.run(p.run),
	}
	flags := command.Flags()
	flags.BoolVar(&p.result.DryRun, "dry-run", false, "show how the files are read and what they would do, and post nothing")
	flags.BoolVar(&p.allFaults, "all-faults", false, "in a dry run, list every fault and not only the first 50")
	flags.BoolVar(&p.batch.Enrol, "enrol", false, "enrol unknown members instead of refusing them")
	flags.Var(textFlag(&p.batch.Late, "REASON"), "late", "accept events dated in a closed period, and orders past the cut-off")
	flags.BoolVar(&p.batch.Again, "again", false, "post rows even if they look like a repeat, unless their refs are taken")
	flags.BoolVar(&p.batch.Repost, "repost", false, "post rows again under the refs of events that are reversed")
	p.input.addFlags(command)
	p.addFieldFlags(command)
	flags.Var(parsed[events.Money]{&p.reading.ExpectTotal, "AMOUNT", parseTotal}, "expect-total",
		"refuse the file unless its amounts add up to this")
	flags.Var(parsed[*int]{&p.reading.ExpectCount, "N", parseCount}, "expect-count", "refuse the file unless it gives this many events")
	return command
}

func parseTotal(text string) (events.Money, error) {
	total, err := events.ParseMoney(text)
	if err != nil {
		return total, errors.New("write it with a point and no separators, as in 1234.50")
	}
	return total, nil
}

func parseCount(text string) (*int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return nil, errors.New("use a whole number")
	}
	return &n, nil
}

func (p *posting) checkUsage(paths []string) error {
	if first := slices.Index(paths, "-"); first >= 0 && slices.Contains(paths[first+1:], "-") {
		return errors.New("standard input can be read only once")
	}
	if len(paths) > 1 && (p.reading.ExpectTotal.Given() || p.reading.ExpectCount != nil) {
		return errors.New("--expect-total and --expect-count describe one file; post each on its own")
	}
	if p.allFaults && !p.result.DryRun {
		return errors.New("--all-faults is for a trial; add --dry-run")
	}
	return p.reading.Check()
}

func (p *posting) run(ctx context.Context, paths []string) (err error) {
	if err := p.checkUsage(paths); err != nil {
		return usageError{err}
	}
	p.writes("nothing was posted")
	if err := p.loadMap(); err != nil {
		return err
	}
	// All input is in hand before the ledger is held, since whatever feeds a pipe
	// may want the ledger too.
	files := make([]*intake.File, len(paths))
	for i, path := range paths {
		files[i], err = openInput(path)
		if err != nil {
			return err
		}
		defer files[i].Close()
	}
	err = p.connected(ctx, func(conn api.Conn) error { return p.postAll(ctx, conn, files) })
	done := len(p.result.Files)
	if err != nil && done > 0 && done < len(paths) && !p.result.DryRun {
		p.afterRefusal = "nothing was posted from " + strings.Join(paths[done:], ", ")
	} else if err != nil && done == 0 && p.result.ControlTotals == nil {
		return err
	}
	return errors.Join(err, p.show())
}

func openInput(path string) (*intake.File, error) {
	if path == "-" {
		return intake.Load("stdin", os.Stdin)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name the files in it", path)
	}
	return intake.Open(path)
}

func (p *posting) postAll(ctx context.Context, conn api.Conn, files []*intake.File) error {
	plan, err := api.Plan.Call(ctx, conn, api.None{})
	if err != nil {
		return err
	}
	p.reading.Compact = conn.Remote == nil && !p.result.DryRun // the others need whole events
	var batches []events.Batch
	var results []fileResult
	for _, file := range files {
		batch, result, err := p.read(ctx, file, plan)
		if err != nil {
			return err
		}
		if p.result.DryRun {
			batches = append(batches, batch)
			results = append(results, result)
			continue
		}
		result.Receipt, err = api.Batch.Call(ctx, conn, batch)
		if err != nil {
			return err
		}
		p.record(result)
	}
	if p.result.DryRun {
		return p.try(ctx, conn, batches, results)
	}
	return nil
}

func (p *posting) read(ctx context.Context, file *intake.File, plan events.Plan) (events.Batch, fileResult, error) {
	options := p.reading
	options.Trial = p.result.DryRun
	options.Progress = func(done, total int) {
		p.progress.show("reading", int64(done), int64(total))
		if done == 0 {
			makeRoom(total)
		}
	}
	batch, reading, err := file.Read(ctx, plan, options)
	for _, warning := range reading.Warnings {
		p.say("warning: %s: %s", batch.File, warning)
	}
	p.warnOfRepeatedOpenings(&batch)
	batch.Late = p.batch.Late
	batch.Enrol = p.batch.Enrol
	batch.Again = p.batch.Again
	batch.Repost = p.batch.Repost
	return batch, fileResult{File: batch.File, Reading: reading, Totals: api.TotalsOf(&batch, plan.MoneyPlaces)}, err
}

func (p *posting) record(file fileResult) {
	p.notify(file.File+": ", file.Notices)
	if !file.Waits() || p.format != render.Table {
		p.noteNeeds(file.File+": ", &file.Receipt)
	}
	p.result.Files = append(p.result.Files, file)
	p.result.Posted += file.Posted
	p.result.Skipped += file.Skipped
}
