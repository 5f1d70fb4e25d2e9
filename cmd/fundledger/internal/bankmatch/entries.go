package bankmatch

import (
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/ledger/bank"
)

// An entry is a line of a statement, or one payment of a line that is a batch.
type entry struct {
	*bank.Entry
	quotes []string // whatever in it may be one of the ledger's references
	about  *item    // a payment that it names, or the first of a run that it names
	ofRun  bool     // it names only the run

	matched *group
	by      Basis
}

func (e *entry) match(g *group, by Basis) {
	e.matched = g
	e.by = by
	for _, i := range g.items {
		i.matched = true
	}
}

// entriesOf leaves out entries of nothing, which some banks use for messages.
func (l *ledgerSide) entriesOf(statements []bank.Statement) (entries []*entry) {
	for _, statement := range statements {
		for i := range statement.Entries {
			whole := l.entryOf(&statement.Entries[i])
			parts := l.partsOf(whole)
			switch {
			case whole.about == nil && slices.ContainsFunc(parts, func(part *entry) bool { return part.about != nil }):
				entries = append(entries, parts...)
			case whole.Amount.Sign() != 0:
				entries = append(entries, whole)
			}
		}
	}
	return entries
}

func (l *ledgerSide) partsOf(whole *entry) (parts []*entry) {
	for i := range whole.Parts {
		parts = append(parts, l.entryOf(&whole.Parts[i]))
	}
	return parts
}

// splitUnmatched puts its payments in the place of each batch that has no match as a whole.
func (l *ledgerSide) splitUnmatched(entries []*entry) (split []*entry) {
	for _, e := range entries {
		if e.matched == nil && len(e.Parts) > 0 {
			split = append(split, l.partsOf(e)...)
		} else {
			split = append(split, e)
		}
	}
	return split
}

// entryOf looks for a payment's reference anywhere in the text, because banks run words together.
// A poster's own ref may be short, and so must be a whole word.
func (l *ledgerSide) entryOf(booked *bank.Entry) *entry {
	e := &entry{Entry: booked}
	text := strings.ToUpper(strings.Join(booked.References, " ") + " " + booked.Text)
	for _, length := range slices.Sorted(maps.Keys(l.lengths)) {
		for start := 0; start+length <= len(text); start++ {
			quoted := text[start : start+length]
			payment := l.payments[quoted]
			if payment == nil {
				continue
			}
			e.quotes = append(e.quotes, quoted)
			if e.about == nil || e.ofRun {
				e.about = payment
				e.ofRun = quoted == payment.run.id
			}
		}
	}
	e.quotes = slices.Concat(e.quotes, booked.References, strings.Fields(booked.Text))
	if e.about != nil && !e.ofRun { // its run's id must not lead to another payment of the same amount
		e.quotes = slices.DeleteFunc(e.quotes, func(quoted string) bool { return quoted == e.about.run.id })
	}
	return e
}
