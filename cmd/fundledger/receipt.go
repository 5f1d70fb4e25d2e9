package main

import (
	"fmt"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// span names the events that a receipt is for.
func span(r *ledger.Receipt) string {
	if r.First == r.Last {
		return fmt.Sprintf("event %d", r.First)
	}
	return fmt.Sprintf("events %d to %d", r.First, r.Last)
}

// emitReceipt passes on a receipt's notices, and uses the prose unless the batch waits.
func emitReceipt(a *app, receipt ledger.Receipt, prose func(*page)) error {
	return emitReceiptIn(a, receipt, receipt, prose)
}

// emitReceiptIn is [emitReceipt] for a result that has more than its receipt.
func emitReceiptIn[T any](a *app, result T, receipt ledger.Receipt, prose func(*page)) error {
	a.notify("", receipt.Notices)
	if receipt.Repeated {
		a.say("note: that was done before, so nothing has changed; this is its first answer")
	}
	if receipt.Waits() {
		prose = func(p *page) { p.line("%s", waits(&receipt)) }
	} else {
		a.noteNeeds("", &receipt)
	}
	return emitResult(a, result, api.ReceiptTable(receipt), func(p *page) {
		prose(p)
		p.changes(receipt.Changes)
	})
}

// changes shows the first of what differs for each person.
func (p *page) changes(changes []projections.Change) {
	const most = 40
	if len(changes) > 0 {
		p.table("Changes for each person", api.PersonalChangesTable(changes[:min(len(changes), most)]).Write)
	}
	if len(changes) > most {
		p.line("And %s.", count(len(changes)-most, "more change"))
	}
}

func waits(r *ledger.Receipt) string {
	return fmt.Sprintf("Not posted yet: it waits for approval (%s). Someone else must run fundledger approve %d",
		api.Grounds(r.Needs), r.Request)
}

// noteNeeds says if a batch waits for a second person, or in a dry run would.
func (a *app) noteNeeds(prefix string, r *ledger.Receipt) {
	if r.Waits() {
		a.say("note: %s%s", prefix, waits(r))
	} else if r.Needs != nil {
		a.say("note: %sthis would wait for approval (%s)", prefix, api.Grounds(r.Needs))
	}
}
