package ledger

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// AddUser gives someone a role, and returns their token. The log keeps only its hash.
// The ledger itself checks no role: that is for whoever serves it.
func (l *Ledger) AddUser(ctx context.Context, name string, role events.Role) (token string, err error) {
	if name == "" || strings.Trim(name, nameCharacters) != "" || len(name) > 64 { // the name appears in NATS subjects
		return "", events.Refuse(events.Fault{
			Code:    events.Malformed,
			Field:   "name",
			Value:   name,
			Message: "use up to 64 letters, digits, hyphens and underscores",
		})
	}
	if _, err := events.ParseRole(string(role)); err != nil {
		return "", events.Refuse(events.Fault{Code: events.Malformed, Field: "role", Value: string(role), Message: err.Error()})
	}
	token = "fl_" + rand.Text() // 128 random bits cannot be guessed, so a fast hash is enough
	hash := sha256.Sum256([]byte(token))
	_, err = l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		other, taken := c.head.State.User(func(u *projections.User) bool { return strings.EqualFold(u.Name, name) })
		if taken {
			return Receipt{}, events.Refuse(events.Faultf(events.UserExists, "",
				"%s is a user already; for a new token or role, revoke them first", other.Name))
		}
		return c.addOfficial(r, &events.Record{
			Event:  events.Event{Type: events.User, Memo: fmt.Sprintf("adds %s as %s", name, role)},
			Office: &events.Office{User: name, Role: role},
			Opaque: string(hash[:]),
		})
	}})
	if err != nil {
		return "", err
	}
	return token, nil
}

// RevokeUser ends a user's token. Their requests still wait.
func (l *Ledger) RevokeUser(ctx context.Context, name string) (Receipt, error) {
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		_, known := c.head.State.User(func(u *projections.User) bool { return u.Name == name })
		if !known {
			return Receipt{}, events.Refuse(events.Faultf(events.UnknownUser, "", "no user %q has a token; see fundledger user list", name))
		}
		return c.addOfficial(r, &events.Record{Event: events.Event{Type: events.User, Memo: "revokes " + name}, Office: &events.Office{User: name}})
	}})
}
