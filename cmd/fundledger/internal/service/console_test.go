package service_test

import (
	"fmt"
	"html"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A guest is signed in to the console without a browser.
type guest struct {
	*site
	guard string
}

const formType = "Content-Type: application/x-www-form-urlencoded"

func (s *site) guest(user string) guest {
	s.t.Helper()
	jar, err := cookiejar.New(nil)
	must(s.t, err)
	g := guest{site: &site{Server: s.Server, t: s.t, ledger: s.ledger, tokens: s.tokens, web: &http.Client{Transport: s.web.Transport, Jar: jar}}}
	g.guard = hidden(g.want(http.StatusOK, "", "POST /console/sign-in", "token="+s.tokens[user], formType).body, "guard")
	return g
}

func hidden(page, name string) string {
	if found := regexp.MustCompile(`name="` + name + `" value="([^"]*)"`).FindStringSubmatch(page); found != nil {
		return html.UnescapeString(found[1])
	}
	return ""
}

func (g guest) submit(page, form string, headers ...string) response {
	g.t.Helper()
	return g.do("", "POST /console/"+page, form+"&guard="+g.guard, append(headers, formType)...)
}

const dividendForm = "type=dividend&date=2025-03-03&fund=equity&amount=1&again=true"

func TestAReaderChangesNothingInTheConsole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.at("03 18:00")
	s.want(http.StatusAccepted, "poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"bonds","force":"x"}`)
	reader := s.guest("reader")
	for page, form := range map[string]string{
		"post": "", "event": dividendForm, "strike": "date=2025-03-03", "approval?request=6": "do=approve", "approval?request=6&": "do=reject", "refusals": "number=1",
	} {
		equal(t, page, reader.submit(page, form).status, http.StatusForbidden)
	}
	equal(t, "events", s.size(), 6)
}

func TestTheConsoleTakesNoFormFromElsewhere(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	poster := s.guest("poster")
	confirm := "do=post&id=" + hidden(poster.submit("event", dividendForm).body, "id")
	equal(t, "from another site", poster.submit("preview", confirm, "Sec-Fetch-Site: same-site").status, http.StatusForbidden)
	equal(t, "with another's guard", guest{poster.site, s.guest("poster").guard}.submit("preview", confirm).status, http.StatusForbidden)
	equal(t, "signed out", strings.Contains(s.do("", "POST /console/preview", confirm, formType).body, "<h1>Sign in"), true)
	equal(t, "events", s.size(), 5)

	var clicks sync.WaitGroup
	for range 4 {
		clicks.Go(func() { poster.submit("preview", confirm) })
	}
	clicks.Wait()
	equal(t, "events after a double click", s.size(), 6)

	s.want(http.StatusOK, "admin", "POST /v1/users/poster/revoke", "")
	equal(t, "once revoked", strings.Contains(poster.do("", "GET /console/log", "").body, "<h1>Sign in"), true)
}

func TestSigningIn(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.web.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	r := s.want(http.StatusSeeOther, "", "POST /console/sign-in", "next=//elsewhere.example&token="+s.tokens["reader"], formType)
	equal(t, "where it leads", r.header.Get("Location"), "/console/")
	equal(t, "the cookie", regexp.MustCompile(`^fundledger-[0-9a-f]{8}=[A-Z2-7]+\.0; Path=/console/; HttpOnly; SameSite=Lax$`).MatchString(r.header.Get("Set-Cookie")), true)
	equal(t, "the policy", strings.HasPrefix(r.header.Get("Content-Security-Policy"), "default-src 'none'"), true)
	link := s.Console.Link(projections.User{Name: "me", Role: events.Admin})
	s.want(http.StatusSeeOther, "", "GET "+link, "")
	s.want(http.StatusUnauthorized, "", "GET "+link, "")
}

func TestAStrikeThatHasChangedIsShownAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", "type,date,fund,member,units,amount\nopening,2025-03-03,equity,A,10,\nmarket_value,2025-03-03,equity,,,100\n")
	poster := s.guest("poster")
	seen := hidden(poster.do("", "GET /console/strike?date=2025-03-03", "").body, "seen")
	s.want(http.StatusOK, "poster", "POST /v1/events", "type,date,fund,amount\nmarket_value,2025-03-03,equity,101\n")
	before := s.size()
	page := poster.submit("strike", "date=2025-03-03&seen="+url.QueryEscape(seen)).body
	equal(t, "the warning", strings.Contains(page, "nothing was published") && strings.Contains(page, "10.100000"), true)
	equal(t, "events", s.size(), before)
}

