package events

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"regexp"
	"slices"
	"strings"
)

// An Allocation divides money among funds: "bonds=40%;equity=60%".
type Allocation string

// A Part is one fund's share of an allocation.
type Part struct {
	Fund  FundID
	Share Decimal
}

var (
	allocationPart = regexp.MustCompile(`^[\s;,|]*([\pL\p{Nd}_-]+)\s*[=:]\s*([\d.]+ ?%?)[\s;,|]*`)
	errAllocation  = errors.New(`not an allocation; name each fund once, as in "equity=60%;bonds=40%"`)
)

// ParseAllocation reads funds and their shares, which must add up to 100%.
func ParseAllocation(text string) (Allocation, error) {
	return knownSpellings.get(text, parseAllocation)
}

// A plan has few allocations, and nearly every contribution repeats one of them.
var (
	knownSpellings memo[Allocation]
	knownParts     memo[[]Part]
)

func parseAllocation(text string) (Allocation, error) {
	var parts []Part
	for text != "" {
		found := allocationPart.FindStringSubmatch(text)
		if found == nil {
			return "", errAllocation
		}
		share, err := ParseRate(found[2])
		if err != nil {
			return "", errAllocation
		}
		parts = append(parts, Part{FundID(found[1]), share})
		text = text[len(found[0]):]
	}
	return NewAllocation(parts...)
}

// NewAllocation returns the allocation with the given parts, less any of 0%.
func NewAllocation(parts ...Part) (Allocation, error) {
	parts = slices.SortedFunc(slices.Values(parts), func(a, b Part) int { return cmp.Compare(a.Fund, b.Fund) })
	var total Decimal
	var written []string
	for i, part := range parts {
		switch {
		case i > 0 && parts[i-1].Fund == part.Fund:
			return "", errAllocation
		case !isShare(part.Share):
			return "", fmt.Errorf(`fund %s has a share of %v; write sixty percent as 60%% or 0.6`, part.Fund, part.Share)
		case part.Share.Sign() > 0:
			total = total.Add(part.Share)
			written = append(written, string(part.Fund)+"="+percent(part.Share))
		}
	}
	if total.Cmp(one) != 0 {
		return "", fmt.Errorf("its shares add up to %s; make them 100%%", percent(total))
	}
	return Allocation(strings.Join(written, ";")), nil
}

// Parts returns the funds and their shares, in order of fund.
func (a Allocation) Parts() []Part {
	parts, _ := knownParts.get(string(a), partsOf) // it has no error
	return slices.Clone(parts)
}

func partsOf(allocation string) (parts []Part, _ error) {
	for part := range strings.SplitSeq(allocation, ";") {
		fund, text, _ := strings.Cut(part, "=")
		if share, err := ParseRate(text); err == nil {
			parts = append(parts, Part{FundID(fund), share})
		}
	}
	return parts, nil
}

// Split divides an amount among parts so that nothing is lost, by the largest remainder
// method. Each part is rounded down to the given places, or to the amount's own if it has
// more. What is left is handed out in steps of the last place, such as a cent, to the parts
// that rounding cut most. The first part wins a tie.
func Split(amount Money, parts []Part, places int) []Money {
	places = max(places, amount.Places())
	digit := Money{low: pow10[MaxPlaces-places]}
	amounts := make([]Money, len(parts))
	lost := make([]Decimal, len(parts))
	order := make([]int, len(parts))
	left := amount.Abs()
	for i, part := range parts {
		order[i] = i
		amounts[i], lost[i] = roundDownShare(amount.Abs(), part.Share.Abs(), places)
		left = left.Sub(amounts[i])
	}
	slices.SortStableFunc(order, func(a, b int) int { return lost[b].Cmp(lost[a]) })
	for _, i := range order {
		if left.Sign() > 0 {
			amounts[i] = amounts[i].Add(digit)
			left = left.Sub(digit)
		}
		if amount.Sign() < 0 {
			amounts[i] = amounts[i].Neg()
		}
	}
	return amounts
}

// roundDownShare returns a share of an amount, neither of them negative, and a measure of what rounding cut from it.
func roundDownShare(amount Money, share Decimal, places int) (part Money, lost Decimal) {
	digit := pow10[MaxPlaces-places]
	if uint64(amount.high) < digit && share.Cmp(one) <= 0 { // the steps of the last place fit a machine word
		steps, finer := bits.Div64(uint64(amount.high), amount.low, digit)
		if finer == 0 {
			high, low := bits.Mul64(steps, share.low)
			steps, cut := bits.Div64(high, low, pow10[MaxPlaces])
			high, low = bits.Mul64(steps, digit)
			cutHigh, cutLow := bits.Mul64(cut, digit)
			return Money{high: int64(high), low: low, places: uint8(places), given: true}, Decimal{high: int64(cutHigh), low: cutLow}
		}
	}
	return roundDownWideShare(amount, share, places)
}

func roundDownWideShare(amount Money, share Decimal, places int) (part Money, lost Decimal) {
	divisor := new(big.Int).Mul(bigPow10(MaxPlaces), bigPow10(MaxPlaces-places))
	product := new(big.Int).Mul(amount.magnitude(), share.magnitude())
	var cut [16]byte
	new(big.Int).Rem(product, divisor).FillBytes(cut[:])
	part, _ = divide[money](product, divisor, false, places, Down) // a part cannot overflow
	return part, Decimal{high: int64(binary.BigEndian.Uint64(cut[:8])), low: binary.BigEndian.Uint64(cut[8:])}
}
