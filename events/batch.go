package events

// A Batch is a set of events that is posted whole or not at all.
type Batch struct {
	Events []Event `json:"events"` // empty after [Batch.Compact]

	// Where the events were read, for naming faults. Both are optional.
	File  string `json:"file,omitzero"`
	Lines []int  `json:"lines,omitzero"` // one for each event

	// FromFile says that the events are from a person's file, whose refs a spreadsheet or a
	// second export may have changed. A row with a new ref is then compared with past events too.
	FromFile bool `json:"from_file,omitzero"`

	// Unread holds the faults of rows that could not be read. They refuse the
	// batch, which is still checked so that one attempt shows every fault.
	Unread *Refusal `json:"unread,omitzero"`

	Late  string `json:"late,omitzero"`  // the reason for accepting events dated in a closed period, or orders past the cut-off
	Enrol bool   `json:"enrol,omitzero"` // enrol unknown members instead of refusing them
	Again bool   `json:"again,omitzero"` // post events even if they look like a repeat

	// Repost lets a row take over the ref of an event that is reversed, earlier or by this
	// batch. A ref whose holder stands is skipped or refused as ever, so a retry is safe.
	Repost bool `json:"repost,omitzero"`

	compact *compactRows // the events, after [Batch.Compact]
}

// Line returns where the event at the given index came from: its line in the
// file, or else its position from 1. A lone event needs neither.
func (b *Batch) Line(index int) int {
	switch {
	case index < len(b.Lines):
		return b.Lines[index]
	case b.Len() > 1:
		return index + 1
	default:
		return 0
	}
}

// Place returns the fault, placed at the event with the given index.
func (b *Batch) Place(index int, fault Fault) Fault {
	fault.File = b.File
	fault.Line = b.Line(index)
	return fault
}
