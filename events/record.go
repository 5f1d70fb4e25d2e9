package events

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/oklog/ulid/v2"
)

// A Seq is an event's position in the log, from 1. It alone gives the order.
type Seq int64

// A Record is an event as the log keeps it.
type Record struct {
	Seq Seq       `json:"seq"`
	ID  ulid.ULID `json:"id"`
	Event

	First Seq    `json:"batch"`     // the first event of its batch
	Last  Seq    `json:"batch_end"` // and the last
	By    string `json:"by"`        // who posted it

	Late      string    `json:"late,omitzero"`       // why it was accepted for a closed period
	Target    Seq       `json:"target,omitzero"`     // the event that a reversal cancels
	UnitValue UnitValue `json:"unit_value,omitzero"` // what a strike published
	Rules     int       `json:"rules,omitzero"`      // the version of the rules that it used

	// Filled says that the ledger worked out the amount or the allocation.
	Filled Filled `json:"-"`

	// Fingerprint, on the first record of a batch, identifies the rows that
	// were posted without refs.
	Fingerprint Hash `json:"fingerprint,omitzero"`
}

// Filled is the set of fields that the ledger filled in for an event's poster.
type Filled uint32

// With returns the set with a field added.
func (f Filled) With(field Field) Filled { return f | 1<<field }

// Posted returns the event as its poster gave it.
func (r *Record) Posted() Event {
	e := r.Event
	if fieldSet(r.Filled).has(FieldAmount) {
		e.Amount = Money{}
	}
	if fieldSet(r.Filled).has(FieldAllocation) {
		e.Allocation = ""
	}
	return e
}

// Recorded returns when the ledger accepted the event, by the writer's clock.
func (r *Record) Recorded() time.Time { return ulid.Time(r.ID.Time()).UTC() }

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
)

// append adds the record's stored form, which docs/format.md describes.
func (r *Record) append(data []byte) []byte {
	data = append(append(data, recordVersion, byte(r.Type)), r.ID[:]...)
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
	if r.Rules != 0 {
		data = appendText(data, tagRules, strconv.Itoa(r.Rules))
	}
	if r.Fingerprint != (Hash{}) {
		data = appendText(data, tagFingerprint, string(r.Fingerprint[:]))
	}
	if r.Filled != 0 {
		data = appendText(data, tagFilled, strconv.FormatUint(uint64(r.Filled), 10))
	}
	return data
}

func (e *Event) appendFields(data []byte) []byte {
	for field := FieldFund; field < fieldCount; field++ {
		if text := e.text(field); text != nil {
			data = appendText(data, byte(field), *text)
		} else if number := e.number(field); number != nil {
			data = appendNumber(data, byte(field), *number)
		} else {
			data = appendText(data, byte(field), e.date(field).String())
		}
	}
	if e.Plan != nil {
		terms, err := json.Marshal(e.Plan)
		if err != nil {
			panic(err) // a Plan holds nothing that can fail to marshal
		}
		data = appendText(data, tagPlan, string(terms))
	}
	return data
}

func appendText(data []byte, tag byte, text string) []byte {
	if text == "" {
		return data
	}
	return append(binary.AppendUvarint(append(data, tag), uint64(len(text))), text...)
}

func appendNumber(data []byte, tag byte, n Decimal) []byte {
	if !n.given {
		return data
	}
	start := len(data) + 2
	data = n.append(append(data, tag, 0))
	data[start-1] = byte(len(data) - start) // below 128, so one byte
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
	if r.Type = Type(head[1]); head[0] != recordVersion || !r.Type.known() {
		return ErrNewerFormat
	}
	copy(r.ID[:], head[2:])
	r.Seq = Seq(in.number())
	r.First, r.Last = r.Seq-Seq(in.number()), r.Seq+Seq(in.number())
	date := in.number()
	if r.Date = Date(date); date < int64(MinDate) || date > int64(MaxDate) {
		return fmt.Errorf("its date is %w", errDateRange)
	}
	for previous := byte(FieldDate); in.rest != ""; {
		tag := in.take(1)[0]
		value := in.take(in.number())
		if in.short || tag <= previous || value == "" {
			return errTruncated
		}
		if err := r.decodeField(tag, value); err != nil {
			return fmt.Errorf("field %d: %w", tag, err)
		}
		previous = tag
	}
	return nil
}

func (r *Record) decodeField(tag byte, value string) (err error) {
	if Field(tag) < fieldCount {
		return r.Set(Field(tag), value)
	}
	switch tag {
	case tagPlan:
		decoder := json.NewDecoder(strings.NewReader(value))
		decoder.DisallowUnknownFields() // a term that is ignored would give wrong figures
		if err = decoder.Decode(&r.Plan); err != nil {
			err = fmt.Errorf("%w (%w)", ErrNewerFormat, err)
		}
	case tagBy:
		r.By = value
	case tagLate:
		r.Late = value
	case tagTarget:
		var target int64
		target, err = strconv.ParseInt(value, 10, 64)
		r.Target = Seq(target)
	case tagUnitValue:
		r.UnitValue, err = parseNumber[unitValue](value)
	case tagRules:
		r.Rules, err = strconv.Atoi(value)
	case tagFingerprint:
		if copy(r.Fingerprint[:], value); len(value) != len(r.Fingerprint) {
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
		c.rest, c.short = "", true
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
	c.rest, c.short = "", true
	return 0
}
