package main

import (
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/ledger/bank"
)

func (a *app) bank() *cobra.Command {
	command := &cobra.Command{
		Use:     "bank",
		Short:   "Read, post and reconcile the files that the bank sends",
		Example: `  fundledger bank read statement.xml`,
		Args:    cobra.NoArgs,
	}
	command.AddCommand(
		a.bankRead(),
	)
	var names []string
	for _, sub := range command.Commands() {
		names = append(names, sub.Name())
	}
	command.Use += " " + strings.Join(names, "|")
	command.RunE = func(*cobra.Command, []string) error {
		return errors.New("say what to do: " + strings.Join(names, ", "))
	}
	return command
}

// readBankFile reads any file from a bank, and prints its warnings.
func (a *app) readBankFile(path string, in input) (*bank.Report, error) {
	if err := in.reading.Check(); err != nil {
		return nil, usageError{err}
	}
	name, content := "stdin", io.Reader(os.Stdin)
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		name, content = path, file
	}
	report, err := bank.Read(name, content, in.reading)
	if err != nil {
		return nil, err
	}
	for _, warning := range report.Warnings {
		a.say("warning: %v", warning)
	}
	return report, nil
}
