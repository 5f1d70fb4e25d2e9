package main

import (
	"bytes"
	"compress/gzip"
	"crypto/md5"
	"embed"
	"fmt"
	"io/fs"
	"strings"
	"time"
)

//go:embed debian
var debianFolder embed.FS

const (
	settingsPath  = "etc/fundledger/fundledger.env"
	documentsPath = "usr/share/doc/fundledger"
)

// debianFile returns a file of the debian folder, to be packed at a path.
func debianFile(name, path string, mode fs.FileMode) file {
	content, err := debianFolder.ReadFile("debian/" + name)
	if err != nil {
		panic(err) // only a misspelt name in this file can cause it
	}
	return file{path: path, mode: mode, content: content}
}

// makeDebianPackage returns the name and content of a package, in the format of deb(5).
func makeDebianPackage(src source, t target, binary []byte) (name string, content []byte, err error) {
	installed, err := installedFiles(src, binary)
	if err != nil {
		return "", nil, err
	}
	data, err := tarGzipOf("./", installed, src.time)
	if err != nil {
		return "", nil, err
	}
	control, err := tarGzipOf("./", controlFiles(src, t, installed), src.time)
	if err != nil {
		return "", nil, err
	}
	members := []file{
		{path: "debian-binary", content: []byte("2.0\n")},
		{path: "control.tar.gz", content: control},
		{path: "data.tar.gz", content: data},
	}
	name = fmt.Sprintf("fundledger_%s_%s.deb", strings.TrimPrefix(src.version, "v"), t.arch)
	return name, arOf(members, src.time), nil
}

// debianVersion writes a version so that dpkg sorts it as Go does: v1.0.0-rc.1 comes
// before v1.0.0 only as 1.0.0~rc.1.
func debianVersion(version string) string {
	version = strings.TrimPrefix(version, "v")
	version = strings.Replace(version, "-", "~", 1)
	return strings.ReplaceAll(version, "-", ".")
}

// installedFiles has nothing under /var/lib, so that dpkg never removes a ledger's folder.
func installedFiles(src source, binary []byte) ([]file, error) {
	entry := fmt.Sprintf("fundledger (%s) unstable; urgency=medium\n\n  * Built from commit %s.\n\n -- %s  %s\n",
		debianVersion(src.version), src.commit, src.maintainer, src.time.Format(time.RFC1123Z))
	changelog, err := gzipOf([]byte(entry), gzip.BestCompression)
	if err != nil {
		return nil, err
	}
	return append(src.copies(documentsPath, "README.md", "docs", "examples"),
		file{path: "usr/bin/fundledger", mode: executableMode, content: binary},
		file{path: documentsPath + "/changelog.gz", mode: plainMode, content: changelog},
		debianFile("copyright", documentsPath+"/copyright", plainMode),
		debianFile("fundledger.env", settingsPath, plainMode),
		debianFile("fundledger.service", "lib/systemd/system/fundledger.service", plainMode),
		debianFile("lintian-overrides", "usr/share/lintian/overrides/fundledger", plainMode),
	), nil
}

func controlFiles(src source, t target, installed []file) []file {
	var sums bytes.Buffer
	sizeKiB := 0
	for _, f := range withFolders(installed) {
		sizeKiB += max(1, (len(f.content)+1023)/1024)
		// dpkg keeps its own sum of a settings file.
		if !f.mode.IsDir() && f.path != settingsPath {
			fmt.Fprintf(&sums, "%x  %s\n", md5.Sum(f.content), f.path)
		}
	}
	control := debianFile("control", "control", plainMode)
	control.content = []byte(strings.NewReplacer(
		"@VERSION@", debianVersion(src.version),
		"@ARCHITECTURE@", t.arch, // Debian's names for both processors are Go's
		"@MAINTAINER@", src.maintainer,
		"@SIZE@", fmt.Sprint(sizeKiB),
	).Replace(string(control.content)))
	return []file{
		control,
		{path: "conffiles", mode: plainMode, content: []byte("/" + settingsPath + "\n")},
		{path: "md5sums", mode: plainMode, content: sums.Bytes()},
		debianFile("postinst", "postinst", executableMode),
		debianFile("prerm", "prerm", executableMode),
		debianFile("postrm", "postrm", executableMode),
	}
}

// arOf joins files in the format of ar(5). Each has a header of fixed-width fields:
// name, time, owner, group, mode and size.
func arOf(members []file, modified time.Time) []byte {
	packed := bytes.NewBufferString("!<arch>\n")
	for _, member := range members {
		fmt.Fprintf(packed, "%-16s%-12d%-6d%-6d%-8s%-10d`\n", member.path, modified.Unix(), 0, 0, "100644", len(member.content))
		packed.Write(member.content)
		if len(member.content)%2 == 1 {
			packed.WriteByte('\n') // a header starts at an even offset
		}
	}
	return packed.Bytes()
}
