package life

import (
	"sync"

	"github.com/fundledger/fundledger/projections/internal/precise"
)

const (
	firstStandardAge = 20
	lastStandardAge  = 130
)

func standardRate(age int) (precise.Real, bool) {
	if age < firstStandardAge || age > lastStandardAge {
		return precise.Real{}, false
	}
	return standardRates()[age], true
}

// The Standard Ultimate Life Table follows Makeham's law, μ(x) = A + B·cˣ:
//
//	q(x) = 1 − exp(−A − B·cˣ·(c − 1) / ln c)
var standardRates = sync.OnceValue(func() []precise.Real {
	ratio := func(a, b int64) precise.Real { return precise.Int(a).Quo(precise.Int(b)) }
	a := ratio(22, 100_000)
	b := ratio(27, 10_000_000)
	c := ratio(1124, 1000)
	ageing := b.Mul(c.Sub(precise.One)).Quo(ln(c))
	rates := make([]precise.Real, lastStandardAge+1)
	for age := range rates {
		rates[age] = precise.One.Sub(precise.One.Quo(exp(a.Add(ageing))))
		ageing = ageing.Mul(c)
	}
	return rates
})

// exp sums its series for x ≥ 0 until a term no longer counts. apd's own Exp and
// Ln start from a float64.
func exp(x precise.Real) precise.Real {
	sum := precise.One
	term := precise.One
	for n := int64(1); ; n++ {
		term = term.Mul(x).Quo(precise.Int(n))
		next := sum.Add(term)
		if next.Cmp(sum) == 0 {
			return sum
		}
		sum = next
	}
}

// ln is 2·(z + z³/3 + z⁵/5 + …), with z = (x − 1)/(x + 1), for x near 1.
func ln(x precise.Real) precise.Real {
	z := x.Sub(precise.One).Quo(x.Add(precise.One))
	sum := z
	power := z
	for n := int64(3); ; n += 2 {
		power = power.Mul(z).Mul(z)
		next := sum.Add(power.Quo(precise.Int(n)))
		if next.Cmp(sum) == 0 {
			return sum.Add(sum)
		}
		sum = next
	}
}
