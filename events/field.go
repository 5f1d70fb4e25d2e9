package events

import "fmt"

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
	fieldCount
)

type fieldSet uint32

func (s fieldSet) has(f Field) bool { return s&(1<<f) != 0 }

var fieldNames = [fieldCount]string{
	"type", "date", "fund", "member", "amount", "units", "cost", "source", "ref", "memo", "reverses", "reason", "force",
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

// text returns where a field of free text is kept, or nil for any other field.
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
	default:
		return nil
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
	switch f {
	case FieldType:
		return e.Type.String()
	case FieldDate:
		return e.Date.String()
	default:
		return ""
	}
}

// Set reads a field from the form that Get writes.
func (e *Event) Set(f Field, value string) (err error) {
	switch text, number := e.text(f), e.number(f); {
	case text != nil:
		*text = value
	case number != nil:
		*number, err = ParseDecimal(value)
	case f == FieldType:
		e.Type, err = ParseType(value)
	case f == FieldDate:
		e.Date, err = ParseDate(value)
	default:
		err = fmt.Errorf("an event has no %v", f)
	}
	return err
}
