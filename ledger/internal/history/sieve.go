package history

import (
	"hash/maphash"

	"github.com/fundledger/fundledger/events"
)

// A sieve is a Bloom filter of events by day, member and amount. It spares a large payroll
// the cost of comparing each row in full with another of the same day. A nil one holds everything.
type sieve []uint64

// newSieve returns one with 32 bits for each event, which lets about 3% of others through.
func newSieve(count int) sieve { return make(sieve, count/2+1) }

func (s sieve) place(e *events.Event) (word, bit uint64) {
	type figures struct {
		date   events.Date
		amount events.Money
	}
	amount := e.Amount
	trim(&amount)
	hash := maphash.String(gistSeed, string(e.Member)) ^ maphash.Comparable(gistSeed, figures{e.Date, amount})
	return hash / 64 % uint64(len(s)), 1 << (hash % 64)
}

func (s sieve) add(e *events.Event) {
	word, bit := s.place(e)
	s[word] |= bit
}

func (s sieve) mayHold(e *events.Event) bool {
	if s == nil {
		return true
	}
	word, bit := s.place(e)
	return s[word]&bit != 0
}

// sieveOf returns a sieve of some rows, or nil if there are too few past events to repay it.
func (s *Screening) sieveOf(rows []int, past int) sieve {
	if len(rows) > 8*past {
		return nil
	}
	wanted := newSieve(len(rows))
	for _, i := range rows {
		wanted.add(s.cursor.At(i))
	}
	return wanted
}
