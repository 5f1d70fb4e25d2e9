package events

import (
	"errors"
	"fmt"
	"math/bits"
	"strings"
)

// A Field is one of the things that a poster says about an event. CSV columns
// and JSON keys share its name.
type Field uint8

// The fields of an [Event].
const (
	FieldType Field = iota
	FieldDate
	FieldFund
	FieldMember
	FieldAmount
	FieldUnits
	FieldCost
	FieldSource
	FieldRef
	FieldMemo
	FieldReverses
	FieldReason
	FieldForce
	FieldBirthDate
	FieldSex
	FieldBeneficiary
	FieldAllocation
	FieldPay
	FieldForm
	FieldToFund
	FieldShare
	FieldRate
	FieldDue
	FieldDeceased
	FieldCashDate
	FieldNoCash
	FieldHours
	FieldItem
	FieldSecurity
	FieldCurrency
	FieldQuantity
	FieldPrice
	FieldPer
	FieldEmployer
	FieldToMember
	FieldValuedOn
	FieldFromMember
	fieldCount
)

// A fieldSet has a bit for each field. A field that the ledger fills in must keep a
// number below 32, because [Filled] is stored and published as 32 bits.
type fieldSet uint64

func setOf(fields ...Field) fieldSet {
	var set fieldSet
	for _, f := range fields {
		set |= 1 << f
	}
	return set
}

func (s fieldSet) has(f Field) bool { return s&(1<<f) != 0 }

var fieldNames = [fieldCount]string{
	"type", "date", "fund", "member", "amount", "units", "cost", "source", "ref", "memo", "reverses", "reason", "force",
	"birth_date", "sex", "beneficiary", "allocation", "pay", "form", "to_fund", "share", "rate", "due", "deceased",
	"cash_date", "no_cash", "hours", "item",
	"security", "currency", "quantity", "price", "per", "employer", "to_member", "valued_on", "from_member",
}

// Fields returns every field, in the order of a file's columns.
func Fields() []Field {
	all := make([]Field, fieldCount)
	for i := range all {
		all[i] = Field(i)
	}
	return all
}

func (f Field) String() string {
	if f < fieldCount {
		return fieldNames[f]
	}
	return fmt.Sprintf("field %d", uint8(f))
}

// given returns the fields that e has, apart from its type.
func (e *Event) given() fieldSet {
	bit := func(f Field, has bool) fieldSet {
		if has {
			return 1 << f
		}
		return 0
	}
	return bit(FieldDate, e.Date != 0) | bit(FieldFund, e.Fund != "") | bit(FieldMember, e.Member != "") | bit(FieldAmount, e.Amount.given) |
		bit(FieldUnits, e.Units.given) | bit(FieldCost, e.Cost.given) | bit(FieldSource, e.Source != "") | bit(FieldRef, e.Ref != "") |
		bit(FieldMemo, e.Memo != "") | bit(FieldReverses, e.Reverses != "") | bit(FieldReason, e.Reason != "") | bit(FieldForce, e.Force != "") |
		bit(FieldBirthDate, e.BirthDate != 0) | bit(FieldSex, e.Sex != "") | bit(FieldBeneficiary, e.Beneficiary != "") |
		bit(FieldAllocation, e.Allocation != "") | bit(FieldPay, e.Pay.given) | bit(FieldForm, e.Form != "") | bit(FieldToFund, e.ToFund != "") |
		bit(FieldShare, e.Share.given) | bit(FieldRate, e.Rate.given) | bit(FieldDue, e.Due != 0) | bit(FieldDeceased, e.Deceased != "") |
		bit(FieldCashDate, e.CashDate != 0) | bit(FieldNoCash, e.NoCash) | bit(FieldHours, e.Hours.given) | bit(FieldItem, e.Item != "") |
		bit(FieldEmployer, e.Employer != "") | bit(FieldToMember, e.ToMember != "") | bit(FieldValuedOn, e.ValuedOn != 0) | bit(FieldFromMember, e.FromMember != "") |
		bit(FieldSecurity, e.Security != "") | bit(FieldQuantity, e.Quantity.given) | bit(FieldPrice, e.Price.given) | bit(FieldPer, e.Per.given) |
		bit(FieldCurrency, e.Currency != "")
}

