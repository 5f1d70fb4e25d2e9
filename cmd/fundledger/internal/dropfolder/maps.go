package dropfolder

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger/client"
)

// A namedMap is one file of the folder of maps.
type namedMap struct {
	name    string
	content []byte
	intake.Watch
}

type mapSet []namedMap

// readMaps reads the folder afresh, so that a map can be mended while the service runs.
func readMaps(dir string) (maps mapSet, err error) {
	if dir == "" {
		return nil, nil
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".toml" || isTemporaryName(entry.Name()) {
			continue
		}
		m, readErr := readMap(filepath.Join(dir, entry.Name()))
		maps = append(maps, m)
		err = errors.Join(err, readErr)
	}
	return maps, err
}

func readMap(file string) (m namedMap, err error) {
	m.name = filepath.Base(file)
	m.content, err = os.ReadFile(file)
	if err != nil {
		return m, err
	}
	parsed, err := intake.ParseMap(file, m.content)
	if err != nil {
		return m, err
	}
	m.Watch = parsed.Watch()
	return m, nil
}

// reads reports whether a file's name chooses this map. Case does not matter.
func (m *namedMap) reads(sender, name string) bool {
	if m.Files == nil {
		return strings.Contains(strings.ToLower(name), strings.ToLower(strings.TrimSuffix(m.name, ".toml")))
	}
	return slices.ContainsFunc(m.Files, func(pattern string) bool {
		subject := name
		if strings.Contains(pattern, "/") {
			subject = path.Join(sender, name)
		}
		matches, _ := path.Match(strings.ToLower(pattern), strings.ToLower(subject)) // the map's check has tried the pattern
		return matches
	})
}

func (maps mapSet) chosenBy(sender, name string) mapSet {
	return slices.DeleteFunc(slices.Clone(maps), func(m namedMap) bool { return !m.reads(sender, name) })
}

// markerOf returns the name of the marker that a file must wait for, or "".
func (maps mapSet) markerOf(sender, name string) string {
	for _, m := range maps.chosenBy(sender, name) {
		if m.Marker != "" {
			return name + m.Marker
		}
	}
	return ""
}

func (maps mapSet) isMarker(name string) bool {
	return slices.ContainsFunc(maps, func(m namedMap) bool { return m.Marker != "" && strings.HasSuffix(name, m.Marker) })
}

// upload returns all that a file's name says about how to post it.
func (maps mapSet) upload(sender, name string) (upload api.Upload, err error) {
	upload.Name = name
	chosen := maps.chosenBy(sender, name)
	if len(chosen) == 0 {
		return upload, nil
	}
	if len(chosen) > 1 {
		return upload, api.Problemf(client.BadRequest,
			"%s: its name fits the maps %s and %s; rename it, or give each map its own patterns under [watch], as in files = [\"pay-*.csv\"]",
			name, chosen[0].name, chosen[1].name)
	}
	upload.Map = chosen[0].content
	upload.Enrol = chosen[0].Enrol
	if chosen[0].DateInName {
		upload.Date, err = dateInName(name)
	}
	if err != nil {
		return upload, api.Problemf(client.BadRequest, "%s: %v, and the map %s takes the date from it; rename it, with one date such as 2025-03-31 or 20250331", name, err, chosen[0].name)
	}
	return upload, nil
}

// datePattern finds a date with its year first. Any digits that follow, such as a time, go with it.
var datePattern = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)\d*`)

func dateInName(name string) (events.Date, error) {
	var dates []events.Date
	for _, parts := range datePattern.FindAllStringSubmatch(name, -1) {
		if day, err := time.Parse("20060102", parts[1]+parts[2]+parts[3]); err == nil {
			dates = append(dates, events.NewDate(day.Date()))
		}
	}
	if dates = slices.Compact(dates); len(dates) != 1 {
		return 0, fmt.Errorf("its name has %d dates", len(dates))
	}
	return dates[0], nil
}
