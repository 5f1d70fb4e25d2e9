package events

import "strings"

var one = Decimal{low: pow10[MaxPlaces], given: true}

func isShare(rate Decimal) bool { return rate.Sign() >= 0 && rate.Cmp(one) <= 0 }

// ParseRate reads a decimal such as "0.04", or a percentage such as "4%".
func ParseRate(text string) (Decimal, error) {
	digits, percent := strings.CutSuffix(text, "%")
	rate, err := ParseDecimal(strings.TrimSpace(digits))
	if err != nil {
		return Decimal{}, err
	}
	if !percent {
		return rate.Show(0), nil
	}
	whole, fraction, _ := strings.Cut("00"+rate.Abs().String(), ".")
	moved := whole[:len(whole)-2] + "." + whole[len(whole)-2:] + fraction
	if rate.Sign() < 0 {
		moved = "-" + moved
	}
	return ParseRate(moved)
}

// percent writes a share from 0 to 1 as a percentage.
func percent(share Decimal) string {
	return Decimal{low: 100 * share.low, places: MaxPlaces}.Show(0).String() + "%"
}
