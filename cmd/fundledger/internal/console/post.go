package console

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

// A pending upload waits to be confirmed. Its id is the idempotency key, so it posts once.
type pending struct {
	id string
	api.Upload
}

func (l *login) keep(upload api.Upload) (id string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	id = rand.Text()
	l.uploads = append(slices.Delete(l.uploads, 0, max(len(l.uploads)+1-uploadsPerLogin, 0)), pending{id, upload})
	return id
}

func (v *visit) pending() (pending, error) {
	v.login.mutex.Lock()
	defer v.login.mutex.Unlock()
	for _, p := range v.login.uploads {
		if p.id == v.value("id") {
			return p, nil
		}
	}
	return pending{}, api.Problemf(client.NotFound,
		"That upload is no longer kept. Choose the file again; one that was posted is never posted twice.")
}

func postOptions() []field {
	return []field{
		{
			Name:  "enrol",
			Label: "Enrol unknown members",
			Kind:  "checkbox",
		}, {Name: "again", Label: "Post even if it looks like a repeat", Kind: "checkbox"},
		{Name: "repost", Label: "Post reversed rows again", Kind: "checkbox"},
		{Name: "late", Label: "Reason for a closed period", Wide: true},
	}
}

func readingOptions() []field {
	return append(postOptions(),
		field{Name: "expect_total", Label: "Expected total"}, field{Name: "expect_count", Label: "Expected events"},
		field{
			Name:    "date_format",
			Label:   "Dates",
			Kind:    "select",
			None:    "From the file",
			Choices: []string{"dmy", "mdy", "ymd", "serial"},
		},
		field{Name: "decimal", Label: "Decimal mark", Kind: "select", None: "From the file", Choices: []string{"point", "comma"}},
		field{Name: "sheet", Label: "Sheet"}, field{Name: "encoding", Label: "Encoding"})
}

// givenPrefix keeps the fields that serve a whole file apart from those of the form for one
// event, which is on the same page.
const givenPrefix = "file_"

// givenFields are for a file that has no column for them.
func (v *visit) givenFields() []field {
	fields := []field{typeField("From the file", false), v.fundField("From the file"), {Name: "date", Label: "Date", Kind: "date"}}
	for i := range fields {
		fields[i].Name = givenPrefix + fields[i].Name
		fields[i].Label += " of every row"
	}
	return fields
}

// decodeUpload sets an upload's options from a form.
func (v *visit) decodeUpload(upload *api.Upload) error {
	return v.decodeFrom(upload, func(key string) string {
		if slices.Contains([]string{"type", "fund", "date"}, key) {
			return givenPrefix + key
		}
		return key
	})
}

func (c *Console) maps() (names []string) {
	entries, _ := os.ReadDir(c.Maps) // without the folder there are none
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".toml" {
			names = append(names, entry.Name())
		}
	}
	return names
}

var postHeading = heading{"Post", "Nothing is posted until you have seen how it was read, and confirmed."}

func chooseUpload(v *visit) error {
	fields := []field{{
		Name:     "file",
		Label:    "Drop a file here, or choose one",
		Kind:     "drop",
		Required: true,
		Wide:     true,
		Hint:     "CSV, TSV, a workbook, JSON or fixed-width",
	}}
	if names := v.console.maps(); names != nil {
		fields = append(fields, field{
			Name:    "map_name",
			Label:   "Map",
			Kind:    "select",
			None:    "None: columns are named as fields",
			Choices: names,
			Wide:    true,
		})
	}
	fields = append(fields, field{Name: "map", Label: "A map of your own", Kind: "file", Wide: true})
	v.add("form", form{
		ID:      "upload",
		Title:   "A file",
		Action:  v.URL("post"),
		Post:    true,
		Half:    true,
		Fields:  fields,
		More:    append(v.givenFields(), readingOptions()...),
		Buttons: []button{{Label: "Read the file"}},
	})

	single := form{
		ID:      "single",
		Title:   "One event",
		Action:  v.URL("event"),
		Post:    true,
		Half:    true,
		Buttons: []button{{Label: "Check the event"}},
		Fields: []field{
			typeField("Choose", false), {
				Name:  "date",
				Label: "Date",
				Kind:  "date",
			}, v.fundField("None"), {Name: "member", Label: "Member"},
			{Name: "amount", Label: "Amount"}, {Name: "units", Label: "Units"}, {Name: "source", Label: "Source"}, {Name: "ref", Label: "Ref"}, {
				Name:  "memo",
				Label: "Memo",
				Wide:  true,
			},
		},
	}
	single.Fields[0].Required = true
	single.More = postOptions()
	for _, f := range events.Fields() {
		if f != events.FieldForce && !slices.ContainsFunc(single.Fields, func(shown field) bool { return shown.Name == f.String() }) {
			single.More = append(single.More, field{Name: f.String(), Label: sentence(f.String()), Kind: inputKinds[f]})
		}
	}
	v.add("form", single)
	return nil
}

