package faults

import (
	"sync"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/fundledger/fundledger/events"
)

// An operation is a post or a read, as its client saw it.
type operation struct {
	Posts events.Seq // how many events, or 0 for a read
	// Last is the last event of a receipt, or of the log that was read. It is 0 for a post
	// whose answer was lost, and whose retry was told that it had been posted.
	Last events.Seq
}

// A history is every operation that ended, with when it began and ended. A post begins with
// its first try and ends with its receipt.
type history struct {
	start time.Time

	mutex      sync.Mutex
	operations []porcupine.Operation
}

func (h *history) add(began time.Time, op operation) {
	ended := time.Since(h.start)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.operations = append(h.operations, porcupine.Operation{Input: op, Call: int64(began.Sub(h.start)), Return: int64(ended)})
}

// isLinearisable reports whether one log, which began with so many events, could have given
// every answer at some moment between its request and its arrival.
func isLinearisable(size events.Seq, operations []porcupine.Operation) bool {
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return size },
		Step: func(state, input, _ any) (bool, any) {
			op := input.(operation)
			after := state.(events.Seq) + op.Posts
			return op.Last == after || op.Posts > 0 && op.Last == 0, after
		},
	}, operations)
}

func TestTheCheckerRefusesWhatOneLogCouldNotDo(t *testing.T) {
	t.Parallel()
	at := func(call, answer int64, op operation) porcupine.Operation {
		return porcupine.Operation{Input: op, Call: call, Return: answer}
	}
	post := at(1, 4, operation{Posts: 1, Last: 6})
	for name, c := range map[string]struct {
		others       []porcupine.Operation
		linearisable bool
	}{
		"reads during a post":        {[]porcupine.Operation{at(2, 3, operation{Last: 5}), at(2, 3, operation{Last: 6})}, true},
		"a stale read":               {[]porcupine.Operation{at(5, 6, operation{Last: 5})}, false},
		"a read that goes backwards": {[]porcupine.Operation{at(1, 2, operation{Last: 6}), at(3, 4, operation{Last: 5})}, false},
		"two receipts for one event": {[]porcupine.Operation{at(1, 4, operation{Posts: 1, Last: 6})}, false},
		"a batch posted twice":       {[]porcupine.Operation{at(5, 6, operation{Posts: 1}), at(7, 8, operation{Last: 8})}, false},
	} {
		if isLinearisable(5, append(c.others, post)) != c.linearisable {
			t.Errorf("%s: want %v", name, c.linearisable)
		}
	}
}

// logStaleReads names the commonest cause of a failure: a read that began after an answer
// had come, and lacks its events.
func (h *history) logStaleReads(t *testing.T) {
	for _, read := range h.operations {
		for _, earlier := range h.operations {
			got, known := read.Input.(operation), earlier.Input.(operation)
			if got.Posts == 0 && earlier.Return < read.Call && known.Last > got.Last {
				t.Logf("a read at %v has %d events, and %d were known at %v", time.Duration(read.Call), got.Last, known.Last, time.Duration(earlier.Return))
				break
			}
		}
	}
}
