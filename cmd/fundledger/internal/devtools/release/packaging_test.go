package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

var standInBinary = []byte("a stand-in for the binary")

func sampleSource() source {
	return source{
		version:    "v1.2.0-rc.1",
		commit:     strings.Repeat("ab", 20),
		time:       time.Date(2026, 3, 31, 12, 0, 0, 0, time.UTC),
		maintainer: "Maintainers <maintainers@example.com>",
		files: []file{
			{"LICENSE", plainMode, []byte("licence")},
			{"README.md", plainMode, []byte("readme")},
			{"docs/guides/install.md", plainMode, []byte("guide")},
			{"examples/secrets.sh", executableMode, []byte("script")},
			{"go.mod", plainMode, []byte("not shipped")},
		},
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func packAll(t *testing.T, src source) map[string][]byte {
	t.Helper()
	products := map[string][]byte{}
	for _, each := range allTargets {
		must(t, pack(products, src, each, standInBinary))
	}
	return products
}

// readTarGzip returns each entry as "MODE PATH", and the contents by path.
func readTarGzip(t *testing.T, packed []byte) (entries []string, contents map[string]string) {
	t.Helper()
	unzipped, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	archive := tar.NewReader(unzipped)
	contents = map[string]string{}
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return entries, contents
		}
		must(t, err)
		if header.Uid != 0 || header.Gid != 0 || !header.ModTime.Equal(sampleSource().time) {
			t.Errorf("%s has the owner %d:%d and the time %v", header.Name, header.Uid, header.Gid, header.ModTime)
		}
		content, err := io.ReadAll(archive)
		must(t, err)
		entries = append(entries, fmt.Sprintf("%o %s", header.Mode, header.Name))
		contents[header.Name] = string(content)
	}
}

func readAr(t *testing.T, packed []byte) (names []string, members [][]byte) {
	t.Helper()
	rest, found := bytes.CutPrefix(packed, []byte("!<arch>\n"))
	if !found {
		t.Fatal("it is no ar file")
	}
	for len(rest) > 0 {
		size, err := strconv.Atoi(strings.TrimSpace(string(rest[48:58])))
		must(t, err)
		names = append(names, strings.TrimSpace(string(rest[:16])))
		members = append(members, rest[60:60+size])
		rest = rest[60+size+size%2:]
	}
	return names, members
}

