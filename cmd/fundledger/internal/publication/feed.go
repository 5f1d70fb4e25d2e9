package publication

import (
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"io"
	"net/url"
	"slices"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/projections"
)

// valuesInFeed is how many of each fund's latest unit values the feed has.
const valuesInFeed = 20

// A feed is in the Atom format of RFC 4287. Its links are relative, since the folder does not know its address.
type feed struct {
	XMLName xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated time.Time   `xml:"updated"`
	Author  string      `xml:"author>name"`
	Links   []feedLink  `xml:"link"`
	Entries []feedEntry `xml:"entry"`
}

type feedEntry struct {
	ID      string    `xml:"id"`
	Title   string    `xml:"title"`
	Updated time.Time `xml:"updated"`
	Link    feedLink  `xml:"link"`
	Content string    `xml:"content"`
}

type feedLink struct {
	Rel  string `xml:"rel,attr"`
	Href string `xml:"href,attr"`
}

func writeFeed(w io.Writer, figures *api.PublicFigures) error {
	f := feed{
		ID:      feedID(figures.Plan),
		Title:   figures.Plan + ": unit values",
		Updated: time.Unix(0, 0).UTC(),
		Author:  figures.Plan,
		Links:   []feedLink{{"alternate", "index.html"}, {"self", "feed.xml"}},
	}
	for _, fund := range figures.Funds {
		for _, value := range fund.Values[max(len(fund.Values)-valuesInFeed, 0):] {
			f.Entries = append(f.Entries, entryOf(figures, &value))
		}
	}
	slices.SortStableFunc(f.Entries, func(a, b feedEntry) int { return b.Updated.Compare(a.Updated) })
	if f.Entries != nil {
		f.Updated = f.Entries[0].Updated
	}
	text, err := xml.MarshalIndent(f, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

// entryOf gives a restated value a new id, so that readers who saw the first one see it too.
func entryOf(figures *api.PublicFigures, v *projections.ValueInForce) feedEntry {
	e := feedEntry{
		ID:      feedID(figures.Plan, string(v.Fund), v.Date.String(), inForce(v).String()),
		Title:   fmt.Sprintf("%s: %v %s on %v", v.Fund, inForce(v), figures.Currency, v.Date),
		Updated: v.Date.Time(),
		Link:    feedLink{"alternate", (&url.URL{Path: "index.html", Fragment: anchorOf(v.Fund)}).String()},
		Content: fmt.Sprintf("The unit value of %s on %v is %v %s.", v.Fund, v.Date, inForce(v), figures.Currency),
	}
	if v.Restated.Given() {
		e.Title += ", restated"
		e.Content += fmt.Sprintf(" It was first published as %v.", v.UnitValue)
	}
	return e
}

// feedID is a UUID of version 8 that is always the same for the same names.
func feedID(names ...string) string {
	id := sha256.Sum256(fmt.Appendf(nil, "%q", names))
	id[6] = id[6]&0x0f | 0x80
	id[8] = id[8]&0x3f | 0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
}
