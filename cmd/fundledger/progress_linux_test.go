package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A watched command has a terminal for its standard error.
type watched struct {
	t       *testing.T
	command *exec.Cmd
	screen  *os.File
	shown   string
	stdout  bytes.Buffer
	resume  func() error
}

// stall starts a command that stops at a step until it is resumed, and heeds no context meanwhile.
func (d desk) stall(t *testing.T, step string, args ...string) *watched {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skipf("this machine has no terminals: %v", err)
	}
	t.Cleanup(func() { screen.Close() })
	var number int
	raw, err := screen.SyscallConn() // Fd would turn off the read deadline
	succeed(t, err)
	succeed(t, raw.Control(func(fd uintptr) {
		succeed(t, unix.IoctlSetPointerInt(int(fd), unix.TIOCSPTLCK, 0))
		number, err = unix.IoctlGetInt(int(fd), unix.TIOCGPTN)
	}))
	succeed(t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_WRONLY|unix.O_NOCTTY, 0)
	succeed(t, err)

	w := &watched{t: t, screen: screen, command: d.command(args...)}
	w.command.Path, err = exec.LookPath("fundledger-stalled")
	succeed(t, err)
	w.command.Args[0] = w.command.Path
	w.command.Env = append(w.command.Env, "STALL_AT_STEP="+step)
	w.command.Stdout = &w.stdout
	w.command.Stderr = terminal
	input, err := w.command.StdinPipe()
	succeed(t, err)
	w.resume = input.Close
	succeed(t, w.command.Start())
	terminal.Close() // so that reading ends when the command does
	w.expect("stalled")
	return w
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect reads the terminal until it has shown some text, and forgets what came before it.
func (w *watched) expect(text string) {
	w.t.Helper()
	succeed(w.t, w.screen.SetReadDeadline(time.Now().Add(2*time.Minute)))
	for buffer := make([]byte, 4096); !strings.Contains(w.shown, text); {
		n, err := w.screen.Read(buffer)
		if err != nil {
			w.t.Fatalf("the terminal shows %q and not %q: %v", w.shown, text, err)
		}
		w.shown += string(buffer[:n])
	}
	_, w.shown, _ = strings.Cut(w.shown, text)
}

func (w *watched) interrupt() { succeed(w.t, w.command.Process.Signal(os.Interrupt)) }

func (w *watched) exits(want int) {
	w.t.Helper()
	if status := statusOf(w.command.Wait()); status != want {
		w.t.Fatalf("exit status %d, want %d", status, want)
	}
}

// deskWithPensionDue has one pensioner, whose first payment is due on 2024-01-01.
func deskWithPensionDue(t *testing.T) desk {
	d := newDesk(t)
	plan := filepath.Join(t.TempDir(), "plan.toml")
	opening := filepath.Join(t.TempDir(), "opening.csv")
	succeed(t, os.WriteFile(plan, []byte("name = 'Test'\n[basis]\ntable = 'sult'\n[funds.pension]\nmethod = 'hurdle'\nstart = 2024-01-01\nhurdle = 0.04\n"), 0o600))
	succeed(t, os.WriteFile(opening, []byte(`type,date,fund,member,amount,units,birth_date,form
member,2024-01-01,,ann,,,1950-01-01,
opening,2024-01-01,pension,,200000,,,
opening,2024-01-01,pension,ann,,100,,life
valuation,2024-01-01,pension,,,,,
market_value,2024-01-01,pension,,200000,,,
strike,2024-01-01,,,,,,
`), 0o600))
	d.run("init", plan)
	d.run("post", opening)
	return d
}

func TestLongWorkShowsProgressAndCanBeInterrupted(t *testing.T) {
	t.Parallel()
	original := deskWithPensionDue(t)
	before := original.run("log")
	commands := [][]string{
		{"pay", "--date", "2024-01-02"}, {"strike", "--date", "2024-01-31"}, {"gains"}, {"restate"},
		{"report", "changes", "--from", "2024-01-01", "--to", "2024-01-31"}, {"remit", "--date", "2024-01-02", "--dry-run"}, {"verify"},
	}
	var desks []desk
	var running []*watched
	for _, args := range commands { // all at once, since each waits on the clock
		d := newDesk(t)
		succeed(t, os.CopyFS(d.data, os.DirFS(original.data)))
		desks = append(desks, d)
		running = append(running, d.stall(t, "opened", args...))
	}
	for i, w := range running {
		w.expect("\r" + commands[i][0])
		w.expect(": working (")
		w.interrupt()
	}
	for i, w := range running {
		w.expect(" \r" + interruptedMessage) // on a line that has been cleared
		w.exits(exitUnavailable)
		if after := desks[i].run("log"); after != before || w.stdout.Len() > 0 {
			t.Errorf("%s printed %q, and left the log as\n%s", commands[i][0], &w.stdout, after)
		}
	}
}

func TestAnInterruptedWriteIsAllOrNothing(t *testing.T) {
	t.Parallel()
	d := deskWithPensionDue(t)
	payments := func() int { return strings.Count(d.run("log"), "benefit_payment") }

	w := d.stall(t, "replaying", "pay", "--date", "2024-01-02")
	w.interrupt()
	w.exits(exitUnavailable)
	if n := payments(); n != 0 {
		t.Fatalf("a pay run that was interrupted before it wrote made %d payments", n)
	}

	w = d.stall(t, "writing", "pay", "--date", "2024-01-02")
	w.interrupt()
	w.expect("finishing, since a write has begun")
	succeed(t, w.resume())
	w.exits(exitDone)
	if n := payments(); n != 1 || !strings.Contains(w.stdout.String(), "ann") {
		t.Fatalf("a pay run that was interrupted as it wrote made %d payments, and printed %q", n, &w.stdout)
	}
	d.run("verify")
}
