package console

import (
	"fmt"
	"strconv"

	"github.com/fundledger/fundledger/events"
)

// bars is a card of amounts, each drawn from zero.
type bars struct {
	Title, Lead string
	Half        bool
	Bars        []bar
}

type bar struct {
	Label, Value, Length string
	Series               int
	size                 float64
}

func (b *bars) add(label string, amount events.Money, series int) {
	size, _ := strconv.ParseFloat(amount.String(), 64) // one that is not given has no bar
	b.Bars = append(b.Bars, bar{Label: label, Value: shown(amount), Series: series, size: max(size, 0)})
}

func (b *bars) scaled() *bars {
	longest := 1.0
	for _, one := range b.Bars {
		longest = max(longest, one.size)
	}
	for i := range b.Bars {
		b.Bars[i].Length = fmt.Sprintf("%.2f%%", 100*b.Bars[i].size/longest)
	}
	return b
}
