package stream

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Message is all or part of a commit. Each is sent on condition that the stream ends at
// the one before, so a commit's parts are always adjacent. A message that opens a commit
// while another is unfinished abandons that other for good.
type Message struct {
	Opens, Closes bool
	Seeding       bool // a log is being copied in, and has more: nothing new may follow this
	Blocks        []events.Block
}

const (
	messageVersion = 1

	// The flags in a message's second byte.
	opens   = 1
	closes  = 2
	seeding = 4

	// messageBytes is half of a server's default limit on a message.
	messageBytes = 512 << 10
)

// Split yields the messages that carry a commit.
func Split(blocks []events.Block) iter.Seq[Message] {
	return func(yield func(Message) bool) {
		for start, end := 0, 0; start < len(blocks); start = end {
			for size := 0; end < len(blocks) && (end == start || size+len(blocks[end]) <= messageBytes); end++ {
				size += len(blocks[end])
			}
			if !yield(Message{Opens: start == 0, Closes: end == len(blocks), Blocks: blocks[start:end]}) {
				return
			}
		}
	}
}

// End returns the last block. Every message has one.
func (m Message) End() events.Block { return m.Blocks[len(m.Blocks)-1] }

func (m Message) encode(data []byte) []byte {
	size := 2
	for _, block := range m.Blocks {
		size += binary.MaxVarintLen32 + len(block)
	}
	data = append(slices.Grow(data[:0], size), messageVersion, 0)
	if m.Opens {
		data[1] |= opens
	}
	if m.Closes {
		data[1] |= closes
	}
	if m.Seeding {
		data[1] |= seeding
	}
	for _, block := range m.Blocks {
		data = append(binary.AppendUvarint(data, uint64(len(block))), block...)
	}
	return data
}

func decode(data []byte) (Message, error) {
	if len(data) <= 2 || data[0] != messageVersion || data[1] > opens|closes|seeding {
		return Message{}, ErrUnreadable
	}
	m := Message{Opens: data[1]&opens != 0, Closes: data[1]&closes != 0, Seeding: data[1]&seeding != 0}
	for data = data[2:]; len(data) > 0; {
		size, width := binary.Uvarint(data)
		if width <= 0 || size > uint64(len(data)-width) {
			return Message{}, ErrUnreadable
		}
		data = data[width:]
		m.Blocks = append(m.Blocks, data[:size:size])
		data = data[size:]
	}
	return m, nil
}
