// Package step names the points at which the write path waits for a disk, a server or the
// clock. The seeded fault test puts a [Hook] there. The product has none.
package step

// A Kind is one sort of step.
type Kind string

// The steps, in the order of a write.
const (
	ReadBounds   Kind = "read the stream's bounds"
	AskPeers     Kind = "ask the other nodes"
	ReadMessage  Kind = "read a message"
	CreateStream Kind = "create the stream"
	SendMessage  Kind = "send a message"
	WriteLog     Kind = "write to the log"
	Pause        Kind = "pause for another writer"
)

// A Hook is called in place of a step, and decides whether and how often its work is done.
type Hook func(kind Kind, work func() error) error

// Do does a step's work, through the hook if there is one.
func (h Hook) Do(kind Kind, work func() error) error {
	if h == nil {
		return work()
	}
	return h(kind, work)
}
