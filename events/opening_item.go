package events

import (
	"fmt"
	"slices"
	"strings"
)

// An OpeningItem names what an opening_detail event says of a pension that is brought in.
type OpeningItem string

// The items. Each but the first has an amount.
const (
	Started        OpeningItem = "started" // its due is the day that the pension began
	FirstPension   OpeningItem = "first_pension"
	HighestPension OpeningItem = "highest_pension"
	AccruedPension OpeningItem = "accrued_pension"       // on which a floor_benefit rests
	Grandfathered  OpeningItem = "grandfathered_pension" // which a grandfathered fund guarantees
	PopUpPension   OpeningItem = "pop_up_pension"
	RefundLeft     OpeningItem = "refund_left"
	RefundPayments OpeningItem = "refund_payments" // that the reserve counts as certain
	Arrears        OpeningItem = "arrears"         // or if negative an overpayment
)

var openingItems = []OpeningItem{Started, FirstPension, HighestPension, AccruedPension, Grandfathered, PopUpPension, RefundLeft, RefundPayments, Arrears}

func parseOpeningItem(text string) (OpeningItem, error) {
	item := OpeningItem(strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(text)))
	if !slices.Contains(openingItems, item) {
		return "", fmt.Errorf("not an item of an opening; use one of %v", openingItems)
	}
	return item, nil
}
