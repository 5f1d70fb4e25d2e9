package promises

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestGoAPI(t *testing.T) {
	t.Parallel()
	frozen := readList(t, frozenFolder, "go-api.txt")
	checkPromises(t, "go-api.txt", describeAPI(loadPublicPackages(t), frozen))
}

func isInternal(importPath string) bool {
	return slices.Contains(strings.Split(importPath, "/"), "internal")
}

// loadPublicPackages reads the compiler's own description of each package that
// another module can import.
func loadPublicPackages(t *testing.T) []*types.Package {
	t.Helper()
	dependOnSources(t)
	listing, err := runGo("list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")
	must(t, err)
	paths := slices.DeleteFunc(strings.Fields(listing), isInternal)

	listing, err = runGo(append([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...)
	must(t, err)
	exportFiles := map[string]string{}
	for line := range strings.Lines(listing) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exportFiles[path] = file
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exportFiles[path])
	})
	var packages []*types.Package
	for _, path := range paths {
		loaded, err := loader.Import(path)
		must(t, err)
		packages = append(packages, loaded)
	}
	return packages
}

// samplePackages supplies the imports of a sample.
type samplePackages map[string]*types.Package

func (s samplePackages) Import(path string) (*types.Package, error) { return s[path], nil }

// describeSample describes a public package p, which may use an internal package named books.
func describeSample(t *testing.T, public, internal string, frozen list) list {
	t.Helper()
	loaded := samplePackages{}
	load := func(path, source string) *types.Package {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "sample.go", source, 0)
		must(t, err)
		config := types.Config{Importer: loaded}
		loaded[path], err = config.Check(path, files, []*ast.File{file}, nil)
		must(t, err)
		return loaded[path]
	}
	if internal != "" {
		load(modulePath+"/p/internal/books", "package books;"+internal)
		public = `import "` + modulePath + `/p/internal/books";` + public
	}
	return describeAPI([]*types.Package{load(modulePath+"/p", "package p;"+public)}, frozen)
}

func TestMovingATypeBehindAnAliasChangesNoLine(t *testing.T) {
	before := describeSample(t, `
		type Value struct{ Next *Value "tag"; hidden int }
		func (Value) Add(other []Value) map[string]Value { return nil }`, "", nil)
	after := describeSample(t, `type Value = books.Row`, `
		type Row struct{ Next *Row "tag" }
		func (Row) Add(renamed []Row) map[string]Row { return nil }`, before)
	if len(before) != 4 || !maps.Equal(before, after) {
		t.Errorf("before: %q\nafter: %q", before.without(), after.without())
	}
}

func TestASecondAliasBreaksNoLine(t *testing.T) {
	const internal = `type Row struct{ Next *Row }`
	before := describeSample(t, `type Value = books.Row`, internal, nil)
	after := describeSample(t, `type Value = books.Row; type Another = books.Row`, internal, before)
	reportLines(t, before.without(after), "These lines are gone:")
}

func TestANewAliasOfAPublicInstanceBreaksNoLine(t *testing.T) {
	const source = `type List[T any] []T; func F(List[error]) {}`
	before := describeSample(t, source, "", nil)
	after := describeSample(t, source+`; type Errors = List[error]`, "", before)
	reportLines(t, before.without(after), "These lines are gone:")
}

func TestIncompatibleChangesBreakALine(t *testing.T) {
	for _, change := range []struct{ before, after string }{
		{`const C = 1`, `const C = 2`},
		{`const C = 1`, `const C int = 1`},
		{`var V int`, `var V int64`},
		{`func F(...int) {}`, `func F([]int) {}`},
		{`func F(func() int) {}`, `func F(func() bool) {}`},
		{`func F[T any](T) {}`, `func F[T comparable](T) {}`},
		{`func F(chan int) {}`, `func F(<-chan int) {}`},
		{`type T int32`, `type T int64`},
		{`type T struct{ A int "a" }`, `type T struct{ A int "b" }`},
		{`type T struct{ A int }`, `type T struct{ A int; b []int }`},
		{`type T struct{ inner }; type inner struct{ A int }`, `type T struct{ inner }; type inner struct{}`},
		{`type T int; func (T) M() {}`, `type T int; func (*T) M() {}`},
		{`type T interface{ M() }`, `type T interface{ M(); N() }`},
		{`type T int; type U = T`, `type T int; type U int`},
		{`func F() (r result) { return }; type result struct{ A int }`, `func F() (r result) { return }; type result struct{}`},
	} {
		before := describeSample(t, change.before, "", nil)
		after := describeSample(t, change.after, "", before)
		if len(before.without(after)) == 0 {
			t.Errorf("no line breaks when %s becomes %s", change.before, change.after)
		}
	}
}
