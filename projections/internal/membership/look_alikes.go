package membership

import (
	"strings"

	"github.com/fundledger/fundledger/events"
)

// LookAlikes finds a member whose id differs from another only by case or by the
// leading zeros that a spreadsheet drops. It reads the register when first asked.
type LookAlikes struct {
	Register *Register
	byLook   map[string]events.MemberID
}

func lookOf(id events.MemberID) string { return strings.ToLower(strings.TrimLeft(string(id), "0")) }

// Like returns the known id that looks like this one, or "".
func (l *LookAlikes) Like(id events.MemberID) events.MemberID {
	if l.byLook == nil {
		l.byLook = make(map[string]events.MemberID, len(l.Register.IDs))
		for at, id := range l.Register.IDs {
			if l.Register.Enrolments[at] > 0 {
				l.Add(id)
			}
		}
	}
	return l.byLook[lookOf(id)]
}

// Add makes an id known, unless one like it is.
func (l *LookAlikes) Add(id events.MemberID) {
	if l.Like(id) == "" {
		l.byLook[lookOf(id)] = id
	}
}
