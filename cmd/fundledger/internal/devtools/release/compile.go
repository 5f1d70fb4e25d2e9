package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// A target is a system and a processor, in Go's names.
type target struct {
	os   string
	arch string
}

var allTargets = []target{
	{"linux", "amd64"}, {"linux", "arm64"},
	{"darwin", "amd64"}, {"darwin", "arm64"},
	{"windows", "amd64"}, {"windows", "arm64"},
}

func (t target) String() string { return t.os + "/" + t.arch }

// chooseTargets returns the one that is named, or all if the name is empty.
func chooseTargets(name string) ([]target, error) {
	if name == "" {
		return allTargets, nil
	}
	for _, t := range allTargets {
		if t.String() == name {
			return []target{t}, nil
		}
	}
	return nil, fmt.Errorf("there is no target %q; use one of %v", name, allTargets)
}

// compile returns a binary for each target, built from a temporary copy of the source.
func compile(src source, targets []target) ([][]byte, error) {
	locations, err := goLocations()
	if err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "fundledger-release")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // it is a temporary folder
	tree := filepath.Join(scratch, "source")
	err = writeFiles(tree, src.files)
	if err != nil {
		return nil, err
	}

	// Go's own record of the commit is left out, because it differs between a clone, a
	// worktree and an export. These two variables in cmd/fundledger take its place.
	linkerFlags := fmt.Sprintf("-s -w -buildid= -X main.releaseVersion=%s -X main.releaseCommit=%s", src.version, src.commit)
	var binaries [][]byte
	for _, t := range targets {
		fmt.Fprintf(os.Stderr, "Building %s for %v with %s\n", src.version, t, runtime.Version())
		path := filepath.Join(scratch, t.os+"-"+t.arch)
		command := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags="+linkerFlags, "-o", path, "./cmd/fundledger")
		command.Dir = tree
		command.Env = buildEnvironment(os.Environ(), locations, t)
		_, err = outputOf(command)
		if err != nil {
			return nil, err
		}
		binary, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		binaries = append(binaries, binary)
	}
	return binaries, nil
}

// goLocations returns the caller's settings of where Go fetches and keeps things.
// They cannot change a binary, since go.sum pins every module.
func goLocations() (map[string]string, error) {
	text, err := outputOf(exec.Command("go", "env", "-json",
		"GOAUTH", "GOCACHE", "GOMODCACHE", "GONOPROXY", "GONOSUMDB", "GOPATH", "GOPROXY", "GOSUMDB", "GOTMPDIR"))
	if err != nil {
		return nil, err
	}
	var locations map[string]string
	err = json.Unmarshal([]byte(text), &locations)
	return locations, err
}

// buildEnvironment drops every setting of Go's but the locations, and fixes the rest.
func buildEnvironment(inherited []string, locations map[string]string, t target) []string {
	environment := slices.DeleteFunc(slices.Clone(inherited), func(variable string) bool {
		name := strings.ToUpper(variable) // Windows ignores case
		return strings.HasPrefix(name, "GO") || strings.HasPrefix(name, "CGO_")
	})
	for name, value := range locations {
		environment = append(environment, name+"="+value)
	}
	return append(environment,
		"GOOS="+t.os,
		"GOARCH="+t.arch,
		"CGO_ENABLED=0",
		"GOENV=off", // the file that go env -w writes
		"GOWORK=off",
		"GOTOOLCHAIN=local", // go run puts its own toolchain first on the PATH
	)
}
