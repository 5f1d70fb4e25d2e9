package ledger

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A newUser is someone who is to have a token.
type newUser struct {
	Name       string      `json:"name"`
	Role       events.Role `json:"role"`
	TokenHash  events.Hash `json:"token_hash"`
	SeesPayees bool        `json:"sees_payees,omitzero"`
}

func (u *newUser) describeRole() string {
	if u.SeesPayees {
		return string(u.Role) + ", with the right to see payees' details"
	}
	return string(u.Role)
}

// AddUser is [Ledger.RequestUser] without its receipt.
func (l *Ledger) AddUser(ctx context.Context, name string, role events.Role) (token string, err error) {
	token, _, err = l.RequestUser(ctx, name, role)
	return token, err
}

// RequestUser gives someone a role, and returns their token. The log keeps only its hash. If
// the plan wants new users approved, the receipt has the request, and until then the token
// is of no use. The ledger itself checks no role: that is for whoever serves it.
func (l *Ledger) RequestUser(ctx context.Context, name string, role events.Role) (token string, receipt Receipt, err error) {
	return l.requestUser(ctx, name, role, false)
}

// RequestUserSeeingPayees is [Ledger.RequestUser] for someone who is also to have the right to see
// payees' details unmasked.
func (l *Ledger) RequestUserSeeingPayees(ctx context.Context, name string, role events.Role) (token string, receipt Receipt, err error) {
	return l.requestUser(ctx, name, role, true)
}

func (l *Ledger) requestUser(ctx context.Context, name string, role events.Role, seesPayees bool) (token string, receipt Receipt, err error) {
	if name == "" || strings.Trim(name, nameCharacters) != "" || len(name) > 64 { // the name appears in NATS subjects
		return "", receipt, events.Refuse(events.Fault{
			Code:    events.Malformed,
			Field:   "name",
			Value:   name,
			Message: "use up to 64 letters, digits, hyphens and underscores",
		})
	}
	if _, err := events.ParseRole(string(role)); err != nil {
		return "", receipt, events.Refuse(events.Fault{Code: events.Malformed, Field: "role", Value: string(role), Message: err.Error()})
	}
	token = "fl_" + rand.Text() // 128 random bits cannot be guessed, so a fast hash is enough
	user := &newUser{Name: name, Role: role, SeesPayees: seesPayees, TokenHash: sha256.Sum256([]byte(token))}
	receipt, err = l.submit(ctx, &request{instruction: instruction{User: user}})
	if err != nil {
		return "", receipt, err
	}
	return token, receipt, nil
}

func (c *commit) addUser(r *request) (Receipt, error) {
	books := c.head.State
	other, taken := books.User(func(u *projections.User) bool { return strings.EqualFold(u.Name, r.User.Name) })
	if taken {
		return Receipt{}, events.Refuse(events.Faultf(events.UserExists, "",
			"%s is a user already; for a new token or role, revoke them first", other.Name))
	}
	if r.approvedBy == "" && usersNeedApproval(books) {
		need := &events.Office{Why: []events.Ground{events.NewUsers}, Events: 1, Total: events.Money{}.Show(books.Plan().MoneyPlaces)}
		return c.holdForApproval(r, need, nil)
	}
	return c.addOfficial(r, &events.Record{
		Event:  events.Event{Type: events.User, Memo: fmt.Sprintf("adds %s as %s", r.User.Name, r.User.describeRole())},
		Office: &events.Office{User: r.User.Name, Role: r.User.Role, SeesPayees: r.User.SeesPayees},
		Opaque: string(r.User.TokenHash[:]),
	})
}

// usersNeedApproval is false until the ledger has had someone who could approve. Those who
// are revoked count too, or an admin could revoke them all and then add anyone.
func usersNeedApproval(books *projections.State) bool {
	rules := books.Plan().Approval
	couldApprove := func(u projections.User) bool { return u.Role.Covers(events.Approver) }
	return rules != nil && slices.Contains(rules.Grounds, events.NewUsers) && slices.ContainsFunc(books.Users(), couldApprove)
}

// RevokeUser ends a user's token. Their requests still wait. The last admin can be revoked
// only by a caller who is no user, as on the data folder, and who can so add another.
func (l *Ledger) RevokeUser(ctx context.Context, name string) (Receipt, error) {
	return l.submit(ctx, &request{action: func(c *commit, r *request) (Receipt, error) {
		books := c.head.State
		user, known := books.User(func(u *projections.User) bool { return u.Name == name })
		if !known {
			return Receipt{}, events.Refuse(events.Faultf(events.UnknownUser, "", "no user %q has a token; see fundledger user list", name))
		}
		_, otherAdmin := books.User(func(u *projections.User) bool { return u.Role == events.Admin && u.Name != name })
		callerIsUser := slices.ContainsFunc(books.Users(), func(u projections.User) bool { return u.Name == r.caller.User })
		if user.Role == events.Admin && !otherAdmin && callerIsUser {
			return Receipt{}, events.Refuse(events.Faultf(events.LastAdmin, "",
				"%s is the only admin, so nobody could then manage users; add another admin first", name))
		}
		return c.addOfficial(r, &events.Record{Event: events.Event{Type: events.User, Memo: "revokes " + name}, Office: &events.Office{User: name}})
	}})
}
