package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// An app is what the commands share: the global flags, and the terminal.
type app struct {
	settings config.Settings
	format   render.Format
	output   string
	minSeq   events.Seq
	replicas int
	given    func(flag string) bool
	onStep   func(step string) // set only by tests

	progress     *progress
	interruption *interruption

	outputIsFolder, outputIsSecret bool
	running                        bool // the command line has been accepted
	writing                        bool
	afterRefusal                   string // what to tell the user about the ledger if the command is refused
}

func newApp() *app {
	line := newProgress(os.Stderr)
	return &app{progress: line, interruption: &interruption{progress: line}}
}

type setting struct {
	flag  string
	value *string
	usage string
}

func settingsOf(s *config.Settings) []setting {
	return []setting{
		{"data", &s.Data, "the ledger's folder, `DIR` (or FUNDLEDGER_DATA; default ./fundledger-data)"},
		{"nats", &s.NATS, "use the NATS server at `URL`, not the embedded one (or FUNDLEDGER_NATS)"},
		{"stream", &s.Stream, "the stream's `NAME` on that server (or FUNDLEDGER_STREAM; default FUNDLEDGER)"},
		{"nats-creds", &s.NATSCreds, "the credentials `FILE` for that server: a .creds file, or USER:PASSWORD"},
		{"nats-ca", &s.NATSCA, "the `FILE` of its certificate's authority"},
		{"nats-cert", &s.NATSCert, "the `FILE` of a client certificate for it"},
		{"nats-key", &s.NATSKey, "the `FILE` of that certificate's key"},
		{"nats-monitor", &s.NATSMonitor, "the `URLS` of its monitoring ports, to check that it syncs each write"},
		{"signing-key", &s.SigningKey, "keep the signing key in this `FILE`, which nodes may share (or FUNDLEDGER_SIGNING_KEY)"},
		{"payee-key", &s.PayeeKey, "keep the key to payees' details in this `FILE`, apart from the data folder (or FUNDLEDGER_PAYEE_KEY)"},
		{"server", &s.Server, "use the fundledger serve at `URL`, not a data folder (or FUNDLEDGER_SERVER)"},
		{"token", &s.Token, "act as the user of this `TOKEN`, there or on a data folder (or FUNDLEDGER_TOKEN, which other users cannot see)"},
		{"server-ca", &s.ServerCA, "the `FILE` of its certificate's authority"},
	}
}

func (a *app) addFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.Var(&a.format, "format", "table, csv, json or xlsx (default table, or by the ending of --output)")
	flags.StringVarP(&a.output, "output", "o", "", "write the result to `FILE`")
	flags.Var(seqFlag(&a.minSeq), "min-seq", "first wait until the ledger has this event, such as a receipt's last")
	for _, s := range settingsOf(&a.settings) {
		flags.StringVar(s.value, s.flag, "", s.usage)
	}
	complete(root, "format", "table", "csv", "json", "xlsx")
	must(root.MarkPersistentFlagDirname("data"))
	a.given = flags.Changed
}

func (a *app) checkFlags() error {
	environment := config.Environment()
	for i, s := range settingsOf(&a.settings) {
		if !a.given(s.flag) {
			*s.value = *settingsOf(&environment)[i].value
		}
	}
	if a.given("data") && !a.given("server") {
		a.settings.Server = "" // the command line wins over the environment
	}
	if a.format == "" && a.format.Set(strings.TrimPrefix(filepath.Ext(a.output), ".")) != nil {
		a.format = render.Table
	}
	switch {
	case a.settings.Data == "":
		return errors.New("--data is empty; name a folder")
	case (a.settings.NATSCert == "") != (a.settings.NATSKey == ""):
		return errors.New("--nats-cert and --nats-key go together")
	case a.outputIsFolder:
		return nil
	case a.format == render.XLSX && a.output == "":
		return errors.New("--format xlsx needs --output FILE")
	default:
		return a.checkOutput()
	}
}

// writes marks a command that changes the ledger, and says what a refusal means.
func (a *app) writes(afterRefusal string) {
	a.writing = true
	a.afterRefusal = afterRefusal
}

// run makes a command's action. Errors before it are errors of usage.
func (a *app) run(action func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		a.running = true
		if typing := slices.Contains(args, "-") && isTerminal(os.Stdin); !typing {
			a.progress.keepTime(strings.TrimPrefix(command.CommandPath(), command.Root().Name()+" "))
		}
		return action(command.Context(), args)
	}
}

func (a *app) natsOptions(credentials string) (options []nats.Option) {
	text, _ := os.ReadFile(credentials) // an unreadable file is reported when connecting
	user, password, plain := strings.Cut(strings.TrimSpace(string(text)), ":")
	if plain && !strings.Contains(user+password, "\n") {
		options = append(options, nats.UserInfo(user, password))
	} else if credentials != "" {
		options = append(options, nats.UserCredentials(credentials))
	}
	if a.settings.NATSCA != "" {
		options = append(options, nats.RootCAs(a.settings.NATSCA))
	}
	if a.settings.NATSCert != "" {
		options = append(options, nats.ClientCert(a.settings.NATSCert, a.settings.NATSKey))
	}
	return options
}

func (a *app) addReplicasFlag(command *cobra.Command) *cobra.Command {
	command.Flags().IntVar(&a.replicas, "replicas", 0, "of a new stream on an outside server (default 3 on a cluster)")
	return command
}

func (a *app) options() ledger.Options {
	return ledger.Options{
		NATS:         a.settings.NATS,
		Stream:       a.settings.Stream,
		Connect:      a.natsOptions(a.settings.NATSCreds),
		Replicas:     a.replicas,
		KeyFile:      a.settings.SigningKey,
		PayeeKeyFile: a.settings.PayeeKey,
		Monitors:     strings.FieldsFunc(a.settings.NATSMonitor, func(r rune) bool { return r == ',' || r == ' ' }),
		Progress: func(p ledger.Progress) {
			a.progress.show(p.Work, p.Done, p.Total)
			if p.Work == "hashing" && p.Done == p.Total { // the last step before the stream has any of a batch
				a.interruption.beforeCommit()
			}
			a.reach(p.Work)
		},
		Warn: func(err error) {
			if !a.writing || errors.Is(err, ledger.ErrRisk) { // a command that writes fails on the other troubles, so it needs no warning
				a.say("warning: %v", err)
			}
		},
	}
}

// say writes one line to standard error.
func (a *app) say(format string, args ...any) {
	a.progress.writeLine(render.Escape(fmt.Sprintf(format, args...)))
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
