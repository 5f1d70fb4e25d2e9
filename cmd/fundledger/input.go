package main

import (
	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// input is how to read people's files.
type input struct {
	reading intake.Options
	mapPath string
}

func (i *input) addFlags(command *cobra.Command) {
	command.Flags().Var(textFlag(&i.mapPath, "MAP.toml"), "map", "the sender's layout")
	must(command.MarkFlagFilename("map", "toml"))
	i.addNotationFlags(command)
}

func (i *input) addNotationFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&i.reading.DateFormat, "date-format", "",
		"the `ORDER` of a date such as 03/04/2024: dmy, mdy, ymd, serial or serial-1904")
	flags.StringVar(&i.reading.Decimal, "decimal", "", "the decimal `MARK` of a number such as 1,234: point or comma")
	flags.StringVar(&i.reading.Encoding, "encoding", "", "the `NAME` of an encoding other than UTF-8, UTF-16 or Windows-1252")
	flags.StringVar(&i.reading.Sheet, "sheet", "", "the `NAME` of the workbook's sheet")
	complete(command, "date-format", "dmy", "mdy", "ymd", "serial", "serial-1904")
	complete(command, "decimal", "point", "comma")
}

func (i *input) loadMap() (err error) {
	if i.mapPath != "" {
		i.reading.Map, err = intake.ReadMap(i.mapPath)
	}
	return err
}

// addFieldFlags adds the flags that give a field to every row.
func (i *input) addFieldFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(parsed[events.Type]{&i.reading.Type, "TYPE", events.ParseType}, "type", "what every row is, in a file with no type column")
	flags.Var(textFlag((*string)(&i.reading.Fund), "FUND"), "fund", "every row's fund, in a file with no fund column")
	flags.Var(dateFlag(&i.reading.Date), "date", "every row's date, in a file with no date column")
}

// readPlan reads a plan file whose terms are to be stored.
func (a *app) readPlan(path string) (events.Plan, error) {
	return config.ReadPlanAndWarn(path, func(message string) { a.say("warning: %s: %s", path, message) })
}
