package promises

import (
	"go/parser"
	"go/token"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// codeFolders are the only top-level folders that may hold Go code.
var codeFolders = []string{"cmd", "config", "events", "ledger", "projections", "replay"}

// Prefixes of the paths below.
const (
	inEngine  = "projections/internal/"
	inCommand = "cmd/fundledger/internal/"
)

// Groups of packages that several rules allow.
var (
	formulaPackages = under(inEngine, "precise", "life", "pricing", "worksheet")
	belowBooks      = slices.Concat(formulaPackages, under(inEngine, "sharedlist", "paydays", "factors", "membership", "vesting", "limits", "access", "securities"))
	booksAndBelow   = slices.Concat(belowBooks, under(inEngine, "books"))
	forCalculations = slices.Concat(under(inEngine, "study", "life", "precise", "actuary"), []string{"projections"})

	publicPackages = []string{
		"config", "events/intake", "ledger", "ledger/bank", "ledger/client", "ledger/payee", "ledger/tax",
		"projections", "projections/actuarial", "replay", "replay/audit",
	}
	belowAPI    = slices.Concat(publicPackages, under(inCommand, "render", "journal", "bankmatch"))
	apiAndBelow = slices.Concat(belowAPI, under(inCommand, "api"))
	anyShipped  = slices.Concat(apiAndBelow, under(inCommand, "console", "demo", "dropfolder", "publication", "service", "witness"))
)

// mayImport has a row for each package of the module, with the others that it may
// import. Any package may also import events. The rules do not bind test files.
var mayImport = map[string][]string{
	"events":                          {"events/internal/treehash"},
	"events/internal/treehash":        nil,
	"events/intake":                   under("events/intake/internal/", "notation", "table"),
	"events/intake/internal/notation": nil,
	"events/intake/internal/sample":   nil,
	"events/intake/internal/table":    {"events/intake/internal/notation"},
	"config":                          {"events/intake"},

	inEngine + "precise":    nil,
	inEngine + "life":       formulaPackages,
	inEngine + "pricing":    formulaPackages,
	inEngine + "worksheet":  formulaPackages,
	inEngine + "factors":    formulaPackages,
	inEngine + "sharedlist": nil,
	inEngine + "paydays":    nil,
	inEngine + "membership": nil,
	inEngine + "vesting":    under(inEngine, "precise", "membership"),
	inEngine + "limits":     under(inEngine, "precise"),
	inEngine + "securities": {inEngine + "sharedlist"},
	inEngine + "access":     nil,

	inEngine + "performance": nil,

	// The books never import admit, so replay cannot judge an old log by new controls.
	inEngine + "books":       belowBooks,
	inEngine + "truehistory": booksAndBelow,
	inEngine + "correct":     slices.Concat(booksAndBelow, under(inEngine, "truehistory")),
	inEngine + "restate":     slices.Concat(booksAndBelow, under(inEngine, "truehistory")),
	inEngine + "payrun":      slices.Concat(booksAndBelow, under(inEngine, "truehistory")),
	inEngine + "payroll":     booksAndBelow,
	inEngine + "admit":       slices.Concat(booksAndBelow, under(inEngine, "truehistory", "correct", "restate")),
	inEngine + "proof":       nil,
	inEngine + "study":       under(inEngine, "life", "precise"),
	inEngine + "whatif":      slices.Concat(booksAndBelow, under(inEngine, "study", "restate")),
	"projections":            slices.Concat(booksAndBelow, under(inEngine, "admit", "payroll", "payrun", "performance", "restate", "study", "truehistory", "whatif")),

	// The calculations see the books only through projections, so they cannot change them.
	inEngine + "actuary":    forCalculations,
	inEngine + "option":     forCalculations,
	inEngine + "compare":    forCalculations,
	"projections/actuarial": slices.Concat(forCalculations, under(inEngine, "option", "compare")),

	// An auditor's replay needs neither NATS nor a data folder.
	"replay":       {"projections"},
	"replay/audit": {"projections", "replay"},

	// Bank files and tax are worked out from plain values, and need no ledger.
	"ledger/bank":  {"events/intake"},
	"ledger/payee": {"events/intake", "ledger/bank", "ledger/tax"},
	"ledger/tax":   {"events/intake"},

	"ledger/internal/step":       nil,
	"ledger/internal/store":      {"ledger/internal/step"},
	"ledger/internal/stream":     {"ledger/internal/step"},
	"ledger/internal/peers":      {"ledger/internal/store"},
	"ledger/internal/history":    {"ledger/internal/store", "projections", "replay"},
	"ledger/internal/simulation": nil,
	"ledger/internal/vault":      nil,
	"ledger/internal/netpay":     {"ledger/payee", "ledger/tax", "projections"},
	"ledger":                     append(under("ledger/internal/", "history", "netpay", "peers", "step", "store", "stream", "vault"), "config", "ledger/bank", "ledger/payee", "ledger/tax", "ledger/bank", "ledger/tax", "projections", "replay", "replay/audit"),
	"ledger/client":              {"ledger", "projections", "replay"},

	inCommand + "render":      nil,
	inCommand + "journal":     {"projections", "replay"},
	inCommand + "bankmatch":   {"ledger/bank"},
	inCommand + "demo":        publicPackages,
	inCommand + "api":         belowAPI,
	inCommand + "witness":     {"replay/audit"},
	inCommand + "publication": slices.Concat(apiAndBelow, under(inCommand, "scales", "witness")),
	inCommand + "dropfolder":  apiAndBelow,
	inCommand + "scales":      {"events", inCommand + "render"},
	inCommand + "console":     slices.Concat(apiAndBelow, under(inCommand, "scales")),
	inCommand + "service":     slices.Concat(apiAndBelow, under(inCommand, "console", "dropfolder", "publication", "witness")),
	"cmd/fundledger":          anyShipped,

	// No row allows these, so none of them can end up in the product.
	inCommand + "devtools/bench":    anyShipped,
	inCommand + "devtools/faults":   anyShipped,
	inCommand + "devtools/promises": anyShipped,
	inCommand + "devtools/release":  anyShipped,
}

func under(prefix string, names ...string) []string {
	var paths []string
	for _, name := range names {
		paths = append(paths, prefix+name)
	}
	return paths
}

func TestEachPackageImportsOnlyWhatItsRuleAllows(t *testing.T) {
	t.Parallel()
	packages := readPackageHeaders(t)
	for _, folder := range slices.Sorted(maps.Keys(packages)) {
		allowed, hasRule := mayImport[folder]
		if !hasRule {
			t.Errorf("%s has no rule; give it a row in mayImport", folder)
			continue
		}
		for imported, file := range packages[folder].imports {
			if imported != "events" && !slices.Contains(allowed, imported) {
				t.Errorf("%s imports %s, which the rule for %s does not allow", file, imported, folder)
			}
		}
	}
	for folder := range mayImport {
		if packages[folder] == nil {
			t.Errorf("there is no package %s; remove its row from mayImport", folder)
		}
	}
}

func TestGoCodeIsOnlyInTheCodeFolders(t *testing.T) {
	t.Parallel()
	for _, file := range moduleFiles(t) {
		top, _, _ := strings.Cut(file, "/")
		if path.Ext(file) == ".go" && !slices.Contains(codeFolders, top) {
			t.Errorf("%s is outside %s", file, strings.Join(codeFolders, ", "))
		}
	}
}

func TestEveryPackageHasADocComment(t *testing.T) {
	t.Parallel()
	for folder, header := range readPackageHeaders(t) {
		if !header.documented {
			t.Errorf(`%s has no doc comment; begin one with "Package %s", and say what it owns and where to start reading`,
				folder, path.Base(folder))
		}
	}
}

// A packageHeader is what the tops of a package's files say, leaving out its tests.
type packageHeader struct {
	documented bool
	imports    map[string]string // for each package of this module, a file that imports it
}

// readPackageHeaders returns each package by its folder. It reads the files of every
// operating system, which go list would not.
func readPackageHeaders(t *testing.T) map[string]*packageHeader {
	t.Helper()
	packages := map[string]*packageHeader{}
	for _, file := range moduleFiles(t) {
		if path.Ext(file) != ".go" || strings.Contains(file, "/testdata/") {
			continue
		}
		folder := path.Dir(file)
		if packages[folder] == nil {
			packages[folder] = &packageHeader{imports: map[string]string{}}
		}
		if !strings.HasSuffix(file, "_test.go") {
			packages[folder].read(t, file)
		}
	}
	return packages
}

func (h *packageHeader) read(t *testing.T, file string) {
	t.Helper()
	source := readFile(t, filepath.Join(moduleRoot, file))
	parsed, err := parser.ParseFile(token.NewFileSet(), file, source, parser.ImportsOnly|parser.ParseComments)
	must(t, err)
	doc := parsed.Doc.Text()
	if strings.HasPrefix(doc, "Package "+parsed.Name.Name+" ") || strings.HasPrefix(doc, "Command ") {
		h.documented = true
	}
	for _, spec := range parsed.Imports {
		imported, err := strconv.Unquote(spec.Path.Value)
		must(t, err)
		if folder, ours := strings.CutPrefix(imported, modulePath+"/"); ours {
			h.imports[folder] = file
		}
	}
}
