package replay

import (
	"context"
	"iter"

	"github.com/fundledger/fundledger/events"
)

// Events yields a log's events in order from the given one, each checked against
// its own hash. Each step overwrites the same Record. An error ends it.
func Events(ctx context.Context, log Log, from events.Seq) iter.Seq2[*events.Record, error] {
	return func(yield func(*events.Record, error) bool) {
		for block, err := range log.Blocks(max(from, 1)) {
			if err == nil {
				err = ctx.Err()
			}
			if err == nil {
				err = block.Check()
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for record, err := range block.Records() {
				if err != nil {
					yield(record, err)
					return
				}
				if record.Seq >= from && !yield(record, nil) {
					return
				}
			}
		}
	}
}
