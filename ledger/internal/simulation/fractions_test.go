package simulation

import (
	"math/big"

	"github.com/fundledger/fundledger/events"
)

// No fraction is changed once made, so they can be shared.
var zero = new(big.Rat)

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }
func neg(x *big.Rat) *big.Rat    { return new(big.Rat).Neg(x) }

func exact[Kind any](n events.Number[Kind]) *big.Rat {
	if fraction, given := new(big.Rat).SetString(n.String()); given {
		return fraction
	}
	return zero
}

// round rounds a fraction that is not negative.
func round(x *big.Rat, places int, rounding events.Rounding) *big.Rat {
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
	digits, rest := new(big.Int).QuoRem(new(big.Int).Mul(x.Num(), scale), x.Denom(), new(big.Int))
	half := new(big.Int).Lsh(rest, 1).Cmp(x.Denom())
	if rounding == events.Up && rest.Sign() > 0 || rounding == events.HalfUp && half >= 0 ||
		rounding == events.HalfEven && (half > 0 || half == 0 && digits.Bit(0) == 1) {
		digits.Add(digits, big.NewInt(1))
	}
	return new(big.Rat).SetFrac(digits, scale)
}
