package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// A source is everything that a release is made from.
type source struct {
	version    string // such as v1.2.0
	commit     string
	time       time.Time // of the commit, and so of every packed file
	maintainer string    // the commit's committer, as NAME <ADDRESS>
	files      []file
}

// A file has a path with slashes. Its mode is one of the two below, whatever the umask.
type file struct {
	path    string
	mode    fs.FileMode
	content []byte
}

const (
	plainMode      = 0o644
	executableMode = 0o755
)

// dirtyMark ends the version and the commit of a build with uncommitted changes.
const dirtyMark = "+dirty"

// readSource reads the commit that is checked out in a folder. It takes the files from
// git, so that no ignored file, line-ending setting or file time can reach a release.
func readSource(folder string, allowDirty bool) (source, error) {
	top, err := git(folder, "", "rev-parse", "--show-toplevel")
	if err != nil {
		return source{}, fmt.Errorf("%w; a release is built in a git clone", err)
	}
	top = strings.TrimSpace(top)
	changes, err := git(top, "", "status", "--porcelain", "--untracked-files=normal")
	if err != nil {
		return source{}, err
	}
	if changes != "" && !allowDirty {
		return source{}, fmt.Errorf("these changes are not committed; commit them, or give -allow-dirty for a trial build:\n%s", changes)
	}
	src, err := describeCommit(top)
	if err != nil {
		return source{}, err
	}
	if changes == "" {
		src.files, err = committedFiles(top)
		return src, err
	}
	src.version += dirtyMark
	src.commit += dirtyMark
	src.files, err = workingFiles(top)
	return src, err
}

// describeCommit takes the version from the commit's highest release tag. Without one,
// it is made of the commit's time and hash alone, which every clone agrees on.
func describeCommit(top string) (source, error) {
	text, err := git(top, "", "log", "-1", "--no-show-signature", "--encoding=UTF-8", "--format=%H%n%ct%n%cn <%ce>")
	if err != nil {
		return source{}, err
	}
	lines := strings.Split(text, "\n")
	seconds, err := strconv.ParseInt(lines[1], 10, 64)
	if err != nil {
		return source{}, err
	}
	src := source{commit: lines[0], time: time.Unix(seconds, 0).UTC(), maintainer: lines[2]}

	tags, err := git(top, "", "tag", "--points-at", "HEAD")
	if err != nil {
		return source{}, err
	}
	for tag := range strings.FieldsSeq(tags) {
		if semver.Canonical(tag) == tag && semver.Compare(tag, src.version) > 0 {
			src.version = tag
		}
	}
	if src.version == "" {
		src.version = module.PseudoVersion("v0", "", src.time, src.commit[:12])
	}
	return src, nil
}

func committedFiles(top string) ([]file, error) {
	listing, err := git(top, "", "ls-tree", "-r", "-z", "HEAD")
	if err != nil {
		return nil, err
	}
	var files []file
	var objects strings.Builder
	for entry := range strings.FieldsFuncSeq(listing, isNUL) {
		// An entry reads MODE TYPE OBJECT, a tab, and the path.
		about, path, _ := strings.Cut(entry, "\t")
		fields := strings.Fields(about)
		switch fields[0] {
		case "100644":
			files = append(files, file{path: path, mode: plainMode})
		case "100755":
			files = append(files, file{path: path, mode: executableMode})
		default:
			return nil, fmt.Errorf("%s is a link or a submodule, which a release cannot hold", path)
		}
		objects.WriteString(fields[2] + "\n")
	}

	// Each object comes as its size on a line, its content, and a newline.
	rest, err := git(top, objects.String(), "cat-file", "--batch=%(objectsize)")
	if err != nil {
		return nil, err
	}
	for i := range files {
		header, body, _ := strings.Cut(rest, "\n")
		size, err := strconv.Atoi(header)
		if err != nil {
			return nil, fmt.Errorf("git cannot read %s: %s", files[i].path, header)
		}
		files[i].content = []byte(body[:size])
		rest = body[size+1:]
	}
	return files, nil
}

// workingFiles reads the files as they stand, apart from those that git ignores.
func workingFiles(top string) ([]file, error) {
	listing, err := git(top, "", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--deduplicate")
	if err != nil {
		return nil, err
	}
	var files []file
	for path := range strings.FieldsFuncSeq(listing, isNUL) {
		content, err := os.ReadFile(filepath.Join(top, path))
		if errors.Is(err, fs.ErrNotExist) {
			continue // its deletion is one of the changes
		}
		if err != nil {
			return nil, err
		}
		files = append(files, file{path: path, mode: plainMode, content: content})
	}
	return files, nil
}

func isNUL(r rune) bool { return r == 0 }

func git(folder, input string, args ...string) (string, error) {
	command := exec.Command("git", args...)
	command.Dir = folder
	command.Stdin = strings.NewReader(input)
	return outputOf(command)
}

// outputOf runs a command, and puts what it complains of in the error.
func outputOf(command *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w: %s", command.Args[0], command.Args[1], err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(output), nil
}
