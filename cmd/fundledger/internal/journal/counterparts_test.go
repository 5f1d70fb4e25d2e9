package journal

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/replay"
)

func TestEveryItemHasACounterpart(t *testing.T) {
	items := declaredItems(t)
	for name, item := range items {
		if _, listed := counterparts[item]; !listed {
			t.Errorf("replay.%s has no row in counterparts.go; say there whether its money is income, an expense or equity", name)
		}
	}
	if len(items) < len(counterparts) {
		t.Errorf("found %d items in the source of replay, but counterparts has %d", len(items), len(counterparts))
	}
}

// declaredItems returns the exported constants of type [replay.Item] by name. It reads that
// package's source, because a running program cannot list constants.
func declaredItems(t *testing.T) map[string]replay.Item {
	t.Helper()
	paths, err := filepath.Glob("../../../../replay/*.go")
	if err != nil {
		t.Fatal(err)
	}
	positions := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(positions, path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}

	// The constants need none of the package's imports, so errors about those do not matter.
	config := types.Config{IgnoreFuncBodies: true, Error: func(error) {}}
	checked, _ := config.Check("replay", positions, files, nil)
	items := map[string]replay.Item{}
	for _, name := range checked.Scope().Names() {
		declared, isConstant := checked.Scope().Lookup(name).(*types.Const)
		if isConstant && declared.Exported() && declared.Type().String() == "replay.Item" {
			items[name] = replay.Item(constant.StringVal(declared.Val()))
		}
	}
	return items
}
