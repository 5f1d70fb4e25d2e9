package events

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// ErrNewerFormat reports stored data that only a later release can read.
var ErrNewerFormat = errors.New("written by a newer release; upgrade fundledger")

const recordVersion = 1

// A posted field's tag is its Field number. The ledger's own start at 64.
const (
	tagPlan = 64 + iota
	tagBy
	tagLate
	tagTarget
	tagUnitValue
	tagRules
	tagFingerprint
	tagFilled
	tagApprovedBy
	tagDealsFrom
	tagOffice
	tagOpaque
	tagKey
	tagAdopts
	tagSets
	tagPayroll
	tagChecks
)

// append adds the record's stored form, which docs/reference/format.md describes.
func (r *Record) append(data []byte) []byte {
	data = append(data, recordVersion, byte(r.Type))
	data = append(data, r.ID[:]...)
	for _, n := range [...]Seq{r.Seq, r.Seq - r.First, r.Last - r.Seq, Seq(r.Date)} {
		data = binary.AppendUvarint(data, uint64(n))
	}
	data = r.appendFields(data)
	data = appendText(data, tagBy, r.By)
	data = appendText(data, tagLate, r.Late)
	if r.Target != 0 {
		data = appendText(data, tagTarget, strconv.FormatInt(int64(r.Target), 10))
	}
	data = appendNumber(data, tagUnitValue, Decimal(r.UnitValue))
	if r.Rules != 0 && r.Type == Strike {
		data = appendText(data, tagRules, strconv.Itoa(r.Rules))
	}
	if r.Fingerprint != (Hash{}) {
		data = appendText(data, tagFingerprint, string(r.Fingerprint[:]))
	}
	if r.Filled != 0 {
		data = appendText(data, tagFilled, strconv.FormatUint(uint64(r.Filled), 10))
	}
	data = appendText(data, tagApprovedBy, r.ApprovedBy)
	data = appendText(data, tagDealsFrom, r.DealsFrom.String())
	data = appendJSON(data, tagOffice, r.Office)
	data = appendText(data, tagOpaque, r.Opaque)
	data = appendText(data, tagKey, r.Key)
	if r.Rules != 0 && r.Type != Strike {
		// The first release does not know this tag, so it stops here and misreads nothing after.
		data = appendText(data, tagAdopts, strconv.Itoa(r.Rules))
	}
	data = r.Payroll.append(appendText(data, tagSets, r.Sets))
	return appendJSON(data, tagChecks, r.Checks)
}

func (e *Event) appendFields(data []byte) []byte {
	for field := range (e.given() &^ (1 << FieldDate)).all {
		if text := e.text(field); text != nil {
			data = appendText(data, byte(field), *text)
		} else if number := e.number(field); number != nil {
			data = appendNumber(data, byte(field), *number)
		} else {
			data = appendText(data, byte(field), e.Get(field))
		}
	}
	return appendJSON(data, tagPlan, e.Plan)
}

func appendJSON[T Plan | Office | Checks | Payroll](data []byte, tag byte, value *T) []byte {
	if value == nil {
		return data
	}
	text, err := json.Marshal(value)
	if err != nil {
		panic(err) // none of them holds anything that can fail to marshal
	}
	return appendText(data, tag, string(text))
}

func decodeJSON[T Plan | Office | Checks | Payroll](text string) (value *T, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields() // a term that is ignored would give wrong figures
	if err := decoder.Decode(&value); err != nil {
		return nil, fmt.Errorf("%w (%w)", ErrNewerFormat, err)
	}
	return value, nil
}

func appendText(data []byte, tag byte, text string) []byte {
	if text == "" {
		return data
	}
	data = append(data, tag)
	data = binary.AppendUvarint(data, uint64(len(text)))
	return append(data, text...)
}

func appendNumber(data []byte, tag byte, n Decimal) []byte {
	if !n.given {
		return data
	}
	start := len(data) + 2
	data = n.append(append(data, tag, 0))
	data[start-1] = byte(len(data) - start) // the length is below 128, so its varint is one byte
	return data
}

