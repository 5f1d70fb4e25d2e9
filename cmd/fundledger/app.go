package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// An app is what the commands share: the global flags, and the terminal.
type app struct {
	settings config.Settings
	format   render.Format
	output   string
	progress *progress
	given    func(flag string) bool

	running      bool // the command line has been accepted
	writing      bool
	afterRefusal string // what a refusal leaves the ledger as
}

func newApp() *app { return &app{progress: newProgress(os.Stderr)} }

func (a *app) addFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringVar(&a.settings.Data, "data", "", "the ledger's folder, `DIR` (or FUNDLEDGER_DATA; default ./fundledger-data)")
	flags.Var(&a.format, "format", "table, csv, json or xlsx (default table, or by the ending of --output)")
	flags.StringVarP(&a.output, "output", "o", "", "write the result to `FILE`")
	flags.StringVar(&a.settings.NATS, "nats", "", "use the NATS server at `URL`, not the embedded one (or FUNDLEDGER_NATS)")
	flags.StringVar(&a.settings.Stream, "stream", "", "the stream's `NAME` on that server (or FUNDLEDGER_STREAM; default FUNDLEDGER)")
	complete(root, "format", "table", "csv", "json", "xlsx")
	must(root.MarkPersistentFlagDirname("data"))
	a.given = flags.Changed
}

func (a *app) checkFlags() error {
	environment := config.Environment()
	for flag, setting := range map[string][2]*string{
		"data":   {&a.settings.Data, &environment.Data},
		"nats":   {&a.settings.NATS, &environment.NATS},
		"stream": {&a.settings.Stream, &environment.Stream},
	} {
		if !a.given(flag) {
			*setting[0] = *setting[1]
		}
	}
	if a.format == "" && a.format.Set(strings.TrimPrefix(filepath.Ext(a.output), ".")) != nil {
		a.format = render.Table
	}
	switch {
	case a.settings.Data == "":
		return errors.New("--data is empty; name a folder")
	case a.format == render.XLSX && a.output == "":
		return errors.New("--format xlsx needs --output FILE")
	default:
		return a.checkOutput()
	}
}

// writes marks a command that changes the ledger, and says what a refusal means.
func (a *app) writes(afterRefusal string) { a.writing, a.afterRefusal = true, afterRefusal }

// run makes a command's action. Errors before it are errors of usage.
func (a *app) run(action func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		a.running = true
		return action(command.Context(), args)
	}
}

func (a *app) options() ledger.Options {
	return ledger.Options{
		NATS: a.settings.NATS, Stream: a.settings.Stream,
		Progress: func(p ledger.Progress) { a.progress.show(p.Work, p.Done, p.Total) },
		Warn: func(err error) {
			if !a.writing { // a writer gets the same trouble as an error
				a.say("warning: %v", err)
			}
		},
	}
}

// withLedger holds the ledger only for the work. Results are written after it,
// so that a slow reader of the output keeps nobody waiting.
func withLedger[T any](ctx context.Context, a *app, work func(*ledger.Ledger) (T, error)) (result T, err error) {
	l, err := ledger.Open(ctx, a.settings.Data, a.options())
	if err != nil {
		return result, err
	}
	result, err = work(l)
	return result, errors.Join(err, l.Close())
}

// say writes one line to standard error.
func (a *app) say(format string, args ...any) {
	a.progress.clear()
	fmt.Fprintln(os.Stderr, render.Escape(fmt.Sprintf(format, args...)))
}

func (a *app) notify(prefix string, notices []projections.Notice) {
	for _, notice := range notices {
		level := "warning"
		if notice.Kind == projections.Repeat || notice.Kind == projections.AlreadyStruck || notice.Kind == projections.Costed || notice.Kind == projections.Repriced {
			level = "note"
		}
		a.say("%s: %s%v", level, prefix, notice)
	}
}
