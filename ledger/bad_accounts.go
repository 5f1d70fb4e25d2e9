package ledger

import (
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
	"github.com/fundledger/fundledger/ledger/payee"
	"github.com/fundledger/fundledger/projections"
)

// The log says only that bank details have changed. Whether the account is really another takes
// the payee store, so it is checked here: when details are imported, and again before each credit.

// A badAccount is one that the bank has refused or corrected, with the bank's answer.
type badAccount struct {
	events.BankResponse
	account bank.Account
}

// badAccounts leaves out any whose details are gone.
func (s *payeeStore) badAccounts(books *projections.State, member events.MemberID) (all []badAccount, err error) {
	for _, bad := range s.payroll.BadAccounts(books, member) {
		used, err := s.open(member, bad.Details)
		if errors.Is(err, errUnreadable) {
			continue
		}
		if err != nil {
			return nil, err
		}
		all = append(all, badAccount{bad.BankResponse, creditOf(member, used, bad.Rollover, oneCent).Account})
	}
	return all, nil
}

// covers reports whether the bank would say the same of an account. No other type or spelling
// reopens one that is closed, and another BIC mends only a wrong BIC.
func (b *badAccount) covers(account bank.Account) bool {
	was := b.account
	switch b.Code {
	case "R02", "AC04":
		return account.Routing == was.Routing && bare(account.Number) == bare(was.Number) && account.IBAN == was.IBAN
	case "RC01":
		return account == was
	default:
		account.BIC = was.BIC
		return account == was
	}
}

func (b *badAccount) String() string {
	verb := "refused"
	if b.Remedy == events.DetailsUpdated {
		verb = "corrected"
	}
	return fmt.Sprintf("the account that the bank %s with %s for payment %s", verb, b.Code, b.Reference)
}

// checkNotRefused lets a corrected account pass, since the bank still takes payments to it.
func checkNotRefused(known []badAccount, account bank.Account) error {
	for i := range known {
		if bad := &known[i]; bad.Remedy == events.NewAccount && bad.covers(account) {
			return fmt.Errorf("it is still %v; import another, or release the payee if it is good after all", bad)
		}
	}
	return nil
}

// keepGoodAccounts stops an old file from putting back an account that has since been replaced
// on the bank's word. Many offices import their whole file of payees each month.
func (w *payeeUpdates) keepGoodAccounts(member events.MemberID, was, is *payee.Details) error {
	known, err := w.store.badAccounts(w.books, member)
	keep := func(present bank.Account, next *bank.Account) {
		for i := range known {
			if bad := &known[i]; bad.covers(*next) && !bad.covers(present) && present != (bank.Account{}) {
				*next = present
				w.notices.add(projections.Incomplete, member,
					"keeps the account on file, since the file has %v; correct the file, or release the payee and import it again if it is right", bad)
			}
		}
	}
	keep(was.Account, &is.Account)
	keep(was.RolloverAccount, &is.RolloverAccount)
	return err
}
