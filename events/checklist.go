package events

import (
	"cmp"
	"strings"
)

// A Checklist gathers the faults of one piece of input, so that its sender
// learns of them all at once. The zero value is ready to use.
type Checklist struct {
	Code    Code   // of the faults that Need notes; the default is Malformed
	Section string // put before each key, such as "funds.equity"
	Faults  []Fault
}

// Need notes a fault at a key, unless the condition holds.
func (c *Checklist) Need(holds bool, key, format string, args ...any) {
	c.NeedAs(cmp.Or(c.Code, Malformed), holds, key, format, args...)
}

// NeedAs is [Checklist.Need] for a fault that has a code of its own.
func (c *Checklist) NeedAs(code Code, holds bool, key, format string, args ...any) {
	if holds {
		return
	}
	if c.Section != "" {
		key = strings.Trim(c.Section+"."+key, ".")
	}
	c.Add(Faultf(code, key, format, args...))
}

// Add notes faults that were found elsewhere.
func (c *Checklist) Add(faults ...Fault) { c.Faults = append(c.Faults, faults...) }

// Err returns the faults as a [*Refusal], or nil if there are none.
func (c *Checklist) Err() error { return Refuse(c.Faults...).Err() }
