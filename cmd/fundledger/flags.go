package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
	"github.com/fundledger/fundledger/replay"
)

// A parsed flag keeps its value in the domain's own type.
type parsed[T any] struct {
	into  *T
	name  string
	parse func(string) (T, error)
}

func (parsed[T]) String() string { return "" }

func (p parsed[T]) Type() string { return p.name }

func (p parsed[T]) Set(text string) (err error) {
	*p.into, err = p.parse(text)
	return err
}

func dateFlag(into *events.Date) parsed[events.Date] {
	return parsed[events.Date]{into, "DATE", events.ParseDate}
}

func seqFlag(into *events.Seq) parsed[events.Seq] {
	return parsed[events.Seq]{into, "SEQ", func(text string) (events.Seq, error) {
		seq, err := strconv.ParseInt(text, 10, 64)
		if err != nil || seq < 1 {
			return 0, errors.New("use an event's number, from 1")
		}
		return events.Seq(seq), nil
	}}
}

func rateFlag(into *events.Decimal) parsed[events.Decimal] {
	return parsed[events.Decimal]{into, "RATE", events.ParseRate}
}

func ratesFlag(into *[]events.Decimal) parsed[[]events.Decimal] {
	return parsed[[]events.Decimal]{into, "RATES", actuarial.ParseRates}
}

func moneyFlag(into *events.Money) parsed[events.Money] {
	return parsed[events.Money]{into, "AMOUNT", events.ParseMoney}
}

// asFlags names the keys of a refused request as the flags that set them.
func asFlags(err error) error {
	if refusal, ok := errors.AsType[*events.Refusal](err); ok {
		for i := range refusal.Faults {
			if fault := &refusal.Faults[i]; fault.File == "" && fault.Field != "" {
				fault.Field = "--" + strings.ReplaceAll(fault.Field, "_", "-")
			}
		}
	}
	return err
}

// textFlag refuses an empty value, which is usually a script's unset variable
// and would otherwise mean every fund, or no reason.
func textFlag[T ~string](into *T, name string) parsed[T] {
	return parsed[T]{into, name, func(text string) (T, error) {
		if strings.TrimSpace(text) == "" {
			return "", errors.New("it is empty; give a value, or leave the flag out")
		}
		return T(text), nil
	}}
}

func addViewFlags(command *cobra.Command, view *replay.View) {
	command.Flags().Var(dateFlag(&view.AsOf), "as-of", "as at the close of this business date")
	addAtFlag(command, &view.At)
}

func addAtFlag(command *cobra.Command, at *events.Seq) {
	command.Flags().Var(seqFlag(at), "at", "as known at the last whole batch up to this event")
}

func addSpanFlags(command *cobra.Command, span *replay.Span) {
	command.Flags().Var(dateFlag(&span.From), "from", "the first day (default the beginning)")
	command.Flags().Var(dateFlag(&span.To), "to", "the last day (default all that has been posted)")
	command.Flags().Var(dateFlag(&span.To), "as-of", "the same as --to")
	command.MarkFlagsMutuallyExclusive("to", "as-of")
	addAtFlag(command, &span.At)
	command.PreRunE = func(*cobra.Command, []string) error {
		if span.To != 0 && span.From > span.To {
			return errors.New("--from is after --to; swap them")
		}
		return nil
	}
}

func addFundFlag(command *cobra.Command, fund *events.FundID) {
	command.Flags().Var(textFlag(fund, "FUND"), "fund", "only this fund")
}

func addMemberFlag(command *cobra.Command, member *events.MemberID) {
	command.Flags().Var(textFlag(member, "MEMBER"), "member", "only this member")
}

func complete(command *cobra.Command, flag string, choices ...string) {
	must(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// must is for errors that only a misspelt flag in this program can cause.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// takes checks a command's arguments, and says what is missing in its own words.
func takes(what string, several bool) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return errors.New("name " + what)
		case len(args) > 1 && !several:
			return errors.New("too many arguments; name only " + what)
		default:
			return nil
		}
	}
}
