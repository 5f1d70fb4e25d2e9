package books

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A coder writes a state or reads one. The same code does both, so the two cannot disagree.
type coder struct {
	out     []byte
	in      string
	reading bool
	loose   bool // write numbers without their trailing zeros, to compare states
	err     error

	ids    []events.MemberID
	terms  shared[Terms]
	bases  shared[events.Basis]
	people shared[membership.Person]
}

var errSnapshot = errors.New("it is not a snapshot of this release")

func (c *coder) fail(err error) {
	if err != nil {
		c.in = ""
		c.err = errSnapshot
	}
}

func integer[T ~int | ~int32 | ~int64 | ~uint8](c *coder, n *T) {
	if !c.reading {
		c.out = binary.AppendVarint(c.out, int64(*n))
		return
	}
	value, width := binary.Varint([]byte(c.in[:min(len(c.in), binary.MaxVarintLen64)]))
	if width <= 0 {
		c.fail(errSnapshot)
		return
	}
	*n = T(value)
	c.in = c.in[width:]
}

func integers[T ~int | ~int32 | ~int64 | ~uint8](c *coder, all ...*T) {
	for _, n := range all {
		integer(c, n)
	}
}

// length codes a count of things that each take a byte or more.
func (c *coder) length(n int) int {
	integer(c, &n)
	if c.reading && (n < 0 || n > len(c.in)) {
		c.fail(errSnapshot)
		return 0
	}
	return n
}

func (c *coder) flags(all ...*bool) {
	var bits int
	for i, flag := range all {
		if *flag {
			bits |= 1 << i
		}
	}
	integer(c, &bits)
	if c.reading {
		for i, flag := range all {
			*flag = bits>>i&1 == 1
		}
	}
}

func (c *coder) text(text string) string {
	if n := c.length(len(text)); c.reading {
		text = c.in[:n]
		c.in = c.in[n:]
	} else {
		c.out = append(c.out, text...)
	}
	return text
}

func texts[T ~string](c *coder, all ...*T) {
	for _, text := range all {
		if read := c.text(string(*text)); c.reading {
			*text = T(strings.Clone(read))
		}
	}
}

func numbers[Kind any](c *coder, all ...*events.Number[Kind]) {
	for _, n := range all {
		if c.reading {
			if text := c.text(""); text != "" {
				read, err := events.ParseDecimal(text)
				*n = events.Number[Kind](read)
				c.fail(err)
			}
			continue
		}
		shown := *n
		start := len(c.out)
		if c.loose && n.Given() {
			shown = n.Show(0)
		}
		c.out, _ = shown.AppendText(append(c.out, 0))
		c.out[start] = byte(2 * (len(c.out) - start - 1)) // its length, as a varint of one byte
	}
}

func (c *coder) reals(all ...*precise.Real) {
	for _, x := range all {
		if digits := c.text(x.Digits(c.loose)); c.reading {
			var err error
			*x, err = precise.Parse(digits)
			c.fail(err)
		}
	}
}

func (c *coder) real(x *precise.Real) { c.reals(x) }

func (c *coder) hash(h *events.Hash) {
	if read := c.text(string(h[:])); c.reading {
		copy(h[:], read)
	}
}

func asJSON[T any](c *coder, value *T) {
	if c.reading {
		c.fail(json.Unmarshal([]byte(c.text("")), value))
		return
	}
	text, _ := json.Marshal(value) // a state holds nothing that can fail
	c.text(string(text))
}

func list[T any, List ~[]T](c *coder, items *List, code func(*T)) {
	if n := c.length(len(*items)); c.reading && n > 0 {
		*items = make(List, n)
	}
	for i := range *items {
		code(&(*items)[i])
	}
}

func optional[T any](c *coder, pointer **T, code func(*T)) {
	there := *pointer != nil
	c.flags(&there)
	if there && c.reading {
		*pointer = new(T)
	}
	if there {
		code(*pointer)
	}
}

// shared codes each value once, so that pointers that were equal are so again.
type shared[T any] struct {
	numbers map[*T]int // from 1
	values  []*T
}

func (s *shared[T]) code(c *coder, pointer **T, code func(*T)) {
	number, known := s.numbers[*pointer]
	if !known && *pointer != nil {
		number = len(s.values) + 1
	}
	integer(c, &number)
	switch {
	case number == len(s.values)+1:
		switch {
		case c.reading:
			*pointer = new(T)
		case s.numbers == nil:
			s.numbers = map[*T]int{*pointer: number}
		default:
			s.numbers[*pointer] = number
		}
		s.values = append(s.values, *pointer)
		code(*pointer)
	case number < 0 || number > len(s.values):
		c.fail(errSnapshot)
	case number > 0 && c.reading:
		*pointer = s.values[number-1]
	}
}