// inputKinds has the fields of an event that are not typed as text.
var inputKinds = map[events.Field]string{events.FieldCashDate: "date", events.FieldNoCash: "checkbox"}

// part returns an uploaded file, or nil.
func (v *visit) part(name string) (content []byte, fileName string) {
	file, header, err := v.r.FormFile(name)
	if err != nil {
		return nil, ""
	}
	defer file.Close()
	content, _ = io.ReadAll(file) // it is in memory
	return content, header.Filename
}

func takeFile(v *visit) error {
	var upload api.Upload
	err := cmp.Or(chooseUpload(v), v.decodeUpload(&upload))
	upload.Content, upload.Name = v.part("file")
	upload.Map, _ = v.part("map")
	if upload.Map == nil && slices.Contains(v.console.maps(), v.value("map_name")) && err == nil {
		upload.Map, err = os.ReadFile(filepath.Join(v.console.Maps, v.value("map_name")))
	}
	if err == nil && upload.Content == nil {
		err = api.Problemf(client.BadRequest, "Choose a file first.")
	}
	if err == nil {
		v.redirect = v.URL("preview", "id", v.login.keep(upload))
	}
	return err
}

// takeEvent makes a file of one row, so that it is read as any other. A fault comes back
// with the form still filled in.
func takeEvent(v *visit) error {
	upload := api.Upload{Name: "the form"}
	row := map[string]string{}
	if err := cmp.Or(chooseUpload(v), v.decodeUpload(&upload)); err != nil {
		return err
	}
	for _, f := range events.Fields() {
		if text := v.r.PostForm.Get(f.String()); strings.TrimSpace(text) != "" {
			row[f.String()] = text
		}
	}
	upload.Content, _ = json.Marshal([]map[string]string{row}) // it holds nothing that can fail
	tried := upload
	tried.DryRun = true
	ask(v, api.Post, tried)
	if v.err == nil {
		v.redirect = v.URL("preview", "id", v.login.keep(upload))
	}
	return nil
}

func confirm(v *visit) error {
	p, err := v.pending()
	if err != nil {
		return err
	}
	if v.value("do") != "post" {
		changed := api.Upload{Content: p.Content, Map: p.Map, Name: p.Name}
		err = v.decodeUpload(&changed)
		if err == nil {
			v.redirect = v.URL("preview", "id", v.login.keep(changed))
		}
		return err
	}
	v.conn.Session.Caller.Key = p.id
	p.DryRun = false
	v.conclude(ask(v, api.Post, p.Upload).Receipt)
	return nil
}

// conclude says what a write did, on the page that shows it.
func (v *visit) conclude(receipt ledger.Receipt) {
	if v.err != nil {
		return
	}
	said := note{Tone: good, Text: "The ledger had all of that already, so nothing changed."}
	v.redirect = Prefix
	switch {
	case receipt.Waits():
		said = note{Tone: warn, Text: fmt.Sprintf("Not posted yet. Request %d waits for a second person.", receipt.Request)}
		v.redirect = address(Prefix+"approval", url.Values{}, []any{"request", receipt.Request})
	case receipt.Posted > 0:
		said.Text = "Posted " + count(receipt.Posted, "event") + "."
		v.redirect = address(Prefix+"log", url.Values{}, []any{"from_seq", receipt.First, "to_seq", receipt.Last})
	case receipt.Reversed > 0:
		said = note{Tone: warn, Text: "Nothing changed. Skipped " + api.Skipped(&receipt, count) + "."}
	}
	for _, value := range api.LatestValues(receipt.Values) {
		said.Text += fmt.Sprintf(" Fund %s is published at %v for %v.", value.Fund, value.UnitValue, value.Date)
	}
	v.login.tell(append([]note{said}, noticesOf(receipt)...)...)
}

func noticesOf(receipt ledger.Receipt) (all []note) {
	if len(receipt.Notices) > 0 {
		all = []note{{Tone: warn, Text: "Take note:"}}
	}
	for _, notice := range receipt.Notices {
		all[0].Items = append(all[0].Items, inPageWords.Replace(notice.String()))
	}
	return all
}
