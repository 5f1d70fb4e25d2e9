package config

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A sexReader reads the keys of [basis], [basis.male] or [basis.female].
type sexReader struct {
	events.Mortality
	folder string // where the tables' paths start
}

var basisTerms = []term[sexReader]{
	{"table", func(r *sexReader, s *setting) error { return readFile(r, &r.Table, ReadTable, s) }},
	{"setback", func(r *sexReader, s *setting) error { return readCount(&r.Setback, s) }},
	{"employee_table", func(r *sexReader, s *setting) error {
		r.Employee = new(events.Table)
		return readFile(r, r.Employee, ReadTable, s)
	}},
	{"retiree_from", func(r *sexReader, s *setting) error { return readCount(&r.RetireeFrom, s) }},
	{"scale", func(r *sexReader, s *setting) error {
		r.Scale = new(events.Scale)
		return readFile(r, r.Scale, ReadScale, s)
	}},
	{"base_year", func(r *sexReader, s *setting) error { return readCount(&r.BaseYear, s) }},
	{"projected_to", func(r *sexReader, s *setting) error { return readCount(&r.ProjectedTo, s) }},
}

func readFile[T any](r *sexReader, into *T, read func(string) (T, error), s *setting) (err error) {
	var path string
	if err := readWord(&path, s); err != nil {
		return err
	}
	if !filepath.IsAbs(path) && !strings.EqualFold(path, "sult") {
		path = filepath.Join(r.folder, path)
	}
	*into, err = read(path)
	if errors.Is(err, fs.ErrNotExist) && strings.Contains(path, `\`) { // a plan that was written on Windows
		*into, err = read(filepath.Clean(strings.ReplaceAll(path, `\`, "/")))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no file %s; give its path from the plan file's folder", path)
	}
	if refusal, ok := errors.AsType[*events.Refusal](err); ok {
		return errors.New(refusal.Faults[0].String())
	}
	return err
}

// readBasis reads the mortality on which pensions are valued: first [basis], whose keys
// serve both sexes, and then each sex's own section.
func (r *planReader) readBasis() {
	var shared, own []*setting
	for i := range r.settings {
		s := &r.settings[i]
		switch {
		case s.path[0] != "basis":
		case len(s.path) == 1 && !s.isTable():
			r.refuse(s, errors.New(`write the basis as a section: [basis], and under it table = "sult"`))
		case len(s.path) > 1 && (s.path[1] == "male" || s.path[1] == "female"):
			own = append(own, s)
		default:
			shared = append(shared, s)
		}
	}
	if shared == nil && own == nil {
		return
	}
	read := func(into sexReader, depth int, settings []*setting) sexReader {
		for _, s := range settings {
			if len(s.path) > depth || !s.isTable() {
				r.refuse(s, readTerm(basisTerms, &into, strings.Join(s.path[depth:], "."), s))
			}
		}
		return into
	}
	both := read(sexReader{folder: filepath.Dir(r.file)}, 1, shared)
	if own == nil {
		r.plan.Basis = &events.Basis{Unisex: both.trimmed()}
		return
	}
	of := func(sex string) *events.Mortality {
		settings := slices.DeleteFunc(slices.Clone(own), func(s *setting) bool { return s.path[1] != sex })
		return read(both, 2, settings).trimmed()
	}
	r.plan.Basis = &events.Basis{Male: of("male"), Female: of("female")}
}

// trimmed returns the mortality without its scale's years up to the base year. Improvement
// starts after that year, so they would be stored and never read.
func (r sexReader) trimmed() *events.Mortality {
	if r.Scale == nil || r.Scale.FirstYear == 0 || r.BaseYear < r.Scale.FirstYear {
		return &r.Mortality
	}
	scale := events.Scale{Name: r.Scale.Name, FirstAge: r.Scale.FirstAge, FirstYear: r.BaseYear + 1}
	for _, years := range r.Scale.Rates {
		scale.Rates = append(scale.Rates, years[min(scale.FirstYear-r.Scale.FirstYear, len(years)-1):])
	}
	r.Scale = &scale
	return &r.Mortality
}
