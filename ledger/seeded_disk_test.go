package ledger_test

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// An image is a folder's files at one moment, by path. A folder has nil.
type image map[string][]byte

func imageOf(t *testing.T, dir string) image {
	t.Helper()
	files := image{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		var data []byte
		if err == nil && !entry.IsDir() {
			data, err = os.ReadFile(filepath.Join(dir, path))
		}
		if errors.Is(err, fs.ErrNotExist) { // the server has just renamed a temporary file
			return nil
		}
		files[path] = data
		return err
	}))
	return files
}

func (files image) restore(t *testing.T, dir string) {
	t.Helper()
	must(t, os.RemoveAll(dir))
	for _, path := range slices.Sorted(maps.Keys(files)) {
		if files[path] == nil {
			must(t, os.MkdirAll(filepath.Join(dir, path), 0o700))
		} else {
			must(t, os.WriteFile(filepath.Join(dir, path), files[path], 0o600))
		}
	}
}

// tear returns what a disk might hold if the power failed between two images.
func tear(random *rand.Rand, before, after image) image {
	for _, path := range slices.Sorted(maps.Keys(after)) {
		switch {
		case bytes.Equal(before[path], after[path]):
		case path == "ledger.db":
			before[path] = tearLog(random, before[path], after[path])
		case filepath.Ext(path) == ".blk" && len(after[path]) > len(before[path]):
			before[path] = tearAppend(random, len(before[path]), after[path])
		}
	}
	return before
}

// tearLog follows bbolt's order: it writes and syncs the data pages, and then one of the
// two meta pages at the start of the file.
func tearLog(random *rand.Rand, before, after []byte) []byte {
	const sector, metaChecksumAt = 512, 72
	page := os.Getpagesize()
	torn := make([]byte, len(after))
	copy(torn, before)
	inMeta := random.IntN(3) == 0
	for at := 2 * page; at < len(after); at += sector {
		if inMeta || random.IntN(2) == 0 {
			copy(torn[at:], after[at:min(at+sector, len(after))])
		}
	}
	if inMeta {
		written := random.IntN(metaChecksumAt + 1)
		copy(torn, after[:written])
		copy(torn[page:], after[page:page+written])
	}
	return torn
}

// tearAppend keeps only the start of what was added to a file. The file may have its new
// length, with zeros for the rest.
func tearAppend(random *rand.Rand, length int, after []byte) []byte {
	const checksumBytes = 8
	zeroFilled := random.IntN(2) == 0
	cut := length + int(random.Float64()*float64(len(after)-length-checksumBytes))
	if zeroFilled {
		clear(after[cut:])
		return after
	}
	return after[:cut]
}
