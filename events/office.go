package events

import (
	"errors"
	"slices"
)

// A Role is what a user may do. Each may do all that those before it may.
type Role string

// The roles, in order.
const (
	Reader   Role = "reader"
	Poster   Role = "poster"
	Approver Role = "approver"
	Admin    Role = "admin"
)

var roles = []Role{Reader, Poster, Approver, Admin}

// ParseRole reads a role's name.
func ParseRole(name string) (Role, error) {
	if !slices.Contains(roles, Role(name)) {
		return "", errors.New("use reader, poster, approver or admin")
	}
	return Role(name), nil
}

// Covers reports whether r may do what the other may.
func (r Role) Covers(other Role) bool { return slices.Index(roles, r) >= slices.Index(roles, other) }

// Office holds the details of an event about the people who keep the ledger: a user, a
// request for approval, or the decision on one.
type Office struct {
	// A user is added with a role, and revoked with none.
	User string `json:"user,omitzero"`
	Role Role   `json:"role,omitzero"`
	// SeesPayees is the right to see payees' details unmasked, which no role includes.
	SeesPayees bool `json:"sees_payees,omitzero"`

	// A request is a batch that waits for a second person.
	Why     []Ground `json:"why,omitzero"`
	Events  int      `json:"events,omitzero"`
	Total   Money    `json:"total,omitzero"`
	Content Hash     `json:"content,omitzero"`

	// A decision ends a request.
	Request  Seq  `json:"request,omitzero"`
	Approved bool `json:"approved,omitzero"`
}

// A Ground is a reason why a batch needs a second person.
type Ground string

// The grounds. Each is a key of the plan's approval section.
const (
	LateEvents    Ground = "late"
	Reversals     Ground = "reversals"
	Adjustments   Ground = "adjustments"
	ForcedStrikes Ground = "forced_strikes"
	Amendments    Ground = "amendments"
	Beneficiaries Ground = "beneficiaries"
	BirthDates    Ground = "birth_dates" // and sexes
	NewUsers      Ground = "users"
	BankDetails   Ground = "bank_details"
	Remittances   Ground = "remittances"
	OverAmount    Ground = "over"

	// UnitValues is no key there. A fund asks for it with needs_release.
	UnitValues Ground = "release"
)

// Approval says which batches need a second person.
type Approval struct {
	Grounds []Ground `json:"grounds,omitzero"` // in order
	Over    Money    `json:"over,omitzero"`    // any batch that moves more than this
}

func (c *termsCheck) approval(a *Approval) {
	c.Section = "approval"
	for _, ground := range a.Grounds {
		choose(c, "grounds", true, ground, LateEvents, Reversals, Adjustments, ForcedStrikes, Amendments, Beneficiaries, BirthDates, NewUsers, BankDetails, Remittances)
	}
	c.Need(a.Over.Sign() >= 0, "over", "use an amount of zero or more")
}