// all yields the fields in order.
func (s fieldSet) all(yield func(Field) bool) {
	for s != 0 && yield(Field(bits.TrailingZeros64(uint64(s)))) {
		s &= s - 1
	}
}

// text returns where a field of text is kept, or nil for any other field.
func (e *Event) text(f Field) *string {
	switch f {
	case FieldFund:
		return (*string)(&e.Fund)
	case FieldMember:
		return (*string)(&e.Member)
	case FieldSource:
		return &e.Source
	case FieldRef:
		return &e.Ref
	case FieldMemo:
		return &e.Memo
	case FieldReverses:
		return &e.Reverses
	case FieldReason:
		return &e.Reason
	case FieldForce:
		return &e.Force
	case FieldSex:
		return (*string)(&e.Sex)
	case FieldBeneficiary:
		return (*string)(&e.Beneficiary)
	case FieldAllocation:
		return (*string)(&e.Allocation)
	case FieldForm:
		return (*string)(&e.Form)
	case FieldToFund:
		return (*string)(&e.ToFund)
	case FieldDeceased:
		return (*string)(&e.Deceased)
	case FieldItem:
		return (*string)(&e.Item)
	case FieldEmployer:
		return (*string)(&e.Employer)
	case FieldToMember:
		return (*string)(&e.ToMember)
	case FieldFromMember:
		return (*string)(&e.FromMember)
	case FieldSecurity:
		return &e.Security
	case FieldCurrency:
		return &e.Currency
	default:
		return nil
	}
}

// number returns where a numeric field is kept, or nil for any other field.
func (e *Event) number(f Field) *Decimal {
	switch f {
	case FieldAmount:
		return (*Decimal)(&e.Amount)
	case FieldUnits:
		return (*Decimal)(&e.Units)
	case FieldCost:
		return (*Decimal)(&e.Cost)
	case FieldPay:
		return (*Decimal)(&e.Pay)
	case FieldShare:
		return &e.Share
	case FieldRate:
		return &e.Rate
	case FieldHours:
		return &e.Hours
	case FieldQuantity:
		return &e.Quantity
	case FieldPrice:
		return &e.Price
	case FieldPer:
		return &e.Per
	default:
		return nil
	}
}

// date returns where a date is kept, or nil for any other field.
func (e *Event) date(f Field) *Date {
	switch f {
	case FieldDate:
		return &e.Date
	case FieldBirthDate:
		return &e.BirthDate
	case FieldDue:
		return &e.Due
	case FieldCashDate:
		return &e.CashDate
	case FieldValuedOn:
		return &e.ValuedOn
	default:
		return nil
	}
}

// spelling returns the one way to write a value of a field that has several.
func spelling(f Field, value string) (string, error) {
	switch f {
	case FieldSex:
		sex, err := ParseSex(value)
		return string(sex), err
	case FieldForm:
		form, err := ParseForm(value)
		return string(form), err
	case FieldAllocation:
		allocation, err := ParseAllocation(value)
		return string(allocation), err
	case FieldItem:
		item, err := parseOpeningItem(value)
		return string(item), err
	case FieldCurrency:
		return spellCurrency(value), nil
	default:
		return value, nil
	}
}

// Get returns a field as a file would write it, or "" if it is not given.
func (e *Event) Get(f Field) string {
	if text := e.text(f); text != nil {
		return *text
	}
	if number := e.number(f); number != nil {
		return number.String()
	}
	if date := e.date(f); date != nil {
		return date.String()
	}
	if f == FieldNoCash && e.NoCash {
		return "true"
	}
	if f == FieldType {
		return e.Type.String()
	}
	return ""
}

// Set reads a field from the form that Get writes.
func (e *Event) Set(f Field, value string) (err error) {
	text := e.text(f)
	switch {
	case text != nil:
		*text, err = spelling(f, value)
	case e.number(f) != nil:
		*e.number(f), err = ParseDecimal(value)
	case e.date(f) != nil:
		*e.date(f), err = ParseDate(value)
	case f == FieldNoCash:
		e.NoCash, err = parseFlag(value)
	case f == FieldType:
		e.Type, err = ParseType(value)
	default:
		err = fmt.Errorf("an event has no %v", f)
	}
	return err
}

func parseFlag(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "1":
		return true, nil
	case "false", "no", "0", "":
		return false, nil
	default:
		return false, errors.New("write true or false")
	}
}