// Every link is followed, in the present and in the past, with ids that need escaping.
func TestNoLinkOfTheConsoleIsBroken(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.want(http.StatusOK, "poster", "POST /v1/events?enrol", "type,date,fund,member,amount,ref\ncontribution,2025-03-03,equity,=a/b?c&<i>,10,\ndividend,2025-03-03,bonds,,1,wrong\n")
	s.want(http.StatusOK, "poster", "POST /v1/reversals", `{"events":["wrong"],"reason":"<i>"}`)
	s.at("04 18:00")
	s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03"}`)
	s.want(http.StatusAccepted, "poster", "POST /v1/strikes", `{"date":"2025-03-04","fund":"bonds","force":"<i>"}`)
	admin := s.guest("admin")
	queue := []string{"/console/", "/console/?as_of=2025-03-02", "/console/refusals", "/console/bundle"}
	seen := map[string]bool{}
	downloads := 0
	for ; len(queue) > 0; queue = queue[1:] {
		r := admin.want(http.StatusOK, "", "GET "+queue[0], "")
		if strings.HasPrefix(r.header.Get("Content-Disposition"), "attachment") {
			downloads++
			continue
		}
		equal(t, "markup on "+queue[0], strings.Contains(r.body, "<i>") || strings.Contains(queue[0], "download="), false)
		for _, found := range regexp.MustCompile(`href="(/console/[^"#]*)`).FindAllStringSubmatch(r.body, -1) {
			if next := html.UnescapeString(found[1]); !seen[next] && !strings.Contains(next, "?at=") {
				seen[next] = true
				queue = append(queue, next)
			}
		}
	}
	equal(t, "enough downloads", downloads > 30, true)
	admin.want(http.StatusNotFound, "", "GET /console/nowhere", "")
	admin.want(http.StatusBadRequest, "", "GET /console/?as_of=soon", "")
}

func TestTheActuarysPages(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	plan := strings.Replace(s.do("admin", "GET /v1/plan", "").body, `"funds":[`, `"basis":{"unisex":{"table":{"name":"SULT","standard":true}}},"funds":[`+
		`{"id":"annuity","method":"hurdle","start":"2025-03-03","initial_value":"1","value_places":6,"value_rounding":"half-up","unit_places":6,"hurdle":"0.05",`+
		`"payments_per_year":12,"interest":"compound","return":"time-weighted","adjustment":"ratio","retirement_age":65},`, 1)
	if s.do("admin", "POST /v1/amendments", `{"date":"2025-03-03","plan":`+plan+`}`).status == http.StatusAccepted {
		s.want(http.StatusOK, "approver", fmt.Sprintf("POST /v1/approvals/%d/approve", s.size()), "")
	}
	s.at("04 18:00")
	s.want(http.StatusOK, "poster", "POST /v1/events", "type,date,fund,member,birth_date,amount\nmember,2025-03-03,,A,1970-01-01,\naccrual,2025-03-03,annuity,A,,1\n"+
		"opening,2025-03-03,annuity,,,100\nmarket_value,2025-03-03,annuity,,,120\nstrike,2025-03-03,annuity,,,\n")
	reader := s.guest("reader")
	for page, texts := range map[string][]string{
		"measure?segment_rates=3%25,4%25,4.5%25&expected_return=7%25": {"Consistent indexing", "Expected return", "<polyline", "<rect"},
		"compare?cap=5%25&inflation=3%25":                             {"Your terms", "1.050000", "Half and half", "109.99", "Its purchasing power"},
	} {
		body := reader.want(http.StatusOK, "", "GET /console/"+page, "").body
		for _, text := range texts {
			equal(t, text+" on "+page, strings.Contains(body, text), true)
		}
	}
	for page, fault := range map[string]string{"measure?pay_growth=much": "is not a rate", "compare?floor=5%25": "use the lowest yearly change", "compare?method=%3Ci%3E": "method"} {
		r := reader.do("", "GET /console/"+page, "")
		equal(t, page, r.status >= 400 && r.status < 500 && strings.Contains(r.body, fault) && strings.Contains(r.body, "<form class") && !strings.Contains(r.body, "<i>"), true)
	}
}
