package main

import (
	"bufio"
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// checkoutRoot is the top of the repository, seen from this package.
const checkoutRoot = "../.."

// guidesNotRun need a Go toolchain or a package manager, so they show
// their commands in sh blocks, which this test does not run.
var guidesNotRun = []string{"add-a-report.md", "add-an-event-type.md", "install.md"}

// TestGuides follows the README and each guide as a reader would, in a fresh
// folder. docs/README.md gives the conventions that a page keeps to.
func TestGuides(t *testing.T) {
	t.Parallel()
	guides, err := filepath.Glob(filepath.Join(checkoutRoot, "docs", "guides", "*.md"))
	if err != nil || len(guides) == 0 {
		t.Fatalf("found no guides: %v", err)
	}
	for _, path := range append(guides, filepath.Join(checkoutRoot, "README.md")) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			reader := newGuideReader(t)
			reader.follow(readFile(t, path))
			if reader.commandsRun == 0 && !slices.Contains(guidesNotRun, name) {
				t.Error("the page has no command in a console block, so nothing tests it")
			}
		})
	}
}

func TestShownOutputMustBeTheWholeOutput(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		shown, output string
		matches       bool
	}{
		{"", "", true},
		{"", "warning\n", false},
		{"10.25\n", "10.25\n", true},
		{"10.25\n", "10x25\n", false},
		{"10.25\n", "110.25\n", false},
		{"a\nc\n", "a\nb\nc\n", false},
		{"a\n…\nc\n", "a\nb\nb\nc\n", true},
		{"c\n…\na\n", "a\nb\nc\n", false},
		{"root …\n", "root 12ab\n", true},
		{"root …\n", "root 12ab\nmore\n", false},
	} {
		if showsOutput(c.shown, c.output) != c.matches {
			t.Errorf("%q against %q: want %v", c.shown, c.output, c.matches)
		}
	}
}

// showsOutput reports whether a page shows all of a command's output. An
// ellipsis stands for any text in its line, or when alone for any lines.
func showsOutput(shown, output string) bool {
	var pattern strings.Builder
	for line := range strings.Lines(shown) {
		if line == "…\n" {
			pattern.WriteString(`(?:.*\n)*`)
			continue
		}
		pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*"))
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(output)
}

var (
	// fencedBlock captures the name to save a block under, its language and its text.
	fencedBlock = regexp.MustCompile("(?ms)(?:Save\\sthis\\sas\\s`([^`]+)`:\n\n)?^```(\\w*)\n(.*?)^```$")

	exitComment   = regexp.MustCompile(`\s+# exits with (\d)$`)
	captureOutput = regexp.MustCompile(`^(\w+)=\$\((fundledger .*)\)$`)
	awaitText     = regexp.MustCompile(`^until grep -qs (.*); do sleep 1; done$`)
	shellWord     = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^\s"'])+`)
	shellWordPart = regexp.MustCompile(`"[^"]*"|'[^']*'|[^"']+`)
)

// defaultAddress is where a guide's service listens. The test uses a free port instead.
const defaultAddress = "127.0.0.1:8470"

// A guideReader stands in for a reader and their shell. It knows only the few
// shell commands that guides need, so the test depends on no other program.
type guideReader struct {
	t           *testing.T
	folder      string
	variables   map[string]string
	exported    []string // as NAME=value, of which the last for a name counts
	commandsRun int

	service    *exec.Cmd // nil unless serve is running
	serviceLog bytes.Buffer
	address    string // where it really listens
}

func newGuideReader(t *testing.T) *guideReader {
	r := &guideReader{t: t, folder: t.TempDir(), variables: map[string]string{}, address: defaultAddress}
	for _, variable := range os.Environ() {
		// A developer's own ledger and server are not for tests.
		if !strings.HasPrefix(variable, "FUNDLEDGER_") {
			r.exported = append(r.exported, variable)
		}
	}
	r.check(os.CopyFS(r.path("examples"), os.DirFS(filepath.Join(checkoutRoot, "examples"))))
	return r
}

func (r *guideReader) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// path returns the place of a file that a guide names.
func (r *guideReader) path(name string) string {
	if !filepath.IsLocal(name) {
		r.t.Fatalf("%s is outside the guide's folder", name)
	}
	return filepath.Join(r.folder, name)
}

// follow saves a page's files and runs its commands, from top to bottom.
func (r *guideReader) follow(page string) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		name, language, text := block[1], block[2], block[3]
		switch {
		case name != "":
			r.check(os.WriteFile(r.path(name), []byte(text), 0o600))
		case language == "console":
			r.runBlock(text)
		case language == "sh" && strings.Contains(text, "\nlitewitness "):
			r.startWitness()
		}
	}
	if r.service != nil {
		r.t.Error("the page leaves serve running; stop it with kill %1")
	}
}

// runBlock runs each command of a console block, and checks its status and output.
func (r *guideReader) runBlock(text string) {
	if !strings.HasPrefix(text, "$ ") {
		r.t.Fatalf("a console block must begin with a command:\n%s", text)
	}
	steps := regexp.MustCompile(`(?m)^\$ `).Split(text, -1)[1:]
	for _, step := range steps {
		line, shown, _ := strings.Cut(step, "\n")
		wantStatus := strconv.Itoa(exitDone)
		comment := exitComment.FindStringSubmatch(line)
		if comment != nil {
			wantStatus = comment[1]
			line = strings.TrimSuffix(line, comment[0])
		}
		output, status := r.runLine(strings.ReplaceAll(line, defaultAddress, r.address))
		output = strings.ReplaceAll(output, r.address, defaultAddress)
		r.commandsRun++
		if strconv.Itoa(status) != wantStatus {
			r.t.Fatalf("$ %s\nexit status %d, want %s\n%s", line, status, wantStatus, output)
		}
		if !showsOutput(shown, output) {
			r.t.Errorf("$ %s\nThe page shows:\n%s\nThe output is:\n%s", line, shown, output)
		}
	}
}

