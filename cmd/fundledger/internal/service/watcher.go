package service

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/dropfolder"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
)

// FolderUser is the name under which files at the top of the watched folder are posted. No user can have it.
const FolderUser = "fundledger watch"

// A watcher posts the files that senders drop, as those senders.
type watcher struct {
	*Server
	folder dropfolder.Folder

	failing atomic.Bool
	waiting atomic.Int64 // files that the last look left
	emptied atomic.Int64 // counts the looks that left none
}

func newWatcher(s *Server) (*watcher, error) {
	c := &s.config
	for _, other := range []struct{ flag, dir string }{{"--data", c.Data}, {"--maps", c.Maps}, {"--publish", c.Publish}} {
		if other.dir != "" && (isWithin(other.dir, c.Watch) || other.flag == "--publish" && isWithin(c.Watch, other.dir)) {
			return nil, fmt.Errorf("--watch and %s overlap; give the senders a folder of their own", other.flag)
		}
	}
	w := &watcher{Server: s}
	w.folder = dropfolder.Folder{Dir: c.Watch, Maps: c.Maps, Settle: c.Settle, MaxBytes: c.MaxRequest, Poster: w}
	return w, w.folder.Prepare()
}

// isWithin reports whether a folder is another, or is inside it.
func isWithin(inner, outer string) bool {
	inner, innerErr := filepath.Abs(inner)
	outer, outerErr := filepath.Abs(outer)
	way, err := filepath.Rel(outer, inner)
	return cmp.Or(innerErr, outerErr, err) == nil && filepath.IsLocal(way)
}

// keepPosting polls, since a folder on another machine sends no word of its changes.
func (w *watcher) keepPosting() {
	interval := min(max(w.config.Settle/4, 10*time.Millisecond), time.Second)
	for failure := ""; ; {
		err := w.look()
		w.failing.Store(err != nil)
		if err != nil && w.life.Err() == nil && err.Error() != failure {
			w.log.Error("the watched folder has trouble, and will be tried again", "error", err)
		}
		failure = fmt.Sprint(err)
		if !w.pause(interval) {
			return
		}
	}
}

func (w *watcher) look() error {
	left, err := w.folder.Look(w.life, time.Now())
	w.waiting.Store(int64(left))
	if left == 0 {
		w.emptied.Add(1)
	}
	return err
}

// awaitEmpty returns once the files that are in the folder now have been posted, so that no strike
// closes their day first. It gives up in the end, since a file may never be complete.
func (w *watcher) awaitEmpty() {
	wanted := w.emptied.Load() + 2 // a look that has begun may have missed a file
	limit := time.Now().Add(w.config.Settle + time.Minute)
	for w.emptied.Load() < wanted && time.Now().Before(limit) {
		if !w.pause(20 * time.Millisecond) {
			return
		}
	}
}

// Post runs the API's own operation, with the role of the user for whom the folder is named.
func (w *watcher) Post(ctx context.Context, sender, key string, file api.Upload) (api.Posted, error) {
	user := projections.User{Name: FolderUser, Role: events.Poster}
	if sender != "" {
		var err error
		if user, err = w.settle(ctx, byName(sender)); err != nil {
			return api.Posted{}, err
		}
	}
	session := &api.Session{Service: w.api, Caller: ledger.Caller{User: user.Name, Key: key}, Role: user.Role}
	answer, err := (&call{server: w.Server, session: session}).run(ctx, api.Post, func(request any) error {
		*request.(*api.Upload) = file
		return nil
	})
	posted, _ := answer.Value.(api.Posted)
	return posted, err
}

// Recall answers even for a sender who has been revoked since, or the folder would say that a posted file was refused.
func (w *watcher) Recall(ctx context.Context, sender, key string) (ledger.Receipt, bool, error) {
	if err := w.api.Ledger.Ready(ctx); err != nil { // a log that is behind may lack the answer
		return ledger.Receipt{}, false, err
	}
	return w.api.Ledger.As(ledger.Caller{User: cmp.Or(sender, FolderUser), Key: key}).Recall(ctx)
}

// Report logs and counts a file as a request.
func (w *watcher) Report(sender, name string, began time.Time, refusal error) {
	var problem *client.Problem
	if refusal != nil {
		problem = api.ProblemOf(refusal)
	}
	w.metrics.count("folder", "post", began, problem)
	w.logRequest("folder", "post", cmp.Or(sender, FolderUser), began, problem, "file", name)
}
