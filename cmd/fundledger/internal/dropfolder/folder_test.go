package dropfolder_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/dropfolder"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

const (
	settle   = time.Minute
	header   = "type,date,fund,amount\n"
	dividend = "dividend,2025-03-03,equity,1.00\n"
)

// An office has a real ledger and a watched folder, and looks at it by a clock of its own.
type office struct {
	t       *testing.T
	folder  *dropfolder.Folder
	ledger  *ledger.Ledger
	now     time.Time
	loses   error // is given in place of the answer to a post, which is made all the same
	reports []string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newOffice(t *testing.T) *office {
	t.Parallel()
	plan, err := config.ParsePlan("plan.toml", []byte("name = 'Test'\n[funds.equity]\nmethod = 'accumulation'\nstart = 2025-03-03\n"))
	must(t, err)
	o := &office{t: t, now: time.Now()}
	o.ledger, err = ledger.Create(t.Context(), t.TempDir(), plan, ledger.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, o.ledger.Close()) })
	o.folder = &dropfolder.Folder{Dir: t.TempDir(), Maps: t.TempDir(), Settle: settle, MaxBytes: 1000, Poster: o}
	must(t, o.folder.Prepare())
	return o
}

func (o *office) Post(ctx context.Context, sender, key string, file api.Upload) (api.Posted, error) {
	file.Again = true // so that only the folder stands between a file and a second posting
	session := &api.Session{Service: &api.Service{Ledger: o.ledger}, Caller: ledger.Caller{User: "user-" + sender, Key: key}, Role: events.Poster}
	result, err := api.Post.Call(ctx, api.Conn{Session: session}, file)
	if o.loses != nil {
		return api.Posted{}, o.loses
	}
	return result, err
}

func (o *office) Recall(ctx context.Context, sender, key string) (ledger.Receipt, bool, error) {
	return o.ledger.As(ledger.Caller{User: "user-" + sender, Key: key}).Recall(ctx)
}

func (o *office) Report(_, name string, _ time.Time, _ error) { o.reports = append(o.reports, name) }

func (o *office) path(name string) string { return filepath.Join(o.folder.Dir, name) }

func (o *office) drop(name, content string) {
	must(o.t, os.MkdirAll(filepath.Dir(o.path(name)), 0o777))
	must(o.t, os.WriteFile(o.path(name), []byte(content), 0o666))
}

func (o *office) addMap(name, content string) {
	must(o.t, os.WriteFile(filepath.Join(o.folder.Maps, name), []byte(content), 0o666))
}

func (o *office) lookAfter(wait time.Duration) error {
	o.now = o.now.Add(wait)
	_, err := o.folder.Look(o.t.Context(), o.now)
	return err
}

// settle sees the files, and looks again once they have been still for long enough.
func (o *office) settle() {
	o.t.Helper()
	must(o.t, o.lookAfter(0))
	must(o.t, o.lookAfter(settle))
}

func (o *office) wantEvents(want int) {
	o.t.Helper()
	size, err := o.ledger.Size(o.t.Context())
	must(o.t, err)
	if got := int(size) - 1; got != want {
		o.t.Fatalf("%d events are posted, want %d", got, want)
	}
}

// wantFile finds the one file that fits a pattern, and checks that it has some text.
func (o *office) wantFile(pattern, text string) {
	o.t.Helper()
	found, _ := filepath.Glob(o.path(pattern))
	if len(found) != 1 {
		o.t.Fatalf("%s: found %v, want one file", pattern, found)
	}
	content, err := os.ReadFile(found[0])
	must(o.t, err)
	if !strings.Contains(string(content), text) {
		o.t.Fatalf("%s lacks %q:\n%s", pattern, text, content)
	}
}

