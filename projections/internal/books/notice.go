package books

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// A Notice is something about an accepted batch that its poster should see.
type Notice struct {
	Kind    NoticeKind      `json:"kind"`
	Fund    events.FundID   `json:"fund,omitzero"`
	Date    events.Date     `json:"date,omitzero"`
	Member  events.MemberID `json:"member,omitzero"`
	Message string          `json:"message"`
}

// A NoticeKind names what a notice is about, for programs to act on.
type NoticeKind string

// The kinds of notice.
const (
	Shortfall     NoticeKind = "shortfall"      // a member had less than was asked for
	SponsorCost   NoticeKind = "sponsor_cost"   // a late reversal left a difference
	CountedTwice  NoticeKind = "counted_twice"  // a market value may include waiting cash
	NoEffect      NoticeKind = "no_effect"      // a late event changes no figure
	AlreadyStruck NoticeKind = "already_struck" // the published value stands
	Repeat        NoticeKind = "repeat"         // rows had been posted before
	LooksAlike    NoticeKind = "looks_alike"    // a new member's id is easily taken for another's
	Costed        NoticeKind = "costed"         // the ledger worked out what accruals cost
	Lapsed        NoticeKind = "lapsed"         // an event could not take effect
	Payable       NoticeKind = "payable"        // money is to be paid, or paid back, outside a pay run
	Waiting       NoticeKind = "waiting"        // a pensioner's units are about to move
	Incomplete    NoticeKind = "incomplete"     // a restatement lacks something, or must be run again
	Repriced      NoticeKind = "repriced"       // a restatement corrects a benefit fund's unit value
	Deferred      NoticeKind = "deferred"       // orders missed the cut-off
	Omitted       NoticeKind = "omitted"        // there were more notices than are listed
	Corrected     NoticeKind = "corrected"      // a closed period has changed, so compensation may be due
	Held          NoticeKind = "held"           // a pay run has left out a payee
	RequestWaits  NoticeKind = "request_waits"  // a strike closes the period of a request that waits for approval
	Doubtful      NoticeKind = "doubtful"       // a check has found something that does not hold the strike
	Overridden    NoticeKind = "overridden"     // a forced strike has passed over a check
	Forfeited     NoticeKind = "forfeited"      // a member has lost unvested units
	Restored      NoticeKind = "restored"       // and has them back
	Unowned       NoticeKind = "unowned"        // a fund has assets and no units
)

// String gives the notice as a line for a person.
func (n Notice) String() string {
	switch {
	case n.Member != "" && n.Fund == "":
		return fmt.Sprintf("member %s: %s", n.Member, n.Message)
	case n.Member != "":
		return fmt.Sprintf("fund %s, %v, member %s: %s", n.Fund, n.Date, n.Member, n.Message)
	case n.Fund != "":
		return fmt.Sprintf("fund %s, %v: %s", n.Fund, n.Date, n.Message)
	default:
		return n.Message
	}
}

// Notify notes something about an entry, or with nil about the whole fund.
func (p *Period) Notify(kind NoticeKind, about *Entry, format string, args ...any) {
	notice := Notice{Kind: kind, Fund: p.Terms.ID, Date: p.Today.Date, Message: fmt.Sprintf(format, args...)}
	if about != nil {
		notice.Member = p.Members.ID(about.Member)
	}
	p.Notices = append(p.Notices, notice)
}
