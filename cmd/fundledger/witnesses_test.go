package main

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const witnessedPlan = `name = "Witnessed"
[funds.equity]
method = "accumulation"
start = 2024-01-01
schedule = "month-ends"
public = true
[funds.private]
method = "accumulation"
start = 2024-01-01
schedule = "month-ends"
`

// A publisher is a desk whose plan has a public fund and a private one.
type publisher struct {
	desk
	out, key string
}

func newPublisher(t *testing.T) publisher {
	t.Helper()
	p := publisher{desk: newDesk(t), out: filepath.Join(t.TempDir(), "out")}
	p.run("init", p.save(witnessedPlan))
	p.run("post", p.save("type,date,fund,member,amount,units\nmember,2024-01-01,,SECRET-MEMBER,,\n"+
		"opening,2024-01-01,equity,SECRET-MEMBER,,100\nopening,2024-01-01,equity,,100,\n"+
		"opening,2024-01-01,private,SECRET-MEMBER,,50\nopening,2024-01-01,private,,50,\n"))
	p.key = strings.TrimSpace(p.run("key"))
	return p
}

func (p publisher) save(content string) string {
	path := filepath.Join(p.t.TempDir(), "file")
	orFatal(p.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (p publisher) price(date string, amount int) {
	p.t.Helper()
	p.run("post", p.save(fmt.Sprintf("type,date,fund,amount\nmarket_value,%s,equity,%d\nmarket_value,%[1]s,private,50\n", date, amount)))
}

func (p publisher) publishing(date string, flags ...string) []string {
	return append([]string{"publish", "--public-only", "--date", date, "--output", p.out}, flags...)
}

func (p publisher) verifying(flags ...string) []string {
	return append([]string{"verify", "--published", p.out, "--key", p.key}, flags...)
}

// fails runs a command that must exit with a status, and say something.
func (p publisher) fails(status int, said string, args []string) {
	p.t.Helper()
	if _, stderr, got := p.try(args...); got != status || !strings.Contains(stderr, said) {
		p.t.Errorf("fundledger %q: exit status %d, want %d with %q\n%s", args, got, status, said, stderr)
	}
}

func TestAReaderChecksAPublishedUnitValue(t *testing.T) {
	t.Parallel()
	p := newPublisher(t)
	p.price("2024-01-31", 104)
	p.price("2024-02-29", 108)
	p.run(p.publishing("2024-02-29")...)
	one := p.verifying("--fund", "equity", "--date", "2024-01-31", "--format", "csv")
	if got := p.run(one...); got != "date,fund,unit_value\n2024-01-31,equity,1.040000\n" {
		t.Errorf("got %q", got)
	}
	p.fails(1, "no such unit value", p.verifying("--fund", "private"))
	p.fails(1, "not signed by a trusted key", []string{"verify", "--published", p.out, "--key", newPublisher(t).key})

	files, err := filepath.Glob(filepath.Join(p.out, "*"))
	orFatal(t, err)
	public, err := filepath.Glob(filepath.Join(p.out, "public", "*"))
	orFatal(t, err)
	files = slices.DeleteFunc(files, func(path string) bool { return filepath.Base(path) == "public" })
	for _, path := range append(files, public...) {
		text := readFile(t, path)
		for _, record := range regexp.MustCompile(`"record":"([^"]+)"`).FindAllStringSubmatch(text, -1) {
			stored, err := base64.StdEncoding.DecodeString(record[1])
			orFatal(t, err)
			text += string(stored)
		}
		if regexp.MustCompile(`SECRET|private|assets`).MatchString(text) {
			t.Errorf("%s tells more than public unit values:\n%s", path, text)
		}
	}
	for _, forgery := range []struct{ files, from, to, said string }{
		{"values.csv", "1.040000", "1.090000", "but the ledger struck 1.040000"},
		{"values.json", "1.040000", "1.090000", "but the ledger struck 1.040000"},
		{"values.csv", "2024-01-31,equity,1.040000\n", "", "leaves out the strike"},
		{"values.csv", "2024-02-29", "2024-01-31", "listed twice"},
		{"values.csv values.json proofs.jsonl", "1.040000", "1.090000", "is not a strike of fund equity"},
		{"proofs.jsonl", `"hashes":[`, `"hashes":["` + strings.Repeat("0", 64) + `",`, "do not lead to the checkpoint's root"},
		{"checkpoint", "\n14\n", "\n15\n", "signature does not match"},
	} {
		for name := range strings.FieldsSeq(forgery.files) {
			path := filepath.Join(p.out, name)
			orFatal(t, os.WriteFile(path, []byte(strings.Replace(readFile(t, path), forgery.from, forgery.to, 1)), 0o600))
		}
		p.fails(1, forgery.said, one)
		p.run(p.publishing("2024-02-29")...)
	}
	if _, stderr, _ := p.try("publish", "--date", "2024-02-29", "--output", p.out); !strings.Contains(stderr, "not public (private)") {
		t.Errorf("publishing every fund says %q", stderr)
	}
	p.run(p.verifying("--fund", "private")...)
}

func TestRealWitnessesCosignOneHistory(t *testing.T) {
	t.Parallel()
	programs := buildLitewitness(t)
	first := newLitewitness(t, programs, "first.example")
	second := newLitewitness(t, programs, "second.example")
	p := newPublisher(t)
	both := []string{"--witness", p.save("# ours\n" + first.line() + "\n\n" + second.line() + "\n")}
	first.trust(p.key)

	p.price("2024-01-31", 104)
	p.fails(1, "witness second.example: it does not know", p.publishing("2024-01-31", both...))
	p.fails(1, "no valid cosignature by second.example", p.verifying(both...))
	p.run(p.verifying(append(both, "--quorum", "1")...)...)
	p.fails(2, "--quorum 3", p.verifying(append(both, "--quorum", "3")...))
	p.fails(2, "given twice", p.verifying("--witness", first.key, "--witness", first.key))
	second.trust(p.key)
	p.run(p.publishing("2024-01-31", both...)...)
	january := p.save(readFile(t, filepath.Join(p.out, "checkpoint")))

	fork := publisher{desk: newDesk(t), out: filepath.Join(t.TempDir(), "out"), key: p.key}
	orFatal(t, os.CopyFS(fork.data, os.DirFS(p.data)))
	p.price("2024-02-29", 108)
	second.stop()
	p.fails(1, "not cosigned by second.example", p.publishing("2024-02-29", both...))
	p.run(p.verifying("--date", "2024-02-29", "--witness", first.key)...)
	second.start()
	p.run(p.publishing("2024-02-29", both...)...)
	if shown := p.run(p.verifying(both...)...); strings.Count(shown, "\nwitness ") != 2 {
		t.Errorf("got %s", shown)
	}
	p.run(append([]string{"verify", "--checkpoint", january}, both...)...)
	p.run(append([]string{"verify", "--proof", p.save(p.run("prove", "3", "--checkpoint", january))}, both...)...)
	p.fails(1, "no valid cosignature", append([]string{"verify", "--proof", p.save(p.run("prove", "3"))}, both...))
	p.run(append([]string{"verify", "--checkpoint", p.save(p.run(append([]string{"checkpoint"}, both...)...))}, both...)...)

	// The copy has the signing key. It is first behind the witnesses, then level, then ahead.
	fork.fails(1, "it has cosigned a longer log", fork.publishing("2024-01-31", both...))
	fork.price("2024-02-29", 99)
	fork.fails(1, "another history of the first 14 events", fork.publishing("2024-02-29", both...))
	fork.price("2024-03-31", 99)
	fork.fails(1, "another history of the first 14 events", fork.publishing("2024-03-31", both...))
	fork.run(fork.verifying()...)
	borrowed := readFile(t, filepath.Join(fork.out, "checkpoint")) + strings.Join(regexp.MustCompile(`— \w+\.example .*\n`).FindAllString(readFile(t, filepath.Join(p.out, "checkpoint")), -1), "")
	orFatal(t, os.WriteFile(filepath.Join(fork.out, "checkpoint"), []byte(borrowed), 0o600))
	fork.fails(1, "and 0 did", fork.verifying(append(both, "--quorum", "1")...))

	impostor := []string{"--witness", second.key + " http://" + first.address}
	p.fails(1, "no valid cosignature by the key that was given", p.publishing("2024-02-29", impostor...))
}

func TestAWitnessThatIsDownDelaysNoStrikeAndRaisesAnAlarm(t *testing.T) {
	t.Parallel()
	programs := buildLitewitness(t)
	outside := newLitewitness(t, programs, "real.example")
	// This one takes a request, and does not answer until the test is over.
	over := make(chan struct{})
	silent := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-over }))
	defer silent.Close()
	defer close(over)
	silentLine := newLitewitness(t, programs, "silent.example").key + " " + silent.URL

	p := newPublisher(t)
	outside.trust(p.key)
	outside.stop()
	metrics := p.serve("--witness", outside.line(), "--witness", silentLine)
	p.price("2024-01-31", 104)
	passes := func(flags ...string) func() bool {
		return func() bool {
			_, _, status := p.try(p.verifying(flags...)...)
			return status == exitDone
		}
	}
	waitFor(t, "January's value", passes("--date", "2024-01-31"))
	waitFor(t, "the alarm", metrics(`fundledger_witness_failing{witness="real.example"} 1`))
	outside.start()
	waitFor(t, "its cosignature", passes("--witness", outside.key))
	waitFor(t, "the end of the alarm", metrics(`fundledger_witness_failing{witness="real.example"} 0`))
	p.price("2024-02-29", 108)
	waitFor(t, "February's cosigned value", passes("--date", "2024-02-29", "--witness", outside.key))
}

