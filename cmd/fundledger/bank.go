package main

import (
	"bytes"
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
		a.bankReconcile(),
		a.bankRead(),
		a.bankPost(),
		a.bankReturn(),
		a.bankTasks(),
		a.bankClose(),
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
	name, content, err := loadBankFile(path)
	if err != nil {
		return nil, err
	}
	report, err := bank.Read(name, bytes.NewReader(content), in.reading)
	if err != nil {
		return nil, err
	}
	for _, warning := range report.Warnings {
		a.say("warning: %v", warning)
	}
	return report, nil
}

// loadBankFile reads a file, or standard input for -. It stops just past the size that
// [bank.Read] refuses.
func loadBankFile(path string) (name string, content []byte, err error) {
	name, file := "stdin", os.Stdin
	if path != "-" {
		name = path
		file, err = os.Open(path)
		if err != nil {
			return "", nil, err
		}
		defer file.Close()
	}
	content, err = io.ReadAll(io.LimitReader(file, bank.MaxFileBytes+1))
	return name, content, err
}
