package membership

import (
	"github.com/fundledger/fundledger/events"
)

// LookAlikes finds a member whose id differs from another only by case or by
// what a spreadsheet changes. It reads the register when first asked.
type LookAlikes struct {
	Register *Register
	byLook   map[string]events.MemberID
}

func lookOf(id events.MemberID) string { return id.Look() }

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
