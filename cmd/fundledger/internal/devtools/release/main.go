// Command release builds the files that an office installs: an archive for each
// system, a Debian package for each Linux processor, and their checksums.
//
//	go run ./cmd/fundledger/internal/devtools/release
//
// It needs only Go and git. The same commit and the same version of Go give the same
// bytes, so that an auditor can hold a binary against the source.
//
// Start reading at run, below. source.go reads the commit, compile.go builds a binary,
// and archive.go and debian.go pack it. docs/guides/install.md is the guide.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	output := flag.String("output", "dist", "write to this `folder`, which must be new or empty")
	only := flag.String("target", "", "build only for this `OS/ARCH`, such as linux/amd64")
	allowDirty := flag.Bool("allow-dirty", false, "build uncommitted changes too, and mark the version +dirty")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	err := run(*output, *only, *allowDirty)
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(output, only string, allowDirty bool) error {
	targets, err := chooseTargets(only)
	if err != nil {
		return err
	}
	err = checkEmpty(output)
	if err != nil {
		return err
	}
	src, err := readSource(".", allowDirty)
	if err != nil {
		return err
	}
	binaries, err := compile(src, targets)
	if err != nil {
		return err
	}
	products := map[string][]byte{}
	for i, t := range targets {
		err = pack(products, src, t, binaries[i])
		if err != nil {
			return fmt.Errorf("packing for %v: %w", t, err)
		}
	}
	sums := checksums(products)
	products["SHA256SUMS"] = []byte(sums)

	var files []file
	for name, content := range products {
		files = append(files, file{path: name, mode: plainMode, content: content})
	}
	err = writeFiles(output, files)
	if err != nil {
		return err
	}
	fmt.Print(sums)
	return nil
}

// checkEmpty keeps the files of two releases from being mixed.
func checkEmpty(folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty; remove it, or choose another folder with -output", folder)
	}
	return nil
}

// pack adds a target's archive to the products, by file name, and for Linux its package.
func pack(products map[string][]byte, src source, t target, binary []byte) error {
	name, content, err := makeArchive(src, t, binary)
	if err != nil {
		return err
	}
	products[name] = content
	if t.os != "linux" {
		return nil
	}
	name, content, err = makeDebianPackage(src, t, binary)
	if err != nil {
		return err
	}
	products[name] = content
	return nil
}

// checksums returns the text that sha256sum --check reads.
func checksums(products map[string][]byte) string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(products)) {
		fmt.Fprintf(&text, "%x  %s\n", sha256.Sum256(products[name]), name)
	}
	return text.String()
}

func writeFiles(folder string, files []file) error {
	for _, f := range files {
		path := filepath.Join(folder, filepath.FromSlash(f.path))
		err := os.MkdirAll(filepath.Dir(path), executableMode)
		if err != nil {
			return err
		}
		err = os.WriteFile(path, f.content, f.mode)
		if err != nil {
			return err
		}
	}
	return nil
}
