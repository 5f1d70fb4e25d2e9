package projections

import (
	"crypto/sha256"
	"crypto/subtle"
	"slices"
)

// Users returns everyone who has had a token, in the order that they got it.
func (s *State) Users() []User { return slices.Clone(s.books.Access.Users) }

// User returns the first user who is not revoked and whom match accepts.
func (s *State) User(match func(*User) bool) (User, bool) {
	for i := range s.books.Access.Users {
		if u := &s.books.Access.Users[i]; !u.Revoked && match(u) {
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
func (s *State) Waiting() []Request { return slices.Clone(s.books.Access.Waiting) }
