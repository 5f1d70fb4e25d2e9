package service

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"path/filepath"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A command on the data folder can't open the log while it is served. It finds the
// service by a note that only the folder's owner can read. It acts as admin, unless it has a token.

type localNote struct {
	URL    string `json:"url"`
	Secret string `json:"secret"`
}

func notePath(data string) string { return filepath.Join(data, "service") }

// A file of a gigabyte is larger as JSON.
const maxLocalRequest = 2<<30 - 1

func (s *Server) serveLocal(ctx context.Context) error {
	secret := rand.Text()
	back := door{s, func(r *http.Request) (projections.User, error) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get(api.FolderHeader)), []byte(secret)) == 1 {
			return s.settle(r.Context(), byToken(r.Header.Get("Authorization")))
		}
		name, err := url.QueryUnescape(r.Header.Get(api.UserHeader))
		if err != nil || name == "" || subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+secret)) != 1 {
			return projections.User{}, errUnauthenticated
		}
		return projections.User{Name: name, Role: events.Admin, SeesPayees: true}, nil
	}, maxLocalRequest}
	address, err := s.listen(ctx, "127.0.0.1:0", nil, back.routes())
	if err != nil {
		return err
	}
	note, err := json.Marshal(localNote{"http://" + address, secret})
	if err != nil {
		return err
	}
	Forget(s.config.Data) // so that the new file has its own mode
	s.closers = append(s.closers, func() { Forget(s.config.Data) })
	return os.WriteFile(notePath(s.config.Data), note, 0o600)
}

// Find returns the service whose note is in a folder, or nil. Believe it only while
// the folder is held, since a killed service leaves its note behind. Given a token, the
// caller acts as its user.
func Find(data, token string) *api.Remote {
	var note localNote
	if text, err := os.ReadFile(notePath(data)); err != nil || json.Unmarshal(text, &note) != nil {
		return nil
	}
	remote := &api.Remote{URL: note.URL, Client: &http.Client{Transport: new(http.Transport)}}
	if token == "" {
		remote.Token = note.Secret
		remote.User = config.SystemUser()
	} else {
		remote.Token = token
		remote.Folder = note.Secret
	}
	return remote
}

// Forget removes a folder's note. The caller must hold the folder.
func Forget(data string) { _ = os.Remove(notePath(data)) }
