package books

import "github.com/fundledger/fundledger/projections/internal/membership"

// A memberSet has a bit for each member. The zero memberSet is empty.
type memberSet []uint64

func (s memberSet) has(m membership.Index) bool {
	word := uint(m) / 64
	return word < uint(len(s)) && s[word]&(1<<(uint(m)%64)) != 0
}

func (s *memberSet) add(m membership.Index) {
	word := int(m) / 64
	*s = append(*s, make([]uint64, max(word+1-len(*s), 0))...)
	(*s)[word] |= 1 << (uint(m) % 64)
}
