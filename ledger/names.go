package ledger

import (
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
)

// numberIn returns the event's number that a name may stand for, or 0. A name such as
// "0042" has none, since it is more likely a mistyped ref.
func numberIn(name string) events.Seq {
	digits := strings.TrimPrefix(name, "#")
	number, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || number < 1 || strconv.FormatInt(number, 10) != digits {
		return 0
	}
	return events.Seq(number)
}

// withoutNumbers returns names of events as a reversal stores them, with each number
// replaced by its event's id. A ref that looks like a number is a ref, but "#N" is always
// a number. The log has size events.
func withoutNumbers(past *history.History, size events.Seq, names ...string) ([]string, error) {
	found, err := past.Find(names...)
	if err != nil {
		return nil, err
	}
	resolved := make([]string, len(names))
	for i, name := range names {
		seq := numberIn(name)
		if seq == 0 || found[name] != nil && !strings.HasPrefix(name, "#") {
			resolved[i] = name
			continue
		}
		if seq > size {
			return nil, refuseEvent(events.UnknownEvent, name, "the log ends at event %d; find the event with fundledger log", size)
		}
		record, err := past.Record(seq)
		if err != nil {
			return nil, err
		}
		resolved[i] = record.ID.String()
	}
	return resolved, nil
}

// findEvent returns the event with a number, id or ref.
func (c *commit) findEvent(name string) (*events.Record, error) {
	names, err := withoutNumbers(c.history, c.head.Tree.Size(), name)
	if err != nil {
		return nil, err
	}
	found, err := c.history.Find(names[0])
	if err == nil && found[names[0]] == nil {
		err = refuseEvent(events.UnknownEvent, name, "no event has this number, id or ref; find it with fundledger log")
	}
	return found[names[0]], err
}

func refuseEvent(code events.Code, name, format string, args ...any) error {
	fault := events.Faultf(code, "event", format, args...)
	fault.Value = name
	return events.Refuse(fault)
}
