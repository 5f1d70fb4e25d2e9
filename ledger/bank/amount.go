package bank

import (
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/currency"

	"github.com/fundledger/fundledger/events"
)

// toCents reports false for an amount that has parts of a cent, or is too large.
func toCents(amount events.Money) (cents int64, whole bool) {
	if amount.Places() > 2 {
		return 0, false
	}
	cents, err := strconv.ParseInt(strings.Replace(amount.Show(2).String(), ".", "", 1), 10, 64)
	return cents, err == nil
}

// fromMinorUnits returns an amount that was counted in cents, or in another currency's smallest part.
func fromMinorUnits(count int64, places int) events.Money {
	digits := fmt.Sprintf("%+0*d", places+2, count)
	point := len(digits) - places
	amount, _ := events.ParseMoney(digits[:point] + "." + digits[point:]) // any int64 fits
	return amount
}

// maxAmountDigits keeps the sum of a whole file's amounts far from overflowing.
const maxAmountDigits = 16

// parseAmount reads digits, with any sign, and any decimal point or comma.
func parseAmount(text string) (events.Money, bool) {
	text = strings.Replace(strings.TrimSpace(text), ",", ".", 1)
	whole, _, _ := strings.Cut(strings.TrimLeft(text, "+-0"), ".")
	amount, err := events.ParseMoney(text)
	return amount, err == nil && len(whole) <= maxAmountDigits
}

// placesOf returns a currency's decimal places, or 2 if it is not known.
func placesOf(code string) int {
	unit, err := currency.ParseISO(code)
	if err != nil {
		return 2
	}
	places, _ := currency.Standard.Rounding(unit)
	return places
}
