// Command bench runs fundledger and its peers in turn on the same data, and prints
// ratios. It is no part of what ships. docs/reference/speed.md has the method and the figures.
//
// Start reading at jobs, below. work.go makes the data.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

var jobs = []struct {
	name string
	run  func(*bench)
}{
	{"post", (*bench).post}, {"replay", (*bench).replay}, {"hledger", (*bench).hledger}, {"clients", (*bench).clients},
	{"cold", (*bench).cold}, {"growth", (*bench).growth}, {"pensioners", (*bench).pensioners}, {"console", (*bench).console},
	{"whole", (*bench).whole},
	{"sources", (*bench).sources},
	{"remit", (*bench).remit},
}

// A bench is a scratch folder, and what has been made in it.
type bench struct {
	ctx         context.Context
	dir, binary string
	release     string // a binary of the last release, or ""
	rounds      int
}

// A failure ends a job. It travels as a panic, so that the job's servers are stopped on the way.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func checked[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	b := new(bench)
	flag.StringVar(&b.dir, "dir", "", "keep the data in this `folder`, and use what is there (default a temporary one)")
	flag.IntVar(&b.rounds, "rounds", 5, "take the median of so many runs")
	flag.StringVar(&b.release, "release", "", "for the job remit, the last release's `binary` (default this one)")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(wanted []string) (err error) {
	var stop context.CancelFunc
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	defer func() {
		if cause := recover(); cause != nil {
			failed, is := cause.(failure)
			err = failed
			if !is {
				panic(cause)
			}
		}
	}()
	var names []string
	for _, job := range jobs {
		names = append(names, job.name)
	}
	if b.rounds < 1 || slices.ContainsFunc(wanted, func(name string) bool { return !slices.Contains(names, name) }) {
		return fmt.Errorf("give -rounds from 1, and any of the jobs %v", names)
	}
	if b.dir == "" {
		b.dir = checked(os.MkdirTemp("", "fundledger-bench"))
		defer func() { err = os.RemoveAll(b.dir) }()
		check(os.Chmod(b.dir, 0o755)) // for PostgreSQL's own user
	}
	b.dir = checked(filepath.Abs(b.dir))
	check(os.MkdirAll(b.dir, 0o755))
	b.binary = b.path("fundledger")
	b.exec("go", "build", "-o", b.binary, "github.com/fundledger/fundledger/cmd/fundledger")
	for _, job := range jobs {
		if len(wanted) == 0 || slices.Contains(wanted, job.name) {
			fmt.Printf("\n%s\n", job.name)
			job.run(b)
		}
	}
	return nil
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) has(name string) bool {
	_, err := os.Stat(b.path(name))
	return err == nil
}

func (b *bench) remove(name string) { check(os.RemoveAll(b.path(name))) }

// A run is a finished process.
type run struct {
	took, busy     time.Duration // by the clock, and on the processors
	stdout, stderr string
	peakMB         int64
}

func finish(command *exec.Cmd) run {
	var stdout, stderr strings.Builder
	command.Stdout = &stdout
	command.Stderr = &stderr
	began := time.Now()
	if err := command.Run(); err != nil {
		check(fmt.Errorf("%v: %w\n%s", command, err, &stderr))
	}
	return run{time.Since(began), command.ProcessState.UserTime() + command.ProcessState.SystemTime(), stdout.String(), stderr.String(), peakMB(command.ProcessState)}
}

func (b *bench) exec(program string, args ...string) run {
	return finish(exec.CommandContext(b.ctx, program, args...))
}

func (b *bench) command(ledger string, args ...string) *exec.Cmd {
	command := exec.CommandContext(b.ctx, b.binary, append([]string{"--data", b.path(ledger)}, args...)...)
	command.Env = append(os.Environ(), "FUNDLEDGER_NATS=", "FUNDLEDGER_STREAM=")
	return command
}

func (b *bench) ours(ledger string, args ...string) run { return finish(b.command(ledger, args...)) }

// inTurn returns each contender's median time.
func (b *bench) inTurn(contenders ...func() run) []time.Duration {
	times := make([][]time.Duration, len(contenders))
	for range b.rounds {
		for i, contender := range contenders {
			times[i] = append(times[i], contender().took)
		}
	}
	medians := make([]time.Duration, len(times))
	for i := range times {
		medians[i] = median(times[i])
	}
	return medians
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

func line(what, format string, args ...any) {
	fmt.Printf("  %-44s %s\n", what, fmt.Sprintf(format, args...))
}

func versus(peer string, times []time.Duration) {
	line("against "+peer, "%.3f s to %.3f s: %.2f times as fast",
		times[0].Seconds(), times[1].Seconds(), times[1].Seconds()/times[0].Seconds())
}