// runLine returns what a terminal would show for one line, and its exit status.
func (r *guideReader) runLine(line string) (output string, status int) {
	var terminal bytes.Buffer
	capture := captureOutput.FindStringSubmatch(line)
	if capture != nil {
		var captured bytes.Buffer
		command := r.fundledger(r.words(capture[2])[1:])
		command.Stdout = &captured
		command.Stderr = &terminal
		status = statusOf(command.Run())
		r.variables[capture[1]] = strings.TrimRight(captured.String(), "\n")
		return terminal.String(), status
	}

	if await := awaitText.FindStringSubmatch(line); await != nil {
		r.await(r.words(await[1]))
		return "", exitDone
	}

	words := r.words(line)
	program, args := words[0], words[1:]
	switch {
	case strings.HasPrefix(line, "fundledger serve ") && strings.HasSuffix(line, " &"):
		return r.startService(args[:len(args)-1]), exitDone
	case program == "fundledger":
		combined, err := r.fundledger(args).CombinedOutput()
		return string(combined), statusOf(err)
	case line == "kill %1" && r.service != nil:
		return "", r.stopService()
	case program == "cat" && len(args) == 1:
		return readFile(r.t, r.path(args[0])), exitDone
	case program == "cp" && len(args) == 2:
		content := readFile(r.t, r.path(args[0]))
		r.check(os.WriteFile(r.path(args[1]), []byte(content), 0o600))
	case program == "mv" && len(args) == 2:
		r.check(os.Rename(r.path(args[0]), r.path(args[1])))
	case program == "mkdir" && len(args) > 1 && args[0] == "-p":
		for _, name := range args[1:] {
			r.check(os.MkdirAll(r.path(name), 0o700))
		}
	case program == "export" && len(args) == 1:
		name, value, _ := strings.Cut(args[0], "=")
		r.variables[name] = value
		r.exported = append(r.exported, args[0])
	default:
		r.t.Fatalf("$ %s\nThe test cannot run this; see docs/README.md for what it can", line)
	}
	return "", exitDone
}

// await returns once some text is in a file that fits a pattern. They are its two words.
func (r *guideReader) await(words []string) {
	hasText := func(path string) bool {
		content, _ := os.ReadFile(path) // it may just have been moved
		return strings.Contains(string(content), words[0])
	}
	for limit := time.Now().Add(2 * time.Minute); time.Now().Before(limit); time.Sleep(20 * time.Millisecond) {
		if paths, _ := filepath.Glob(r.path(words[1])); slices.ContainsFunc(paths, hasText) {
			return
		}
	}
	r.t.Fatalf("gave up waiting for %s in %s", words[0], words[1])
}

// words splits a line as a shell does, with quotes and $NAME.
func (r *guideReader) words(line string) []string {
	var words []string
	for _, word := range shellWord.FindAllString(line, -1) {
		words = append(words, shellWordPart.ReplaceAllStringFunc(word, r.unquote))
	}
	if len(words) == 0 {
		r.t.Fatal("a prompt has no command")
	}
	return words
}

// unquote returns what one quoted or unquoted part of a word stands for.
func (r *guideReader) unquote(part string) string {
	if strings.HasPrefix(part, "'") {
		return strings.Trim(part, "'")
	}
	return os.Expand(strings.Trim(part, `"`), func(name string) string { return r.variables[name] })
}

func (r *guideReader) fundledger(args []string) *exec.Cmd {
	command := exec.CommandContext(r.t.Context(), "fundledger", args...)
	command.Dir = r.folder
	command.Env = r.exported
	return command
}

// startService starts serve on a free loopback port, and returns the line
// that it prints once it is listening.
func (r *guideReader) startService(args []string) string {
	if r.service != nil {
		r.t.Fatal("serve is already running")
	}
	service := r.fundledger(append(args, "--listen", "127.0.0.1:0"))
	service.Stderr = &r.serviceLog
	stdout, err := service.StdoutPipe()
	r.check(err)
	r.check(service.Start())
	r.service = service
	// If the test fails first, its context kills the process.
	r.t.Cleanup(func() { _ = service.Wait() })

	greeting, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		err = errors.Join(err, service.Wait())
		r.t.Fatalf("serve did not start: %v\n%s", err, &r.serviceLog)
	}
	r.address = regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(greeting)
	return greeting
}

// startWitness does what a guide's lines for litewitness do, without OpenSSH.
func (r *guideReader) startWitness() {
	witness := newLitewitness(r.t, buildLitewitness(r.t), "witness.example")
	witness.trust(readFile(r.t, r.path("ledger.pub")))
	r.check(os.WriteFile(r.path("witnesses.txt"), []byte(witness.line()+"\n"), 0o600))
}

// stopService interrupts serve, and returns its exit status.
func (r *guideReader) stopService() int {
	r.check(r.service.Process.Signal(os.Interrupt))
	status := statusOf(r.service.Wait())
	r.service = nil
	return status
}
