package dropfolder

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"
	"time"
)

// An arrival is a file that a sender has dropped, and may still be writing.
type arrival struct {
	sender *sender
	name   string
	sighting
}

// A sighting is how a file looked, and since when by this node's clock. The file's own time
// cannot say how long it has been still, since senders set it and clocks differ.
type sighting struct {
	info  fs.FileInfo
	since time.Time
}

func (s sighting) shows(info fs.FileInfo) bool {
	return s.info != nil && os.SameFile(s.info, info) && s.info.Size() == info.Size() && s.info.ModTime().Equal(info.ModTime())
}

func (a *arrival) path() string { return path.Join(a.sender.name, a.name) }

// isTemporaryName reports whether a name is one that programs use while they write.
func isTemporaryName(name string) bool {
	endings := []string{".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", "~"}
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) })
}

// arrivals returns the senders' files in the order in which they were last written, and notes how each looks.
func (f *Folder) arrivals(senders []*sender, maps mapSet, now time.Time) (all []*arrival, err error) {
	seen := map[string]sighting{}
	for _, s := range senders {
		entries, readErr := fs.ReadDir(s.root.FS(), ".")
		if readErr != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", s.root.Name(), readErr))
		}
		for _, entry := range entries {
			if isTemporaryName(entry.Name()) || maps.isMarker(entry.Name()) {
				continue
			}
			info, statErr := s.root.Lstat(entry.Name())
			if statErr != nil || !info.Mode().IsRegular() {
				continue
			}
			a := &arrival{sender: s, name: entry.Name()}
			a.sighting = f.seen[a.path()]
			if !a.shows(info) {
				a.sighting = sighting{info, now}
			}
			seen[a.path()] = a.sighting
			all = append(all, a)
		}
	}
	f.seen = seen
	slices.SortFunc(all, func(a, b *arrival) int {
		return cmp.Or(a.info.ModTime().Compare(b.info.ModTime()), strings.Compare(a.path(), b.path()))
	})
	return all, err
}

// isComplete reports whether the sender has finished with a file.
func (f *Folder) isComplete(a *arrival, maps mapSet, now time.Time) bool {
	if now.Sub(a.since) < f.Settle {
		return false
	}
	// The files before this one may have taken a while to post.
	if info, err := a.sender.root.Lstat(a.name); err != nil || !a.shows(info) {
		return false
	}
	if marker := maps.markerOf(a.sender.name, a.name); marker != "" {
		if _, err := a.sender.root.Lstat(marker); err != nil {
			return false
		}
	}
	file, err := a.sender.open(a.name)
	if err != nil {
		return true // it will be refused, with that reason
	}
	defer file.Close()
	return !isBeingWritten(file)
}

// open does not wait if a file has been swapped for a pipe.
func (s *sender) open(name string) (*os.File, error) {
	return s.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

// take moves a file into a new delivery, whose id sorts by time.
func (a *arrival) take() (*delivery, error) {
	d := &delivery{sender: a.sender, stage: taken, id: time.Now().UTC().Format("2006-01-02T150405.000Z-") + rand.Text()[:6]}
	name := a.name
	if isAnswer(name) {
		name = "sent-" + name
	}
	root := a.sender.root
	err := root.MkdirAll(d.dir(), 0o777)
	if err == nil {
		err = root.Rename(a.name, path.Join(d.dir(), name))
	}
	if err != nil {
		_ = root.Remove(d.dir()) // or the next look does
		return nil, fmt.Errorf("taking %s: %w", a.path(), err)
	}
	for _, dir := range []string{d.dir(), string(taken), "."} {
		a.sender.sync(dir)
	}
	return d, nil
}
