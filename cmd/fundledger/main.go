// Command fundledger keeps the book of record for a unitised pension plan.
//
// This package owns the command line: it parses flags, calls an operation of package
// api, and prints the result. The same operation runs on a data folder or through a
// service, so no command needs to know which it has.
//
// Start reading at root, below, which lists the commands. A plain list is a row in
// list_commands.go, and any other command has a file of its name. connect.go finds the
// ledger, and output.go writes results.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// The exit statuses.
const (
	exitDone = iota
	exitRefused
	exitUsage
	exitUnavailable
)

func main() { os.Exit(newApp().execute()) }

// execute runs the command line, and returns the exit status.
func (a *app) execute() int {
	command, err := a.root().ExecuteContextC(a.interruption.listen())
	return a.conclude(command, err)
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "fundledger",
		Short: "The book of record for a pension plan whose benefits move with the market",
		Long: `fundledger is the book of record for a pension plan whose benefits move with the market.
Post what happened, strike unit values, and rebuild every published figure from the log.

Exit status: 0 done, 1 refused or a check failed, 2 wrong usage, 3 unavailable or outcome unknown.`,
		Example: `  fundledger demo
  fundledger init plan.toml
  fundledger post payroll.csv custodian.csv
  fundledger strike --date 2024-03-31
  fundledger holdings --format csv`,
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			a.outputIsFolder = command.Name() == "publish"
			return a.checkFlags()
		},
	}
	a.addFlags(root)
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Set up:", []*cobra.Command{a.demo(), a.addReplicasFlag(a.init()), a.amend()}},
		{"Record:", []*cobra.Command{a.post(), a.draftMap(), a.strike(), a.publish()}},
		{"Pay:", []*cobra.Command{a.pay(), a.charge(), a.payee(), a.remit(), a.remittances(), a.bank(), a.payables(), a.taxForms()}},
		{"Correct:", []*cobra.Command{a.correct(), a.reverse(), a.hold(), a.release(), a.writeOff()}},
		{"Serve and control:", []*cobra.Command{a.addReplicasFlag(a.serve()), a.ready(), a.user(), a.approvals(), a.approve(), a.reject(), a.refusals()}},
		{"Report:", append(a.lists(), a.deaths(), a.owed(), a.log())},
		{"Explain:", []*cobra.Command{a.explain(), a.statement(), a.report(), a.reconcile(), a.restate()}},
		{"Prove:", []*cobra.Command{a.checkpoint(), a.key(), a.prove(), a.export(), a.importBundle()}},
		{"Calculate:", []*cobra.Command{a.factor(), a.withholding(), a.measure(), a.lumpSum(), a.price(), a.cost(), a.compare(), a.livingCosts(), a.assetShares()}},
		{"Check and mend:", []*cobra.Command{a.replay(), a.verify(), a.backup(), a.restore(), a.rebuild(), a.addReplicasFlag(a.reseed()), a.trim()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			command.GroupID = group.title
			root.AddCommand(command)
		}
	}
	return root
}

// A usageError is a fault in the command line that only the command could see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// conclude explains an error, and returns the exit status.
func (a *app) conclude(command *cobra.Command, err error) int {
	a.interruption.leaveToFinish()
	a.progress.stopTime()
	if err == nil {
		return exitDone
	}
	refusal, refused := errors.AsType[*events.Refusal](err)
	_, misused := errors.AsType[usageError](err)
	_, damaged := errors.AsType[*events.Damage](err)
	path, unreadable := errors.AsType[*fs.PathError](err)
	switch {
	case misused || !a.running:
		for line := range strings.Lines(strings.TrimSpace("fundledger: " + err.Error())) {
			a.say("%s", strings.ReplaceAll(strings.TrimSuffix(line, "\n"), "\t", "  "))
		}
		a.say("See %s --help.", command.CommandPath())
		return exitUsage
	case errors.Is(err, ledger.ErrUnavailable) || errors.Is(err, ledger.ErrOutcomeUnknown):
		a.say("fundledger: %v", err)
		return exitUnavailable
	case errors.Is(err, context.Canceled):
		a.say(interruptedMessage)
		return exitUnavailable
	case damaged && !errors.Is(err, events.ErrNewerFormat):
		a.say("fundledger: the log in %s fails its check at %v", a.settings.Data, err)
		a.say("Run fundledger rebuild, which makes a sound log from the stream and keeps this file for the auditor.")
	case refused && !damaged:
		for _, fault := range refusal.Faults {
			a.say("%v", fault)
		}
		if refusal.More > 0 {
			a.say("and %d more faults", refusal.More)
		}
		if a.afterRefusal != "" {
			a.say("fundledger: refused; %s", a.afterRefusal)
		}
	case unreadable && errors.Is(err, fs.ErrNotExist):
		a.say("fundledger: %s: no such file or folder; check the path", path.Path)
	default:
		a.say("fundledger: %v", err)
	}
	return exitRefused
}
