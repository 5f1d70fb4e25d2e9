package promises

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// A script is command lines to run in order, and the files that they read.
type script struct {
	lines []string
	files []txtar.File
}

func readScript(t *testing.T) script {
	t.Helper()
	archive := txtar.Parse([]byte(readFile(t, "testdata/commands.txtar")))
	parsed := script{files: archive.Files}
	for line := range strings.SplitSeq(string(archive.Comment), "\n") {
		if line != "" && !strings.HasPrefix(line, "#") {
			parsed.lines = append(parsed.lines, line)
		}
	}
	return parsed
}

func (s script) writeFiles(term terminal) {
	term.t.Helper()
	for _, file := range s.files {
		term.writeFile(file.Name, string(file.Data))
	}
}

// TestCommandOutput holds the exit status, the CSV columns and the JSON keys of each
// line of the script, and the files that publish writes.
func TestCommandOutput(t *testing.T) {
	t.Parallel()
	commands := readScript(t)
	frozen := readList(t, frozenFolder, "output.txt")
	observed := list{}
	// A command that writes cannot run twice, so each format has a ledger of its own.
	for _, format := range []string{"csv", "json"} {
		term := newTerminal(t)
		commands.writeFiles(term)
		for _, line := range commands.lines {
			result := term.run(append(term.arguments(line), "--format", format)...)
			status := fmt.Sprintf("%s: exit status %d", line, result.status)
			observed[status] = true
			if result.status != 0 && !frozen[status] {
				t.Logf("%s: %s", line, result.stderr)
			}
			describeOutput(t, observed, line, format, result.stdout)
		}
		published := filepath.Join(term.folder, "published")
		entries, err := os.ReadDir(published)
		must(t, err)
		for _, entry := range entries {
			subject := "published file " + entry.Name()
			ending := strings.TrimPrefix(filepath.Ext(entry.Name()), ".")
			observed.add("%s: exists", subject)
			describeOutput(t, observed, subject, ending, readFile(t, filepath.Join(published, entry.Name())))
		}
	}
	checkPromises(t, "output.txt", observed)
}

// releasedRequest is the number that the script's waiting batch had in release fb3c03b.
// The lists quote it, but how many events come before a request is no promise.
const releasedRequest = "21"

// arguments splits a line of the script, and gives a request the number that it has now.
func (term terminal) arguments(line string) []string {
	term.t.Helper()
	args := strings.Fields(line)
	takesRequest := slices.Contains([]string{"approvals", "approve", "reject"}, args[0])
	if !takesRequest || len(args) < 2 || args[1] != releasedRequest {
		return args
	}
	data := args[slices.Index(args, "--data")+1]
	listed := term.output("approvals", "--data", data, "--format", "json")
	var waiting []struct{ Request json.Number }
	must(term.t, json.Unmarshal([]byte(listed), &waiting))
	if len(waiting) != 1 {
		term.t.Fatalf("%s: %d requests are waiting, want 1", line, len(waiting))
	}
	args[1] = waiting[0].Request.String()
	return args
}

func TestScriptRunsEveryCommand(t *testing.T) {
	t.Parallel()
	lines := readScript(t).lines
	for _, command := range subcommands(newTerminal(t)) {
		// TestService runs serve, and the other two print no rows.
		if slices.Contains([]string{"serve", "help", "completion"}, command[0]) {
			continue
		}
		name := strings.Join(command, " ")
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line+" ", name+" ") }) {
			t.Errorf("testdata/commands.txtar does not run %s; add a line for it, and run the tests with -update", name)
		}
	}
}

// describeOutput lists the columns or keys of a result. A column's line has its
// position, so that a new column breaks no line only if it comes last.
func describeOutput(t *testing.T, into list, subject, format, output string) {
	t.Helper()
	switch {
	case output == "":
	case format == "jsonl":
		for line := range strings.Lines(output) {
			describeOutput(t, into, subject, "json", line)
		}
	case format == "json" || strings.HasPrefix(output, "{"): // a proof is JSON in any format
		var value any
		err := json.Unmarshal([]byte(output), &value)
		if err != nil {
			t.Errorf("%s: %v in %.200q", subject, err, output)
		}
		describeJSON(into, subject, "$", value)
	case format == "csv" && strings.HasPrefix(output, "fl_"):
		into.add("%s: prints a token alone", subject)
	case format == "csv":
		header, err := csv.NewReader(strings.NewReader(output)).Read()
		if err != nil {
			t.Errorf("%s: %v in %.200q", subject, err, output)
		}
		for i, column := range header {
			into.add("%s: CSV column %02d %s", subject, i+1, column)
		}
	}
}

// describeJSON lists the path and type of a value, and of everything within it.
func describeJSON(into list, subject, path string, value any) {
	var kind string
	switch value := value.(type) {
	case nil:
		return // a null says nothing of what the key holds
	case map[string]any:
		kind = "object"
		for key, member := range value {
			describeJSON(into, subject, path+"."+key, member)
		}
	case []any:
		kind = "array"
		for _, element := range value {
			describeJSON(into, subject, path+"[]", element)
		}
	case string:
		kind = "string"
	case float64:
		kind = "number"
	case bool:
		kind = "boolean"
	}
	into.add("%s: JSON %s %s", subject, path, kind)
}

func TestOutputMayOnlyBeAddedTo(t *testing.T) {
	for _, change := range []struct {
		format, before, after string
		breaks                bool
	}{
		{"csv", "a,b\n1,2\n", "a,b,c\n3,4,5\n", false},
		{"csv", "a,b\n", "a,c,b\n", true},
		{"csv", "a,b\n", "b,a\n", true},
		{"csv", "a,b\n", "", true},
		{"json", `[{"a":"1"}]`, `[{"b":1,"a":"2"}]`, false},
		{"json", `[{"a":"1"}]`, `[{"a":1}]`, true},
		{"json", `{"a":{"b":1}}`, `{"a":{"c":1}}`, true},
	} {
		before := list{}
		describeOutput(t, before, "report", change.format, change.before)
		after := list{}
		describeOutput(t, after, "report", change.format, change.after)
		broken := before.without(after)
		if (len(broken) > 0) != change.breaks {
			t.Errorf("from %q to %q, the broken lines are %q", change.before, change.after, broken)
		}
	}
}
