package publication

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/projections"
)

// PublicDir is the folder, within the publication, that is safe to put on the web.
const PublicDir = "public"

// publicFiles have the same names whatever the funds are, so a fund that stops being
// public leaves nothing behind. The page goes last, after what it links to.
func publicFiles(figures *api.PublicFigures, values []projections.ValueInForce, returns []projections.Return) []file {
	valuesTable := api.ValuesInForceTable(values).Write
	returnsTable := api.ReturnsTable(returns).Write
	return []file{
		tableFile(csvFile, valuesTable, render.CSV),
		tableFile(jsonFile, valuesTable, render.JSON),
		tableFile("returns.csv", returnsTable, render.CSV),
		tableFile("returns.json", returnsTable, render.JSON),
		{"feed.xml", func(w io.Writer) error { return writeFeed(w, figures) }},
		textFile("style.css", styleSheet),
		{"index.html", func(w io.Writer) error { return writePage(w, figures) }},
	}
}

func publicNames() (names []string) {
	for _, f := range publicFiles(nil, nil, nil) {
		names = append(names, f.name)
	}
	return names
}

func (f *Folder) public() *Folder { return &Folder{Dir: filepath.Join(f.Dir, PublicDir)} }

// WritePublic replaces the files of the public folder. If no fund is public, it takes them away.
func (f *Folder) WritePublic(figures *api.PublicFigures) error {
	public := f.public()
	if len(figures.Funds) == 0 {
		return public.withdraw()
	}
	var values []projections.ValueInForce
	var returns []projections.Return
	for _, fund := range figures.Funds {
		values = append(values, fund.Values...)
		returns = append(returns, fund.Returns...)
	}
	slices.SortStableFunc(values, func(a, b projections.ValueInForce) int { return cmp.Compare(a.Date, b.Date) })
	if err := os.MkdirAll(public.Dir, 0o777); err != nil {
		return err
	}
	return public.replace(publicFiles(figures, values, returns)...)
}

// withdraw removes the public files. A folder without the feed is someone else's, and is left alone.
func (f *Folder) withdraw() error {
	if !f.has("feed.xml", "returns.csv") {
		return nil
	}
	for _, name := range publicNames() {
		if err := os.Remove(filepath.Join(f.Dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// HasPublic reports whether the public folder has all the files that those figures call for.
func (f *Folder) HasPublic(figures *api.PublicFigures) bool {
	return len(figures.Funds) == 0 || f.public().has(publicNames()...)
}
