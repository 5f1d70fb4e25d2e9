package projections

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
)

// A User is someone who has been given a token.
type User struct {
	Name    string      `json:"name"`
	Role    events.Role `json:"role"`
	Added   time.Time   `json:"added"`
	By      string      `json:"by"`
	Revoked bool        `json:"revoked"`

	TokenHash events.Hash `json:"-"`
}

// A Request is a batch that waits for a second person.
type Request struct {
	Seq      events.Seq      `json:"request"`
	By       string          `json:"by"`
	Recorded time.Time       `json:"recorded"`
	Why      []events.Ground `json:"why"`
	Events   int             `json:"events"`
	Total    events.Money    `json:"total"`
	Summary  string          `json:"summary"`

	Content events.Hash `json:"-"`
}

// The office is who keeps the ledger. States share it, so a change makes new lists.
type office struct {
	users   []User
	waiting []Request
}

// Users returns everyone who has had a token, in the order that they got it.
func (s *State) Users() []User { return slices.Clone(s.office.users) }

// User returns the first user who is not revoked and whom match accepts.
func (s *State) User(match func(*User) bool) (User, bool) {
	for i := range s.office.users {
		if u := &s.office.users[i]; !u.Revoked && match(u) {
			return *u, true
		}
	}
	return User{}, false
}

// Bearer returns the user whose token this is, if it has not been revoked.
func (s *State) Bearer(token string) (User, bool) {
	hash := sha256.Sum256([]byte(token))
	return s.User(func(u *User) bool { return subtle.ConstantTimeCompare(u.TokenHash[:], hash[:]) == 1 })
}

// Waiting returns the requests that nobody has decided, oldest first.
func (s *State) Waiting() []Request { return slices.Clone(s.office.waiting) }

func (o *office) take(r *events.Record) error {
	said := r.Office
	switch {
	case r.Type == events.Request && r.Seq != r.First: // a further piece of its batch
	case said == nil:
		return errors.New("it says nothing")
	case r.Type == events.Request:
		o.waiting = append(slices.Clip(o.waiting), Request{r.Seq, clone(r.By), r.Recorded(), said.Why, said.Events, said.Total, clone(r.Memo), said.Content})
	case r.Type == events.Decision:
		o.waiting = slices.DeleteFunc(slices.Clone(o.waiting), func(w Request) bool { return w.Seq == said.Request })
	default:
		o.users = slices.Clone(o.users)
		for i := range o.users {
			o.users[i].Revoked = o.users[i].Revoked || o.users[i].Name == said.User
		}
		added := (User{Name: said.User, Role: said.Role, Added: r.Recorded(), By: clone(r.By)})
		if added.Role != "" {
			copy(added.TokenHash[:], r.Opaque)
			o.users = append(o.users, added)
		}
	}
	return nil
}