func TestFilesThatCannotBeWrittenRaiseAnAlarm(t *testing.T) {
	t.Parallel()
	p := newPublisher(t)
	metrics := p.serve()
	waitFor(t, "the first files", func() bool { return !metrics("fundledger_last_publication_timestamp_seconds 0")() })
	orFatal(t, os.RemoveAll(p.out))
	orFatal(t, os.WriteFile(p.out, nil, 0o600))
	p.price("2024-01-31", 104)
	waitFor(t, "the alarm", metrics("fundledger_publication_failing 1"))
	orFatal(t, os.Remove(p.out))
	p.price("2024-02-29", 108)
	waitFor(t, "the end of the alarm", metrics("fundledger_publication_failing 0"))
	p.run(p.verifying("--date", "2024-01-31")...)
}

// serve runs the daily job until the test ends. It returns a maker of checks that the metrics have a line.
func (p publisher) serve(flags ...string) func(line string) func() bool {
	p.t.Helper()
	token := strings.TrimSpace(p.run("user", "add", "monitor", "--role", "reader"))
	service := p.command(append([]string{"serve", "--listen", "127.0.0.1:0", "--publish", p.out, "--public-only"}, flags...)...)
	stdout, err := service.StdoutPipe()
	orFatal(p.t, err)
	orFatal(p.t, service.Start())
	p.t.Cleanup(func() { _ = service.Wait() }) // the end of the test kills it
	greeting, err := bufio.NewReader(stdout).ReadString('\n')
	orFatal(p.t, err)
	address := regexp.MustCompile(`http://\S+`).FindString(greeting)
	return func(line string) func() bool {
		return func() bool {
			request, err := http.NewRequestWithContext(p.t.Context(), http.MethodGet, address+"/metrics", nil)
			orFatal(p.t, err)
			request.Header.Set("Authorization", "Bearer "+token)
			response, err := http.DefaultClient.Do(request)
			orFatal(p.t, err)
			defer response.Body.Close()
			text, err := io.ReadAll(response.Body)
			orFatal(p.t, err)
			return strings.Contains(string(text), "\n"+line)
		}
	}
}
