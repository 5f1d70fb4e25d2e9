package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

// A served is a serve process.
type served struct {
	service.Addresses
	process *exec.Cmd
	log     *bytes.Buffer // to be read once it has ended
}

// serve starts one, and returns once it is listening.
func (d desk) serve(args ...string) (s served) {
	d.t.Helper()
	var log bytes.Buffer
	s.process = d.command(append([]string{"serve", "--format", "json", "--log-level", "warn"}, args...)...)
	s.log = &log
	s.process.Stderr = &log
	output, err := s.process.StdoutPipe()
	if err == nil {
		err = s.process.Start()
	}
	if err != nil {
		d.t.Fatal(err)
	}
	d.t.Cleanup(func() {
		s.kill()
		if bytes.Contains(log.Bytes(), []byte("DATA RACE")) {
			d.t.Error(log.String())
		}
	})
	if err := json.NewDecoder(output).Decode(&s.Addresses); err != nil {
		s.kill()
		d.t.Fatalf("serve did not start: %v\n%s", err, &log)
	}
	return s
}

func (s served) kill() {
	_ = s.process.Process.Kill() // it may have ended
	_ = s.process.Wait()
}

// again has the flags that listen at the same addresses.
func (s served) again() []string {
	return []string{"--listen", strings.TrimPrefix(s.HTTP, "http://"), "--nats-listen", strings.TrimPrefix(s.NATS, "nats://")}
}

var anyPorts = []string{"--listen", "127.0.0.1:0", "--nats-listen", "127.0.0.1:0"}

func TestCommandsGiveTheSameThroughTheService(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", "../../examples/plan.toml")
	token := strings.TrimSpace(d.run("user", "add", "auditor", "--role", "reader"))
	s := d.serve(anyPorts...)
	d.run("post", "../../examples/events.csv")
	d.run("strike", "--date", "2024-02-29")
	lines := []string{
		"values", "values --latest --format json", "holdings --as-of 2024-01-31", "holdings --member nobody", "liability --at 9", "pensions", "deaths", "gains",
		"log --format csv", "log --type strike --last 1", "replay", "verify", "checkpoint", "key", "prove 3", "explain --fund pension --date 2024-02-29",
		"report changes", "report units", "report funding", "restate", "export --journal ledger", "approvals",
	}
	outcome := func(d desk, line string, flags ...string) string {
		stdout, stderr, status := d.try(append(strings.Fields(line), flags...)...)
		return fmt.Sprint(stdout, stderr, status)
	}
	through := map[string]string{}
	elsewhere := newDesk(t)
	for _, line := range lines {
		through[line] = outcome(d, line)
		if through[line] != outcome(elsewhere, line, "--server", s.HTTP, "--token", token) {
			t.Errorf("%s differs with --server", line)
		}
	}
	if got := outcome(elsewhere, "strike --date 2024-03-31", "--server", s.HTTP, "--token", token); !strings.HasSuffix(got, "needs poster; ask an admin\n1") {
		t.Errorf("a reader's strike: %s", got)
	}
	if err := errors.Join(s.process.Process.Signal(os.Interrupt), s.process.Wait()); err != nil {
		t.Fatalf("stopping: %v", err)
	}
	for _, line := range lines {
		if alone := outcome(d, line); alone != through[line] {
			t.Errorf("%s alone:\n%s\nthrough the service:\n%s", line, alone, through[line])
		}
	}
}

func TestRetryingClientsOutliveAKilledService(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", "../../examples/plan.toml")
	token := strings.TrimSpace(d.run("user", "add", "payroll", "--role", "poster"))
	s := d.serve(anyPorts...)

	var stop atomic.Bool
	var count atomic.Int64
	var clients sync.WaitGroup
	acknowledged := make([][]string, 64)
	for i := range acknowledged {
		c, err := client.Connect(s.NATS, client.Options{User: "payroll", Token: token, Timeout: time.Second})
		if err != nil {
			t.Fatal(err)
		}
		defer c.Close()
		clients.Go(func() {
			for n := 0; !stop.Load(); n++ {
				name := fmt.Sprint(i, "-", n)
				if err := postUntilSure(t.Context(), c, name, i%8); err != nil {
					t.Error(err)
					return
				}
				acknowledged[i] = append(acknowledged[i], name)
				count.Add(1)
			}
		})
	}
	for kills := 0; !t.Failed(); kills++ {
		for enough := count.Load() + 200; count.Load() < enough && !t.Failed(); {
			time.Sleep(time.Millisecond)
		}
		if kills == 3 {
			break
		}
		s.kill()
		s = d.serve(s.again()...)
	}
	stop.Store(true)
	clients.Wait()

	want := slices.Sorted(slices.Values(slices.Concat(acknowledged...)))
	var got []string
	for limit := time.Now().Add(time.Minute); len(got) < len(want) && time.Now().Before(limit); { // the inbox may have some still
		got = d.memos()
	}
	if !slices.Equal(got, want) {
		t.Errorf("the log has %d events, and %d were acknowledged", len(got), len(want))
	}
	d.run("verify")
}

// postUntilSure tries each of the ways that make a retry safe.
func postUntilSure(ctx context.Context, c *client.Client, name string, way int) (err error) {
	one, _ := events.ParseMoney("1")
	batch := events.Batch{Events: []events.Event{{Type: events.Dividend, Date: events.NewDate(2024, 1, 31), Fund: "equity", Amount: one, Memo: name}}}
	key := ""
	if way%2 == 0 {
		batch.Events[0].Ref = name
	} else {
		batch.Again = true
		key = name
	}
	for ctx.Err() == nil {
		if way == 0 {
			time.Sleep(100 * time.Millisecond) // the inbox posts one at a time
			err = c.Send(ctx, batch.Events)
		} else {
			_, err = c.Post(ctx, batch, key)
		}
		if !errors.Is(err, ledger.ErrOutcomeUnknown) && !errors.Is(err, ledger.ErrUnavailable) {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	return err
}

// memos returns those of all dividends, in order.
func (d desk) memos() (memos []string) {
	d.t.Helper()
	var records []events.Record
	if err := json.Unmarshal([]byte(d.run("log", "--type", "dividend", "--format", "json")), &records); err != nil {
		d.t.Fatal(err)
	}
	for _, record := range records {
		memos = append(memos, record.Memo)
	}
	slices.Sort(memos)
	return memos
}
