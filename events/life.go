package events

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// A Sex chooses a member's mortality where the plan's basis is not unisex.
type Sex string

// The sexes that tables distinguish.
const (
	Male   Sex = "male"
	Female Sex = "female"
)

// ParseSex reads male or female, or their first letters, in any case.
func ParseSex(text string) (Sex, error) {
	switch strings.ToLower(text) {
	case "m", "male":
		return Male, nil
	case "f", "female":
		return Female, nil
	default:
		return "", errors.New("use male or female (M or F); a unisex basis needs neither")
	}
}

// A Form says for how long a pension is paid: "life"; "certain-10", for life
// and at least ten years; or "joint-50", with 50% to a surviving beneficiary.
type Form string

// The forms that take no number.
const (
	Life Form = "life"
	// Deferred says that an opening holding is not yet in payment.
	Deferred Form = "deferred"
)

var (
	formParts = regexp.MustCompile(`^(certain|joint)[-_ ]*(\d{1,3}(?:\.\d{1,6})?) ?%?$`)
	errForm   = errors.New(`not a form of pension; use life, certain-YEARS (up to 50) or joint-PERCENT, such as "certain-10" or "joint-50"`)
)

// ParseForm reads a form in any case or spacing, such as "Joint 50%".
func ParseForm(text string) (Form, error) {
	text = strings.ToLower(text)
	if form := Form(text); form == Life || form == Deferred {
		return form, nil
	}
	parts := formParts.FindStringSubmatch(text)
	if parts == nil {
		return "", errForm
	}
	number, _ := ParseDecimal(parts[2])
	limit := map[string]uint64{"certain": 50, "joint": 100}[parts[1]]
	if number.Sign() <= 0 || number.Cmp(Decimal{low: limit * one.low}) > 0 {
		return "", errForm
	}
	return Form(fmt.Sprintf("%s-%v", parts[1], number.Show(0))), nil
}

// CertainYears returns for how long payments are guaranteed, or 0.
func (f Form) CertainYears() Decimal { return f.number("certain-", "") }

// SurvivorShare returns the share that a surviving beneficiary keeps, or 0.
func (f Form) SurvivorShare() Decimal { return f.number("joint-", "%") }

func (f Form) number(prefix, suffix string) (number Decimal) {
	if digits, found := strings.CutPrefix(string(f), prefix); found {
		number, _ = ParseRate(digits + suffix) // a checked form has one
	}
	return number
}
