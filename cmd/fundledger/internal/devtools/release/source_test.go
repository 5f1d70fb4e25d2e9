package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// newRepository returns a folder with one commit, and a file that git ignores.
func newRepository(t *testing.T) string {
	t.Helper()
	_, err := exec.LookPath("git")
	if err != nil {
		t.Skip("git is not installed")
	}
	// A git hook that runs the tests points these at the real repository.
	for _, name := range []string{"GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"} {
		t.Setenv(name, "")
		must(t, os.Unsetenv(name))
	}
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("GIT_COMMITTER_DATE", "2026-03-31T14:00:00+02:00")
	folder := t.TempDir()
	must(t, writeFiles(folder, []file{
		{".gitignore", plainMode, []byte("ignored\n")},
		{"docs/a page.md", 0o600, []byte("one\ntwo")},
		{"empty", plainMode, nil},
		{"ignored", plainMode, []byte("secret")},
	}))
	mustGit(t, folder, "init")
	mustGit(t, folder, "add", ".")
	mustGit(t, folder, "-c", "user.name=Maintainers", "-c", "user.email=maintainers@example.com", "commit", "-m", "Start")
	return folder
}

func mustGit(t *testing.T, folder string, args ...string) string {
	t.Helper()
	output, err := git(folder, "", args...)
	must(t, err)
	return strings.TrimSpace(output)
}

func describeFiles(src source) []string {
	var lines []string
	for _, f := range src.files {
		lines = append(lines, fmt.Sprintf("%o %s %q", f.mode, f.path, f.content))
	}
	return lines
}

func TestSourceIsTheCommit(t *testing.T) {
	folder := newRepository(t)
	commit := mustGit(t, folder, "rev-parse", "HEAD")
	src, err := readSource(filepath.Join(folder, "docs"), false)
	must(t, err)
	checkEqual(t, []string{src.version, src.commit}, "v0.0.0-20260331120000-"+commit[:12], commit)
	checkEqual(t, describeFiles(src), `644 .gitignore "ignored\n"`, `644 docs/a page.md "one\ntwo"`, `644 empty ""`)
}

func TestVersionIsTheHighestReleaseTag(t *testing.T) {
	folder := newRepository(t)
	for _, tag := range []string{"v1.10.0-rc.1", "v1.10.0", "v1.9.0", "v2", "latest"} {
		mustGit(t, folder, "tag", tag)
	}
	src, err := readSource(folder, false)
	must(t, err)
	checkEqual(t, []string{src.version}, "v1.10.0")
}

func TestUncommittedChangesAreRefusedOrMarked(t *testing.T) {
	folder := newRepository(t)
	must(t, writeFiles(folder, []file{{"new.go", plainMode, []byte("new")}}))
	must(t, os.Remove(filepath.Join(folder, "empty")))
	_, err := readSource(folder, false)
	if err == nil || !strings.Contains(err.Error(), "new.go") {
		t.Errorf("got the error %v, want one that names new.go", err)
	}
	src, err := readSource(folder, true)
	must(t, err)
	if !strings.HasSuffix(src.version, "+dirty") || !strings.HasSuffix(src.commit, "+dirty") {
		t.Errorf("the version %s and the commit %s are not both marked", src.version, src.commit)
	}
	checkEqual(t, describeFiles(src), `644 new.go "new"`, `644 .gitignore "ignored\n"`, `644 docs/a page.md "one\ntwo"`)
}
