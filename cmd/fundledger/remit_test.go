package main

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/moov-io/ach"
)

// mainKilledAtStep is main, killed at the step whose number is in KILL_AT_STEP.
func mainKilledAtStep() {
	left, _ := strconv.Atoi(os.Getenv("KILL_AT_STEP"))
	a := newApp()
	a.onStep = func(step string) {
		if left--; left == 0 {
			fmt.Fprintln(os.Stderr, "killed at:", step)
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			select {}
		}
	}
	command, err := a.root().ExecuteContextC(context.Background())
	os.Exit(a.conclude(command, err))
}

const nachaPayer = `[payer]
name = "Example Plan"
routing = "011000015"
company_id = "1234567890"
withholding = "us-federal"
`

const sepaPayer = `currency = "EUR"
[payer]
name = "Example Plan"
iban = "NL91ABNA0417164300"
`

// A payrollDesk has a plan whose nth payee is paid 1,000 + n, of which no tax is due.
type payrollDesk struct {
	desk
	dir    string // for people's files
	payees int
}

func newPayrollDesk(t *testing.T, payer string, payees int) payrollDesk {
	d := payrollDesk{newDesk(t), t.TempDir(), payees}
	events := []string{"type,date,fund,member,amount", "opening,2025-10-01,pension,,900000000"}
	details := []string{"member,name,street,town,country,tax_id,filing_status,routing,account,iban"}
	for n := range payees {
		events = append(events, fmt.Sprintf("benefit_payment,2025-10-01,pension,M%d,%d.%02d", n, 1000+n/100, n%100))
		details = append(details, fmt.Sprintf(`M%d,"Zoë <&> Quixley%[1]d",%[1]d Larkspur Lane,Ypsilanti,US,900-77-%04[1]d,married,021000021,5550123%05[1]d,DE89370400440532013000`, n))
	}
	plan := "name = \"Test\"\n" + payer + "[funds.pension]\nmethod = \"fixed\"\nstart = 2025-10-01\nhurdle = \"4%\"\n"
	d.run("init", d.write("plan.toml", plan))
	d.run("post", "--enrol", d.write("events.csv", events...))
	d.run("payee", "import", d.write("payees.csv", details...))
	return d
}

func (d payrollDesk) write(name string, lines ...string) string {
	path := filepath.Join(d.dir, name)
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600); err != nil {
		d.t.Fatal(err)
	}
	return path
}

// copy returns a desk with its own copy of the ledger, and an empty folder for bank files.
func (d payrollDesk) copy(t *testing.T) payrollDesk {
	other := payrollDesk{newDesk(t), t.TempDir(), d.payees}
	if err := os.CopyFS(other.data, os.DirFS(d.data)); err != nil {
		t.Fatal(err)
	}
	return other
}

func (d payrollDesk) remitTo(name string) []string {
	return []string{"remit", "--date", "2025-10-01", "--file", filepath.Join(d.dir, name)}
}

// paidOnce has another library read every file in the folder, and demands one right credit for each payee.
func (d payrollDesk) paidOnce() {
	d.t.Helper()
	entries, err := os.ReadDir(d.dir)
	if err != nil {
		d.t.Fatal(err)
	}
	credits := map[string][]int{}
	for _, entry := range entries {
		file, err := ach.NewReader(strings.NewReader(readFile(d.t, filepath.Join(d.dir, entry.Name())))).Read()
		if err == nil {
			err = file.Validate()
		}
		if err != nil {
			d.t.Fatalf("%s: %v", entry.Name(), err)
		}
		for _, batch := range file.Batches {
			for _, credit := range batch.GetEntries() {
				account := strings.TrimSpace(credit.DFIAccountNumber)
				credits[account] = append(credits[account], credit.Amount)
			}
		}
	}
	for n := range d.payees {
		if got := credits[fmt.Sprintf("5550123%05d", n)]; !slices.Equal(got, []int{100_000 + n}) || len(credits) != d.payees {
			d.t.Fatalf("M%d got %v cents, and %d files pay %d people", n, got, len(entries), len(credits))
		}
	}
}

func TestRemitKilledAtEachStepPaysEveryoneOnce(t *testing.T) {
	t.Parallel()
	const enoughForTwoMessages = 4000
	first := newPayrollDesk(t, nachaPayer, enoughForTwoMessages)
	var steps []string
	for step := 1; ; step++ {
		d := first.copy(t)
		command := d.command(d.remitTo("first.ach")...)
		command.Path, command.Err = exec.LookPath("fundledger-killed")
		command.Args[0] = "fundledger-killed"
		command.Env = append(command.Env, fmt.Sprint("KILL_AT_STEP=", step))
		output, err := command.CombinedOutput()
		_, name, killed := strings.Cut(strings.TrimSpace(string(output)), "killed at: ")
		if !killed {
			if err != nil {
				t.Fatalf("%v: %s", err, output)
			}
			break
		}
		steps = append(steps, name)
		// The office may run it again under the same name, or under another. Each follows a step in turn, and both the last ones.
		names := []string{"first.ach", "second.ach"}
		if d.run(d.remitTo(names[step%2])...); name == "synced" || name == "written" {
			d.paidOnce()
			d = first.copy(t)
			again := d.command(d.remitTo("first.ach")...)
			again.Path, again.Args[0], again.Env = command.Path, command.Args[0], command.Env
			_ = again.Run() // it is killed
			d.run(d.remitTo(names[1-step%2])...)
		}
		d.paidOnce()
		if runs := d.run("remittances", "--format", "csv"); strings.Count(runs, "\n") != 2 || !strings.Contains(runs, ",false,true,") {
			t.Fatalf("killed at %s, and run again:\n%s", name, runs)
		}
	}
	for _, want := range []string{"hashing", "writing", "storing", "posted", "synced", "written", "recorded"} {
		if !slices.Contains(steps, want) {
			t.Errorf("it was killed at %q, and never at %q", steps, want)
		}
	}
}