func TestAFileIsTakenOnlyOnceItIsStill(t *testing.T) {
	o := newOffice(t)
	o.drop("bank/a.csv", header+dividend)
	old := time.Now().Add(-time.Hour) // as when a copy keeps its source's time
	must(t, os.Chtimes(o.path("bank/a.csv"), old, old))
	must(t, o.lookAfter(0))
	must(t, o.lookAfter(settle-1))
	o.drop("bank/a.csv", header+dividend+dividend)
	must(t, o.lookAfter(1))
	must(t, o.lookAfter(settle-1))
	o.wantEvents(0)
	must(t, o.lookAfter(1))
	o.wantEvents(2)
	o.wantFile("bank/posted/*/a.csv", dividend+dividend)
	o.wantFile("bank/posted/*/receipt.json", `"posted": 2`)
	o.settle()
	o.wantEvents(2)
}

func TestAFileThatIsOpenForWritingWaits(t *testing.T) {
	o := newOffice(t)
	if runtime.GOOS != "linux" {
		t.Skip("only Linux says that a file is open")
	}
	file, err := os.Create(o.path("a.csv"))
	must(t, err)
	_, err = file.WriteString(header + dividend)
	must(t, err)
	o.settle()
	o.wantEvents(0)
	must(t, file.Close())
	o.settle()
	o.wantEvents(1)
}

func TestTemporaryNamesAndLinksAreLeftAlone(t *testing.T) {
	o := newOffice(t)
	for _, name := range []string{".a.csv.Xy12", "~$a.xlsx", "a.csv.FILEPART", "a.tmp", "bank/deeper/a.csv", ".hidden/a.csv"} {
		o.drop(name, header+dividend)
	}
	outside := t.TempDir()
	must(t, os.WriteFile(filepath.Join(outside, "a.csv"), []byte(header+dividend), 0o666))
	must(t, os.Symlink(filepath.Join(outside, "a.csv"), o.path("bank/link.csv")))
	must(t, os.Symlink(outside, o.path("linked")))
	o.settle()
	o.wantEvents(0)
	must(t, os.Rename(o.path("a.tmp"), o.path("receipt.json")))
	o.settle()
	o.wantFile("*/*/sent-receipt.json", dividend)
}

func TestEachFileWaitsForItsOwnMarker(t *testing.T) {
	o := newOffice(t)
	o.addMap("income.toml", "[watch]\nmarker = '.done'\n")
	for day := range 2 {
		o.drop("income.csv", header+dividend)
		o.settle()
		o.wantEvents(day)
		o.drop("income.csv.done", "")
		must(t, o.lookAfter(0))
		o.wantEvents(day + 1)
	}
	o.drop("income.csv.done", "")
	o.settle()
	if len(o.reports) != 2 {
		t.Errorf("a marker was taken for a file: %v", o.reports)
	}
}

func TestTheNameChoosesTheMap(t *testing.T) {
	o := newOffice(t)
	o.addMap("income.toml", "[constants]\ntype = 'dividend'\nfund = 'equity'\n")
	o.addMap("staff.toml", "[constants]\ntype = 'contribution'\nfund = 'equity'\n[watch]\nfiles = ['hr/PAY_*.csv']\ndate_in_name = true\nenrol = true\n")
	const payroll = "member,amount\nM1,5.00\n"
	for _, c := range []struct{ name, content, answer, text string }{
		{"a/March INCOME.csv", "date,amount\n2025-03-03,1.00\n", "posted/*/receipt.json", `"posted": 1`},
		{"hr/pay_20250304183000.csv", payroll, "posted/*/receipt.json", `"value": "2025-03-04"`},
		{"b/pay_20250304.csv", payroll, "refused/*/faults.txt", "type"},
		{"hr/pay_March.csv", payroll, "refused/*/faults.txt", "has 0 dates"},
		{"hr/pay_2025-03-01_2025-03-31.csv", payroll, "refused/*/faults.txt", "has 2 dates"},
		{"hr/pay_income.csv", payroll, "refused/*/faults.txt", "fits the maps income.toml and staff.toml"},
		{"c/plain.csv", header + dividend + "dividend,2025-03-03,bonds,1.00\n", "refused/*/faults.txt", `plain.csv:3: fund "bonds"`},
		{"d/large.csv", header + strings.Repeat(dividend, 100), "refused/*/faults.json", `"too_large"`},
		{"e/empty.csv", "", "refused/*/faults.txt", "empty.csv"},
	} {
		o.drop(c.name, c.content)
		o.settle()
		sender := filepath.Dir(c.name)
		o.wantFile(filepath.Join(sender, c.answer), c.text)
		must(t, os.RemoveAll(o.path(sender)))
	}
	o.wantEvents(3)
}

