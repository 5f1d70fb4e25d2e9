package proof

import (
	"maps"
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A coverage says, of everything that a history should have, whether one has had it.
type coverage map[string]bool

func newCoverage() coverage {
	c := coverage{}
	for _, t := range events.Types() {
		if t.Official() { // users and approvals move no figure
			continue
		}
		c["a "+t.String()] = false
		if !t.Has(events.Final) {
			c["a reversed "+t.String()] = false
		}
	}
	for _, field := range events.Fields() {
		c["the field "+field.String()] = false
	}
	c.listTerms(reflect.TypeFor[events.Plan]())
	return c
}

// isSection reports whether a type holds terms, rather than being the value of one.
func isSection(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.Field(0).IsExported() && t != reflect.TypeFor[events.MonthDay]()
}

func (c coverage) listTerms(t reflect.Type) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if !isSection(t) {
		return
	}
	for field := range t.Fields() {
		c["the term "+t.Name()+"."+field.Name] = false
		c.listTerms(field.Type)
	}
}

func (c coverage) addTerms(v reflect.Value) {
	switch {
	case v.IsZero():
	case v.Kind() == reflect.Pointer:
		c.addTerms(v.Elem())
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			c.addTerms(v.Index(i))
		}
	case isSection(v.Type()):
		for field, value := range v.Fields() {
			if !value.IsZero() {
				c["the term "+v.Type().Name()+"."+field.Name] = true
			}
			c.addTerms(value)
		}
	}
}

func (c coverage) add(log []*events.Record) {
	for _, r := range log {
		c["a "+r.Type.String()] = true
		if r.Target != 0 {
			c["a reversed "+log[r.Target-1].Type.String()] = true
		}
		for _, field := range events.Fields() {
			if r.Get(field) != "" {
				c["the field "+field.String()] = true
			}
		}
		c.addTerms(reflect.ValueOf(r.Plan))
	}
}

func (c coverage) missing() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c)), func(name string) bool { return c[name] })
}
