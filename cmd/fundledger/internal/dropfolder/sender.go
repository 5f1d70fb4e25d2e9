package dropfolder

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// A stage is a folder, within a sender's, that holds deliveries.
type stage string

const (
	taken   stage = ".taken"
	waiting stage = "awaiting-approval"
	posted  stage = "posted"
	refused stage = "refused"
)

// A sender is a folder that is named for a user, or the top of the watched folder.
// All work goes through its root, so a link that is left there cannot lead outside it.
type sender struct {
	name string // "" for the top
	root *os.Root
}

// openSenders returns the senders that can be opened, even with an error.
func openSenders(dir string) (senders []*sender, err error) {
	top, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	senders = append(senders, &sender{root: top})
	entries, err := fs.ReadDir(top.FS(), ".")
	for _, entry := range entries {
		name := entry.Name()
		if !entry.IsDir() || strings.HasPrefix(name, ".") || slices.Contains([]stage{waiting, posted, refused, "lost+found"}, stage(name)) {
			continue
		}
		root, openErr := top.OpenRoot(name)
		if openErr == nil {
			senders = append(senders, &sender{name, root})
		}
		err = errors.Join(err, openErr)
	}
	return senders, err
}

func closeSenders(senders []*sender) {
	for _, s := range senders {
		_ = s.root.Close() // it holds nothing that can be lost
	}
}

// deliveries returns those at one stage, oldest first.
func (s *sender) deliveries(at stage) (found []*delivery) {
	if info, err := s.root.Lstat(string(at)); err != nil || !info.IsDir() {
		return nil
	}
	entries, _ := fs.ReadDir(s.root.FS(), string(at)) // any trouble shows when a file is moved there
	for _, entry := range entries {
		if entry.IsDir() {
			found = append(found, &delivery{sender: s, stage: at, id: entry.Name()})
		}
	}
	return found
}

// unfinished returns the deliveries that were cut short, and those that wait for a second person.
func unfinished(senders []*sender) (all []*delivery) {
	for _, s := range senders {
		all = slices.Concat(all, s.deliveries(taken), s.deliveries(waiting))
	}
	slices.SortFunc(all, func(a, b *delivery) int { return strings.Compare(a.id, b.id) })
	return all
}

// sync makes a folder's renames last through a power cut, on the systems that can.
func (s *sender) sync(dir string) {
	if folder, err := s.root.Open(dir); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}
