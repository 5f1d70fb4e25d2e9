package service_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
)

// publicText returns all that the public folder says.
func (s *site) publicText() string {
	var all strings.Builder
	paths, _ := filepath.Glob(filepath.Join(s.config.Publish, "public", "[^.]*"))
	for _, path := range paths {
		text, _ := os.ReadFile(path) // it may just have been withdrawn
		all.Write(text)
	}
	return all.String()
}

func TestThePublicFolderHasOnlyWhatIsPublic(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(s *site) { s.config.Publish = t.TempDir() })
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", `type,date,fund,member,amount,units
opening,2025-03-03,equity,,77770,
opening,2025-03-03,equity,SMITH,,7777
opening,2025-03-03,bonds,,2000,
opening,2025-03-03,bonds,SMITH,,100
market_value,2025-03-03,equity,,78547.70,
market_value,2025-03-03,bonds,,2345,
market_value,2025-03-04,equity,,99999.99,
`)
	s.at("04 18:00")
	shows := func(text string) func() bool { return func() bool { return strings.Contains(s.publicText(), text) } }
	s.Stop()
	s.start()
	eventually(t, "Monday's value", shows("<b>10.100000</b>"))

	// Tuesday's move is past the tolerance, and forcing it needs a second person.
	const tuesday = "12.858427"
	waiting := s.want(http.StatusAccepted, "poster", "POST /v1/strikes", `{"date":"2025-03-04","fund":"equity","force":"a takeover bid"}`)
	must(t, os.RemoveAll(filepath.Join(s.config.Publish, "public", "index.html")))
	s.want(http.StatusOK, "poster", "POST /v1/events", "type,date,fund,amount\ndividend,2025-03-04,bonds,1\n")
	eventually(t, "the page to be written again", shows("<b>10.100000</b>"))
	equal(t, "a value that waits is shown", shows(tuesday)(), false)
	request := decoded[struct{ Request events.Seq }](t, waiting.body).Request
	s.want(http.StatusOK, "approver", fmt.Sprintf("POST /v1/approvals/%d/approve", request), "")
	eventually(t, "Tuesday's value", shows("<b>"+tuesday+"</b>"))
	for _, secret := range []string{"bonds", "23.45", "SMITH", "7777", "78547", "poster", "approver", "takeover"} {
		equal(t, secret+" is shown", shows(secret)(), false)
	}

	private, err := config.ParsePlan("plan.toml", []byte(strings.Replace(plan, "public = true", "", 1)))
	must(t, err)
	_, err = s.ledger.Post(t.Context(), events.Batch{Events: []events.Event{{Type: events.Terms, Date: march(5), Plan: &private}}})
	must(t, err)
	eventually(t, "the folder to be emptied", func() bool { return s.publicText() == "" })
}
