package main

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const standInProgram = `package main

var releaseVersion, releaseCommit string

func main() { print(releaseVersion, " ", releaseCommit) }
`

func TestCompilingIgnoresTheCallersSettings(t *testing.T) {
	src := sampleSource()
	src.files = []file{
		{"go.mod", plainMode, []byte("module example.com/standin\n\ngo 1.26\n")},
		{"cmd/fundledger/main.go", plainMode, []byte(standInProgram)},
	}
	host := []target{{runtime.GOOS, runtime.GOARCH}}
	first, err := compile(src, host)
	must(t, err)

	t.Setenv("GOFLAGS", "-tags=other")
	t.Setenv("GOAMD64", "v3")
	t.Setenv("GOARM64", "v8.2")
	t.Setenv("CGO_ENABLED", "1")
	second, err := compile(src, host)
	must(t, err)
	if !bytes.Equal(first[0], second[0]) {
		t.Error("the two binaries differ")
	}

	folder := t.TempDir()
	must(t, writeFiles(folder, []file{{"standin.exe", executableMode, first[0]}}))
	output, err := exec.Command(filepath.Join(folder, "standin.exe")).CombinedOutput()
	must(t, err)
	checkEqual(t, strings.Fields(string(output)), src.version, src.commit)
}
