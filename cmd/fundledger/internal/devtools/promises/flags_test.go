package promises

import (
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/config"
)

func TestCommandsAndFlags(t *testing.T) {
	t.Parallel()
	term := newTerminal(t)
	observed := list{}
	global := parseFlags(term.output("--help"))
	for line := range global {
		observed.add("fundledger %s", line)
	}
	for _, command := range subcommands(term) {
		name := strings.Join(command, " ")
		observed.add("fundledger %s: command", name)
		flags := parseFlags(term.output(append(command, "--help")...))
		for _, line := range flags.without(global) {
			observed.add("fundledger %s %s", name, line)
		}
		for _, line := range global.without(flags) {
			if !strings.HasPrefix(line, "--version:") {
				t.Errorf("fundledger %s lacks the global flag %s", name, line)
			}
		}
	}
	checkPromises(t, "flags.txt", observed)
}

// subcommands returns every command below the given one, as shell completion offers them.
func subcommands(term terminal, parent ...string) [][]string {
	term.t.Helper()
	var found [][]string
	for line := range strings.Lines(term.output(slices.Concat([]string{"__complete"}, parent, []string{""})...)) {
		name, _, described := strings.Cut(line, "\t")
		if !described || strings.HasPrefix(name, "-") { // it also offers required flags
			continue
		}
		command := slices.Concat(parent, []string{name})
		found = append(found, command)
		if name != "help" { // which offers every other command
			found = append(found, subcommands(term, command...)...)
		}
	}
	return found
}

var (
	flagPattern = regexp.MustCompile(`^  (?:(-\w), |    )(--[\w-]+)(?: (\S+))?  +(.*)$`)
	// A default of several words, such as "the hurdle", is a description that may be reworded.
	defaultPattern = regexp.MustCompile(`[( ]default (\S+)\)$`)
)

// parseFlags reads each flag's name, shorthand, type and default from a command's help.
func parseFlags(help string) list {
	flags := list{}
	_, section, _ := strings.Cut(help, "\nFlags:\n")
	for line := range strings.SplitSeq(section, "\n") {
		match := flagPattern.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		shorthand, name, valueType, usage := match[1], match[2], match[3], match[4]
		flags.add("%s: %s", name, strings.TrimSpace("flag "+valueType))
		if shorthand != "" {
			flags.add("%s: shorthand %s", name, shorthand)
		}
		stated := defaultPattern.FindStringSubmatch(usage)
		if stated != nil {
			flags.add("%s: default %s", name, strings.Trim(stated[1], `"`))
		}
	}
	return flags
}

func TestParseFlagsKeepsNoWording(t *testing.T) {
	got := parseFlags(`Examples:
      --not-a-flag  continued

Flags:
      --dry-run       post nothing
  -o, --output FILE   write to FILE (default "out.csv")
      --rate RATE     the rate (default the hurdle)
`).without()
	want := []string{"--dry-run: flag", "--output: default out.csv", "--output: flag FILE", "--output: shorthand -o", "--rate: flag RATE"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

var variablePattern = regexp.MustCompile(`"(FUNDLEDGER_[A-Z_]+)"`)

// The help does not name every variable, so this finds the names in the source, and
// then sets each one to see what it does.
func TestEnvironmentVariables(t *testing.T) {
	observed := list{}
	for _, file := range moduleFiles(t) {
		if !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") {
			continue
		}
		for _, match := range variablePattern.FindAllStringSubmatch(readFile(t, filepath.Join(moduleRoot, file)), -1) {
			name := match[1]
			t.Setenv(name, "the value of "+name)
			for field, value := range reflect.ValueOf(config.Environment()).Fields() {
				if value.String() == "the value of "+name {
					observed.add("%s: sets config.Settings.%s", name, field.Name)
				}
			}
		}
	}
	checkPromises(t, "environment.txt", observed)
}
