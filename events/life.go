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
// A joint form may go on with "-certain-10", "-popup" or "-refund", and "refund" is a life pension with money back.
type Form string

// The forms that take no number.
const (
	Life Form = "life"
	// Deferred says that an opening holding is not yet in payment.
	Deferred Form = "deferred"
	// Shared says that a split gives the other person a part of each payment, and no pension of their own.
	Shared Form = "shared"
)

var (
	formParts = regexp.MustCompile(`^[-_ +]*(?:(certain|joint)[-_ ]*(\d{1,3}(?:\.\d{1,6})?) ?%?|(pop[-_ ]?up)|(refund|money[-_ ]?back))`)
	errForm   = errors.New(`not a form of pension; use life, certain-YEARS (up to 50), joint-PERCENT or refund, ` +
		`such as "certain-10", "joint-50", "joint-50-certain-10", "joint-100-popup" or "joint-100-refund"`)
)

// ParseForm reads a form in any case or spacing, such as "Joint 50%".
func ParseForm(text string) (Form, error) {
	text = strings.ToLower(text)
	if form := Form(text); form == Life || form == Deferred || form == Shared {
		return form, nil
	}
	parts := map[string]string{}
	for text != "" {
		found := formParts.FindStringSubmatch(text)
		if found == nil {
			return "", errForm
		}
		text = text[len(found[0]):]
		name, written, sound := formPart(found)
		if !sound || parts[name] != "" {
			return "", errForm
		}
		parts[name] = written
	}
	joint := parts["joint"]
	// A pop-up needs a survivor to outlive, and a refund is itself a kind of certain period.
	if len(parts) == 0 || parts["popup"] != "" && joint == "" || parts["refund"] != "" && parts["certain"] != "" {
		return "", errForm
	}
	return Form((joint + parts["certain"] + parts["popup"] + parts["refund"])[1:]), nil
}

func formPart(found []string) (name, written string, sound bool) {
	switch {
	case found[3] != "":
		return "popup", "-popup", true
	case found[4] != "":
		return "refund", "-refund", true
	}
	name = found[1]
	number, _ := ParseDecimal(found[2])
	limit := map[string]uint64{"certain": 50, "joint": 100}[name]
	return name, fmt.Sprintf("-%s-%v", name, number.Show(0)), number.Sign() > 0 && number.Cmp(Decimal{low: limit * one.low}) <= 0
}

// CertainYears returns for how long payments are guaranteed, or 0.
func (f Form) CertainYears() Decimal { return f.number("certain-", "") }

// SurvivorShare returns the share that a surviving beneficiary keeps, or 0.
func (f Form) SurvivorShare() Decimal { return f.number("joint-", "%") }

// PopsUp reports whether the pension rises to the life pension if the beneficiary dies first.
func (f Form) PopsUp() bool { return strings.Contains(string(f), "popup") }

// Refunds reports whether the last death pays back the price, less the pensions that were due.
func (f Form) Refunds() bool { return strings.HasSuffix(string(f), "refund") }

func (f Form) number(prefix, suffix string) (number Decimal) {
	if _, rest, found := strings.Cut(string(f), prefix); found {
		digits, _, _ := strings.Cut(rest, "-")
		number, _ = ParseRate(digits + suffix) // a checked form has one
	}
	return number
}
