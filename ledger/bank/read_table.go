package bank

import "github.com/fundledger/fundledger/events/intake"

func (r *reader) readTable([]byte, intake.Options) error {
	return r.refuse(0, "not a file of NACHA returns, pain.002, camt.053, BAI2 or MT940; ask the bank for one of those")
}
