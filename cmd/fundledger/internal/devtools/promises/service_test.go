package promises

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nats.go/micro"
)

// patience is long, because a passing test never waits it out.
const patience = time.Minute

// A service is a running fundledger serve, with the token of an admin named USER.
type service struct {
	terminal
	HTTP  string
	NATS  string
	token string

	announcement json.RawMessage // what serve printed
}

func TestService(t *testing.T) {
	t.Parallel()
	running := startService(t)
	checkPromises(t, "routes.txt", running.describeRoutes())
	checkPromises(t, "subjects.txt", running.describeSubjects())
	checkPromises(t, "metrics.txt", running.describeMetrics())
	checkPromises(t, "service-output.txt", running.describeCommands())
}

func startService(t *testing.T) *service {
	t.Helper()
	s := &service{terminal: newTerminal(t)}
	readScript(t).writeFiles(s.terminal)
	s.output("init", "plan.toml")
	s.output("post", "work.csv", "retire.csv")
	s.token = strings.TrimSpace(s.output("user", "add", "USER", "--role", "admin"))

	command := s.command("serve", "--listen", "127.0.0.1:0", "--nats-listen", "127.0.0.1:0",
		"--publish", "published", "--watch", "incoming", "--format", "json", "--log-level", "error")
	command.Stderr = os.Stderr
	stdout, err := command.StdoutPipe()
	must(t, err)
	must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() }) // the end of the test kills it
	must(t, json.NewDecoder(stdout).Decode(&s.announcement))
	must(t, json.Unmarshal(s.announcement, s))
	return s
}

func (s *service) get(path, token string) (status int, content string) {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), http.MethodGet, s.HTTP+path, nil)
	must(s.t, err)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	client := http.Client{Timeout: patience}
	response, err := client.Do(request)
	must(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return response.StatusCode, string(text)
}

func (s *service) describeRoutes() list {
	s.t.Helper()
	observed := list{}
	var document openAPI
	_, text := s.get("/v1/openapi.json", s.token)
	must(s.t, json.Unmarshal([]byte(text), &document))
	document.describe(observed)

	// The document does not name a table's columns.
	for path, methods := range document.Paths {
		op := methods["get"]
		_, tabular := op.Responses["200"].Content["text/csv"]
		if !tabular || len(op.required()) > 0 {
			continue
		}
		status, table := s.get(path+"?format=csv", s.token)
		if status == http.StatusOK {
			describeOutput(s.t, observed, "GET "+path, "csv", table)
		}
	}

	// Nor does it have these routes, or what is open to the public.
	for _, path := range []string{"/healthz", "/readyz", "/metrics", "/v1/openapi.json", "/console/sign-in", "/v1/values"} {
		status, _ := s.get(path, s.token)
		observed.add("GET %s: status %d with a token", path, status)
		status, _ = s.get(path, "")
		observed.add("GET %s: status %d with no token", path, status)
	}
	for _, format := range []string{"csv", "json"} {
		_, values := s.get("/v1/values?format="+format, "")
		describeOutput(s.t, observed, "GET /v1/values with no token", format, values)
	}
	return observed
}

func (s *service) describeSubjects() list {
	s.t.Helper()
	observed := list{}
	conn, err := nats.Connect(s.NATS, nats.Token(s.token), nats.CustomInboxPrefix("_INBOX.USER"), nats.Timeout(patience))
	must(s.t, err)
	defer conn.Close()

	reply, err := conn.Request("$SRV.INFO.fundledger", nil, patience)
	must(s.t, err)
	var info micro.Info
	must(s.t, json.Unmarshal(reply.Data, &info))
	for _, endpoint := range info.Endpoints {
		for _, role := range rolesFrom(endpoint.Metadata["role"]) {
			observed.add("%s: answers the role %s", endpoint.Subject, role)
		}
	}

	// Each message to the inbox causes one on another subject.
	const inbox = "fundledger.FUNDLEDGER.inbox.USER"
	for _, exchange := range []struct{ file, subject string }{
		{"type,date,fund,amount\nmarket_value,2025-01-31,savings,0\nstrike,2025-01-31,savings,\n", "fundledger.FUNDLEDGER.values.savings"},
		{"type,date,fund,amount\nmarket_value,2025-02-28,unknown,1\n", "fundledger.FUNDLEDGER.refused.USER"},
	} {
		subscription, err := conn.SubscribeSync(exchange.subject)
		must(s.t, err)
		_, err = conn.Request(inbox, []byte(exchange.file), patience)
		must(s.t, err)
		message, err := subscription.NextMsg(patience)
		if err != nil {
			s.t.Fatalf("nothing came on %s: %v", exchange.subject, err)
		}
		observed.add("%s: takes a file", inbox)
		describeOutput(s.t, observed, message.Subject, "json", string(message.Data))
	}
	describeOutput(s.t, observed, "bucket FUNDLEDGER_VALUES", "json", s.latestValue(conn))
	s.describeCommitStream(observed)
	return observed
}

