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

func TestAValueIsPublicOnlyOnceItIsReleased(t *testing.T) {
	t.Parallel()
	s := newSite(t, watching, func(s *site) { s.config.Publish = t.TempDir() })
	terms, err := config.ParsePlan("plan.toml", []byte(strings.Replace(plan, "public = true", "public = true\nneeds_release = true", 1)))
	must(t, err)
	_, err = s.ledger.Post(t.Context(), events.Batch{Events: []events.Event{{Type: events.Terms, Date: march(3), Plan: &terms}}})
	must(t, err)
	s.at("03 18:00")
	s.drop("poster/monday.csv", `type,date,fund,member,security,quantity,price,amount,units
member,2025-03-03,,M1,,,,,
opening,2025-03-03,equity,,,,,1000,
opening,2025-03-03,equity,M1,,,,,100
position,2025-03-03,equity,,ACME,10,102.34,,
`)
	eventually(t, "the request", func() bool { return len(s.ledger.Known().Waiting()) == 1 })
	eventually(t, "the page", func() bool { return strings.Contains(s.publicText(), "No unit value has been published") })
	equal(t, "the figures have the value", strings.Contains(s.do("reader", "GET /v1/public-figures", "").body+s.publicText(), "10.234"), false)

	s.want(http.StatusOK, "approver", fmt.Sprintf("POST /v1/approvals/%d/approve", s.ledger.Known().Waiting()[0].Seq), "")
	eventually(t, "the released value", func() bool { return strings.Contains(s.publicText(), "<b>10.234000</b>") })
	equal(t, "a holding is shown", strings.Contains(s.publicText(), "ACME"), false)
}
