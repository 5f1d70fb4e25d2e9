// Package access knows who may use the ledger, and which batches wait for a second
// person. It moves no figure. Start with [Registry].
package access

import (
	"errors"
	"slices"
	"strings"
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

	SeesPayees bool `json:"sees_payees,omitzero"` // unmasked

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

// A Registry is the users and the waiting requests. Copies of the books share its
// lists, so a change makes new ones.
type Registry struct {
	Users   []User
	Waiting []Request
}

// Apply takes a stored user, request or decision record.
func (reg *Registry) Apply(r *events.Record) error {
	switch {
	case r.Type == events.Request && r.Seq != r.First: // a further piece of its batch
	case r.Office == nil:
		return errors.New("it says nothing")
	case r.Type == events.Request:
		reg.addRequest(r)
	case r.Type == events.Decision:
		decided := func(w Request) bool { return w.Seq == r.Office.Request }
		reg.Waiting = slices.DeleteFunc(slices.Clone(reg.Waiting), decided)
	default:
		reg.replaceUser(r)
	}
	return nil
}

func (reg *Registry) addRequest(r *events.Record) {
	reg.Waiting = append(slices.Clip(reg.Waiting), Request{
		Seq:      r.Seq,
		By:       strings.Clone(r.By),
		Recorded: r.Recorded(),
		Why:      r.Office.Why,
		Events:   r.Office.Events,
		Total:    r.Office.Total,
		Summary:  strings.Clone(r.Memo),
		Content:  r.Office.Content,
	})
}

// replaceUser revokes every token of a name, and adds a new one if the record gives a role.
func (reg *Registry) replaceUser(r *events.Record) {
	reg.Users = slices.Clone(reg.Users)
	for i := range reg.Users {
		if reg.Users[i].Name == r.Office.User {
			reg.Users[i].Revoked = true
		}
	}
	if r.Office.Role == "" {
		return
	}
	added := User{Name: r.Office.User, Role: r.Office.Role, SeesPayees: r.Office.SeesPayees, Added: r.Recorded(), By: strings.Clone(r.By)}
	copy(added.TokenHash[:], r.Opaque)
	reg.Users = append(reg.Users, added)
}
