package intake

import (
	"path"
	"strings"
)

// Watch is a map's [watch] section, which says how its files arrive in a watched folder.
type Watch struct {
	Files      []string // patterns of their names, as in [path.Match]
	Marker     string   // a file is complete once there is another with this added to its name
	DateInName bool     `toml:"date_in_name"` // the name gives the date of every row
	Enrol      bool     // unknown members are enrolled
}

// Watch returns the map's [watch] section.
func (m *Map) Watch() Watch { return m.keys.Watch }

func (c *mapCheck) watch(w *Watch) {
	for _, pattern := range w.Files {
		_, err := path.Match(pattern, "")
		c.Need(err == nil && pattern != "" && strings.Count(pattern, "/") <= 1, "watch.files",
			`%q is not a pattern; write one such as "*_positions.csv", or with its sender "custodian/*.csv"`, pattern)
	}
	c.Need(w.Marker == "" || len(w.Marker) > 1 && w.Marker[0] == '.' && !strings.ContainsAny(w.Marker, `/\`), "watch.marker",
		`give the ending that the sender adds to the file's name, such as ".done"`)
}
