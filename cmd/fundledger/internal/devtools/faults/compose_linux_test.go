package faults

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
)

var composeFlag = flag.Bool("compose", false, "start docker-compose.yml, which needs Docker")

// A stack is a compose project of the test's own, on ports that Docker chooses.
type stack struct {
	rig
	project string
}

func (s *stack) run(program ...string) (string, error) {
	command := exec.CommandContext(context.WithoutCancel(s.t.Context()), program[0], program[1:]...)
	var diagnostics strings.Builder
	command.Dir = "../../../../.."
	command.Stderr = &diagnostics
	command.Env = append(os.Environ(), "NATS1_PORT=0", "NATS2_PORT=0", "NATS3_PORT=0", "LEDGER1_PORT=0", "LEDGER2_PORT=0", "LEDGER_IMAGE=fundledger-test", "COMPOSE_HTTP_TIMEOUT=200")
	output, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%v: %w\n%s%s", program, err, output, &diagnostics)
	}
	return strings.TrimSpace(string(output)), err
}

func (s *stack) try(args ...string) (string, error) {
	program := []string{"docker", "compose"}
	if _, err := s.run("docker", "compose", "version"); err != nil {
		program = []string{"docker-compose"}
	}
	return s.run(slices.Concat(program, []string{"-p", s.project}, args)...)
}

func (s *stack) compose(args ...string) string {
	s.t.Helper()
	output, err := s.try(args...)
	must(s.t, err)
	return output
}

func (s *stack) docker(args ...string) string {
	s.t.Helper()
	output, err := s.run(append([]string{"docker"}, args...)...)
	must(s.t, err)
	return output
}

func (s *stack) health(service, want string) {
	s.until(service+" to be "+want, func() bool {
		return s.docker("inspect", "-f", "{{.State.Health.Status}}", s.compose("ps", "-q", service)) == want
	})
}

// find leads each node's wire to its port, which changes when it starts or is connected again.
func (s *stack) find() {
	for _, n := range s.nodes {
		s.health(n.Name, "healthy")
		address := s.compose("port", n.Name, "8470")
		n.lead([]string{address})
		if !strings.HasPrefix(address, "127.0.0.1:") {
			s.t.Fatalf("%s listens at %s", n.Name, address)
		}
	}
	s.carryOn(s.nodes...)
}

func TestCompose(t *testing.T) {
	if !*composeFlag {
		t.Skip("give -compose to run it")
	}
	s := &stack{rig{t: t, dir: t.TempDir(), acknowledged: map[string]batch{}}, fmt.Sprint("fundledgertest", os.Getpid())}
	t.Setenv("PLAN", filepath.Join(s.dir, "plan.toml"))
	must(t, os.WriteFile(os.Getenv("PLAN"), []byte(plan), 0o644))
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(s.try("logs", "--tail", "15"))
		}
		s.compose("down", "--volumes")
	})
	s.compose("up", "--build", "--detach")
	s.health("ledger1", "healthy")
	if user := s.docker("inspect", "-f", "{{.Config.User}}", s.compose("ps", "-q", "ledger1")); user != "65532:65532" {
		t.Errorf("the ledger runs as %q", user)
	}
	token := s.compose("exec", "-T", "ledger1", "fundledger", "user", "add", "admin", "--role", "admin")
	for _, name := range []string{"ledger1", "ledger2"} {
		n := &node{process: s.newProcess(name, []*wire{newWire(t)})}
		n.Remote = &api.Remote{URL: "http://" + n.wires[0][0].address(), Token: token, Client: &http.Client{Transport: new(http.Transport), Timeout: 20 * time.Second}}
		s.nodes = append(s.nodes, n)
	}
	first := s.nodes[0]
	second := s.nodes[1]
	first.lead([]string{s.compose("port", "ledger1", "8470")})
	stop := s.startClients()
	s.find()

	for _, server := range []string{"nats1", "nats2", "nats3"} { // so that one is the leader
		s.compose("stop", server)
		s.carryOn(first, second)
		s.docker("start", s.compose("ps", "-aq", server))
		s.health(server, "healthy")
	}

	first.lead(nil)
	s.compose("stop", "ledger1")
	s.carryOn(second)
	s.docker("start", s.compose("ps", "-aq", "ledger1"))
	s.find()

	second.lead(nil)
	s.docker("network", "disconnect", s.project+"_default", s.compose("ps", "-q", "ledger2"))
	s.health("ledger2", "unhealthy")
	s.carryOn(first)
	s.docker("network", "connect", s.project+"_default", s.compose("ps", "-q", "ledger2"))
	s.find()
	stop()

	want := s.summary(first)
	s.compose("exec", "-T", "ledger2", "fundledger", "backup", "--output", "/tmp/backup.db", "--min-seq", fmt.Sprint(want.Events))
	s.docker("cp", s.compose("ps", "-q", "ledger2")+":/tmp/backup.db", s.dir)
	got, err := ledger.Restore(t.Context(), filepath.Join(s.dir, "restored"), filepath.Join(s.dir, "backup.db"))
	must(t, err)
	if got != want {
		t.Errorf("the second node has %+v, and the first %+v", got, want)
	}
	l, err := ledger.Open(t.Context(), filepath.Join(s.dir, "restored"), ledger.Options{})
	must(t, err)
	s.auditLog(l)
	must(t, l.Close())
	t.Logf("%d batches were acknowledged; the image has %s bytes", len(s.acknowledged), s.docker("inspect", "-f", "{{.Size}}", "fundledger-test"))
}
