package projections

import (
	"crypto/sha256"
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// Digest returns a hash of the unit values, holdings and liabilities, and of
// nothing else. The same business history gives the same digest on any ledger.
// docs/reference/format.md gives the text that is hashed.
func (s *State) Digest() (events.Hash, error) {
	s = s.Current(0) // a digest is the same on any day
	values, err := s.Values("")
	if err != nil {
		return events.Hash{}, err
	}
	holdings, err := s.Holdings("", "")
	if err != nil {
		return events.Hash{}, err
	}
	positions, err := s.books.Liabilities("")
	if err != nil {
		return events.Hash{}, err
	}
	text := make([]byte, 0, 64*len(holdings))
	for _, v := range values {
		text = fmt.Appendf(text, "value\t%v\t%s\t%v\t%v\t%v\t%v\t%v\n",
			v.Date, v.Fund, v.UnitValue, v.Units, v.Assets, v.Liability, v.Unfunded)
		if v.PensionValue.Given() {
			text = fmt.Appendf(text, "pension\t%v\t%v\n", v.PaidFrom, v.PensionValue)
		}
	}
	for _, h := range holdings {
		text = append(append(append(append(text, "holding\t"...), h.Fund...), '\t'), h.Member...)
		for _, figure := range [...]events.Decimal{events.Decimal(h.Units), events.Decimal(h.UnitValue), events.Decimal(h.Value)} {
			text, _ = figure.AppendText(append(text, '\t'))
		}
		text = append(text, '\n')
	}
	for _, p := range positions {
		text = fmt.Appendf(text, "liability\t%v\t%s\t%v\t%v\t%v\n", p.Date, p.Fund, p.Liability, p.Assets, p.Unfunded)
	}
	return sha256.Sum256(text), nil
}
