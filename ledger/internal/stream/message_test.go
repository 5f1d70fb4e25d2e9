package stream

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestSplitCarriesEveryBlockOnce(t *testing.T) {
	for _, c := range []struct{ blocks, size, messages int }{
		{1, 60, 1}, {16, 32 << 10, 1}, {17, 32 << 10, 2}, {50, 32 << 10, 4}, {2, messageBytes + 1, 2},
	} {
		var blocks, carried []events.Block
		for i := range c.blocks {
			blocks = append(blocks, bytes.Repeat([]byte{byte(i)}, c.size))
		}
		messages := slices.Collect(Split(blocks))
		for i, sent := range messages {
			got, err := decode(sent.encode(nil))
			if err != nil || got.Opens != (i == 0) || got.Closes != (i == len(messages)-1) {
				t.Fatalf("%v: message %d opens %v, closes %v, %v", c, i, got.Opens, got.Closes, err)
			}
			carried = append(carried, got.Blocks...)
		}
		if len(messages) != c.messages || !reflect.DeepEqual(carried, blocks) {
			t.Errorf("%v: %d messages carry %d blocks", c, len(messages), len(carried))
		}
	}
}

func TestDecodeRefusesWhatIsNotACommit(t *testing.T) {
	for _, data := range []string{"", "\x01\x03", "\x02\x03\x01x", "\x01\x08\x01x", "\x01\x03\x02x", "\x01\x03\x80", "hello"} {
		if _, err := decode([]byte(data)); !errors.Is(err, ErrUnreadable) {
			t.Errorf("%q gives %v", data, err)
		}
	}
}

func FuzzMessage(f *testing.F) {
	f.Add(Message{Opens: true, Blocks: []events.Block{[]byte("one"), make([]byte, 200)}}.encode(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := decode(data)
		if err != nil {
			return
		}
		if second, err := decode(first.encode(nil)); err != nil || len(first.Blocks) == 0 || !reflect.DeepEqual(first, second) {
			t.Fatalf("%v is sent and read as %v, %v", first, second, err)
		}
	})
}
