package payroll

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A BadAccount is one that a payment went to, and that the bank then refused or corrected. The
// register knows it only by the version of the payee's details that had it.
type BadAccount struct {
	events.BankResponse
	Details  events.Digest
	Rollover bool // it is the rollover account of those details

	seq events.Seq // of the bank's answer
}

func (a *account) noteBadAccount(answer, payment *events.Record) {
	sent := payment.Payroll.Payment
	a.bad = append(a.bad, BadAccount{BankResponse: *answer.Payroll.Answer, Details: sent.Details, Rollover: sent.Rollover, seq: answer.Seq})
}

// BadAccounts returns a person's, leaving out those from before the last release.
func (reg *Register) BadAccounts(s *books.State, id events.MemberID) (standing []BadAccount) {
	if a := reg.accounts[id]; a == nil || a.bad == nil {
		return nil
	}
	p := reg.payee(s, id)
	for _, bad := range p.bad {
		if !p.releasedAfter(bad.seq) {
			standing = append(standing, bad)
		}
	}
	return standing
}