func TestRemitsThatRacePayEveryoneOnce(t *testing.T) {
	t.Parallel()
	first := newPayrollDesk(t, nachaPayer, 200)
	for _, served := range []bool{false, true} {
		d := first.copy(t)
		if served {
			d.serve(anyPorts...)
		}
		var racing sync.WaitGroup
		for n := range 4 {
			racing.Go(func() {
				if _, stderr, status := d.try(d.remitTo(fmt.Sprint(n, ".ach"))...); status != exitDone && status != exitUnavailable {
					t.Errorf("exit status %d: %s", status, stderr)
				}
			})
		}
		racing.Wait()
		d.paidOnce()
	}
}

func TestXmllintAcceptsARemittance(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	for _, format := range []string{"pain.001.001.09", "pain.001.001.03"} {
		schema := shared(t, "data/payments/iso20022/xsd/"+format+".xsd")
		d := newPayrollDesk(t, fmt.Sprintf("%sformat = %q\n", sepaPayer, format), 3)
		d.run(d.remitTo("october.xml")...)
		output, err := exec.CommandContext(t.Context(), "xmllint", "--noout", "--nonet", "--schema", schema, filepath.Join(d.dir, "october.xml")).CombinedOutput()
		if err != nil {
			t.Errorf("%s: %v: %s", format, err, output)
		}
	}
}

func TestNoStoredFileHasAPayeesDetails(t *testing.T) {
	t.Parallel()
	d := newPayrollDesk(t, nachaPayer, 3)
	kept := t.TempDir()
	service := d.serve(append([]string{"--log-level", "debug"}, anyPorts...)...)
	d.run("amend", d.write("approval.toml", readFile(t, filepath.Join(d.dir, "plan.toml")), "[approval]", "bank_details = true"), "--date", "2025-10-01")
	d.run(d.remitTo("october.ach")...)
	d.run("payee", "import", d.write("waits.csv", "member,name,account", "M0,Quixley-Vandersloot,555012399999"))
	d.try("payee", "import", d.write("faulty.csv", "member,name,routing", "M1,Quixley-Vandersloot,555012388"))
	d.try("bank", "post", d.write("returns.ach",
		"5220Example Plan                        1234567890PPDPENSION         251003   1021000020000001",
		"621011000015555012300001     0000100001M1             Zoe Quixley1            1021000020000001",
		"799R02011000010000002      02100002QUIXLEY CLOSED 555012300001                 021000020000001",
		"621011000015555012300002     0000000000M2             Zoe Quixley2            1021000020000002",
		"798C01011000010000003      02100002555012377777                                021000020000002",
		"621011000015555012366666     0000000500M9             Zoe Quixley9            1021000020000003",
		"799R03011000010000099      02100002                                            021000020000003",
	))
	said := d.run("bank", "tasks") + d.run("log", "--format", "json") + d.run("approvals") + d.run("payee", "list") + d.run("prove", "9")
	if !strings.Contains(said, "new_account") || !strings.Contains(said, `"updated"`) {
		t.Fatalf("the return and the change were not posted:\n%s", said)
	}
	d.run("export", "--output", filepath.Join(kept, "bundle.zip"))
	d.run("export", "--journal", "ledger", "--output", filepath.Join(kept, "journal"))
	d.run("backup", "--output", filepath.Join(kept, "backup.db"))
	service.kill()

	stored := map[string][]byte{"the commands' output": []byte(said), "the service's log": service.log.Bytes()}
	readAll(t, os.DirFS(d.data), stored)
	readAll(t, os.DirFS(kept), stored)
	bundle, err := zip.OpenReader(filepath.Join(kept, "bundle.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = bundle.Close() }()
	readAll(t, bundle, stored)
	stored["the waiting requests"] = inflateAll(stored["ledger.db"])
	if len(stored["payees"]) == 0 || !bytes.Contains(stored["the waiting requests"], []byte("bank details")) || !strings.Contains(service.log.String(), "serving") {
		t.Fatal("the search lacks the store, the requests or the service's log")
	}
	for _, detail := range []string{"Quixley", "QUIXLEY", "Larkspur", "Ypsilanti", "900-77-", "5550123", "DE8937", "021000021"} {
		for name, content := range stored {
			if bytes.Contains(content, []byte(detail)) {
				t.Errorf("%s has %s", name, detail)
			}
		}
	}
}

func readAll(t *testing.T, folder fs.FS, into map[string][]byte) {
	err := fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			into[path], err = fs.ReadFile(folder, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// inflateAll decompresses whatever follows each byte that could be the tag of a request's batch.
func inflateAll(log []byte) (found []byte) {
	const opaqueTag = 75
	for at, b := range log {
		if _, width := binary.Uvarint(log[at+1:]); b == opaqueTag && width > 0 {
			text, _ := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(log[at+1+width:])), 1<<16)) // most are no such thing
			found = append(found, text...)
		}
	}
	return found
}
