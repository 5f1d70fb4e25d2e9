package promises

import (
	"crypto/sha256"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

// TestStoredLedgersStillOpen in ledger, and TestStoredEvidenceStillHolds in replay/audit,
// open these files. That proves the promise only while the files are as a release wrote them.
func TestStoredFilesAreUnedited(t *testing.T) {
	t.Parallel()
	observed := list{}
	for _, file := range moduleFiles(t) {
		stored := strings.HasPrefix(file, "ledger/testdata/") || strings.HasPrefix(file, "replay/audit/testdata/")
		if stored && path.Base(file) != "README.md" {
			content := readFile(t, filepath.Join(moduleRoot, file))
			observed.add("%s: SHA-256 %x", file, sha256.Sum256([]byte(content)))
		}
	}
	checkPromises(t, "stored-files.txt", observed)
}