// latestValue waits for the savings fund's entry, which is written just after its message.
func (s *service) latestValue(conn *nats.Conn) string {
	s.t.Helper()
	streams, err := jetstream.New(conn, jetstream.WithDefaultTimeout(patience))
	must(s.t, err)
	bucket, err := streams.KeyValue(s.t.Context(), "FUNDLEDGER_VALUES")
	must(s.t, err)
	deadline := time.Now().Add(patience)
	for {
		entry, err := bucket.Get(s.t.Context(), "savings")
		if err == nil {
			return string(entry.Value())
		}
		if time.Now().After(deadline) {
			s.t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// describeCommitStream lists what a ledger makes on an outside server, whose
// permissions an operator writes by subject.
func (s *service) describeCommitStream(into list) {
	s.t.Helper()
	outside, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: s.t.TempDir(),
	})
	must(s.t, err)
	outside.Start()
	defer outside.WaitForShutdown()
	defer outside.Shutdown()
	if !outside.ReadyForConnections(patience) {
		s.t.Fatal("the NATS server did not start")
	}
	s.output("init", "plan.toml", "--data", "outside", "--nats", outside.ClientURL())

	conn, err := nats.Connect(outside.ClientURL(), nats.Timeout(patience))
	must(s.t, err)
	defer conn.Close()
	streams, err := jetstream.New(conn, jetstream.WithDefaultTimeout(patience))
	must(s.t, err)
	for stream := range streams.ListStreams(s.t.Context()).Info() {
		for _, subject := range stream.Config.Subjects {
			into.add("%s: kept in the stream %s", subject, stream.Config.Name)
		}
	}
}

var (
	metricTypePattern = regexp.MustCompile(`(?m)^# TYPE (fundledger_\w+) (\w+)$`)
	samplePattern     = regexp.MustCompile(`(?m)^(fundledger_\w+)\{(.*)\} `)
	labelPattern      = regexp.MustCompile(`(\w+)="[^"]*"`)
)

func (s *service) describeMetrics() list {
	s.t.Helper()
	// This gauge appears once the daily job finds that the pension fund has no market
	// value for the end of 2025.
	deadline := time.Now().Add(patience)
	_, text := s.get("/metrics", s.token)
	for !strings.Contains(text, "fundledger_strike_held") && time.Now().Before(deadline) {
		time.Sleep(100 * time.Millisecond)
		_, text = s.get("/metrics", s.token)
	}
	observed := list{}
	for _, metric := range metricTypePattern.FindAllStringSubmatch(text, -1) {
		observed.add("%s: %s", metric[1], metric[2])
	}
	for _, sample := range samplePattern.FindAllStringSubmatch(text, -1) {
		for _, label := range labelPattern.FindAllStringSubmatch(sample[2], -1) {
			observed.add("%s: label %s", sample[1], label[1])
		}
	}
	return observed
}

// describeCommands lists the output of commands that need a service or a second person.
// The inbox must have refused a message first.
func (s *service) describeCommands() list {
	s.t.Helper()
	observed := list{}
	describeOutput(s.t, observed, "serve", "json", string(s.announcement))
	observed.add("ready: exit status %d", s.run("ready").status)
	for _, format := range []string{"csv", "json"} {
		describeOutput(s.t, observed, "refusals", format, s.output("refusals", "--format", format))

		s.writeFile("large.csv", "type,date,fund,amount,ref\ncontribution,2025-06-30,pension,2000000,"+format+"\n")
		s.output("post", "large.csv")
		waiting := strings.Split(s.output("approvals", "--format", "csv"), "\n")
		request, _, _ := strings.Cut(waiting[1], ",")
		receipt := s.output("approve", request, "--server", s.HTTP, "--token", s.token, "--format", format)
		describeOutput(s.t, observed, "approve", format, receipt)
	}
	return observed
}
