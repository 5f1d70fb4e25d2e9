package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestInitWritesOutEachExamplePlan(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob(filepath.Join(checkoutRoot, "examples", "plans", "*.toml"))
	if err != nil || len(paths) != len(examplePlanNames()) {
		t.Fatalf("examples/plans has %q, and %s has %q; keep the same files in both (%v)", paths, examplePlansFolder, examplePlanNames(), err)
	}
	for _, path := range paths {
		d := newDesk(t)
		written := d.run("init", "--example", strings.TrimSuffix(filepath.Base(path), ".toml"))
		if written != readFile(t, path) {
			t.Errorf("the binary has another %s; copy it to cmd/fundledger/%s", path, examplePlansFolder)
		}
		if _, stderr, status := d.try("init", d.file("plan.toml", written)); status != exitDone || stderr != "" {
			t.Errorf("init %s: exit status %d\n%s", path, status, stderr)
		}
	}
	if _, stderr, status := newDesk(t).try("init", "--example", "ohio"); status != exitUsage || !strings.Contains(stderr, "use one of carpenters, cref") {
		t.Errorf("an unknown example: exit status %d\n%s", status, stderr)
	}
}