var errTruncated = errors.New("its bytes do not make a whole record")

// UnmarshalBinary reads a record's stored form, which is a leaf of the tree.
func (r *Record) UnmarshalBinary(stored []byte) error { return r.decode(string(stored)) }

// decode fills r from its stored form. Its text shares the memory of data.
func (r *Record) decode(data string) error {
	*r = Record{}
	in := cursor{rest: data}
	head := in.take(int64(2 + len(r.ID)))
	if in.short {
		return errTruncated
	}
	r.Type = Type(head[1])
	if head[0] != recordVersion || !r.Type.known() {
		return ErrNewerFormat
	}
	copy(r.ID[:], head[2:])
	r.Seq = Seq(in.number())
	r.First = r.Seq - Seq(in.number())
	r.Last = r.Seq + Seq(in.number())
	date := in.number()
	r.Date = Date(date)
	if date < int64(MinDate) || date > int64(MaxDate) {
		return fmt.Errorf("its date is %w", errDateRange)
	}
	for previous := byte(FieldDate); in.rest != ""; {
		tag := in.take(1)[0]
		value := in.take(in.number())
		if in.short || tag <= previous || value == "" {
			return errTruncated
		}
		var err error
		previous = tag
		switch tag { // the fields of nearly every event come first
		case byte(FieldFund):
			r.Fund = FundID(value)
		case byte(FieldMember):
			r.Member = MemberID(value)
		case byte(FieldAmount):
			r.Amount, err = ParseMoney(value)
		case byte(FieldRef):
			r.Ref = value
		case tagBy:
			r.By = value
		default:
			err = r.decodeField(tag, value)
		}
		if err != nil {
			return fmt.Errorf("field %d: %w", tag, err)
		}
	}
	return nil
}

func (r *Record) decodeField(tag byte, value string) (err error) {
	if Field(tag) < fieldCount {
		return r.Set(Field(tag), value)
	}
	switch tag {
	case tagPlan:
		r.Plan, err = decodeJSON[Plan](value)
	case tagOffice:
		r.Office, err = decodeJSON[Office](value)
	case tagChecks:
		r.Checks, err = decodeJSON[Checks](value)
	case tagApprovedBy:
		r.ApprovedBy = value
	case tagDealsFrom:
		r.DealsFrom, err = ParseDate(value)
	case tagOpaque:
		r.Opaque = value
	case tagKey:
		r.Key = value
	case tagLate:
		r.Late = value
	case tagTarget:
		var target int64
		target, err = strconv.ParseInt(value, 10, 64)
		r.Target = Seq(target)
	case tagUnitValue:
		r.UnitValue, err = parseNumber[unitValue](value)
	case tagPayroll:
		r.Payroll, err = decodePayroll(value)
	case tagSets:
		r.Sets = value
	case tagRules, tagAdopts:
		r.Rules, err = strconv.Atoi(value)
	case tagFingerprint:
		copy(r.Fingerprint[:], value)
		if len(value) != len(r.Fingerprint) {
			err = errTruncated
		}
	case tagFilled:
		var filled uint64
		filled, err = strconv.ParseUint(value, 10, 32)
		r.Filled = Filled(filled)
	default:
		err = ErrNewerFormat
	}
	return err
}

// A cursor reads stored bytes, and remembers whether they ran out.
type cursor struct {
	rest  string
	short bool
}

func (c *cursor) take(n int64) string {
	if n > int64(len(c.rest)) {
		c.rest = ""
		c.short = true
		return ""
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

// number reads an unsigned varint of up to 56 bits, so that sums can't overflow.
func (c *cursor) number() (n int64) {
	for i := 0; i < len(c.rest) && i < 8; i++ {
		n |= int64(c.rest[i]&0x7f) << (7 * i)
		if c.rest[i] < 0x80 {
			c.rest = c.rest[i+1:]
			return n
		}
	}
	c.rest = ""
	c.short = true
	return 0
}
