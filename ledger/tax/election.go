package tax

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/fundledger/fundledger/events"
)

// A Status is a filing status, which picks a year's schedule.
type Status string

// The statuses.
const (
	Single  Status = "single"  // also married filing separately
	Married Status = "married" // filing jointly, or a qualifying surviving spouse
	Head    Status = "head"    // of household
)

var statuses = []Status{Single, Married, Head}

// statusNames has each status's usual names, without spaces or punctuation.
var statusNames = map[string]Status{
	"single": Single, "s": Single, "mfs": Single, "marriedfilingseparately": Single, "marriedseparately": Single,
	"singleormarriedfilingseparately": Single, "marriedbutwithholdathighersinglerate": Single,

	"married": Married, "m": Married, "mfj": Married, "joint": Married, "marriedfilingjointly": Married, "marriedjointly": Married,
	"qss": Married, "qualifyingsurvivingspouse": Married, "survivingspouse": Married,
	"marriedfilingjointlyorqualifyingsurvivingspouse": Married,

	"head": Head, "h": Head, "hh": Head, "hoh": Head, "headofhousehold": Head,
}

// ParseStatus reads a status, or another name for it such as "Married filing jointly" or "HOH".
func ParseStatus(text string) (Status, error) {
	key := strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
	if status, known := statusNames[key]; known {
		return status, nil
	}
	return "", errStatus
}

var errStatus = errors.New("not a filing status; use single, married or head")

// An Election is what a payee has asked for on Forms W-4P and W-4R. Its amounts are for a
// year, except Extra. The zero Election is that of a payee who has given no form.
type Election struct {
	Status      Status       `json:"filing_status,omitzero"`     // Single if empty
	JobIncome   events.Money `json:"job_income,omitzero"`        // step 2(b)(iii): from jobs and other pensions
	Credits     events.Money `json:"credits,omitzero"`           // step 3
	OtherIncome events.Money `json:"other_income,omitzero"`      // step 4(a)
	Deductions  events.Money `json:"deductions,omitzero"`        // step 4(b)
	Extra       events.Money `json:"extra_withholding,omitzero"` // step 4(c): from each payment

	// Allowances is set only for a form of 2021 or earlier, which has just a Status and Extra besides.
	Allowances *int `json:"allowances,omitzero"`

	// NoWithholding applies to a pension, and not to a lump sum.
	NoWithholding bool `json:"no_withholding,omitzero"`

	// LumpSumRate is the rate on Form W-4R, if one was given. 0.25 is 25%.
	LumpSumRate events.Decimal `json:"lump_sum_rate,omitzero"`
}

const maxAllowances = 99

// Check returns an error, which starts with a field's JSON name, for what no form could say.
func (e *Election) Check() error {
	if e.Status != "" && e.Status != Single && e.Status != Married && e.Status != Head {
		return fmt.Errorf("filing_status: %w", errStatus)
	}
	for _, step := range [...]struct {
		name      string
		amount    events.Money
		onOldForm bool
	}{
		{"job_income", e.JobIncome, false},
		{"credits", e.Credits, false},
		{"other_income", e.OtherIncome, false},
		{"deductions", e.Deductions, false},
		{"extra_withholding", e.Extra, true},
	} {
		if step.amount.Sign() < 0 || step.amount.Places() > centPlaces {
			return fmt.Errorf("%s: give dollars and cents, and not below zero", step.name)
		}
		if e.Allowances != nil && !step.onOldForm && step.amount.Sign() != 0 {
			return fmt.Errorf("%s: only a form of 2022 or later has it, and only an earlier one has allowances; leave out one or the other", step.name)
		}
	}
	switch {
	case e.Allowances != nil && (*e.Allowances < 0 || *e.Allowances > maxAllowances):
		return fmt.Errorf("allowances: give a number from 0 to %d", maxAllowances)
	case e.Allowances != nil && e.Status == Head:
		return errors.New("filing_status: a form with allowances is single or married; use one of those, or leave out the allowances")
	case e.LumpSumRate.Sign() < 0 || e.LumpSumRate.Cmp(percent(100)) > 0:
		return errors.New("lump_sum_rate: give a rate from 0% to 100%")
	}
	return nil
}
