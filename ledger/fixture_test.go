package ledger_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// A fixture is a stored ledger, what it must replay to, and what is then posted to it.
type fixture struct {
	file         string
	events       int
	root, digest string
	goOn         func(*testing.T, *ledger.Ledger) (added int)
}

// Ledgers written by earlier releases. No line here may ever change; see
// testdata/README.md.
var fixtures = []fixture{
	{
		"format-1.db.gz", 40,
		"c6206d6fb7fedbcf33e47cb42468ae2fb09deb3da46f0e7569c460b1adfcb1d6",
		"5ddac001df6bdce5e48681aa2a14c7fddf95226133ecaefc7cf156f90de84ffd", goOnWithFunds,
	},
	{
		"format-1-lives.db.gz", 38,
		"5d69561468a442895c7029b7b6239105efe0e50e4e9292f0e648b9b93c8ff790",
		"25d5fbd6ff2a400bdaf90fdb2b8d8ce823c93204f758e81ce540e7d0a20de77b", goOnWithLives,
	},
	{
		"format-1-restated.db.gz", 19,
		"9f86629828562a09a42575324e7a7a2feb50394c4185e7dbf271cf43cc9d5b12",
		"59f92cf027ad0e839ff11a97fec57a2005bb831191a14836819cc1a2253efbc4", goOnRestated,
	},
	{
		"format-1-controls.db.gz", 11,
		"46631262b92d369cd82da9d4ac576a61700f63fb3577dda6f49581141e7e0659",
		"76e8fedf8a4bdb5920f56972dd786a85f13491491708abb467a0478539799b9a", goOnControlled,
	},
	{
		"format-1-commuted.db.gz", 13,
		"0d740f7f8cdef3bb4cad7a9bd1b8df5616140aff391f6bc6e6b0c2c7fa8d184d",
		"3ef74ef9bd9324f029664eb553625a64c224bbf7c17ceefc702d5d396a35332b", goOnCommuted,
	},
}

// unreleased returns the ledgers whose rules are in no release yet. Until they are,
// -regenerate may write them again, so their figures are in a file beside each.
func unreleased(t *testing.T) []fixture {
	t.Helper()
	list := []fixture{
		{file: accountsFixture, goOn: goOnAccounts},
		{file: correctedFixture, goOn: goOnCorrected},
		{file: payrollFixture, goOn: goOnPayroll},
		{file: positionsFixture, goOn: goOnPositions},
		{file: realPlanFixture, goOn: goOnRealPlan},
		{file: upgradedFixture, goOn: goOnUpgraded},
	}
	for i := range list {
		f := &list[i]
		pins, err := os.ReadFile(pinsOf(f.file))
		must(t, err)
		_, err = fmt.Sscan(string(pins), &f.events, &f.root, &f.digest)
		must(t, err)
	}
	return list
}

func pinsOf(file string) string {
	return filepath.Join("testdata", strings.TrimSuffix(file, ".db.gz")+".txt")
}

func TestStoredLedgersStillOpen(t *testing.T) {
	t.Parallel()
	stored := map[events.Type]bool{}
	for _, fixture := range slices.Concat(fixtures, unreleased(t)) {
		t.Run(fixture.file, func(t *testing.T) {
			dir := unpack(t, fixture.file)
			l := open(t, dir, ledger.Options{Warn: func(err error) {
				if fixture.file != payrollFixture || !strings.Contains(err.Error(), "no payee store") { // a fixture is only the log
					t.Error(err)
				}
			}})
			if got := verify(t, l, fixture.events); got.Root.String() != fixture.root || got.Digest.String() != fixture.digest {
				t.Fatalf("got the root %v and the digest %v", got.Root, got.Digest)
			}
			for record, err := range l.Events(t.Context(), 1) {
				must(t, err)
				stored[record.Type] = true
			}
			streamHolds(t, l, dir, ledger.Options{}, fixture.events+fixture.goOn(t, l))
		})
	}
	for _, kind := range events.Types() {
		if !stored[kind] {
			t.Errorf("no fixture has a %v event", kind)
		}
	}
}

// stillKnows demands that old refs and fingerprints keep a file from being posted twice.
func stillKnows(t *testing.T, l *ledger.Ledger, file []string) {
	t.Helper()
	if receipt := post(t, l, rows(t, file...)); receipt.Posted != 0 {
		t.Errorf("an old file is posted again: %+v", receipt)
	}
}

func unpack(t *testing.T, name string) (dir string) {
	t.Helper()
	packed, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	data, err := io.ReadAll(reader)
	must(t, err)
	dir = t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "ledger.db"), data, 0o600))
	return dir
}

var newFixture = flag.String("fixture", "", "write a new fixture to this `file` in testdata")

// keep verifies and closes a ledger, and with -fixture stores it.
func keep(t *testing.T, l *ledger.Ledger, dir string, size events.Seq) {
	t.Helper()
	summary := verify(t, l, int(size))
	must(t, l.Close())
	if *newFixture == "" {
		return
	}
	pack(t, dir, *newFixture, os.O_EXCL)
	t.Logf("%d events, root %v, digest %v", summary.Events, summary.Root, summary.Digest)
}

var regenerate = flag.Bool("regenerate", false, "write the unreleased fixtures and their figures again")

// keepUnreleased verifies and closes a ledger, and with -regenerate stores it over the named one.
func keepUnreleased(t *testing.T, l *ledger.Ledger, dir, name string) {
	t.Helper()
	summary, err := l.Verify(t.Context())
	must(t, errors.Join(err, l.Close()))
	if !*regenerate {
		return
	}
	pack(t, dir, name, os.O_TRUNC)
	pins := fmt.Sprintf("%d\n%v\n%v\n", summary.Events, summary.Root, summary.Digest)
	must(t, os.WriteFile(pinsOf(name), []byte(pins), 0o644))
}

func pack(t *testing.T, dir, name string, ifPresent int) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, "ledger.db"))
	must(t, err)
	file, err := os.OpenFile(filepath.Join("testdata", name), os.O_WRONLY|os.O_CREATE|ifPresent, 0o644)
	must(t, err)
	packer := gzip.NewWriter(file)
	_, err = packer.Write(data)
	must(t, errors.Join(err, packer.Close(), file.Close()))
}
