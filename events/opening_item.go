package events

import (
	"fmt"
	"slices"
	"strings"
)

// An OpeningItem names what an opening_detail event says of a pension or an account that is brought in.
type OpeningItem string

// The items. Each has an amount, but for Started and VestedUnits.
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

	PaidIn      OpeningItem = "paid_in"      // to a source; of a pension, the after-tax money that bought it
	PaidOut     OpeningItem = "paid_out"     // from a source that is not yet fully vested
	VestedUnits OpeningItem = "vested_units" // whatever the member's service
)

var openingItems = []OpeningItem{Started, FirstPension, HighestPension, AccruedPension, Grandfathered, PopUpPension, RefundLeft, RefundPayments, Arrears, PaidIn, PaidOut, VestedUnits}

func parseOpeningItem(text string) (OpeningItem, error) {
	item := OpeningItem(strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(text)))
	if !slices.Contains(openingItems, item) {
		return "", fmt.Errorf("not an item of an opening; use one of %v", openingItems)
	}
	return item, nil
}
