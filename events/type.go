package events

import (
	"errors"
	"fmt"
	"strings"
)

// A Type is a kind of event. Its number is stored, and never changes.
type Type uint8

// The event types.
const (
	Terms          Type = 1
	Member         Type = 2
	Opening        Type = 3
	Contribution   Type = 4
	Disbursement   Type = 5
	BenefitPayment Type = 6
	BenefitDue     Type = 7
	Accrual        Type = 8
	Dividend       Type = 9
	MarketChange   Type = 10
	MarketValue    Type = 11
	Index          Type = 12
	Valuation      Type = 13
	Adjustment     Type = 14
	Strike         Type = 15
	Reversal       Type = 16
	Purchase       Type = 17
	Exchange       Type = 18
	Retire         Type = 19
	Death          Type = 20
	DeathBenefit   Type = 21
	Recovery       Type = 22
	FeePayment     Type = 23
	Repricing      Type = 24
	LumpSum        Type = 28

	// These are about the people who keep the ledger, and cannot be posted as events.
	User     Type = 25
	Request  Type = 26
	Decision Type = 27
)

// A shape lists the fields that a type must have and those that it may have,
// beside source, ref and memo. Rules that depend on the fund are elsewhere.
type shape struct {
	name       string
	needs, may fieldSet
}

const (
	inFund   = 1<<FieldDate | 1<<FieldFund
	ofMember = 1<<FieldDate | 1<<FieldMember
	election = 1<<FieldForm | 1<<FieldBeneficiary
	portion  = 1<<FieldAmount | 1<<FieldUnits | 1<<FieldShare
)

var shapes = [...]shape{
	Terms:          {"terms", 1 << FieldDate, 0},
	Member:         {"member", ofMember, 1<<FieldBirthDate | 1<<FieldSex | 1<<FieldBeneficiary | 1<<FieldAllocation},
	Opening:        {"opening", inFund, 1<<FieldMember | 1<<FieldAmount | 1<<FieldUnits | 1<<FieldCost | election},
	Contribution:   {"contribution", 1<<FieldDate | 1<<FieldAmount, 1<<FieldFund | 1<<FieldMember | 1<<FieldAllocation},
	Disbursement:   {"disbursement", inFund, 1<<FieldMember | 1<<FieldAmount | 1<<FieldUnits},
	BenefitPayment: {"benefit_payment", inFund, 1<<FieldMember | 1<<FieldAmount | 1<<FieldUnits | 1<<FieldDue | 1<<FieldDeceased},
	BenefitDue:     {"benefit_due", inFund | 1<<FieldAmount, 1<<FieldMember | 1<<FieldDue | 1<<FieldDeceased},
	Accrual:        {"accrual", inFund | ofMember, 1<<FieldAmount | 1<<FieldCost | 1<<FieldPay},
	Dividend:       {"dividend", inFund | 1<<FieldAmount, 0},
	MarketChange:   {"market_change", inFund | 1<<FieldAmount, 0},
	MarketValue:    {"market_value", inFund | 1<<FieldAmount, 0},
	Index:          {"index", inFund | 1<<FieldAmount, 0},
	Valuation:      {"valuation", inFund, 1<<FieldAmount | 1<<FieldUnits},
	Adjustment:     {"adjustment", inFund | 1<<FieldMember | 1<<FieldUnits, 1<<FieldAmount | 1<<FieldCost},
	Strike:         {"strike", 1 << FieldDate, 1<<FieldFund | 1<<FieldForce},
	Reversal:       {"reversal", 1 << FieldReverses, inFund | 1<<FieldReason},
	Purchase:       {"purchase", inFund | ofMember | 1<<FieldAmount, 0},
	Exchange:       {"exchange", inFund | ofMember | 1<<FieldToFund, portion},
	Retire:         {"retire", inFund | ofMember, election | 1<<FieldToFund | portion | 1<<FieldRate},
	Death:          {"death", ofMember, 0},
	DeathBenefit:   {"death_benefit", inFund | ofMember | 1<<FieldAmount | 1<<FieldDeceased, 0},
	Recovery:       {"recovery", inFund | ofMember | 1<<FieldAmount, 0},
	FeePayment:     {"fee_payment", inFund | 1<<FieldAmount, 0},
	Repricing:      {"repricing", inFund | 1<<FieldAmount, 1 << FieldCost},
	LumpSum:        {"lump_sum", inFund | ofMember | 1<<FieldAmount, 1 << FieldUnits},
	User:           {"user", 1 << FieldDate, 0},
	Request:        {"request", 1 << FieldDate, 0},
	Decision:       {"decision", 1 << FieldDate, 0},
}

// Types returns every event type.
func Types() []Type {
	all := make([]Type, 0, len(shapes))
	for t := Terms; t.known(); t++ {
		all = append(all, t)
	}
	return all
}

// ParseType reads a type's name, such as "benefit_payment".
func ParseType(name string) (Type, error) {
	for t := Terms; t.known(); t++ {
		if shapes[t].name == name {
			return t, nil
		}
	}
	var names []string
	for t := Member; t.known(); t++ {
		if !t.Official() {
			names = append(names, shapes[t].name)
		}
	}
	return 0, errors.New("not an event type; use one of " + strings.Join(names, ", "))
}

// Takes reports whether an event of this type may have a field.
func (t Type) Takes(f Field) bool {
	return t.known() && (shapes[t].needs | shapes[t].may | 1<<FieldType | 1<<FieldSource | 1<<FieldRef | 1<<FieldMemo).has(f)
}

// Official reports whether the type is about users and approvals, and moves no figure.
func (t Type) Official() bool { return t == User || t == Request || t == Decision }

func (t Type) known() bool { return t > 0 && int(t) < len(shapes) }

func (t Type) String() string {
	if t == 0 || t.known() {
		return shapes[t].name
	}
	return fmt.Sprintf("type %d", uint8(t))
}

// MarshalText writes the type's name.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads the type's name.
func (t *Type) UnmarshalText(name []byte) (err error) {
	*t, err = ParseType(string(name))
	return err
}