func TestFilesWaitForAFaultyMapAndKeepTheirOrder(t *testing.T) {
	o := newOffice(t)
	for i, name := range []string{"z/1.csv", "a/2.csv", "3.csv"} {
		o.drop(name, header+dividend)
		written := o.now.Add(time.Duration(i) * time.Second)
		must(t, os.Chtimes(o.path(name), written, written))
	}
	o.addMap("other.toml", "[watch]\nfiles = ['[']\n")
	for range 2 {
		if err := o.lookAfter(settle); !strings.Contains(fmt.Sprint(err), "other.toml: watch.files") {
			t.Fatalf("a faulty map gave %v", err)
		}
	}
	o.wantEvents(0)
	o.addMap("other.toml", "[watch]\nfiles = ['x']\n")
	o.settle()
	if got := fmt.Sprint(o.reports); got != "[1.csv 2.csv 3.csv]" {
		t.Errorf("posted in the order %s", got)
	}
}

func TestAFileWhoseAnswerWasLostIsNotPostedAgain(t *testing.T) {
	o := newOffice(t)
	o.drop("bank/income.csv", header+dividend)
	o.drop("bank/next.csv", header+dividend)
	o.loses = ledger.ErrOutcomeUnknown
	must(t, o.lookAfter(0))
	if o.lookAfter(settle) == nil {
		t.Fatal("the lost answer was not reported")
	}
	o.wantEvents(1)

	// Another node takes over, with a map that would read the file differently.
	o.loses = nil
	o.addMap("income.toml", "flip_sign = true\n")
	o.folder = &dropfolder.Folder{Dir: o.folder.Dir, Maps: o.folder.Maps, Settle: settle, MaxBytes: 1000, Poster: o}
	must(t, o.lookAfter(0))
	o.wantFile("bank/posted/*/receipt.json", `"first_seq": 2`)
	o.settle()
	o.wantEvents(2)
}

func TestWhatACrashLeavesIsFinished(t *testing.T) {
	o := newOffice(t)
	must(t, os.MkdirAll(o.path(".taken/empty"), 0o777))
	o.drop(".taken/cut/a.csv", header+dividend)
	o.drop(".taken/cut/faults.txt", "half a fau")
	must(t, o.lookAfter(0))
	o.wantEvents(1)
	left, _ := filepath.Glob(o.path("*/*/*"))
	if got := strings.ReplaceAll(fmt.Sprint(left), o.folder.Dir, ""); filepath.ToSlash(got) != "[/posted/cut/a.csv /posted/cut/receipt.json]" {
		t.Errorf("the folder has %s", got)
	}
}

func TestAFileThatCannotBeMovedAsideHoldsUpNoOther(t *testing.T) {
	o := newOffice(t)
	o.drop("a/1.csv", header+dividend)
	o.drop("b/2.csv", header+dividend)
	outside := t.TempDir()
	must(t, os.Symlink(outside, o.path("a/posted")))
	must(t, o.lookAfter(0))
	for range 2 {
		if o.lookAfter(settle) == nil {
			t.Fatal("the trouble was not reported")
		}
	}
	o.wantEvents(2)
	if escaped, _ := os.ReadDir(outside); len(escaped) > 0 {
		t.Errorf("a link led outside the sender's folder: %v", escaped)
	}
}
