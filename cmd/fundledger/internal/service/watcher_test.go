package service_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func watching(s *site) {
	s.config.Watch = s.t.TempDir()
	s.config.Settle = 20 * time.Millisecond
}

// drop gives a file its name only once it is whole.
func (s *site) drop(name, content string) {
	path := filepath.Join(s.config.Watch, name)
	must(s.t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(s.t, os.WriteFile(path+".part", []byte(content), 0o666))
	must(s.t, os.Rename(path+".part", path))
}

// answers waits until so many files of the watched folder fit a pattern, and returns the text of the first to be taken.
func (s *site) answers(count int, pattern string) string {
	s.t.Helper()
	var found []string
	eventually(s.t, pattern, func() bool {
		found, _ = filepath.Glob(filepath.Join(s.config.Watch, pattern))
		return len(found) == count
	})
	text, err := os.ReadFile(found[0])
	must(s.t, err)
	return string(text)
}

func TestADroppedFileHasItsSendersRole(t *testing.T) {
	t.Parallel()
	s := newSite(t, watching)
	for i, sender := range []string{"poster", "", "reader", "nobody"} {
		s.drop(filepath.Join(sender, "a.csv"), fmt.Sprintf("type,date,fund,amount\ndividend,2025-03-03,equity,%d\n", i+1))
		s.answers(1, filepath.Join(sender, "[pr]*ed/*/a.csv"))
	}
	contains(t, "a reader's file", s.answers(1, "reader/refused/*/faults.txt"), "needs poster")
	contains(t, "a stranger's file", s.answers(1, "nobody/refused/*/faults.txt"), "is not a user")
	posted := decoded[[]events.Record](t, s.do("reader", "GET /v1/events?type=dividend", "").body)
	equal(t, "the dividends", len(posted), 2)
	equal(t, "their senders", posted[0].By+", "+posted[1].By, "poster, "+service.FolderUser)
	contains(t, "the metrics", s.do("reader", "GET /metrics", "").body, "fundledger_watch_refused 2", "fundledger_watch_failing 0")
}

func TestADroppedFileFollowsItsRequestForApproval(t *testing.T) {
	t.Parallel()
	s := newSite(t, watching)
	s.at("03 18:00")
	const forced = "type,date,fund,force\nstrike,2025-03-03,equity,no price\n"
	request := func() events.Seq {
		s.drop("approver/strike.csv", forced)
		return decoded[ledger.Receipt](t, s.answers(1, "approver/awaiting-approval/*/receipt.json")).Request
	}
	first := request()
	s.drop("approver/strike.csv", forced)
	contains(t, "a second copy", s.answers(1, "approver/refused/*/faults.txt"), fmt.Sprint("as request ", first))
	s.want(http.StatusOK, "admin", fmt.Sprintf("POST /v1/approvals/%d/reject?reason=mistaken", first), "")
	contains(t, "the rejected file", s.answers(2, "approver/refused/*/faults.txt"), "mistaken")

	approve := fmt.Sprintf("POST /v1/approvals/%d/approve", request())
	s.want(http.StatusForbidden, "approver", approve, "")
	s.want(http.StatusOK, "admin", approve, "")
	equal(t, "the receipt's strikes", len(decoded[ledger.Receipt](t, s.answers(1, "approver/posted/*/receipt.json")).Values), 1)
}

func TestNodesShareAWatchedFolder(t *testing.T) {
	t.Parallel()
	servers := cluster(t)
	a := newSite(t, on(servers[0].ClientURL(), "STAFF"), watching)
	b := a.join(servers[1].ClientURL())
	const files = 30
	for i := range files {
		if i == files/2 {
			a.Stop()
		}
		a.drop(fmt.Sprintf("poster/%d.csv", i), fmt.Sprintf("type,date,fund,amount\ndividend,2025-03-03,equity,%d\n", i+1))
		time.Sleep(10 * time.Millisecond)
	}
	contains(t, "the first receipt", b.answers(files, "poster/posted/*/receipt.json"), `"posted": 1`)
	equal(t, "the dividends", len(decoded[[]events.Record](t, b.do("reader", "GET /v1/events?type=dividend", "").body)), files)
}
