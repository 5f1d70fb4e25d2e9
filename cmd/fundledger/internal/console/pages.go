package console

import (
	"cmp"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// A page is one route that a signed-in user can visit.
type page struct {
	route string // a method, and a pattern under [Prefix]
	show  func(*visit) error

	// section is the menu item that is marked while the page is shown.
	// The one page of a section that has inMenu is where that item leads.
	section string
	inMenu  bool

	// role, if set, refuses the page to lesser roles, and hides it from their menu.
	// With or without it, each operation that the page calls checks its own role.
	role events.Role

	// heading, if set, is shown even when the page is refused.
	heading heading
}

type heading struct{ title, lead string }

// pages has a row for each page, in the order of the menu.
var pages = []page{
	{route: "GET {$}", show: overview, section: "Overview", inMenu: true},
	{route: "GET refusals", show: refusals, section: "Overview"},
	{route: "POST refusals", show: dismiss},

	{route: "GET fund", show: fund, section: "Funds", inMenu: true},
	{route: "GET explain", show: explain, section: "Funds"},

	{route: "GET members", show: members, section: "Members", inMenu: true},
	{route: "GET member", show: member, section: "Members"},
	{route: "GET statement", show: statement, section: "Members"},

	{route: "GET owed", show: owed, section: "Owed", inMenu: true},

	{route: "GET post", show: chooseUpload, section: "Post", inMenu: true, role: events.Poster, heading: postHeading},
	{route: "POST post", show: takeFile, section: "Post", role: events.Poster, heading: postHeading},
	{route: "POST event", show: takeEvent, section: "Post", role: events.Poster, heading: postHeading},
	{route: "GET preview", show: preview, section: "Post"},
	{route: "POST preview", show: confirm, section: "Post"},

	{route: "GET strike", show: previewStrike, section: "Strike", inMenu: true, role: events.Poster, heading: strikeHeading},
	{route: "POST strike", show: strike, section: "Strike"},

	{route: "GET approvals", show: approvals, section: "Approvals", inMenu: true},
	{route: "GET approval", show: approval, section: "Approvals"},
	{route: "POST approval", show: decide, section: "Approvals"},

	{route: "GET log", show: eventLog, section: "Log", inMenu: true},
	{route: "GET event", show: event, section: "Log"},

	{route: "GET audit", show: audit, section: "Audit", inMenu: true},
	{route: "POST audit", show: startVerifying},
	{route: "GET bundle", show: bundle, section: "Audit"},
	{route: "GET key", show: publicKey, section: "Audit"},
	{route: "GET checkpoint", show: checkpoint, section: "Audit"},
	{route: "GET proof", show: proof, section: "Audit"},

	{route: "GET measure", show: measure, section: "Measure", inMenu: true},
	{route: "GET compare", show: comparePlans, section: "Compare", inMenu: true},

	{route: "POST sign-out", show: signOut},
	{route: "GET ", show: missing},
}

// pattern returns the page's route as [net/http.ServeMux] takes it.
func (p page) pattern() string {
	method, path, _ := strings.Cut(p.route, " ")
	return method + " " + Prefix + path
}

// path returns the page's address under [Prefix].
func (p page) path() string {
	_, path, _ := strings.Cut(p.route, " ")
	return strings.TrimSuffix(path, "{$}")
}

func (p page) leastRole() events.Role { return cmp.Or(p.role, events.Reader) }

// open shows the page to a user whose role allows it.
func (p page) open(v *visit) error {
	v.Section = p.section
	v.Title = p.heading.title
	v.Lead = p.heading.lead
	if err := v.need(p.leastRole()); err != nil {
		return err
	}
	return p.show(v)
}

// Menu lists the sections that the user's role can use.
func (v *visit) Menu() []link {
	var menu []link
	for _, p := range pages {
		if p.inMenu && v.User.Role.Covers(p.leastRole()) {
			menu = append(menu, link{Label: p.section, URL: v.URL(p.path()), Current: p.section == v.Section})
		}
	}
	return menu
}

func missing(*visit) error {
	return api.Problemf(client.NotFound, "There is no such page. Choose one from the menu.")
}