func checkEqual(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestEachTargetHasItsFiles(t *testing.T) {
	checkEqual(t, slices.Sorted(maps.Keys(packAll(t, sampleSource()))),
		"fundledger_1.2.0-rc.1_amd64.deb",
		"fundledger_1.2.0-rc.1_arm64.deb",
		"fundledger_1.2.0-rc.1_darwin_amd64.tar.gz",
		"fundledger_1.2.0-rc.1_darwin_arm64.tar.gz",
		"fundledger_1.2.0-rc.1_linux_amd64.tar.gz",
		"fundledger_1.2.0-rc.1_linux_arm64.tar.gz",
		"fundledger_1.2.0-rc.1_windows_amd64.zip",
		"fundledger_1.2.0-rc.1_windows_arm64.zip",
	)
}

func TestPackingGivesTheSameBytesInAnyOrder(t *testing.T) {
	reversed := sampleSource()
	slices.Reverse(reversed.files)
	first := checksums(packAll(t, sampleSource()))
	second := checksums(packAll(t, reversed))
	if first != second {
		t.Errorf("first:\n%s\nsecond:\n%s", first, second)
	}
}

func TestChecksumsAreInTheFormOfSHA256Sum(t *testing.T) {
	checkEqual(t, strings.Split(checksums(map[string][]byte{"b": nil, "a": []byte("abc")}), "\n"),
		"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad  a",
		"e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855  b",
		"",
	)
}

func archiveEntries(folder, binary string) []string {
	return []string{
		"755 " + folder,
		"644 " + folder + "LICENSE",
		"644 " + folder + "README.md",
		"755 " + folder + "docs/",
		"755 " + folder + "docs/guides/",
		"644 " + folder + "docs/guides/install.md",
		"755 " + folder + "examples/",
		"755 " + folder + "examples/secrets.sh",
		"755 " + folder + binary,
	}
}

func TestTarArchiveContents(t *testing.T) {
	const folder = "fundledger_1.2.0-rc.1_darwin_arm64/"
	_, packed, err := makeArchive(sampleSource(), target{"darwin", "arm64"}, standInBinary)
	must(t, err)
	entries, contents := readTarGzip(t, packed)
	checkEqual(t, entries, archiveEntries(folder, "fundledger")...)
	checkEqual(t, []string{contents[folder+"fundledger"]}, string(standInBinary))
}

func TestZipArchiveContents(t *testing.T) {
	const folder = "fundledger_1.2.0-rc.1_windows_amd64/"
	_, packed, err := makeArchive(sampleSource(), target{"windows", "amd64"}, standInBinary)
	must(t, err)
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	must(t, err)
	var entries []string
	for _, entry := range archive.File {
		entries = append(entries, fmt.Sprintf("%o %s", entry.Mode().Perm(), entry.Name))
		if !entry.Modified.Equal(sampleSource().time) {
			t.Errorf("%s has the time %v", entry.Name, entry.Modified)
		}
	}
	checkEqual(t, entries, archiveEntries(folder, "fundledger.exe")...)
	binary, err := archive.Open(folder + "fundledger.exe")
	must(t, err)
	content, err := io.ReadAll(binary)
	must(t, err)
	checkEqual(t, []string{string(content)}, string(standInBinary))
}

func TestDebianPackageContents(t *testing.T) {
	_, packed, err := makeDebianPackage(sampleSource(), target{"linux", "arm64"}, standInBinary)
	must(t, err)
	names, members := readAr(t, packed)
	checkEqual(t, names, "debian-binary", "control.tar.gz", "data.tar.gz")

	entries, control := readTarGzip(t, members[1])
	checkEqual(t, entries, "755 ./", "644 ./conffiles", "644 ./control", "644 ./md5sums", "755 ./postinst", "755 ./postrm", "755 ./prerm")
	checkEqual(t, strings.Split(control["./control"], "\n")[:4],
		"Package: fundledger", "Version: 1.2.0~rc.1", "Architecture: arm64", "Maintainer: Maintainers <maintainers@example.com>")
	checkEqual(t, strings.Fields(control["./conffiles"]), "/etc/fundledger/fundledger.env")

	entries, data := readTarGzip(t, members[2])
	if slices.Contains(entries, "755 ./var/") {
		t.Error("the package owns a folder under /var, which dpkg would remove")
	}
	checkEqual(t, slices.DeleteFunc(entries, func(entry string) bool { return strings.HasSuffix(entry, "/") }),
		"644 ./etc/fundledger/fundledger.env",
		"644 ./lib/systemd/system/fundledger.service",
		"755 ./usr/bin/fundledger",
		"644 ./usr/share/doc/fundledger/README.md",
		"644 ./usr/share/doc/fundledger/changelog.gz",
		"644 ./usr/share/doc/fundledger/copyright",
		"644 ./usr/share/doc/fundledger/docs/guides/install.md",
		"755 ./usr/share/doc/fundledger/examples/secrets.sh",
		"644 ./usr/share/lintian/overrides/fundledger",
	)
	unit := strings.Split(data["./lib/systemd/system/fundledger.service"], "\n")
	for _, line := range []string{"User=fundledger", "ConditionPathExists=/var/lib/fundledger/ledger.db", "Environment=LISTEN=127.0.0.1:8470"} {
		if !slices.Contains(unit, line) {
			t.Errorf("the unit lacks %s", line)
		}
	}
}

func TestDpkgReadsThePackage(t *testing.T) {
	_, err := exec.LookPath("dpkg-deb")
	if err != nil {
		t.Skip("dpkg-deb is not installed")
	}
	src := sampleSource()
	longPath := "docs/" + strings.Repeat("long", 30) + ".md"
	src.files = append(src.files, file{longPath, plainMode, []byte("page")})
	name, packed, err := makeDebianPackage(src, target{"linux", "amd64"}, standInBinary)
	must(t, err)
	folder := t.TempDir()
	must(t, writeFiles(folder, []file{{name, plainMode, packed}}))

	version, err := outputOf(exec.Command("dpkg-deb", "--field", filepath.Join(folder, name), "Version"))
	must(t, err)
	checkEqual(t, strings.Fields(version), "1.2.0~rc.1")
	listing, err := outputOf(exec.Command("dpkg-deb", "--contents", filepath.Join(folder, name)))
	must(t, err)
	if !strings.Contains(listing, longPath) {
		t.Errorf("the long path is not in:\n%s", listing)
	}
}

func TestDebianVersionHasNoHyphen(t *testing.T) {
	checkEqual(t, []string{debianVersion("v1.2.0"), debianVersion("v0.0.0-20260331120000-abababababab+dirty")},
		"1.2.0", "0.0.0~20260331120000.abababababab+dirty")
}
