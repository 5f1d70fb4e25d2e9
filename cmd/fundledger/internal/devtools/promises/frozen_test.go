package promises

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// The frozen lists come from the tree and the binary of release fb3c03b. They leave out
// config.ReadForStudy, intake.ReadForStudy, State.Survey and State.Rerun, which took
// internal types and which that release documents as no part of the API.
const frozenListsSHA256 = "b78027280780af4c8c45ac1d65127b5faf061aea86da38782207c97bd4df0c76"

func TestFrozenListsAreUnedited(t *testing.T) {
	entries, err := os.ReadDir(frozenFolder)
	must(t, err)
	var joined []byte
	for _, entry := range entries {
		joined = append(joined, readFile(t, filepath.Join(frozenFolder, entry.Name()))...)
	}
	if fmt.Sprintf("%x", sha256.Sum256(joined)) != frozenListsSHA256 {
		t.Errorf("a list in %s has been edited; restore it, since it records what that release promised", frozenFolder)
	}
}
