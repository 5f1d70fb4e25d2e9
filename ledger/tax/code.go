package tax

import "github.com/fundledger/fundledger/events"

// A Code is what box 7 of Form 1099-R says of a payment, such as "7" or "4G".
type Code string

// A Distribution is what decides a payment's code.
type Distribution struct {
	Paid events.Date
	Born events.Date // the member's; without it the payment is taken as normal
	Left events.Date // when the member left the employer, if that is known

	AfterDeath     bool // it is paid to a survivor, a beneficiary or an estate
	Disability     bool
	ForLife        bool // it is part of a pension for life, begun after leaving
	CourtOrder     bool // it is paid to a former spouse under a domestic relations order
	DirectRollover bool
	Roth           bool // it comes from a designated Roth account
	ToRothIRA      bool // a direct rollover goes to a Roth IRA
}

// Code returns the payment's code. A payee gets a separate form for each.
func (d Distribution) Code() Code {
	if d.DirectRollover {
		return d.rolloverCode()
	}
	code := d.reasonCode()
	switch {
	case !d.Roth:
		return code
	case code == "3": // the form does not allow 3 beside B
		return "B"
	default:
		return code + "B"
	}
}

func (d Distribution) reasonCode() Code {
	leftFrom55 := d.Left != 0 && d.Left <= d.Paid && d.Left.Time().Year()-d.Born.Time().Year() >= 55
	switch {
	case d.AfterDeath:
		return "4"
	case d.Disability:
		return "3"
	case d.Born == 0 || d.isFrom59AndAHalf():
		return "7"
	case d.ForLife || d.CourtOrder || leftFrom55:
		return "2"
	default:
		return "1"
	}
}

func (d Distribution) rolloverCode() Code {
	code := Code("G")
	if d.Roth && d.ToRothIRA {
		code = "H"
	}
	switch {
	case d.AfterDeath:
		return "4" + code
	case d.Roth && !d.ToRothIRA:
		return "BG"
	default:
		return code
	}
}

func (d Distribution) isFrom59AndAHalf() bool {
	return d.Born != 0 && monthsOld(d.Born, d.Paid) >= 59*12+6
}

// IsQualifiedRoth reports whether a payment from a Roth account is wholly free of tax, given
// the year of the member's first Roth contribution. If it is not, [ProRata] applies.
func (d Distribution) IsQualifiedRoth(firstYear int) bool {
	heldFiveYears := firstYear != 0 && d.Paid.Time().Year() >= firstYear+5
	return d.Roth && heldFiveYears && (d.AfterDeath || d.Disability || d.isFrom59AndAHalf())
}
