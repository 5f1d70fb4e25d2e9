package events

import (
	"math/rand/v2"
	"testing"
)

func TestAShareIsTheSameInMachineWordsAsInBigNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		places := random.IntN(MaxPlaces + 1)
		amount := Money{low: random.Uint64N(1<<24) * pow10[MaxPlaces-places]}
		if random.IntN(4) == 0 {
			amount = Money{high: random.Int64N(1 << 30), low: random.Uint64()}
		}
		share := Decimal{low: random.Uint64N(pow10[MaxPlaces] + 1)}
		part, lost := roundDownShare(amount, share, places)
		if wantPart, wantLost := roundDownWideShare(amount, share, places); part != wantPart || lost != wantLost {
			t.Fatalf("%v of %v to %d places is %v, less %v; want %v, less %v", share, amount, places, part, lost, wantPart, wantLost)
		}
	}
}
